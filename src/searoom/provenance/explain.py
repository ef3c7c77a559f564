"""Traces one result back through its jobs to raw files and settings."""

import json
from collections.abc import Iterator
from typing import Any

from searoom.errors import InputError, suggest
from searoom.provenance.changes import outcome_job


def find_result(summary: dict[str, Any], wanted: str | None) -> tuple[str, str, str]:
    """Section, entry and result, from `ANALYSIS.RESULT`, or from `RESULT` where only one analysis has it."""
    known = {
        f"{name}.{result}": (section, name, result)
        for section in ("fits", "analyses")
        for name, entry in summary.get(section, {}).items()
        for result in entry["results"]
    }
    if wanted is None:
        raise InputError(f"name a result. {suggest('', known)}")
    wanted = wanted.replace("/", ".", 1) if wanted not in known else wanted
    matches = [wanted] if wanted in known else [key for key, found in known.items() if found[2] == wanted]
    if len(matches) > 1:
        raise InputError(f"several analyses have the result '{wanted}'. Choose from: {', '.join(matches)}")
    if not matches:
        for name, entry in summary["analyses"].items():
            if why := entry.get("not_assessed", {}).get(wanted.removeprefix(f"{name}.")):
                raise InputError(f"{wanted} was not assessed. {why}")
        raise InputError(f"there is no result '{wanted}'. {suggest(wanted, known)}")
    return known[matches[0]]


def trace(manifest: dict[str, Any], section: str, name: str) -> dict[str, Any]:
    """The job that made the result, with those that it stands on nested under `from`."""
    jobs = {job["id"]: job for job in manifest["jobs"]}
    source_of = {label: source for source in manifest["sources"].values() for label in source["files"]}
    shown: set[str] = set()

    def node(job_id: str) -> dict[str, Any]:
        job = jobs[job_id]
        shown.add(job_id)
        files = [
            {"file": label, "sha256": digest}
            | {key: source_of.get(label, {}).get(key) for key in ("origin", "licence")}
            for label, digest in job["raw_inputs"].items()
        ]
        # Latest first, so that a raw file shows under the fit that used it.
        earlier = [node(before) for before in reversed(job["after"]) if before not in shown][::-1]
        return {key: job[key] for key in ("stage", "name", "seed", "code_sha256", "versions", "finished")} | {
            "settings": job["settings"].get("written", {}),
            "raw_files": files,
            "tables": [output for output in job["outputs"] if not output.startswith("work/")],
            "from": earlier,
        }

    return node(outcome_job(section, name))


def _flat(settings: Any, place: str = "") -> Iterator[str]:
    if isinstance(settings, dict) and settings:
        for key, value in settings.items():
            yield from _flat(value, f"{place}{key}.")
    elif place:
        yield f"{place[:-1]} = {settings if isinstance(settings, str) else json.dumps(settings, ensure_ascii=False)}"


def trace_lines(node: dict[str, Any]) -> Iterator[str]:
    yield f"{node['stage']} {node['name']}  (run {node['finished'][:19]} UTC, code {node['code_sha256'][:12]})"
    lines = [f"setting  {setting}" for setting in _flat(node["settings"])]
    lines += [f"seed     {node['seed']}"] if node["stage"] != "ingest" else []
    for file in node["raw_files"]:
        credit = "; ".join(filter(None, (file["origin"], file["licence"])))
        lines += [f"reads    {file['file']}{f' ({credit})' if credit else ''}", f"         SHA-256 {file['sha256']}"]
    lines += [f"writes   {table}" for table in node["tables"]]
    lines.append(f"with     {', '.join(f'{name} {version}' for name, version in node['versions'].items())}")
    yield from (f"    {line}" for line in lines)
    for earlier in node["from"]:
        first, *rest = trace_lines(earlier)
        yield f"    from {first}"
        yield from (f"    {line}" for line in rest)
