"""The floods in a multi-hazard-lifecycle section."""

from searoom.analyses.multi_hazard_lifecycle import figures, flood_figures
from searoom.analyses.multi_hazard_lifecycle.flood_details import GaugeFit, ScourScatter
from searoom.analyses.multi_hazard_lifecycle.flood_settings import Flood, Gauge
from searoom.analyses.multi_hazard_lifecycle.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page
from searoom.subjects.bridges.passages import percent

_HYDRAULICS = {
    "return_period_yr": "Return period",
    "flow_m3_per_s": "Peak discharge",
    "flow_p5_m3_per_s": "5 % limit",
    "flow_p95_m3_per_s": "95 % limit",
    "depth_m": "Depth",
    "velocity_m_s": "Velocity",
    "scour_m": "Scour depth",
}
_LOSSES = {
    "return_period_yr": "Return period",
    "vertical_failure_probability": "Vertical failure",
    "lateral_failure_probability": "Lateral failure",
    "failure_probability": "Any failure",
    "resilience": "Resilience",
    "loss_USD": "Loss given the flood",
    "lifecycle_loss_USD": "Life-cycle loss",
}
_SCATTERS = {
    "scatter": "Scatter",
    "bias": "Mean over formula",
    "cov": "Coefficient of variation",
    "collapse_frequency_per_yr": "Collapse frequency",
    "annual_loss_USD_per_yr": "Expected annual loss",
}
_SCATTER_NAMES = {"default": "About the formula", "field": "As measured in the field"}


def flood_finding(flood: Flood, outcome: Outcome, page: Page) -> None:
    if not (foundation := flood.foundation):
        return
    floods = outcome.tables["floods"]
    row = floods.iloc[int((floods["return_period_yr"] - 100).abs().argmin())]
    flow = f" of {page.quantity(row['flow_m3_per_s'], 'm3/s')}" if flood.has_flows else ""
    page.finding(
        f"In the {row['return_period_yr']:g}-year flood{flow} the scour depth is {page.quantity(row['scour_m'], 'm')}, "
        f"against an embedment of {page.quantity(foundation.embedment, 'm')}. The probability that the pier fails in "
        f"it is {percent(page, row['failure_probability'])}."
    )


def _frequency(gauge: Gauge, flow_factor: float, outcome: Outcome, page: Page) -> None:
    fit, peaks = outcome.read(GaugeFit), outcome.tables["peaks"]
    years, historic = peaks["water_year"][~peaks["historic"]], int(peaks["historic"].sum())
    record = f"{len(years)} annual peaks of the water years {years.min()} to {years.max()}"
    if ungauged := fit.curve.count - len(years):
        floods = f"{historic} historic flood{'s' * (historic != 1)}"
        record += f", and to {ungauged:,} ungauged years with {floods}"
    low = ""
    if fit.low_threshold:
        low = (
            f" Peaks under {page.quantity(fit.low_threshold, 'm3/s')} are censored as low floods, which applies to "
            f"{int(peaks['outlier'].sum())} of them."
        )
    page.text(
        f"The curve is fitted by {gauge.guideline} to {record}.{low} The station's skew is "
        f"{page.number(fit.station_skew)}, and the skew used is {page.number(fit.curve.skew)}."
    )
    caption = "Flood frequency, with the peaks at "
    caption += "the plotting positions of Hirsch and Stedinger (1987)." if ungauged else "Weibull's plotting positions."
    caption += " Dry years are not drawn." * bool((peaks["flow_m3_per_s"] == 0).any())
    caption += " The curve includes the climate's factor on flow." * (flow_factor != 1)
    page.figure(flood_figures.frequency(flow_factor, outcome, page), caption)


def flood_section(settings: Settings, flood: Flood, outcome: Outcome, page: Page) -> None:
    table = outcome.tables["floods"]
    page.heading("Floods")
    if settings.gauge:
        _frequency(settings.gauge, settings.climate.flow_factor, outcome, page)
    if flood.foundation:
        page.table(table, "Each flood at the pier.", {key: label for key, label in _HYDRAULICS.items() if key in table})
        page.figure(
            flood_figures.scour(flood.foundation.embedment, outcome, page),
            "Scour, its scatter in each flood, and the recovery.",
        )
    if (scatters := outcome.tables.get("scour_scatter")) is not None:
        governing = _SCATTER_NAMES[outcome.read(ScourScatter).name].lower()
        page.table(
            scatters.assign(scatter=scatters["scatter"].map(_SCATTER_NAMES)),
            "Collapse in floods under two scatters of scour.",
            _SCATTERS,
            note=f"The scatter {governing} gives more collapses, so every other probability and loss uses it.",
        )
    page.table(
        table,
        "What each flood brings. The floods overlap, so their losses must not be added.",
        {key: label for key, label in _LOSSES.items() if key in table},
    )
    page.figure(figures.climate(outcome), "The loss in a changed climate. A shorter return period means more floods.")
