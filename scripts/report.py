"""Write the HTML and PDF reports; then the manifest and the edition."""

from searoom.pipeline.job import main

if __name__ == "__main__":
    raise SystemExit(main("report"))
