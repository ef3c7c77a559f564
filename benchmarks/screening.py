"""Screening 68 gates against one, on the same synthetic AIS: `python -m benchmarks.screening [ROWS]`.

Every row of this AIS lies near one of the 68 gates, so the large study can leave nothing out: the hardest case.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import ais_data
from benchmarks.common import SCRATCH, measure, show

FILES = 4


def write_study(folder, count, traffic, north=0.0):
    """`north` moves the gates, by degrees."""
    gates = list(enumerate((west, lat + north, east, lat + north) for west, lat, east, _ in ais_data.gates()[:count]))
    bridges = "".join(f"B{number},{','.join(map(str, gate))}\n" for number, gate in gates)
    piers = "".join(f"B{number},P{y},{y},12,14,40\n" for number, _ in gates for y in (100, 250, 1400, 1550))
    (folder / f"bridges{count}.csv").write_text("id,start_lon_deg,start_lat_deg,end_lon_deg,end_lat_deg\n" + bridges)
    (folder / f"piers{count}.csv").write_text("bridge,id,y_m,width_m,depth_m,resistance_MN\n" + piers)
    sources = {name: {"kind": "table", "path": f"{name}{count}.csv"} for name in ("bridges", "piers")}
    sources["traffic"] = {"kind": "ais", "path": traffic}
    site = {"region": "straight", "current": "1 kn", "cross_current": "0 kn", "density": "low"}
    analysis = {"kind": "bridge-screening", "importance": "critical", "site": site} | {name: name for name in sources}
    study = folder / f"gates{count}.yaml"
    study.write_text(json.dumps({"format": 1, "title": "Screening", "sources": sources, "analyses": {"all": analysis}}))
    return study


def build(study, results, count, *flags):
    run = measure([sys.executable, "-m", "searoom", "run", study, "--results", results, "--cores", 2, *flags])
    summary = json.loads((results / study.stem / "summary.json").read_text())
    if summary["analyses"]["all"]["results"]["bridges_screened"]["value"] != count:
        sys.exit("Some bridges were not screened.")
    return run


def main(folder, rows):
    data, days = SCRATCH / f"ais-{rows // FILES}", [f"2024-01-{day:02}.csv.zst" for day in range(1, FILES + 1)]
    measure([sys.executable, "-m", "benchmarks.ais_data", data, rows // FILES, *days])
    runs = []
    for count in (1, ais_data.PORTS):
        # Results of its own, so that neither study finds the other's extracts.
        run = build(write_study(folder, count, [str(data / day) for day in days]), folder / f"results{count}", count)
        print(
            f"{count} of the gates, {rows:,} rows: {run.seconds:.1f} s, {run.cpu_seconds:.1f} CPU s, "
            f"{run.peak_mb:.0f} MB"
        )
        runs.append(run)
    show("68 gates over one, with both reports", runs[1].seconds / runs[0].seconds, "times", at_most=1.5)
    show("The same in processor time", runs[1].cpu_seconds / runs[0].cpu_seconds, "times")


if __name__ == "__main__":
    SCRATCH.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=SCRATCH) as scratch:
        main(Path(scratch), int(sys.argv[1]) if len(sys.argv) > 1 else 10_000_000)
