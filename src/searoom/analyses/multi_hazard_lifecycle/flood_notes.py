"""What the reader of a flood's figures must be told."""

import pandas as pd

from searoom.analyses.multi_hazard_lifecycle.flood_details import GaugeFit
from searoom.analyses.multi_hazard_lifecycle.flood_settings import Flood
from searoom.analyses.multi_hazard_lifecycle.pier import Site
from searoom.analyses.multi_hazard_lifecycle.settings import Settings
from searoom.evaluation.notes import Notes
from searoom.models.floods.scour import FIELD_BIAS, FIELD_COV, FINEST_GRAIN
from searoom.models.floods.yearly import yearly_mean
from searoom.models.fragility import exceedance
from searoom.stats.lognormal import log_sd, scatter_factor

_COMMON_PERIOD, _RARE_PERIOD = 5, 500
# A stated scatter is doubted if it gives this multiple of the formula under a tenth as often as the field does.
_DEEP_RATIO = 1.5


def yearly(floods: pd.DataFrame, column: str) -> float:
    return yearly_mean(floods["return_period_yr"], floods[column])


def note_gauge(gauge: GaugeFit, periods: pd.Series, notes: Notes) -> None:
    if len(low := periods[gauge.curve.flow(periods) < gauge.low_threshold]):
        notes.warnings.append(
            f"The {low.max():g}-year flood lies under the low-flood threshold, where the fitted curve means nothing."
        )


def note_floods(settings: Settings, flood: Flood, every: pd.DataFrame, notes: Notes) -> None:
    notes.assumptions.append(
        "The floods of different return periods overlap, so their losses are never added: the total is the integral of "
        "the loss over the yearly rate."
    )
    if not settings.gauge:
        notes.unused.append("flood.return_periods")
        if every["loss_USD"].iloc[0] > 0:
            notes.warnings.append(
                f"The most frequent scenario, the {every['return_period_yr'].iloc[0]:g}-year flood, already "
                "brings a loss. Smaller floods are left out, so the totals for floods are too low."
            )
    elif (whole := yearly(every, "complete_damage")) > 0:
        uncommon, rare = (
            yearly(every[every["return_period_yr"] >= period], "complete_damage") / whole
            for period in (_COMMON_PERIOD, _RARE_PERIOD)
        )
        if uncommon < 0.5:
            notes.warnings.append(
                f"Floods more frequent than one in {_COMMON_PERIOD} years give {100 * (1 - uncommon):.0f} % of "
                "the collapse frequency. Each year draws the scour and the resistance afresh, so the figure is "
                "too high for a pier that has already stood through many such floods."
            )
        if rare > 0.5:
            notes.warnings.append(
                f"Floods rarer than {_RARE_PERIOD} years give {100 * rare:.0f} % of the collapse frequency. The "
                "frequency curve is extrapolated that far, so take the figure as an order of magnitude."
            )
    if flood.losses_given:
        notes.unused.extend(["flood", "climate.flow_factor"])
    if flood.basin:
        notes.assumptions.append("The regression's coefficients hold only for the region that they were fitted in.")
    if settings.climate.flow_factor != 1 and settings.climate.return_period_factor != 1:
        notes.warnings.append(
            "Floods are both resized and made more or less frequent, which can count one change twice."
        )


def note_site(site: Site, reported: pd.DataFrame, every: pd.DataFrame, notes: Notes) -> None:
    flood, foundation = site.flood, site.foundation
    _note_formulas(flood, reported, notes)
    _note_scatter(site, notes)
    if site.pier.name is not None:
        chosen = (
            "" if flood.pier and flood.pier.id else ", the first of those that would most often fail on that foundation"
        )
        notes.assumptions.append(
            f"The pier is '{site.pier.name}'{chosen}. It is {site.pier.width:g} m wide, with a {site.pier.nose} nose "
            f"and a skew of {site.pier.skew:g}° to the flow."
        )
    if flood.debris and foundation.lateral:
        notes.assumptions.append("The raft of debris adds to the water's load as a square body, at the same height.")
    if site.pier.nose == "circular":
        notes.unused.append("flood.pier.skew")
    if unchecked := [mode for mode in ("vertical", "lateral") if getattr(foundation, mode) is None]:
        (notes.warnings if len(unchecked) == 2 else notes.assumptions).append(
            f"The foundation's {' and '.join(unchecked)} resistance is not checked, so it may fail at less scour "
            "than is counted here."
        )
    if len(unchecked) == 2:
        notes.unused.append("flood.foundation")
    if foundation.lateral and flood.soil == "cohesive":
        notes.warnings.append("The lateral resistance is that of cohesionless soil, but the bed is cohesive.")
    if foundation.vertical:
        notes.assumptions.append(
            f"With no flood the pile would fail with a probability of {site.dry_chances()[1]:.2g}. The "
            "probability of failure in each flood includes that; the losses and the collapse frequency "
            + ("charge it to every flood." if foundation.count_dry_failures else "are for a pile that stands when dry.")
        )
    if site.rating is not None:
        low, high = site.rating[0, [0, -1]]
        flows = every["flow_m3_per_s"]
        outside = every.assign(loss_USD=every["loss_USD"].where((flows < low) | (flows > high), 0.0))
        share = yearly(outside, "loss_USD") / (yearly(every, "loss_USD") or 1.0)
        if share > 0.05 or not reported["flow_m3_per_s"].between(low, high).all():
            notes.warnings.append(
                f"The rating covers {low:.4g} to {high:.4g} m³/s. It is extended as a power law for flows "
                f"outside that, which give {100 * share:.0f} % of the loss from floods."
            )


def _note_formulas(flood: Flood, reported: pd.DataFrame, notes: Notes) -> None:
    if flood.scour_given:
        notes.assumptions.append("The mean scour of each flood is the study's own. It refills between floods.")
        notes.unused.extend(f"flood.{name}" for name in ("bed_factor", "scour_limit", "wide_pier", "flow_cov"))
        return
    formula = "HEC-18's equations for sand"
    if flood.soil == "cohesive":
        formula = "Briaud's formula" if flood.uses_briaud else "HEC-18's formula (not confirmed against an example)"
        formula += " for cohesive soil"
        notes.unused.extend(f"flood.{name}" for name in ("bed_factor", "scour_limit", "wide_pier"))
    parts = {"abutment scour": None, "contraction scour": flood.contraction, "debris": flood.debris}
    notes.assumptions.append(
        f"Scour at one pier follows {formula}, and refills between floods. Not counted: "
        f"{', '.join(name for name, stated in parts.items() if not stated)}."
    )
    if flood.uses_briaud:
        notes.warnings.append(
            "The scour of the cohesive bed follows Briaud and others (1999), which is not the formula of HEC-18. That "
            "can give over half as much again; give `flood.critical_velocity` to use it."
        )
    if flood.scour_limit:
        notes.assumptions.append(
            "The local scour of a rounded, aligned pier is held to 2.4 or 3 times its width. Some field piers exceed "
            "that, and the examples of HEC-18 do not apply it."
        )
    if flood.grain_size and flood.grain_size < FINEST_GRAIN:
        notes.assumptions.append(f"The grain size is raised to {1e3 * FINEST_GRAIN:g} mm, the least that HEC-18 uses.")
    if flood.rating and flood.contraction and not flood.contraction.upstream_width:
        notes.warnings.append(
            "The main channel upstream is taken to carry the whole flood. Water that comes from a flood plain scours "
            "more than that: give `flood.contraction.upstream_width`."
        )
    _note_deck(flood, reported, notes)


def _note_deck(flood: Flood, reported: pd.DataFrame, notes: Notes) -> None:
    if not (deck := flood.deck):
        notes.warnings.append(
            "The height of the deck is not given, so no flood is checked against it. A flood that reaches the deck "
            "scours under pressure, and much deeper: give `flood.deck`."
        )
        return
    periods, depths = reported["return_period_yr"], reported["depth_m"]
    if len(reaching := periods[depths > deck.clearance]):
        notes.warnings.append(
            f"The {reaching.min():g}-year flood reaches the deck. Its scour under pressure is counted, by HEC-18's "
            "equation for sand, but not the water's load on the deck."
        )
    if len(overtopping := periods[depths > deck.clearance + deck.thickness]):
        notes.assumptions.append(
            f"The {overtopping.min():g}-year flood overtops the deck. The flow under it is taken as that which "
            "approaches below its top, with a velocity that rises as the seventh root of the height."
        )


def _chance_of_deep_scour(bias: float, cov: float) -> float:
    if cov == 0:
        return float(bias > _DEEP_RATIO)
    return float(exceedance(bias * scatter_factor(cov, 0.0), [_DEEP_RATIO], log_sd(cov)).item())


def _note_scatter(site: Site, notes: Notes) -> None:
    flood = site.flood
    if site.scatter.name != "stated":
        notes.unused.extend(["flood.scour_bias", "flood.scour_cov"])
        notes.assumptions.append(
            f"No scatter of scour is given, so two are tried: about the formula, with a coefficient of variation of "
            f"{flood.scour_cov:g}; and as measured in the field (Benedict and Caldwell 2014), with {FIELD_BIAS:g} of "
            f"the formula's local scour and {FIELD_COV:g}. The chances and losses are for the one with more collapses."
        )
    elif "scour_cov" not in flood.model_fields_set:
        notes.warnings.append(
            f"The scour's coefficient of variation is assumed to be {flood.scour_cov:g}. Where the mean scour stays "
            "well above the tip, the collapse frequency depends strongly on it: give `flood.scour_cov`, or sweep it."
        )
    in_field = _chance_of_deep_scour(FIELD_BIAS, FIELD_COV)
    if flood.soil == "sand" and _chance_of_deep_scour(flood.scour_bias, flood.scour_cov) < in_field / 10:
        notes.warnings.append(
            f"In the field about {100 * in_field:.0f} % of piers scour {_DEEP_RATIO:g} times as deep as the formula. "
            "The stated scatter allows far fewer, so the collapse frequency may be much too low."
        )
