"""Planning and finishing for plain `snakemake`, which holds the lock and runs this in a process of its own."""

import sys
from functools import partial
from pathlib import Path

from searoom.errors import InputError
from searoom.pipeline.agenda import loaders, mark_out_of_date, prepare, write_agenda
from searoom.pipeline.index import write_index
from searoom.pipeline.state import State
from searoom.provenance.out_of_date import unmark


def main(results: str, action: str, *studies: str) -> int:
    state = State(Path(results))
    if action == "finish":
        write_index(state.results, [], wanted=True)
        return 0
    try:
        say = partial(print, file=sys.stderr)
        runs = prepare(loaders([Path(study) for study in studies]), state, say, reports=True, fetch=action == "plan")
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    for message in (message for run in runs for message in (*run.warnings, *run.errors)):
        print(message, file=sys.stderr)
    if not (status := max((run.status for run in runs), default=0)):
        write_agenda(runs, state, with_fresh=True)
    if action == "plan":
        mark_out_of_date(runs)
        for run in runs:
            if not run.stale and not run.status:
                unmark(run.folder)
        # Snakemake calls nothing more if it stops here, or if it finds nothing to do.
        write_index(state.results, runs, wanted=False)
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
