"""The earthquakes that a network meets: sampled from a hazard analysis, or given as fields. Curves have none."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from searoom.arrays import Array, Integers
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.models.fragility import exceedance
from searoom.models.seismic import given_curves
from searoom.models.seismic.fields import Events, Shaker, credited, sample_events
from searoom.models.seismic.hazard import HazardModel, Sites
from searoom.subjects.seismic import shaking
from searoom.subjects.seismic.columns import FIELDS
from searoom.subjects.seismic.coverage import Coverage, counted
from searoom.subjects.seismic.network_settings import GivenFields, NetworkKeys
from searoom.subjects.seismic.official import OfficialCurves
from searoom.subjects.seismic.portfolio import Portfolio, places
from searoom.subjects.seismic.products import HazardCurves

# Draws are made in blocks, each with a random stream of its own, so that any job can make any of them.
BLOCK = 250


@dataclass
class Earthquakes:
    """Each draw has a yearly rate, and the position of its source among `sources`."""

    sources: list[str]
    source: Any
    rate: Array
    inputs: Inputs
    stream: str
    notes: Notes
    # For a hazard analysis.
    model: HazardModel | None = None
    sites: Any = None
    events: Events | None = None
    # The bridges that no source reaches.
    unreached: Integers = field(default_factory=lambda: np.zeros(0, int))
    # For official curves, which have no draws: their levels, and the rates by (bridge, level).
    levels: Any = None
    curves: Any = None
    # For given fields: ln(intensity) by (bridge, field), and each field's rate and source. A field is drawn many times.
    given: Any = None
    given_rate: Any = None
    given_source: Any = None

    @property
    def blocks(self) -> int:
        return -(-len(self.rate) // BLOCK)

    @cached_property
    def _shaker(self) -> Shaker:
        assert self.model is not None
        return Shaker(self.model, self.sites)

    def block(self, number: int) -> tuple[slice, Any, Any]:
        """Its draws; and by (bridge, draw), ln(intensity) and the standard normal score of the bridge's weakness."""
        draws, rng = slice(number * BLOCK, (number + 1) * BLOCK), self.inputs.rng(f"{self.stream} {number}")
        if self.events is None:
            repeats = len(self.rate) // len(self.given_rate)
            fields = self.given[:, np.arange(len(self.rate))[draws] // repeats]
        else:
            fields = self._shaker.fields(self.events[draws], rng)
        return draws, fields, rng.standard_normal(fields.shape, np.float32)


def read_earthquakes(
    settings: NetworkKeys, bridges: Portfolio, count: int, inputs: Inputs, stream: str = "fields"
) -> Earthquakes:
    if settings.fields:
        return _given(settings.fields, bridges, count, inputs, stream)
    hazard, notes = inputs.analysis(str(settings.hazard)), Notes()
    curves = hazard.read(HazardCurves)
    bridges.check_intensity(curves.intensity, "hazard")
    vs30 = bridges.frame["vs30"].fillna(curves.default_vs30).to_numpy()
    sites = Sites(places(bridges), vs30 if np.ptp(vs30) else vs30[0])
    names, positions = bridges["name"].tolist(), bridges.frame[["lon", "lat"]].to_numpy(float)
    if official := hazard.find(OfficialCurves):
        rates = official.rates[official.assign(names, positions, bridges["vs30"], "hazard", notes).rows]
        _note_curves(official, rates, bridges, notes)
        none = np.zeros(0, np.intp), np.zeros(0)
        return Earthquakes([], *none, inputs, stream, notes, levels=official.levels, curves=rates)
    unreached = _unreached(hazard.read(Coverage), hazard.read(HazardModel), names, positions, vs30, notes)
    model = hazard.read(HazardModel).around(sites.places)
    events = sample_events(model, sites, count, float(np.median(bridges.medians()[:, 2])), inputs.rng(stream))
    notes.assumptions.append(shaking.describe_correlation(model))
    if bridges.frame["vs30"].isna().any():
        notes.assumptions.append(f"Bridges without a Vs30 of their own have the hazard's, {curves.default_vs30:g} m/s.")
    if hazard.base_results:
        notes.assumptions.append("The hazard's uncertain settings enter at their central values.")
    used = [model.sources[number] for number in np.unique(events.source)]
    shaking.note_scope(model.motion, shaking.crustal_magnitudes(used), vs30, notes)
    sources, source = credited(model, events, inputs.rng(f"{stream} sections"))
    rates = _exactly_summable(events.rate)
    return Earthquakes(sources, source, rates, inputs, stream, notes, model, sites, events, unreached)


def _unreached(
    coverage: Coverage, model: HazardModel, names: list[str], positions: Array, vs30: Array, notes: Notes
) -> Integers:
    """An inventory may run past the study's own sources, and those bridges are set aside. NSHM23 refuses them."""
    checked = coverage.covers(model, positions) | bool(coverage.western)
    rows = np.flatnonzero(checked | ~checked.any())
    coverage.check(model, [names[row] for row in rows], positions[rows], vs30[rows], "hazard", notes)
    if len(unreached := np.flatnonzero(~checked)):
        notes.warnings.append(
            f"No modelled source lies within {model.max_distance:g} km of {len(unreached):,} of the bridges, such as "
            f"'{names[unreached[0]]}'. Their risk is not assessed, and the totals leave it out. Use official curves."
        )
    return unreached


def _note_curves(official: OfficialCurves, rates: Array, bridges: Portfolio, notes: Notes) -> None:
    notes.assumptions.append(
        f"Each bridge takes the nearest official hazard curve ({'; '.join(official.models[:5])}). Curves hold no "
        "earthquakes, so joint damage, the loss in one earthquake and the shares of sources are not assessed."
    )
    notes.unused.extend(["samples", "return_periods"])
    (first, last), medians, rows = given_curves.spans(rates), bridges.medians(), np.arange(len(rates))
    dispersion = bridges["dispersion"][:, None]
    at_start, at_end = (exceedance(official.levels[end], medians, dispersion) for end in (first, last))
    # The rate of passing the median of collapse is near enough to that of collapse.
    collapses = rates[rows, np.clip(np.searchsorted(official.levels, medians[:, 3]), first, last)]
    if (short := (at_start[:, 0] > 0.01) | (rates[rows, last] * (1 - at_end[:, 3]) > 0.1 * collapses)).any():
        notes.warnings.append(
            f"The hazard curve does not span all the shaking that does damage at "
            f"{counted(bridges['name'].tolist(), short)}. It is not extended, so the risk there is understated. "
            "Give curves with a wider range of levels."
        )


def _exactly_summable(rates: Array) -> Array:
    """Whole multiples of one power of two, so that any sum of them is exact, in whatever order jobs make it."""
    quantum = 2.0 ** (np.ceil(np.log2(rates.sum() or 1)) - 52)
    return np.round(rates / quantum) * quantum


def _given(fields: GivenFields, bridges: Portfolio, count: int, inputs: Inputs, stream: str) -> Earthquakes:
    bridges.check_intensity(fields.intensity, "fields.intensity")
    table, notes = inputs.table(fields.table, FIELDS), Notes()
    rows = table.frame
    if (repeated := rows.duplicated(["scenario", "bridge"])).any():
        raise table.error("this bridge is listed twice in one scenario", int(repeated.idxmax()), "bridge")
    if (differs := rows["rate"] != rows.groupby("scenario")["rate"].transform("first")).any():
        raise table.error("a scenario must have the same rate in each of its rows", int(differs.idxmax()), "rate")
    scenarios = rows.drop_duplicates("scenario")
    shaken = rows.pivot(index="bridge", columns="scenario", values="intensity").reindex(
        bridges["bridge"], columns=scenarios["scenario"]
    )
    if len(gaps := np.argwhere(shaken.isna().to_numpy())):
        raise table.error(
            f"the scenario '{shaken.columns[gaps[0, 1]]}' has no row for the bridge '{shaken.index[gaps[0, 0]]}'. "
            "Write 0 for no shaking"
        )
    source, names = pd.factorize(scenarios["source"].fillna(scenarios["scenario"]))
    repeats, rate = -(-count // len(scenarios)), scenarios["rate"].to_numpy()
    with np.errstate(divide="ignore"):
        given = np.log(shaken.to_numpy())
    drawn = _exactly_summable(np.repeat(rate / repeats, repeats))
    return Earthquakes(
        list(names),
        np.repeat(source, repeats),
        drawn,
        inputs,
        stream,
        notes,
        given=given,
        given_rate=rate,
        given_source=source,
    )
