"""Rewrites the values of the western model that `searoom validate` shows: `python -m tools.western_record DATA`.

DATA holds the two NSHM23 files in faults/, and western_background.csv.gz in hazard/.
"""

import sys
from pathlib import Path

import pandas as pd

from searoom.analyses.seismic_hazard.evaluate import evaluate
from searoom.analyses.seismic_hazard.settings import Settings
from searoom.evaluation.inputs import Inputs, SourceFiles
from searoom.evaluation.outcome import Outcome
from searoom.readers import faults
from searoom.readers.options import FaultOptions
from searoom.study.analysis import build
from searoom.validation.cases.real_earthquakes import RECORD


def western_inputs(data: Path) -> Inputs:
    """With the sources `faults` and `background`."""
    background = SourceFiles("table", {}, [data / "hazard" / "western_background.csv.gz"], [])
    inputs = Inputs(sources={"faults": SourceFiles("faults", {}, [], []), "background": background}, detailed=False)
    files = [data / "faults" / f"NSHM23_{name}.geojson" for name in ("FSD_v3", "GeologicDeformationModel")]
    inputs.remember(("datasets", "faults"), lambda: [faults.read(file, FaultOptions()) for file in files])
    return inputs


def hazard(inputs: Inputs, **written: object) -> Outcome:
    return evaluate(build(Settings, {"kind": "seismic-hazard", "fault_catalog": "faults"} | written).settings, inputs)


def computed(inputs: Inputs) -> pd.DataFrame:
    record = pd.read_csv(RECORD)
    rows = record.to_dict("records")
    sites = {row["site"]: [row["lon"], row["lat"]] for row in rows}
    found = {
        measure: hazard(inputs, background="background", intensity=measure, sites=sites).results
        for measure in record["intensity"].unique()
    }
    values = [found[row["intensity"]][f"intensity_{row['return_period_yr']}_years.{row['site']}"].value for row in rows]
    return record.assign(recorded_g=values)


if __name__ == "__main__":
    computed(western_inputs(Path(sys.argv[1]))).round({"recorded_g": 4}).to_csv(RECORD, index=False)
