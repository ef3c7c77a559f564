"""Turn settings, tables and fits into results."""

from searoom.pipeline.job import main

if __name__ == "__main__":
    raise SystemExit(main("evaluate"))
