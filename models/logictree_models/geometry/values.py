"""What the geometry classes share: plain, comparable fields, and checks on coordinates."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from logictree_models.errors import ModelError

Field = tuple[str | int, ...]
DEEPEST = 800.0  # km; no earthquake is deeper, so a larger figure is in metres


class Value:
    """Base of frozen dataclasses whose derived arrays are never pickled."""

    __dataclass_fields__: Any

    def _set(self, **fields: object) -> None:
        """Store fields in one form, so that 1 and 1.0, or a list and a tuple, give one repr."""
        self.__dict__.update(fields)

    def __getstate__(self) -> dict[str, object]:
        return {name: self.__dict__[name] for name in self.__dataclass_fields__}


def floats(rows: Iterable[Iterable[float]]) -> tuple[Any, ...]:
    return tuple([tuple(map(float, row)) for row in rows])


def check_depth(depth: float, field: Field) -> None:
    if not 0 <= depth <= DEEPEST:
        raise ModelError(
            f"a depth of {depth:g} is not between 0 and {DEEPEST:g}", "give km, positive downwards", field
        )


def check_depth_range(upper: float, lower: float) -> None:
    check_depth(upper, ("upper_depth",))
    check_depth(lower, ("lower_depth",))
    if lower <= upper:
        raise ModelError(
            f"lower_depth {lower:g} km is not below upper_depth {upper:g} km",
            f"if upper_depth is in m, write {upper:g} m"
            if upper >= 100 > lower
            else "make lower_depth the larger",
            ("lower_depth",),
        )


def check_dip(dip: float, field: Field) -> None:
    if not 0 < dip <= 90:
        raise ModelError(f"a dip of {dip:g} is out of range", "give degrees above 0 and up to 90", field)


def check_points(points: Sequence[Sequence[float]], field: Field) -> None:
    for index, (lon, lat, *_) in enumerate(points):
        if not (-360 <= lon <= 360 and -90 <= lat <= 90):
            raise ModelError(
                f"[{lon:g}, {lat:g}] is not on the globe",
                "give longitude first, then latitude, in degrees",
                (*field, index),
            )


def same_place(a: Sequence[float], b: Sequence[float]) -> bool:
    """Within a centimetre or so on the map; longitudes 180 and -180 are one."""
    return abs(a[1] - b[1]) < 1e-7 and abs(math.remainder(a[0] - b[0], 360)) < 1e-7


def without_repeats(points: Sequence[Any]) -> tuple[Any, ...]:
    return tuple(p for i, p in enumerate(points) if i == 0 or not same_place(p, points[i - 1]))
