"""The page's tables and summary cards, as HTML. Users' text passes through `as_markup`."""

import math
from collections.abc import Sequence

import numpy as np

from logictree.aggregate.spectra import off_curve_note
from logictree.figures.maps.sources import MOST_NUMBERS
from logictree.figures.summary import RunSummary
from logictree.figures.svg import as_markup
from logictree.figures.tornado import ranked_nodes
from logictree.figures.words import (
    DASH,
    EPSILON,
    counted,
    figures,
    fractile_label,
    percent,
    rate_label,
    scientific,
    signed,
    span,
    years,
)
from logictree_models.arrays import Floats
from logictree_models.geometry import Zone

FEW_SOURCES, MOST_SOURCES = 10, 25  # rows of the table of shares
LEAST_SHARE = 5e-4  # beyond the few, sources with less at every IMT share one row
LONG_TABLE = 50  # rows; with more, a table scrolls on screen


class Notes(dict[str, str]):
    """The footnotes of one table, each with its letter."""

    def mark(self, note: str) -> str:
        return f"<sup>{self.setdefault(note, chr(ord('a') + len(self)))}</sup>"

    def level(self, level: float, curve: Floats, rate: float) -> str:
        return self.mark(off_curve_note(curve, rate)) if math.isnan(level) else figures(level)

    def __str__(self) -> str:
        return "".join(
            f'<p class="note"><sup>{mark}</sup> No value: {note}.</p>' for note, mark in self.items()
        )


def table(caption: str, header: Sequence[str], rows: Sequence[Sequence[str]], names: int = 1) -> str:
    """Of markup. The first `names` columns name the row, and the rest are numbers."""
    head = "".join(f"<th{' class=n' if index >= names else ''}>{cell}" for index, cell in enumerate(header))
    body = "".join("<td>".join([f"<tr><th>{'<th>'.join(row[:names])}", *row[names:]]) for row in rows)
    kind = "table"
    if len(rows) > LONG_TABLE:
        kind, caption = (
            "table long",
            f'{caption} <span class="note screen">Scroll for all {len(rows)} rows.</span>',
        )
    shown = f"<table><thead><tr>{head}<tbody>{body}</table>"
    return f'<p class="caption">{caption}</p><div class="{kind}">{shown}</div>'


def remark(text: str) -> str:
    return f'<p class="remark">{as_markup(text)}</p>'


def swatch(found: RunSummary, source: int) -> str:
    colour = found.source_key(source).colour
    return f'<svg class="swatch" viewBox="0 0 1 1"><rect width="1" height="1" fill="{colour}"/></svg>'


def source_name(found: RunSummary, source: int) -> str:
    """With its label, if it has one."""
    name, label = found.sources[source], found.source_labels[source]
    return swatch(found, source) + as_markup(label) + f" <code>{as_markup(name)}</code>" * (label != name)


def headline(found: RunSummary, sites: Sequence[int], rates: Sequence[int]) -> str:
    a, notes, outer = found.arrays, Notes(), found.outer_fractiles

    def cell(site: int, imt: int, rate: int) -> str:
        mean = a["uhs_mean"][site, imt, rate]
        shown = f"<b>{notes.level(mean, a['mean_rate'][site, imt], found.rates[rate])}</b>"
        if not outer or math.isnan(mean):
            return shown
        ends = (
            notes.level(
                a["uhs_fractile"][site, imt, k, rate], a["fractile_rate"][site, imt, k], found.rates[rate]
            )
            for k in outer
        )
        return f"{shown}<small>{f' {DASH} '.join(ends)}</small>"

    rows = [
        (
            as_markup(found.place(site)) if rate == rates[0] else "",
            f"{scientific(found.rates[rate])}<small>{years(found.rates[rate])} yr</small>",
            *(cell(site, imt, rate) for imt in found.headline_imts),
        )
        for site in sites
        for rate in rates
    ]
    caption = "Mean ground motion (g)"
    if outer:
        low, high = (fractile_label(found.fractiles[k]) for k in outer)
        caption += f", with the {low} and {high} fractiles under it"
    header = ("Site", "Annual rate", *(found.imts[imt] for imt in found.headline_imts))
    return table(caption, header, rows, 2) + str(notes)


def _breakable(name: str) -> str:
    return as_markup(name).replace(".", ".<wbr>") if len(name) > 24 else as_markup(name)


def drivers(found: RunSummary, site: int, imt: int, rate: int) -> str:
    """How large the hazard is, what drives it and which node matters."""
    a, level = found.arrays, found.arrays["uhs_mean"][site, imt, rate]
    place = f"{as_markup(found.place(site, imt))} at {rate_label(found.rates[rate])}"
    caption = f'<p class="caption">{place}</p>'
    if math.isnan(level):
        return caption + remark(
            f"No ground motion: {off_curve_note(a['mean_rate'][site, imt], found.rates[rate])}."
        )
    spread = ""
    if outer := found.outer_fractiles:
        ends = ((fractile_label(found.fractiles[k]), a["uhs_fractile"][site, imt, k, rate]) for k in outer)
        spread = "; ".join(
            f"{q}: {'off the curve' if math.isnan(end) else f'{figures(end)} g'}" for q, end in ends
        )
    shares = found.source_shares[site, imt, rate]
    cards = [
        ("Mean ground motion", f"{figures(level)} g", spread),
        ("Largest source", found.source_labels[shares.argmax()], f"{percent(shares.max())} of the mean rate"),
    ]
    if (case := found.case_at.get((imt, rate))) is not None:
        magnitude, distance, epsilon = (
            a[f"deagg_{name}"][site, *found.cases[case]] for name in ("magnitude", "distance", "epsilon")
        )
        rock = ", on rock" * found.amplified
        if not math.isnan(magnitude):
            detail = "" if math.isnan(epsilon) else f"{EPSILON} {signed(epsilon, '.2f')}"
            cards.append((f"Mean earthquake{rock}", f"M {magnitude:.2f} at {figures(distance)} km", detail))
            magnitudes, distances, _, share = found.modal_earthquake(site, case)
            cards.append(
                (
                    f"Modal earthquake{rock}",
                    f"M {magnitudes}",
                    f"{distances} km; {percent(share)} of the rate",
                )
            )
    for node, share in ranked_nodes(found, site, imt, rate)[:1]:
        cards.append(
            ("Node that matters most", found.node_labels[node], f"{percent(share)} of the nodes' variance")
        )
    shown = "".join(
        f"<div><span>{label}</span><b>{_breakable(value)}</b><span>{as_markup(detail)}</span></div>"
        for label, value, detail in cards
    )
    return f'{caption}<div class="cards">{shown}</div>'


def spectra(found: RunSummary, site: int, rate: int) -> str:
    a, notes, wanted = found.arrays, Notes(), found.rates[rate]
    fractiles = range(len(found.fractiles) if found.info["paths"] > 1 else 0)
    rows = [
        (
            found.imts[imt],
            f"<b>{notes.level(a['uhs_mean'][site, imt, rate], a['mean_rate'][site, imt], wanted)}</b>",
            *(
                notes.level(a["uhs_fractile"][site, imt, k, rate], a["fractile_rate"][site, imt, k], wanted)
                for k in fractiles
            ),
        )
        for imt in found.by_period
    ]
    caption = f"Uniform hazard spectra (g): {as_markup(found.place(site))}, {rate_label(wanted)}"
    header = ("IMT", "Mean", *(fractile_label(found.fractiles[k]) for k in fractiles))
    return table(caption, header, rows) + str(notes)


def source_shares(found: RunSummary, site: int, rate: int) -> str:
    a, notes, wanted = found.arrays, Notes(), found.rates[rate]
    imts = [imt for imt in found.by_period if imt in (*found.headline_imts, *found.main_imts)]
    shares = found.source_shares[site, imts, rate].T
    largest = np.nan_to_num(shares).max(axis=1)
    order = np.argsort(-largest, kind="stable").tolist()
    kept = min(max(int((largest >= LEAST_SHARE).sum()), FEW_SOURCES), MOST_SOURCES)
    shown = order if len(order) <= kept + 1 else order[:kept]

    def cells(values: Floats) -> list[str]:
        return [
            ""
            if math.isnan(share)
            else f'<span class="s{math.ceil(share * 10 - 0.2):d}">{percent(share)}</span>'
            for share in values.tolist()
        ]

    def facts(source: int) -> tuple[str, str]:
        if not (found.study and found.study.facts[source].recurrences):
            return "", ""
        distance = found.study.facts[source].distances[site]
        return f"{distance:.1f}", span(found.greatest_magnitudes[source], ".1f")

    levels = [notes.level(a["uhs_mean"][site, imt, rate], a["mean_rate"][site, imt], wanted) for imt in imts]
    rows = [(source_name(found, source), *facts(source), *cells(shares[source])) for source in shown]
    if rest := order[len(shown) :]:
        rows.append(
            (f"<i>{counted(len(rest), 'other source')}</i>", "", "", *cells(shares[rest].sum(axis=0)))
        )
    rows.append(("<i>Mean ground motion (g)</i>", "", "", *(f"<b>{level}</b>" for level in levels)))
    caption = f"Shares of the mean hazard: {as_markup(found.place(site))}, {rate_label(wanted)}"
    header = ("Source", "Least Rrup (km)", "Mmax", *(found.imts[imt] for imt in imts))
    return table(caption, header, rows) + str(notes)


def deaggregation_means(found: RunSummary, site: int, means: Sequence[tuple]) -> str:
    """`means` are the site's rows of deaggregation_means.csv."""
    rows, notes = [], Notes()
    for case, (_, _, level, rate, magnitude, distance, epsilon, note) in enumerate(means):
        shares = found.arrays["deagg_source_share"][site, *found.cases[case]]
        known, mode = not math.isnan(magnitude), found.modal_earthquake(site, case)
        rows.append(
            (
                found.case_label(case) + (notes.mark(note) if note else ""),
                "" if math.isnan(level) else figures(level),
                "" if math.isnan(level) else scientific(rate) if rate else "0",
                f"{magnitude:.2f}" if known else "",
                figures(distance) if known else "",
                "" if math.isnan(epsilon) else signed(epsilon, ".2f"),
                "M {}<small>{} km: {share:.1%}</small>".format(*map(as_markup, mode[:2]), share=mode[3])
                if known
                else "",
                f"{as_markup(found.source_labels[shares.argmax()])} ({percent(shares.max())})"
                if known
                else "",
            )
        )
    header = (
        "Case",
        "Level (g)",
        "Rate (1/yr)",
        "Magnitude",
        "Rrup (km)",
        EPSILON,
        "Modal bin",
        "Largest source",
    )
    caption = f"Means over the ruptures, and the mode: {as_markup(found.place(site))}"
    return table(caption, header, rows) + str(notes).replace("No value: ", "Note: ")


def sensitivity_remarks(found: RunSummary, site: int, imt: int, rate: int) -> str:
    """Why there is no tornado, or which nodes it lacks."""
    tornado, nodes, a = found.tornadoes[imt][rate], found.open_nodes[imt], found.arrays
    if "branch_rate" not in a:
        return remark("The run file says sensitivity: false, so the mean given each branch was not found.")
    if not nodes:
        return remark("The tree has no node with a choice of branches, so there is no sensitivity to show.")
    where = f"{found.place(site, imt)} at {rate_label(found.rates[rate])}"
    if math.isnan(tornado.level[site]):
        return remark(
            f"No tornado for {where}: {off_curve_note(a['mean_rate'][site, imt], found.rates[rate])}."
        )
    if unknown := [found.nodes[n] for n, own in nodes.items() if math.isnan(a["branch_reach"][imt, own[0]])]:
        return remark(
            "Not available, and left out of the shares, because too many shared nodes decide whether "
            f"a path reaches them: {', '.join(unknown)}."
        )
    return "" if (tornado.shares[site] > 0).any() else remark(f"No node changes the mean hazard for {where}.")


def _cell_counts(found: RunSummary, source: int) -> list[float]:
    assert found.study is not None
    zones = (body for body in found.study.facts[source].bodies if isinstance(body, Zone))
    counts = [len(zone.cells.lon) for zone in zones if zone.cells]
    return [min(counts), max(counts)] if counts else []


def source_inventory(found: RunSummary) -> str:
    rows = [
        (
            str(number),
            source_name(found, number - 1),
            as_markup(", ".join(each.get("kinds", ["inactive"])).replace("_", " ")),
            as_markup(", ".join(each.get("regions", ()))),
            f"{each['leaves']:,}",
            f"{each['weight']:.3g}",
            span(each.get("length"), ",.0f"),
            span(_cell_counts(found, number - 1), ",d"),
            ", ".join(each.get("dip_directions", ())),
            span(each.get("magnitude"), ".1f"),
            scientific(each["mean_moment_rate"]) if each.get("mean_moment_rate") else "0",
        )
        for number, each in enumerate(found.summaries, 1)
    ]
    header = (
        "No.", "Source", "Kind", "Region", "Leaves", "Weight active", "Length (km)", "Cells", "Dips to",
        "Magnitudes", "Mean moment rate (dyne&#8209;cm/yr)",
    )  # fmt: skip
    numbered = ", numbered as on the maps" * (len(rows) <= MOST_NUMBERS)
    return table(f"Sources{numbered}. Ranges are over the leaves.", header, rows, 4)
