rule evaluate_risk:
    """Turn settings, tables and fits into results."""
    input:
        earlier=lambda wildcards: [ancient(path) for path in agenda.earlier(wildcards)],
    output:
        receipt="done/evaluate/{job}",
    log:
        "logs/evaluate/{job}.log",
    conda:
        "../envs/searoom.yaml"
    threads: agenda.threads
    resources:
        mem_mb=lambda wildcards, attempt: 2000 * attempt,
        runtime=lambda wildcards, attempt: 120 * attempt,
    params:
        command=lambda wildcards: agenda.command("scripts/evaluate.py"),
        order="orders/{job}.json",
        reason=agenda.reason,
    message:
        "{params.reason}"
    shell:
        "{params.command:q} --threads {threads} {params.order:q}"
