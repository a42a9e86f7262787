"""Loads a run, SSC or GMC file into a validated study, reporting every problem at once."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from logictree.editing.dicts import as_file, in_dict
from logictree.editing.draft import Draft
from logictree.editing.edits import Editor, with_pins
from logictree.editing.saving import save_copy
from logictree.formats.files import InputFiles, absolute
from logictree.formats.values import Map, Seq, spelling
from logictree.formats.yaml_file import load_yaml
from logictree.problems import InputError, Position, Problem, grouped
from logictree.schema.mistakes import MistakeLog, Mistakes, gather
from logictree.study.checks.causes import by_cause
from logictree.study.checks.formulas import failing_formulas
from logictree.study.checks.likely_mistakes import likely_mistakes
from logictree.study.checks.plausibility import Doubts
from logictree.study.checks.rates import implausible_rates
from logictree.study.checks.tables import table_warnings
from logictree.study.requests import deaggregation_request, exported_paths, fractile_method
from logictree.study.scenario_requests import conditional_request, controlling_request
from logictree.study.settings import Settings, read_settings
from logictree.study.source_facts import SourceFacts, source_facts
from logictree.study.subtrees import SubtreeReader
from logictree.tree.language import Language, Place
from logictree.tree.nodes import Expression, Fields, Items, Scalar, alternatives, walk
from logictree.tree.tree import Tree
from logictree_models.units import listening

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | os.PathLike[str]

RUN_KEYS = {"ssc", "gmc", "sites", "imts", "levels"}
NODE_KEYS = {"values", "branches", "depends_on"}


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A validated run, SSC or GMC file.

    `title`, `paths`, `leaves`, `warnings`, `nodes`, `edit` and `save` are public.
    """

    path: Path
    tree: Tree
    settings: Settings | None  # None for an SSC or GMC file alone
    files: InputFiles
    run_file: Expression
    extra_pins: dict[str, str]  # given beside the file, not in it
    illustrative: list[tuple[str, Position]]
    reading_warnings: list[Problem] = field(default_factory=list)

    @property
    def title(self) -> str:
        return (self.settings.run.title if self.settings else "") or self.path.stem

    @property
    def paths(self) -> int:
        return self.tree.paths

    @property
    def leaves(self) -> int:
        return self.tree.leaves

    def require_settings(self) -> Settings:
        if self.settings is None:
            fix = "run a file that has ssc, gmc, sites, imts and levels"
            raise InputError(Problem(Position(self.path), "", "this is a tree, not a run file", fix))
        return self.settings

    @cached_property
    def facts(self) -> list[SourceFacts]:
        return source_facts(self.tree, self.settings)

    @cached_property
    def warnings(self) -> list[Problem]:
        found = [
            *self.reading_warnings,
            *likely_mistakes(self.facts, self.tree, self.settings, self.run_file),
        ]
        doubted = {problem.position for problem in found}
        found += [problem for facts in self.facts for problem in implausible_rates(facts, doubted)]
        return grouped(found, {source.name for source in self.tree.sources})

    @property
    def nodes(self) -> "pd.DataFrame":
        """A row a branch: node, branch, weight, label, node_label; and imt if weights vary by period."""
        from logictree.study.node_table import node_table

        return node_table(self.tree, tuple(self.settings.periods) if self.settings else ())

    @cached_property
    def editor(self) -> Editor:
        settings = type(self.settings.run).model_fields if self.settings else {}
        return Editor(self.tree, Draft(self.path, self.files), settings)

    def edit(
        self,
        *,
        weights: Mapping[str, Mapping[Any, Any]] | None = None,
        values: Mapping[str, Any] | None = None,
    ) -> "Study":
        """A new study, with weights by node and branch, and values by name. No file is changed.

        Branches that are not named share what is left of their node's weight, in their old proportions.
        """
        periods = self.settings.periods if self.settings else ()
        draft = self.editor.with_weights(self.editor.new_weights(weights or {}, periods))
        return read_study(self.path, self.editor.with_values(values or {}, draft).files(), self.extra_pins)

    def pinned(self, pin: Mapping[str, object]) -> "Study":
        return read_study(self.path, self.files.again(), {**self.extra_pins, **pin})

    def save(self, folder: PathLike, *, overwrite: bool = False) -> Path:
        """Writes every file of the study into `folder`, and returns the path of the one to load or run."""
        study = self
        if self.extra_pins and self.settings:
            study = read_study(self.path, with_pins(self.editor.draft, self.tree.pinned_ids).files(), {})
        save_copy(study.files, Path(folder), overwrite)
        return Path(folder) / study.files.copied_name(self.path)

    def __repr__(self) -> str:
        return f"<Study {self.title!r}: {self.paths:,} paths, {self.leaves:,} leaves>"


def load(
    path: PathLike | Mapping[str, Any],
    *,
    pin: Mapping[str, object] | None = None,
    folder: PathLike | None = None,
) -> Study:
    """Reads and validates a run, SSC or GMC file, or a dict of the same keys.

    `pin` gives branches all of their nodes' weight. Paths in a dict start from `folder`, by default the
    current one. Raises InputError with every problem found.
    """
    home = Path(folder or "")
    if not isinstance(path, Mapping):
        return read_study(absolute(home / path), InputFiles(), pin or {})
    file, files = as_file(path, absolute(home))
    try:
        return read_study(file, files, pin or {})
    except InputError as error:
        raise InputError(*(in_dict(problem, file) for problem in error.problems)) from None


def read_study(file: Path, files: InputFiles, pin: Mapping[str, object]) -> Study:
    extra_pins = {name: spelling(branch) for name, branch in pin.items()}
    doubts = Doubts(Position(file))
    with listening(doubts):
        study, problems = _attempt(file, files, extra_pins)
    if study is None:
        problems = by_cause(problems, files, lambda mended: _attempt(file, mended, extra_pins)[1])
        raise InputError(*sorted(map(doubts.advise, problems), key=lambda problem: problem.position))
    places = {subtree.name: subtree.expression for subtree in study.tree.subtrees} | {"": study.run_file}
    study.reading_warnings.extend([*doubts.problems(places), *table_warnings(files, places.values())])
    return study


def _attempt(file: Path, files: InputFiles, pins: dict[str, str]) -> tuple[Study | None, list[Problem]]:
    problems: list[Problem] = []
    try:
        study = _load(file, files, pins, problems)
    except InputError as error:
        return None, list(dict.fromkeys([*problems, *error.problems]))
    return (None if problems else study), list(dict.fromkeys(problems))


def _load(file: Path, files: InputFiles, extra_pins: dict[str, str], problems: list[Problem]) -> Study:
    document = load_yaml(file, files, problems)
    if not isinstance(document, Map):
        raise _not_a_study(file)
    language, root = Language(files, problems), Place("", role="root")
    run_file, settings, pins = _plain(document, document.position), None, {}
    trees: dict[str, Expression] = {}
    if RUN_KEYS & set(document):
        scope = language.declare(document, root).scope
        for side in ("ssc", "gmc"):
            if side in document:
                trees[side] = language.read(
                    document[side], document.positions[side], Place(side, scope, "root")
                )
        settings = _settings(document, run_file, files, problems)
        if isinstance(given := document.get("pin"), Map):
            pins = {name: (spelling(branch), given.key_positions[name]) for name, branch in given.items()}
    else:
        expression = language.read(document, document.position, Place("tree", role="root"))
        keys = {
            key for option in alternatives(expression) if isinstance(option, Fields) for key in option.fields
        }
        if not keys & {"sources", "regions"}:
            raise _not_a_study(file)
        trees["ssc" if "sources" in keys else "gmc"] = expression
    pins |= {name: (branch, Position(file)) for name, branch in extra_pins.items()}
    warnings = language.finish()
    tree = SubtreeReader(files, settings, run_file, problems).read(trees, language.nodes, pins)
    if settings:
        _check_requests(tree, settings, run_file, problems)
        problems += failing_formulas(tree, settings)
    return Study(
        file, tree, settings, files, run_file, extra_pins, language.illustrative, [*files.warnings, *warnings]
    )


def _settings(
    document: Map, run_file: Expression, files: InputFiles, problems: list[Problem]
) -> Settings | None:
    given = {key: value for key, value in document.items() if key not in ("nodes", "note")}
    log = MistakeLog("", run_file)
    nodes = [
        part
        for key in given
        if key not in ("ssc", "gmc") and isinstance(run_file, Fields)
        for part in walk(run_file.fields[key])
        if isinstance(part, Fields) and NODE_KEYS & set(part.fields)
    ]
    fix = "give one value here, and make a second run file for another"
    problems += [Problem(node.position, "settings", "nodes stand in ssc and gmc only", fix) for node in nodes]
    try:
        return read_settings(given, files)
    except Mistakes as error:
        log.add(error.mistakes, {})
        lines = {(node.position.file, node.position.line) for node in nodes}
        problems += [p for p in log.problems() if (p.position.file, p.position.line) not in lines]
        return None


def _check_requests(tree: Tree, settings: Settings, run_file: Expression, problems: list[Problem]) -> None:
    try:
        deaggregation = partial(deaggregation_request, for_report=False)
        requests = fractile_method, deaggregation, controlling_request, conditional_request, exported_paths
        gather(partial(request, tree, settings) for request in requests)
    except Mistakes as error:
        log = MistakeLog("", run_file)
        log.add(error.mistakes, {})
        problems += log.problems()


def _plain(value: Any, position: Position) -> Expression:
    """A value as an expression with no nodes, so that its mistakes are located like a leaf's."""
    if isinstance(value, Map):
        fields = {key: _plain(item, value.positions[key]) for key, item in value.items()}
        return Fields(fields, value.position, value.key_positions)
    if isinstance(value, Seq):
        return Items(list(map(_plain, value, value.positions)), value.position)
    return Scalar(value, position)


def _not_a_study(file: Path) -> InputError:
    fix = "a run file has `ssc` and `gmc`, an SSC file `sources`, and a GMC file `regions`"
    return InputError(Problem(Position(file), "", "this is not a run, SSC or GMC file", fix))
