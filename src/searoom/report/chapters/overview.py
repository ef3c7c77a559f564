"""The regional overview of a study with several analyses: one map, and the risk register."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from searoom.evaluation.loss_basis import LossBasis
from searoom.evaluation.outcome import Risk
from searoom.evaluation.register import COLLAPSE, Entry, Governing, governing_hazards
from searoom.report.figures import INK, PALETTE, ranked_bars
from searoom.report.maps import Map, extent_around
from searoom.report.page import Page

_MOST_ROWS = 40
_MOST_LABELS = 12
_MOST_NAMED = 3
_MARKERS = "os^DvPX*"
_ALL_ROWS = "The first {shown} of {count:,} rows; overview/risk_register.csv has them all."


def register_table(entries: list[Entry]) -> pd.DataFrame:
    """Every estimate. `counted` is false for a second estimate of the same accident."""
    rows = [
        asdict(risk) | {"analysis": analysis, "counted": index == 0}
        for entry in entries
        for index, (analysis, risk) in enumerate([(entry.analysis, entry.risk), *entry.others])
    ]
    table = pd.DataFrame(rows).drop(columns=["verdict", "unsettled", "default_set", "loss_items"], errors="ignore")
    return table.rename(columns={"loss_usd_per_yr": "loss_USD_per_yr", "lon": "lon_deg", "lat": "lat_deg"})


def write_overview(entries: list[Entry], page: Page) -> None:
    governing = governing_hazards(entries)
    _write_findings(entries, page)
    page.text(
        "This section gathers what the analyses found for each asset and hazard. Rows count different events, so a "
        "frequent one need not be the worst. Where two analyses estimate the same accident, the estimate that is held "
        "to a limit stands, or else the higher; the other is shown beside it and is never added."
    )
    _draw_map(entries, governing, page)
    _write_register(entries, page)
    if governing:
        _write_governing(entries, governing, page)
    _write_losses(entries, page)


def _hazard(risk: Risk) -> str:
    return f"{risk.hazard}, screening only" if risk.screening_only else risk.hazard


def _write_findings(entries: list[Entry], page: Page) -> None:
    firm = [entry for entry in entries if not entry.risk.screening_only]
    governing = governing_hazards(firm)
    judged = [entry for entry in entries if entry.verdict in ("passes", "fails")]
    failing = [f"{entry.risk.asset} ({_hazard(entry.risk)})" for entry in judged if entry.verdict == "fails"]
    sentences = []
    if judged:
        named = f": {', '.join(failing[:5])}{', and others' if len(failing) > 5 else ''}" if failing else ""
        over = (
            f"{len(failing)} of the {len(judged)} risks that have a limit {'is' if len(failing) == 1 else 'are'} "
            "over it"
        )
        sentences.append(f"{over}{named}." if failing else "No risk that has a limit is over it.")
    for entry in (entry for entry in judged if entry.verdict == "passes"):
        if entry.risk.unsettled:
            sentences.append(f"For {entry.risk.asset}, a plausible reading of the data would be over the limit.")
        for name in (n for n, other in entry.others if (other.frequency_per_yr or 0) > (entry.risk.limit_per_yr or 0)):
            sentences.append(f"For {entry.risk.asset}, the second estimate '{name}' would be over the limit.")
    if count := len(entries) - len(firm):
        sentences.append(
            f"{count:,} of the earthquake risks {'is' if count == 1 else 'are'} for screening only."
            + (" What follows ranks only the other risks, which may be smaller." if governing else "")
        )
    if governing and (top := governing[0]).total_per_yr > 0:
        rate = page.quantity(top.total_per_yr, "1/yr")
        sentences.append(f"{top.asset} has the highest frequency of collapse, {rate}, governed by {top.hazard}.")
    if priced := [entry.risk for entry in firm if entry.risk.loss_usd_per_yr]:
        worst = max(priced, key=lambda risk: risk.loss_usd_per_yr or 0)
        loss = page.quantity(worst.loss_usd_per_yr, "USD/yr")
        sentences.append(f"The largest expected loss is {loss}: {worst.asset}, from {worst.hazard}.")
    if sentences:
        page.finding(" ".join(sentences))


def _draw_map(entries: list[Entry], governing: list[Governing], page: Page) -> None:
    places = {e.risk.asset.strip().casefold(): e.risk for e in entries[::-1] if None not in (e.risk.lon, e.risk.lat)}
    if not places or (len(places) == 1 and page.shoreline is False):
        return
    hazards = {asset.asset.strip().casefold(): asset.hazard for asset in governing}
    shown = [(risk, hazards.get(key, risk.hazard)) for key, risk in places.items()]
    lon, lat = np.array([(risk.lon, risk.lat) for risk, _ in shown]).T
    chart = Map(extent_around(lon, lat, 0.25, 5000), page.units, shoreline=page.shoreline)
    for index, hazard in enumerate(sorted({hazard for _, hazard in shown})):
        chosen = np.array([its == hazard for _, its in shown])
        style = {"color": PALETTE[index % len(PALETTE)], "marker": _MARKERS[index % len(_MARKERS)], "edgecolors": INK}
        chart.points(lon[chosen], lat[chosen], hazard.capitalize(), s=55, **style)
    ranked = [asset.asset.strip().casefold() for asset in governing] + list(places)[::-1]
    named = [places[key] for key in dict.fromkeys(ranked) if key in places][:_MOST_LABELS]
    chart.labels([risk.lon for risk in named], [risk.lat for risk in named], [risk.asset for risk in named])
    page.figure(
        chart.finish(), "The assets, marked by the hazard that governs their collapse, or else the most frequent."
    )


def _cut_note(count: int) -> str:
    return _ALL_ROWS.format(shown=_MOST_ROWS, count=count) if count > _MOST_ROWS else ""


def _write_register(entries: list[Entry], page: Page) -> None:
    page.heading("Risk register")
    if estimates := [entry for entry in entries if not entry.risk.past_record]:
        _write_estimates(estimates, page)
    if past := [entry for entry in entries if entry.risk.past_record]:
        rows = [
            [e.risk.asset, e.risk.event, page.number(e.risk.frequency_per_yr), e.analysis] for e in past[:_MOST_ROWS]
        ]
        caption = "Past cases in whole regions. They are counts, and cannot be ranked with the risk of an asset."
        page.rows(["Region", "Event", "Cases (per year)", "Analysis"], rows, caption, note=_cut_note(len(past)))


def _write_estimates(entries: list[Entry], page: Page) -> None:
    rows = [
        [
            entry.risk.asset,
            _hazard(entry.risk),
            entry.risk.event,
            "not assessed" if entry.risk.frequency_per_yr is None else page.number(entry.risk.frequency_per_yr),
            page.number(entry.risk.limit_per_yr),
            f"{entry.verdict}, not settled" if entry.risk.unsettled else entry.verdict,
            "; ".join(
                [entry.analysis, *(f"{name} gives {page.number(r.frequency_per_yr)}" for name, r in entry.others)]
            ),
        ]
        # A row that fails its limit is never cut.
        for index, entry in enumerate(entries)
        if index < _MOST_ROWS or entry.verdict == "fails"
    ]
    header = ["Asset", "Hazard", "Event", "Frequency (per year)", "Limit (per year)", "Verdict", "Analysis"]
    page.rows(header, rows, "Each asset and hazard, by falling annual frequency.", note=_cut_note(len(entries)))


def _write_governing(entries: list[Entry], governing: list[Governing], page: Page) -> None:
    page.heading("Which hazard governs")
    page.text("Frequencies of collapse from different hazards are added. No other event is.")
    screened = {(e.risk.asset.strip().casefold(), e.risk.hazard) for e in entries if e.risk.screening_only}

    def marked(asset: Governing, hazard: str) -> str:
        return f"{hazard} (screening only)" if (asset.asset.strip().casefold(), hazard) in screened else hazard

    rows = [
        [
            a.asset,
            marked(a, a.hazard),
            a.frequency_per_yr,
            a.total_per_yr,
            ", ".join(marked(a, hazard) for hazard in a.assessed),
            ", ".join(a.not_assessed) or None,
        ]
        for a in governing[:_MOST_ROWS]
    ]
    header = ["Asset", "Governed by", "From it (per year)", "From all (per year)", "Assessed", "Collapse not assessed"]
    page.rows(header, rows, "The hazard that governs each structure's collapse.", note=_cut_note(len(governing)))
    rates = {(e.risk.asset.strip().casefold(), e.risk.hazard): e.risk for e in entries if e.risk.event == COLLAPSE}
    parts = {
        hazard.capitalize(): [
            getattr(rates.get((asset.asset.strip().casefold(), hazard)), "frequency_per_yr", None) or 0.0
            for asset in governing
        ]
        for hazard in sorted({hazard for asset in governing for hazard in asset.assessed})
    }
    if len(governing) == len(parts) == 1:
        return
    names = [f"* {a.asset}" if marked(a, a.hazard) != a.hazard else a.asset for a in governing]
    figure = ranked_bars(names, parts, "Frequency of collapse (per year)", log=True)
    caption = "Frequency of collapse by hazard. Each bar is divided in proportion to the hazards' shares."
    page.figure(figure, caption + " An asterisk marks an asset governed by a screening." * bool(screened))


def _write_losses(entries: list[Entry], page: Page) -> None:
    priced = sorted(
        (e for e in entries if e.risk.loss_usd_per_yr is not None), key=lambda e: -(e.risk.loss_usd_per_yr or 0)
    )
    if not priced:
        return
    page.heading("Expected loss")
    page.text(
        "The analyses price different consequences, and a network's loss includes its bridges', so there is no total."
    )
    rows = [[e.risk.asset, _hazard(e.risk), e.risk.loss_usd_per_yr, e.analysis] for e in priced[:_MOST_ROWS]]
    header = ["Asset", "Hazard", "Expected loss (USD per year)", "Analysis"]
    page.rows(header, rows, "Each asset and hazard that has a loss, largest first.", note=_cut_note(len(priced)))


def _why_losses_differ(bases: dict[str, LossBasis]) -> str:
    causes = []
    if len({basis.default_set for basis in bases.values()}) > 1:
        sets = ", ".join(f"'{name}' on {basis.default_set}" for name, basis in bases.items())
        causes.append(f"They rest on different sets of defaults: {sets}.")
    items = list(dict.fromkeys(item for basis in bases.values() for item in basis.items))
    omissions = [
        f"'{name}' leaves out {' and '.join(lacking)}"
        for name, basis in bases.items()
        if (lacking := [item for item in items if item not in basis.items])
    ]
    if omissions:
        causes.append(f"They count different items: {'; '.join(omissions)}.")
    return " ".join(causes)


def unlike_losses(assets: list[dict[str, LossBasis]]) -> list[str]:
    """Warnings. Assets whose losses differ for the same reasons share one."""
    by_cause: dict[str, list[str]] = {}
    for bases in assets:
        if cause := _why_losses_differ(bases):
            by_cause.setdefault(cause, []).append(next(iter(bases.values())).asset)
    warnings = []
    for cause, names in by_cause.items():
        others = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
        warnings.append(
            f"The losses of {', '.join(names[:_MOST_NAMED])}{others} are not comparable between analyses. {cause} "
            "Give those analyses the same `defaults`, and state the prices once in the study's `costs`."
        )
    return warnings


def write_loss_bases(assets: list[dict[str, LossBasis]], page: Page) -> None:
    if not assets:
        return
    page.heading("What the losses rest on")
    page.text(
        "These assets are priced by more than one analysis. Even at the same prices the analyses' methods differ: an "
        "analysis of one bridge restricts traffic in every state of damage, one of recovery lets it return by degrees, "
        "and one of a network restricts it by the state of the whole link."
    )
    listed = [(name, basis) for bases in assets for name, basis in bases.items()]
    items = list(dict.fromkeys(item for _, basis in listed for item in basis.items))

    def cell(basis: LossBasis, item: str) -> str:
        if item not in basis.items:
            return "not counted"
        return "counted" if basis.of_collapse is None else page.number(basis.of_collapse[item] / 1e6, 4)

    rows = [
        [
            basis.asset,
            name,
            basis.default_set,
            *(cell(basis, item) for item in items),
            None if basis.of_collapse is None else page.number(sum(basis.of_collapse.values()) / 1e6, 4),
        ]
        for name, basis in listed[:_MOST_ROWS]
    ]
    header = ["Asset", "Analysis", "Defaults", *(item[0].upper() + item[1:] for item in items), "Total"]
    note = f"The first {_MOST_ROWS} of {len(listed):,} rows." if len(listed) > _MOST_ROWS else ""
    page.rows(header, rows, "What complete damage costs in each analysis, by item, in million USD.", note=note)
