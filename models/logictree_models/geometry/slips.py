"""The slips that are made in digitising a line: a point that strays, and points out of order."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from logictree_models.errors import ModelError
from logictree_models.geometry import sphere

STRAY = 1000.0  # km from every other point
MIRRORED = 500.0  # km from the rest, if a change of sign would bring it among them
SHARP = np.cos(np.radians(140))  # of a turn that no fault makes
NOTICEABLE = 0.02  # of a line's length


class Slip(NamedTuple):
    point: int
    message: str
    fix: str


def stray_point(points: Any) -> Slip | None:
    """A lost minus sign or a mistyped digit puts a point far from the rest. Each starts with lon and lat."""
    lon, lat = np.array(points, float)[:, :2].T
    if len(lon) < 2 or max(np.ptp(lon), np.ptp(lat)) < 4:
        return None
    places = sphere.RADIUS * sphere.vectors(lon, lat)
    middle = np.median(places, axis=0) if len(lon) > 2 else places[0]
    offsets = np.linalg.norm(places - middle, axis=1)
    index = int(offsets.argmax())
    x, y, others = lon[index], lat[index], np.delete(places, index, 0)
    spread = np.sort(offsets)[len(lon) * 6 // 10 - (len(lon) == 2)]
    message = "this point lies {} km from the others"
    if offsets[index] > max(MIRRORED, 5 * spread):
        for meant in ((-x, y), (x, -y), (-x, -y), (y, x)):
            moved = np.linalg.norm(sphere.RADIUS * sphere.vectors(*np.array([meant]).T) - middle)
            vanishes = len(lon) == 2 and meant == (lon[0], lat[0])  # a line would be left with no length
            if abs(meant[1]) <= 90 and moved < offsets[index] / 5 and not vanishes:
                question = "are lon and lat swapped" if meant == (y, x) else "is a minus sign lost or added"
                far = float(sphere.arc(places[index] / sphere.RADIUS, sphere.unit(middle)))
                fix = f"{question}? [{meant[0]:.10g}, {meant[1]:.10g}] would lie near them"
                return Slip(index, message.format(f"{far:,.0f}"), fix)
    gap = np.linalg.norm(others - places[index], axis=1).min()
    if gap > max(STRAY, 10 * np.delete(offsets, index).max()):
        return Slip(index, message.format(f"over {STRAY:,.0f}"), "check its signs and digits")
    return None


@contextmanager
def blaming_strays(*lines: tuple[Any, tuple[str | int, ...]]) -> Iterator[None]:
    """If a line, given with its field, has a stray point, that is the cause of whatever is refused inside."""
    try:
        yield
    except ModelError:
        for points, field in lines:
            if len(points) and (slip := stray_point(points)):
                raise ModelError(slip.message, slip.fix, (*field, slip.point)) from None
        raise


def doubling_back(line: Sequence[Sequence[float]]) -> Slip | None:
    """A sharp turn that makes the line noticeably longer than its points in order along the strike."""
    if len(line) < 3:
        return None
    points = sphere.vectors(*np.array(line)[:, :2].T)
    legs = np.diff(points, axis=0)
    ways = sphere.unit(legs)
    turns = sphere.dot(ways[:-1], ways[1:])
    if not len(sharp := np.flatnonzero(turns < SHARP)):
        return None
    lengths = sphere.arc(points[:-1], points[1:])
    index = int(sharp[np.maximum(lengths[sharp], lengths[sharp + 1]).argmax()])
    strike = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][0]
    shortest = min(
        float(sphere.arc(kept[:-1], kept[1:]).sum())
        for kept in (points[np.argsort(points @ strike, kind="stable")], np.delete(points, index + 1, 0))
        if len(kept) > 2
    )
    if (
        shortest > (1 - NOTICEABLE) * lengths.sum()
        and np.minimum(*lengths[index : index + 2]) < lengths.sum() / 10
    ):
        return None
    message = (
        f"the line turns back by {np.degrees(np.arccos(max(turns[index], -1))):.0f} degrees at this point"
    )
    if shortest < (1 - NOTICEABLE) * lengths.sum():
        message += f", which makes it {lengths.sum():,.1f} km long and not {shortest:,.1f}"
    return Slip(
        index + 1, message, "check its digits, and list the points in order from one end to the other"
    )
