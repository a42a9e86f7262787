"""Ruptures as rows of arrays, in runs of one magnitude."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from logictree_models.arrays import Bools, Floats, Ints

Fields = dict[str, float | Floats]


@dataclass(frozen=True, eq=False)
class Batch:
    """Rows offsets[i] to offsets[i + 1] have the magnitude of index columns[i].

    Columns ascend within a batch, and a magnitude may come again in later ones. `probability` is that of
    the row given its magnitude. A field is a float where all rows share it.
    """

    columns: Ints
    offsets: Ints
    probability: Floats
    fields: Fields

    @classmethod
    def of(cls, column: int, probability: Floats, fields: Fields) -> "Batch":
        return cls(
            np.array([column], np.int64), np.array([0, len(probability)], np.int64), probability, fields
        )

    @classmethod
    def of_counts(cls, columns: Ints, counts: Ints, probability: Floats, fields: Fields) -> "Batch":
        return cls(columns[counts > 0], np.append(0, np.cumsum(counts[counts > 0])), probability, fields)

    def __len__(self) -> int:
        return len(self.probability)

    def where(self, keep: Bools) -> "Batch":
        if keep.all():
            return self
        counts = np.add.reduceat(keep, self.offsets[:-1], dtype=np.int64)
        return Batch.of_counts(self.columns, counts, self.probability[keep], take(self.fields, keep))

    def split(self, rows: int) -> Iterator["Batch"]:
        """Parts of at most `rows` rows; none if there are no rows."""
        if 0 < len(self) <= rows:
            yield self
            return
        for start in range(0, len(self), rows):
            part = slice(start, start + rows)
            bounds = np.clip(self.offsets, start, start + rows)
            counts = bounds[1:] - bounds[:-1]
            yield Batch.of_counts(self.columns, counts, self.probability[part], take(self.fields, part))


def take(fields: Fields, index: Bools | Ints | slice) -> Fields:
    return {name: value[index] if isinstance(value, np.ndarray) else value for name, value in fields.items()}


def concatenate(batches: list[Batch]) -> Batch:
    """Batches with the same fields, in order of magnitude."""
    if len(batches) == 1:
        return batches[0]
    fields: Fields = {}
    for name, first in batches[0].fields.items():
        parts = [batch.fields[name] for batch in batches]
        if all(isinstance(part, float) and part == first for part in parts):
            fields[name] = first
        else:
            fields[name] = np.concatenate(
                [
                    np.full(len(b), p) if isinstance(p, float) else p
                    for b, p in zip(batches, parts, strict=True)
                ]
            )
    columns = np.concatenate([batch.columns for batch in batches])
    counts = np.concatenate([batch.offsets[1:] - batch.offsets[:-1] for batch in batches])
    starts = np.flatnonzero(np.diff(columns, prepend=-1))
    probability = np.concatenate([batch.probability for batch in batches])
    return Batch.of_counts(columns[starts], np.add.reduceat(counts, starts), probability, fields)


def in_order(last: Batch, batch: Batch) -> bool:
    """Whether it has later magnitudes of the same mechanism. Models are quickest on one at a time."""
    alike = all(
        not isinstance(value := last.fields.get(name), float) or np.array_equal(value, batch.fields[name])
        for name in ("rake", "dip")
    )
    return alike and batch.columns[0] > last.columns[-1] and last.fields.keys() == batch.fields.keys()


def pack(
    batches: Iterable[Batch], rows: int, may_follow: Callable[[Batch, Batch], bool] = lambda *_: True
) -> Iterator[Batch]:
    """Join small batches, where one `may_follow` the last, and split large ones, to at most `rows` rows."""
    held: list[Batch] = []
    size = 0
    for batch in batches:
        for part in batch.split(rows):
            if held and (size + len(part) > rows or not may_follow(held[-1], part)):
                yield concatenate(held)
                held, size = [], 0
            held.append(part)
            size += len(part)
    if held:
        yield concatenate(held)
