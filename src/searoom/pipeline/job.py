"""The command line of a stage's script. It imports little, since a warm process may do the job instead."""

import argparse
import json
import os
import socket
import sys
from pathlib import Path

# Names the socket of the run's warm process, if there is one.
WARM = "SEAROOM_WARM"
ACCEPTED = b"+"
# A threaded matrix product sums in an order that depends on the number of cores.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def main(stage: str) -> int:
    parser = argparse.ArgumentParser(description=f"Run one job of the {stage} stage.")
    parser.add_argument("order", type=Path, help="the job, as the planner wrote it")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--force", action="store_true", help="run it even if it is fresh")
    arguments = parser.parse_args()
    request = {"order": str(arguments.order.resolve()), "threads": arguments.threads, "force": arguments.force}
    status = _hand_over(os.environ[WARM], request) if WARM in os.environ else None
    return run_here(**request) if status is None else status


def run_here(order: str, threads: int, force: bool) -> int:
    os.environ |= ONE_THREAD | {"SEAROOM_THREADS": str(threads)}
    from searoom.pipeline.execute import run_order

    return run_order(Path(order), force=force)


def _hand_over(address: str, request: dict[str, object]) -> int | None:
    """The job's exit status, or None if the warm process did not take it."""
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(address)
            socket.send_fds(connection, [json.dumps(request).encode()], [1, 2])
            if connection.recv(1) != ACCEPTED:
                return None
        except OSError:
            return None
        if status := connection.recv(1):
            return status[0]
    print(f"The job {Path(str(request['order'])).stem} was killed, perhaps for lack of memory.", file=sys.stderr)
    return 1
