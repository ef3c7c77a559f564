"""Figures that several analyses of bridges under earthquakes show."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from searoom.models.fragility import exceedance
from searoom.report.figures import BLUE, GREEN, ORANGE, RED, SKY, legend_below, new_figure
from searoom.subjects.bridges.damage_settings import STATES

STATE_COLOURS = (SKY, GREEN, ORANGE, RED)


def fragility(medians: Mapping[str, Any], dispersion: float, intensity: str) -> Figure:
    """A panel for each damage state, with a curve for each set of medians."""
    figure, panels = new_figure(1, 4, height=2.3, sharey=True)
    shaking = np.linspace(1e-3, 2 * next(iter(medians.values()))[3], 120)
    for (label, values), colour in zip(medians.items(), (BLUE, GREEN, ORANGE, RED, SKY), strict=False):
        for axes, curve in zip(panels, exceedance(shaking, values, dispersion).T, strict=True):
            axes.plot(shaking, curve, color=colour, label=label, linewidth=1.3)
    for axes, state in zip(panels, STATES, strict=True):
        axes.set(title=state.capitalize(), xlabel=f"{intensity} (g)", ylim=(0, 1), xlim=(0, shaking[-1]))
    panels[0].set_ylabel("Chance of this or worse")
    legend_below(figure, 5)
    return figure
