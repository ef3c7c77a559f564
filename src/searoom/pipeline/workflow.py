"""What the Snakefile calls. It imports nothing but the standard library: planning is done in another process."""

import json
import subprocess
import sys
from pathlib import Path
from typing import IO, Any

from searoom.pipeline.state import State

_held_locks: list[IO[bytes]] = []


class Agenda:
    """The jobs of a run. Its paths are relative to Snakemake's working folder, and free of any user's text."""

    def __init__(self, config: dict[str, Any], workflow: Any) -> None:
        """`searoom run` passes the agenda in `config`. Plain Snakemake gives the studies, which are planned here."""
        self.state: State | None = None
        if "agenda" not in config:
            self.state = State(Path(config.get("results", "results")).resolve())
            # A job on a cluster reads the Snakefile again, and must find the same agenda.
            if not workflow.remote_exec:
                _held_locks.append(self.state.lock_run())
                studies = [config["studies"]] if isinstance(config["studies"], str) else config["studies"]
                self._call("look" if workflow.output_settings.dryrun else "plan", *studies)
            config = json.loads(self.state.agenda.read_bytes())
        self.jobs: dict[str, dict[str, Any]] = config["agenda"]
        self.workflow = workflow
        self.folder = str(self.state.folder) if self.state else "."

    def _call(self, *arguments: str) -> None:
        assert self.state is not None
        command = [sys.executable, "-m", "searoom.pipeline.plain", str(self.state.results), *arguments]
        if status := subprocess.run(command, check=False).returncode:
            sys.exit(status)

    def finish(self) -> None:
        if self.state:
            self._call("finish")

    def _receipt(self, key: str) -> str:
        return f"done/{self.jobs[key]['stage']}/{key}"

    def targets(self) -> list[str]:
        return [self._receipt(key) for key in self.jobs]

    def earlier(self, wildcards: Any) -> list[str]:
        return [self._receipt(key) for key in self.jobs[wildcards.job]["after"]]

    def command(self, script: str) -> list[str]:
        # -P keeps scripts/profile.py from hiding the standard library's module of that name.
        force = ["--force"] if self.workflow.dag_settings.forceall else []
        return [sys.executable, "-P", str(Path(self.workflow.basedir, script)), *force]

    def threads(self, wildcards: Any) -> int:
        return int(self.jobs[wildcards.job]["threads"])

    def reason(self, wildcards: Any, output: Any) -> str:
        """Snakemake reruns a job whose parameter changed, unless the parameter's function takes `output`."""
        return str(self.jobs[wildcards.job]["message"])
