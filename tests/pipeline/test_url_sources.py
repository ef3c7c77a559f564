"""Sources fetched from a server of this test's own, on loopback."""

import hashlib
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from searoom.errors import InputError, RunError
from searoom.pipeline import snapshots
from tests.pipeline.project import PIERS, call, edit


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
    monkeypatch.setattr(snapshots, "FIRST_PAUSE_S", 0.01)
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
        monkeypatch.setattr(snapshots, "SILENCE_TIMEOUT_S", 0.1)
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
