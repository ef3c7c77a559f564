"""Serve the imitations for trials by hand: python -m tests.services.imitation [PORT]"""

import sys
import threading
from pathlib import Path

from tests.services.imitation import Mirror

with Mirror(Path(__file__).parents[4] / "shared", port=int(sys.argv[1]) if sys.argv[1:] else 0) as mirror:
    print(f"export SEAROOM_MIRROR={mirror.url}", flush=True)
    threading.Event().wait()
