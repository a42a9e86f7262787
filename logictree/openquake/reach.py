"""The magnitudes and distances that a job counts in a region. OpenQuake has one table for both."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from logictree.openquake.job import Job
from logictree.openquake.messages import ImportMessages

MAGNITUDES = (2.5, 10.2)  # the ends of the table, where the job gives one distance
_MAGDIST = [[3.0, 0.0], [6.0, 150.0], [10.0, 600.0]]  # the table that the word `magdist` stands for

Pairs = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Reach:
    """Km by magnitude, linear between the pairs. No magnitude beyond their ends counts."""

    pairs: Pairs
    minimum_magnitude: float  # 0 if the job has none

    @property
    def low(self) -> float:
        return self.pairs[0][0]

    @property
    def high(self) -> float:
        return self.pairs[-1][0]

    @property
    def farthest(self) -> float:
        return max(distance for _, distance in self.pairs)

    def counts(self, magnitude: float) -> bool:
        return self.low <= magnitude <= self.high

    def max_distance(self) -> Any:
        same = all(distance == self.farthest for _, distance in self.pairs)
        return self.farthest if same else {"by_magnitude": dict(self.pairs)}


def read_reach(job: Job, region: str, messages: ImportMessages) -> Reach:
    pairs, least = _distances(job, region, messages), _minimum_magnitude(job, region, messages)
    if not least:
        return Reach(pairs, 0)
    magnitudes, distances = zip(*pairs, strict=True)
    at_least = round(float(np.interp(least, magnitudes, distances, left=0, right=0)), 6)
    return Reach(((least, at_least), *(pair for pair in pairs if pair[0] > least)), least)


def _by_region(job: Job, key: str) -> dict[str, Any]:
    value = _MAGDIST if job.text(key) == "magdist" else job.literal(key)
    if value == {}:
        raise job.error(key, f"{key} is empty", "give a value")
    return value if isinstance(value, dict) else {"default": value}


def _distances(job: Job, region: str, messages: ImportMessages) -> Pairs:
    tables = {name: _pairs(job, value) for name, value in _by_region(job, "maximum_distance").items()}
    if found := tables.get(region, tables.get("default")):
        return found
    messages.note("As in OpenQuake, a region that maximum_distance omits takes the greatest given", region)
    return max(tables.values(), key=lambda pairs: max(distance for _, distance in pairs))


def _pairs(job: Job, value: Any) -> Pairs:
    rows = value if isinstance(value, list) else [[magnitude, value] for magnitude in MAGNITUDES]
    if len(rows) > 1 and all(
        isinstance(row, list) and list(map(type, row)) == [float, float] for row in rows
    ):
        pairs = tuple(sorted({(magnitude, distance) for magnitude, distance in rows}))
        distances = [distance for _, distance in pairs]
        if len(dict(pairs)) == len(pairs) and min(distances) >= 0 and max(distances) > 0:
            return pairs
    fix = "give km above 0, or [(magnitude, km), ...] with each magnitude once"
    raise job.error("maximum_distance", "this is not a distance", fix)


def _minimum_magnitude(job: Job, region: str, messages: ImportMessages) -> float:
    key = "minimum_magnitude"
    given = _by_region(job, key) if key in job else {"default": 0.0}
    if not all(isinstance(value, float) for value in given.values()):
        raise job.error(key, f"a value of {key} is not a number", "give one")
    if region in given or "default" in given:
        return given[region if region in given else "default"]
    messages.note(f"As in OpenQuake, a region that {key} omits takes the least given", region)
    return min(given.values())
