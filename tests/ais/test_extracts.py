"""Studies that work from extracts: what is read again, what may be deleted, and what is refused."""

import json
import shutil
import zipfile

import pytest

from searoom.errors import InputError
from searoom.pipeline.extracting import reading_code
from searoom.provenance import code, hashes
from searoom.readers.ais.options import AisOptions
from searoom.stages import shelf
from tests.conftest import build_study
from tests.pipeline.project import STUDY, ais_day, call, edit, sha256, stale, write_project

LET_GO = "extracts: kept, raw_files: optional"


def with_keys(study, keys):
    edit(study, "kind: ais,", f"kind: ais, {keys},")


def build(study, results="results"):
    return build_study(study, study.parent / results)


@pytest.fixture
def reads(monkeypatch):
    """The names of the raw files that are parsed."""
    names, real = [], shelf.extract
    monkeypatch.setattr(shelf, "extract", lambda path, *rest: names.append(path.name) or real(path, *rest))
    return names


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    study = write_project(tmp_path_factory.mktemp("extracts") / "project", days=2)
    with_keys(study, LET_GO)
    build(study)
    return study.parent


@pytest.fixture
def study(first, tmp_path):
    """A built study that may let its raw files go, moved to another folder."""
    return shutil.copytree(first, tmp_path / "project") / "harbour.yaml"


@pytest.fixture
def bare(study):
    shutil.rmtree(study.parent / "ais")
    return study


def test_a_first_build_reads_each_file_once_and_an_edit_reads_none(tmp_path, monkeypatch, reads):
    study, hashed, real = write_project(tmp_path, days=1), [], hashes.hash_file
    monkeypatch.setattr(hashes, "_SETTLED_NS", -1)
    monkeypatch.setattr(hashes, "hash_file", lambda path: hashed.append(path.name) or real(path))
    built = build(study)
    manifest = json.loads((built.folder / "manifest.json").read_text())
    assert manifest["inputs"]["ais/day1.csv"]["sha256"] == sha256(tmp_path / "ais/day1.csv")
    assert build(study).ran == []
    # From 41.5 the margin reaches 41.73 and the grid 41.75. From 41.6 it would be 42.
    edit(study, "41.5]", "41.6]")
    with pytest.raises(InputError, match="gate"):
        build(study)
    edit(study, "41.6]}", "41.503]}\n    tracks: {max_gap: 20 min}")
    edit(study, "41.6]", "41.503]")
    assert build(study).value("transits") == 12
    with_keys(study, LET_GO)
    build(study)
    assert (reads, "day1.csv" in hashed, len(list(tmp_path.glob("kept/*/*.parquet")))) == (["day1.csv"], False, 1)
    with_keys(study, "timezone: UTC")
    build(study)
    assert reads == ["day1.csv"] * 2


def test_an_extract_depends_on_its_own_format_and_on_no_rule_of_cleaning():
    found = reading_code(code.CodeIndex())
    files, versions = found.extraction
    assert not [name for name in files if "/models/" in name or name.endswith(("nmea.py", "sentences.py", "store.py"))]
    for libraries in (versions, found.job[1]):
        assert not libraries.keys() & {"pyais", "pyogrio", "python-calamine", "python_calamine", "geopandas", "duckdb"}
    assert "searoom/readers/ais/nmea.py" not in found.of_job([])[0]
    assert "pyais" in found.of_job(["nmea"])[1].keys() - found.of_job(["archive"])[1].keys()
    assert found.of_extract(["nmea"]) != found.of_extract([])


def test_a_job_takes_on_the_code_of_the_format_that_it_meets(study, capsys, monkeypatch, reads):
    with zipfile.ZipFile(study.parent / "ais/more.csv", "w") as archive:
        for day in (3, 4):
            archive.writestr(f"{day}.csv", ais_day(day))
    assert build(study).value("transits") == 48
    assert build(study).ran == []
    real = code.CodeIndex.describe

    def edited(index, modules):
        files, versions = real(index, modules)
        return {name: "0" if name.endswith("archives.py") else digest for name, digest in files.items()}, versions

    monkeypatch.setattr(code.CodeIndex, "describe", edited)
    assert [job for job in build(study).ran if job[0] == "ingest"] == [("ingest", "traffic/ais/more.csv")]
    assert reads == ["more.csv"] * 2


def test_raw_files_may_go_and_new_ones_come(bare, reads):
    assert build(bare).ran == []
    (bare.parent / "ais").mkdir()
    (bare.parent / "ais/day3.csv").write_text(ais_day(3))
    edit(bare, "41.5]", "41.503]")
    assert (build(bare).value("transits"), reads) == (36, ["day3.csv"])


def test_another_study_elsewhere_shares_the_folder(bare, reads):
    (other := bare.parent / "north" / "other.yaml").parent.mkdir()
    other.write_text(STUDY.replace("path: ", "path: ../").replace("41.5]", "41.505]"))
    with_keys(other, "extracts: ../kept, raw_files: optional")
    assert (build(other).value("transits"), reads) == (24, [])


def test_a_renamed_file_is_not_counted_twice(bare):
    (bare.parent / "ais").mkdir()
    (bare.parent / "ais/first_day.csv").write_text(ais_day(1))
    built = build(bare)
    assert built.value("transits") == 24
    assert any("ais/day1.csv has the same bytes" in warning for warning in built.analysis()["warnings"])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("41.5]", "42.5]", r"let go, and its extract covers only \[-71.75, 41.25, -71, 41.75\].*42.5"),
        ("kind: ais,", "kind: ais, timezone: Europe/Oslo,", "let go, and its extract was read with another `timezone`"),
        ("kind: ais,", "kind: ais, area: [-70, 41, -69, 42],", "area: .*does not cover"),
        ("kind: ais,", "kind: ais, area: [-71, 42, -70, 41],", "west, south, east, north"),
        (", raw_files: optional", "", "no file matches"),
        ("extracts: kept,", "", "needs `extracts`"),
    ],
)
def test_what_the_extracts_cannot_answer_is_refused(bare, old, new, words):
    edit(bare, old, new)
    with pytest.raises(InputError, match=words):
        build(bare)


def spoil(path, how):
    data = path.read_bytes()
    path.unlink()
    if how != "missing":
        path.write_bytes(data[:-9] if how == "cut" else data[:50] + bytes([data[50] ^ 1]) + data[51:])


@pytest.mark.parametrize("how", ["flipped", "cut", "missing"])
def test_a_spoilt_extract_is_made_again_or_else_refused(study, capsys, reads, how):
    extract, folder = next(study.parent.glob("kept/*/*.parquet")), study.parent / "results" / "harbour"
    sound, word = extract.read_bytes(), "missing" if how == "missing" else "damaged"
    spoil(extract, how)
    assert stale(capsys, study, folder.parent)[0]["reason"] == f"its extract is {word}"
    build(study)
    assert (extract.read_bytes(), len(reads)) == (sound, 1)
    spoil(extract, how)
    shutil.rmtree(study.parent / "ais")
    status, printed = call(capsys, "verify", folder)
    assert (status, "MISMATCH: the extract of ais/day" in printed) == (1, True)
    with pytest.raises(InputError, match=f"has been let go.*{word}"):
        build(study)


def test_no_file_drops_out_unless_it_is_left_out(study):
    (study.parent / "ais/day1.csv").unlink()
    (entry,) = study.parent.glob("kept/files/day1*")
    entry.write_text("{")
    with pytest.raises(InputError, match="list of raw files is damaged"):
        build(study)
    entry.unlink()
    with pytest.raises(InputError, match=r"the last edition used ais/day1\.csv"):
        build(study)
    with_keys(study, "leave_out: ais/*1.csv")
    assert build(study).value("transits") == 12


@pytest.mark.parametrize("edition", ["", "editions/0001"])
def test_an_audit_works_from_the_extracts_and_says_so(bare, capsys, monkeypatch, tmp_path, edition):
    from searoom.pipeline import replay

    real = replay.run_studies
    monkeypatch.setattr(
        replay, "run_studies", lambda *given: real(*given[:2], replay.RunOptions(None, False, inline=True))
    )
    folder = bare.parent / "results" / "harbour"
    if edition:
        # As if the files had been too large for the edition to keep.
        from searoom.provenance import store

        monkeypatch.setattr(store, "kept_path", lambda results, digest: results / "nowhere")
    status, printed = call(capsys, "bundle", folder / edition, "-o", tmp_path / "all.zip")
    assert (status, "2 raw files have been let go" in printed) == (0, True)
    shutil.rmtree(bare.parent)
    shutil.unpack_archive(tmp_path / "all.zip", tmp_path / "there")
    assert "extracts of AIS in place of raw files" in (tmp_path / "there/README.txt").read_text()
    assert not list(tmp_path.glob("there/study/ais/*"))
    status, printed = call(capsys, "verify", "--rerun", tmp_path / "there/results/harbour" / edition)
    assert (status, "a rebuild from the extracts gives the same bytes" in printed) == (0, True), printed
    assert build(tmp_path / "there/study/harbour.yaml").value("transits") == 24


def test_a_file_can_be_extracted_and_discarded_before_any_run(tmp_path, reads):
    from searoom.provenance.files import write_json
    from searoom.study.let_go import Keeping

    study, raw = write_project(tmp_path, days=1), tmp_path / "ais/day1.csv"
    with_keys(study, LET_GO)
    keeping = Keeping(extracts="kept", root=tmp_path)
    area, tools = [(-72, 41, -71, 42)], reading_code(code.CodeIndex())
    made = shelf.Shelf(keeping.folder).make(raw, AisOptions(), area, tools, tmp_path)
    place, entry = keeping.entry("ais/day1.csv")
    write_json(place, entry | {"sha256": made.label.raw_sha256, "size": raw.stat().st_size})
    raw.unlink()
    assert (build(study).value("transits"), reads) == (12, ["day1.csv"])
