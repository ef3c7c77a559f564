"""The seismic-hazard section of a report."""

import numpy as np
import pandas as pd

from searoom.analyses.seismic_hazard import figures
from searoom.analyses.seismic_hazard.details import CatalogFit, GoverningSite, MapGrid
from searoom.analyses.seismic_hazard.settings import Settings
from searoom.evaluation.outcome import Outcome
from searoom.report.figures import ranked_bars
from searoom.report.page import Page
from searoom.subjects.seismic.products import HazardCurves, HazardModel
from searoom.subjects.seismic.shaking import describe_correlation


def section(settings: Settings, outcome: Outcome, page: Page) -> None:
    sites = outcome.tables["sites"].assign(site=outcome.read(HazardCurves).labels)
    sources, governing, model = outcome.tables["sources"], outcome.read(GoverningSite), outcome.read(HazardModel)
    period, site = settings.return_periods[0], sites.iloc[governing.row]
    column, name = f"intensity_{period:g}_g", site["site"]
    where = f"at {name}" + (f", the hardest shaken of {len(sites):,} sites," if len(sites) > 1 else "")
    if pd.notna(site[column]):
        sentence = f"Once in {period:,g} years, {settings.intensity} {where} passes {page.quantity(site[column], 'g')}."
    else:
        sentence = f"The levels of the hazard curve {where} do not span a return period of {period:,g} years."
    if len(sources) > 1 and sources["share"][0] > 0:
        sentence += f" The source '{sources['source'][0]}' gives {100 * sources['share'][0]:.0f} % of that hazard."
    page.finding(sentence)
    page.heading("Hazard curves")
    page.text(f"Shaking is by the model of {model.motion.scope.source}. The file curves.csv has every site's curve.")
    page.figure(figures.curves(settings, outcome, False), "How often each level of shaking is passed.")
    columns = {"site": "Site", "vs30_m_s": "Vs30"}
    columns |= {f"intensity_{each:g}_g": f"{each:,g} years" for each in settings.return_periods}
    columns |= {"leading_source": "Leading source", "leading_share": "Its share"}
    ranked = sites.sort_values(column, ascending=False, kind="stable")
    page.table(ranked, f"{settings.intensity} at each site, by return period.", columns, 15)
    if "map" in outcome.tables:
        label = f"{settings.intensity} (g)"
        page.figure(
            figures.grid_map(outcome, page, outcome.tables["map"][column], label),
            f"{settings.intensity} with a return period of {period:,g} years, on ground with a Vs30 of "
            f"{page.quantity(settings.vs30, 'm/s')}. A cell is blank where the levels do not span that period.",
        )
    page.heading("Sources")
    page.figure(figures.source_map(outcome, page), f"The sources, and those that drive the hazard at {name}.")
    if len(sources) > 1:
        top = sources.head(10)
        chart = ranked_bars(top["source"].tolist(), 100 * top["share"], "Share of the rate of exceedance (%)")
        page.figure(chart, f"The sources that give most of the {period:,g}-year shaking at {name}.")
        page.figure(figures.curves(settings, outcome, True), f"The hazard curve at {name}, by source.")
    columns = {"source": "Source", "type": "Type", "least_magnitude": "Least M", "greatest_magnitude": "Greatest M"}
    columns |= {"rate_per_yr": "Earthquakes", "distance_km": "Distance", "share": "Share"}
    page.table(sources, f"The sources within reach, as seen from {name}. Magnitudes are bin centres.", columns, 12)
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
    formula = "Φ(ln(median/x)/σ), truncated" if settings.ground_motion.truncation else "Φ(ln(median/x)/σ)"
    margin = f"Φ(ln({n(worked.median)}/{n(worked.level)})/{n(worked.sigma)})"
    steps += [
        (
            "Median shaking",
            "f(M, R, Vs30)",
            scenario,
            page.quantity(worked.median, "g"),
            outcome.read(HazardModel).motion.scope.source,
        ),
        ("Chance of passing the level", formula, margin, n(worked.chance)),
        (
            "This rupture's term",
            "rate × chance",
            f"{n(worked.rate)} × {n(worked.chance)}",
            page.quantity(worked.rate * worked.chance, "1/yr"),
        ),
        (
            "All ruptures of this magnitude",
            "Σ rate × chance",
            f"{worked.count:,} ruptures",
            page.quantity(worked.total, "1/yr"),
        ),
    ]
    page.heading("Worked calculation")
    page.calculation(
        steps, f"The largest term of '{worked.source}' in the rate of passing {n(worked.level)} g at {site}."
    )
