"""A source-model logic tree as an SSC file."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from logictree import limits
from logictree.formats.values import Text
from logictree.openquake.branch_sets import Branch, BranchSet, only_branch, read_branch_sets
from logictree.openquake.decisions import Nodes, Switch, factored, outcomes
from logictree.openquake.geometry import Zone
from logictree.openquake.job import Job
from logictree.openquake.messages import ImportMessages, refusal
from logictree.openquake.nrml import Element
from logictree.openquake.recurrence import GutenbergRichter
from logictree.openquake.sources import Source, gather_points, read_sources
from logictree.openquake.uncertainties import CHANGES, SETS_RATE
from logictree.openquake.writing import Commented, Names, csv_text
from logictree.problems import InputError, Problem, suggest
from logictree_models.errors import ModelError

_ADDING = ("sourceModel", "extendModel")
_INLINE_POINTS = 12
_DEEPEST = 40  # branch sets on one source


@dataclass
class SourceTree:
    content: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, str] = field(default_factory=dict)
    regions: dict[str, str] = field(default_factory=dict)  # our name for each of OpenQuake's
    floating: set[str] = field(default_factory=set)  # the kinds of source whose ruptures float


def convert_sources(job: Job, messages: ImportMessages) -> SourceTree:
    if "source_model_file" in job:
        name = job.text("source_model_file")
        sets = [only_branch("sourceModel", Element("source_model_file", {}, name.position, text=name))]
    else:
        sets = read_branch_sets(job.paths("source_model_logic_tree_file")[0], job.files, messages)
    _check(sets, messages)
    return _Conversion(job, _attached(sets, messages), messages).run()


def _check(sets: list[BranchSet], messages: ImportMessages) -> None:
    if sets[0].kind != "sourceModel":
        raise sets[0].element.error("the first branch set is not a sourceModel", "put that first")
    earlier: list[str] = []
    for index, branch_set in enumerate(sets):
        at, kind = branch_set.element.position, branch_set.kind
        if kind not in (*CHANGES, "extendModel", "dummy") and index:
            messages.add(refusal(at, branch_set.id, f"the uncertainty type {kind}"))
        if kind == "extendModel" and sets[index - 1].kind not in _ADDING:
            messages.add(refusal(at, branch_set.id, "extendModel after a change to sources", "move it up"))
        if kind in _ADDING and (branch_set.sources or branch_set.region):
            messages.add(refusal(at, branch_set.id, f"a {kind} for some sources only"))
        if any(branch.weights_by_imt for branch in branch_set.branches):
            messages.add(refusal(at, branch_set.id, "a source weight that depends on the intensity measure"))
        for parent in sorted(branch_set.parents):
            if earlier.count(parent) != 1:
                message = (
                    f"applyToBranches names '{parent}', the id of {earlier.count(parent)} earlier branches"
                )
                fix = "give each branch its own id" if parent in earlier else suggest(parent, earlier)
                messages.add(branch_set.element.error(message, fix))
        earlier += [branch.id for branch in branch_set.branches]


def _attached(sets: list[BranchSet], messages: ImportMessages) -> list[BranchSet]:
    """A set with no applyToBranches hangs from the set before it, and so is skipped wherever that is.

    OpenQuake lists its branches on the other paths too, but does not apply them there.
    """
    attached = sets[:1]
    for branch_set in sets[1:]:
        before = attached[-1]
        if before.parents and not branch_set.parents:
            attached.append(replace(branch_set, parents=before.parents))
            messages.note(
                f"As in OpenQuake 3.26, branch set {branch_set.id} applies only on the paths on which "
                f"{before.id} does, though it has no applyToBranches. Check that this is meant."
            )
        else:
            everywhere = not before.parents and branch_set.parents >= {b.id for b in before.branches}
            attached.append(replace(branch_set, parents=frozenset()) if everywhere else branch_set)
    return attached


def _changes(branch_set: BranchSet, source: Source) -> bool:
    return (
        branch_set.kind in CHANGES
        and (not branch_set.sources or source.id in branch_set.sources)
        and branch_set.region in ("", "*", source.region)
    )


class _Conversion:
    def __init__(self, job: Job, sets: list[BranchSet], messages: ImportMessages) -> None:
        self.job, self.sets, self.messages = job, sets, messages
        self.tree, self.names, self.table_names = SourceTree(), Names(), Names()
        self.files: dict[Any, list[Source]] = {}
        self.ids: set[str] = set()
        self.least: dict[str, float] = {}
        self.leaves = 0

    def run(self) -> SourceTree:
        # The versions of one source in alternative files are one source here.
        families: dict[tuple[Any, ...], dict[Branch, Source]] = {}
        for branch_set in self.sets:
            for branch in branch_set.branches if branch_set.kind in _ADDING else ():
                seen: Counter[str] = Counter()
                for source in self.sources_of(branch):
                    seen[source.id] += 1
                    key = (branch_set, source.id, seen[source.id], source.tag, source.region)
                    families.setdefault(key, {})[branch] = source
        for branch_set in self.sets:
            for missing in sorted(branch_set.sources - self.ids):
                message = f"applyToSources names '{missing}', which is in no source model"
                self.messages.add(branch_set.element.error(message, suggest(missing, self.ids)))

        sources, titles = {}, {}
        for (home, *_), versions in families.items():
            with self.messages.collecting():
                first = next(iter(versions.values()))
                self.leaves = 0
                tree = self.walk(self.relevant(home, first), frozenset(), None, versions)
                if next(outcomes(tree), None) is None:
                    self.messages.note("Sources with no events (of minimum_magnitude or more) are left out.")
                    continue
                name = self.names.new(first.id)
                sources[name], titles[name] = factored(tree), f"{first.tag} {first.id}: {first.title}"
        nodes = Nodes(sources, self.names)
        written = {
            name: Commented(nodes.written(value), titles[name].rstrip(": "))
            for name, value in sources.items()
        }
        if idle := [s.id for s in self.sets if len(s.branches) > 1 and not nodes.uses(s)]:
            self.messages.note(f"These branch sets change no source and make no node: {', '.join(idle)}.")
        self.tree.content = ({"nodes": nodes.declared} if nodes.declared else {}) | {"sources": written}
        return self.tree

    def sources_of(self, branch: Branch) -> list[Source]:
        sources = []
        for name in branch.model.words():
            with self.messages.collecting():
                path = self.job.files.locate(Text(name, branch.model.position))
                if path not in self.files:
                    read, ids = read_sources(path, self.job, self.messages)
                    self.ids |= ids
                    self.files[path] = [self.tabled(source) for source in gather_points(read, self.treatment)]
                sources += self.files[path]
        return sources

    def treatment(self, source: Source) -> object:
        changes = tuple(branch_set for branch_set in self.sets if _changes(branch_set, source))
        return id(source) if any(change.kind in SETS_RATE for change in changes) else changes

    def tabled(self, source: Source) -> Source:
        """Moves the points of a large grid to a table."""
        zone = source.geometry
        if not isinstance(zone, Zone) or zone.kind != "grid" or len(zone.points) <= _INLINE_POINTS:
            return source
        name = f"points/grid_{self.table_names.new(source.id)}.csv"
        self.tree.tables[name] = csv_text(("lon", "lat", "share"), zone.points)
        return replace(source, geometry=replace(zone, points=name))

    def relevant(self, home: BranchSet, source: Source) -> list[BranchSet]:
        """The sets that bring in or change a source, and those that decide whether these apply."""
        found: list[BranchSet] = []
        parents: set[str] = set()
        for branch_set in reversed(self.sets):
            decides = not parents.isdisjoint(branch.id for branch in branch_set.branches)
            if branch_set is home or decides or _changes(branch_set, source):
                found.insert(0, branch_set)
                parents |= branch_set.parents
        if len(found) > _DEEPEST:
            message = f"more than {_DEEPEST} branch sets bear on one source"
            raise InputError(Problem(source.position, source.id, message, "narrow them with applyToSources"))
        return found

    def walk(
        self,
        sets: list[BranchSet],
        chosen: frozenset[str],
        source: Source | None,
        versions: dict[Branch, Source],
    ) -> Any:
        """The source's mapping on every path through `sets`, after the branches `chosen`."""
        if not sets:
            return source and self.leaf(source)
        branch_set, *rest = sets
        if branch_set.parents and not branch_set.parents & chosen:
            return self.walk(rest, chosen, source, versions)
        if source is None and branch_set.kind not in _ADDING:
            return None
        cases = []
        for branch in branch_set.branches:
            after = versions.get(branch, source)
            if source and _changes(branch_set, source):
                try:
                    after = CHANGES[branch_set.kind](source, branch.model, self.job)
                except ModelError as error:
                    subject = f"{branch_set.kind} on source {source.id}"
                    raise InputError(
                        Problem(branch.model.position, subject, error.message, error.fix)
                    ) from None
            cases.append(self.walk(rest, chosen | {branch.id}, after, versions))
        return Switch(branch_set, tuple(cases)) if len(cases) > 1 else next(iter(cases), None)

    def leaf(self, source: Source) -> dict[str, Any] | None:
        self.leaves += 1
        if self.leaves > limits.MAX_LEAVES:
            message = f"the source passes the limit of {limits.MAX_LEAVES:,} leaves"
            raise InputError(Problem(source.position, source.id, message, "give it fewer branches"))
        if source.region not in self.tree.regions:
            self.tree.regions[source.region] = self.names.new(source.region.lower())
            with self.messages.collecting():
                if "minimum_magnitude" in self.job:
                    self.least[source.region] = self.job.for_region("minimum_magnitude", source.region) or 0
        fields = source.fields(self.tree.regions[source.region], self.least.get(source.region, 0))
        if fields and source.relation:
            self.tree.floating.add(fields["kind"])
        law = source.mfd
        if fields and isinstance(law, GutenbergRichter):
            mmin, mmax = fields["mfd"]["mmin"], fields["mfd"]["mmax"]
            if abs(law.mmin - mmin) + abs(law.mmax - mmax) > 1e-6:
                self.messages.note(
                    "Some mmin or mmax were moved to the edges of the bins that OpenQuake uses."
                )
        if fields and "trace" in fields and fields["upper_depth"] and fields["dip"] != 90:
            self.messages.note(
                "Traces of buried faults were moved from the surface to above their top edges."
            )
        return fields
