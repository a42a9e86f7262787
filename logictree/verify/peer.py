"""The PEER cases shipped in the package, held against curves from an independent plain sum."""

import csv
import platform
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from importlib.resources import files
from pathlib import Path

import numpy as np

from logictree.cluster.choice import ClusterChoice
from logictree.cluster.versions import code_fingerprint, package_versions
from logictree.engine import run_study
from logictree.examples import bundled
from logictree.formats.staging import write_whole
from logictree.study.study import load

TOLERANCE = 0.002
AREA_TOLERANCE = 0.01  # the plain sum lays its own, finer grid on a polygon

Curves = dict[tuple[str, str], list[tuple[float, float]]]  # (site, statistic): (level, rate) pairs


@dataclass(frozen=True)
class Outcome:
    case: str
    title: str
    points: int
    worst: float
    tolerance: float

    @property
    def passed(self) -> bool:
        return self.worst <= self.tolerance

    def __str__(self) -> str:
        figures = f"{self.points:>6} {self.worst:>8.4%} {self.tolerance:>9.1%}"
        return f"{self.case:<5} {'pass' if self.passed else 'FAIL':<6} {figures}  {self.title}"


HEADER = f"{'case':<5} {'result':<6} {'points':>6} {'worst':>8} {'tolerance':>9}  title"


def stored_curves() -> dict[str, Curves]:
    """By case, in PEER's order."""
    cases: dict[str, Curves] = {}
    for row in csv.DictReader(files(__package__).joinpath("plain_sum.csv").read_text("utf-8").splitlines()):
        curve = cases.setdefault(row["case"], {}).setdefault((row["site"], row["statistic"]), [])
        curve.append((float(row["level"]), float(row["rate"])))
    return dict(sorted(cases.items(), key=lambda case: [int(part) for part in re.findall(r"\d+", case[0])]))


def check_case(case: str, curves: Curves, where: ClusterChoice) -> Outcome:
    """Never from the cache: the point is to run this installation's code."""
    study = load(bundled("runs") / "peer" / f"{case}.yaml")
    arrays = run_study(study, None, where, None, False, lambda _: None, lambda *_: None).arrays
    misses = []
    for (site, statistic), curve in curves.items():
        index = list(arrays["site"]).index(site)
        if statistic == "mean":
            found = arrays["mean_rate"][index, 0]
        else:
            found = arrays["fractile_rate"][index, 0, list(arrays["fractile"]).index(float(statistic))]
        expected = np.array([rate for _, rate in curve])
        misses += list(abs(found - expected) / np.maximum(expected, 1e-30))
    areas = any(leaf.kind == "area" for source in study.tree.sources for _, leaf in source.leaves)
    return Outcome(
        case, study.title, len(misses), float(np.max(misses)), AREA_TOLERANCE if areas else TOLERANCE
    )


def write_record(path: Path, outcomes: Sequence[Outcome], cases: int, started: datetime) -> None:
    passed = sum(outcome.passed for outcome in outcomes)
    verdict = "PASS" if passed == len(outcomes) else "FAIL"
    lines = [
        "logictree verification record",
        "",
        f"Result: {verdict} ({passed} of {len(outcomes)} cases run pass; the package has {cases})",
        f"Date: {started.isoformat(timespec='seconds')}",
        f"Machine: {platform.platform()}",
        f"Numerical code: {code_fingerprint()}",
        "",
        "The PEER verification cases (Hale, Abrahamson and Bozorgnia 2018, PEER report 2018/03) were",
        "run with no cache. `worst` is the greatest relative difference in annual rate, at any site and",
        "level, from the stored curves of an independent rupture-by-rupture sum.",
        "",
        HEADER,
        *map(str, outcomes),
        "",
        "Versions",
        *(f"  {name} {version}" for name, version in package_versions().items()),
    ]
    if path.exists():
        raise FileExistsError(f"{path} exists, and a record is never replaced")
    write_whole({path: lambda partial: partial.write_text("\n".join(lines) + "\n", encoding="utf-8")})
