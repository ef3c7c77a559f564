"""One HTML file that needs no network and no script."""

import base64
from functools import cache
from pathlib import Path
from urllib.parse import quote

import jinja2

from searoom.report.document import Document
from searoom.report.render.outline import outline


def _data_address(svg: str) -> str:
    # As an image, an SVG can run no script and its ids cannot clash with another figure's.
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()


def _relative_address(path: str) -> str:
    """Quoting leaves no scheme or host: a link can only lead to a file nearby."""
    return quote(path.lstrip("/"))


@cache
def template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(data_address=_data_address, relative_address=_relative_address)
    return environment.get_template("report.html")


def render(document: Document) -> str:
    return template().render(outline(document))
