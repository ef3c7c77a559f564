"""A process that imports the libraries once, and forks for each local job.

Snakemake still starts every job's script, which hands its order over and waits. A fork keeps nothing of the job before
it, so the bytes are those of a job that starts cold, as it does on a cluster or if this process is gone.
"""

import gc
import json
import os
import select
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import IO, Any, NoReturn

from searoom.pipeline.job import ACCEPTED, ONE_THREAD, WARM, run_here
from searoom.pipeline.state import State

# Importing these starts no thread that a fork would lose. Nothing is known of the libraries of other people's kinds.
_SAFE_TO_FORK = (
    *("searoom", "duckdb", "geopandas", "matplotlib", "numpy", "pandas", "pint", "pyarrow", "pygmm", "pymoo"),
    *("pyogrio", "pyproj", "scipy", "shapely"),
)
_PARTS_OF_KINDS = ("fit", "part", "evaluate", "section")
_LONGEST_REQUEST = 1 << 16
# Python's default, which keeps a long job's memory down.
_OBJECTS_BETWEEN_COLLECTIONS = 700


@contextmanager
def warm_process(state: State, keys: Iterable[str], lock: IO[bytes], *, fork: bool) -> Iterator[dict[str, str]]:
    """Gives the environment by which the jobs `keys` find it. With `fork`, it starts from this process's imports."""
    with ExitStack() as stack:
        try:
            listener = stack.enter_context(_listen(stack))
        except OSError:
            yield {}
            return
        address, orders = listener.getsockname(), [str(state.order(key)) for key in keys]
        ours, theirs = socket.socketpair()
        if fork and _safe_to_fork():
            pid = _fork(lambda: _Server(listener, theirs).serve(orders), closing=[ours, lock])
            stack.callback(os.waitpid, pid, 0)
        else:
            handed = [listener.fileno(), theirs.fileno()]
            command = [sys.executable, "-P", "-m", __name__, *map(str, handed)]
            quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            process = stack.enter_context(
                subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=handed, env=os.environ | ONE_THREAD, **quiet)
            )
            assert process.stdin is not None
            with suppress(BrokenPipeError), process.stdin:
                process.stdin.write(json.dumps(orders).encode())
        listener.close()
        theirs.close()
        # It ends when this socket closes, which it also does if this process is killed.
        with ours:
            yield {WARM: address}


def _listen(stack: ExitStack) -> socket.socket:
    if sys.platform != "linux":
        raise OSError("forking after these imports is known to be safe only on Linux")
    # Only this user can enter the folder, and the results may be on a disk that has no sockets.
    folder = tempfile.mkdtemp(prefix="searoom-")
    stack.callback(shutil.rmtree, folder, ignore_errors=True)
    return socket.create_server(f"{folder}/jobs", family=socket.AF_UNIX)


def _safe_to_fork() -> bool:
    """Arrow's allocator starts its own thread again in a fork. No other thread is trusted to."""
    try:
        names = [(task / "comm").read_text() for task in Path("/proc/self/task").iterdir()]
    except OSError:
        return False
    return sum(not name.startswith("jemalloc") for name in names) == 1 and ONE_THREAD.items() <= os.environ.items()


def _fork(work: Callable[[], object], closing: Iterable[Any]) -> int:
    sys.stdout.flush()
    sys.stderr.flush()
    if pid := os.fork():
        return pid
    try:
        for each in closing:
            each.close()
        work()
    finally:
        os._exit(0)


def _modules_of(order: str) -> list[str]:
    """What the job is sure to import."""
    job = json.loads(Path(order).read_bytes())["job"]
    files = (name.removesuffix(".py").split("/") for name in job["code"])
    parts = [".".join(path) for path in files if path[:2] == ["searoom", "analyses"] and path[-1] in _PARTS_OF_KINDS]
    return ["searoom.pipeline.execute", job["function"].partition(":")[0], *parts]


def _load(module: str) -> None:
    if module.partition(".")[0] in _SAFE_TO_FORK:
        # The job meets the same error, and reports it.
        with suppress(Exception):
            # A stage may have work that is the same for every job, and that it keeps once done.
            getattr(import_module(module), "warm_up", lambda: None)()


class _Server:
    def __init__(self, listener: socket.socket, owner: socket.socket) -> None:
        self.listener, self.owner = listener, owner
        # Each job sends back what it had to import itself, so that later ones need not.
        self.lessons, self.teacher = socket.socketpair(type=socket.SOCK_DGRAM)
        self.teacher.setblocking(False)

    def serve(self, orders: list[str]) -> None:
        for stream in (0, 1, 2):
            os.dup2(os.open(os.devnull, os.O_RDWR), stream)
        # Imports make no garbage worth collecting, and a collection in a fork would copy the whole heap.
        gc.disable()
        waiting, ahead = dict.fromkeys(orders), deque(dict.fromkeys(m for each in orders for m in _modules_of(each)))
        while True:
            idle = None if not (ahead and waiting) else 0
            ready = select.select([self.owner, self.listener, self.lessons], [], [], idle)[0]
            if self.owner in ready:
                break
            if self.listener in ready:
                waiting.pop(self.start_job(), None)
            elif self.lessons in ready:
                ahead += self.lessons.recv(_LONGEST_REQUEST).decode(errors="replace").split()
            else:
                _load(ahead.popleft())
        shutil.rmtree(Path(self.listener.getsockname()).parent, ignore_errors=True)
        self.listener.close()
        with suppress(ChildProcessError):
            while True:
                os.wait()

    def start_job(self) -> str:
        connection, _ = self.listener.accept()
        with connection:
            message, streams, _, _ = socket.recv_fds(connection, _LONGEST_REQUEST, 2)
            if not message:
                return ""
            request = json.loads(message)
            for module in _modules_of(request["order"]):
                _load(module)
            gc.freeze()
            _fork(lambda: self.do_job(connection, request, streams), closing=[self.listener, self.owner, self.lessons])
        for stream in streams:
            os.close(stream)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
        return str(request["order"])

    def do_job(self, connection: socket.socket, request: dict[str, Any], streams: list[int]) -> None:
        for number, stream in enumerate(streams, 1):
            os.dup2(stream, number)
        connection.sendall(ACCEPTED)
        threading.Thread(target=_end_with, args=[connection], daemon=True).start()
        known = set(sys.modules)
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        gc.enable()
        status = run_here(**request)
        sys.stdout.flush()
        sys.stderr.flush()
        new = [name for name in sys.modules.keys() - known if name.partition(".")[0] in _SAFE_TO_FORK]
        with suppress(OSError):
            self.teacher.send(" ".join(sorted(name for name in new if "._" not in name)).encode())
        connection.sendall(bytes([status]))


def _end_with(connection: socket.socket) -> NoReturn:
    """Snakemake cancels a job by ending its script."""
    with suppress(OSError):
        connection.recv(1)
    os._exit(1)


if __name__ == "__main__":
    _Server(*(socket.socket(fileno=int(number)) for number in sys.argv[1:])).serve(json.load(sys.stdin))
    os._exit(0)
