"""Bridges with their fragility, from the National Bridge Inventory or a user's table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from searoom.arrays import Array
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.outcome import Outcome
from searoom.geo import sphere
from searoom.models.fragility import ageing_factor, exceedance, state_probabilities
from searoom.models.roads.links import LinkRule
from searoom.models.seismic import hazus
from searoom.subjects.seismic.network_settings import BRIDGES, DAMAGE_STATES, DETAILS, Ageing, BridgeKeys

HAZUS_INTENSITY = "Sa(1.0)"
_MEDIANS = [f"median_{state}" for state in DAMAGE_STATES]
_CALIFORNIA = "06"


@dataclass(frozen=True)
class Portfolio:
    # The columns of BRIDGES, and `age`. Every bridge has a name, medians and beta.
    frame: pd.DataFrame
    intensity: str
    ageing: Ageing
    rule: LinkRule
    # Each structure that is not assessed, and why.
    left_out: pd.DataFrame

    def __len__(self) -> int:
        return len(self.frame)

    def __getitem__(self, column: str) -> Any:
        return self.frame[column].to_numpy()

    def medians(self, years_ahead: float = 0) -> Array:
        age = np.minimum(self["age"] + years_ahead, self.ageing.oldest)
        return self.frame[_MEDIANS].to_numpy() * ageing_factor(age, self.ageing.rate, self.ageing.exponent)[:, None]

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


def bridge_states(intensity: Any, medians: Any, beta: Any) -> Array:
    """The chance of each state, "none" first. Where curves cross, the worse state's is lowered."""
    return state_probabilities(exceedance(intensity, medians, beta), "lower")


def read_portfolio(source: str, settings: BridgeKeys, horizon: int, inputs: Inputs, notes: Outcome) -> Portfolio:
    own = inputs.kind(source) == "table"
    frame = _own_table(source, inputs) if own else _inventory(inputs.dataset(source).main)
    _add_details(frame, settings, inputs)
    if settings.within:
        (west, south), (east, north) = settings.within
        placed = frame[["lon", "lat"]].notna().all(axis=1)
        inside = ((frame["lon"] - west) % 360 <= (east - west) % 360) & frame["lat"].between(south, north)
        frame.loc[~placed, "reason"] = "no position"
        frame = frame[inside | ~placed]
    left_out = frame.loc[frame["reason"].notna(), ["bridge", "name", "reason"]].reset_index(drop=True)
    frame = frame[frame["reason"].isna()].reset_index(drop=True)
    if frame.empty:
        raise InputError("no bridge is left to assess" + ". Check `within`" * bool(settings.within), setting="bridges")
    if len(left_out):
        reasons = "; ".join(f"{reason}: {count:,}" for reason, count in left_out["reason"].value_counts().items())
        only_culverts = left_out["reason"].str.contains("culvert").all()
        text = f"{len(left_out):,} structures are not assessed ({reasons}). left_out.csv lists them."
        (notes.assumptions if only_culverts else notes.warnings).append(text)
    intensity = _add_fragility(frame, settings, notes)
    _add_ages(frame, settings, horizon, notes)
    if not own:
        _note_inventory(frame, notes)
    closing = {"major": 3, "complete": 4, "never": 5}[settings.closure]
    rule = LinkRule(settings.link_rule == "expected-index", closing)
    _note_rule(settings, notes)
    return Portfolio(frame, intensity, settings.ageing, rule, left_out)


def _own_table(source: str, inputs: Inputs) -> pd.DataFrame:
    table = inputs.table(source, BRIDGES)
    frame = table.frame.astype({"spans": float, "year_built": float})
    given = frame[_MEDIANS].notna()
    for faulty, message in (
        (given.any(axis=1) & ~given.all(axis=1), "give all four medians, or none"),
        (
            given.any(axis=1) == frame["hazus_class"].notna(),
            "give either four medians (`median_slight_g`, ...) or a `hazus_class`",
        ),
        ((frame[_MEDIANS].diff(axis=1) < 0).any(axis=1), "the medians must not fall from slight to complete damage"),
    ):
        if faulty.any():
            raise table.error(message, int(faulty.idxmax()))
    return frame.assign(name=frame["name"].fillna(frame["bridge"]), reason=None).reset_index(drop=True)


def _inventory(rows: pd.DataFrame) -> pd.DataFrame:
    def numbers(column: str) -> pd.Series:
        return rows[column].astype(float)

    identifier = rows["id"].mask(rows["id"].duplicated(keep=False), rows["state"] + " " + rows["id"])
    title = (rows["carries"].fillna("Bridge") + (" over " + rows["crosses"]).fillna("")).str.replace(
        r"\s+", " ", regex=True
    )
    varies = rows["skew_varies"].astype(bool) | (numbers("skew_deg") >= 90)
    frame = pd.DataFrame(
        {
            "bridge": identifier,
            "name": title + " (" + identifier.str.lstrip("0") + ")",
            **{name: numbers(f"{name}_deg") for name in ("lon", "lat")},
            "width": numbers("width_m").fillna(numbers("roadway_width_m")),
            "length": numbers("length_m"),
            "spans": numbers("spans"),
            "skew": numbers("skew_deg").mask(varies, hazus.VARYING_SKEW_DEG),
            "year_built": numbers("year_built"),
            "traffic": numbers("traffic_per_d"),
            "detour": numbers("detour_m") / 1000,
            "truck_share": numbers("truck_share"),
            "skew_varies": varies,
            "detour_capped": rows["detour_capped"].astype(bool),
        }
    )
    code, longest = numbers("structure_code"), numbers("max_span_m")
    frame["hazus_class"] = hazus.classify(
        code, rows["state"] == _CALIFORNIA, frame["year_built"], frame["spans"], longest, frame["length"]
    )
    reasons = {
        "a culvert, not a bridge": rows["is_culvert"].fillna(False).astype(bool),
        "no structure type": code.isna(),
        "no year built": frame["year_built"].isna(),
        "no number of spans": frame["spans"].isna(),
        "no deck size": frame[["width", "length"]].isna().any(axis=1),
        "no position": frame[["lon", "lat"]].isna().any(axis=1),
    }
    frame["reason"] = np.select(list(reasons.values()), list(reasons), None)  # type: ignore[call-overload]
    absent = {
        c.name: pd.Series(None, frame.index, "str" if c.type == "text" else float)
        for c in BRIDGES
        if c.name not in frame
    }
    return frame.assign(**absent).reset_index(drop=True)


def _add_details(frame: pd.DataFrame, settings: BridgeKeys, inputs: Inputs) -> None:
    # A spreadsheet drops a structure number's leading zeros.
    rows = dict(zip(frame["bridge"].str.lstrip("0"), frame.index, strict=True)) | dict(
        zip(frame["bridge"], frame.index, strict=True)
    )

    def row_of(identifier: str) -> int | None:
        return rows.get(identifier, rows.get(identifier.lstrip("0")))

    if settings.bridge_details:
        table = inputs.table(settings.bridge_details, DETAILS)
        found = table.frame["bridge"].map(row_of)
        if found.isna().any():
            line = int(found.isna().idxmax())
            raise table.error(f"'{table.frame['bridge'][line]}' is not among the bridges", line, "bridge")
        for column in DETAILS[1:]:
            given = table.frame[column.name].dropna()
            frame.loc[found[given.index].to_numpy(int), column.name] = given.to_numpy()
    for identifier, name in settings.names.items():
        if (row := row_of(identifier)) is None:
            hint = suggest(identifier, frame["bridge"][:5000].tolist())
            raise InputError(
                f"'{identifier}' is not among the bridges (put a number in quotes). {hint}"[:400], setting="names"
            )
        frame.loc[row, "name"] = name
    # The register would take two bridges of one name for one.
    alike = frame["name"].str.casefold().duplicated(keep=False)
    frame.loc[alike, "name"] = (frame["name"] + " (" + frame["bridge"] + ")")[alike]


def _add_fragility(frame: pd.DataFrame, settings: BridgeKeys, notes: Outcome) -> str:
    classed, intensity = frame["hazus_class"].notna(), settings.fragility_intensity
    if not classed.all() and intensity is None:
        raise InputError(
            "say which measure the table's medians are in, such as PGA or Sa(1.0)", setting="fragility_intensity"
        )
    if classed.any():
        if intensity not in (None, HAZUS_INTENSITY):
            raise InputError(f"Hazus classes are in {HAZUS_INTENSITY}, not {intensity}", setting="fragility_intensity")
        rows = frame[classed]
        shape = rows["spans"].fillna(1), rows["skew"].fillna(0), settings.spectral_ratio
        frame.loc[classed, _MEDIANS] = hazus.medians(rows["hazus_class"].to_numpy(str), *shape)
        notes.assumptions.append(
            "Fragility is that of the Hazus 5.1 bridge classes, whose rules were checked against two public "
            "implementations and not against the manual. It knows nothing of past retrofits or of ground failure."
        )
    else:
        notes.unused.append("spectral_ratio")
    if frame["beta"].notna().all():
        notes.unused.append("hazus_dispersion")
    frame["beta"] = frame["beta"].fillna(settings.hazus_dispersion)
    return intensity or HAZUS_INTENSITY


def _add_ages(frame: pd.DataFrame, settings: BridgeKeys, horizon: int, notes: Outcome) -> None:
    built = frame["year_built"]
    if settings.year is None and built.notna().any() and settings.ageing.rate:
        raise InputError("the bridges have a year built, so give the `year` of the assessment", setting="year")
    if (built > (settings.year or np.inf)).any():
        raise InputError(
            f"the bridge '{frame['bridge'][built.idxmax()]}' was built after it, in {built.max():.0f}", setting="year"
        )
    frame["age"] = ((settings.year or np.nan) - built).fillna(settings.age)
    if built.notna().all():
        notes.unused.append("age")
    if settings.ageing.rate and (old := int((frame["age"] + horizon > settings.ageing.oldest).sum())):
        notes.warnings.append(
            f"{old:,} of the bridges pass {settings.ageing.oldest:g} years of "
            f"age{' within the horizon' * bool(horizon)}, "
            "where the ageing law ends. They weaken no further."
        )


def _note_inventory(frame: pd.DataFrame, notes: Outcome) -> None:
    if count := int(frame["skew_varies"].sum()):
        notes.warnings.append(
            f"The skew varies on {count:,} of the bridges, and is taken as {hazus.VARYING_SKEW_DEG:g}°."
        )
    if count := int((frame["detour_capped"] & frame["link"].isna()).sum()):
        notes.warnings.append(
            f"{count:,} bridges have the inventory's longest detour, 199 km, which also stands for a dead end. It "
            "is used as it stands."
        )


def _note_rule(settings: BridgeKeys, notes: Outcome) -> None:
    index = "expected damage indices, as published" if settings.link_rule == "expected-index" else "sampled states"
    closes = {"major": "major or complete damage", "complete": "complete damage"}.get(settings.closure)
    notes.assumptions.append(
        f"A link's state follows from its bridges' {index}."
        + (f" One bridge with {closes} closes it." if closes else "")
    )
    if not closes:
        notes.warnings.append(
            "No link ever closes, as in Dong (2016): one collapsed bridge leaves its link at full capacity. That "
            "understates the cost to traffic; `closure: major` corrects it."
        )


def places(portfolio: Portfolio) -> Array:
    portfolio.require(["lon", "lat"], "shaking is simulated at each bridge's position")
    return sphere.vectors(portfolio["lon"], portfolio["lat"])
