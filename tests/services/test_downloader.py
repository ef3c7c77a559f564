import json
import random
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from searoom.errors import InputError, RunError
from searoom.pipeline import fetching
from searoom.services import downloads
from searoom.services.addresses import resolved
from searoom.services.client import ServiceError, fetch_bytes
from searoom.services.downloads import Request, download
from tests.services.imitation import Reply
from tests.services.imitation.exchange import as_file, as_json
from tests.services.support import Fetcher, pauses  # noqa: F401

URL, BODY = "https://files.invalid/day.bin", random.Random(1).randbytes(300_000)


def serve(mirror, body=BODY, cut_after=None, times=None):
    def reply(request, usual):
        whole = as_file(request, body)
        return Reply(whole.status, whole.body, whole.headers, cut_after)

    mirror.interpose("day.bin", reply, times)


def ranges(mirror):
    return [request.header("Range") for request in mirror.requests]


def test_a_download_that_breaks_again_and_again_is_resumed(mirror, tmp_path):
    serve(mirror, cut_after=70_000)
    download(Request(URL), tmp_path / "day")
    assert (tmp_path / "day").read_bytes() == BODY
    assert ranges(mirror) == [None, *(f"bytes={start}-" for start in range(70_000, 300_000, 70_000))]
    assert all(request.header("If-Range") for request in mirror.requests[1:])
    assert mirror.requests[0].header("User-Agent").startswith("searoom/")


@pytest.mark.parametrize("later", [BODY, BODY[::-1]], ids=["the same file", "a replaced file"])
def test_what_a_killed_process_left_is_continued_only_for_the_same_file(mirror, tmp_path, monkeypatch, later):
    def kill(done, total):
        raise KeyboardInterrupt

    serve(mirror, times=1)
    with monkeypatch.context() as patch:
        patch.setattr(downloads, "report_progress", kill)
        with pytest.raises(KeyboardInterrupt):
            download(Request(URL), tmp_path / "day")
    left = (tmp_path / "day").stat().st_size
    serve(mirror, later)
    download(Request(URL), tmp_path / "day")
    assert (ranges(mirror), (tmp_path / "day").read_bytes()) == ([None, f"bytes={left}-"], later)


def test_a_wrong_range_is_never_appended(mirror, tmp_path):
    serve(mirror, cut_after=1000, times=1)
    mirror.interpose("day.bin", Reply(206, BODY[5:], {"Content-Range": "bytes 5-299999/300000"}), 1)
    serve(mirror)
    download(Request(URL), tmp_path / "day")
    assert (tmp_path / "day").read_bytes() == BODY


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_obeyed(mirror, pauses, as_date):  # noqa: F811
    wait = format_datetime(datetime.now(UTC) + timedelta(seconds=20), usegmt=True) if as_date else "20"
    mirror.interpose("day.bin", Reply(429, "Slow down", {"Retry-After": wait}), 1)
    serve(mirror)
    assert fetch_bytes(URL) == BODY
    assert pauses == [pytest.approx(20, abs=5 if as_date else 0)]


def test_beyond_the_limit_it_says_when_to_return(mirror, pauses):  # noqa: F811
    mirror.interpose("day.bin", Reply(429, "Slow down", {"Retry-After": "121"}))
    with pytest.raises(ServiceError, match=r"Slow down.*121 s.*120 s at most. Try again after 20\d\d-"):
        fetch_bytes(URL)
    assert (pauses, len(mirror.requests)) == ([], 1)


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (Reply(400, "Range Limit Exceeded: 31 days"), "HTTP 400: “Range Limit Exceeded: 31"),
        (Reply(204), "nothing matched"),
    ],
)
def test_the_body_explains_a_failure_of_a_url(mirror, tmp_path, reply, words):
    mirror.interpose("levels", reply)
    with pytest.raises(RunError, match=words):
        Fetcher(tmp_path, {"kind": "water-levels", "url": f"{mirror.url}/levels"}).fetch()


@pytest.mark.parametrize(
    "link", ["?offset=2", "/a.gov/items?offset=2", "/items?offset=2", "https://a.gov/items?offset=2"]
)
def test_a_link_may_be_spelt_as_the_agency_or_the_mirror_does(monkeypatch, link):
    monkeypatch.setenv("SEAROOM_MIRROR", "http://127.0.0.1:1/")
    for spelling in (link, "http://127.0.0.1:1/a.gov/items?offset=2"):
        assert resolved(spelling, "https://a.gov/items?offset=0") == "https://a.gov/items?offset=2"


def test_url_may_be_a_list(mirror, tmp_path, monkeypatch):
    monkeypatch.setattr(fetching, "REPORT_EVERY_S", 0)
    urls = [f"{mirror.url}/www.ndbc.noaa.gov/data/historical/stdmet/46097h{year}.txt.gz" for year in (2018, 2019)]
    got = Fetcher(tmp_path, {"kind": "buoy", "url": urls}).fetch()
    assert [time[:7] for time in got.dataset().reading.period] == ["2018-01", "2019-08"]
    assert "0 of 2 pieces done, " in got.said[0]
    assert got.said[-1].endswith("kB")
    got.write({"kind": "buoy", "url": urls, "sha256": "a" * 64})
    with pytest.raises(InputError, match="goes with one file"):
        got.fetch()


@pytest.mark.parametrize("in_header", [False, True])
def test_a_first_page_is_followed_to_the_last(mirror, shared, tmp_path, in_header):
    first = json.loads((shared / "faults" / "specs" / "ogc_first_page.geojson").read_bytes())
    model = first["features"][0]

    def page(request, usual):
        start = int(request.query.get("offset", 0))
        features = [model | {"properties": model["properties"] | {"FaultID": start + at}} for at in range(2)]
        link = f"?offset={start + 2}&limit=2" if start < 38 else None
        links = [{"rel": "next", "href": link}] if link and not in_header else []
        reply = as_json(first | {"features": features, "links": links})
        return Reply(200, reply.body, {"Link": f'<{link}>; rel="next"'} if link and in_header else {})

    mirror.interpose("faults", page)
    got = Fetcher(tmp_path, {"kind": "faults", "url": f"{mirror.url}/faults"}).fetch()
    assert list(got.dataset().main["id"]) == [str(number) for number in range(40)]


def test_a_first_page_that_cannot_be_followed_is_refused(mirror, shared, tmp_path):
    page = json.loads((shared / "faults" / "specs" / "foss_page.json").read_bytes())
    mirror.interpose("endless", as_json(page))
    with pytest.raises(RunError, match="pages repeat"):
        Fetcher(tmp_path, {"kind": "landings", "url": f"{mirror.url}/endless"}).fetch()
    mirror.interpose("foss", as_json(page | {"links": []}))
    mirror.interpose("rows", Reply(200, "year,flow_cfs\n2001,5\n", {"Link": '<?page=2>; rel="next"'}))
    for kind, name in (("landings", "foss"), ("peak-flows", "rows")):
        with pytest.raises(InputError, match="only the first page"):
            Fetcher(tmp_path, {"kind": kind, "url": f"{mirror.url}/{name}"}).fetch()


def test_a_reply_that_differs_only_in_its_time_stamp_replaces_nothing(mirror, shared, tmp_path):
    url = f"{mirror.url}/nwis.waterdata.usgs.gov/nwis/peak?site_no=03335500"
    got = Fetcher(tmp_path, {"kind": "peak-flows", "url": url}).fetch()
    before = got.held()
    assert (got.fetch(refresh=True).held(), got.failure, len(mirror.requests)) == (before, None, 2)
    mirror.interpose("peak", Reply(200, (shared / "faults" / "specs" / "nwis_no_sites.txt").read_bytes()))
    assert got.fetch(refresh=True).held() == before
    assert "No sites/data found" in got.failure
