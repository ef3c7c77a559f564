"""The RO-Crate, judged by roc-validator in an environment of its own."""

import json
import subprocess
from importlib.resources import files

import pytest

from benchmarks.common import side_python


@pytest.mark.slow
def test_roc_validator_accepts_it_as_a_workflow_run_crate(project, tmp_path):
    path = project.folder / "ro-crate-metadata.json"
    crate = json.loads(path.read_text())
    # Offline, the context cannot be fetched. rocrate ships that of 1.2, which moved one term.
    context = json.loads((files("rocrate") / "data" / "ro-crate.jsonld").read_text())["@context"]
    context["ComputationalWorkflow"] = "https://bioschemas.org/ComputationalWorkflow"
    path.write_text(json.dumps(crate | {"@context": [context, *crate["@context"][1:]]}))
    validator = side_python("roc-validator", "roc-validator==0.13.0").with_name("rocrate-validator")
    options = ["--offline", "--no-paging", "-p", "workflow-run-crate", "-f", "json", "-o", tmp_path / "verdict.json"]
    subprocess.run(
        [validator, "-y", "validate", *options, "--cache-path", tmp_path / "cache", project.folder], check=False
    )
    verdict = json.loads((tmp_path / "verdict.json").read_text())
    assert [issue["message"] for issue in verdict["issues"]] == []
    assert verdict["passed"]
