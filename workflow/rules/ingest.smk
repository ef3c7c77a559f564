rule ingest_file:
    """Read one raw file into clean tables, counting every row that is dropped."""
    input:
        earlier=lambda wildcards: [ancient(path) for path in agenda.earlier(wildcards)],
    output:
        receipt="done/ingest/{job}",
    log:
        "logs/ingest/{job}.log",
    conda:
        "../envs/searoom.yaml"
    threads: agenda.threads
    resources:
        mem_mb=lambda wildcards, attempt: 1500 * attempt,
        runtime=lambda wildcards, attempt: 60 * attempt,
    params:
        command=lambda wildcards: agenda.command("scripts/ingest.py"),
        order="orders/{job}.json",
        reason=agenda.reason,
    message:
        "{params.reason}"
    shell:
        "{params.command:q} --threads {threads} {params.order:q}"
