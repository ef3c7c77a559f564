"""The seismic-hazard section of a report."""

import numpy as np
import pandas as pd

from searoom.analyses.seismic_hazard import figures
from searoom.analyses.seismic_hazard.details import CatalogFit, GoverningSite, MapGrid, OfficialOrigin
from searoom.analyses.seismic_hazard.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import ranked_bars
from searoom.report.page import Page
from searoom.subjects.seismic.coverage import Coverage
from searoom.subjects.seismic.products import HazardCurves, HazardModel
from searoom.subjects.seismic.shaking import describe_correlation


def _finding(settings: Settings, sites: pd.DataFrame, row: int, page: Page) -> str:
    period, site = settings.return_periods[0], sites.iloc[row]
    column, name = f"intensity_{period:g}_g", site["site"]
    where = f"at {name}" + (f", the hardest shaken of {len(sites):,} sites," if len(sites) > 1 else "")
    if pd.notna(site[column]):
        sentence = f"Once in {period:,g} years, {settings.intensity} {where} passes {page.quantity(site[column], 'g')}."
    else:
        sentence = f"The levels of the hazard curve {where} do not span a return period of {period:,g} years."
    return sentence


def _site_table(settings: Settings, sites: pd.DataFrame, more: dict[str, str], page: Page) -> None:
    columns = {"site": "Site"} | ({"vs30_m_s": "Vs30"} if sites["vs30_m_s"].notna().any() else {})
    columns |= {f"intensity_{each:g}_g": f"{each:,g} years" for each in settings.return_periods}
    ranked = sites.sort_values(f"intensity_{settings.return_periods[0]:g}_g", ascending=False, kind="stable")
    page.table(ranked, f"{settings.intensity} at each site, by return period.", columns | more, 15)


def _official(settings: Settings, origin: OfficialOrigin, sites: pd.DataFrame, outcome: Outcome, page: Page) -> None:
    models = "; ".join(origin.models[:3])
    page.finding(f"{_finding(settings, sites, origin.row, page)} This is from the given hazard curves ({models}).")
    page.heading("Hazard curves")
    page.text(
        "Each site takes the nearest of the given curves. The figure shows the curves, and the table the shaking at "
        "each return period with the distance to the curve that was used."
    )
    page.figure(figures.curves(settings, outcome, origin.row), "The annual frequency of exceeding each level.")
    _site_table(settings, sites, {"curve": "Curve", "curve_distance_km": "Distance to it"}, page)
    if len(sites) > 1 and sites[f"intensity_{settings.return_periods[0]:g}_g"].notna().any():
        caption = f"{settings.intensity} at the sites, with a return period of {settings.return_periods[0]:,g} years."
        page.figure(figures.site_map(settings, outcome, page), caption)
    if (compared := outcome.tables.get("comparison")) is not None:
        page.heading("Comparison with the study's own sources")
        page.text(
            "The study's earthquake sources were run at the same sites, on the ground of each official curve. The "
            "table sets the two side by side. No other result rests on the modelled values."
        )
        columns = {"name": "Site", "return_period_yr": "Return period", "official_g": "Official"}
        columns |= {"modelled_g": "Modelled", "ratio": "Modelled over official"}
        page.table(compared, f"{settings.intensity} from the official curves and from the sources.", columns, 24)


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    sites = outcome.tables["sites"].assign(site=outcome.read(HazardCurves).labels)
    if origin := outcome.find(OfficialOrigin):
        _official(settings, origin, sites, outcome, page)
    else:
        _modelled(settings, sites, outcome, page)


def _modelled(settings: Settings, sites: pd.DataFrame, outcome: Outcome, page: Page) -> None:
    sources, governing, model = outcome.tables["sources"], outcome.read(GoverningSite), outcome.read(HazardModel)
    period, name = settings.return_periods[0], sites["site"][governing.row]
    column, sentence = f"intensity_{period:g}_g", _finding(settings, sites, governing.row, page)
    if len(sources) > 1 and sources["share"][0] > 0:
        sentence += f" The source '{sources['source'][0]}' gives {100 * sources['share'][0]:.0f} % of that hazard."
    if outcome.read(Coverage).western:
        sentence += " This is an approximation of the national model, and does not replace its official curves."
    page.finding(sentence)
    page.heading("Hazard curves")
    page.text(
        f"Crustal shaking is by the model{'s' * bool(model.motion.scope.members)} of {model.motion.scope.source}. "
        "The file curves.csv has every site's curve."
    )
    page.figure(figures.curves(settings, outcome, governing.row), "How often each level of shaking is passed.")
    _site_table(settings, sites, {"leading_source": "Controlling source", "leading_share": "Contribution"}, page)
    if "map" in outcome.tables:
        label = f"{settings.intensity} (g)"
        page.figure(
            figures.grid_map(outcome, page, outcome.tables["map"][column], label),
            f"{settings.intensity} with a return period of {period:,g} years, on ground with a Vs30 of "
            f"{page.quantity(settings.vs30, 'm/s')}. A cell is blank where the sources do not cover it, or the levels "
            "do not span that period.",
        )
    page.heading("Sources")
    page.figure(figures.source_map(outcome, page), f"The sources, and those that drive the hazard at {name}.")
    if len(sources) > 1:
        top = sources.head(10)
        chart = ranked_bars(top["source"].tolist(), 100 * top["share"], "Share of the rate of exceedance (%)")
        page.figure(chart, f"The sources that give most of the {period:,g}-year shaking at {name}.")
        page.figure(
            figures.curves(settings, outcome, governing.row, governing.source_curves),
            f"The hazard curve at {name}, by source. Sections that break together are one source here.",
        )
    columns = {"source": "Source", "type": "Type", "least_magnitude": "Least M", "greatest_magnitude": "Greatest M"}
    columns |= {"rate_per_yr": "Earthquakes", "distance_km": "Distance", "share": "Share"}
    note = ""
    if "chain" in sources:
        note = "A section's earthquakes are those that break its middle. It shares each by its part of the length."
    caption = f"The sources within reach, as seen from {name}. Magnitudes are bin centres."
    page.table(sources, caption, columns, 12, note=note)
    if settings.earthquake_catalog:
        _catalog(outcome, page)
    if (grid := outcome.find(MapGrid)) and grid.field is not None:
        worked = governing.rupture
        page.heading("One field of shaking")
        page.figure(
            figures.grid_map(outcome, page, np.where(grid.field > 0, grid.field, np.nan), f"{settings.intensity} (g)"),
            f"One random field, for a magnitude {worked.magnitude:.2f} on '{worked.source}'. "
            f"{describe_correlation(model)}",
        )
    _calculation(settings, outcome, name, page)


def _catalog(outcome: Outcome, page: Page) -> None:
    events, fit, b_value = outcome.working["events"], outcome.read(CatalogFit), outcome.results["b_value"]
    page.heading("The catalog of earthquakes")
    page.text(
        f"Of {len(events):,} earthquakes inside the border between {fit.start:.1f} and {fit.end:.1f}, "
        f"{events['mainshock'].sum():,} are mainshocks, and {events['fitted'].sum():,} of those fall in the complete "
        f"periods from magnitude {fit.complete_above:g} up. They are fitted by the method of {fit.method}, with a "
        f"b-value of {page.number(b_value.value)}."
    )
    page.figure(
        figures.recurrence(outcome), "The magnitude-frequency law, and the part of the catalog that it rests on."
    )


def _calculation(settings: Settings, outcome: Outcome, site: str, page: Page) -> None:
    governing, n = outcome.read(GoverningSite), page.number
    worked = governing.rupture
    steps: list[tuple[str, ...]] = []
    if balance := governing.balance:
        product = f"{n(settings.rigidity)} Pa × {n(balance.area * 1e6)} m² × {n(balance.slip_rate)} m/yr"
        mean_moment = n(balance.moment_rate / balance.rate) if balance.rate else "–"
        steps += [
            ("Moment rate", "μ A s", product, f"{n(balance.moment_rate)} N·m/yr"),
            (
                "Rate of earthquakes",
                "moment rate / moment released for each",
                f"{n(balance.moment_rate)} / {mean_moment}",
                page.quantity(balance.rate, "1/yr"),
                "Hanks and Kanamori (1979)",
            ),
        ]
    scenario = f"M {worked.magnitude:.2f}, R_{{rup}} {n(worked.rrup)} km, R_{{jb}} {n(worked.rjb)} km"
    formula = "Φ(ln(median/x)/σ), truncated" if worked.truncated else "Φ(ln(median/x)/σ)"
    weight = "the model's weight × " if worked.weight < 1 else ""
    margin = f"Φ(ln({n(worked.median)}/{n(worked.level)})/{n(worked.sigma)})"
    steps += [
        (
            "Median shaking",
            "f(M, R, Vs30)",
            scenario,
            page.quantity(worked.median, "g"),
            worked.model,
        ),
        ("Chance of passing the level", formula, margin, n(worked.chance)),
        (
            "This rupture's term",
            f"{weight}rate × chance",
            f"{n(worked.weight) + ' × ' if weight else ''}{n(worked.rate)} × {n(worked.chance)}",
            page.quantity(worked.weight * worked.rate * worked.chance, "1/yr"),
        ),
        (
            "All ruptures of this magnitude",
            f"Σ {weight}rate × chance",
            f"{worked.count:,} ruptures",
            page.quantity(worked.total, "1/yr"),
        ),
    ]
    page.heading("Worked calculation")
    page.calculation(
        steps, f"The largest term of '{worked.source}' in the rate of passing {n(worked.level)} g at {site}."
    )
