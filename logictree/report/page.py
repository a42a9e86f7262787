"""Assembles report.html.

Every view is drawn here, once. Those for other sites, IMTs and rates than the first are stored compressed,
a site at a time, and the page's script only swaps them in.
"""

import base64
import hashlib
import json
import zlib
from collections.abc import Callable, Sequence
from functools import cache, partial
from importlib.resources import files
from itertools import groupby, product
from typing import Any, NamedTuple

import jinja2
import numpy as np
from markupsafe import Markup

from logictree.figures import words
from logictree.figures.catalogue import Kind, labels
from logictree.figures.summary import RunSummary
from logictree.figures.svg import as_markup
from logictree.report import tables
from logictree.study.requests import REPORT_SITES

MOST_CURVES = 2000  # sites x IMTs in one page
MOST_SITES = 500
HEADLINE_ROWS = 16  # with more, the headline shows one rate at a time
CASES_AT_ONCE = 3
SUBTREES_AT_ONCE = 6


class View(NamedTuple):
    by: tuple[str, ...]
    make: Callable[..., str]


def page_sites(found: RunSummary, wanted: Sequence[int]) -> list[int]:
    """As many as the page can hold, with those asked for among them."""
    room = max(min(MOST_CURVES // len(found.imts), MOST_SITES), len(wanted), 1)
    return sorted(list(dict.fromkeys([*wanted, *range(len(found.sites))]))[:room])


def page(found: RunSummary, kinds: dict[str, Kind], sites: list[int], first: dict[str, int]) -> str:
    """`first` has the site and the IMT to open at."""
    names, views = labels(found), _views(found, kinds, sites)
    choices = {
        "site": sites,
        "imt": found.by_period,
        "rate": list(range(len(found.rates))),
        "case": list(range(len(found.cases))),
    }
    case = found.case_at.get((first["imt"], found.main_rate), 0)
    shown = {key: [index] for key, index in first.items()} | {
        "rate": [found.main_rate],
        "case": choices["case"] if len(found.cases) <= CASES_AT_ONCE else [case],
    }

    def slot(name: str) -> Markup:
        by, make = views[name]
        content = "".join(make(*at) for at in product(*(shown[key] for key in by)))
        return Markup(f'<div data-view="{name}" data-by="{" ".join(by)}">{content}</div>')

    def store(site: int | None) -> str:
        content = {
            "/".join(map(str, (name, *at))): make(*at)
            for name, (by, make) in views.items()
            if by and ("site" in by) == (site is not None)
            for at in product(*([site] if key == "site" else choices[key] for key in by))
        }
        return base64.b64encode(zlib.compress(json.dumps(content).encode(), 4)).decode()

    style, script = _asset("page.css"), _asset("page.js")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    return environment.from_string(_asset("page.html")).render(
        found=found,
        info=found.info,
        words=words,
        names=names,
        choices=choices,
        shown=shown,
        case_at={case: f"{imt}/{rate}" for (imt, rate), case in found.case_at.items()},
        slot=slot,
        figure=lambda name, at: Markup(_figure(name, kinds[name]._replace(caption=""), at)),
        captions={name: kind.caption for name, kind in kinds.items()},
        stores={"all": store(None)} | {site: store(site) for site in sites},
        subtrees_open=len(names["subtree"]) <= SUBTREES_AT_ONCE,
        most_deaggregated=REPORT_SITES,
        sampling=_sampling_error(found),
        style=Markup(style),
        script=Markup(script),
        script_hash=_digest(script),
        style_hash=_digest(style),
    )


def _views(found: RunSummary, kinds: dict[str, Kind], sites: list[int]) -> dict[str, View]:
    @cache
    def means() -> list[list[tuple[Any, ...]]]:
        _, *rows = found.results.rows("deaggregation_means")
        return [list(own) for _, own in groupby(rows, lambda row: row[0])]

    views = {
        name: View(kind.by, partial(_figure, name, kind))
        for name, kind in kinds.items()
        if not {"source", "subtree"} & set(kind.by)
    }
    if len(sites) * len(found.rates) <= HEADLINE_ROWS:
        views["headline"] = View((), lambda: tables.headline(found, sites, range(len(found.rates))))
    else:
        views["headline"] = View(("rate",), lambda rate: tables.headline(found, sites, [rate]))
    if found.cases:
        views["means"] = View(("site",), lambda site: tables.deaggregation_means(found, site, means()[site]))
    return views | {
        "drivers": View(("site", "imt", "rate"), partial(tables.drivers, found)),
        "uhs-table": View(("site", "rate"), partial(tables.spectra, found)),
        "source-table": View(("site", "rate"), partial(tables.source_shares, found)),
        "tornado-remarks": View(("site", "imt", "rate"), partial(tables.sensitivity_remarks, found)),
        "source-list": View((), partial(tables.source_inventory, found)),
        "site-list": View((), partial(tables.site_inventory, found, sites)),
    }


def _figure(name: str, kind: Kind, *at: int) -> str:
    if (figure := kind.draw(*at)) is None:
        return ""
    caption = kind.caption and f"<figcaption>{as_markup(kind.caption)}</figcaption>"
    return f'<figure class="{name}">{figure.svg}{caption}</figure>'


def _sampling_error(found: RunSummary) -> tuple[float, float] | None:
    """The median and the largest half-width of the fractiles' limits, down to the least rate asked for."""
    a = found.arrays
    if "fractile_rate_low" not in a or not (kept := a["fractile_rate"] >= min(found.rates)).any():
        return None
    widths = (a["fractile_rate_high"] - a["fractile_rate_low"])[kept] / a["fractile_rate"][kept] / 2
    return float(np.median(widths)), float(widths.max())


def _asset(name: str) -> str:
    return files("logictree.report").joinpath(name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
