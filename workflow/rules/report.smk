rule write_report:
    """Write the HTML and PDF reports; then the manifest and the edition."""
    input:
        earlier=lambda wildcards: [ancient(path) for path in agenda.earlier(wildcards)],
    output:
        receipt="done/report/{job}",
    log:
        "logs/report/{job}.log",
    conda:
        "../envs/searoom.yaml"
    threads: agenda.threads
    resources:
        mem_mb=lambda wildcards, attempt: 1500 * attempt,
        runtime=lambda wildcards, attempt: 20 * attempt,
    params:
        command=lambda wildcards: agenda.command("scripts/report.py"),
        order="orders/{job}.json",
        reason=agenda.reason,
    message:
        "{params.reason}"
    shell:
        "{params.command:q} --threads {threads} {params.order:q}"
