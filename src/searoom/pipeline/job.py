"""The command line of a stage's script."""

import argparse
import os
from pathlib import Path

from searoom.pipeline.execute import run_order


def main(stage: str) -> int:
    parser = argparse.ArgumentParser(description=f"Run one job of the {stage} stage.")
    parser.add_argument("order", type=Path, help="the job, as the planner wrote it")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--force", action="store_true", help="run it even if it is fresh")
    arguments = parser.parse_args()
    os.environ["SEAROOM_THREADS"] = str(arguments.threads)
    # A threaded matrix product sums in an order that depends on the number of cores.
    os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    return run_order(arguments.order, force=arguments.force)
