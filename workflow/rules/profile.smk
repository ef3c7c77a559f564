rule draw_profile:
    """Draw the maps and figures of one analysis, and write its section."""
    input:
        earlier=lambda wildcards: [ancient(path) for path in agenda.earlier(wildcards)],
    output:
        receipt="done/profile/{job}",
    log:
        "logs/profile/{job}.log",
    conda:
        "../envs/searoom.yaml"
    threads: agenda.threads
    resources:
        mem_mb=lambda wildcards, attempt: 1500 * attempt,
        runtime=lambda wildcards, attempt: 20 * attempt,
    params:
        command=lambda wildcards: agenda.command("scripts/profile.py"),
        order="orders/{job}.json",
        reason=agenda.reason,
    message:
        "{params.reason}"
    shell:
        "{params.command:q} --threads {threads} {params.order:q}"
