# Builds the studies that config/config.yaml lists. `searoom run` uses the same rules for any study.

from searoom.pipeline.workflow import Agenda

if "agenda" not in config:

    configfile: "config/config.yaml"


agenda = Agenda(config, workflow)


workdir: agenda.folder


rule all:
    input:
        receipts=agenda.targets(),


include: "workflow/rules/ingest.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/evaluate.smk"
include: "workflow/rules/profile.smk"
include: "workflow/rules/report.smk"


onsuccess:
    agenda.finish()


onerror:
    agenda.finish()
