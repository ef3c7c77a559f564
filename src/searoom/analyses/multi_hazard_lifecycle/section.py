"""The multi-hazard-lifecycle section of a report."""

from searoom.analyses.multi_hazard_lifecycle import figures
from searoom.analyses.multi_hazard_lifecycle.calculation import (
    curve_calculation,
    earthquake_calculation,
)
from searoom.analyses.multi_hazard_lifecycle.details import Losses, SeismicDamage
from searoom.analyses.multi_hazard_lifecycle.flood_calculation import flood_calculation
from searoom.analyses.multi_hazard_lifecycle.flood_section import flood_finding, flood_section
from searoom.analyses.multi_hazard_lifecycle.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.page import Page
from searoom.subjects.bridges import passages
from searoom.subjects.bridges.figures import fragility_figure
from searoom.subjects.bridges.passages import money
from searoom.subjects.bridges.products import AssessedBridge


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    _findings(settings, outcome, page)
    if by_item := outcome.read(Losses).by_item:
        page.heading("Loss")
        columns = {f"{hazard.capitalize()}s": items for hazard, items in by_item.items()}
        sampled = ", at the central values of the uncertain settings" if outcome.base_results else ""
        passages.loss_by_item(settings, columns, "USD/yr", f"The expected yearly loss by item{sampled}.", page)
    if settings.flood:
        flood_section(settings, settings.flood, outcome, page)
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
    if settings.flood:
        flood_finding(settings.flood, outcome, page)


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
