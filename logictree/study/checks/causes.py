"""Turns the errors that one slip sets off into one error that names the slip.

A slip of layout is found by trying small repairs, so the advice that is given is known to work.
"""

import re
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

from logictree.formats.encoding import read_text
from logictree.formats.files import InputFiles
from logictree.formats.yaml_repairs import Layout, Repair
from logictree.problems import ON_BRANCHES, InputError, Position, Problem, nearest, once_each
from logictree.schema import motion_schema, run_schema, source_schema
from logictree.schema.fields import Schema
from logictree_models.mfd import MFDS

PATIENCE = 2.0  # CPU seconds for repairs, once FEWEST_TRIES have been made
FEWEST_TRIES, MOST_TRIES = 6, 60
_OF_LAYOUT = re.compile(
    r"not valid YAML|unknown key|empty|wrong form|expected a (mapping|list)|is repeated|` without `|dash"
    r"|not a list|is not a mapping|branch has no|no list of weights|not a run, SSC|takes one node"
    r"|not a kind of source"
)
# A slip of layout nearly always sets off several errors, or one of these.
_ALONE = re.compile("unknown key|dash|is repeated|` without `|a mapping, not|wrong form|is empty")
_UNKNOWN = re.compile(r"unknown key '(\w+)'")

Reading = Callable[[InputFiles], list[Problem]]


@cache
def homes() -> dict[str, list[str]]:
    """For each key that stands under another of a fixed name, those names."""
    inside = {
        "rate": source_schema.Rate.model_fields,
        "mfd": [key for mfd in MFDS.built_in.values() for key in mfd.model_fields],
        "rupture": source_schema.Rupture.model_fields,
        "sigma": motion_schema.Sigma.model_fields,
        "adjustments": motion_schema.Adjustment.model_fields,
        "integration": run_schema.Integration.model_fields,
        "aggregation": run_schema.Aggregation.model_fields,
        "uhs": run_schema.Spectra.model_fields,
        "deaggregation": run_schema.Deaggregation.model_fields,
        "controlling": run_schema.Controlling.model_fields,
        "conditional_spectra": run_schema.ConditionalSpectra.model_fields,
        "ssc": ["sources"],
        "gmc": ["regions"],
    }
    found: dict[str, list[str]] = {}
    for home, keys in inside.items():
        for key in dict.fromkeys(keys):
            found.setdefault(key, []).append(home)
    return found | {"kind": ["mfd"]}


@cache
def _words() -> set[str]:
    models: list[type[Schema]] = [motion_schema.Region, motion_schema.Adjustment, run_schema.Run]
    models += source_schema.KINDS.values()
    language = {"values", "weights", "branches", "id", "weight", "value", "cases", "default", "depends_on"}
    return {*homes(), *language, *(key for model in models for key in model.model_fields)}


def by_cause(problems: list[Problem], files: InputFiles, read: Reading) -> list[Problem]:
    """`read` gives the errors of the study with other bytes in some of its files."""
    return _repaired(once_each(problems), files, read, _Effort()) or _misplaced(problems)


class _Effort:
    def __init__(self) -> None:
        self._tries, self._until = 0, time.process_time() + PATIENCE

    def allows(self) -> bool:
        self._tries += 1
        return self._tries <= FEWEST_TRIES or (
            self._tries <= MOST_TRIES and time.process_time() < self._until
        )


def _is_of_layout(problem: Problem) -> bool:
    if (key := _UNKNOWN.match(problem.message)) and problem.fix.startswith("did you mean"):
        return key[1] in _words()  # else it is misspelt
    return bool(_OF_LAYOUT.search(problem.message))


def _identity(problem: Problem) -> tuple[str, str]:
    return problem.subject, problem.message.partition(ON_BRANCHES)[0]


def _unparsed(problems: list[Problem]) -> Position | None:
    return next((problem.position for problem in problems if "not valid YAML" in problem.message), None)


def _repaired(problems: list[Problem], files: InputFiles, read: Reading, effort: _Effort) -> list[Problem]:
    """The slips that explain the errors, and the errors that they leave. Empty if none is found."""
    before, stopped = set(map(_identity, problems)), _unparsed(problems)
    best: tuple[Problem, list[Problem], InputFiles] | None = None
    if len(problems) == 1 and not stopped and not _ALONE.search(problems[0].message):
        return []
    for path, repair in _repairs(problems, files):
        slip = Problem(Position(path, repair.line, repair.column), "", repair.message, repair.fix)
        mended = files.again({path: repair.text.encode()})
        if not (left := once_each(read(mended))):
            return [slip]
        if stopped:  # which hid every error after it
            further = [p for p in left if p.position.file != path or p.position.line > stopped.line + 1]
            helps = repair.is_sure and all(p in further or not _is_of_layout(p) for p in left)
        else:
            helps = set(map(_identity, left)) < before
        if helps and (best is None or len(left) < len(best[1])):
            best = slip, left, mended
        if not _unparsed(left) and not effort.allows():
            break
    if best is None:
        return []
    slip, left, mended = best
    if "missing above" in slip.message:
        still = set(map(_identity, left))  # the repair added a line, so the lines of `left` are off by one
        return [slip, *_misplaced([problem for problem in problems if _identity(problem) in still])]
    return [slip, *((effort.allows() and _repaired(left, mended, read, effort)) or _misplaced(left))]


def _repairs(problems: list[Problem], files: InputFiles) -> Iterator[tuple[Path, Repair]]:
    blamed: dict[Path, set[int]] = {}
    for problem in filter(_is_of_layout, problems):
        if problem.position.file.suffix.lower() in (".yaml", ".yml"):
            lines = blamed.setdefault(problem.position.file, set())
            lines |= {problem.position.line, *map(int, re.findall(r"at line (\d+)", problem.message))}
    seen = set()
    for path, lines in blamed.items():
        try:
            layout = Layout(read_text(path, files.again(), comments=True), homes())
        except InputError:
            continue
        # Where the file cannot be parsed, a wrong repair fails at once, so the least are tried first.
        by_size = bool(_unparsed(problems))
        for repair in sorted(layout.repairs(lines), key=lambda r: (r.unevenness, r.lines * by_size)):
            if repair.text not in seen:
                seen.add(repair.text)
                yield path, repair


def _misplaced(problems: list[Problem]) -> list[Problem]:
    """A key that is known elsewhere is not misspelt, and the place where it belongs is not at fault."""
    found, explained = [], set()
    for problem in problems:
        key = unknown[1] if (unknown := _UNKNOWN.fullmatch(problem.message.partition(ON_BRANCHES)[0])) else ""
        home = homes().get(key, [""])[0]
        owner = re.sub(r"\.?\b(rate|mfd|rupture|sigma|integration|aggregation|uhs)\b.*", "", problem.subject)
        elsewhere = re.search(r"^sites|\.(model|adjustments|with)\b", problem.subject)
        fits = not elsewhere and (home in run_schema.Run.model_fields) == (not owner)
        misspelt = nearest(key, re.findall(r"did you mean '(.*)'", problem.fix), 0.8)
        if (
            home
            and fits
            and not misspelt
            and key not in ("kind", "value")
            and f".{home}" not in f".{problem.subject}"
        ):
            inside = f"{{NAME: {{{key}: ...}}}}" if home == "adjustments" else f"{{{key}: ...}}"
            fix = f"it stands under `{home}`, as in `{home}: {inside}`"
            problem = replace(problem, message=f"`{key}` does not belong here", fix=fix)
            explained |= {(owner, f"`{home}` is missing"), (f"{owner}.{home}", f"`{key}` is missing")}
            explained |= {(f"{owner}.{home}", "expected a mapping, not an empty value")}
        found.append(problem)
    return [problem for problem in found if _identity(problem) not in explained]
