"""The quick scan, the extract and the hash on the way must each give what the plain way gives."""

import gzip
import hashlib
import io
import tarfile

import numpy as np
import pandas as pd
import pytest
import zstandard

from searoom.errors import InputError
from searoom.geo.boxes import inside, widen
from searoom.models.traffic import tracks
from searoom.progress import listening
from searoom.readers.ais import blocks, delimited, neighbourhood, regions, scan
from searoom.readers.ais.extract import extract
from searoom.readers.ais.extract_file import read_vessels
from searoom.readers.ais.options import AisOptions
from searoom.readers.ais.reader import select
from searoom.readers.base import Needs
from tests.ais.test_formats import FIRST, HEADER, PLAIN, SAME, zipped
from tests.ais.voyages import DATELINE, GATE, csv, wandering

ODD = [
    *(FIRST.replace("SJØ", name) for name in ('"A,B"', '"A""B"', '"SJ', "A,B", "", " A ")),
    *(FIRST.replace("367000001", mmsi) for mmsi in ("", "ship", "970000001", "5")),
    *(FIRST.replace("40.995", lat) for lat in ("", "91", "95", "40." + "9" * 70)),
    FIRST.replace("9.5,-49.7,511", ",,"),
    FIRST.replace("2024-02-13T10:00:05", ""),
    FIRST.replace("\n", "\r\n"),
    *(FIRST[:cut] + "\n" for cut in (0, 12, 40, 60)),
    HEADER,
    "# a comment\n",
]
# These send their whole block to the ordinary parser.
FAULTY = [FIRST.replace(*change) for change in (("9.5", "fast"), ("182.5", "long"), ("1024", "Base Station"))]


@pytest.mark.parametrize("lines", [[], ODD, ODD + FAULTY])
def test_the_scan_gives_what_the_ordinary_parser_does(read, monkeypatch, tmp_path, lines):
    plain = [FIRST.replace("00:05", f"{n % 60:02}:05").replace("001,", f"{n % 7:03},") for n in range(200)]
    text = HEADER + "".join(plain + list(np.random.default_rng(1).permutation(plain + lines)))
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 4000)
    scanned, real = [], scan.Scanner._scan
    monkeypatch.setattr(scan.Scanner, "_scan", lambda *given: scanned.append(found := real(*given)) or found)
    (path := tmp_path / "day.csv").write_text(text, "utf-8")
    table, reading = read(path)
    assert len(list(filter(None, scanned))) >= 9 - 3 * (FAULTY[0] in lines)
    monkeypatch.setattr(delimited, "leading_fields", lambda *given: [])
    expected, account = read(path)
    pd.testing.assert_frame_equal(table, expected)
    assert reading == account


def test_line_feeds_are_found_however_close():
    data = np.random.default_rng(1).choice(np.frombuffer(b"\nab", np.uint8), 1000, p=[0.2, 0.4, 0.4])
    assert blocks.line_feeds(data.tobytes()).tolist() == np.flatnonzero(data == 10).tolist()


def nation(rng, gate):
    """Near and far vessels with silences, jumps, repeats, and particulars in few reports, some without a position."""
    parts = []
    for number, east in enumerate([0, 9e4, 1.5e5, 4e5, 2e6]):
        fixes = wandering(rng, rng.choice([0, 0.02]), (10, 60, 180, 900, 1900, 20_000))
        fixes[:, 0] += 10 * number
        fixes[:, 2] += east
        parts += [fixes, fixes[::50]]
    table = pd.read_csv(io.StringIO(csv(np.vstack(parts), gate)), dtype=str)
    for name in ("Length", "Width", "Draft", "VesselName"):
        told = (rng.random(len(table)) < 0.03) | (table["MMSI"].str[-1] == "1")
        table[name] = pd.Series(rng.integers(5, 30, len(table)).astype(str)).where(told)
    table.loc[rng.random(len(table)) < 0.05, "LAT"] = "91"
    return table.sample(frac=1, random_state=1).to_csv(index=False)


@pytest.mark.parametrize(("seed", "gate"), [(1, GATE), (2, GATE), (3, DATELINE)])
def test_any_extract_that_covers_a_gate_gives_what_the_whole_file_does(tmp_path, seed, gate):
    (path := tmp_path / "day.csv").write_text(nation(np.random.default_rng(seed), gate))
    found, sizes = [], []
    for area in ([], regions.around([gate.box()]), [gate.box()]):
        extract(path, AisOptions(), area, tmp_path / "extract")
        sizes.append(sum(len(part.columns["line"]) for part in read_vessels(tmp_path / "extract")))
        reading = select(tmp_path / "extract", path.name, Needs(gates=(gate.box(),)), tmp_path)
        found.append((reading, *(pd.read_parquet(file).to_csv() for file in sorted(tmp_path.glob("*.parquet")))))
    assert found[0] == found[1] == found[2]
    assert sizes[0] == reading.rows_read
    assert reading.rows_kept < sizes[2] <= sizes[1] < 0.9 * sizes[0]


def test_an_extract_allows_for_the_limits_of_thinning():
    assert neighbourhood.REACH >= tracks.LONGEST_LEG
    assert neighbourhood.FASTEST > tracks.TOP_SPEED
    assert neighbourhood.LAG == tracks.STAMP_LAG
    assert neighbourhood.SLOWEST_JUMP < 0.999 * tracks.LEAST_SPEED_CAP
    assert tracks.Cleaning.max_gap >= neighbourhood.SHORTEST_GAP


@pytest.mark.parametrize("box", [GATE.box(), DATELINE.box(), (-179.9, 60, -179.8, 61), (-180, -90, 180, 90)])
def test_the_default_area_is_on_the_grid_and_has_its_margin(box):
    (area,) = regions.around([box, box])
    west, south, east, north = widen(box, 24_900)
    assert inside(area, np.array([west, east]), np.array([south, north])).all()
    assert all(edge % 0.25 == 0 for edge in area)
    assert regions.covers([area], [box])
    assert not regions.covers([area], [])
    assert regions.covers([area], [(10, 10, 11, 11)]) == (box[1] == -90)


def many_lines():
    return (PLAIN + "".join(FIRST.replace("40.995", f"40.{n}") for n in range(3000))).encode()


def tarred(data):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        (member := tarfile.TarInfo("day.csv")).size = len(data)
        archive.addfile(member, io.BytesIO(data))
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped, zstandard.compress, tarred, lambda _: SAME["parquet"]])
def test_a_file_is_hashed_as_it_is_read(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 70_000)
    (path := tmp_path / "day").write_bytes(data := pack(many_lines()))
    told = []
    with listening(lambda *progress: told.append(progress)):
        label = extract(path, AisOptions(), [GATE.box()], tmp_path / "extract")
    assert label.raw_sha256 == hashlib.sha256(data).hexdigest()
    assert told == sorted(told)
    assert told[-1] == (len(data), len(data))
    assert pack is not bytes or len(told) > 4


@pytest.mark.parametrize("fault", ["content", "checksum", "length"])
def test_a_damaged_zip_is_refused(read, fault):
    data = bytearray(zipped(many_lines()))
    directory = data.rindex(b"PK\x01\x02")
    # In the zip's directory, a file's CRC-32 is at byte 16 and its compressed size at byte 20.
    at = {"content": directory // 2, "checksum": directory + 16, "length": directory + 21}[fault]
    data[at] = 0 if fault == "length" else data[at] ^ 0x55
    with pytest.raises(InputError, match="cannot be unpacked"):
        read(bytes(data))
