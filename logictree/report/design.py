"""The page's table of one design spectrum, with its formula."""

import math

from logictree.figures.summary import RunSummary
from logictree.figures.svg import as_markup
from logictree.figures.words import figures, scientific
from logictree.report.tables import Notes, table
from logictree.results.design_spectra import design_note
from logictree.standards import STANDARDS


def design_table(found: RunSummary, site: int, standard: int) -> str:
    a, notes, rows = found.arrays, Notes(), []
    given = STANDARDS[a["standard"][standard]]
    for imt in found.by_period:
        cell, period = (site, imt, standard), a["period"][imt]
        (at_rate, at_tenth), failures = a["design_uhs"][cell], a["design_failure_rate"][cell]
        values = at_rate, at_tenth, at_tenth / at_rate, a["design_level"][cell], failures / given.goal
        *uniform, level, share = ("" if math.isnan(value) else figures(value) for value in values)
        mark = notes.mark(note) if (note := design_note(a, *cell)) else ""
        frequency, failing = (
            f"{1 / period:.3g}" if period else "",
            share and f"{failures:.2e}".replace("-0", "-"),
        )
        rows.append((found.imts[imt], frequency, *uniform, f"<b>{level}</b>{mark}", failing, share))
    caption = (
        f"{given.title} at {as_markup(found.place(site))}: {as_markup(given.formula)}, "
        f"with H = {scientific(given.rate)} a year and A = U(H/10)/U(H)"
    )
    goal = f"Over the goal, {scientific(given.goal)}"
    header = "IMT", "Hz", "U(H) (g)", "U(H/10) (g)", "A", "Design (g)", "Failures a year", goal
    remarks = (f'<p class="note"><sup>{mark}</sup> Here {note}.</p>' for note, mark in notes.items())
    return table(caption, header, rows) + "".join(remarks)
