"""Timing, peak memory, and environments for the contenders."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]
RELEASED = "0a352fd"
SHARED = ROOT.parent / "shared"
SCRATCH = Path(os.environ.get("SEAROOM_BENCH_SCRATCH", ROOT / "benchmarks" / "scratch"))


@dataclass(frozen=True)
class Measured:
    seconds: float
    cpu_seconds: float
    # Of the largest single process, children included.
    peak_mb: float
    output: str


def measure(command, **options):
    """Run a command to its end. A failure raises."""
    start = time.perf_counter()
    with subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE, text=True, **options) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command, output)
    return Measured(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output)


def best_seconds(function, repeats=3):
    """The least wall time of several calls, and the last call's value."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        value = function()
        times.append(time.perf_counter() - start)
    return min(times), value


def side_python(name, *requirements):
    """The interpreter of an environment that holds a contender, which is never a dependency of searoom."""
    folder = SCRATCH / "environments" / name
    python, ready = folder / "bin" / "python", folder / "ready"
    if not ready.exists():
        subprocess.run([sys.executable, "-m", "venv", "--clear", folder], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *requirements], check=True)
        ready.touch()
    return python


def released_environment():
    """The environment in which `python -m searoom` is the first release, on today's libraries."""
    folder = SCRATCH / "released"
    if not (folder / "Snakefile").exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(["git", "archive", RELEASED], cwd=ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", folder / "src"], check=True)
    return os.environ | {"PYTHONPATH": str(folder / "src")}


def show(label, value, unit="", *, at_most=None, at_least=None):
    """Print one figure, and how it stands against its target."""
    target = ""
    if at_most is not None:
        target = f"  (at most {at_most:g}: {'met' if value <= at_most else 'MISSED'})"
    if at_least is not None:
        target = f"  (at least {at_least:g}: {'met' if value >= at_least else 'MISSED'})"
    print(f"{label}: {value:.4g} {unit}".rstrip() + target, flush=True)
