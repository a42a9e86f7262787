"""A GMPETable's HDF5 file, as the CSV file of a `table` model."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from logictree.formats.files import InputFiles
from logictree.openquake.hdf5 import read_arrays, unreadable
from logictree.openquake.writing import csv_text
from logictree_models.arrays import Floats

_DISTANCES = {"rrup": "rrup", "rjb": "rjb", "rhypo": "rhyp", "repi": "repi"}
_TOLERANCE = 0.002  # of the log of the median, between OpenQuake's interpolation and ours
_HALVINGS = 6
_BEYOND = 1e-10  # g; OpenQuake gives no motion past a table's last distance


@dataclass(frozen=True)
class GroundMotionTable:
    distance: str
    periods: list[float]  # 0 is PGA
    text: str


def read_table_model(path: Path, files: InputFiles) -> GroundMotionTable:
    """OpenQuake interpolates the median itself in distance, and `table` its log in the log of distance.

    So distances are added between the table's, until the two agree.
    """
    arrays = read_arrays(path, files)
    try:
        metric, magnitudes = _DISTANCES[arrays["Distances@metric"]], arrays["Mw"].tolist()
        given = arrays["Distances"][:, 0, 0].astype(float)
        if (arrays["Distances"] != given[:, None, None]).any() or (np.diff(given) <= 0).any():
            raise ValueError("its distances do not rise, or differ by magnitude")
        (periods, medians), (sigma_periods, sigmas) = _by_period(arrays, "IMLs"), _by_period(arrays, "Total")
        if sigma_periods != periods or not medians.min() > 0:
            raise ValueError("its sigmas are at other periods than its medians, or a median is not above 0")
        distances = _refined(given, medians)
        medians, sigmas = (_at(distances, given, values) for values in (medians, sigmas))
        medians = np.concatenate([medians, np.full_like(medians[..., :1], _BEYOND)], axis=-1)
        sigmas = np.concatenate([sigmas, sigmas[..., -1:]], axis=-1)
        distances = np.append(distances, given[-1] + 0.01)
        rows = [
            (period or "PGA", round(magnitude, 6), distance, f"{median:.5g}", f"{sigma:.5g}")
            for period, *at_period in zip(periods, medians, sigmas, strict=True)
            for magnitude, *curves in zip(magnitudes, *at_period, strict=True)
            for distance, median, sigma in zip(distances.round(6).tolist(), *curves, strict=True)
        ]
    except (KeyError, IndexError, ValueError, TypeError) as error:
        raise unreadable(path, error) from None
    header = ("period", "magnitude", "distance", "median", "sigma")
    return GroundMotionTable(metric, periods, csv_text(header, rows))


def _by_period(arrays: dict[str, Any], group: str) -> tuple[list[float], Floats]:
    """The periods, and the values by (period, magnitude, distance)."""
    kinds = [kind for kind in ("PGA", "SA") if f"{group}/{kind}" in arrays]
    periods = [0.0] if "PGA" in kinds else []
    periods += arrays[f"{group}/T"].astype(float).round(6).tolist() if "SA" in kinds else []
    values = np.concatenate([arrays[f"{group}/{kind}"] for kind in kinds], axis=1)
    return periods, values.astype(float).transpose(1, 2, 0)


def _at(distances: Floats, given: Floats, values: Floats) -> Floats:
    return np.apply_along_axis(lambda curve: np.interp(distances, given, curve), -1, values)


def _refined(given: Floats, medians: Floats) -> Floats:
    distances = given
    for _ in range(_HALVINGS):
        near, far = distances[:-1], distances[1:]
        middles = np.where(near > 0, np.sqrt(near * far), far / 2)
        ends = np.log(_at(distances, given, medians))
        errors = np.log(_at(middles, given, medians)) - (ends[..., :-1] + ends[..., 1:]) / 2
        distances = np.union1d(distances, middles[np.abs(errors).max(axis=(0, 1)) > _TOLERANCE])
    return distances
