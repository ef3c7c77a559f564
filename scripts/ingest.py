"""Read one raw file into clean tables, counting every row that is dropped."""

from searoom.pipeline.job import main

if __name__ == "__main__":
    raise SystemExit(main("ingest"))
