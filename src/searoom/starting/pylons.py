"""Which charted pylons are a bridge's, and the piers that they make. Places are in metres from its inventory point."""

from dataclasses import dataclass

import numpy as np
import shapely

from searoom.geo.polyline import through

# A pylon this near a charted deck carries it, and pieces of deck this near each other are one.
_ON_DECK, _JOINED = 15.0, 5.0
# How far an inventory's point may be off its bridge: a tenth of the length, within these bounds.
_MISPLACED, _MOST_MISPLACED = 100.0, 300.0
# A row of piers may step aside by a few metres, and by a share of a span where it curves.
_STEP_ASIDE, _CURVE, _LONGEST_CURVED = 12.0, 0.3, 250.0
# Columns with less than this between them, along the bridge, are one pier.
_ONE_PIER = 3.0
_NEIGHBOURING, _LONGEST_APPROACH = 300.0, 1_000.0
# The share by which a charted span may differ from the inventory's.
_LIKE_SPAN = 0.08
_ORIGIN = shapely.Point(0, 0)


@dataclass(frozen=True)
class ChartedPier:
    centre: complex
    # Along the bridge and across it. Both are None where the chart has only a point.
    width: float | None
    length: float | None
    outline: shapely.Geometry


@dataclass(frozen=True)
class Row:
    """The piers of one bridge, from the end nearer its inventory point."""

    piers: list[ChartedPier]
    # The unit vector along the bridge at its first pier.
    direction: complex = 1
    # Another bridge's deck or pylons stand near enough to have been confused with this one's.
    has_neighbour: bool = False


def _places(geometry: shapely.Geometry) -> np.ndarray:
    return shapely.get_coordinates(geometry) @ np.array([1, 1j])


def _centre(geometry: shapely.Geometry) -> complex:
    return complex(_places(geometry.centroid)[0])


def _long_axis(deck: shapely.Geometry) -> complex:
    side = max(np.diff(_places(shapely.oriented_envelope(deck))), key=abs)
    return complex(side / abs(side))


def _slack(length: float) -> float:
    return min(max(length / 10, _MISPLACED), _MOST_MISPLACED)


def _points_at_origin(place: complex, heading: complex, length: float) -> bool:
    local = place / heading
    return abs(local.imag) <= _slack(length) + _CURVE * abs(local.real)


def _may_be_own(deck: shapely.Geometry, length: float) -> bool:
    distance = _ORIGIN.distance(deck)
    return distance <= _slack(length) or (
        distance <= reach(length) and _points_at_origin(_centre(deck), _long_axis(deck), length)
    )


def _followed(places: np.ndarray, row: list[int], free: np.ndarray, heading: complex) -> list[int]:
    """The row, carried on beyond its last pylon through those of `free` that stand in line."""
    row, free = list(row), free.copy()
    free[row] = False
    while True:
        local = (places - places[row[-1]]) / heading
        aside = np.abs(local.imag)
        allowed = _STEP_ASIDE + _CURVE * np.minimum(local.real, _LONGEST_CURVED)
        if not (ahead := free & (local.real > aside) & (aside <= allowed)).any():
            return row
        row.append(int(np.where(ahead, local.real + 10 * aside, np.inf).argmin()))
        free[row[-1]] = False
        # Over one short span, the stagger of twin columns would turn the heading.
        steps = places[row[-1]] - places[row[-2::-1]]
        step = next((step for step in steps if abs(step) > 60), None)
        heading = heading if step is None else step / abs(step)


def _extended(places: np.ndarray, row: list[int], free: np.ndarray, back: complex, forward: complex) -> list[int]:
    return _followed(places, _followed(places, row, free, forward)[::-1], free, back)[::-1]


def _row_without_deck(places: np.ndarray, free: np.ndarray, width: float, length: float) -> list[int]:
    """The longest row through the nearest pylon that points at the inventory's point."""
    first = int(np.where(free, np.abs(places), np.inf).argmin())
    if not free[first]:
        return []
    steps = places[free] - places[first]
    rows = [[first]]
    for step in sorted(steps[np.abs(steps) > width], key=abs)[:8]:
        heading = step / abs(step)
        if _points_at_origin(places[first], heading, length):
            rows.append(_extended(places, [first], free, -heading, heading))
    best = max(rows, key=lambda row: (len(row), -np.abs(np.diff(places[row])).sum()))
    # Pylons that line up with something else belong to another bridge.
    return best if len(rows) > 1 or not (np.abs(steps) > width).any() else []


def _row_on_deck(places: np.ndarray, on_deck: np.ndarray, free: np.ndarray, deck: shapely.Geometry) -> list[int]:
    """A chart often draws only the spans over the channel, so the row goes on beyond the deck."""
    axis = _long_axis(deck)
    row = sorted(np.flatnonzero(on_deck).tolist(), key=lambda at: (places[at] / axis).real)

    def outward(ordered: list[int], otherwise: complex) -> complex:
        steps = places[ordered[-1]] - places[ordered[::-1]]
        return next((step / abs(step) for step in steps if abs(step) > 100), otherwise)

    return _extended(places, row, free, outward(row[::-1], -axis), outward(row, axis))


def _pier(columns: list[shapely.Geometry], along: complex) -> ChartedPier:
    outline = shapely.union_all(columns)
    local = _places(outline) / along
    middle = complex(local.real.min() + local.real.max(), local.imag.min() + local.imag.max()) / 2
    if not outline.area:
        return ChartedPier(middle * along, None, None, outline)
    return ChartedPier(middle * along, float(np.ptp(local.real)), float(np.ptp(local.imag)), outline)


def _piers(pylons: list[shapely.Geometry], axis: complex | None, width: float) -> Row:
    places = np.array([_centre(pylon) for pylon in pylons])
    start = places[np.abs(places).argmin()]
    if np.abs(places - start).max() <= width:
        # One pier has no line of its own.
        along = axis or (start / abs(start) if abs(start) > _MISPLACED else None)
        return Row([_pier(pylons, along)], along) if along else Row([])
    line = through(sorted(places, key=abs))
    assert line is not None
    extents = [line.coordinates(_places(pylon))[0] for pylon in pylons]
    groups: list[list[int]] = []
    reached = -np.inf
    for at in sorted(range(len(pylons)), key=lambda at: extents[at].min()):
        if extents[at].min() > reached + _ONE_PIER:
            groups.append([])
        groups[-1].append(at)
        reached = max(reached, extents[at].max())
    middles = np.array([places[group].mean() for group in groups])
    alongs = np.gradient(middles) if len(groups) > 1 else line.tangents[:1]
    alongs = alongs / np.abs(alongs)
    piers = [_pier([pylons[at] for at in group], complex(along)) for group, along in zip(groups, alongs, strict=True)]
    return Row(piers, complex(alongs[0]))


def reach(length: float) -> float:
    """How far a bridge's pylons may be from its point, which is often on an approach that has a number of its own."""
    return length + min(length, _LONGEST_APPROACH) + _slack(length)


def _has_span(places: np.ndarray, span: float | None) -> bool:
    if span is None or len(places) < 2 or not (line := through(places)):
        return False
    return bool((np.abs(np.diff(line.stations) / span - 1) <= _LIKE_SPAN).any())


def _own_deck(decks: list[shapely.Geometry], pylons: list[np.ndarray], length: float, span: float | None) -> int | None:
    """The nearest. Twin bridges often share a point, and then the longest span tells them apart."""
    distances = {at: _ORIGIN.distance(deck) for at, deck in enumerate(decks) if _may_be_own(deck, length)}
    rivals = [at for at, distance in distances.items() if distance <= min(distances.values()) + _slack(length)]
    return min(rivals, key=lambda at: (not _has_span(pylons[at], span), distances[at]), default=None)


def find_row(
    pylons: list[shapely.Geometry],
    decks: list[shapely.Geometry],
    length: float,
    deck_width: float,
    span: float | None = None,
) -> Row:
    """The inventory gives the length, the width and the longest span, and a point anywhere on or near the bridge."""
    if not pylons:
        return Row([])
    places, shapes = np.array([_centre(pylon) for pylon in pylons]), np.array(pylons, object)
    width = deck_width + _STEP_ASIDE
    bridges = list(shapely.get_parts(shapely.union_all([deck.buffer(_JOINED) for deck in decks])))
    carried = [shapely.distance(shapes, bridge) <= _ON_DECK for bridge in bridges]
    chosen = _own_deck(bridges, [places[each] for each in carried], length, span)
    deck = None if chosen is None else bridges[chosen]
    free, on_deck = np.abs(places) <= 1.05 * length + _slack(length), np.zeros(len(places), bool)
    for bridge, its_own in zip(bridges, carried, strict=True):
        if bridge is deck:
            on_deck = its_own & (np.abs(places) <= reach(length))
        elif deck is None or not _in_line(deck, bridge):
            free &= ~its_own
    free |= on_deck
    if deck is not None and on_deck.any():
        row = _row_on_deck(places, on_deck, free, deck)
    elif deck is not None and _ORIGIN.distance(deck) <= _MISPLACED and deck.length / 2 >= 0.7 * length:
        # The whole bridge is drawn, and has no pylon.
        row = []
    else:
        row = _row_without_deck(places, free, width, length)
    if not row:
        return Row([])
    own = free & (np.abs(places[:, None] - places[row]).min(axis=1) <= deck_width)
    others = [*shapes[~own], *(bridge for bridge in bridges if shapely.distance(shapes[own], bridge).min() > _ON_DECK)]
    near = bool(others) and shapely.distance(others, shapely.union_all(shapes[own])).min() <= _NEIGHBOURING
    found = _piers(list(shapes[own]), None if deck is None else _long_axis(deck), width)
    return Row(found.piers, found.direction, bool(near))


def _in_line(deck: shapely.Geometry, other: shapely.Geometry) -> bool:
    """Whether another piece of deck may continue this one, and does not stand beside it."""
    axis = _long_axis(deck)
    own, its = ((_places(each) / axis).real for each in (deck, other))
    return bool(min(own.max(), its.max()) - max(own.min(), its.min()) <= _ON_DECK)
