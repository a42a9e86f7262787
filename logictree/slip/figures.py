"""Figures of the parametric study, laid out like figures G-2 to G-4 of the appendix."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from logictree.slip.parametric import GROUPS, Case
from logictree.slip.trench import Trench
from logictree_models.slip_cv import RELATIONS

STYLES = (("^", "#D55E00"), ("s", "#009E73"), ("o", "#0072B2"))  # colour-blind-safe (Okabe and Ito)
EXAMPLE = (7.0, 8.5)
CV_LABEL = "CV of slip at a point"
LABELS = {"btail": "btail, the b-value of the tail", "f1": "f1, the low part's share of the moment"}


def write_figures(cases: Sequence[Case], trench: Trench, folder: Path) -> list[Path]:
    simplified = [case for case in cases if case.simplified]
    figures = {
        "cv_by_relation": _by_relation(
            [case for case in cases if (case.mchar, case.mmax) == EXAMPLE], trench
        ),
        "cv_by_btail": _by_group(simplified, trench, "btail", "f1 = 0.03, 0.06 and 0.12"),
        "cv_by_f1": _by_group(simplified, trench, "f1", "btail = 1, 2 and 3"),
    }
    written = []
    for name, figure in figures.items():
        settings = f"Scatter of log10 slip {trench.sigma:g}; slip under {trench.detection:g} m unseen."
        figure.supxlabel(f"{settings} Symbols are offset sideways.", fontsize=8, color="0.35")
        written += [folder / f"{name}.png", folder / f"{name}.svg"]
        figure.savefig(written[-2], dpi=150)
        with matplotlib.rc_context({"svg.hashsalt": name, "svg.fonttype": "none"}):
            figure.savefig(written[-1], metadata={"Date": None})
    return written


def _by_relation(cases: Sequence[Case], trench: Trench) -> Figure:
    figure = Figure(figsize=(8, 5.5), layout="constrained")
    axes = figure.subplots()
    for offset, relation, style in zip((-0.05, 0, 0.05), RELATIONS, STYLES, strict=True):
        _scatter(
            axes, [case for case in cases if case.relation == relation], "btail", offset, relation, style
        )
    chosen = [case for case in cases if case.simplified]
    axes.plot(
        [c.btail for c in chosen], [c.cv for c in chosen], "kD", markersize=4.5, label="Table G-2 (HEA13)"
    )
    title = f"mchar {EXAMPLE[0]:.1f}, mmax {EXAMPLE[1]:.1f}: every b, sigma and f1 of Table G-1"
    axes.set(xlabel=LABELS["btail"], ylabel=CV_LABEL, title=title)
    _finish(axes, trench)
    axes.legend(loc="upper right")
    return figure


def _by_group(cases: Sequence[Case], trench: Trench, field: str, stack: str) -> Figure:
    figure = Figure(figsize=(10, 5), layout="constrained")
    figure.suptitle(f"Table G-2 under HEA13. Each stack of symbols has {stack}.")
    panels = figure.subplots(1, len(GROUPS), sharey=True)
    ticks = sorted({getattr(case, field) for case in cases})
    span = ticks[-1] - ticks[0]
    for axes, (group, pairs) in zip(panels, GROUPS.items(), strict=True):
        for index, (pair, style) in enumerate(zip(pairs, STYLES, strict=False)):
            own = [case for case in cases if (case.mchar, case.mmax) == pair]
            offset = (index - (len(pairs) - 1) / 2) * span / 18
            _scatter(axes, own, field, offset, f"mchar {pair[0]:.1f}, mmax {pair[1]:.1f}", style)
        limits = (ticks[0] - span / 6, ticks[-1] + span / 6)
        axes.set(xlabel=LABELS[field], xticks=ticks, xlim=limits, title=f"Group {group}")
        _finish(axes, trench)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), fontsize=9, frameon=False)
    panels[0].set_ylabel(CV_LABEL)
    return figure


def _scatter(
    axes: Axes, cases: Sequence[Case], field: str, offset: float, label: str, style: tuple[str, str]
) -> None:
    x, y = [getattr(case, field) + offset for case in cases], [case.cv for case in cases]
    axes.plot(x, y, style[0], color=style[1], markerfacecolor="none", markersize=5.5, label=label)


def _finish(axes: Axes, trench: Trench) -> None:
    axes.axhline(
        trench.threshold, color="black", linestyle="--", linewidth=1, label=f"threshold {trench.threshold:g}"
    )
    axes.grid(color="0.9")
