"""Prints the lowest version that pyproject.toml allows of each dependency, as a requirements file."""

import re
import sys
import tomllib
from pathlib import Path


def lowest(requirements: list[str]) -> list[str]:
    bounds = {requirement: re.match(r"([\w.-]+)>=([\d.]+)", requirement) for requirement in requirements}
    if unbounded := [requirement for requirement, bound in bounds.items() if not bound]:
        sys.exit(f"pyproject.toml gives no lower bound for {', '.join(unbounded)}")
    return [f"{bound[1]}=={bound[2]}" for bound in bounds.values() if bound]


if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
    print("\n".join(lowest(project["dependencies"])))
