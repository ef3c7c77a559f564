"""Plans the jobs, decides which are stale, and starts Snakemake."""
