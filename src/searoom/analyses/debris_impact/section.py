"""The debris-impact section of a report."""

from searoom.analyses.debris_impact import figures
from searoom.analyses.debris_impact.details import Channel, DrawnJams, Means
from searoom.analyses.debris_impact.figures import FORMULAS
from searoom.analyses.debris_impact.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import tornado
from searoom.report.page import Page

_BROWN = "Brown (2021)"


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    _findings(settings, outcome, page)
    page.heading("Where debris strikes")
    page.text("A piece strikes when its centre passes within half its own width across the flow of a pier's face.")
    page.figure(figures.plan(settings, outcome, page), "The channel, the piers and the paths that end in a strike.")
    columns = {
        "debris": "Debris",
        "count": "Pieces an event",
        "stopped": "Share stopped",
        "overlap": "On a striking path",
    }
    columns |= {"mean_force_kN": "Mean force", "force_sd_kN": "Its sd", "force_exceedance": "Above the threshold"}
    page.table(outcome.tables["debris"], "Each kind of debris. Chances are for one piece.", columns)
    if len(outcome.tables["piers"]) > 1:
        columns = {"pier": "Pier", "exceedance_frequency_per_yr": "Frequency of a blow above the threshold"}
        page.table(
            outcome.tables["piers"],
            "Each pier. One event can load several, so these add to more than the whole.",
            columns,
        )
    page.heading("Load hazard")
    page.figure(
        figures.hazard(settings, outcome, page), "The load hazard curve. A jam's drag and a blow are not added."
    )
    page.figure(figures.inputs(outcome, page), "The inputs of the force, and the force that they give.")
    page.figure(
        figures.growth(outcome), "The chance of a blow above the threshold, with more time and with more pieces."
    )
    table = outcome.tables["sensitivity"]
    base, label = outcome.results["exceedance_frequency"].value, "Frequency of a blow above the threshold (per year)"
    chart = tornado(
        table["input"].tolist(), table.iloc[:, 1], table.iloc[:, 2], base, label, names=("20 % less", "20 % more")
    )
    page.figure(chart, "The frequency with each input changed alone.")
    _formulas(settings, outcome, page)
    _calculation(settings, outcome, page)
    if settings.jam:
        _jam(settings, outcome, page)


def _findings(settings: Settings, outcome: Outcome, page: Page) -> None:
    results, debris = outcome.results, outcome.tables["debris"]
    horizon, threshold = page.quantity(settings.horizon, "yr"), page.quantity(settings.threshold / 1e3, "kN")
    chance = page.quantity(100 * results["exceedance_probability"].value, "percent")
    sentence = f"The chance that debris strikes with more than {threshold} in {horizon} is {chance}."
    weight = debris["count"] * (1 - debris["stopped"]) * debris["overlap"] * debris["force_exceedance"]
    if len(debris) > 1 and weight.sum() > 0:
        sentence += (
            f" '{debris['debris'][weight.idxmax()]}' gives {100 * weight.max() / weight.sum():.0f} % of such blows."
        )
    if "design_force" in results:
        target = page.quantity(100 * (settings.target_probability or 0), "percent")
        sentence += (
            f" A force of {page.quantity(results['design_force'].value, 'kN')} is passed with a chance of {target}."
        )
    page.finding(sentence)
    if settings.jam:
        threshold = page.quantity((settings.jam.threshold or settings.threshold) / 1e3, "kN")
        page.finding(
            f"A jam of up to {settings.jam.count} pieces is {page.quantity(results['jam_width'].value, 'm')} wide on "
            f"average. The chance that its drag passes {threshold} in {horizon} is "
            f"{page.quantity(100 * results['jam_exceedance_probability'].value, 'percent')}."
        )


def _formulas(settings: Settings, outcome: Outcome, page: Page) -> None:
    page.heading("The force formulas side by side")
    page.text(
        f"The hazard curve uses the formula “{FORMULAS[settings.formula][0]}”. The others are shown at the mean speed "
        f"of {page.quantity(outcome.read(Means).speed, 'm/s')} and the mean mass and stiffness. The tsunami formula "
        "takes a container's empty mass where that is given."
    )
    forces = outcome.tables["formulas"].set_index(["formula", "debris"])["force_at_means_kN"]
    shown = list(settings.debris)[:5]
    rows = [[name, *(page.quantity(forces[key, kind], "kN") for kind in shown)] for key, (name, _) in FORMULAS.items()]
    page.rows(
        ["Formula", *shown], rows, "The force of one blow by each formula; none was checked against its standard."
    )
    page.figure(figures.formulas(outcome, page), f"Force against speed for '{shown[0]}'.")


def _calculation(settings: Settings, outcome: Outcome, page: Page) -> None:
    table, results = outcome.tables["debris"], outcome.results
    channel, mean = outcome.read(Channel), outcome.read(Means)
    chances = (1 - table["stopped"]) * table["overlap"] * table["force_exceedance"]
    index = int((table["count"] * chances).idxmax())
    row, number, quantity = table.iloc[index], page.number, page.quantity
    pier_name = next(
        name
        for name in outcome.tables["piers"].sort_values("exceedance_frequency_per_yr", ascending=False)["pier"]
        if name in channel.piers
    )
    width, reach = channel.piers[pier_name].width, channel.reaches[index]
    at_means = outcome.tables["formulas"].set_index(["debris", "formula"])["force_at_means_kN"][
        row["debris"], settings.formula
    ]
    means = (
        f"u = {quantity(mean.speed, 'm/s')}, m = {quantity(mean.masses[index], 'kg', 4)}, k = "
        f"{quantity(mean.stiffnesses[index] / 1e3, 'kN/m')}"
    )
    event, rate = number(results["event_probability"].value), number(results["exceedance_frequency"].value)
    over = "E_u[1 − Π(1 − q_i(u))^N]" if settings.speeds == "shared" else "1 − Π(1 − q_i)^N"
    page.heading("Worked calculation")
    steps = [
        (
            f"Reach from the centre of {pier_name}",
            "h = b/2 + (ℓ·|sin θ| + B·|cos θ|)/2",
            f"{quantity(width / 2, 'm')} + {quantity(reach, 'm')}",
            quantity(width / 2 + reach, "m"),
            f"{_BROWN}, eq. 6.7",
        ),
        (
            "On a striking path",
            "ψ = P(|y − x| ≤ h at any pier), y normal and cut at the banks",
            f"mean {quantity(settings.lane.offset, 'm')}, sd {quantity(settings.lane.sd, 'm')}",
            number(row["overlap"], 4),
            f"{_BROWN}, eq. 6.25",
        ),
        (
            "Force at the mean inputs",
            f"F = {FORMULAS[settings.formula][1]}",
            means,
            quantity(at_means, "kN", 4),
            f"{_BROWN}, table 6.1; not confirmed against a standard",
        ),
        (
            "Above the threshold",
            "δ = P(F ≥ F_0)",
            f"F_0 = {quantity(settings.threshold / 1e3, 'kN')}; F has mean {quantity(row['mean_force_kN'], 'kN', 4)} "
            f"and sd {quantity(row['force_sd_kN'], 'kN', 4)}",
            number(row["force_exceedance"], 4),
            "By quadrature",
        ),
        (
            "One piece",
            "q_i = (1 − r)·ψ·δ",
            f"{number(1 - row['stopped'])} × {number(row['overlap'], 4)} × {number(row['force_exceedance'], 4)}",
            number(chances[index]),
            f"{_BROWN}, eq. 6.15",
        ),
        (
            "All pieces of one event",
            f"q = {over}",
            "N = " + ", ".join(number(count) for count in table["count"]),
            event,
            "At least one blow",
        ),
        (
            "Frequency",
            "ν = λ·q",
            f"{number(mean.rate)} × {event}",
            quantity(results["exceedance_frequency"].value, "1/yr"),
            "",
        ),
        (
            "Chance in the horizon",
            "P = 1 − exp(−ν·t)",
            f"1 − exp(−{rate} × {number(settings.horizon)})",
            number(results["exceedance_probability"].value),
            "Poisson events",
        ),
    ]
    page.calculation(steps, f"From one piece of '{row['debris']}', which governs, to the whole hazard.")


def _jam(settings: Settings, outcome: Outcome, page: Page) -> None:
    assert settings.jam is not None
    jam, drawn, quantity = settings.jam, outcome.read(DrawnJams), page.quantity
    page.heading("A jam")
    page.text(
        f"In each of {jam.samples:,} runs, {jam.count} pieces of '{jam.debris}' arrive in turn, and each may stick "
        "and widen a jam."
    )
    page.figure(
        figures.jams(settings, outcome, page),
        "The first simulated jams in plan; the width and drag of the widest jam in each run.",
    )
    columns = {
        "pier": "Pier",
        "mean_width_m": "Mean width",
        "width_sd_m": "Its sd",
        "exceedance_frequency_per_yr": "Frequency of a drag above the threshold",
    }
    page.table(outcome.tables["jams"], "The jam at each pier.", columns)
    numbers = (
        f"½ × {quantity(jam.water_density, 'kg/m3')} × ({quantity(drawn.rms_speed, 'm/s')})² × "
        f"{page.number(jam.drag_coefficient)} × {quantity(outcome.results['jam_width'].value, 'm')} × "
        f"{quantity(drawn.draught, 'm')}"
    )
    step = (
        "Mean drag",
        "F_D = ½·ρ·v²·C_D·w·d",
        numbers,
        quantity(outcome.results["jam_drag"].value, "kN"),
        f"{_BROWN}, eq. 6.29",
    )
    page.calculation([step], "The drag at the mean width and the root-mean-square speed.")
