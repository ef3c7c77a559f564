"""What a reader must be told beside the numbers."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Notes:
    """Code that loads or prepares inputs takes these, and not a whole outcome. `outcome.notes` are an outcome's own."""

    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Inputs estimated from data: label to value, in words.
    fitted: dict[str, str] = field(default_factory=dict)
    # Settings left at a default that did not enter the run, by dotted path or prefix.
    unused: list[str] = field(default_factory=list)

    def merge(self, other: "Notes") -> None:
        """Add what is not here yet."""
        for own, more in (
            (self.assumptions, other.assumptions),
            (self.warnings, other.warnings),
            (self.unused, other.unused),
        ):
            own.extend([text for text in dict.fromkeys(more) if text not in own])
        self.fitted.update(other.fitted)
