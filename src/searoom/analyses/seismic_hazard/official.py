"""The study's official curves, and their comparison with those of its own sources."""

import numpy as np
import pandas as pd

from searoom.analyses.seismic_hazard import modelled
from searoom.analyses.seismic_hazard.settings import Settings
from searoom.errors import InputError
from searoom.evaluation.inputs import Inputs
from searoom.evaluation.notes import Notes
from searoom.evaluation.outcome import Outcome, Result
from searoom.geo import sphere
from searoom.models.seismic import hazard
from searoom.subjects.seismic.official import OfficialCurves

_MOST_COMPARED, _AGREEMENT = 100, 0.3
_OF_A_MODEL = ["ground_motion", "scaling", "area_sd", "aspect_ratio", "rigidity", "magnitude_step", "max_distance"]


def read_official(settings: Settings, sites: pd.DataFrame | None, inputs: Inputs, notes: Notes) -> OfficialCurves:
    names = [settings.curves] if isinstance(settings.curves, str) else settings.curves or []
    datasets = [inputs.dataset(name) for name in dict.fromkeys(names)]
    rows = pd.concat([dataset.main.assign(source=number) for number, dataset in enumerate(datasets)])
    if not (wanted := rows["intensity"] == settings.intensity).any():
        held = ", ".join(rows["intensity"].unique()[:25])
        raise InputError(f"the curves are of {held}, and not of {settings.intensity}", setting="intensity")
    rows = rows[wanted].reset_index(drop=True)
    curves = rows.drop_duplicates(["source", "curve"]).reset_index(drop=True)
    if (unplaced := curves["lon_deg"].isna()).any():
        if len(curves) > 1 or sites is None or len(sites) > 1:
            name = list(dict.fromkeys(names))[curves["source"][unplaced].iloc[0]]
            raise InputError(
                f"the file of '{name}' states no position. Give that source its `position`, with one file to a source",
                setting="curves",
            )
        curves[["lon_deg", "lat_deg"]] = sites[["lon_deg", "lat_deg"]]
        notes.assumptions.append(f"The curve's file states no position, and is taken to be for {sites['site'][0]}.")
    # Levels that differ only by their rounding are one.
    levels, column = np.unique(np.exp(np.log(rows["level_g"].to_numpy()).round(9)), return_inverse=True)
    ln_rates = np.full((len(curves), len(levels)), np.nan)
    ln_rates[rows.groupby(["source", "curve"], sort=False).ngroup(), column] = np.log(rows["rate_per_yr"])
    filled = pd.DataFrame(ln_rates.T, np.log(levels))
    gaps = (filled.isna() & filled.ffill().notna() & filled.bfill().notna()).any()
    filled.loc[:, gaps] = filled.loc[:, gaps].interpolate("index", limit_area="inside")
    models = curves["model"].unique().tolist()
    notes.assumptions.append(
        f"The hazard is that of the given curves ({'; '.join(models[:5])}). Each site takes the nearest, with its "
        "ground as it stands. A curve is interpolated in logarithms, and never extended."
    )
    notes.unused.extend(["vs30", "map", "fields", *([] if settings.has_sources else _OF_A_MODEL)])
    return OfficialCurves(
        names=_names(curves),
        positions=curves[["lon_deg", "lat_deg"]].to_numpy(float),
        vs30=curves["vs30_m_s"].to_numpy(float),
        levels=levels,
        rates=np.exp(filled.to_numpy().T),
        models=models,
        site_vs30=settings.vs30 if "vs30" in settings.model_fields_set else np.nan,
        warnings=list(dict.fromkeys(warning for dataset in datasets for warning in dataset.reading.warnings)),
    )


def _names(curves: pd.DataFrame) -> list[str]:
    places = [
        f"{abs(lat):.2f}° {'NS'[lat < 0]}, {abs(lon):.2f}° {'EW'[lon < 0]}"
        for lon, lat in curves[["lon_deg", "lat_deg"]].to_numpy().tolist()
    ]
    names = curves["site"].astype("str").fillna(pd.Series(places, dtype="str"))
    count = names.groupby(names).cumcount() + 1
    return names.mask(count > 1, names + " (" + count.astype("str") + ")").tolist()


def own_sites(official: OfficialCurves) -> pd.DataFrame:
    lon, lat = official.positions.T
    return pd.DataFrame({"site": official.names, "lon_deg": lon, "lat_deg": lat, "vs30_m_s": official.vs30})


def compare(settings: Settings, table: pd.DataFrame, labels: list[str], inputs: Inputs, outcome: Outcome) -> None:
    """The model is run on each curve's own ground. Its limits do not bear on the results, so they are assumptions."""
    rows = np.arange(len(table))
    if len(table) > _MOST_COMPARED:
        spread = sphere.spread_out(sphere.vectors(table["lon_deg"], table["lat_deg"]), _MOST_COMPARED)
        rows = np.union1d(spread, rows[: len(settings.sites)])
    table, notes = table.assign(label=labels).iloc[rows].fillna({"vs30_m_s": settings.vs30}), Notes()
    model, described = modelled.read_model(settings, table, inputs, notes)
    table = table[described.coverage.covers(model, table[["lon_deg", "lat_deg"]].to_numpy(float))]
    if table.empty:
        outcome.not_assessed["greatest_model_ratio"] = "The study's earthquake sources cover none of the sites."
        return
    positions, vs30 = table[["lon_deg", "lat_deg"]].to_numpy(float), table["vs30_m_s"].to_numpy()
    described.coverage.check(model, table["label"].tolist(), positions, vs30, "sites", notes)
    found = modelled.compute(settings, model, table, notes)
    outcome.assumptions.extend(f"For the comparison only: {text}" for text in (*notes.assumptions, *notes.warnings))
    outcome.unused.extend(notes.unused)
    compared = pd.concat(
        table[["site", "label"]].assign(
            return_period_yr=period,
            official_g=table[f"intensity_{period:g}_g"],
            modelled_g=hazard.intensity_at(found.rates, found.levels, 1 / period),
        )
        for period in settings.return_periods
    ).sort_index(kind="stable")
    compared = compared.assign(ratio=compared["modelled_g"] / compared["official_g"]).reset_index(drop=True)
    outcome.tables["comparison"] = compared.rename(columns={"label": "name"})
    if compared["ratio"].isna().all():
        outcome.not_assessed["greatest_model_ratio"] = "No return period is spanned by both curves of a site."
        return
    for end, ratio in (("least", compared["ratio"].min()), ("greatest", compared["ratio"].max())):
        label = f"{end.capitalize()} ratio of the modelled shaking to the official"
        outcome.results[f"{end}_model_ratio"] = Result(float(ratio), "1", label)
    if (apart := abs(compared["ratio"] - 1) > _AGREEMENT).any():
        worst = compared.iloc[int(np.log(compared["ratio"]).abs().argmax())]
        outcome.warnings.append(
            f"The study's own earthquake sources differ from the official curves by more than {100 * _AGREEMENT:g} % "
            f"at {compared['site'][apart].nunique():,} of the {len(table):,} sites compared. At {worst['label']} they "
            f"give {worst['ratio']:.2g} times the official shaking. The results are those of the official curves."
        )
