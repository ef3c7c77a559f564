"""Every example, or those named, from nothing to both reports on 2 cores."""

import sys
import tempfile
import threading
from contextlib import suppress

import psutil

from benchmarks.common import measure, show
from searoom.cli.examples import example_files


def build(path):
    """Seconds, and the greatest memory of all its processes together."""
    peak, done = 0, threading.Event()

    def watch():
        nonlocal peak
        while not done.wait(0.25):
            with suppress(psutil.Error):
                peak = max(peak, sum(child.memory_info().rss for child in psutil.Process().children(recursive=True)))

    threading.Thread(target=watch, daemon=True).start()
    with tempfile.TemporaryDirectory() as results:
        seconds = measure([sys.executable, "-m", "searoom", "run", path, "--results", results, "--cores", 2]).seconds
    done.set()
    return seconds, peak / 2**20


if __name__ == "__main__":
    for name in sys.argv[1:] or example_files():
        seconds, memory = build(example_files()[name])
        show(name, seconds, "s", at_most=180 if name == "regional" else 60)
        show("  its memory", memory, "MB", at_most=2000)
