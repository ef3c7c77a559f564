"""Runs every benchmark, or those named, one after another. Nothing else should be running."""

import subprocess
import sys
from pathlib import Path

names = [
    path.stem for path in sorted(Path(__file__).parent.glob("[!_]*.py")) if '"__main__"' in path.read_text("utf-8")
]
failed = []
for name in sys.argv[1:] or [name for name in names if not name.endswith(("_contenders", "_data"))]:
    print(f"\n== {name}", flush=True)
    if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
        failed.append(name)
sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
