"""What the Snakefile calls. It imports nothing but the standard library: planning is done in another process."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

from searoom.pipeline.job import WARM
from searoom.pipeline.state import State

_held_locks: list[IO[bytes]] = []
# Snakemake's flags that describe the workflow, and build nothing.
_LOOKING = re.compile(
    r"-(?!-)[pqFfkr]*n[pqFfkr]*|-[SDl]|--(dry-?run|dag|d3dag|rulegraph|filegraph|report|reporter|lint|summary"
    r"|detailed-summary|print-compilation|unlock|list(-[a-z-]+)?)(=.*)?"
)
_TARGETS = ("report.pdf", "report.html", "summary.json", "manifest.json")


def only_looks(flags: Sequence[str]) -> bool:
    return any(_LOOKING.fullmatch(flag) for flag in flags)


def default_config() -> str:
    """As a whole path, since Snakemake's report reads it again after the working folder has moved."""
    return str(Path("config", "config.yaml").absolute())


def _write_report_where_asked(workflow: Any) -> None:
    """Snakemake would take `--report rep.html` to be in its working folder, which is hidden among the results."""
    start, create_report = Path.cwd(), workflow.create_report

    def create_report_there(*, report_settings: Any, **others: Any) -> None:
        if getattr(report_settings, "path", None):
            report_settings.path = start / report_settings.path
        create_report(report_settings=report_settings, **others)

    workflow.create_report = create_report_there


class Agenda:
    """The jobs of a run. Its paths are relative to Snakemake's working folder, and free of any user's text."""

    def __init__(self, config: dict[str, Any], workflow: Any) -> None:
        """`searoom run` passes the agenda in `config`. Plain Snakemake gives the studies, which are planned here."""
        self.state: State | None = None
        # The files of the results that the command line asks for, as it spells them, each with its study.
        self.requested: dict[str, str] = {}
        if workflow.remote_exec:
            # A cluster's job must use the cores and memory that it was given, even on the machine that sent it.
            os.environ.pop(WARM, None)
        if "agenda" not in config:
            self.state = State(Path(config.get("results", "results")).resolve())
            # A job on a cluster reads the Snakefile again, and must find the same agenda.
            if not workflow.remote_exec:
                _write_report_where_asked(workflow)
                _held_locks.append(self.state.lock_run())
                studies = [config["studies"]] if isinstance(config["studies"], str) else config["studies"]
                looks = workflow.output_settings.dryrun or only_looks(sys.argv[1:])
                self._call("look" if looks else "plan", *self._chosen(studies, self.state.results))
            config = json.loads(self.state.agenda.read_bytes())
        self.jobs: dict[str, dict[str, Any]] = config["agenda"]
        self.workflow = workflow
        self.folder = str(self.state.folder) if self.state else "."

    def _chosen(self, studies: list[str], results: Path) -> list[str]:
        """All the studies, or those whose files are asked for. One that is not listed may be config/NAME.yaml."""
        for word in sys.argv[1:]:
            if Path(word).name in _TARGETS and Path(word).parent.parent.resolve() == results:
                self.requested[word] = Path(word).parent.name
        listed = {Path(study).stem: study for study in studies}
        asked = [listed.get(name, f"config/{name}.yaml") for name in self.requested.values()]
        return list(dict.fromkeys(asked if asked and "all" not in sys.argv else [*studies, *asked]))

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

    def targets(self, study: str | None = None) -> list[str]:
        return [self._receipt(key) for key, job in self.jobs.items() if study in (None, job["study"])]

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
