import itertools
from copy import deepcopy
from functools import cache

import pandas as pd
import pytest

from searoom.models.traffic.tracks import Cleaning
from searoom.readers.ais import queries
from searoom.readers.ais.options import AisOptions
from searoom.readers.ais.reader import ingest
from searoom.readers.base import Needs
from tests.ais.voyages import GATE, csv
from tests.conftest import ROOT

EVERYTHING = Needs()


@pytest.fixture(scope="session")
def ingested(tmp_path_factory):
    """Ingests a path, or text or bytes as a file. Gives the folder and the checked reading."""
    root, numbers = tmp_path_factory.mktemp("ais"), itertools.count()

    def afresh(content, needs, **options):
        folder, options = root / str(next(numbers)), AisOptions(**options)
        if isinstance(content, str | bytes):
            folder.with_suffix(".csv").write_bytes(content.encode() if isinstance(content, str) else content)
            content = folder.with_suffix(".csv")
        reading = ingest(content, options, needs, folder)
        reading.check(content, options)
        return folder, reading

    once = cache(afresh)

    def run(content, needs=EVERYTHING, **options):
        # The real files never change, and several tests read each.
        if not isinstance(content, str | bytes) and content.is_relative_to(ROOT.parent / "shared") and not options:
            return deepcopy(once(content, needs))
        return afresh(content, needs, **options)

    return run


@pytest.fixture(scope="session")
def read(ingested):
    """The same, giving the clean table in the order of the file, and the reading."""

    def run(content, **options):
        folder, reading = ingested(content, **options)
        table = pd.read_parquet(folder / "fixes.parquet").sort_values("line", kind="stable")
        return table.drop(columns="away_until").reset_index(drop=True), reading

    return run


@pytest.fixture(scope="session")
def passages(ingested):
    """The traffic at a gate, from files of invented fixes."""

    folder_of = cache(lambda text, box: ingested(text, Needs(gates=(box,)))[0])

    def find(*files, gate=GATE, **rules):
        folders = [folder_of(csv(fixes, gate), gate.box()) for fixes in files]
        return queries.transits(folders, [gate], Cleaning(**rules))[0]

    return find
