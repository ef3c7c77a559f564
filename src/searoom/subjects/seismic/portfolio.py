"""Bridges with their fragility, from the National Bridge Inventory or a user's table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from searoom.arrays import Array
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.geo import sphere
from searoom.models.fragility import ageing_factor
from searoom.models.roads.links import LinkRule
from searoom.models.seismic import hazus
from searoom.subjects.seismic import screening
from searoom.subjects.seismic.bridge_settings import BridgeKeys, HeldAgeing, InventoryKeys
from searoom.subjects.seismic.columns import BRIDGES, DETAILS, MEDIANS
from searoom.subjects.seismic.inventory import HAZUS_INTENSITY, NO_DECK, NO_POSITION, inventory_frame, row_finder
from searoom.subjects.seismic.named_bridges import apply_assets


@dataclass(frozen=True)
class Portfolio:
    # The columns of BRIDGES, `age`, `weakens`, and those of `screening.flagged`.
    # Every bridge has a name, medians and a dispersion.
    frame: pd.DataFrame
    intensity: str
    ageing: HeldAgeing
    rule: LinkRule
    # Each structure that is not assessed, and why.
    left_out: pd.DataFrame

    def __len__(self) -> int:
        return len(self.frame)

    def __getitem__(self, column: str) -> Any:
        return self.frame[column].to_numpy()

    def medians(self, years_ahead: float = 0) -> Array:
        age = np.minimum(self["age"] + years_ahead, self.ageing.oldest)
        age = np.where(self["weakens"], age, 0)
        return self.frame[MEDIANS].to_numpy() * ageing_factor(age, self.ageing.rate, self.ageing.exponent)[:, None]

    def check_intensity(self, intensity: str, path: str) -> None:
        if intensity != self.intensity:
            raise InputError(
                f"the shaking is in {intensity}, but the bridges' fragility is in {self.intensity}. The two must be "
                f"the same measure: use shaking in {self.intensity}",
                setting=path,
            )

    def require(self, columns: list[str], reason: str) -> None:
        if (lacking := self.frame[columns].isna().any(axis=1)).any():
            name = self.frame["bridge"][lacking.idxmax()]
            raise InputError(f"{reason}, but the bridge '{name}' lacks `{'` or `'.join(columns)}`", setting="bridges")


def read_bridges(
    source: str, settings: InventoryKeys, inputs: Inputs, notes: Notes, *, needs_deck: bool = True
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Those that can be assessed, and the others with the reason."""
    frame = _own_table(source, inputs) if inputs.kind(source) == "table" else _inventory(inputs.dataset(source).main)
    frame = frame.assign(age=np.nan, intensity=None)
    _add_details(frame, settings, inputs)
    apply_assets(frame, settings.assets, notes)
    _add_names(frame, settings.names)
    placed = frame[["lon", "lat"]].notna().all(axis=1)
    if not needs_deck:
        frame.loc[frame["reason"] == NO_DECK, "reason"] = None
        frame.loc[~placed & frame["reason"].isna(), "reason"] = NO_POSITION
    if settings.within:
        frame.loc[~placed, "reason"] = NO_POSITION
        frame = frame[sphere.between(settings.within, frame["lon"], frame["lat"]) | ~placed]
    left_out = frame.loc[frame["reason"].notna(), ["bridge", "name", "reason"]].reset_index(drop=True)
    frame = frame[frame["reason"].isna()].reset_index(drop=True)
    if frame.empty:
        hint = ". Check `within`" if settings.within else ""
        raise InputError(f"no bridge is left to assess{hint}", setting="bridges")
    if len(left_out):
        reasons = "; ".join(f"{reason}: {count:,}" for reason, count in left_out["reason"].value_counts().items())
        only_culverts = left_out["reason"].str.contains("culvert").all()
        text = f"{len(left_out):,} structures are not assessed ({reasons}). left_out.csv lists them."
        (notes.assumptions if only_culverts else notes.warnings).append(text)
    frame = screening.flagged(frame)
    screening.note_flags(frame, notes)
    return frame, left_out


def read_portfolio(source: str, settings: BridgeKeys, horizon: int, inputs: Inputs, notes: Notes) -> Portfolio:
    frame, left_out = read_bridges(source, settings, inputs, notes)
    intensity = add_fragility(frame, settings, settings.spectral_ratio, notes)
    _add_ages(frame, settings, horizon, notes)
    if inputs.kind(source) != "table":
        _note_inventory(frame, notes)
    closing = {"major": 3, "complete": 4, "never": 5}[settings.closing_state]
    rule = LinkRule(settings.link_rule == "expected-index", closing)
    _note_rule(settings, notes)
    return Portfolio(frame, intensity, settings.fragility.ageing, rule, left_out)


def _own_table(source: str, inputs: Inputs) -> pd.DataFrame:
    table = inputs.table(source, BRIDGES)
    frame = table.frame.astype({"spans": float, "year_built": float})
    given = frame[MEDIANS].notna()
    for faulty, message in (
        (given.any(axis=1) & ~given.all(axis=1), "give all four medians, or none"),
        (
            given.any(axis=1) == frame["hazus_class"].notna(),
            "give either four medians (`median_slight_g`, ...) or a `hazus_class`",
        ),
        ((frame[MEDIANS].diff(axis=1) < 0).any(axis=1), "the medians must not fall from slight to complete damage"),
    ):
        if faulty.any():
            raise table.error(message, int(faulty.idxmax()))
    return frame.assign(name=frame["name"].fillna(frame["bridge"]), reason=None).reset_index(drop=True)


def _inventory(rows: pd.DataFrame) -> pd.DataFrame:
    frame = inventory_frame(rows)
    absent = {
        c.name: pd.Series(None, frame.index, "str" if c.type == "text" else float)
        for c in BRIDGES
        if c.name not in frame
    }
    return frame.assign(**absent).reset_index(drop=True)


def _add_details(frame: pd.DataFrame, settings: InventoryKeys, inputs: Inputs) -> None:
    row_of = row_finder(frame["bridge"])
    if settings.bridge_details:
        table = inputs.table(settings.bridge_details, DETAILS)
        rows = table.frame["bridge"].map(row_of)
        if rows.isna().any():
            line = int(rows.isna().idxmax())
            raise table.error(f"'{table.frame['bridge'][line]}' is not among the bridges", line, "bridge")
        for column in DETAILS[1:]:
            given = table.frame[column.name].dropna()
            frame.loc[rows[given.index].to_numpy(int), column.name] = given.to_numpy()


def _add_names(frame: pd.DataFrame, names: dict[str, str]) -> None:
    row_of = row_finder(frame["bridge"])
    for identifier, name in names.items():
        if (row := row_of(identifier)) is None:
            hint = suggest(identifier, frame["bridge"][:5000].tolist())
            raise InputError(
                f"'{identifier}' is not among the bridges (put a number in quotes). {hint}"[:400], setting="names"
            )
        frame.loc[row, "name"] = name
    # The register would take two bridges of one name for one.
    alike = frame["name"].str.casefold().duplicated(keep=False)
    frame.loc[alike, "name"] = (frame["name"] + " (" + frame["bridge"] + ")")[alike]


def add_fragility(frame: pd.DataFrame, settings: InventoryKeys, spectral_ratio: Any, notes: Notes) -> str:
    """Gives the intensity measure. `spectral_ratio` is Sa(1.0)/Sa(0.3): one for all, or one for each bridge."""
    classed, intensity = frame["hazus_class"].notna(), settings.fragility_intensity
    if (~classed & frame["intensity"].isna()).any() and intensity is None:
        raise InputError(
            "say which measure the table's medians are in, such as PGA or Sa(1.0)", setting="fragility_intensity"
        )
    if classed.any():
        if intensity not in (None, HAZUS_INTENSITY):
            raise InputError(f"Hazus classes are in {HAZUS_INTENSITY}, not {intensity}", setting="fragility_intensity")
        rows = frame[classed]
        shape = rows["spans"].fillna(1), rows["skew"].fillna(0), np.broadcast_to(spectral_ratio, len(frame))[classed]
        frame.loc[classed, MEDIANS] = hazus.medians(rows["hazus_class"].to_numpy(str), *shape)
        notes.assumptions.append(
            "Fragility is that of the Hazus 5.1 bridge classes, whose rules were checked against two public "
            "implementations and not against the manual. It knows nothing of past retrofits or of ground failure."
        )
    else:
        notes.unused.append("spectral_ratio")
    if frame["dispersion"].notna().all():
        notes.unused.append("hazus_dispersion")
    frame["dispersion"] = frame["dispersion"].fillna(settings.hazus_dispersion)
    stated = frame["intensity"].dropna()
    intensity = intensity or (HAZUS_INTENSITY if classed.any() else str(stated.iloc[0]))
    if len(other := stated[stated != intensity]):
        name = frame["name"][other.index[0]]
        raise InputError(
            f"the curves of '{name}' are in {other.iloc[0]}, but the other bridges' are in {intensity}",
            setting="assets",
        )
    return intensity


def _add_ages(frame: pd.DataFrame, settings: BridgeKeys, horizon: int, notes: Notes) -> None:
    ageing, stated = settings.fragility.ageing, frame["age"]
    built = frame["year_built"].where(stated.isna())
    frame["weakens"] = weakens = frame["hazus_class"].isna() | (not settings.hazus_gives("fragility.ageing"))
    if not weakens.all():
        notes.assumptions.append("A bridge with a Hazus class does not weaken with age, as in Hazus.")
    if not weakens.any():
        notes.unused.extend(["fragility.ageing", "age"])
    if settings.year is None and (built.notna() & weakens).any() and ageing.rate:
        raise InputError("the bridges have a year built, so give the `year` of the assessment", setting="year")
    if (built > (settings.year or np.inf)).any():
        raise InputError(
            f"the bridge '{frame['bridge'][built.idxmax()]}' was built after it, in {built.max():.0f}", setting="year"
        )
    frame["age"] = ((settings.year or np.nan) - built).fillna(stated)
    # Without the year of the assessment, the age of a bridge that does not weaken is simply not known.
    frame["age"] = frame["age"].fillna(settings.age).where(weakens | frame["age"].notna() | built.isna())
    if (built.notna() | stated.notna()).all():
        notes.unused.append("age")
    if ageing.rate and (old := int(((frame["age"] + horizon > ageing.oldest) & weakens).sum())):
        when = " within the horizon" if horizon else ""
        notes.warnings.append(
            f"{old:,} of the bridges pass {ageing.oldest:g} years of age{when}, where the ageing law ends. They weaken "
            "no further."
        )


def _note_inventory(frame: pd.DataFrame, notes: Notes) -> None:
    if count := int(frame["skew_varies"].sum()):
        notes.warnings.append(
            f"The skew varies on {count:,} of the bridges, and is taken as {hazus.VARYING_SKEW_DEG:g}°."
        )
    if count := int((frame["detour_capped"] & frame["link"].isna()).sum()):
        notes.warnings.append(
            f"{count:,} bridges have the inventory's longest detour, 199 km, which also stands for a dead end. It "
            "is used as it stands."
        )


def _note_rule(settings: BridgeKeys, notes: Notes) -> None:
    index = "expected damage indices, as published" if settings.link_rule == "expected-index" else "sampled states"
    closes = {"major": "major or complete damage", "complete": "complete damage"}.get(settings.closing_state)
    notes.assumptions.append(
        f"A link's state follows from its bridges' {index}."
        + (f" One bridge with {closes} closes it." if closes else "")
    )
    if not closes:
        notes.warnings.append(
            "No link ever closes, as in Dong (2016): one collapsed bridge leaves its link at full capacity. That "
            "understates the cost to traffic; `closing_state: major` corrects it."
        )


def places(portfolio: Portfolio) -> Array:
    portfolio.require(["lon", "lat"], "shaking is simulated at each bridge's position")
    return sphere.vectors(portfolio["lon"], portfolio["lat"])
