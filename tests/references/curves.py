"""Holds computed curves against reference files, whose columns after `statistic` are each a code's rates."""

import csv
from collections import defaultdict

KEYS = ("site", "imt", "level", "statistic", "shape")
# Where a curve ends in steps or at a truncation, its last points depend on each code's mesh.
FLOORS = {"step": 0.5, "truncated": 1e-4}


def read_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def _key(site, imt, level, statistic):
    return site, imt, statistic, f"{float(level):.5g}"


def worst_miss(results, reference, codes=None):
    """The greatest relative distance from the span of the codes' rates; None if they have none."""
    _, *rows = results.rows("hazard")
    found = {_key(*row[:4]): row[4] for row in rows}
    curves = defaultdict(list)
    for row in read_rows(reference):
        rates = [
            float(rate) for code, rate in row.items() if code not in KEYS and rate and code in (codes or row)
        ]
        key = _key(*(row[name] for name in KEYS[:4]))
        if rates:
            curves[key[:3]].append((found[key], min(rates), max(rates), FLOORS.get(row.get("shape"), 0)))
    misses = []
    for curve in curves.values():
        top = max(high for _, _, high, _ in curve)
        assert all(rate >= 0 for rate, _, _, _ in curve)
        misses += [
            max(low - rate, rate - high, 0) / max(high, floor * top, 1e-30)
            for rate, low, high, floor in curve
        ]
    return max(misses, default=None)
