"""A GeoPackage that a GIS still has open."""

import sqlite3
import zipfile
from contextlib import closing

import geopandas as gpd
import pytest

import searoom
from searoom.study.sources import raw_file


def test_edits_in_the_log_are_never_passed_over(tmp_path):
    path, link, archive = tmp_path / "piers.gpkg", tmp_path / "link.gpkg", tmp_path / "piers.zip"
    gpd.GeoDataFrame({"id": ["a", "b"]}, geometry=gpd.points_from_xy([1, 2], [3, 4]), crs=4326).to_file(path)
    link.symlink_to(path)
    with closing(sqlite3.connect(path, isolation_level=None)) as gis:
        gis.execute("PRAGMA journal_mode = WAL")
        gis.execute("DELETE FROM piers WHERE id = 'b'")
        with zipfile.ZipFile(archive, "w") as packed:
            for name in ("piers.gpkg", "piers.gpkg-wal"):
                packed.write(tmp_path / name, name)
        for spelling in (path, link, archive):
            with pytest.raises(searoom.InputError, match=r"edits in piers\.gpkg-wal"):
                searoom.read("layer", spelling)
        # The log counts as an input, so an earlier build of the unchanged file is stale.
        assert [part.label for part in raw_file("piers.gpkg", path).sidecars] == ["piers.gpkg-wal"]
    assert len(searoom.read("layer", path)) == 1
    assert raw_file("piers.gpkg", path).sidecars == ()
