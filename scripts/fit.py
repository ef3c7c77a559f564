"""Fit distributions, rates and traffic to the clean tables."""

from searoom.pipeline.job import main

if __name__ == "__main__":
    raise SystemExit(main("fit"))
