"""The tables of controlling earthquakes and of conditional spectra. Both are of the motion on rock."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np


def controlling_rows(a: dict[str, np.ndarray], _: float) -> Iterator[tuple[Any, ...]]:
    yield "site", "rate", "band", "magnitude", "distance", "share_beyond_100km"
    axes = a["site"], a["controlling_rate"].tolist(), a["band"]
    for (s, site), (r, rate), (b, band) in product(*map(enumerate, axes)):
        values = (float(a[f"controlling_{name}"][s, r, b]) for name in ("magnitude", "distance", "far_share"))
        yield site, rate, band, *values


def conditional_rows(a: dict[str, np.ndarray], _: float) -> Iterator[tuple[Any, ...]]:
    yield "site", "conditioning_imt", "conditioning_level", "rate", "imt", "level", "sigma"
    for cell in np.ndindex(a["conditioning_level"].shape):
        given = (float(a[f"conditioning_{name}"][cell]) for name in ("level", "rate"))
        start = a["site"][cell[0]], a["conditioning_imt"][cell[1]], *given
        spectrum = (a[f"conditional_{name}"][cell].tolist() for name in ("level", "sigma"))
        yield from ((*start, *point) for point in zip(a["imt"], *spectrum, strict=True))
