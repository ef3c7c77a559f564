"""Each service against its imitation. Counts are those of ../shared/data, or follow from the imitation's rule."""

import json
from datetime import date

import pytest

from searoom.errors import InputError, RunError
from searoom.services.periods import parse_period
from searoom.study.schema import study_schema
from tests.pipeline.project import call
from tests.services.imitation import Reply
from tests.services.imitation.exchange import as_json, csv_rows, days_between
from tests.services.support import Fetcher, on, pauses  # noqa: F401

BAY = [-122.7, 37.3, -121.7, 38.3]
SOURCES = {
    "marinecadastre": {"period": ["2024-03-01", "2024-03-02"], "area": BAY},
    "danish-ais": {"period": "2026-09-05", "area": [7, 54, 16, 58]},
    "comcat": {"period": 1989, "area": [-124, 36, -120, 39]},
    "usgs-peaks": {"station": "03335500"},
    "usgs-hazard": {"position": [-122.25, 37.58]},
    "shakemap": {"event": "nc216859"},
    "nshm23": {},
    "co-ops": {"station": 9414290, "period": ["2024-01-31", "2024-02-01"]},
    "ndbc": {"station": 46097, "period": 2018},
    "nbi": {"area": BAY},
    "foss": {"period": 2022, "state": "Maine"},
    "noaa-enc": {"area": [-122.3, 37.55, -122.1, 37.65], "layer": "Pylon_Bridge_Support_area"},
}


def fetcher(tmp_path, service, **keys):
    return Fetcher(tmp_path, {"service": service} | SOURCES[service] | keys)


@pytest.mark.parametrize(
    ("written", "newest", "first"),
    [
        ("the last 3 years", "2026-12-19", "2023-12-20"),
        ("Last year", "2024-02-28", "2023-02-28"),
        ("last 1 year", "2024-12-31", "2024-01-01"),
        ("past 2 weeks", "2024-01-14", "2024-01-01"),
        ("last 1 day", "2024-01-14", "2024-01-14"),
        ("last 18 months", "2024-06-30", "2023-01-01"),
    ],
)
def test_rolling_periods(written, newest, first):
    assert list(map(str, parse_period(written).days(date.fromisoformat(newest)))) == [first, newest]


@pytest.mark.parametrize(
    ("service", "keys", "words"),
    [
        ("comcat", {"period": "lately"}, r"sources.a.period: .*last 3 years"),
        ("comcat", {"period": [2020, 2019]}, "before it begins"),
        ("comcat", {"period": ["2023-02-29", "2024-01-01"]}, "not a day"),
        ("comcat", {"area": [-122, 38, -123, 37]}, "west, south"),
        ("comcat", {"kind": "faults"}, "gives earthquakes, not faults"),
        ("comcat", {"path": "a.csv"}, "either `path`"),
        ("comcat", {"min_magnitud": 3}, "min_magnitude"),
        ("comcat", {"base_url": "file:///data"}, "must start with http"),
        ("co-ops", {"unit": "ft"}, "gives m, not ft"),
        ("co-ops", {"kind": "currents"}, "need `bin`"),
        ("co-ops", {"station": "1&units=english"}, "only letters"),
        ("marinecadastre", {"period": 2014}, "begin in 2015"),
        ("marinecadastre", {"area": None}, "Give the source's `area`"),
        ("nbi", {"state": "CA"}, "either `state` or `area`"),
        ("usgs-hazard", {"vs30": "100 m/s"}, "150 to 3000"),
        ("nshm23", {"service": "nshm"}, "Did you mean 'nshm23'"),
    ],
)
def test_bad_keys_are_named_before_any_request(mirror, tmp_path, service, keys, words):
    with pytest.raises(InputError, match=words):
        Fetcher(tmp_path, {"service": service} | SOURCES[service] | keys).fetch()
    assert not mirror.requests


def test_co_ops_is_asked_by_months_and_keeps_its_unit_and_datum(mirror, tmp_path):
    mirror.co_ops.silent_days = days_between(date(2024, 2, 1), date(2024, 2, 29))
    got = fetcher(tmp_path, "co-ops", period=["2024-01-31", "2024-03-01"], units="english", datum="msl").fetch()
    levels = got.dataset()
    # The imitation's tide is 1 m about mean sea level, every 6 minutes.
    assert (len(levels.main), levels.main["level_m"].max()) == (480, pytest.approx(1, abs=2e-3))
    assert (levels.reading.facts["datum"], levels.reading.warnings) == ("MSL", [])
    assert got.coverage["warnings"][0].startswith("There is no data for 29 of the period's 31 days (2024-02-01 to 2024")
    assert "No data was found" in got.coverage["gaps"][0]["why"]
    mirror.co_ops.silent_days = days_between(date(2024, 2, 2), date(2024, 2, 29))
    assert (len(got.fetch().paths), len(mirror.requests)) == (2, 3)
    assert (len(got.fetch(refresh=True).paths), got.coverage["gaps"]) == (3, [])


def test_currents_follow_from_a_bin_and_a_short_window_is_no_short_record(mirror, tmp_path):
    keys = {"station": "cb1401", "bin": 4, "period": ["2024-01-31", "2024-02-16"], "interval": "h"}
    currents = fetcher(tmp_path, "co-ops", **keys).fetch().dataset()
    assert (currents.main["speed_m_s"].max(), currents.reading.warnings) == (pytest.approx(0.8, abs=2e-3), [])


def test_a_rolling_period_moves_only_with_a_refresh_that_succeeds(mirror, tmp_path, monkeypatch):
    on(monkeypatch, "2024-02-02")
    got = fetcher(tmp_path, "co-ops", period="last 2 days").fetch()
    on(monkeypatch, "2024-02-03")
    assert (got.fetch().coverage["period"], len(mirror.requests)) == (["2024-01-31", "2024-02-01"], 2)
    mirror.interpose("end_date=20240202", Reply(503, "Down for the night"))
    assert got.fetch(refresh=True).coverage["period"] == ["2024-01-31", "2024-02-01"]
    assert "Down for the night" in got.fetch().failure
    mirror.recover()
    assert (got.fetch(refresh=True).coverage["period"], got.failure) == (["2024-02-01", "2024-02-02"], None)


def test_comcat_halves_a_window_with_too_many_events(mirror, shared, tmp_path):
    events = csv_rows(shared / "data" / "regional" / "bay_area_earthquakes.csv")
    wanted = sum(event["time"].startswith("1989") for event in events)
    mirror.comcat.max_allowed = wanted - 1
    assert len(fetcher(tmp_path, "comcat", area=[-126, 34, -118, 41]).fetch().dataset().main) == wanted
    assert len(mirror.requests) >= 3


@pytest.mark.parametrize(("service", "size"), [("usgs-peaks", 50), ("foss", 20), ("nbi", 7), ("noaa-enc", 15)])
def test_pages_come_to_the_same_bytes_as_one_reply(mirror, tmp_path, service, size):
    got = fetcher(tmp_path, service).fetch()
    whole, asked = got.held(), len(mirror.requests)
    getattr(mirror, service.replace("-", "_")).page_size = size
    assert (got.fetch(refresh=True).held(), got.failure) == (whole, None)
    assert len(mirror.requests) > 2 * asked


def without_first(key):
    def reply(request, usual):
        document = json.loads(usual.body)
        return as_json(document | {key: document[key][1:]})

    return reply


def test_a_paged_reply_is_replaced_whole_or_not_at_all(mirror, tmp_path):
    mirror.foss.page_size = 20
    got = fetcher(tmp_path, "foss").fetch()
    before = got.held()
    mirror.interpose("offset=20", Reply(500, "ORA-12516"))
    assert got.fetch(refresh=True).held() == before
    assert "page 2: HTTP 500: “ORA-12516”" in got.failure
    mirror.recover()
    mirror.interpose("offset=0", without_first("items"), 1)
    assert got.fetch(refresh=True).held() == before
    assert "changed between one page and the next" in got.failure


def test_a_layer_is_checked_against_its_count(mirror, tmp_path):
    mirror.interpose("f=geojson", lambda request, usual: as_json({"features": []}))
    with pytest.raises(RunError, match="counts 19 features, but sent 0"):
        fetcher(tmp_path, "nbi", area=[-124, 36, -120, 39]).fetch()


def test_a_next_link_out_of_the_service_is_not_followed(mirror, tmp_path):
    def elsewhere(request, usual):
        return as_json(json.loads(usual.body) | {"links": [{"rel": "next", "href": "https://other.invalid/items"}]})

    mirror.interpose("peaks/items", elsewhere)
    with pytest.raises(RunError, match="leads out of the service"):
        fetcher(tmp_path, "usgs-peaks").fetch()
    assert len(mirror.requests) == 1


def test_hazard_curves_are_redirected_within_the_mirror_and_their_date_is_no_change(mirror, tmp_path):
    got = fetcher(tmp_path, "usgs-hazard", vs30="400 m/s", intensity=["Sa(0.2)", "PGA"]).fetch()
    assert mirror.asked()[-1].endswith("conus-2023.R2/dynamic/hazard/-122.25/37.58/400?imt=SA0P2&imt=PGA")
    before = got.held()
    mirror.interpose(r"\.R2", lambda request, usual: as_json(json.loads(usual.body) | {"date": "later"}))
    assert (got.fetch(refresh=True).held(), got.failure) == (before, None)


def test_a_state_s_newest_inventory_and_a_moved_address(mirror, tmp_path, monkeypatch):
    on(monkeypatch, "2026-12-20")
    got = Fetcher(tmp_path, {"service": "nbi", "state": "ca", "origin": "Mine"}).fetch()
    assert [file.label for file in got.source.files] == ["https://www.fhwa.dot.gov/bridge/nbi/2025/delimited/CA25.txt"]
    assert (len(got.dataset().main), got.coverage["origin"], got.coverage["kind"]) == (19, "Mine", "bridges")
    mirror.nbi.years.remove(2025)
    assert "now end on 2024-12-31" in got.fetch(refresh=True).failure
    assert got.coverage["period"][0] == "2025-01-01"
    mirror.interpose("^/moved.invalid/2025/delimited/CA25.txt", Reply(200, got.held()[0]))
    got.write({"service": "nbi", "state": "CA", "year": 2025, "base_url": "https://moved.invalid/"})
    assert len(got.fetch().dataset().main) == 19


def test_a_buoy_s_years_months_and_last_days(mirror, tmp_path, monkeypatch):
    mirror.ndbc.today = date(2020, 3, 20)
    on(monkeypatch, "2020-03-20")
    got = fetcher(tmp_path, "ndbc", period=["2017-01-01", "2020-03-19"]).fetch()
    names = ["46097.txt", "46097h2018.txt.gz", "46097h2019.txt.gz", "4609712020.txt.gz", "4609722020.txt.gz"]
    assert [path.name for path in got.paths] == names
    assert [(gap["first"], gap["last"]) for gap in got.coverage["gaps"]] == [("2017-01-01", "2017-12-31")]


def test_the_finest_chart_is_taken_with_a_warning_and_its_failure_is_no_absence(mirror, tmp_path):
    layers, name = mirror.noaa_enc.layers, SOURCES["noaa-enc"]["layer"]
    got = fetcher(tmp_path, "noaa-enc").fetch()
    assert got.coverage["warnings"] == []
    layers["berthing"][name] = json.loads(got.held()[0])["features"][:1]
    assert len(got.fetch(refresh=True).dataset().main) == 1
    assert "berthing charts" in got.coverage["warnings"][0]
    mirror.interpose("enc_berthing", Reply(500, "Out of memory"))
    assert (len(got.fetch(refresh=True).dataset().main), "Out of memory" in got.failure) == (1, True)


def test_nshm23_is_pinned(mirror, tmp_path):
    mirror.interpose("FSD", lambda request, usual: Reply(200, usual.body + b" "))
    with pytest.raises(InputError, match="SHA-256"):
        fetcher(tmp_path, "nshm23").fetch()


PAGE = "<html><body><h1>Down for maintenance</h1></body></html>"
NO_DATA = "Date Time, Water Level\nError: No data was found. This product may not be offered\n"
ARCGIS = '{"error": {"code": 400, "message": "Invalid query parameters"}}'
ERRORS = [
    ("marinecadastre", Reply(404), "no such file"),
    ("marinecadastre", Reply(200, PAGE), "Down for maintenance"),
    ("danish-ais", Reply(200, b"PK" + bytes(500), cut_after=100), "cut off"),
    ("comcat", Reply(400, "Error 400: 25000 matching events exceeds search limit of 20000"), "limit of 20000"),
    ("comcat", Reply(204), "no event matched"),
    ("comcat", Reply(200, ""), "no event matched"),
    ("comcat", Reply(200, "time,latitude,longitude,mag,id\n"), "no event matched"),
    ("comcat", Reply(200, PAGE), "Down for maintenance"),
    ("usgs-peaks", Reply(429, "Over the limit", {"Retry-After": "3600"}), "Try again after"),
    ("usgs-peaks", as_json({"type": "FeatureCollection", "features": []}), "nothing matched"),
    ("usgs-peaks", Reply(200, "No sites/data found using the selection criteria"), "No sites/data"),
    ("usgs-hazard", as_json({"status": "error", "response": "Out of the model"}), "Out of the model"),
    ("co-ops", Reply(200, NO_DATA), "No data was found"),
    ("co-ops", as_json({"error": {"message": "No data was found"}}, 400), "No data was found"),
    ("co-ops", as_json({"error": {"message": "Wrong Datum"}}), "Wrong Datum"),
    ("co-ops", Reply(400, "Range Limit Exceeded: 31 days"), "Range Limit Exceeded"),
    ("co-ops", Reply(200, "The station is not a valid station or there is system error."), "not a valid station"),
    ("ndbc", Reply(200, "Unable to access data file"), "Unable to access data file"),
    ("ndbc", Reply(404), "no such file"),
    ("nbi", Reply(200, ARCGIS), "Invalid query parameters"),
    ("noaa-enc", Reply(200, ARCGIS), "Invalid query parameters"),
    ("foss", as_json({"items": [], "hasMore": False}), "nothing matched"),
    ("foss", Reply(403, "Access Denied"), "Access Denied"),
]


def kept(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files if path.name != ".refreshes.jsonl"}


@pytest.mark.parametrize(("service", "reply", "words"), ERRORS)
def test_an_error_reply_gives_its_cause_and_replaces_nothing(mirror, tmp_path, service, reply, words):
    got = fetcher(tmp_path, service)
    mirror.interpose("", reply)
    with pytest.raises((InputError, RunError), match=words):
        got.fetch()
    mirror.recover()
    assert (got.fetch().failure, got.coverage["gaps"]) == (None, [])
    before, coverage = kept(got.folder), got.coverage
    mirror.interpose("", reply)
    assert words in got.fetch(refresh=True).failure
    assert (kept(got.folder), got.coverage) == (before, coverage)


def test_the_schema_knows_each_service():
    import jsonschema

    schema = study_schema()
    check = jsonschema.Draft202012Validator(schema).is_valid
    sources = {name: {"service": name} | keys for name, keys in SOURCES.items()}
    assert check({"format": 1, "title": "T", "sources": sources})
    assert not check({"format": 1, "title": "T", "sources": {"a": sources["comcat"] | {"station": "1"}}})


def test_the_command_lists_them_without_a_request(mirror, capsys):
    status, printed = call(capsys, "services")
    assert (status, mirror.requests, "No service has been tried live" in printed) == (0, [], True)
    assert all(f"\n{name} (kind " in printed for name in SOURCES)


@pytest.mark.slow
def test_the_command_tries_each(mirror, capsys):
    mirror.interpose("datagetter", Reply(200, PAGE))
    status, printed = call(capsys, "services", "--check", "--json")
    failing = {name: entry["answer"] for name, entry in json.loads(printed).items() if not entry["works"]}
    assert (status, list(failing)) == (1, ["co-ops"]), failing
    assert "Down for maintenance" in failing["co-ops"]


@pytest.mark.slow
@pytest.mark.parametrize(("service", "rows"), [("nshm23", 1016), ("shakemap", None)])
def test_the_large_files_are_read(mirror, tmp_path, service, rows):
    dataset = fetcher(tmp_path, service).fetch().dataset()
    assert len(dataset.main) == (rows or dataset.reading.rows_read) > 1000
