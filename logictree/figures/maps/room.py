"""Places a map's labels where they cover least."""

import numpy as np

from logictree.figures.maps.sheet import BOTTOM, LEFT, RIGHT, TOP, Box
from logictree_models.arrays import Floats


class Room:
    """What the labels of one map should keep clear of."""

    def __init__(self) -> None:
        self.taken: list[Box] = []
        self._traces = np.empty((0, 3))  # points along the top edges, each with its source's number

    def add_trace(self, line: Floats, source: int) -> None:
        points = along(line, np.linspace(0, 1, int(length(line) / 6) + 2).tolist())
        self._traces = np.vstack([self._traces, [(*point, source) for point in points]])

    def take(
        self, spots: list[tuple[float, float]], across: float, up: float, source: int = 0
    ) -> tuple[float, float]:
        """The first spot that covers least. A source's label may cover its own trace."""
        x, y = np.array(spots).T[:, :, None]
        left, top, right, bottom = np.array(self.taken).reshape(-1, 4).T
        covered = (x - across < right) & (x + across > left) & (y - up < bottom) & (y + up > top)
        xs, ys, _ = self._traces[self._traces[:, 2] != source].T
        crossed = ((abs(xs - x) < across) & (abs(ys - y) < up)).any(axis=1)
        outside = (x - across < LEFT) | (x + across > RIGHT) | (y - up < TOP) | (y + up > BOTTOM)
        at, down = spots[int((crossed + 2 * covered.sum(axis=1) + 100 * outside[:, 0]).argmin())]
        self.taken.append((at - across, down - up, at + across, down + up))
        return at, down


def length(line: Floats) -> float:
    return float(np.hypot(*np.diff(line, axis=0).T).sum())


def along(line: Floats, parts: list[float]) -> list[tuple[float, float]]:
    run = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
    xs, ys = (np.interp(np.array(parts) * run[-1], run, axis).tolist() for axis in line.T)
    return list(zip(xs, ys, strict=True))
