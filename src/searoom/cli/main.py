"""The `searoom` command.

Exit status: 0 done, 1 a job or a verification failed, 2 bad input, 3 a limit is exceeded, 4 a refresh failed.
"""

import atexit
import gc
import io
import os
import sys
from importlib import import_module

import click

from searoom.cli.console import say
from searoom.errors import InputError, RunError
from searoom.pipeline.job import ONE_THREAD

# Command: the module that has it. Each is imported only when it is called.
_COMMANDS = {
    "init": "examples",
    "examples": "examples",
    "inspect": "inspect",
    "services": "services",
    "check": "build",
    "status": "build",
    "run": "build",
    "diff": "history",
    "explain": "history",
    "verify": "audit",
    "sign": "audit",
    "bundle": "audit",
    "validate": "validate",
}
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        return getattr(import_module(f"searoom.cli.{_COMMANDS[cmd_name]}"), cmd_name)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="searoom")
def searoom() -> None:
    """Turn public data into auditable risk reports for waterways, coasts and their structures."""


def main(arguments: list[str] | None = None) -> None:
    if arguments is None and "numpy" not in sys.modules:
        # NumPy reads these as it loads, and jobs are forked from this process.
        os.environ |= ONE_THREAD
        # Most of a short command is imports, which make no garbage to collect, now or on exit.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # Under cron the locale may be plain ASCII, and a vessel's name must not end the run.
        if isinstance(stream, io.TextIOWrapper) and stream.encoding.lower() != "utf-8":
            stream.reconfigure(encoding="utf-8" if stream.encoding == "ascii" else None, errors="backslashreplace")
    try:
        searoom(arguments, prog_name="searoom")
    except InputError as error:
        say(f"error: {error}", err=True)
        sys.exit(2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (RunError, OSError) as error:
        say(f"error: {error}", err=True)
        sys.exit(1)
