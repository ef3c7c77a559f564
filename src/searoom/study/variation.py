"""The keys that every analysis has for running it more than once: cases, sweeps and sampling."""

from typing import Any

from searoom.study.settings import Model, setting


class Variation(Model):
    cases: dict[str, dict[str, Any]] = setting("Named sets of overrides, reported beside the base case.", {})

    def variants(self) -> dict[tuple[str, ...], dict[str, Any]]:
        """Every set of overrides that will be run, by its place in the analysis's settings."""
        return {("cases", name): overrides for name, overrides in self.cases.items()}
