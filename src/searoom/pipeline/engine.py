"""Snakemake in a process of its own, which loads while the studies are planned and then waits for its arguments."""

import gc
import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from searoom.pipeline.job import WARM

_POLL_S = 0.1


class Engine:
    def __init__(self, process: "subprocess.Popen[bytes]", orders: IO[bytes]) -> None:
        self._process, self._orders = process, orders

    def run(self, arguments: list[str], environment: dict[str, str], log: Path | None, poll: Callable[[], None]) -> int:
        """Its exit status. Without a `log`, it writes to the console. It can run only once."""
        order = {"arguments": arguments, "environment": environment, "log": log and str(log)}
        with suppress(BrokenPipeError), self._orders:
            self._orders.write(json.dumps(order).encode() + b"\n")
        # Joining a thread ends at once, whereas Popen.wait polls.
        (waiting := threading.Thread(target=self._process.wait)).start()
        try:
            while waiting.is_alive():
                poll()
                waiting.join(_POLL_S)
        finally:
            self._process.terminate()
            self._process.wait()
        poll()
        return self._process.returncode


@contextmanager
def loading_engine(lock: IO[bytes]) -> Iterator[Engine]:
    """It inherits the lock, in case this process is killed."""
    reading, writing = os.pipe()
    command = [sys.executable, "-P", "-m", __name__, str(reading)]
    with os.fdopen(writing, "wb") as orders, subprocess.Popen(command, pass_fds=[lock.fileno(), reading]) as process:
        os.close(reading)
        try:
            yield Engine(process, orders)
        finally:
            process.kill()


def _serve(orders: IO[bytes]) -> None:
    gc.disable()
    from snakemake.cli import get_argument_parser, main

    # This loads its plugins.
    get_argument_parser()
    if not (line := orders.readline()):
        return
    order = json.loads(line)
    os.environ |= order["environment"]
    sys.argv = ["snakemake", *order["arguments"]]
    if order["log"]:
        log = os.open(order["log"], os.O_WRONLY | os.O_APPEND)
        for stream in (1, 2):
            os.dup2(log, stream)
    if WARM in os.environ:
        # It would import pandas only to see whether a rule's parameter is a data frame.
        sys.modules.setdefault("pandas", None)  # type: ignore[arg-type]
    gc.freeze()
    gc.enable()
    try:
        main()
    finally:
        # Its limit on the rate of jobs leaves a timer behind, for which Python would wait a second.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        _serve(os.fdopen(int(sys.argv[1]), "rb"))
        sys.exit(0)
    sys.exit(1)
