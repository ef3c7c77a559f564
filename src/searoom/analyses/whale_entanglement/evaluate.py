"""The index by gear, period and region: by point values, by sampling, and by its analytic density."""

from dataclasses import replace

import numpy as np
import pandas as pd

from searoom.analyses.whale_entanglement import tables
from searoom.analyses.whale_entanglement.details import JointDensity, Regions, RegionSummary, YearlyCases
from searoom.analyses.whale_entanglement.fishery import Fishery, Gatherer, as_input
from searoom.analyses.whale_entanglement.landings import add_account
from searoom.analyses.whale_entanglement.sampling import is_uncertain, project, sample_stock
from searoom.analyses.whale_entanglement.settings import Density, Settings
from searoom.arrays import Array
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Limit, Outcome, Result, Risk
from searoom.evaluation.random import resolve
from searoom.evaluation.sampling import percentiles
from searoom.models.debris import lost_gear
from searoom.stats.distributions import constant
from searoom.stats.overdispersion import count_rate

_HEADLINE_REGIONS = 3
_UNSEEN_USAGE = 0.05
_MAX_PROJECTED = 20_000
_ASSUMPTIONS = (
    "The index counts units of lost gear per unit set in one year. It is not the chance that a whale is entangled, "
    "nor a number of whales, and over several years it can pass 1.",
    "A gear's weight is its share of identified cases, which already reflects how much it is used. Splitting a class "
    "in two therefore lowers the index: compare only regions and editions that have the same classes.",
    "Case records include gear that was still fishing, whereas the index is of lost gear alone.",
)


def evaluate(settings: Settings, inputs: Inputs) -> Outcome:
    outcome = Outcome(assumptions=list(_ASSUMPTIONS))
    gathered = Gatherer(settings, inputs, outcome.notes)
    fisheries, regions = gathered.fisheries(), {}
    by_region = [_point_values(fishery, place < _HEADLINE_REGIONS, outcome) for place, fishery in enumerate(fisheries)]
    outcome.tables["index"] = pd.concat(by_region, ignore_index=True)
    _across_regions(settings, fisheries, outcome)
    for fishery in fisheries:
        held, ahead = _sample(settings, fishery, inputs, outcome)
        cases, position = _yearly_cases(fishery), tables.position(settings, fishery.name)
        if cases:
            _add_case_rate(fishery.name, cases, outcome)
        asset = settings.asset if settings.asset and len(fisheries) == 1 else fishery.name
        rate = cases.rate.value if cases else None
        risk = Risk(asset, "entanglement", "recorded entanglement", rate, None, None, *position or ())
        outcome.risks.append(replace(risk, past_record=True))
        if inputs.detailed:
            quantiles = percentiles(held, 2000) if is_uncertain(fishery, settings.sampling) else None
            fan = np.quantile(ahead, [0.025, 0.25, 0.5, 0.75, 0.975], axis=1)
            spread = tables.by_spread(fishery, settings.sampling.loss == "shared")
            regions[fishery.name] = RegionSummary(fishery.periods, position, quantiles, fan, spread, cases)
    if settings.density:
        _density(settings.density, fisheries, inputs, outcome)
    if gathered.landings:
        add_account(gathered.landings, outcome)
    if gathered.recorded:
        outcome.tables["records"] = gathered.recorded.sorting
    if not any(is_uncertain(fishery, settings.sampling) for fishery in fisheries):
        outcome.unused += ["sampling"] if settings.projection.removal else ["sampling", "samples"]
    if inputs.detailed:
        outcome.keep(Regions(regions))
        tables.add_views(settings, fisheries, outcome)
    return outcome


def _point_values(fishery: Fishery, headline: bool, outcome: Outcome) -> pd.DataFrame:
    name, presence, overlap, removal = (
        fishery.name,
        fishery.presence.stated,
        fishery.overlap.stated,
        fishery.removal.stated,
    )
    added = lost_gear.gear_index(
        presence[:, None], overlap[:, None], fishery.stated_loss, fishery.usage, fishery.weight
    )
    held = lost_gear.stock(added, removal[:, None])
    outcome.results[f"index.{name}"] = Result(
        float(held[-1].sum()), "1", f"Index of entangling lost gear: {name}", headline=headline
    )
    outcome.results[f"yearly_index.{name}"] = Result(float(added[-1].sum()), "1", f"Added in the last period: {name}")
    if fishery.deployed is not None:
        units = lost_gear.stock(added.sum(axis=1) * fishery.deployed, removal)[-1]
        outcome.results[f"stock.{name}"] = Result(float(units), "1", f"Units of such gear in the water: {name}")
    unseen = (fishery.weight == 0).all(axis=0) & (fishery.usage.mean(axis=0) > _UNSEEN_USAGE)
    for gear, usage in zip(np.array(fishery.gears)[unseen], fishery.usage.mean(axis=0)[unseen], strict=True):
        outcome.warnings.append(
            f"In {name}, '{gear}' is {100 * usage:.0f} % of the gear but has no identified case, so it adds nothing "
            "to the index. No case does not mean no risk: `smoothing: 0.5` shows the effect of half a case."
        )
    with np.errstate(divide="ignore", invalid="ignore"):
        hazard = np.where(fishery.usage > 0, fishery.weight / fishery.usage, np.nan)
    by_period = {"presence": presence, "overlap": overlap, "removal": removal}
    by_cell = {"loss": fishery.stated_loss, "usage": fishery.usage, "weight": fishery.weight, "relative_hazard": hazard}
    cells = pd.MultiIndex.from_product([[name], fishery.periods, fishery.gears], names=["region", "period", "gear"])
    columns = {key: np.repeat(values, len(fishery.gears)) for key, values in by_period.items()}
    columns |= {key: values.ravel() for key, values in (by_cell | {"added": added, "index": held}).items()}
    return pd.DataFrame(columns, cells).reset_index()


def _across_regions(settings: Settings, fisheries: list[Fishery], outcome: Outcome) -> None:
    results = outcome.results
    indices = np.array([results[f"index.{fishery.name}"].value for fishery in fisheries])
    results["highest_index"] = Result(float(indices.max()), "1", "The highest index of any region")
    if (limit := settings.required("highest_index")) is not None:
        outcome.limit = Limit("highest_index", limit, "The study's limit")
    if len(fisheries) == 1:
        return
    per_period = indices / [len(fishery.periods) for fishery in fisheries]
    deployed = [fishery.deployed.mean() for fishery in fisheries if fishery.deployed is not None]
    weighted = len(deployed) == len(fisheries) and sum(deployed) > 0
    mean = float(np.average(per_period, weights=deployed if weighted else None))
    results["mean_index"] = Result(mean, "1", "Index per period, averaged over the regions")
    results["summed_index_as_published"] = Result(
        float(per_period.sum()), "1", "The same, summed over the regions as published"
    )
    outcome.assumptions.append(
        "The regions are averaged "
        f"{'by the gear that each sets' if weighted else 'equally, since not all give `deployed`'}. Brown (2021, eq. "
        "5.7) adds them, which grows with every region listed. Regions with different numbers of periods compare by "
        "what a period adds, not by their index."
    )
    if any(fishery.removal.stated.any() for fishery in fisheries):
        outcome.warnings.append(
            "With removal, the index per period is no yearly average; read each region's own index."
        )


def _sample(settings: Settings, fishery: Fishery, inputs: Inputs, outcome: Outcome) -> tuple[Array, Array]:
    """Samples of the index today, and in each year ahead."""
    name, results, projection = fishery.name, outcome.results, settings.projection
    removal = (
        as_input(projection.removal, "projection.removal", 1, inputs, outcome.notes)
        if projection.removal
        else fishery.removal
    )
    count = settings.samples if removal.distribution else 1
    held, added = (np.full(count, results[f"{key}.{name}"].value) for key in ("index", "yearly_index"))

    def sampled(values: np.ndarray, label: str) -> Result:
        if len(values) == 1:
            return Result(float(values[0]), "1", label)
        low, high = np.quantile(values, [0.025, 0.975])
        error = float(values.std() / np.sqrt(len(values)))
        return Result(float(values.mean()), "1", label, (float(low), float(high)), error, interval_of="outcomes")

    if is_uncertain(fishery, settings.sampling):
        held, added = sample_stock(fishery, settings.sampling, settings.samples, inputs)
        results[f"sampled_index.{name}"] = sampled(held, f"Index with sampled inputs: {name}")
        results[f"sampled_sd.{name}"] = Result(float(held.std()), "1", f"Its standard deviation: {name}")
        outcome.assumptions.append(
            "The point values take each distribution at the mean that the study states. In sampling, a gear's loss "
            f"is drawn {'once for all years' if settings.sampling.loss == 'shared' else 'anew each year'}, and the "
            "removal anew each year."
        )
    ahead = project(held[:_MAX_PROJECTED], added[:_MAX_PROJECTED], removal, settings.horizon, inputs)
    results[f"projected_index.{name}"] = sampled(ahead[-1], f"Index {settings.horizon} years on: {name}")
    return held, ahead


def _yearly_cases(fishery: Fishery) -> YearlyCases | None:
    if (counts := fishery.yearly_cases) is None:
        return None
    return YearlyCases(counts.index.to_numpy(int), counts.to_numpy(float), count_rate(counts))


def _add_case_rate(region: str, cases: YearlyCases, outcome: Outcome) -> None:
    rate = cases.rate
    outcome.results[f"case_rate.{region}"] = Result(
        rate.value, "1/yr", f"Recorded entanglements: {region}", rate.interval
    )
    if rate.test and rate.dispersion:
        outcome.warnings.append(
            f"The yearly cases of {region} scatter more than a Poisson count would (p = {rate.test.p_value:.2g}). A "
            "negative binomial is used and the rate's interval is widened; a trend in the counts would have the same "
            "effect."
        )


def _density(wanted: Density, fisheries: list[Fishery], inputs: Inputs, outcome: Outcome) -> None:
    by_name = {fishery.name: fishery for fishery in fisheries}
    if wanted.region and wanted.region not in by_name:
        raise InputError(f"is not a region. {suggest(wanted.region, by_name)}", setting="density.region")
    fishery = by_name[wanted.region or fisheries[0].name]
    if wanted.gear not in fishery.gears:
        raise InputError(
            f"is not a gear of {fishery.name}. {suggest(wanted.gear, fishery.gears)}", setting="density.gear"
        )
    gear = fishery.gears.index(wanted.gear)
    loss = fishery.loss[gear].distribution or constant(fishery.loss[gear].stated[-1])
    usage = resolve(wanted.usage, "density.usage", inputs).noted_in(outcome)
    factor = float(
        lost_gear.gear_index(fishery.presence.stated[-1], fishery.overlap.stated[-1], 1, 1, fishery.weight[-1, gear])
    )
    mean = factor * loss.mean * usage.mean
    if (loss.discrete and usage.discrete) or not mean:
        raise InputError(
            "needs a continuous distribution of the usage or the loss, and an index above zero", setting="density"
        )
    sd = float(np.sqrt((factor * np.hypot(loss.mean, loss.sd) * np.hypot(usage.mean, usage.sd)) ** 2 - mean**2))
    passing = float(lost_gear.product_law(factor, loss, usage, wanted.threshold or mean)[1])
    outcome.results |= {
        "density_mean": Result(mean, "1", f"Mean of one year's index of {wanted.gear}, by its density"),
        "density_sd": Result(sd, "1", "Standard deviation of that index"),
        "density_exceedance": Result(
            passing, "1", f"Chance that it passes {'the threshold' if wanted.threshold else 'its mean'}"
        ),
    }
    if inputs.detailed:
        at = np.linspace(0, mean + 4.5 * sd, 91)[1:]
        density, exceedance = lost_gear.product_law(factor, loss, usage, at)
        outcome.tables["density"] = pd.DataFrame({"index": at, "density": density, "exceedance": exceedance})
        if not loss.discrete and not usage.discrete:
            across, up = (np.linspace(item.ppf(1e-4), item.ppf(0.999), 50) for item in (loss, usage))
            outcome.keep(JointDensity(across, up, np.outer(usage.pdf(up), loss.pdf(across))))
