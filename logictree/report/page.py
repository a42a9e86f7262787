"""Assembles report.html.

Every view is drawn here, once. Those for other sites, IMTs and rates than the first are stored compressed,
a site at a time, and the page's script swaps them in. Only the curves by branch, which are too many,
are drawn by the script.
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
from logictree.figures.catalogue import KINDS, labels
from logictree.figures.stamp import inputs_digest
from logictree.figures.summary import RunSummary
from logictree.figures.svg import WIDE, as_markup
from logictree.report import inputs, tables
from logictree.report.branch_curves import BranchCurves
from logictree.report.dating import dated
from logictree.report.design import design_table
from logictree.report.export import drawn_subtrees
from logictree.report.inputs import Stated
from logictree.study.requests import REPORT_SITES

MOST_CURVES = 2000  # sites x IMTs in one page
MOST_SITES = 500
HEADLINE_ROWS = 16  # with more, the headline shows one rate at a time
CASES_AT_ONCE = 3
SUBTREES_AT_ONCE = 6
INPUTS_IN_A_STORE = 100  # sources


class View(NamedTuple):
    by: tuple[str, ...]
    make: Callable[..., str]
    stored: Callable[..., Any] | None = None  # what the script makes the view from, if not its HTML


def page_sites(found: RunSummary, wanted: Sequence[int]) -> list[int]:
    """As many as the page can hold, with those asked for among them."""
    room = max(min(MOST_CURVES // len(found.imts), MOST_SITES), len(wanted), 1)
    return sorted(list(dict.fromkeys([*wanted, *range(len(found.sites))]))[:room])


def page(found: RunSummary, sites: list[int], first: dict[str, int]) -> str:
    """`first` has the site and the IMT to open at."""
    names, branches = labels(found), BranchCurves(found, sites)
    views = _views(found, sites, first["site"], branches)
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
        by, make, _ = views[name]
        content = "".join(make(*at) for at in product(*(shown[key] for key in by)))
        return Markup(f'<div data-view="{name}" data-by="{" ".join(by)}">{content}</div>')

    def figures(section: str) -> Markup:
        slots = (slot(name) for name, kind in KINDS.items() if kind.section == section)
        return Markup(f'<div class="pairs">{"".join(slots)}</div>')

    def store(site: int | None) -> str:
        return _packed(
            {
                "/".join(map(str, (name, *at))): (stored or make)(*at)
                for name, (by, make, stored) in views.items()
                if by and ("site" in by) == (site is not None)
                for at in product(*([site] if key == "site" else choices[key] for key in by))
            }
        )

    stated, drawn = found.kept(Stated), set(drawn_subtrees(found))
    stores: dict[object, str] = {"all": store(None), "nodes": _packed(branches.shells())}
    stores |= {site: store(site) for site in sites}
    for chunk, own in groupby(range(len(stated.subtrees)), lambda index: index // INPUTS_IN_A_STORE):
        if later := {index: inputs.subtree_table(found, index) for index in own if index not in drawn}:
            stores[f"inputs-{chunk}"] = _packed(later)
    style = _asset("page.css")
    script = _asset("page.js") + files("logictree.figures").joinpath("hover.js").read_text(encoding="utf-8")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    text = environment.from_string(_asset("page.html")).render(
        found=found,
        info=found.info,
        words=words,
        names=names | {"site": found.site_labels},
        choices=choices,
        shown=shown,
        case_at={case: f"{imt}/{rate}" for (imt, rate), case in found.case_at.items()},
        slot=slot,
        figures=figures,
        figure=lambda name, at: Markup(_figure(found, name, at, captioned=False)),
        captions={name: kind.caption for name, kind in KINDS.items()},
        stores=stores,
        nodes=branches.nodes,
        stated=stated,
        drawn=drawn,
        inputs_of=lambda index: Markup(inputs.subtree_table(found, index)),
        swatch=lambda source: Markup(tables.swatch(found, source)),
        inputs_in_a_store=INPUTS_IN_A_STORE,
        digest=inputs_digest(found.info["inputs"], found.info["pins"]),
        subtrees_open=len(names["subtree"]) <= SUBTREES_AT_ONCE,
        most_deaggregated=REPORT_SITES,
        sampling=_sampling_error(found),
        style=Markup(style),
        script=Markup(script),
        script_hash=_digest(script),
        style_hash=_digest(style),
    )
    return dated(text, found.info)


def _packed(content: dict[Any, Any]) -> str:
    return base64.b64encode(zlib.compress(json.dumps(content).encode(), 3)).decode()


def _views(found: RunSummary, sites: list[int], first: int, branches: BranchCurves) -> dict[str, View]:
    @cache
    def means() -> list[list[tuple[Any, ...]]]:
        _, *rows = found.results.rows("deaggregation_means")
        return [list(own) for _, own in groupby(rows, lambda row: row[0])]

    def by_region(name: str, *at: int) -> str:
        regions = range(len(found.region_labels))
        return "".join(_figure(found, name, first, n, *at, captioned=n == regions[-1]) for n in regions)

    def by_standard(make: Callable[[int, int], str], site: int) -> str:
        return "".join(make(site, index) for index in range(len(found.arrays.get("standard", ()))))

    def leading_node(site: int, imt: int) -> str:
        node = branches.leading(site, imt)
        return "" if node is None else _figure(found, "branches", site, imt, node, captioned=False)

    views = {}
    for name, kind in KINDS.items():
        if kind.by[:2] == ("site", "region"):  # these differ little between sites
            views[name] = View(kind.by[2:], partial(by_region, name))
        elif kind.by == ("site", "standard"):
            views[name] = View(("site",), partial(by_standard, partial(_figure, found, name)))
        elif set(kind.by) <= {"site", "imt", "rate", "case"}:
            views[name] = View(kind.by, partial(_figure, found, name))
    if len(sites) * len(found.rates) <= HEADLINE_ROWS:
        views["headline"] = View((), lambda: tables.headline(found, sites, range(len(found.rates))))
    else:
        views["headline"] = View(("rate",), lambda rate: tables.headline(found, sites, [rate]))
    if found.cases:
        views["means"] = View(("site",), lambda site: tables.deaggregation_means(found, site, means()[site]))
    return views | {
        "branches": View(("site", "imt"), leading_node, branches.plot),
        "drivers": View(("site", "imt", "rate"), partial(tables.drivers, found)),
        "uhs-table": View(("site", "rate"), partial(tables.spectra, found)),
        "design-table": View(("site",), partial(by_standard, partial(design_table, found))),
        "source-table": View(("site", "rate"), partial(tables.source_shares, found)),
        "tornado-remarks": View(("site", "imt", "rate"), partial(tables.sensitivity_remarks, found)),
        "source-list": View((), partial(tables.source_inventory, found)),
        "site-list": View((), partial(inputs.site_table, found, sites)),
        "model-list": View((), partial(inputs.model_table, found)),
        "settings": View((), partial(inputs.settings_table, found)),
        "files": View((), partial(inputs.table_files, found)),
    }


def _figure(found: RunSummary, name: str, *at: int, captioned: bool = True) -> str:
    kind = KINDS[name]
    # Those of no IMT are slow to draw, and most are exported too.
    if (figure := kind.draw(found, *at) if "imt" in kind.by else found.kept(kind.draw, *at)) is None:
        return ""
    caption = f"<figcaption>{as_markup(kind.caption)}</figcaption>" if captioned else ""
    wide = " wide" if f'width="{WIDE}"' in figure.svg[:100] else ""
    return f'<figure class="{name}{wide}">{figure.svg}{caption}</figure>'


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
