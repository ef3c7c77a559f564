"""The ship-routing section of a report."""

from searoom.analyses.ship_routing import figures
from searoom.analyses.ship_routing.details import Flips, GoverningLeg, Scoring, Searched
from searoom.analyses.ship_routing.settings import ATTRIBUTES, Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page

_DONG = "Dong (2016)"
_COSTS = {column: label for label, column in ATTRIBUTES.values()} | {"fatigue_increment": "Fatigue added"}
_UNITS = {"travel_time_s": "h", "co2_kg": "t"}
_MAX_FLIPS = 4


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    routes = outcome.tables["routes"]
    _finding(settings, outcome, page)
    page.heading("The routes")
    if searched := outcome.find(Searched):
        nodes, legs = searched.nodes, searched.legs
        listed = "has" if searched.whole_front else "has too many to list, of which the search kept"
        page.text(
            f"The network has {nodes:,} nodes and {legs:,} {'legs' if legs > 1 else 'leg'}, counting each direction "
            "and speed. A Pareto route is one that no other beats in all four attributes, and the best route is "
            f"always one of them. The network {listed} {len(routes):,}."
        )
    if "routes" in outcome.layers:
        page.figure(figures.route_map(settings, outcome, page), "The best route and other Pareto routes.")
    columns = {"route": "Route", "utility": "Utility"} | _COSTS
    columns |= {"beyond_a_worst_value": "Beyond a worst value"} if routes["beyond_a_worst_value"].any() else {}
    tracks = figures.distinct(outcome)
    note = "Of routes along one track, only the best is shown." if len(tracks) < len(routes) else ""
    page.table(tracks, "The routes, best first.", columns, 8, digits=4, units=_UNITS, note=note)
    page.figure(figures.utilities(outcome), "What each attribute adds to a route's utility, after weighting.")
    if len(routes) > 1:
        page.figure(figures.trade_off(outcome, page), "Time against risk, for every route listed.")
        _flips(settings, outcome, page)
    if "best_route" in outcome.tables:
        _best_route(outcome, page)
    _calculation(settings, outcome, page)


def _finding(settings: Settings, outcome: Outcome, page: Page) -> None:
    routes, results = outcome.tables["routes"], outcome.results
    best, proved = routes.iloc[0], "best_is_exact" not in results or results["best_is_exact"].value
    name = best.get("nodes", best["route"])
    name = f"is {name}" if len(name) <= 80 else f"has {len(outcome.tables.get('best_route', ()))} legs"
    text = (
        f"The best route {'' if proved else 'found '}{name}, with a utility of {best['utility']:.4f}. It takes "
        f"{page.quantity(results['travel_time'].value, 'h')}, emits {page.quantity(results['co2'].value, 't')} of CO₂ "
        f"and has an expected repair loss of {page.quantity(results['repair_cost'].value, 'USD')}."
    )
    sides = [
        f"{side} {page.number(results[key].value)}"
        for side in ("below", "above")
        if (key := f"attitude_flip_{side}") in results
    ]
    if sides:
        text += f" The choice flips if the risk attitude, now {settings.risk_attitude:g}, moves {' or '.join(sides)}."
    elif len(routes) > 1 and (flips := outcome.find(Flips)):
        low, *_, high = flips.attitudes
        text += f" It stays the best for any risk attitude from {page.number(low)} to {page.number(high)}."
    page.finding(text)


def _flips(settings: Settings, outcome: Outcome, page: Page) -> None:
    page.heading("Where the choice flips")
    page.figure(
        figures.flips(settings, outcome),
        "The best route by risk attitude (left), and by two of the weights. When a weight moves, the others share "
        "the rest in their present proportions.",
    )
    now = {"risk_attitude": settings.risk_attitude} | dict(zip(ATTRIBUTES, outcome.read(Scoring).weights, strict=True))
    labels = {"risk_attitude": "Risk attitude"} | {name: f"Weight: {label}" for name, (label, _) in ATTRIBUTES.items()}
    rows = []
    for name, spans in outcome.tables["flips"].groupby("parameter", sort=False):
        distance = (spans["from"] - now[name]).clip(0) + (now[name] - spans["to"]).clip(0)
        near = spans.loc[distance.nsmallest(_MAX_FLIPS).index].sort_index()
        words = [
            f"{route} from {page.number(a)} to {page.number(b)}" for _, route, a, b in near.itertuples(index=False)
        ]
        rows.append([labels[name], page.number(now[name]), "; ".join(words)])
    page.rows(["Moved", "Now", "Best route"], rows, "The winners nearest this study's values. flips.csv has them all.")


def _best_route(outcome: Outcome, page: Page) -> None:
    page.heading("The best route")
    log, columns = outcome.tables["best_route"], {"from_node": "From", "to_node": "To"}
    if (governing := outcome.find(GoverningLeg)) is None:
        page.table(log, "Its legs.", columns | _COSTS, units=_UNITS)
        return
    columns |= {"length_km": "Length", "speed_m_s": "Speed", "wave_height_m": "Waves", "heading_deg": "Heading"}
    columns |= {"reliability_index": "β", "fatigue_increment": "Fatigue added", "travel_time_s": "Time"}
    page.table(log, "Its legs. A heading of 180° is a head sea.", columns, units=_UNITS)
    page.figure(figures.along_route(outcome, page), "Along the best route.")
    leg = log.loc[governing.row]
    page.figure(
        figures.spectra(governing.spectra, page),
        f"On the leg of greatest risk, {leg['from_node']} to {leg['to_node']}: the wave spectrum, the response "
        "operator (its root mean square over the waves' directions), and the spectrum of the bending moment.",
    )
    page.figure(
        figures.polar(governing.polar, page),
        f"β over {governing.polar.hours} hours by heading and speed through the water, in that leg's sea "
        "and in the highest on the network. Farther out is safer.",
    )


def _calculation(settings: Settings, outcome: Outcome, page: Page) -> None:
    page.heading("Worked calculation")
    number, best, rho = page.number, outcome.tables["routes"].iloc[0], settings.risk_attitude
    if settings.fatigue and (governing := outcome.find(GoverningLeg)):
        leg, detail = outcome.tables["best_route"].loc[governing.row], settings.fatigue
        sd, peaks = number(leg["moment_sd_MNm"]), number(leg["peak_rate_Hz"] * leg["travel_time_s"])
        sea = f"H_s = {number(leg['wave_height_m'])} m, T_p = {number(leg['peak_period_s'])} s"
        stress = f"{detail.stress_concentration:g} × {sd}/{number(detail.section_modulus)}"
        chance, m = number(leg["failure_probability"]), f"{detail.sn_exponent:g}"
        steps = [
            (
                "Wave moment",
                "σ = √∫|H(ω)|²·S(ω) dω",
                f"{sea}, U = {number(leg['speed_m_s'])} m/s, θ = {leg['heading_deg']:.0f}°",
                f"{sd} MN·m",
                f"{_DONG}, eqs. 11.5 and 11.17",
            ),
            ("Peaks", "N = f_0·T", f"{number(leg['peak_rate_Hz'])} Hz × {number(leg['travel_time_s'])} s", peaks),
            (
                "Chance of failure",
                "p_f = 1 − E[exp(−N·exp(−y²/2σ²))], y = (x_R·M_u − x_{sw}·M_{sw})/x_w",
                f"N = {peaks}, σ = {sd} MN·m",
                chance,
                "By quadrature; hogging and sagging added",
            ),
            (
                "Repair loss",
                "p_f·C",
                f"{chance} × {number(governing.failure_cost)} USD",
                f"{number(leg['repair_loss_USD'])} USD",
            ),
            (
                "Fatigue damage",
                "D = N·(2√2·K·σ/Z)^m·Γ(1 + m/2)·λ(m, ε)/A",
                f"{peaks} × (2√2 × {stress})^{{{m}}} × Γ({1 + detail.sn_exponent / 2:g}) × λ({m}, "
                f"{number(leg['bandwidth'])})/({number(detail.sn_coefficient)})",
                number(leg["fatigue_increment"]),
                f"{_DONG}, eq. 11.16",
            ),
        ]
        page.calculation(steps, f"The leg of greatest risk, {leg['from_node']} to {leg['to_node']}.")
    formula = "[1 − exp(−ρ·(1 − x/x_{max}))]/[1 − exp(−ρ)]" if rho else "1 − x/x_{max}"
    scoring, scored, terms = outcome.read(Scoring), [], []
    for (name, (label, column)), weight, worst, before in zip(
        ATTRIBUTES.items(), scoring.weights, scoring.worst, scoring.before, strict=True
    ):
        value = best[column] + before
        left, single = f"1 − {number(value, 4)}/{number(worst, 4)}", f"{best[f'utility_of_{name}']:.4f}"
        substituted = f"[1 − exp({number(-rho)} × ({left}))]/[1 − exp({number(-rho)})]" if rho else left
        substituted = "beyond the worst value" if value > worst else substituted
        scored.append((label, f"u = {formula}", substituted, single, f"{_DONG}, eq. 11.1"))
        terms.append(f"{number(weight)} × {single}")
    scored.append(("Utility", "Σ k_i·u_i", " + ".join(terms), f"{best['utility']:.4f}", f"{_DONG}, eq. 11.2"))
    page.calculation(scored, "The utility of the best route, with attributes in USD, damage, seconds and kg.")
