"""Road networks: TNTP files, or tables of links, nodes and trips."""

from pathlib import Path

import pandas as pd
import shapely

from searoom import units
from searoom.errors import InputError
from searoom.readers import headers, records, table
from searoom.readers.base import Column, Dataset, Reading
from searoom.readers.grid import read_grid, read_text_unless_workbook
from searoom.readers.options import RoadOptions
from searoom.readers.tntp import read_tntp

LINKS = (
    Column("link", "The link's name.", type="text", required=False, unique=True, aliases=("id", "link_id")),
    Column(
        "from_node", "Where it starts.", type="text", aliases=("from", "init_node", "tail", "from_node_id", "a_node")
    ),
    Column("to_node", "Where it ends.", type="text", aliases=("to", "term_node", "head", "to_node_id", "b_node")),
    Column("capacity", "Vehicles that it can carry.", "1/h", required=False, ge=0),
    Column("length", "Its length.", "m", required=False, ge=0),
    Column("speed", "Speed in free flow.", "m/s", required=False, gt=0, aliases=("free_speed", "free_flow_speed")),
    Column("free_flow_time", "Travel time in free flow.", "s", required=False, ge=0),
    Column("b", "The factor of the BPR delay curve.", "1", required=False, ge=0),
    Column("power", "The exponent of the BPR delay curve.", "1", required=False, ge=0),
    Column("traffic", "Average daily traffic.", "1/d", required=False, ge=0, aliases=("adt", "aadt")),
    Column("truck_share", "The share of trucks in it.", "1", required=False, ge=0, le=1),
    Column("detour", "The extra length of its detour.", "m", required=False, ge=0),
)
NODES = (
    Column("node", "The node's name.", type="text", unique=True, aliases=("id", "node_id")),
    Column("lon", "Longitude.", "deg", ge=-180, le=180),
    Column("lat", "Latitude.", "deg", ge=-90, le=90),
)
TRIPS = (
    Column("origin", "The node where trips start.", type="text"),
    Column("destination", "The node where they end.", type="text"),
    Column("trips", "Their number.", "1/h", ge=0, aliases=("demand",)),
)
_TABLES = {"links": LINKS, "trips": TRIPS, "nodes": NODES}
_NODE_COLUMNS = {
    "links": ["from_node", "to_node"],
    "trips": ["origin", "destination"],
    "nodes": ["node"],
    "flows": ["from_node", "to_node"],
}
_GIS_SUFFIXES = (".shp", ".gpkg", ".fgb")


def read(path: Path, options: RoadOptions) -> Dataset:
    warnings: list[str] = []
    gis = path.suffix.lower() in _GIS_SUFFIXES
    text = None if gis else read_text_unless_workbook(path, options, warnings)
    if gis or (text or "")[:1000].lstrip().startswith("{"):
        dataset = _node_layer(path, options)
    else:
        dataset = (read_tntp(text, path, options, warnings) if text else None) or _read_table(path, options)
    ((name, frame),) = dataset.tables.items()
    if name == "nodes" and "x" in frame:
        frame = _placed(frame, dataset.reading, path, options)
    # Node names are text, so that a TNTP network and a user's table of nodes can be joined.
    dataset.tables[name] = frame.astype(dict.fromkeys(_NODE_COLUMNS[name], "str"))
    return _described(dataset)


def _read_table(path: Path, options: RoadOptions) -> Dataset:
    names = read_grid(path, options, lambda cell: headers.knows(LINKS + NODES + TRIPS, cell), pad=True).names

    def has(column: Column) -> bool:
        return any(headers.gives(name, column) for name in names)

    name = "links" if has(LINKS[1]) else "trips" if has(TRIPS[0]) else "nodes" if has(NODES[1]) else "links"
    found = table.read_columns(path, options, _TABLES[name])
    frame = found.frame.reset_index(drop=True)
    if name == "links":
        frame["free_flow_time"] = frame["free_flow_time"].fillna(frame["length"] / frame["speed"])
    frame.columns = [units.column_name(column.name, column.unit or "1") for column in _TABLES[name]]
    found.reading.format = f"table of {name}"
    return Dataset({name: frame}, found.reading)


def _node_layer(path: Path, options: RoadOptions) -> Dataset:
    from searoom.readers import layer

    dataset = layer.read(path, options)
    points = dataset.main
    label = next((name for name in points if headers.key(name) in ("node", "nodeid", "id")), None)
    if label is None or not (points.geom_type == "Point").all():
        raise InputError("a layer of road nodes needs points with an attribute `id`. Give links as a table", file=path)
    names = points[label].astype("str").str.removesuffix(".0")
    frame = pd.DataFrame({"node": names, "lon_deg": points.geometry.x, "lat_deg": points.geometry.y})
    dataset.reading.facts = {}
    return Dataset({"nodes": frame}, dataset.reading)


def _placed(nodes: pd.DataFrame, reading: Reading, path: Path, options: RoadOptions) -> pd.DataFrame:
    """TNTP does not say what its coordinates are."""
    if options.crs:
        from searoom.readers.layer import Features, in_wgs84

        points = list(shapely.points(nodes[["x", "y"]].to_numpy()))
        placed = in_wgs84(Features(nodes, points, None, reading), path, options)
        return pd.DataFrame({"node": placed["node"], "lon_deg": placed.geometry.x, "lat_deg": placed.geometry.y})
    if nodes["x"].abs().max() <= 180 and nodes["y"].abs().max() <= 90:
        reading.warnings.append(f"{path.name}: X and Y were taken as longitude and latitude. Otherwise give the `crs`.")
        return nodes.rename(columns={"x": "lon_deg", "y": "lat_deg"})
    reading.warnings.append(f"{path.name}: X and Y are not degrees. To map the nodes, give the source's `crs`.")
    return nodes


def _described(dataset: Dataset) -> Dataset:
    facts, tables = dataset.reading.facts, dataset.tables
    if "links" in tables:
        facts["links"] = len(tables["links"])
        facts.setdefault("nodes", len(set(tables["links"][_NODE_COLUMNS["links"]].to_numpy().flat)))
    elif "nodes" in tables:
        facts["nodes"] = len(tables["nodes"])
    if "trips" in tables:
        facts["total_trips"] = records.tidy(tables["trips"]["trips_per_h"].sum())
    if "flows" in tables:
        facts["total_travel_time"] = records.tidy(tables["flows"]["flow_per_h"] @ tables["flows"]["cost"])
    return dataset


def combine(datasets: list[Dataset]) -> Dataset:
    """One network: its links first, with their flows joined, and whichever of trips and nodes are given."""
    tables: dict[str, pd.DataFrame] = {}
    reading = records.total_reading(datasets)
    for dataset in sorted(datasets, key=lambda dataset: "links" not in dataset.tables):
        ((name, frame),) = dataset.tables.items()
        if name in tables:
            raise InputError(f"two of the road files give {name}. Make each network a source of its own")
        tables[name] = frame
        reading.facts = dataset.reading.facts | reading.facts
    if "links" not in tables:
        raise InputError("none of the road files gives links. List the network's own file in `path` too")
    links = tables["links"]
    known = set(links["from_node"]) | set(links["to_node"])
    if "trips" in tables:
        travelled = tables["trips"][tables["trips"]["trips_per_h"] > 0]
        if strangers := sorted({*travelled["origin"], *travelled["destination"]} - known):
            raise InputError(f"trips start or end at nodes that no link touches: {', '.join(strangers[:10])}")
    if "nodes" in tables and (unplaced := sorted(known - set(tables["nodes"]["node"]))):
        reading.warnings.append(f"No position is given for {len(unplaced):,} of the road nodes, such as {unplaced[0]}.")
    if "flows" in tables:
        tables["links"] = _with_flows(links, tables["flows"])
    return _described(Dataset(tables, reading))


def _with_flows(links: pd.DataFrame, flows: pd.DataFrame) -> pd.DataFrame:
    ends = _NODE_COLUMNS["links"]
    # Parallel links are matched in their order.
    left, right = (frame.assign(order=frame.groupby(ends).cumcount()) for frame in (links, flows.drop(columns="cost")))
    joined = left.merge(right, "left", on=[*ends, "order"]).drop(columns="order")
    if len(flows) != len(links) or joined["flow_per_h"].isna().any():
        raise InputError("the flows are not those of the network's links. The files are not of one network")
    return joined
