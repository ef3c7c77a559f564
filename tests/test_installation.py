"""searoom installed outside the checkout, without extras, as a user would have it."""

import json
import subprocess
import sys

import pytest

from tests.conftest import ROOT


def succeed(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
def test_a_wheel_and_a_git_url_each_give_both_reports(tmp_path):
    succeed(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    succeed(sys.executable, "-m", "venv", tmp_path / "env")
    pip, searoom = tmp_path / "env/bin/pip", tmp_path / "env/bin/searoom"
    reinstall = [pip, "install", "--force-reinstall", "--no-deps"]
    succeed(pip, "install", wheel)
    for name in ("wheel", "git"):
        (folder := tmp_path / name).mkdir()
        succeed(searoom, "init", "demo", cwd=folder)
        succeed(searoom, "run", "demo/study.yaml", cwd=folder)
        assert (folder / "results/study/report.pdf").read_bytes().startswith(b"%PDF")
        assert "7.09 × 10⁻⁴" in (folder / "results/study/report.html").read_text("utf-8")
        if name == "wheel":
            succeed(*reinstall, wheel)
            assert json.loads(succeed(searoom, "status", "demo/study.yaml", "--json", cwd=folder)) == {"stale": []}
            succeed(*reinstall, f"git+file://{ROOT}")
