"""Draw the maps and figures of one analysis, and write its section."""

from searoom.pipeline.job import main

if __name__ == "__main__":
    raise SystemExit(main("profile"))
