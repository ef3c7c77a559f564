"""What a debris-impact analysis keeps for analyses of the pier's response."""

from dataclasses import dataclass

from searoom.arrays import Array
from searoom.models.debris.strikes import at_least_one


@dataclass(frozen=True)
class Release:
    """One class of event: its yearly rate, and its pieces of each kind of debris."""

    rate: float
    counts: Array


@dataclass(frozen=True)
class Strikes:
    asset: str
    position: tuple[float, float] | None
    releases: list[Release]
    # For one piece of each kind of debris, the chance that it strikes: any pier; each pier, and the deck.
    on_any_pier: Array
    by_pier: dict[str, Array]

    def on(self, pier: str | None) -> Array:
        return self.by_pier[pier] if pier else self.on_any_pier

    def frequency(self, pier: str | None, chance: float = 1.0) -> float:
        """Of an event with a strike that does harm, where each strike does it with this chance."""
        return float(sum(each.rate * at_least_one(chance * self.on(pier), each.counts) for each in self.releases))
