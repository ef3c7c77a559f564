"""Bridges on their links, and what each state of either costs."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from searoom.arrays import Array, Flags
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.models import consequences
from searoom.models.roads.links import LinkRule
from searoom.models.seismic import hazus
from searoom.subjects.bridges import hazus_damage
from searoom.subjects.seismic import quantities
from searoom.subjects.seismic.columns import LINKS
from searoom.subjects.seismic.network_settings import NetworkKeys
from searoom.subjects.seismic.official import OfficialCurves
from searoom.subjects.seismic.portfolio import Portfolio, read_portfolio
from searoom.subjects.seismic.rerouting import Rerouting
from searoom.subjects.seismic.road_graph import named_links

_COLUMNS = ["daily_traffic", "detour_length", "truck_share", "speed", "length"]


@dataclass(frozen=True)
class Disruption:
    """By (link, damaged state): the shares of its traffic and of its speed that it keeps, and for how many days."""

    open_share: Array
    speed_share: Array
    days: Array
    # The links whose states here are those of their one Hazus bridge. Their traffic is among its quantities.
    by_bridge: Flags


@dataclass(frozen=True)
class Network:
    bridges: Portfolio
    # The links that have bridges: `link`, and those of _COLUMNS, in km, hours and days.
    links: pd.DataFrame
    link_of: Any
    # Quantities by (bridge, state) and by (link, state). With `rerouting`, the links' are zero.
    bridge_quantities: Array
    link_quantities: Array
    rerouting: Rerouting | None
    notes: Notes
    # By (bridge, damaged state).
    repair_ratios: Array
    disruption: Disruption

    @property
    def decides_its_link(self) -> Any:
        """For each bridge, whether its link's state follows from its own state alone."""
        return (np.bincount(self.link_of)[self.link_of] == 1) & (not self.bridges.rule.expected_index)

    @property
    def lacks_traffic(self) -> Any:
        """For each link, whether the cost to its traffic is not assessed."""
        return self.links[["daily_traffic", "detour_length"]].isna().any(axis=1).to_numpy() & (self.rerouting is None)

    @property
    def not_assessed(self) -> dict[str, str]:
        """Each metric that no link has the data for, and why."""
        if self.lacks_traffic.all():
            metrics = ("extra_time", "extra_distance", "running_cost", "time_cost")
            return dict.fromkeys(metrics, "No link has both a traffic and a detour that can be used.")
        if self.rerouting and self.rerouting.links["length"].isna().all():
            reason = "The links have no lengths in a known unit. Give the source's `length_unit`."
            return dict.fromkeys(("extra_distance", "running_cost"), reason)
        return {}

    @property
    def members(self) -> list[Any]:
        """Each link's bridges."""
        return np.split(np.argsort(self.link_of, kind="stable"), np.cumsum(np.bincount(self.link_of))[:-1])


def state_shares(open_share: list[float], speed_share: list[float]) -> Array:
    """Rows of capacity and of speed, from intact to closed."""
    return np.array([[1, *open_share], [1, *speed_share]])


def read_network(settings: NetworkKeys, inputs: Inputs) -> Network:
    return inputs.latest("network", settings.physical_key(), lambda: _read(settings, inputs))


def _read(settings: NetworkKeys, inputs: Inputs) -> Network:
    notes = Notes()
    bridges = read_portfolio(settings.bridges, settings, settings.horizon, inputs, notes)
    bridges.require(["width", "length"], "repairs are priced by deck area")
    own, ratios = np.zeros((len(bridges), 5, quantities.COUNT)), _repair_ratios(settings, bridges, notes)
    area = (bridges["width"] * bridges["length"])[:, None]
    own[:, 1:, quantities.REBUILT_AREA] = consequences.repair_share(ratios, 1, area)
    own[:, 4, quantities.COLLAPSES] = 1
    links, link_of = _links(settings, bridges, inputs, notes)
    on_curves = settings.hazard is not None and inputs.analysis(settings.hazard).find(OfficialCurves) is not None
    rerouted = settings.routing == "equilibrium" and not on_curves
    lacking = links[["daily_traffic", "detour_length"]].isna().any(axis=1)
    if lacking.any() and settings.routing != "equilibrium":
        notes.warnings.append(
            f"{lacking.sum():,} of the {len(links):,} links, such as '{links['link'][lacking.idxmax()]}', lack a "
            "traffic or a detour. The cost to their traffic is not assessed, so the loss is understated."
        )
    if on_curves:
        links, link_of = _each_alone(settings, bridges, links, link_of, notes), np.arange(len(bridges))
        bridges = replace(bridges, rule=replace(bridges.rule, expected_index=False))
    disruption = _disruption(settings, bridges, link_of, rerouted, notes)
    if rerouted:
        shares = state_shares(settings.damage.open_share, settings.damage.speed_share)
        rerouting = _rerouting(settings, links, np.vstack([shares, [0, *disruption.days[0]]]), inputs, notes)
        carried = np.zeros((len(links), 5, quantities.COUNT))
        return Network(bridges, links, link_of, own, carried, rerouting, notes, ratios, disruption)
    notes.unused.append("equilibrium")
    if links["speed"].notna().all():
        notes.unused.append("link_speed")
    links["speed"] = links["speed"].fillna(settings.link_speed)
    carried, alone = _detoured(links, disruption), disruption.by_bridge[link_of]
    own[alone] += carried[link_of[alone]]
    carried[disruption.by_bridge] = 0
    notes.assumptions.append("Every detour stays open and free of congestion, and traffic does not grow.")
    return Network(bridges, links, link_of, own, carried, None, notes, ratios, disruption)


def _repair_ratios(settings: NetworkKeys, bridges: Portfolio, notes: Notes) -> Array:
    frame = bridges.frame
    classed = frame["hazus_class"].notna().to_numpy() & settings.hazus_gives("damage.repair_ratio")
    spans = frame["spans"].fillna(1)
    if settings.count_approach_spans and "approach_spans" in frame:
        spans = spans + frame["approach_spans"].fillna(0)
    if classed.any():
        notes.assumptions.append(hazus_damage.REPAIR)
    else:
        notes.unused.append("count_approach_spans")
    if classed.all():
        notes.unused.append("damage.repair_ratio")
    return np.where(classed[:, None], hazus.repair_ratios(spans.clip(lower=1)), settings.damage.repair_ratio)


def _disruption(settings: NetworkKeys, bridges: Portfolio, link_of: Any, rerouted: bool, notes: Notes) -> Disruption:
    damage = settings.damage
    classed = np.bincount(link_of, bridges.frame["hazus_class"].isna()) == 0
    classed &= settings.hazus_gives("damage.downtime") and (classed.all() or not rerouted)
    usual_rule = not rerouted and bridges.rule == LinkRule()
    alone = classed & (np.bincount(link_of) == 1)
    alone &= usual_rule and settings.hazus_gives("damage.open_share", "damage.speed_share")
    if alone.any():
        notes.assumptions.append(f"{hazus_damage.RESTORATION} {hazus_damage.CLOSURE}")
    if (classed & ~alone).any():
        notes.assumptions.append(
            "A link whose bridges all have Hazus classes is restricted for the means of Hazus's restoration curves: "
            "0.6, 2.5 and 75 days when its damage is slight, moderate and major, and 230 days when it is closed."
        )
    if classed.all():
        notes.unused.append("damage.downtime")
    if alone.all():
        notes.unused.extend(["damage.open_share", "damage.speed_share"])
    return Disruption(
        np.where(alone[:, None], 0.0, damage.open_share),
        np.where(alone[:, None], 1.0, damage.speed_share),
        np.where(classed[:, None], hazus.RESTORATION_DAYS, damage.downtime),
        alone,
    )


def _detoured(links: pd.DataFrame, disruption: Disruption) -> Array:
    """The quantities of traffic by (link, state), with fixed detours."""
    traffic, detour, trucks, speed, length = (links[column].to_numpy(float)[:, None] for column in _COLUMNS)
    traffic, detour = np.where(np.isnan(traffic + detour), 0, traffic), np.nan_to_num(detour)
    flow = traffic, disruption.days, disruption.open_share, detour
    time = consequences.extra_time(*flow, np.inf, length, speed, speed * disruption.speed_share)
    return np.pad(quantities.of_traffic(consequences.extra_distance(*flow), time, trucks), ((0, 0), (1, 0), (0, 0)))


def _each_alone(
    settings: NetworkKeys, bridges: Portfolio, links: pd.DataFrame, link_of: Any, notes: Notes
) -> pd.DataFrame:
    """A link for each bridge, since hazard curves say nothing of joint damage. Traffic that needs that is left out."""
    shared, links = np.bincount(link_of)[link_of] > 1, links.iloc[link_of].reset_index(drop=True)
    links.loc[shared, "link"] = (links["link"] + " at " + bridges.frame["name"])[shared]
    needs_events = settings.routing == "equilibrium" or bridges.rule.expected_index
    if (joint := shared | needs_events).any():
        links.loc[joint, ["daily_traffic", "detour_length"]] = np.nan
        cause = "rerouting and the expected index need" if needs_events else "a link with several bridges needs"
        notes.warnings.append(
            f"The cost to traffic is not assessed for {joint.sum():,} of the {len(joint):,} bridges, so the loss is "
            f"understated. Official hazard curves hold no earthquakes, which {cause}. For that cost, use a hazard "
            "analysis of earthquake sources."
        )
    return links


def _links(settings: NetworkKeys, bridges: Portfolio, inputs: Inputs, notes: Notes) -> tuple[pd.DataFrame, Any]:
    """A bridge that names no link is one by itself. What the table of links lacks comes from the link's bridges."""
    frame = bridges.frame
    alone = frame["link"].isna()
    link_of, _ = pd.factorize(pd.MultiIndex.from_arrays([frame["link"].fillna(frame["name"]), alone]))
    grouped = frame.assign(
        link=frame["link"].fillna(frame["name"]), alone=alone, length=frame["length"] / 1000
    ).groupby(link_of)
    links = grouped.agg(
        {
            "link": "first",
            "alone": "first",
            "daily_traffic": "max",
            "detour_length": "max",
            "truck_share": "mean",
            "speed": "mean",
            "length": "sum",
        }
    )
    measured = pd.Series(False, links.index)
    if settings.roads:
        if alone.all():
            raise InputError(
                "no bridge names a `link`. For an inventory, give them in `bridge_details`", setting="roads"
            )
        table = inputs.kind(settings.roads) == "table"
        given = inputs.table(settings.roads, LINKS).frame if table else named_links(inputs.dataset(settings.roads))
        given = given.drop_duplicates("link").set_index("link")
        if len(strangers := links["link"][~links["alone"] & ~links["link"].isin(given.index)]):
            hint = suggest(strangers.iloc[0], given.index[:2000].tolist())
            raise InputError(
                f"a bridge is on the link '{strangers.iloc[0]}', which is not listed. {hint}"[:400], setting="roads"
            )
        given = given[_COLUMNS].reindex(links["link"].mask(links["alone"])).set_axis(links.index)
        measured = given["length"].notna()
        links[_COLUMNS] = given.fillna(links[_COLUMNS])
    if not measured.all() and settings.routing != "equilibrium":
        notes.assumptions.append("Where a link has no length, traffic is slowed only over the length of its bridges.")
    return links, link_of


def _rerouting(settings: NetworkKeys, links: pd.DataFrame, states: Array, inputs: Inputs, notes: Notes) -> Rerouting:
    if not settings.roads or inputs.kind(settings.roads) != "roads":
        raise InputError("equilibrium traffic needs a source of kind `roads`", setting="roads")
    if links["alone"].any():
        raise InputError(
            f"equilibrium traffic needs every bridge's `link`, but '{links['link'][links['alone'].idxmax()]}' has none",
            setting="bridges",
        )
    rerouting = Rerouting(inputs.dataset(settings.roads), links["link"].tolist(), states, settings.equilibrium)
    notes.unused.extend(["link_speed", "costs.detour_speed"])
    notes.assumptions.append("The same trips are made after an earthquake as before, and each takes its quickest path.")
    if rerouting.links["length"].isna().any():
        notes.warnings.append(
            "Some links have no length in a known unit, so the extra distance on them, and its cost, is not assessed."
        )
    return rerouting


def year_nodes(first: int, last: int, count: int) -> Array:
    return np.unique(np.linspace(first, last, count).round())


def every_year(nodes: Array, values: Array) -> Array:
    """Values at the nodes, along the first axis, filled in for each year between by monotone cubics."""
    years = np.arange(nodes[0], nodes[-1] + 1)
    if len(years) == len(nodes):
        return values
    # Imported late: it takes half a second, and a network that does not age never needs it.
    from scipy.interpolate import PchipInterpolator

    return PchipInterpolator(nodes, values)(years)
