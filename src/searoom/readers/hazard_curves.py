"""Seismic hazard curves: the replies of the USGS hazard service, and the files of nshmp-haz and OpenQuake."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from searoom import units
from searoom.errors import InputError
from searoom.readers import numbers, records
from searoom.readers.base import Column, Dataset, Reading
from searoom.readers.grid import Grid, read_grid, read_text_unless_workbook
from searoom.readers.records import Records
from searoom.readers.seismic_options import HazardCurveOptions

_HEADERS = {"lon": ("lon", "longitude"), "lat": ("lat", "latitude"), "site": ("custom_site_id", "name", "site")}
_SPECTRAL = re.compile(r"sa\s*\(?\s*(\d*[.p]?\d+)\s*s?\s*\)?|(\d*\.?\d+) second spectral acceleration")
# The files of nshmp-haz's own tests are all for this ground, in m/s.
_TEST_VS30 = 760.0
# Rounding may let a rate rise by this factor from one level to the next.
_RISE = 1.0001
_IDENTITY = ["site", "lon_deg", "lat_deg", "vs30_m_s", "intensity"]


def measure_of(text: str) -> str | None:
    """PGA, or such as Sa(1.0), from any of the programs' spellings; None for any other measure."""
    text = text.strip().lower()
    if text in ("pga", "peak ground acceleration"):
        return "PGA"
    match = _SPECTRAL.fullmatch(text)
    return f"Sa({float((match[1] or match[2]).replace('p', '.'))})" if match else None


def read(path: Path, options: HazardCurveOptions) -> Dataset:
    warnings: list[str] = []
    text = read_text_unless_workbook(path, options, warnings)
    if text is not None and text.lstrip()[:1] in ("{", "["):
        return _read_json(text, path, options, warnings)
    if text is not None and re.match(r"(?i)\s*<(\?xml|!doctype|html|nrml)", text):
        raise InputError("is XML or a web page. Export the curves as CSV, or save the service's JSON", file=path)
    grid = read_grid(path, options, records.known_headers(*_HEADERS.values()), text=text, warnings=warnings)
    return _read_grid(grid, (text or "")[:5000], options)


def _vs30(options: HazardCurveOptions, otherwise: float = np.nan) -> float:
    return units.parse_quantity(options.vs30, "m/s") if options.vs30 else otherwise


def _faults(rates: Any) -> dict[str, Any]:
    """For each reason, the curves that cannot be used. An infinite rate stands for a probability of 1."""
    return {
        "a value is blank, negative or not a number": ~(rates >= 0).all(axis=1),
        "the curve rises with the level": (rates[:, 1:] > _RISE * rates[:, :-1]).any(axis=1),
        "fewer than two levels have a rate above zero, as off the model's edge": (
            np.sum((rates > 0) & np.isfinite(rates), axis=1) < 2
        ),
    }


def _check_levels(levels: Any, path: Path) -> None:
    if not (len(levels) > 1 and levels[0] > 0 and (np.diff(levels) > 0).all() and np.isfinite(levels[-1])):
        raise InputError("the levels of shaking must be two or more positive numbers that rise", file=path)


def _long(sites: pd.DataFrame, levels: Any, rates: Any) -> pd.DataFrame:
    row, column = np.nonzero((rates > 0) & np.isfinite(rates))
    return sites.iloc[row].assign(level_g=levels[column], rate_per_yr=rates[row, column])


def _read_json(text: str, path: Path, options: HazardCurveOptions, warnings: list[str]) -> Dataset:
    try:
        content = json.loads(text)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(
            "is not valid JSON: it may be cut short", file=path, line=getattr(error, "lineno", 1)
        ) from None
    try:
        served = "status" in content or "response" in content
        name, site, curves = _service(content, path) if served else _test_file(content, options)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, StopIteration):
        raise InputError(
            "is JSON, but neither a whole reply of the USGS service's `dynamic/hazard` nor a file of nshmp-haz's tests",
            file=path,
        ) from None
    reading, frames = Reading(name, len(curves), warnings=warnings), []
    for number, (label, levels, rates) in enumerate(curves, 1):
        if (measure := measure_of(label)) is None:
            reading.reject("not an acceleration", [number], routine=True)
            continue
        reading.use(label, f"the curve of {measure}", "g, 1/yr")
        _check_levels(levels, path)
        if levels.shape != rates.shape:
            raise InputError(f"the curve of {measure} has {len(levels)} levels but {rates.size} rates", file=path)
        if reason := next((why for why, faulty in _faults(rates[None]).items() if faulty[0]), None):
            raise InputError(f"the curve of {measure} cannot be used: {reason}", file=path)
        frames.append(_long(pd.DataFrame([site | {"intensity": measure, "curve": number}]), levels, rates[None]))
    if not frames:
        raise InputError("holds no curve of PGA or of a spectral acceleration", file=path)
    reading.rows_kept = len(frames)
    reading.leave_rest(label for label, _, _ in curves)
    return _described(pd.concat(frames), reading)


def _arrays(values: dict[str, Any]) -> tuple[Any, Any]:
    return np.array(list(values["xs"]), float), np.array(list(values["ys"]), float)


def _service(content: Any, path: Path) -> tuple[str, dict[str, Any], list[Any]]:
    if content.get("status") != "success":
        said = str(content.get("response") or content.get("message") or content.get("status"))[:200]
        raise InputError(f"the service reports a failure: {said}", file=path)
    request = content["request"]
    for flag, effect in (("truncate", "drops the rare shaking"), ("maxdir", "scales the levels")):
        if str(request.get(flag)).lower() == "true":
            raise InputError(f"was requested with `{flag}`, which {effect}. Fetch it again without", file=path)
    curves = [
        (
            curve["imt"]["value"],
            *_arrays(next(part["values"] for part in curve["data"] if part["component"] == "Total")),
        )
        for curve in content["response"]["hazardCurves"]
    ]
    repositories = (content.get("metadata") or {}).get("repositories") or []
    models = [f"{it['projectName']} {it['version']}" for it in repositories if it["projectName"].startswith("nshm-")]
    lon, lat, vs30 = (float(request[key]) for key in ("longitude", "latitude", "vs30"))
    if not (abs(lon) <= 360 and abs(lat) <= 90 and vs30 > 0):
        raise InputError(f"[{lon:g}, {lat:g}] with a Vs30 of {vs30:g} m/s is not a site", file=path)
    model = " ".join(["USGS", *models[:1]])
    site = {"site": None, "lon_deg": (lon + 180) % 360 - 180 if abs(lon) > 180 else lon, "lat_deg": lat}
    return "USGS hazard service JSON", site | {"vs30_m_s": vs30, "model": model}, curves


def _test_file(content: Any, options: HazardCurveOptions) -> tuple[str, dict[str, Any], list[Any]]:
    curves = [(label, *_arrays(values)) for label, values in content.items()]
    if any(levels.min() >= 0 for label, levels, _ in curves if measure_of(label)):
        raise ValueError("these levels are not logarithms")
    lon, lat = options.position or (np.nan, np.nan)
    site = {"site": None, "lon_deg": lon, "lat_deg": lat, "vs30_m_s": _vs30(options, _TEST_VS30)}
    curves = [(label, np.exp(levels), rates) for label, levels, rates in curves]
    return "nshmp-haz test JSON", site | {"model": "USGS nshmp-haz"}, curves


def _stated(preamble: str, key: str) -> str | None:
    match = re.search(rf"(?i)\b{key}=['\"]*((?:\d+[.,]\d+)|[^'\",;\t\r\n]+)", preamble)
    return match[1].strip() if match else None


def _openquake(grid: Grid, preamble: str) -> tuple[str, float, str]:
    """The measure, the years of its probabilities, and the program."""
    years = pd.to_numeric((_stated(preamble, "investigation_time") or "").replace(",", "."), errors="coerce")
    if not years > 0:
        raise grid.error(
            "OpenQuake's first line, with `investigation_time`, is missing, so the probabilities have no period. "
            "Use the CSV file as it was exported"
        )
    label = _stated(preamble, "imt") or grid.options.intensity or ""  # type: ignore[attr-defined]
    if (measure := measure_of(label)) is None:
        raise grid.error(f"the measure '{label}' is neither PGA nor a spectral acceleration at one period")
    if (kind := (_stated(preamble, "kind") or "").lower()) != "mean":
        grid.warn(f"the curves are of the kind '{kind or 'unstated'}', and not the mean of the model's branches")
    return measure, float(years), _stated(preamble, "generated_by") or "OpenQuake"


def _measure_of_folder(grid: Grid, options: HazardCurveOptions) -> str:
    of_folder, stated = measure_of(grid.path.parent.name), options.intensity and measure_of(options.intensity)
    if options.intensity and not stated:
        raise InputError(f"'{options.intensity}' is not PGA, or such as Sa(1.0)", setting="intensity")
    if stated and of_folder and stated != of_folder:
        raise grid.error(f"its folder is named for {of_folder}, but the source's `intensity` is {stated}")
    if not (measure := stated or of_folder):
        raise grid.error("the file does not say what its levels are of. Give the source's `intensity`, such as PGA")
    if "truncated" in grid.path.name.lower():
        grid.warn("these curves are cut short, and so leave out the rarest shaking. Use curves.csv")
    return measure


def _read_grid(grid: Grid, preamble: str, options: HazardCurveOptions) -> Dataset:
    names = pd.Series({column: grid.names[column] for column in grid.cells}, dtype="str")
    of_openquake = names.str.match("(?i)poe-").any()
    texts = names.str.extract(r"(?i)^poe-(.+)")[0] if of_openquake else names
    levels = numbers.parse_numbers(texts.dropna().str.replace(",", "."), "point").dropna().sort_values()
    if len(levels) < 2:
        raise grid.error("the header has no levels of shaking, such as 0.0025 or poe-0.0025, so these are not curves")
    _check_levels(levels.to_numpy(), grid.path)
    if of_openquake:
        measure, years, model = _openquake(grid, preamble)
    else:
        measure, years, model = _measure_of_folder(grid, options), float(options.values != "rate"), "USGS nshmp-haz"
    rows = Records(grid, "OpenQuake hazard curves CSV" if of_openquake else "nshmp-haz curves CSV")
    sites = pd.DataFrame(
        {"site": rows.text(*_HEADERS["site"])}
        | {
            f"{axis}_deg": rows.values(grid.require(*_HEADERS[axis]), Column(axis, "", "1", ge=-most, le=most))
            for axis, most in (("lon", 180), ("lat", 90))
        }
    ).assign(vs30_m_s=_vs30(options), model=model, intensity=measure, curve=grid.cells.index)
    rates = np.column_stack([grid.numbers(column, usual="point") for column in levels.index])
    for column in levels.index:
        grid.use(column, "probability of exceedance" if years else "rate of exceedance", None if years else "1/yr")
    if years:
        rows.reject(pd.Series((rates > 1).any(axis=1), sites.index), "a probability is above 1")
        with np.errstate(divide="ignore", invalid="ignore"):
            rates = -np.log1p(-rates) / years
    for reason, faulty in _faults(rates).items():
        rows.reject(pd.Series(faulty, sites.index), reason)
    return _described(_long(rows.finish(sites), levels.to_numpy(), rates[rows.kept.to_numpy()]), rows.reading)


def _described(frame: pd.DataFrame, reading: Reading) -> Dataset:
    frame = frame.assign(curve=pd.factorize(frame["curve"])[0] + 1).astype({"site": "str"}).reset_index(drop=True)
    curves = frame.drop_duplicates("curve")
    reading.facts |= {
        "curves": len(curves),
        "measures": records.counts(curves["intensity"]),
        "models": records.counts(curves["model"]),
        "lon": records.span(curves["lon_deg"]),
        "lat": records.span(curves["lat_deg"]),
        "vs30_m_s": records.span(curves["vs30_m_s"]),
    }
    return Dataset({"curves": frame[["curve", *_IDENTITY, "model", "level_g", "rate_per_yr"]]}, reading)


def combine(datasets: list[Dataset]) -> Dataset:
    if len(datasets) == 1:
        return datasets[0]
    frame = records.stacked(datasets, "curves")
    frame["curve"] += frame.index * (frame["curve"].max() + 1)
    return _described(frame, records.total_reading(datasets))
