"""For a kind's section.py."""

from searoom.report.figures import new_figure
from searoom.report.page import Page

__all__ = ["Page", "new_figure"]
