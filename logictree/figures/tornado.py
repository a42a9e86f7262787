"""The tornado plot, with each node's share of the variance beside it."""

import math
from functools import lru_cache

from logictree.figures.axes import BELOW_AXIS, Axis, draw_x_axis
from logictree.figures.kind import Kind
from logictree.figures.spread import SLATE
from logictree.figures.summary import RunSummary
from logictree.figures.svg import (
    FAINT,
    GREY,
    INK,
    MUTED,
    WIDE,
    Canvas,
    Figure,
    Key,
    as_markup,
    shorten,
    text_width,
)
from logictree.figures.words import counted, figures, percent, rate_label

MOST_NODES = 15
LEFT, RIGHT, SHARES, TOP, ROW = 300, 750, 764, 68, 25
LABEL_ROOM, SHARE_ROOM = 92, 86  # for a branch's id beyond each end of the widest bar; for a share of 1
SHARED, MOTION = Key("Shared by sources", SLATE), Key("Ground motion", INK)


def ranked_nodes(found: RunSummary, site: int, imt: int, rate: int) -> list[tuple[int, float]]:
    """The nodes that have a share of the variance, from the largest."""
    shares = found.tornadoes[imt][rate].shares[site].tolist()
    known = [(node, shares[node]) for node in found.open_nodes[imt] if shares[node] > 0]
    return sorted(known, key=lambda pair: -pair[1])


def draw(found: RunSummary, site: int, imt: int, rate: int) -> Figure | None:
    ranked = ranked_nodes(found, site, imt, rate)
    if not ranked:
        return None
    shown = ranked if len(ranked) <= MOST_NODES + 1 else ranked[:MOST_NODES]
    tornado, branches = found.tornadoes[imt][rate], found.open_nodes[imt]
    mean, levels = float(tornado.level[site]), tornado.branch_levels[site].tolist()
    plotted = [levels[branch] for node, _ in shown for branch in branches[node]]
    x = _axis(found.imts[imt], [mean, *filter(math.isfinite, plotted)])
    bottom = TOP + ROW * (len(shown) + (len(shown) < len(ranked)))
    canvas = Canvas(WIDE)
    canvas.parts.append(_stripes(bottom))
    draw_x_axis(canvas, x, bottom, TOP)
    canvas.line((x.at(mean), TOP - 4, x.at(mean), bottom), INK, 1.3)
    canvas.text(x.at(mean), TOP - 9, f"Mean {figures(mean)} g", "middle", 11, bold=True)
    owners = [_owner(found, node) for node, _ in shown]
    for row, ((node, share), (_, colour, *_)) in enumerate(zip(shown, owners, strict=True)):
        y = TOP + (row + 0.5) * ROW
        _name(canvas, y, found.node_labels[node], float(found.arrays["branch_reach"][imt, branches[node][0]]))
        _bar(canvas, x, y, found, imt, {branch: levels[branch] for branch in branches[node]}, colour)
        _share(canvas, y, share, colour)
    if rest := ranked[len(shown) :]:
        canvas.text(LEFT - 8, bottom - ROW / 2 + 4, counted(len(rest), "other node"), "end", 11, MUTED)
        _share(canvas, bottom - ROW / 2, sum(share for _, share in rest), GREY)
    end = canvas.legend(8, bottom + BELOW_AXIS, list(dict.fromkeys(owners))) + 16
    remark = "A circle is a branch; its area shows its weight."
    if any(map(math.isinf, plotted)):
        remark += " An arrow is a branch beyond the levels computed."
    canvas.text(WIDE - 8, end - 4, remark, "end", 11, MUTED)
    if any(map(math.isnan, plotted)):
        end += 16
        remark = "A branch whose curve falls to 0 before it has this rate is left out."
        canvas.text(WIDE - 8, end - 4, remark, "end", 11, MUTED)
    subtitle = f"{found.place(site, imt)} at {rate_label(found.rates[rate])}"
    subtitle += ", at the surface" * found.amplified
    return canvas.finish("Sensitivity to each node", subtitle, end, found.stamp)


def _owner(found: RunSummary, node: int) -> Key:
    users = found.node_users.get(found.nodes[node])
    if not users:
        return Key("Node", SLATE)
    if users[-1] >= len(found.sources):
        return MOTION
    return SHARED if len(users) > 1 else found.source_key(users[0])._replace(width=0, dash="")


def _axis(imt: str, levels: list[float]) -> Axis:
    low, high = min(levels) / 1.01, max(levels) * 1.01
    margin = (high / low) ** (LABEL_ROOM / (RIGHT - LEFT - 2 * LABEL_ROOM))
    label = f"{imt} of the mean hazard given the branch (g)"
    return Axis(label, low / margin, high * margin, LEFT, RIGHT, log=True)


@lru_cache(maxsize=MOST_NODES + 1)
def _stripes(bottom: int) -> str:
    canvas = Canvas(WIDE)
    for y in range(TOP, bottom, 2 * ROW):
        canvas.box(8, y, WIDE - 16, ROW, FAINT)
    canvas.line((SHARES, TOP, SHARES, bottom), MUTED)
    canvas.text(SHARES, TOP - 9, "Share of variance", size=11, bold=True)
    return "".join(canvas.parts)


def _name(canvas: Canvas, y: float, name: str, reach: float) -> None:
    nested = reach < 1 - 1e-9
    if not nested and text_width(name, 11) > LEFT - 18:
        gaps = [index + 1 for index, letter in enumerate(name[:-1]) if letter in " ."] or [len(name) // 2]
        cut = min(gaps, key=lambda index: abs(index - len(name) / 2))
        for part, drop in ((name[:cut].rstrip(), -2), (name[cut:], 9.5)):
            canvas.text(LEFT - 8, y + drop, shorten(part, LEFT - 18, 11), "end", 11)
        return
    canvas.text(LEFT - 8, y + (-1 if nested else 4), shorten(name, LEFT - 18, 11), "end", 11)
    if nested:
        canvas.text(LEFT - 8, y + 9.5, f"reached with weight {reach:.3g}", "end", 9, MUTED)


def _bar(
    canvas: Canvas, x: Axis, y: float, found: RunSummary, imt: int, levels: dict[int, float], colour: str
) -> None:
    ids, weights = found.branch_labels, found.arrays["branch_weight"][imt]
    beyond = {-math.inf: LEFT + LABEL_ROOM - 22.0, math.inf: RIGHT - LABEL_ROOM + 22.0}
    places = {b: beyond.get(level) or x.at(level) for b, level in levels.items() if not math.isnan(level)}
    if not places:
        return
    order = sorted(places, key=places.__getitem__)
    start, end = places[order[0]], places[order[-1]]
    canvas.polygon((start, y - 3, end, y - 3, end, y + 3, start, y + 3), colour, 0.3)
    for branch in sorted(order, key=weights.__getitem__, reverse=True):
        at, level, weight = places[branch], levels[branch], float(weights[branch])
        if math.isinf(level):
            back = at - math.copysign(9, level)
            canvas.polygon((at, y, back, y - 6, back, y + 6), colour)
        else:
            tip = f"{as_markup(ids[branch])}: {level:.3g} g, weight {weight:.3g}"
            canvas.circle(at, y, max(9 * math.sqrt(weight), 1.8), colour, "#ffffff", tip)
    canvas.text(
        start - 11, y + 3.5, shorten(ids[order[0]], (start - LEFT) // 10 * 10 - 10, 10), "end", 10, MUTED
    )
    if len(order) > 1:
        canvas.text(
            end + 11, y + 3.5, shorten(ids[order[-1]], (RIGHT - end) // 10 * 10, 10), size=10, colour=MUTED
        )


def _share(canvas: Canvas, y: float, share: float, colour: str) -> None:
    canvas.box(SHARES, y - 6, SHARE_ROOM * share, 12, colour)
    canvas.text(SHARES + SHARE_ROOM * share + 4, y + 4, percent(share), size=11)


KIND = Kind(
    ("site", "imt", "rate"),
    draw,
    "sensitivity",
    "The ground motion at this rate if one branch had all of its node's weight, and each node's "
    "share of the variance of the rate at the mean's ground motion.",
)
