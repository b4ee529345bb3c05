"""A report as one HTML page that opens offline. The template escapes all text."""

import base64
from collections.abc import Callable, Mapping

import jinja2

from swarmsweep.render.contents import Listing, Plot, Section
from swarmsweep.render.pictures import render

_MOST_LINES = 200  # of a listing


def html_page(
    title: str,
    answer: list[str],
    cautions: list[str],
    sections: list[Section],
    svgs: Mapping[str, bytes],
) -> str:
    """`svgs` holds the plots that have been drawn already, by name."""

    def as_base64(plot: Plot) -> str:
        return base64.b64encode(svgs.get(plot.name) or render(plot.draw(), "svg")).decode()

    opening = [item for item in Section("", [*sections]).walk() if getattr(item, "opens", False)]
    page = template("page.html", as_base64=as_base64)
    return page.render(
        title=title, answer=answer, cautions=cautions, sections=sections, opening=opening
    )


def template(name: str, **filters: Callable[..., str]) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("swarmsweep.render", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(filters, shortened=_shortened, kind=lambda item: type(item).__name__)
    return environment.get_template(name)


def _shortened(listing: Listing) -> str:
    lines, half = listing.text.split("\n"), _MOST_LINES // 2
    if len(lines) > _MOST_LINES:
        lines[half:-half] = [f"... (the file {listing.name} has all)"]
    return "\n".join(lines)
