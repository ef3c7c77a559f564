"""Planning and finishing for plain `snakemake`, which holds the lock and runs this in a process of its own."""

import sys
from pathlib import Path

from searoom.errors import InputError
from searoom.pipeline.agenda import StudyRun, loaders, mark_out_of_date, prepare, write_agenda
from searoom.pipeline.index import write_index
from searoom.pipeline.state import State
from searoom.provenance.manifest import OUT_OF_DATE_FILE


def main(results: str, action: str, *studies: str) -> int:
    state = State(Path(results))
    if action == "finish":
        write_index(state.results, [], wanted=True)
        return 0
    try:
        runs = prepare(loaders([Path(study) for study in studies]), state, reports=True, fetch=action == "plan")
    except InputError as error:
        runs = [StudyRun("", state.results, errors=[str(error)], status=2)]
    for message in (message for run in runs for message in (*run.warnings, *run.errors)):
        print(message, file=sys.stderr)
    if status := max((run.status for run in runs), default=0):
        return status
    write_agenda(runs, state, with_fresh=True)
    if action == "plan":
        mark_out_of_date(runs)
        for run in runs:
            if not run.stale:
                (run.folder / OUT_OF_DATE_FILE).unlink(missing_ok=True)
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
