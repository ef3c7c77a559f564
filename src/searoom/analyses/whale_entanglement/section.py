"""The whale-entanglement section of a report."""

import pandas as pd

from searoom.analyses.whale_entanglement import figures
from searoom.analyses.whale_entanglement.details import Regions
from searoom.analyses.whale_entanglement.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report import fault_tree
from searoom.report.figures import tornado
from searoom.report.page import Page
from searoom.stats.fault_tree.outline import annotated, outline
from searoom.stats.fault_tree.tree import FaultTree, Gate

_BROWN = "Brown (2021)"
_MAX_NAMED = 3
_GEARS_DRAWN = 5
_MAX_COUNTED = 4


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    table, regions = outcome.tables["index"], outcome.read(Regions).by_name
    region = max(regions, key=lambda name: outcome.results[f"index.{name}"].value)
    last = table[(table["region"] == region) & (table["period"] == regions[region].periods[-1])]
    _findings(outcome, page)
    page.heading("Where, when and which gear")
    if chart := figures.regional_map(outcome, page):
        page.figure(chart, "The regions, each marked at one point.")
    page.figure(figures.by_period(table), "What each class of gear adds to the index in each period.")
    columns = {"region": "Region", "gear": "Gear", "index": "Index", "share": "Share of the index"}
    columns |= (
        {"variance_share": "Share of the variance from losses"}
        if outcome.tables["gears"]["variance_share"].notna().any()
        else {}
    )
    page.table(
        outcome.tables["gears"],
        "The index by gear. A gear's share is also the index's elasticity to its loss.",
        columns,
    )
    _worked(region, last, outcome, page)
    page.heading("Removal, and the years ahead")
    page.figure(
        figures.ahead(settings, outcome, region),
        f"{region}, if fishing goes on as in its last period. Left: fixed rates of removal, dotted where each "
        "levels off.",
    )
    _sensitivity(region, last, outcome, page)
    _uncertainty(settings, outcome, page)
    _data(outcome, page)


def _findings(outcome: Outcome, page: Page) -> None:
    page.finding(
        "This is an index per unit of gear: the gear that is lost, of an entangling kind and in water that whales "
        "use, for each unit set in a year. It is not a chance per whale."
    )
    gears = outcome.tables["gears"]
    ranked = sorted(outcome.read(Regions).by_name.items(), key=lambda item: -outcome.results[f"index.{item[0]}"].value)
    for name, about in ranked[:_MAX_NAMED]:
        periods, index = about.periods, outcome.results[f"index.{name}"].value
        span = (
            "after one period"
            if len(periods) == 1
            else f"after the {len(periods)} periods from {periods[0]} to {periods[-1]}"
        )
        sentence = f"In {name} it is {page.number(100 * index)} units for every 100, {span}."
        if index:
            top = gears.loc[gears["index"][gears["region"] == name].idxmax()]
            sentence += f" The largest part, {100 * top['share']:.0f} %, is {top['gear']}."
        page.finding(sentence)


def _worked(region: str, last: pd.DataFrame, outcome: Outcome, page: Page) -> None:
    first, number = last.iloc[0], page.number
    added, held = (outcome.results[f"{key}.{region}"].value for key in ("yearly_index", "index"))
    parts = last.assign(part=last["loss"] * last["usage"] * last["weight"]).sort_values(
        "part", ascending=False, kind="stable"
    )
    gates = {
        "top": Gate("and", ("overlap", "presence", "gear")),
        "gear": Gate("exclusive", tuple(f"{n}" for n in range(len(parts)))),
    }
    values = {"top": added, "overlap": first["overlap"], "presence": first["presence"], "gear": parts["part"].sum()}
    labels = {"top": "Entangling gear is lost among whales", "overlap": "Whales use the fishing grounds"}
    labels |= {"presence": "Whales are present", "gear": "Entangling gear is lost"}
    for position, row in enumerate(parts.itertuples()):
        values[f"{position}"], labels[f"{position}"] = row.part, row.gear
        if position < _GEARS_DRAWN:
            leaves = {"usage": "Share of all gear", "loss": "Lost in a year", "weight": "Share of the cases"}
            gates[f"{position}"] = Gate("and", tuple(f"{position} {key}" for key in leaves))
            values |= {f"{position} {key}": getattr(row, key) for key in leaves}
            labels |= {f"{position} {key}": label for key, label in leaves.items()}
    boxes = annotated(outline(FaultTree(gates, values.keys() - gates.keys())), values, labels)
    page.heading("Worked calculation")
    page.figure(
        fault_tree.draw(boxes),
        f"The fault tree of {region} in its last period. AND multiplies its inputs, and EXCL adds them.",
    )
    steps = [
        (
            row.gear,
            "λ·ψ·γ·β·w",
            " × ".join(number(value, 4) for value in (row.presence, row.overlap, row.loss, row.usage, row.weight)),
            number(row.added, 4),
            f"{_BROWN}, eq. 5.2",
        )
        for row in parts.itertuples()
    ]
    table, periods = outcome.tables["index"], outcome.read(Regions).by_name[region].periods
    before = table["index"][(table["region"] == region) & table["period"].isin(periods[-2:-1])].sum()
    steps += [
        (
            "Added in the period",
            "a = Σ λ·ψ·γ·β·w",
            " + ".join(number(value, 4) for value in parts["added"]),
            number(added, 4),
            f"{_BROWN}, eq. 5.3",
        ),
        (
            "The index after it",
            "P_j = (1 − r)·(P_{j−1} + a)",
            f"(1 − {number(first['removal'])}) × ({number(before, 4)} + {number(added, 4)})",
            number(held, 5),
            f"{_BROWN}, eq. 5.5",
        ),
    ]
    page.calculation(steps, f"{region}, which has the highest index.")
    columns = {
        "gear": "Gear",
        "loss": "Lost (γ)",
        "usage": "Usage (β)",
        "weight": "Weight (w)",
        "relative_hazard": "Relative hazard (w/β)",
    }
    page.table(
        last,
        "Its inputs. The relative hazard compares a gear's share of the cases with its share of the fishing.",
        columns,
    )


def _sensitivity(region: str, last: pd.DataFrame, outcome: Outcome, page: Page) -> None:
    page.heading("Sensitivity")
    if len(last) == 3:
        caption = (
            f"What {region} would add in a year with other shares of the three gears (a corner is one gear alone), or "
            "other losses."
        )
        page.figure(figures.triangles(last), caption)
    else:
        parts, total = 100 * last["added"].to_numpy(), 100 * last["added"].sum()
        labels = [f"Loss of {gear}" for gear in last["gear"]]
        chart = tornado(
            labels,
            total - 0.2 * parts,
            total + 0.2 * parts,
            total,
            "Added in a year (%)",
            names=("20 % less", "20 % more"),
        )
        page.figure(chart, f"What {region} adds in a year, with each gear's loss changed alone.")
    page.figure(
        figures.by_spread(outcome.read(Regions).by_name[region].spread),
        f"{region}, if each loss were a normal curve cut to 0 to 1. A wide curve raises the mean only because of "
        "that cut.",
    )


def _uncertainty(settings: Settings, outcome: Outcome, page: Page) -> None:
    quantiles = {
        name: about.quantiles for name, about in outcome.read(Regions).by_name.items() if about.quantiles is not None
    }
    if quantiles or settings.density:
        page.heading("Uncertain inputs")
    if quantiles:
        page.figure(figures.sampled(quantiles), f"The index over {settings.samples:,} samples of its inputs.")
    if "realised_inputs" in outcome.tables:
        columns = {
            "setting": "Input",
            "stated_mean": "Stated mean",
            "mean": "Mean as sampled",
            "sd": "Standard deviation",
        }
        page.table(
            outcome.tables["realised_inputs"],
            "Cutting a distribution to 0 to 1 moves its mean; a beta distribution avoids that.",
            columns,
        )
    if settings.density:
        page.figure(
            figures.analytic(outcome),
            f"One year's index of {settings.density.gear} by quadrature, and the density of its inputs.",
        )


def _data(outcome: Outcome, page: Page) -> None:
    counted = {name: about.cases for name, about in outcome.read(Regions).by_name.items() if about.cases}
    if counted:
        page.heading("Recorded cases")
        page.text("The counts stand beside the index. Nothing links the two, so they do not validate it.")
    for name, about in list(counted.items())[:_MAX_COUNTED]:
        test = ""
        if scatter := about.rate.test:
            statistic, p_value = page.number(scatter.statistic), page.number(scatter.p_value, 2)
            test = f" The dispersion test gives χ² = {statistic} and p = {p_value}."
        page.figure(figures.cases(about), f"Entanglements a year in {name}, and their quantiles against the fit.{test}")
    if "records" in outcome.tables:
        columns = {"name": "Name in the records", "counted_as": "Counted as", "records": "Records"}
        page.table(outcome.tables["records"], "How the records were sorted.", columns, most_rows=20)
    if "landings" in outcome.tables:
        page.heading("Landings")
        columns = {"region": "Region", "year": "Year", "matched_t": "Given to a gear", "unmatched_t": "Unmatched"}
        columns |= {} if "confidential_weight" in outcome.not_assessed else {"confidential_t": "Pooled as confidential"}
        columns["confidential_rows"] = "Rows withheld"
        latest_first = outcome.tables["landings"].sort_values("year", ascending=False, kind="stable")
        page.table(latest_first, "The landed weight, latest year first.", columns, most_rows=12)
        if len(outcome.tables["unmatched_landings"]):
            caption = "The heaviest landings that match no class of gear, over all years."
            page.table(
                outcome.tables["unmatched_landings"],
                caption,
                {"name": "Species or gear", "weight_t": "Weight"},
                most_rows=10,
            )
