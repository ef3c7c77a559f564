rule fit_to_data:
    """Fit distributions, rates and traffic to the clean tables."""
    input:
        earlier=lambda wildcards: [ancient(path) for path in agenda.earlier(wildcards)],
    output:
        receipt="done/fit/{job}",
    log:
        "logs/fit/{job}.log",
    conda:
        "../envs/searoom.yaml"
    threads: agenda.threads
    resources:
        mem_mb=lambda wildcards, attempt: 2000 * attempt,
        runtime=lambda wildcards, attempt: 60 * attempt,
    params:
        command=lambda wildcards: agenda.command("scripts/fit.py"),
        order="orders/{job}.json",
        reason=agenda.reason,
    message:
        "{params.reason}"
    shell:
        "{params.command:q} --threads {threads} {params.order:q}"
