"""The debris-fragility section of a report."""

from searoom.analyses.debris_fragility import figures
from searoom.analyses.debris_fragility.details import Pieces, ReferencePoint, ScreenedStrike, Sections, Variance
from searoom.analyses.debris_fragility.figures import words
from searoom.analyses.debris_fragility.settings import CATEGORY, Settings
from searoom.evaluation.outcome import Outcome
from searoom.models.debris.column import PUBLISHED_LEVELS
from searoom.report.figures import ranked_bars
from searoom.report.numbers import pretty_unit
from searoom.report.page import Page

_PAPER = "Gonzalez Duenas, Bernier and Padgett (2019)"
_STIFFNESS = {
    "fixed": ("3EI·L³/(a³·b³)", "b²·(3a + b)/L³"),
    "pinned": ("12EI·L³/(a³·b²·(3L + b))", "1 − a²·(3L − a)/(2L³)"),
    "free": ("3EI/a³", "1"),
}


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    if settings.route == "design":
        _design(outcome, page)
        return
    reference, sections = outcome.read(ReferencePoint), outcome.read(Sections)
    point = ", ".join(f"{words(name).lower()} {_value(outcome, name, page)}" for name in reference.predictors)
    chances = ", ".join(
        f"{page.number(outcome.results[f'exceedance.{level}'].value)} for {level}" for level in reference.levels
    )
    page.finding(f"When a container strikes at {point}, the chance of passing each level is {chances}.")
    page.heading("Fragility")
    if settings.route == "published":
        page.text(
            "The levels are passed at: "
            + "; ".join(f"{name}, {meaning}" for name, meaning in PUBLISHED_LEVELS.items())
            + "."
        )
    if sections.grids:
        page.figure(
            figures.curves(outcome, page),
            "The chance of passing each level, with the other predictors at the reference point.",
        )
    if sections.surface is not None:
        page.figure(
            figures.contours(outcome, page), "Contours of that chance over the two predictors that move it most."
        )
    if outcome.find(Variance):
        _variance(settings, outcome, page)
    if len(outcome.tables["coefficients"]):
        _equations(settings, outcome, page)
    page.heading("Worked calculation")
    (_screening if settings.route == "screening" else _logit)(settings, outcome, page)
    if settings.impact:
        _rates(settings, outcome, page)


def _value(outcome: Outcome, name: str, page: Page) -> str:
    reference = outcome.read(ReferencePoint)
    value, unit = reference.values[name], reference.predictors[name]
    return str(value) if unit == CATEGORY else page.quantity(float(value), unit, 4)


def _design(outcome: Outcome, page: Page) -> None:
    runs, cells = (len(outcome.tables[name]) for name in ("design", "factorial"))
    page.finding(f"Two designs are ready to run: {cells} runs that rank the variables, and {runs} to fit curves to.")
    page.heading("The runs to make")
    page.text(
        "Copy design.csv and factorial.csv out of the results folder. Make one finite-element analysis for each row, "
        "enter its peak base shear in the last column, and name the file as “runs” of an analysis with the route "
        "“fit”. Keep a run that did not finish in the table until it has a value: such runs are often the severe "
        "ones."
    )
    if chart := figures.design(outcome.tables["design"], page):
        page.figure(chart, "The Latin hypercube, two variables at a time.")
    columns = {
        "run": "Run",
        "split": "Use",
        "surge_m": "Surge",
        "mass_kg": "Mass",
        "speed_m_s": "Speed",
        "configuration": "Configuration",
    }
    page.table(outcome.tables["design"], "The runs of the Latin hypercube.", columns, most_rows=8, digits=4)


def _variance(settings: Settings, outcome: Outcome, page: Page) -> None:
    table, about = outcome.tables["anova"].sort_values("share", ascending=False), outcome.read(Variance)
    page.heading("Which variables matter")
    kind = "factorial runs of the closed form" if settings.route == "screening" else "runs"
    page.text(
        f"An analysis of variance of the base shear over {about.runs} {kind} leaves {about.degrees_of_freedom} degrees "
        "of freedom. "
        "The runs have no noise, so the residual is the interactions that were left out, and the p-values only "
        "rank the variables."
    )
    rows = [
        [
            words(row.factor),
            row.degrees_of_freedom,
            100 * row.share,
            row.f_statistic,
            "< 0.001" if row.p_value < 0.001 else row.p_value,
        ]
        for row in table.itertuples()
    ]
    page.rows(
        ["Variable", "Degrees of freedom", "Share of the variance (%)", "F", "p"],
        rows,
        "Main effects on the base shear.",
    )
    page.figure(
        ranked_bars(list(map(words, table["factor"])), 100 * table["share"], "Share of the variance (%)"),
        "Each variable's share.",
    )
    page.figure(figures.main_effects(outcome, page), "The mean base shear at each level of each variable.")


def _equations(settings: Settings, outcome: Outcome, page: Page) -> None:
    page.heading("The logistic equations")
    text = "Each curve is P = 1/(1 + exp(−l)), where l is the sum of the terms below, in the units shown."
    if settings.route == "screening":
        text += " They summarise the closed form, from which the results themselves come."
    page.text(text)
    cells: dict[str, dict[str, str]] = {}
    for row in outcome.tables["coefficients"].itertuples():
        term = f"{words(row.predictor)} {row.category}".strip() + (
            "" if row.per == "1" else f", per {pretty_unit(row.per)}"
        )
        error = f" ± {page.number(row.standard_error, 2)}" if hasattr(row, "standard_error") else ""
        cells.setdefault(term, {})[row.level] = page.number(row.coefficient, 4) + error
    rows = [[term, *values.values()] for term, values in cells.items()]
    caption = (
        f"Coefficients of {_PAPER}, eq. 4."
        if settings.route == "published"
        else "Coefficients, with sandwich standard errors."
    )
    page.rows(["Term", *next(iter(cells.values()))], rows, caption)
    if settings.route == "published":
        return
    columns = {
        "level": "Level",
        "split": "Runs",
        "runs": "Number",
        "rms_error": "RMS error",
        "accuracy": "Accuracy at 50 %",
    }
    columns["constant_accuracy"] = "That of a constant answer"
    page.table(
        outcome.tables["fit_quality"],
        "How well the equations fit. An accuracy means little unless it beats a constant answer.",
        columns,
    )
    page.figure(figures.calibration(outcome), "Fitted against computed chances. A rare level is on logarithmic axes.")
    if chart := figures.design(outcome.tables["runs"], page):
        page.figure(chart, "The runs, two predictors at a time.")
    if outcome.read(ReferencePoint).medians and "shear_demand_kN" in outcome.tables["runs"]:
        page.figure(figures.demands(settings, outcome, page), "The runs' demands over the capacities.")


def _logit(settings: Settings, outcome: Outcome, page: Page) -> None:
    steps, reference = [], outcome.read(ReferencePoint).values
    source = f"{_PAPER}, eqs. 3 and 4" if settings.route == "published" else "Fitted here"
    for level, rows in outcome.tables["coefficients"].groupby("level", sort=False):
        terms = [
            page.number(row.coefficient, 4)
            + (
                ""
                if row.category or row.predictor == "intercept"
                else f" × {page.number(float(reference[row.predictor]), 4)}"
            )
            for row in rows.itertuples()
            if not row.category or row.category == reference[row.predictor]
        ]
        result = page.number(outcome.results[f"exceedance.{level}"].value, 5)
        steps.append(
            (f"Passing {level}", "P = 1/(1 + exp(−l))", "l = " + " + ".join(terms).replace("+ −", "− "), result, source)
        )
    page.calculation(steps, "At the reference point, in the units of the coefficients.")


def _screening(settings: Settings, outcome: Outcome, page: Page) -> None:
    assert settings.column is not None
    column, impact, quantity, number = settings.column, outcome.read(ScreenedStrike), page.quantity, page.number
    reference = outcome.read(ReferencePoint)
    stiffness, share = _STIFFNESS[column.top]
    a, force, demand = (
        impact.contact_height,
        quantity(impact.force / 1e3, "kN", 4),
        quantity(outcome.results["shear_demand"].value, "kN", 4),
    )
    lateral, joint, own = (
        quantity(k / 1e3, "kN/m", 4) for k in (impact.column_stiffness, impact.stiffness, settings.container.stiffness)
    )
    spans = f"a = {quantity(a, 'm', 4)}, b = {quantity(column.length - a, 'm', 4)}"
    steps = [
        (
            "Height of the contact",
            "a = S − M/(ρ·A)",
            f"{_value(outcome, 'surge', page)} − {quantity(float(reference.values['surge']) - a, 'm')}",
            quantity(a, "m", 4),
            "The container's floor",
        ),
        (
            "The column's stiffness there",
            f"k_c = {stiffness}",
            f"{spans}, d = {quantity(column.diameter, 'm')}, f_c = "
            f"{quantity(column.concrete_strength / 1e6, 'MPa', 4)}",
            lateral,
            "Beam theory",
        ),
        ("Both in series", "k = 1/(1/k_d + 1/k_c)", f"k_d = {own}", joint, ""),
        (
            "Force",
            "F = min(c·V·√(k·m), F_{cap})",
            f"{number(impact.configuration_factor)} × {_value(outcome, 'speed', page)} × √({joint} × "
            f"{quantity(impact.acting_mass, 'kg', 4)})",
            force,
            "Haehnel and Daly (2004)",
        ),
        ("Share that reaches the base", f"s = {share}", spans, number(impact.base_share, 4), "Beam theory"),
        (
            "Base shear",
            "D = R·s·F",
            f"{number(settings.container.dynamic_factor * impact.scale)} × {number(impact.base_share, 4)} × {force}",
            demand,
            "Screening; not validated",
        ),
    ]
    for (level, median), log_sd in zip(reference.medians.items(), impact.log_sds, strict=True):
        numbers = f"Φ(ln({demand}/{quantity(median / 1e3, 'kN', 4)})/{number(log_sd)})"
        steps.append(
            (
                f"Passing {level}",
                "P = Φ(ln(D/C_{50})/σ)",
                numbers,
                number(outcome.results[f"exceedance.{level}"].value, 4),
                "",
            )
        )
    page.calculation(steps, "At the reference point.")


def _rates(settings: Settings, outcome: Outcome, page: Page) -> None:
    table = outcome.tables["rates"]
    worst, strikes = table.iloc[-1], outcome.read(Pieces).rows
    rate = page.quantity(worst["frequency_per_yr"], "1/yr")
    page.finding(f"With the strikes of '{settings.impact}', {worst['level']} is passed at a rate of {rate}.")
    page.heading("How often")
    columns = {"level": "Level", "mean_exceedance": "Mean chance, if struck", "frequency_per_yr": "Frequency"}
    page.table(table, "The yearly rate of passing each level.", columns)
    pieces = "; ".join(
        f"λ = {page.number(piece.release_rate)}, N = {page.number(piece.count)}, (1 − r)·ψ = "
        f"{page.number(piece.strike_probability, 4)}"
        for piece in strikes[:4]
    )
    numbers = f"E[P] = {page.number(worst['mean_exceedance'])}; {pieces}{'; …' if len(strikes) > 4 else ''}"
    step = (
        f"Passing {worst['level']}",
        "ν = Σ λ·[1 − Π(1 − (1 − r)·ψ·E[P])^N]",
        numbers,
        rate,
        "For one piece this is λ·ψ·E[P]",
    )
    page.calculation([step], "No force threshold enters: the curves already say which blows do damage.")
