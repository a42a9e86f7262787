"""Finds the sources and regions in the SSC and GMC trees, expands them, and checks how they fit together."""

from collections.abc import Callable, Sequence
from functools import partial

from logictree import limits
from logictree.formats.files import InputFiles
from logictree.formats.values import BROKEN
from logictree.problems import InputError, Position, Problem, suggest
from logictree.schema.mistakes import Mistake, MistakeLog
from logictree.schema.run_schema import BY_MAGNITUDE, EVERY, STEP_DEFAULTS, Integration
from logictree.study.motion.amplification import KEY as AMPLIFICATION
from logictree.study.motion.amplification import AmplificationReader, split_off
from logictree.study.motion.regions import RegionReader
from logictree.study.occurrence import OccurrenceReader
from logictree.study.settings import Settings
from logictree.tree.expand import Expander, Leaf, TooManyLeavesError, nodes_in, with_own_groups
from logictree.tree.language import name_problem
from logictree.tree.nodes import Assignment, Expression, Fields, Node, Scalar, alternatives, locate, member
from logictree.tree.tree import Subtree, Tree
from logictree.tree.weights import weights_at
from logictree_models.errors import ModelError


class SubtreeReader:
    def __init__(
        self, files: InputFiles, settings: Settings | None, run_file: Expression, problems: list[Problem]
    ) -> None:
        self._files, self._settings, self._run_file, self._problems = files, settings, run_file, problems
        self._periods = settings.periods if settings else ()
        self._pins: dict[Node, int] = {}
        self._weighted: dict[Node, list[set[int]]] = {}  # of period-dependent nodes: each branch's IMTs

    def read(
        self, trees: dict[str, Expression], nodes: Sequence[Node], pins: dict[str, tuple[str, Position]]
    ) -> Tree:
        """Raises InputError, leaving the problems in the list, if there are any."""
        sources = {
            name: with_own_groups(found, name)
            for name, found in self._members(trees, "ssc", "sources").items()
        }
        regions = self._members(trees, "gmc", "regions")
        amplifications, amplified = split_off(trees["gmc"], regions) if regions else ({}, {})
        source_nodes = dict.fromkeys(node for expression in sources.values() for node in nodes_in(expression))
        self._read_pins(pins, [*nodes, *source_nodes])
        self._check_period_weights(nodes, source_nodes)
        for name in sources.keys() & regions.keys():
            self._fail(
                regions[name].position, name, "a source and a region have this name", "rename one of them"
            )

        for name in amplifications.keys() & {*sources, *regions}:
            self._fail(amplifications[name].position, name, "a source or region has this name", "rename it")

        settings = self._settings
        expander = Expander(self._pins, limits.MAX_LEAVES)
        source_reader = OccurrenceReader(
            self._files, settings.run.integration if settings else Integration(), expander
        )
        region_reader = RegionReader(self._files, settings.sites if settings else {}, self._periods)
        source_subtrees = [
            self._subtree(name, found, expander.source_leaves, source_reader.read)
            for name, found in sources.items()
        ]
        used = {value.region for subtree in source_subtrees for _, value in subtree.leaves if value}
        pinned_out = {value.region for subtree in source_subtrees for _, value in subtree.candidates if value}
        region_subtrees = []
        for name, found in regions.items():
            # A region that no source uses need not have this run's periods.
            weighted = self._weighted_imts if name in used or self._problems else lambda _: ()
            subtree = self._subtree(
                name, found, expander.leaves, partial(region_reader.read, weighted=weighted)
            )
            if name in used or "ssc" not in trees:
                region_subtrees.append(subtree)
            elif name not in pinned_out and not any(
                leaf and "no_source" in leaf.accept for _, leaf in subtree.leaves
            ):
                fix = "check each source's `region`; or remove it, or add `accept: [no_source]` to it"
                self._files.warn(Problem(found.position, name, "no source lies in this region", fix))
        soils = self._amplifications(amplifications, amplified, region_subtrees, expander)
        if regions:
            self._check_regions(source_subtrees, regions)
        if self._problems:
            raise InputError
        tree = Tree(source_subtrees, region_subtrees, self._pins, soils, amplified)
        for source, region in tree.terms if regions else ():
            if tree.pairs(source, region, present=False):
                subtree = tree.subtrees[region]
                message = f"the region is empty on a path where {tree.subtrees[source].name} lies in it"
                self._fail(
                    subtree.expression.position, subtree.name, message, "give it a model on every branch"
                )
        return tree

    def _amplifications(
        self,
        found: dict[str, Expression],
        amplified: dict[str, str],
        regions: list[Subtree],
        expander: Expander,
    ) -> list[Subtree]:
        """Those of the regions in use."""
        reader = AmplificationReader(
            self._files, list(self._settings.sites) if self._settings else [], self._periods
        )
        used = {amplified.get(region.name) for region in regions}
        for region in regions if used - {None} else ():
            if region.name not in amplified:
                message = "it has no amplification, so its rock motion is added to the others' at the surface"
                fix = "give it one, or put `amplification` beside `regions`; for none, give a factor of 1"
                self._files.warn(Problem(region.expression.position, region.name, message, fix))
        read = partial(reader.read, weighted=self._weighted_imts)
        return [
            self._subtree(name, each, expander.leaves, read) for name, each in found.items() if name in used
        ]

    def _members(self, trees: dict[str, Expression], side: str, key: str) -> dict[str, Expression]:
        if side not in trees:
            return {}
        for root in self._mappings(trees[side], side, f"a file's path, or a mapping with `{key}`"):
            known = (key, "nodes", *[AMPLIFICATION] * (side == "gmc"))
            unknown = [name for name in root.fields if name not in known]
            for name in unknown:
                self._fail(root.key_positions[name], side, f"unknown key '{name}'", suggest(name, known))
            if key not in root.fields and not unknown:
                self._fail(root.position, side, f"`{key}` is missing", "add it")
        members, names = member(trees[side], key), {}
        given = [
            o.fields[key] for o in alternatives(trees[side]) if isinstance(o, Fields) and key in o.fields
        ]
        listed = [
            found
            for option in given
            for found in self._mappings(option, key, "a mapping of names to their descriptions")
        ]
        for found in listed:
            for name, content in found.fields.items():
                names[name] = name_problem(name, found.key_positions[name], key)
                if isinstance(content, Scalar) and content.value is None:
                    self._fail(found.key_positions[name], name, "it is empty", "describe it, or remove it")
        if listed and not names:
            self._fail(members.position, key, f"there are no {key}", "add one")
        self._problems += filter(None, names.values())
        return {name: member(members, name) for name in names}

    def _mappings(self, expression: Expression, subject: str, expected: str) -> list[Fields]:
        options = alternatives(expression)
        for option in options:
            if not isinstance(option, Fields) and not (isinstance(option, Scalar) and option.value is BROKEN):
                self._fail(option.position, subject, "this has the wrong form", f"give {expected}")
        return [option for option in options if isinstance(option, Fields)]

    def _read_pins(self, pins: dict[str, tuple[str, Position]], nodes: Sequence[Node]) -> None:
        by_name = {node.name: node for node in nodes}
        for name, (branch, position) in pins.items():
            if name not in by_name:
                self._fail(position, "pin", f"there is no node '{name}'", suggest(name, by_name))
            elif (index := by_name[name].find(branch)) is None:
                fix = suggest(branch, [known.id for known in by_name[name].branches])
                self._fail(position, "pin", f"{name} has no branch '{branch}'", fix)
            else:
                self._pins[by_name[name]] = index

    def _check_period_weights(self, nodes: Sequence[Node], source_nodes: dict[Node, None]) -> None:
        for node in nodes:
            given = [branch.weight for branch in node.branches]
            if not any(isinstance(weight, dict) for weight in given):
                continue
            if node in source_nodes:
                self._fail(
                    node.position,
                    node.name,
                    "weights depend on period in a GMC tree only",
                    "give one weight a branch",
                )
                continue
            try:
                by_imt = [weights_at(given, period) for period in self._periods]
            except ModelError as error:
                if not any(problem.subject == node.name for problem in self._problems):
                    self._fail(node.position, node.name, error.message, error.fix)
                continue
            self._weighted[node] = [
                {
                    imt
                    for imt, weights in enumerate(by_imt)
                    if weights[index] > 0 or self._pins.get(node) == index
                }
                for index in range(len(given))
            ]

    def _weighted_imts(self, assignment: Assignment) -> tuple[int, ...]:
        limited = (
            self._weighted[node][index] for node, index in assignment.items() if node in self._weighted
        )
        return tuple(sorted(set(range(len(self._periods))).intersection(*limited)))

    def _subtree(
        self,
        name: str,
        expression: Expression,
        expand: Callable[[Expression], list[Leaf]],
        read: Callable[[list[Leaf], MistakeLog], list[Leaf]],
    ) -> Subtree:
        log = MistakeLog(name, expression)
        try:
            candidates = read(expand(expression), log)
        except TooManyLeavesError:
            sizes = [f"{node.name} ({len(node.branches)})" for node in nodes_in(expression)]
            message = (
                f"its nodes make more than the limit of {limits.MAX_LEAVES:,} leaves: {', '.join(sizes[:40])}"
            )
            self._fail(
                expression.position, name, message, "remove nodes that matter little, or tie some together"
            )
            candidates = []
        self._problems += log.problems()
        pins = self._pins.items()
        leaves = [
            leaf for leaf in candidates if all(leaf[0].get(node, index) == index for node, index in pins)
        ]
        return Subtree(name, expression, candidates, leaves)

    def _check_regions(self, sources: Sequence[Subtree], regions: dict[str, Expression]) -> None:
        for subtree in sources:
            log = MistakeLog(subtree.name, subtree.expression)
            for assignment, value in subtree.candidates:
                if value and value.region not in regions:
                    message = f"the GMC tree has no region '{value.region}'"
                    log.add([Mistake(("region",), message, suggest(value.region, regions))], assignment)
            self._problems += log.problems()
        for setting in STEP_DEFAULTS if self._settings else ():
            for name in getattr(self._settings.run.integration, setting).keys() - regions.keys() - {EVERY}:  # type: ignore[union-attr]
                position, subject = locate(
                    self._run_file, {}, ("integration", setting, name), "", at_key=True
                )
                magnitude = setting == "max_distance" and name.replace(".", "", 1).isdigit()
                fix = f"for magnitudes, write {BY_MAGNITUDE}" if magnitude else suggest(name, regions)
                self._fail(position, subject, f"the GMC tree has no region '{name}'", fix)

    def _fail(self, position: Position, subject: str, message: str, fix: str) -> None:
        self._problems.append(Problem(position, subject, message, fix))
