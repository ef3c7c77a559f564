"""Sources fetched from a server of this test's own, on loopback."""

import hashlib
import json
import threading
import time
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from searoom.errors import InputError, RunError
from searoom.pipeline import snapshots
from searoom.pipeline.audit import audit, rerun
from searoom.pipeline.run import RunOptions
from searoom.provenance import store
from searoom.services import downloads
from tests.pipeline.project import PIERS, ais_day, call, edit

PAGE = b"<!DOCTYPE html>\n<html>\n<body>\n<h1>Down for maintenance</h1>\n</body>\n</html>\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body, faults = self.server.body, self.server.faults
        fault, tag = faults.pop(0) if faults else None, f'"{hashlib.sha256(body).hexdigest()}"'
        status = 503 if fault == "busy" else 304 if self.headers["If-None-Match"] == tag else 200
        self.server.answers.append(status)
        if fault == "silent":
            time.sleep(0.5)
            return
        self.send_response(status)
        self.send_header("ETag", tag)
        self.send_header("Content-Length", str(len(body) if status == 200 else 0))
        self.end_headers()
        if status == 200:
            self.wfile.write(body[:-10] if fault == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(project, monkeypatch):
    monkeypatch.setattr(downloads, "FIRST_PAUSE_S", 0.01)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.body, server.faults, server.answers = PIERS.encode(), [], []
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
        edit(project.study, "path: piers.csv", f"url: 'http://127.0.0.1:{server.server_port}/piers.csv'")
        yield server
        server.shutdown()


def test_it_is_fetched_once_and_refreshed_only_on_request(project, server):
    before = project.build(report=False).value("collapse_frequency")
    assert project.build(report=False).ran == []
    assert project.build(report=False, refresh=True).ran == []
    assert server.answers == [200, 304]
    server.body = PIERS.replace("15,20", "15,10").encode()
    assert project.build(report=False).ran == []
    assert project.build(report=False, refresh=True).value("collapse_frequency") > before
    assert [path.read_text() for path in project.folder.glob("snapshots/*/.earlier/*/piers.csv")] == [PIERS]


@pytest.mark.parametrize(("fault", "cause"), [("cut", "cut off"), ("busy", "HTTP 503"), ("silent", "in time")])
def test_a_failed_refresh_keeps_the_last_good_copy_and_says_so(project, server, capsys, monkeypatch, fault, cause):
    project.build(report=False)
    if fault == "silent":
        monkeypatch.setattr(downloads, "SILENCE_TIMEOUT_S", 0.1)
    server.body, server.faults = PIERS.replace("15,20", "15,10").encode(), [fault] * 3
    status, printed = call(capsys, "run", project.study, "--results", project.results, "--refresh", "--no-report")
    assert status == 0
    assert cause in printed
    assert "last good copy" in printed
    assert next(project.folder.glob("snapshots/*/piers.csv")).read_text() == PIERS


def test_it_retries_and_fails_clearly_without_a_copy(project, server):
    server.faults = ["busy"] * 4
    with pytest.raises(RunError, match="no good earlier copy"):
        project.build(report=False)
    assert project.build(report=False).value("transits") == 36


def test_a_wrong_checksum_is_refused(project, server):
    edit(project.study, "kind: table,", f"kind: table, sha256: '{'0' * 64}',")
    with pytest.raises(InputError, match=hashlib.sha256(PIERS.encode()).hexdigest()):
        project.build(report=False)


def run(capsys, project, *flags):
    return call(capsys, "run", project.study, "--results", project.results, "--no-report", *flags)


def test_a_reply_that_the_reader_refuses_replaces_nothing(project, server, capsys):
    project.build(report=False)
    replies = {
        PAGE: "the server answered “Down for maintenance”",
        b'{"error":{"code":400,"message":"Invalid query"}}': "Invalid query",
        PIERS.splitlines()[0].encode(): "its reader refuses it",
        PIERS.replace("600,12", "600,wide").encode(): "line 2",
    }
    for server.body, words in replies.items():
        status, printed = run(capsys, project, "--refresh")
        assert (status, words in printed, "last good copy" in printed) == (0, True, True), printed
    assert next(project.folder.glob("snapshots/*/piers.csv")).read_text() == PIERS
    assert call(capsys, "verify", project.folder)[0] == 0


def test_an_unreadable_first_download_is_not_kept(project, server):
    server.body = PAGE
    with pytest.raises(InputError, match="Down for maintenance"):
        project.build(report=False)
    server.body = PIERS.encode()
    assert project.build(report=False).value("transits") == 36


@pytest.mark.parametrize(
    ("kind", "reply", "words"),
    [
        ("peak-flows", "nwis_no_sites.txt", "No sites/data found"),
        ("water-levels", "coops_no_data.csv", "No data was found"),
        ("layer", "arcgis_error.json", "Cannot perform query"),
        ("table", "arcgis_error.json", "Cannot perform query"),
        ("ais", "nwis_no_sites.txt", "No sites/data found"),
    ],
)
def test_an_agencys_error_is_given_in_its_own_words(run_study, server, shared, tmp_path, kind, reply, words):
    server.body = (shared / "faults" / "specs" / reply).read_bytes()
    source = {"kind": kind, "url": f"http://127.0.0.1:{server.server_port}/reply"}
    with pytest.raises(InputError, match=words):
        run_study({"sources": {"a": source}, "fits": {"b": {"source": "a", "column": "speed"}}})
    assert not list((tmp_path / "results").rglob("reply"))


def test_a_download_of_ais_is_accepted(project, server):
    edit(project.study, f"url: 'http://127.0.0.1:{server.server_port}/piers.csv'", "path: piers.csv")
    edit(project.study, "path: ais/*.csv", f"url: 'http://127.0.0.1:{server.server_port}/day.csv'")
    server.body = ais_day(1).encode()
    assert project.build(report=False).value("transits") == 12


def test_a_scheduler_sees_a_failed_refresh_and_the_age_of_the_copy(project, server, capsys, monkeypatch):
    def on(day):
        monkeypatch.setattr(snapshots, "now", lambda: f"2026-01-{day:02d}T05:00:00+00:00")

    on(1)
    project.build(report=False)
    on(8)
    assert run(capsys, project, "--refresh", "--fail-on-stale")[0] == 0
    (project.results / "index.html").touch()
    server.faults = ["busy"] * 6
    on(15)
    assert run(capsys, project, "--refresh", "--fail-on-stale", "--fail-on-limit")[0] == 3
    on(22)
    assert [run(capsys, project, *flags, "--fail-on-stale")[0] for flags in (["--refresh"], [])] == [4, 4]
    words = ["status", project.study, "--results", project.results]
    (copy,) = json.loads(call(capsys, *words, "--json")[1])["downloads"]
    assert (copy["age_days"], copy["failure"], copy["failing_since"][:10]) == (14, "HTTP 503", "2026-01-15")
    assert "last confirmed on 2026-01-08, 14 days ago" in call(capsys, *words)[1]
    assert "Failing since 2026-01-15" in (project.results / "index.html").read_text()
    assert run(capsys, project, "--refresh", "--fail-on-stale")[0] == 0
    log = next(project.folder.glob("snapshots/*/.refreshes.jsonl")).read_text().splitlines()
    assert [json.loads(line)["outcome"] for line in log] == ["fetched", "unchanged", "failed", "failed", "unchanged"]


@pytest.mark.slow
def test_a_replaced_download_goes_into_the_bundle_and_rebuilds_its_edition(
    project, server, tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr(store, "LARGEST_INPUT_BYTES", 0)
    project.build()
    server.body = PIERS.replace("15,20", "15,10").encode()
    project.build(report=False, refresh=True)
    assert call(capsys, "bundle", project.folder, "-o", tmp_path / "audit.zip")[0] == 0
    zipfile.ZipFile(tmp_path / "audit.zip").extractall(tmp_path / "auditor")
    edition = tmp_path / "auditor" / "results" / "harbour" / "editions" / "0002"
    rerun(edition, findings := audit(edition), RunOptions(inline=True))
    assert findings.mismatches == []
