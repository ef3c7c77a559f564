"""For `searoom check`: runs each analysis until it needs data, to meet the errors that lie before that."""

import signal
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from types import FrameType
from typing import Any

from searoom.errors import InputError, InputErrors
from searoom.evaluation.inputs import Inputs, SourceFiles
from searoom.evaluation.variation import run_centrally
from searoom.stages.evaluate import Runner
from searoom.study.analysis import overridden
from searoom.study.loading import Analysis, Study

# Of processor time, for one analysis with its cases. Settings are at odds long before a calculation has taken this.
_SECONDS, _RETRY_SECONDS = 3.0, 0.2


class _NeedsData(BaseException):
    """These two pass any handler of a kind's own."""


class _TakesLong(BaseException):
    pass


class _AtHand(dict[str, Any]):
    def __missing__(self, name: str) -> Any:
        raise _NeedsData


@contextmanager
def _briefly() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread() or not hasattr(signal, "setitimer"):
        yield
        return

    def interrupt(_: int, frame: FrameType | None) -> None:
        # A half-imported library would stay broken.
        if not any("importlib" in each.f_code.co_filename for each, _ in traceback.walk_stack(frame)):
            raise _TakesLong

    former = signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, _SECONDS, _RETRY_SECONDS)
    try:
        with suppress(_TakesLong):
            try:
                yield
            finally:
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    finally:
        signal.signal(signal.SIGVTALRM, former)


def _rehearse(analysis: Analysis, inputs: Inputs) -> None:
    runner = Runner(analysis.written["kind"], analysis.written)
    places: dict[tuple[str, ...], dict[str, Any]] = {(): {}} | analysis.settings.variants()
    with _briefly():
        for (place, changes), variant in zip(places.items(), analysis.variants, strict=True):
            if variant.context.links:
                continue
            with suppress(_NeedsData):
                found = run_centrally(runner.model, overridden(analysis.written, changes), runner.run, inputs, place)
                inputs = inputs if place else replace(inputs, base=found, detailed=False)


def rehearse(study: Study) -> None:
    tables = {
        name: SourceFiles(
            "table", source.options, [file.path for file in source.files], [], [file.label for file in source.files]
        )
        for name, source in study.sources.items()
        if source.kind == "table" and source.files
    }
    errors = []
    for name, analysis in study.analyses.items():
        try:
            _rehearse(
                analysis, Inputs(name, study.top.seed, _AtHand(tables), _AtHand(), _AtHand(), spelt=analysis.spelt)
            )
        except InputError as error:
            found = error.errors if isinstance(error, InputErrors) else [error]
            errors += [study.document.locate(each, ("analyses", name)) for each in found]
    if errors:
        raise InputErrors(errors)
