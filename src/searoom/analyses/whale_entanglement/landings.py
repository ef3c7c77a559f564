"""Each gear's share of the landed weight, by region and year."""

from dataclasses import dataclass

import pandas as pd

from searoom.analyses.whale_entanglement.matching import first_match, matches
from searoom.analyses.whale_entanglement.settings import SPECIES_TABLE, Settings
from searoom.errors import InputError, suggest
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome, Result

ONLY_REGION = "All"
SUM_TOLERANCE = 0.005
_WORTH_A_WARNING = 0.05
_PLACES = ("state", "region", "area")


@dataclass(frozen=True)
class Landings:
    # A row for each region, year and gear.
    usage: pd.DataFrame
    # The tonnes matched, unmatched and confidential, by region and year.
    account: pd.DataFrame
    unmatched: pd.DataFrame


def _in_regions(settings: Settings, rows: pd.DataFrame) -> pd.DataFrame:
    if len(settings.regions) <= 1 and not any(region.areas for region in settings.regions.values()):
        return rows.assign(region=next(iter(settings.regions), ONLY_REGION))
    owner = pd.Series(None, rows.index, object)
    for name, region in settings.regions.items():
        for area in region.areas or [name]:
            inside = pd.concat([matches(rows[place], [area]) for place in _PLACES], axis=1).any(axis=1)
            if not inside.any():
                known = pd.concat([rows[place] for place in _PLACES]).dropna().unique()
                raise InputError(
                    f"no landings are in '{area}'. {suggest(area, known)}", setting=f"regions.{name}.areas"
                )
            if (taken := owner[inside].dropna().loc[lambda others, name=name: others != name]).size:
                raise InputError(f"'{area}' overlaps the region '{taken.iloc[0]}'", setting=f"regions.{name}.areas")
            owner[inside] = name
    return rows.assign(region=owner).dropna(subset="region")


def _by_species(settings: Settings, rows: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    if settings.species_to_gear is None:
        raise InputError("these landings do not say the gear, so `species_to_gear` is needed", setting="landings")
    table = inputs.table(settings.species_to_gear, SPECIES_TABLE)
    rules = table.frame.assign(share=table.frame["share"].fillna(1), species=table.frame["species"].str.upper())
    rules["class"] = first_match(rules["gear"], {name: [name, *gear.landings] for name, gear in settings.gears.items()})
    for line, gear in rules["gear"][rules["class"].isna()].items():
        raise table.error(f"'{gear}' is not under `gears:`. {suggest(gear, settings.gears)}", line, "gear")
    for species, own in rules.groupby("species", sort=False):
        if abs(own["share"].sum() - 1) > SUM_TOLERANCE:
            raise table.error(
                f"the shares of '{species}' sum to {own['share'].sum():.3g}, not 1", own.index[0], "share"
            )
    rules["share"] /= rules.groupby("species")["share"].transform("sum")
    rule = first_match(rows["species"].mask(rows["pooled"]), {pattern: [pattern] for pattern in rules["species"]})
    shared = rows.assign(rule=rule).merge(
        rules[["species", "class", "share"]].rename(columns={"species": "rule"}).astype({"rule": object}),
        "left",
        "rule",
    )
    return shared.assign(weight_kg=shared["weight_kg"] * shared["share"].fillna(1), label=shared["species"])


def usage_from_landings(settings: Settings, inputs: Inputs, notes: Notes) -> Landings:
    """Weight without a gear is reported, and left out of the shares."""
    rows = inputs.dataset(str(settings.landings)).main
    years = rows["year"].between(settings.first_year or 0, settings.last_year or 9999)
    if not years.any():
        span = f"; they cover {rows['year'].min()} to {rows['year'].max()}" if len(rows) else ""
        raise InputError(f"there are no commercial landings in these years{span}", setting="landings")
    rows = _in_regions(settings, rows[years])
    hidden = rows[rows["confidential"] & rows["weight_kg"].isna()].groupby(["region", "year"]).size()
    with_gear, without = rows[rows["gear"].notna()], rows[rows["gear"].isna()]
    classes = {name: gear.landings or [name] for name, gear in settings.gears.items()}
    parts = [with_gear.assign(**{"class": first_match(with_gear["gear"], classes)}, label=with_gear["gear"])]
    guessed = len(without) and (settings.species_to_gear or with_gear.empty)
    parts.append(_by_species(settings, without, inputs) if guessed else without.assign(label="no gear stated"))
    rows = pd.concat(parts, ignore_index=True)
    rows["class"] = rows["class"].mask(rows["pooled"])
    account, unmatched = _account(rows, hidden)
    if (empty := account[account["matched_t"] <= 0]).size:
        region, year = empty.iloc[0][["region", "year"]]
        message = f"no landed weight of {region} in {year} belongs to a class of gear; check `gears` or the years"
        raise InputError(message, setting="landings")
    weights = rows.pivot_table("weight_kg", ["region", "year"], "class", "sum").reindex(columns=list(classes)).fillna(0)
    usage = weights.div(weights.sum(axis=1), axis=0).rename_axis(columns="gear").stack().rename("usage").reset_index()
    notes.warnings.append(
        "A gear's share of the landed commercial weight stands for its share of the gear that is set. Pots land little "
        "weight for each line in the water, so this understates them. Give each gear's `count` of traps or permits "
        "in place of the landings, where it is known."
    )
    notes.fitted["Usage of each gear"] = f"shares of landed weight, {rows['year'].min()} to {rows['year'].max()}"
    if guessed:
        notes.assumptions.append(
            "These landings do not say the gear; each species is given to gear by the study's own table."
        )
    for region, own in account.groupby("region"):
        if gaps := sorted(set(range(own["year"].min(), own["year"].max())) - set(own["year"])):
            notes.warnings.append(
                f"{region} has no landings in {', '.join(map(str, gaps))}. Those years add and remove no gear."
            )
    return Landings(usage.assign(period=usage.pop("year").astype(str)), account, unmatched)


def _account(rows: pd.DataFrame, hidden: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    tonnes, unmatched = rows["weight_kg"] / 1e3, rows["class"].isna() & ~rows["pooled"]
    parts = {"matched_t": rows["class"].notna(), "unmatched_t": unmatched, "confidential_t": rows["pooled"]}
    account = (
        pd.DataFrame({name: tonnes.where(chosen) for name, chosen in parts.items()})
        .groupby([rows["region"], rows["year"]])
        .sum()
    )
    account = account.assign(confidential_rows=hidden.reindex(account.index, fill_value=0)).reset_index()
    left = (
        tonnes[unmatched].groupby(rows["label"].fillna("not named")).sum().sort_values(ascending=False, kind="stable")
    )
    return account, left[left > 0].rename_axis("name").reset_index(name="weight_t")


def add_account(landings: Landings, outcome: Outcome) -> None:
    account, parts = landings.account, ["matched_t", "unmatched_t", "confidential_t"]
    outcome.tables |= {"landings": account, "unmatched_landings": landings.unmatched}
    totals = account[[*parts, "confidential_rows"]].sum()
    outcome.results |= {
        "matched_weight": Result(totals["matched_t"], "t", "Landed weight given to a class of gear"),
        "unmatched_weight": Result(totals["unmatched_t"], "t", "Landed weight that matches no class"),
        "confidential_rows": Result(int(totals["confidential_rows"]), "1", "Rows of landings whose weight is withheld"),
    }
    if totals["confidential_rows"] and not totals["confidential_t"]:
        why = (
            f"{totals['confidential_rows']:,.0f} rows of landings are confidential, and the file does not total their "
            "weight."
        )
        outcome.not_assessed["confidential_weight"] = why
        outcome.warnings.append(f"{why} The shares leave them out.")
    else:
        outcome.results["confidential_weight"] = Result(
            totals["confidential_t"], "t", "Landed weight pooled as confidential"
        )
    unknown = 1 - account["matched_t"] / account[parts].sum(axis=1)
    if unknown.max() > _WORTH_A_WARNING:
        worst = account.loc[unknown.idxmax()]
        outcome.warnings.append(
            f"Up to {100 * unknown.max():.0f} % of a year's landed weight ({worst['region']}, {worst['year']}) is "
            "unmatched or confidential. The shares are those of the rest."
        )
