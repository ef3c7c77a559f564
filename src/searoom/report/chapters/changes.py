"""The section "What changed"."""

from typing import Any

from searoom.provenance.changes import Change, Comparison, Move
from searoom.report.page import Page

_MOST_MOVES = 25
_MOST_CAUSES = 15
# For each kind of cause: its name in a sentence, and the line above its list.
_KINDS = {
    "data": ("the data", "Changes in the data:"),
    "settings": ("the settings", "Changes in the settings:"),
    "software": ("searoom itself", "Corrections or other changes in searoom and its libraries:"),
}


def _by(move: Move, page: Page) -> str | None:
    if move.old is None or move.new is None:
        return "new" if move.old is None else "gone"
    return (
        None if move.relative is None else f"{'+' if move.relative > 0 else ''}{page.number(100 * move.relative, 2)} %"
    )


def _row(move: Move, page: Page) -> list[str | None]:
    digits = next((n for n in range(3, 7) if page.number(move.old, n) != page.number(move.new, n)), 3)
    label = f"{move.label}, case {move.case}" if move.case else move.label
    return [label, *(page.quantity(value, move.unit, digits) for value in (move.old, move.new)), _by(move, page)]


def _flips(change: Change) -> list[str]:
    flips = [(case, "The verdict", was, now) for case, was, now in change.flips]
    flips += [(case, f"The {label[:1].lower()}{label[1:]}", was, now) for case, label, was, now in change.other_flips]
    return [
        f"{what} of '{change.name}'{f' in the case {case}' if case else ''} "
        f"went from “{was or 'none'}” to “{now or 'none'}”."
        for case, what, was, now in flips
    ]


def _origin(comparison: Comparison) -> list[str]:
    kinds = [kind for kind in _KINDS if any(kind in change.causes_by_kind for change in comparison.changes)]
    if kinds == ["software"]:
        return ["The data and settings behind them are the same: the cause is a correction or other change in searoom."]
    names = [_KINDS[kind][0] for kind in kinds]
    joined = " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
    return [f"The cause is a change in {joined}."] if names else []


def _write_causes(change: Change, page: Page) -> None:
    for kind, causes in change.causes_by_kind.items():
        page.text(_KINDS[kind][1])
        page.bullets(_cut(causes))
    if not change.causes_by_kind:
        page.bullets(change.causes)
    elif len(change.causes) > 1:
        page.text("`searoom diff --attribute` says how much of each move is due to each of these.")


def _cut(entries: list[str]) -> list[str]:
    more = f"And {len(entries) - _MOST_CAUSES} more, which `searoom diff` lists."
    return entries[:_MOST_CAUSES] + [more] * (len(entries) > _MOST_CAUSES)


def write_changes(comparison: Comparison, earlier: dict[str, Any], page: Page) -> None:
    """`earlier` is the manifest of the edition compared with."""
    edition = f"edition {earlier['edition']}, built on {earlier['built'][:10]}"
    moved = sum(len(change.moves) for change in comparison.changes)
    count = {0: "no result has", 1: "one result has"}.get(moved, f"{moved} results have")
    flips = [flip for change in comparison.changes for flip in _flips(change)]
    page.finding(" ".join([f"Since {edition}, {count} changed.", *flips, *_origin(comparison)]))
    page.text(f"This is a comparison with {edition}: the last whose settings, inputs or results differ from these.")
    if not comparison.changes:
        page.text("No result has changed.")
    for change in comparison.changes:
        page.heading(change.name, 2)
        if change.state != "changed":
            page.text(f"This {'fit' if change.section == 'fits' else 'analysis'} was {change.state}.")
            continue
        for flip in _flips(change):
            page.note(flip, "warning")
        if change.moves:
            rows = [_row(move, page) for move in change.moves[:_MOST_MOVES]]
            note = f"`searoom diff` lists all {len(change.moves)}." if len(change.moves) > _MOST_MOVES else ""
            page.rows(["Result", "Was", "Is", "Change"], rows, f"Results of '{change.name}' that changed.", note=note)
        _write_causes(change, page)
    if comparison.without_effect:
        page.heading("Other differences", 2)
        page.bullets(_cut(comparison.without_effect))
