"""Small inputs for the kinds of the waterway, and shorthand for what the tests ask of their outcomes."""

import csv
from dataclasses import dataclass, field, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from searoom import units
from searoom.evaluation.inputs import Inputs, SourceFiles
from searoom.readers.base import Dataset, Reading, Table
from searoom.stages.evaluate import Runner

KNOT, MILE, YEAR = 1852 / 3600, 1852.0, 365.25 * 86400


def near(expected, rel=1e-6, floor=1e-300):
    """Unlike pytest's own, it tells small frequencies from zero."""
    return pytest.approx(expected, rel=rel, abs=floor, nan_ok=True)


def close(expected):
    """For coefficients that the manual gives to four or five figures."""
    return near(expected, 5e-4)


def says(texts, *words):
    """Whether one of the texts has all these words."""
    return any(all(word in getattr(text, "text", text) for word in words) for text in texts)


def rows(frame, *columns):
    return frame[list(columns)].to_numpy().tolist()


def numbers(frame, *columns):
    return frame[list(columns)].to_numpy(float)


def table(text, columns, name="table"):
    """Stands in for the reader of tables, whose checks take far longer than these small calculations."""
    headers, *cells = csv.reader(text.splitlines())
    split = {header: units.split_header(header) for header in headers}
    frame, found = {}, {}
    for column in columns:
        header = next((header for header in headers if column.name in (header, split[header][0])), None)
        texts = [header and (row[headers.index(header)] or None) for row in cells]
        found |= {column.name: header} if header else {}
        if column.type == "text":
            frame[column.name] = pd.array(texts, "str")
        elif column.type == "boolean":
            frame[column.name] = pd.array([text and text == "true" for text in texts], "boolean")
        else:
            factor = units.factor(split[header][1], column.unit) if header not in (None, column.name) else 1
            frame[column.name] = (np.array(texts, float) * factor).astype(int if column.type == "integer" else float)
        for bound, beyond in ((column.ge, np.less), (column.gt, np.less_equal), (column.le, np.greater)):
            assert bound is None or not beyond(frame[column.name], bound).any(), column.name
    return Table(pd.DataFrame(frame, np.arange(len(cells)) + 2), Path(f"{name}.csv"), found, Reading("table"))


@dataclass(frozen=True)
class Given(Inputs):
    texts: dict = field(default_factory=dict)

    def table(self, source, columns):
        return table(self.texts[source], columns, source)


def dataset(kind, frame):
    return kind, Dataset({"main": frame}, Reading(kind))


def layer(shapes, **attributes):
    return dataset("layer", gpd.GeoDataFrame(attributes, geometry=list(shapes), crs=4326))


def evaluated(kind, settings, tables=None, datasets=None, **inputs):
    written = {"kind": kind} | settings
    return Runner(kind, written).run(written, {}, replace(inputs_with(tables, **datasets or {}), **inputs))


def settings_of(kind, **written):
    written = {"kind": kind} | written
    return Runner(kind, written).build(written, {}).settings


def inputs_with(texts=None, **datasets):
    kinds = dict.fromkeys(texts or (), "table") | {name: kind for name, (kind, _) in datasets.items()}
    inputs = Given(sources={name: SourceFiles(kind, {}, [], [], [name]) for name, kind in kinds.items()}, texts=texts)
    for name, (_, held) in datasets.items():
        inputs.remember(("dataset", name), lambda held=held: held)
        inputs.remember(("datasets", name), lambda held=held: [held])
    return inputs


def frame_of(usual, given):
    """A row for each entry of the longest list given."""
    count = max((np.size(value) for value in given.values()), default=1) if given else 1
    return pd.DataFrame(usual | given, index=range(count))


def utc(text):
    return pd.Timestamp(text, tz="UTC")
