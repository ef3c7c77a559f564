"""The provenance section: files, hashes, versions, the seed and the stages."""

from collections import Counter
from typing import Any

from searoom.report.page import Page

_MOST_FILES = 200
_STAGES = {
    "ingest": ("Ingest", "clean tables"),
    "fit": ("Fit", "distributions"),
    "evaluate": ("Evaluate", "results"),
    "profile": ("Profile", "maps, figures"),
    "report": ("Report", "HTML, PDF"),
}


def _counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'' if count == 1 else 's'}"


def _stages_svg(files: int, jobs: Counter[str]) -> str:
    boxes = [("Raw files", _counted(files, "file"), "hashed", "#f2ead3")]
    boxes += [(title, _counted(jobs[stage], "job"), gives, "#e9f3f9") for stage, (title, gives) in _STAGES.items()]
    parts = []
    for index, (title, count, gives, fill) in enumerate(boxes):
        x = 1 + 82 * index
        parts.append(
            f'<rect x="{x}" y="1" width="70" height="50" rx="3" fill="{fill}" stroke="#6b7683" stroke-width=".7"/>'
        )
        for y, text, style in ((17, title, 'font-weight="bold" font-size="9"'), (30, count, ""), (42, gives, "")):
            parts.append(f'<text x="{x + 35}" y="{y}" {style}>{text}</text>')
        if index:
            parts.append(f'<path d="M{x - 9} 22l6 4l-6 4z" fill="#6b7683"/>')
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" width="482pt" height="52pt" viewBox="0 0 482 52">'
        '<g font-family="DejaVu Sans, sans-serif" font-size="8" text-anchor="middle" fill="#1d2733">'
        f"{''.join(parts)}</g></svg>"
    )


def write_provenance(
    settings: dict[str, Any], raw: dict[str, Any], hashes: dict[str, Any], stages: list[str], page: Page
) -> None:
    """`settings` are the report job's, `raw` the hashes of the input files, and `hashes` those of the whole."""
    page.text(
        "Each job recorded the SHA-256 of what it read and wrote, its settings, its code and its libraries, in "
        "manifest.json beside this report. “searoom verify” checks every file against that record, and "
        "“searoom explain” traces any result back to the files below. The manifest also holds the hash of every "
        "earlier edition's manifest, so a signature on it covers the whole history."
    )
    page.figure(_stages_svg(len(raw), Counter([*stages, "report"])), "The stages of this build, and what each gives.")
    if raw:
        rows = [[label, digest] for label, digest in list(raw.items())[:_MOST_FILES]]
        note = (
            f"The first {_MOST_FILES} of {len(raw):,} files; the manifest has them all."
            if len(raw) > _MOST_FILES
            else ""
        )
        page.rows(["File", "SHA-256"], rows, "The input files.", mono=[1], note=note)
    page.bullets(
        f"The source '{name}' was fetched on {time[:10]}." for name, time in settings["fetched"].items() if time
    )
    rows = [[f"SHA-256 of {what}", digest] for what, digest in hashes.items()]
    rows.append(["Random seed", str(settings["study"].get("seed", 1))])
    rows.append(["Versions", ", ".join(f"{name} {version}" for name, version in settings["versions"].items())])
    page.rows(["Of this build", "Value"], rows, "What identifies this build.", mono=[1])
