"""The multi-hazard-lifecycle section of a report."""

from searoom.analyses.multi_hazard_lifecycle import figures
from searoom.analyses.multi_hazard_lifecycle.calculation import (
    curve_calculation,
    earthquake_calculation,
    flood_calculation,
)
from searoom.analyses.multi_hazard_lifecycle.details import GaugeFit, Losses, SeismicDamage
from searoom.analyses.multi_hazard_lifecycle.flood_settings import Flood
from searoom.analyses.multi_hazard_lifecycle.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page
from searoom.subjects.bridges import passages
from searoom.subjects.bridges.figures import fragility_figure
from searoom.subjects.bridges.passages import money, percent
from searoom.subjects.bridges.products import AssessedBridge

_HYDRAULICS = {
    "return_period_yr": "Return period",
    "flow_m3_per_s": "Flow",
    "flow_p5_m3_per_s": "5 % limit",
    "flow_p95_m3_per_s": "95 % limit",
    "depth_m": "Depth",
    "velocity_m_s": "Velocity",
    "scour_m": "Mean scour",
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


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    _findings(settings, outcome, page)
    if by_item := outcome.read(Losses).by_item:
        page.heading("Loss")
        columns = {f"{hazard.capitalize()}s": items for hazard, items in by_item.items()}
        sampled = ", at the central values of the uncertain settings" if outcome.base_results else ""
        passages.loss_by_item(settings, columns, "USD/yr", f"The expected yearly loss by item{sampled}.", page)
    if settings.flood:
        _floods(settings, settings.flood, outcome, page)
    if "earthquake" in settings.hazards:
        _earthquakes(settings, outcome, page)
    page.heading("Worked calculation")
    if settings.flood:
        flood_calculation(settings, settings.flood, outcome, page)
    if settings.earthquake:
        earthquake_calculation(settings, settings.earthquake, outcome, page)
    elif settings.hazard:
        curve_calculation(settings, outcome, page)


def _findings(settings: Settings, outcome: Outcome, page: Page) -> None:
    value = {name: result.value for name, result in outcome.results.items()}
    sentence = (
        f"Over {page.quantity(settings.horizon, 'yr')} the discounted loss expected at "
        f"{outcome.read(AssessedBridge).name or 'the bridge'} is {money(page, value['lifecycle_loss'])}"
    )
    earthquakes = "the earthquake" if settings.earthquake else "earthquakes"
    if len(settings.hazards) > 1:
        sentence += (
            f": {money(page, value['flood_lifecycle_loss'])} from floods and "
            f"{money(page, value['earthquake_lifecycle_loss'])} from {earthquakes}."
        )
    elif settings.flood:
        sentence += " from floods. Earthquakes are not assessed."
    else:
        sentence += f" from {earthquakes}. Floods are not assessed."
    if settings.priced_hazards:
        sentence = passages.with_omissions(sentence, settings)
    if stated := [hazard for hazard in settings.hazards if hazard not in settings.priced_hazards]:
        sentence += f" The loss in each {' and '.join(stated)} is the study's own, and counts what that counts."
    page.finding(sentence)
    if settings.flood and (foundation := settings.flood.foundation):
        floods = outcome.tables["floods"]
        row = floods.iloc[int((floods["return_period_yr"] - 100).abs().argmin())]
        page.finding(
            f"The {row['return_period_yr']:g}-year flood of {page.quantity(row['flow_m3_per_s'], 'm3/s')} scours "
            f"{page.quantity(row['scour_m'], 'm')} of the foundation's "
            f"{page.quantity(foundation.embedment, 'm')}, and the "
            f"pier fails in it with a chance of {percent(page, row['failure_probability'])}."
        )


def _floods(settings: Settings, flood: Flood, outcome: Outcome, page: Page) -> None:
    table = outcome.tables["floods"]
    page.heading("Floods")
    if settings.gauge:
        gauge, years = outcome.read(GaugeFit), outcome.tables["peaks"]["water_year"]
        page.text(
            f"The curve is fitted to {len(years)} annual peaks of the water years {years.min()} to {years.max()}. The "
            f"station's skew is {page.number(gauge.station_skew)}, and the skew used is "
            f"{page.number(gauge.curve.skew)}."
        )
        scaled = " The curve includes the climate's factor on flow." if settings.climate.flow_factor != 1 else ""
        page.figure(
            figures.frequency(outcome, page),
            f"Flood frequency, with the peaks at Weibull's plotting positions.{scaled}",
        )
    if flood.foundation:
        page.table(table, "Each flood at the pier.", {key: label for key, label in _HYDRAULICS.items() if key in table})
        page.figure(
            figures.scour(flood.foundation.embedment, outcome, page),
            "Scour, its scatter in each flood, and the recovery.",
        )
    page.table(
        table,
        "What each flood brings. The floods overlap, so their losses must not be added.",
        {key: label for key, label in _LOSSES.items() if key in table},
    )
    page.figure(figures.climate(outcome), "The loss in a changed climate. A shorter return period means more floods.")


def _earthquakes(settings: Settings, outcome: Outcome, page: Page) -> None:
    passages.structure_section(outcome, page, outcome.read(AssessedBridge).age + settings.horizon)
    page.heading("Earthquakes")
    earthquake, by_age = settings.earthquake, outcome.tables["earthquake_by_age"]
    if earthquake and earthquake.fault and earthquake.fault.elapsed is not None:
        figure = figures.renewal(earthquake.fault.elapsed, settings.horizon, outcome)
        page.figure(figure, "When the fault ruptures next, and how the loss depends on the time since it last did.")
    if damage := outcome.find(SeismicDamage):
        shaking = outcome.results["earthquake_intensity"].value if earthquake else None
        page.figure(fragility_figure(damage.fragilities, settings.intensity, shaking), "Fragility by age.")
    if earthquake is None:
        if by_age["annual_loss_USD_per_yr"].round().nunique() > 1:
            page.figure(figures.yearly_by_age(outcome), "The yearly risk from earthquakes at each age.")
    elif by_age["loss_USD"].round().nunique() > 1:
        page.figure(figures.event_by_age(outcome), "What follows if the earthquake comes at each age.")
    page.figure(
        figures.growth(settings, outcome), "The loss from earthquakes, by the horizon and by the discount rate."
    )
