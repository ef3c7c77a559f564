"""Map layers of an outcome, in WGS 84."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd


def point_layer(frame: "pd.DataFrame", *, keep_coordinates: bool = False) -> "gpd.GeoDataFrame":
    """Of a table with the columns lon_deg and lat_deg."""
    import geopandas as gpd

    points = gpd.points_from_xy(frame["lon_deg"], frame["lat_deg"])
    columns = frame if keep_coordinates else frame.drop(columns=["lon_deg", "lat_deg"])
    return gpd.GeoDataFrame(columns, geometry=points, crs=4326)


def line_layer(lines: list[Any], **columns: Any) -> "gpd.GeoDataFrame":
    import geopandas as gpd
    import shapely

    return gpd.GeoDataFrame(columns, geometry=[shapely.LineString(line) for line in lines], crs=4326)
