"""Warns of what only a run can find."""

from collections.abc import Callable, Iterable

from logictree.problems import Problem, once_each
from logictree.results.tables import Arrays
from logictree.study.study import Study

# Each takes the study and the arrays of results.nc.
CHECKS: tuple[Callable[[Study, Arrays], Iterable[Problem]], ...] = ()


def run_warnings(study: Study, arrays: Arrays) -> list[Problem]:
    return once_each(problem for check in CHECKS for problem in check(study, arrays))
