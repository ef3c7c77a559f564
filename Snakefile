# Builds the studies that config/config.yaml lists. `searoom run` uses the same rules for any study.

from searoom.pipeline.workflow import Agenda, default_config

if "agenda" not in config:

    configfile: default_config()


agenda = Agenda(config, workflow)


workdir: agenda.folder


rule all:
    input:
        receipts=agenda.targets(),


# A result is asked for by a rule that bears its name: as an output, Snakemake would delete it, or judge it by its time.
for target, study in agenda.requested.items():

    rule:
        name:
            target
        input:
            receipts=agenda.targets(study),


include: "workflow/rules/ingest.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/evaluate.smk"
include: "workflow/rules/profile.smk"
include: "workflow/rules/report.smk"


onsuccess:
    agenda.finish()


onerror:
    agenda.finish()
