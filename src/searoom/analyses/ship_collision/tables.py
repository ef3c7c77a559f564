"""The tables and curves of ship-collision."""

from typing import Any

import numpy as np
import pandas as pd

from searoom.analyses.ship_collision.details import Downtime, WorkedPair, WorkedStream
from searoom.analyses.ship_collision.frequency import ENCOUNTERS
from searoom.analyses.ship_collision.losses import PARTS, Collisions
from searoom.analyses.ship_collision.settings import Settings, Utility
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.layers import point_layer
from searoom.evaluation.outcome import Outcome
from searoom.geo.gate import Gate
from searoom.models.utility import certain_share, utility
from searoom.stats.sensitivity import explained_share

# Dong's intervals of loss, as shares of the worst.
_INTERVALS = np.array([0, 1, 2, 4, 6, 8]) / 12


def positions(settings: Settings) -> dict[str, tuple[float, float] | None]:
    def middle(*names: Any) -> tuple[float, float] | None:
        gates = [Gate.along(settings.gates[name].corners) for name in names if name]
        if not gates:
            return None
        lon, lat = np.array([gate.position(gate.length / 2) for gate in gates]).T
        return float((np.unwrap(lon, period=360).mean() + 180) % 360 - 180), float(lat.mean())

    reaches = {name: site.position or middle(site.gate) for name, site in settings.reaches.items()}
    return reaches | {name: site.position or middle(*site.gates or ()) for name, site in settings.crossings.items()}


def add_frequency(
    settings: Settings, pairs: pd.DataFrame, streams: pd.DataFrame, inputs: Inputs, outcome: Outcome
) -> None:
    names = np.sort(pairs[["ships_1", "ships_2"]].to_numpy(str), axis=1)
    table = pairs.assign(first=names[:, 0], second=names[:, 1], encounter=pairs["encounter"].map(ENCOUNTERS))
    table = table.groupby(["site", "encounter", "first", "second"], sort=False)[["candidates", "frequency"]].sum()
    outcome.tables["pairs"] = (
        table.add_suffix("_per_yr").sort_values("frequency_per_yr", ascending=False, kind="stable").reset_index()
    )
    means = {
        "speed": "speed_m_s",
        "length": "length_m",
        "breadth": "breadth_m",
        "offset": "lane_centre_m",
        "spread": "lane_sd_m",
    }
    keys = [streams[name] for name in ("site", "route", "stream")]
    sums = (
        streams[list(means)]
        .mul(streams["transits"], axis=0)
        .assign(transits=streams["transits"])
        .groupby(keys, sort=False)
        .sum(min_count=1)
    )
    described = sums[list(means)].div(sums["transits"], axis=0).rename(columns=means).dropna(axis=1, how="all")
    described.insert(0, "transits_per_yr", sums["transits"])
    outcome.tables["streams"] = described.reset_index().drop(columns="route")
    places = positions(settings)
    sites = pd.DataFrame(
        [(name, *(place or (np.nan, np.nan))) for name, place in places.items()], columns=["site", "lon_deg", "lat_deg"]
    )
    sites["frequency_per_yr"] = sites["site"].map(pairs.groupby("site")["frequency"].sum()).fillna(0.0)
    outcome.tables["sites"] = sites
    if len(placed := sites.dropna()):
        outcome.layers["sites"] = point_layer(placed, keep_coordinates=True)
    if len(pairs):
        outcome.keep(_worked(pairs.loc[pairs["frequency"].idxmax()]))
    if "lanes" in inputs.fitted.working:
        outcome.working |= {"lanes": inputs.fitted.working["lanes"], "gate_streams": inputs.fitted.working["streams"]}


def _worked(pair: pd.Series) -> WorkedPair:
    def numbers(*names: str) -> list[float]:
        return [float(pair.get(name, np.nan)) for name in names]

    measures = ("transits", "speed", "length", "breadth", "offset", "spread")
    first, second = (WorkedStream(pair[f"ships_{n}"], *numbers(*(f"{name}_{n}" for name in measures))) for n in (1, 2))
    steps = numbers("candidates", "causation", "reduction", "frequency", "meetings", "overlap", "angle", "danger_time")
    return WorkedPair(pair["site"], pair["encounter"], first, second, *steps)


def _exceedance(losses: np.ndarray, chances: np.ndarray) -> pd.DataFrame:
    order = np.argsort(-losses, kind="stable")
    # The last few samples say little, and a year without loss has no place on a log scale.
    ranks = np.unique(np.geomspace(10, max((losses > 0).sum(), 10), 400).astype(int) - 1)
    ranks = ranks[ranks < (losses > 0).sum()][::-1]
    return pd.DataFrame({"loss_USD": losses[order][ranks], "chance": np.minimum(np.cumsum(chances[order])[ranks], 1.0)})


def add_losses(
    settings: Settings, collisions: Collisions, rate: float, years: tuple[np.ndarray, np.ndarray], outcome: Outcome
) -> None:
    total, states = collisions.total, settings.damage.states
    counts = np.bincount(collisions.state, minlength=len(states))
    outcome.tables["damage_states"] = pd.DataFrame(
        {
            "state": np.arange(len(states)) + 1,
            "from_area_m2": [state.from_area for state in states],
            "probability": counts / len(total),
            "mean_downtime_d": pd.Series(collisions.downtime)
            .groupby(collisions.state)
            .mean()
            .reindex(range(len(states))),
        }
    )
    rows = [(PARTS[part], costs.mean(), costs.std(), rate * costs.mean()) for part, costs in collisions.costs.items()]
    rows.append(("Total", total.mean(), total.std(), rate * total.mean()))
    outcome.tables["losses"] = pd.DataFrame(rows, columns=["part", "mean_USD", "sd_USD", "expected_USD_per_yr"])
    outcome.tables["collision_loss_exceedance"] = _exceedance(total, np.full(len(total), 1 / len(total)))
    outcome.tables["yearly_loss_exceedance"] = _exceedance(*years)
    outcome.keep(Downtime(*np.histogram(collisions.downtime, 56, (0, collisions.downtime.max() or 1), density=True)))
    shares = {label: explained_share(scores, total) for label, scores in collisions.scores.items() if total.std() > 0}
    ranked = pd.Series(shares, dtype=float).sort_values(ascending=False, kind="stable")
    outcome.tables["drivers"] = pd.DataFrame({"input": ranked.index, "variance_percent": 100 * ranked.to_numpy()})


def interval_table(loss: np.ndarray, chances: np.ndarray, worst: float, attitudes: dict[str, float]) -> pd.DataFrame:
    """Each interval's chance, and the mean loss and utilities given that the loss lies in it."""
    share = np.minimum(loss / worst, 1)
    interval = np.searchsorted(_INTERVALS, share, "right") - 1
    chance = np.bincount(interval, chances, len(_INTERVALS))
    values = {"mean_USD": loss} | {
        f"utility ({name})": utility(share, attitude) for name, attitude in attitudes.items()
    }
    means = {
        name: np.bincount(interval, chances * each, len(_INTERVALS)) / np.where(chance > 0, chance, np.nan)
        for name, each in values.items()
    }
    return pd.DataFrame({"from_USD": _INTERVALS * worst, "probability": chance} | means)


def add_utility(rules: Utility, loss: np.ndarray, chances: np.ndarray, outcome: Outcome) -> None:
    outcome.tables["loss_intervals"] = interval_table(loss, chances, rules.worst_loss, rules.attitudes)
    reach, share = max(5.0, *map(abs, rules.attitudes.values())), np.minimum(loss / rules.worst_loss, 1)
    attitudes = np.linspace(-reach, reach, 21)
    expected = [float(np.sum(chances * utility(share, attitude))) for attitude in attitudes]
    sure = [rules.worst_loss * float(certain_share(*pair)) for pair in zip(expected, attitudes, strict=True)]
    outcome.tables["attitudes"] = pd.DataFrame(
        {"attitude": attitudes, "expected_utility": expected, "certainty_equivalent_USD": sure}
    )
