"""The manifest as a Workflow Run RO-Crate (Leo et al. 2024), profile version 0.5."""

import mimetypes
from typing import Any
from urllib.parse import quote

from rocrate.model import ContextEntity
from rocrate.rocrate import ROCrate

_PROFILES = {
    "https://w3id.org/ro/wfrun/process/0.5": ("Process Run Crate", "0.5"),
    "https://w3id.org/ro/wfrun/workflow/0.5": ("Workflow Run Crate", "0.5"),
    "https://w3id.org/workflowhub/workflow-ro-crate/1.0": ("Workflow RO-Crate", "1.0"),
}
_TERMS = "https://w3id.org/ro/terms/workflow-run#"
_COMPLETED = "http://schema.org/CompletedActionStatus"
_MEDIA_TYPES = {".parquet": "application/vnd.apache.parquet", ".gpkg": "application/geopackage+sqlite3"}


def _media_type(name: str) -> str:
    known = next((kind for ending, kind in _MEDIA_TYPES.items() if name.endswith(ending)), None)
    return known or mimetypes.guess_type(name)[0] or "application/octet-stream"


def make_crate(manifest: dict[str, Any], snakefile: str, study_copy: str) -> dict[str, Any]:
    """`snakefile` and `study_copy` are paths among the manifest's outputs."""
    crate = ROCrate(version="1.1")
    crate.metadata.extra_terms["sha256"] = f"{_TERMS}sha256"

    def add(identifier: str, kind: str | list[str], **properties: Any) -> Any:
        given = {key: value for key, value in properties.items() if value not in (None, [])}
        return crate.add(ContextEntity(crate, identifier, {"@type": kind, **given}))

    def described(name: str) -> dict[str, Any]:
        return {"name": name, "sha256": manifest["outputs"][name], "encodingFormat": _media_type(name)}

    crate.name = manifest["title"]
    crate.description = f"Edition {manifest['edition']} of the searoom study '{manifest['study']}'."
    crate.root_dataset["datePublished"] = manifest["built"]
    crate.license = "Not stated for the results. Each input carries its own licence where the study gives one."
    crate.root_dataset["conformsTo"] = [
        add(address, "CreativeWork", name=name, version=version) for address, (name, version) in _PROFILES.items()
    ]
    workflow = crate.add_workflow(
        dest_path=snakefile,
        main=True,
        lang="snakemake",
        lang_version=manifest["versions"].get("snakemake"),
        properties=described(snakefile) | {"name": "searoom", "version": manifest["versions"].get("searoom", "")},
    )
    outputs = {
        name: crate.add_file(dest_path=name, properties=described(name))
        for name in manifest["outputs"]
        if name != snakefile
    }
    source_of = {label: source for source in manifest["sources"].values() for label in source["files"]}
    # Raw files lie outside the results folder, so they are described here and not contained.
    raw = {
        label: add(
            f"#input-{quote(label, safe='')}",
            "CreativeWork",
            name=label,
            sha256=entry["sha256"],
            license=source_of.get(label, {}).get("licence"),
            creditText=source_of.get(label, {}).get("origin"),
            url=label if "://" in label else None,
        )
        for label, entry in manifest["inputs"].items()
    }
    jobs = manifest["jobs"]
    stages = {
        stage: add(f"#stage-{stage}", "SoftwareApplication", name=f"searoom {stage}", version=workflow["version"])
        for stage in dict.fromkeys(job["stage"] for job in jobs)
    }
    steps = [
        add(
            f"#job-{quote(job['id'], safe='')}",
            "CreateAction",
            name=f"{job['stage']} {job['name']}",
            description=f"Ran because: {job['reason']}",
            instrument=stages[job["stage"]],
            object=[*(raw[label] for label in job["raw_inputs"]), *(outputs[name] for name in job["inputs"])],
            result=[outputs[name] for name in job["outputs"]],
            startTime=job["started"],
            endTime=job["finished"],
            actionStatus=_COMPLETED,
        )
        for job in jobs
    ]
    run = add(
        "#run",
        "CreateAction",
        name=f"Build of {manifest['study']}",
        description=f"searoom run, with seed {manifest['seed']}",
        instrument=workflow,
        object=[outputs[study_copy], *raw.values()],
        result=[entity for name, entity in outputs.items() if not name.startswith("work/")],
        startTime=min(job["started"] for job in jobs),
        endTime=manifest["built"],
        actionStatus=_COMPLETED,
    )
    crate.root_dataset["mentions"] = [run, *steps]
    return dict(crate.metadata.generate())
