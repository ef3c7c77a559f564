"""A real IWRAP model, of 8 legs and 452 areas, from its file to the summary."""

import json
import shutil
import sys
from pathlib import Path

from benchmarks.common import SCRATCH, measure, show

MODEL = Path(__file__).parents[2] / "shared" / "data" / "iwrap" / "halsafjord.xml"

if __name__ == "__main__":
    if not MODEL.exists():
        print("Skipped: needs the folder ../shared")
        sys.exit()
    folder = SCRATCH / "halsafjord"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    sources, analyses = (
        {"model": {"kind": "iwrap", "path": str(MODEL)}},
        {"fjord": {"kind": "waterway-legs", "model": "model"}},
    )
    study = folder / "study.yaml"
    study.write_text(json.dumps({"format": 1, "title": "Halsafjord", "sources": sources, "analyses": analyses}))
    run = measure(
        [sys.executable, "-m", "searoom", "run", study, "--results", folder / "results", "--no-report", "--cores", 2]
    )
    show("Halsafjord, without reports", run.seconds, "s", at_most=30)
    show("Peak memory", run.peak_mb, "MB", at_most=1000)
