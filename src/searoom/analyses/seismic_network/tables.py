"""The tables and layers: the loss by bridge, link, source and year."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from searoom import units
from searoom.analyses.seismic_network.expectation import Expectation
from searoom.analyses.seismic_network.part import drawn_years
from searoom.analyses.seismic_network.settings import Settings
from searoom.arrays import Array
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.layers import point_layer
from searoom.models.roads.links import DAMAGE_INDEX, LINK_STATES
from searoom.subjects.bridges.damage_settings import STATES
from searoom.subjects.bridges.road_costs import METRICS
from searoom.subjects.seismic import quantities
from searoom.subjects.seismic.network import Network
from searoom.subjects.seismic.rerouting import Rerouting
from searoom.subjects.seismic.road_graph import link_lines, named_links


def by_bridge_and_link(network: Network, expected: Expectation, price: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Year 0 by bridge and by link. A link's cost to traffic is shared by its bridges' expected squared indices."""
    frame, link_of = network.bridges.frame, network.link_of
    bridge_rates, link_rates = expected.bridge_rates[0], expected.link_rates[0]
    of_bridges = np.einsum("bs,bsq->bq", bridge_rates, network.bridge_quantities)
    own = price(of_bridges * ~quantities.OF_TRAFFIC)["loss"]
    carried = price(np.einsum("ls,lsq->lq", link_rates, network.link_quantities))["loss"]
    carried = carried + np.bincount(link_of, price(of_bridges * quantities.OF_TRAFFIC)["loss"])
    if rerouting := network.rerouting:
        # Links interact, so this is only a guide: by flow, by what is lost of it, and for how long.
        flow = np.bincount(rerouting.carrier + 1, rerouting.intact.flows, len(carried) + 1)[1:]
        weight = flow * (link_rates @ ((1 - rerouting.states[0] * rerouting.states[1]) * rerouting.states[2]))
        carried = (price(expected.yearly[0])["loss"] - own.sum()) * weight / (weight.sum() or 1)
    blame = bridge_rates @ DAMAGE_INDEX**2 + 1e-300
    shared = carried[link_of] * blame / np.bincount(link_of, blame)[link_of]
    bridges = pd.DataFrame(
        {"bridge": frame["bridge"], "name": frame["name"], "link": network.links["link"].to_numpy()[link_of]}
        | {
            "lon_deg": frame["lon"],
            "lat_deg": frame["lat"],
            "hazus_class": frame["hazus_class"],
            "age_yr": frame["age"],
        }
        | {f"median_{state}_g": frame[f"median_{state}"] for state in STATES}
        | {"beta": frame["dispersion"], "damage_frequency_per_yr": bridge_rates[:, 1:].sum(axis=1)}
        | {"collapse_frequency_per_yr": bridge_rates[:, 4], "own_loss_USD_per_yr": own}
        | {"traffic_loss_USD_per_yr": shared, "loss_USD_per_yr": own + shared}
        | {flag: frame[flag] for flag in ("screening_only", "approach_not_assessed")}
    )
    links = pd.DataFrame(
        {"link": network.links["link"], "bridges": np.bincount(link_of)}
        | {"traffic_per_d": network.links["daily_traffic"], "detour_km": network.links["detour_length"]}
        | {f"{state}_per_yr": link_rates[:, index] for index, state in enumerate(LINK_STATES) if index}
        | {"traffic_loss_USD_per_yr": carried, "loss_USD_per_yr": carried + np.bincount(link_of, own)}
    )
    return bridges, links


def by_year(settings: Settings, yearly: dict[str, Any], spread: Array) -> pd.DataFrame:
    """`spread` is the standard deviation of one year's loss, in the drawn years."""
    years = np.arange(settings.horizon + 1)
    metrics = {units.column_name(name, f"{unit}/yr"): yearly[name] for name, (unit, _) in METRICS.items()}
    return pd.DataFrame({"years_ahead": years} | metrics).assign(
        loss_sd_USD=np.interp(years, drawn_years(settings), spread)
    )


def exceedance(ranked: Array, exceeded: Array) -> pd.DataFrame:
    """From the draws' losses, greatest first, and the running sum of their rates."""
    positive = ranked[ranked > 0]
    levels = np.geomspace(max(positive[-1], positive[0] / 1e4), positive[0], 80) if len(positive) else np.zeros(0)
    passed = np.append(0, exceeded)[np.searchsorted(-ranked, -levels, "right")]
    return pd.DataFrame({"loss_USD": levels, "rate_per_yr": passed, "annual_probability": -np.expm1(-passed)})


def by_source(names: list[str], losses: Array, total: float) -> pd.DataFrame:
    shares = losses / (losses.sum() or 1)
    return pd.DataFrame({"source": names, "loss_USD_per_yr": shares * total, "share": shares})[shares != 0]


def intact_flows(rerouting: Rerouting) -> pd.DataFrame:
    links, intact = rerouting.links[["link", "from_node", "to_node"]], rerouting.intact
    return links.assign(flow_per_h=intact.flows, time_min=intact.times * 60)


def layers(settings: Settings, tables: dict[str, pd.DataFrame], inputs: Inputs) -> dict[str, gpd.GeoDataFrame]:
    drawn = {}
    if len(placed := tables["bridges"].dropna(subset=["lon_deg", "lat_deg"])):
        drawn["bridges"] = point_layer(placed, keep_coordinates=True)
    if settings.hazard and (faults := inputs.analysis(settings.hazard).layers.get("faults")) is not None:
        shares = faults[["source", "geometry"]].merge(tables["sources"], "left")
        drawn["faults"] = shares.fillna({"loss_USD_per_yr": 0, "share": 0})
    if settings.roads and inputs.kind(settings.roads) == "roads":
        roads = inputs.dataset(settings.roads)
        arcs = named_links(roads)
        if (lines := link_lines(roads, arcs)) is not None:
            layer = gpd.GeoDataFrame(arcs[["link"]].astype("str"), geometry=lines, crs=4326).dropna()
            drawn["links"] = layer.merge(tables["links"][["link", "loss_USD_per_yr"]].astype({"link": "str"}), "left")
    return drawn
