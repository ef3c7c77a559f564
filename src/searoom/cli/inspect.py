"""The command inspect."""

import sys
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from searoom.cli.console import PATH, json_option, say, say_json
from searoom.errors import InputError
from searoom.readers import SOURCE_KINDS
from searoom.readers.base import Reading, column_words
from searoom.study.analysis import overridden
from searoom.study.document import parse_value
from searoom.study.raw_file import checked_options, read_file


def _options(kind: str, settings: tuple[str, ...]) -> Any:
    pairs = (setting.partition("=") for setting in settings)
    written = overridden({}, {key.strip(): parse_value(value) for key, _, value in pairs})
    return checked_options(kind, written)


@click.command(epilog=f"Kinds: {', '.join(SOURCE_KINDS)}.")
@click.argument("kind")
@click.argument("file", type=PATH)
@json_option
@click.option("--rows", is_flag=True, help="Print the clean table as CSV.")
@click.option("--set", "settings", multiple=True, metavar="KEY=VALUE", help="A key of the source, as in a study file.")
def inspect(kind: str, file: Path, as_json: bool, rows: bool, settings: tuple[str, ...]) -> None:
    """Show how a raw file is understood."""
    options = _options(kind, settings)
    reading, frames = read_file(kind, file, options)
    for name, reason in reading.idle_options.items():
        raise InputError(f"`{name}` had no effect: {reason}", file=file)
    if rows:
        reading.check(file, options)
        _print_rows(frames)
        if as_json:
            say("warning: --json has no effect beside --rows. Run the command again with --json alone.", err=True)
        _show_doubts(reading, err=True)
        return
    if as_json:
        say_json(asdict(reading))
    else:
        _show(reading)
    reading.check(file, options)


def _print_rows(frames: Iterable[Any]) -> None:
    from searoom.evaluation.export import csv_text

    for index, frame in enumerate(frames):
        sys.stdout.write(csv_text(frame, header=index == 0))


def _show(reading: Reading) -> None:
    say(f"Format: {reading.format}")
    say(f"Rows: {reading.rows_read:,} read, {reading.rows_kept:,} kept")
    if reading.period:
        say(f"Period: {reading.period[0]} to {reading.period[1]}")
    for name, value in reading.facts.items():
        if name != "columns" or not isinstance(value, dict):
            say(f"{name.replace('_', ' ').capitalize()}: {value}")
    if reading.columns_used:
        say("Columns used:")
        for used in reading.columns_used:
            say(f"  {column_words(used)}")
        say(f"Columns left unread: {', '.join(reading.columns_unread) or 'none'}")
    _show_doubts(reading, err=False)


def _show_doubts(reading: Reading, *, err: bool) -> None:
    for reason, count in reading.rejected.items():
        lines = reading.samples(reason)
        say(f"Rejected: {count:,} for {reason}{f' (such as line {lines})' if lines else ''}", err=err)
    for warning in reading.warnings:
        say(f"warning: {warning}", err=err)
