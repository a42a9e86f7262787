"""A source-model logic tree as an SSC file."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from logictree import limits
from logictree.formats.values import Text
from logictree.openquake.branch_sets import Branch, BranchSet, only_branch, read_branch_sets
from logictree.openquake.job import Job
from logictree.openquake.messages import ImportMessages, refusal
from logictree.openquake.nrml import Element
from logictree.openquake.reach import Reach, read_reach
from logictree.openquake.sources.decisions import Nodes, Switch, factored, outcomes
from logictree.openquake.sources.differences import differences
from logictree.openquake.sources.geometry import Zone
from logictree.openquake.sources.grids import GridTables, gather_points
from logictree.openquake.sources.source import Conventions, Source
from logictree.openquake.sources.source_model import SourceModels
from logictree.openquake.sources.uncertainties import CHANGES, OF_MFD, SETS_RATE, misbalanced
from logictree.openquake.writing import Commented, Names
from logictree.problems import InputError, Problem, suggest
from logictree_models.errors import ModelError

_ADDING = ("sourceModel", "extendModel")
_DEEPEST = 40  # branch sets on one source

Reads = Callable[[str], frozenset[str]]  # what a region's ground-motion models read of a rupture


@dataclass
class SourceTree:
    """The mappings are by OpenQuake's name of each region."""

    content: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, str] = field(default_factory=dict)
    floating: set[str] = field(default_factory=set)  # the kinds of source whose ruptures float
    meshed: set[str] = field(default_factory=set)  # those that OpenQuake puts on a mesh, floating or not
    regions: dict[str, str] = field(default_factory=dict)  # our names
    reaches: dict[str, Reach] = field(default_factory=dict)
    magnitudes: dict[str, tuple[float, float]] = field(default_factory=dict)  # the least and the greatest
    area_steps: dict[str, float] = field(default_factory=dict)  # the finest of its areas


def convert_sources(job: Job, reads: Reads, messages: ImportMessages) -> SourceTree:
    if "source_model_file" in job:
        name = job.text("source_model_file")
        sets = [only_branch("sourceModel", Element("source_model_file", {}, name.position, text=name))]
    else:
        sets = read_branch_sets(job.paths("source_model_logic_tree_file")[0], job.files, messages)
    _check(sets, messages)
    return _Conversion(job, _attached(sets, messages), reads, messages).run()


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
    def __init__(self, job: Job, sets: list[BranchSet], reads: Reads, messages: ImportMessages) -> None:
        self.job, self.sets, self.reads, self.messages = job, sets, reads, messages
        self.tree, self.names, self.grids = SourceTree(), Names(), GridTables()
        self.models = SourceModels(job, messages)
        self.files: dict[Any, list[Source]] = {}
        self.conventions: dict[str, Conventions] = {}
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
            for missing in sorted(branch_set.sources - self.models.ids):
                message = f"applyToSources names '{missing}', which is in no source model"
                self.messages.add(branch_set.element.error(message, suggest(missing, self.models.ids)))

        sources, titles = {}, {}
        for (home, *_), versions in families.items():
            with self.messages.collecting():
                first = next(iter(versions.values()))
                self.leaves = 0
                sets = self.relevant(home, first)
                self.note_lost_changes(first, sets)
                tree = self.walk(sets, frozenset(), None, versions)
                if next(outcomes(tree), None) is None:
                    self.messages.note("Sources with no events that the job counts are left out", first.id)
                    continue
                name = self.names.new(first.id)
                sources[name], titles[name] = factored(tree), f"{first.tag} {first.id}: {first.title}"
        nodes = Nodes(sources, self.names)
        written = {
            name: Commented(nodes.written(value), titles[name].rstrip(": "))
            for name, value in sources.items()
        }
        for branch_set in self.sets:
            if len(branch_set.branches) > 1 and not nodes.uses(branch_set):
                self.messages.note("These branch sets change no source and make no node", branch_set.id)
        self.tree.tables = self.grids.texts()
        self.tree.content = ({"nodes": nodes.declared} if nodes.declared else {}) | {"sources": written}
        return self.tree

    def sources_of(self, branch: Branch) -> list[Source]:
        sources = []
        for name in branch.model.words():
            with self.messages.collecting():
                path = self.job.files.locate(Text(name, branch.model.position))
                if path not in self.files:
                    self.files[path] = gather_points(self.models.read(path), self.treatment)
                sources += self.files[path]
        return sources

    def treatment(self, source: Source) -> object:
        changes = tuple(branch_set for branch_set in self.sets if _changes(branch_set, source))
        return id(source) if any(change.kind in SETS_RATE for change in changes) else changes

    def note_lost_changes(self, source: Source, sets: list[BranchSet]) -> None:
        changes = [branch_set for branch_set in sets if _changes(branch_set, source)]
        if source.tag == "multiPointSource" and sum(change.kind in OF_MFD for change in changes) > 1:
            self.messages.note(
                "Of several branch sets that change a multiPointSource's MFD, OpenQuake applies only the "
                "last. logictree applies them all",
                source.id,
            )
        wanted = self.job.names("source_id")
        if len(wanted) == 1 and source.id != wanted[0] and any(change.sources for change in changes):
            self.messages.note(
                f"source_id = {wanted[0]} also takes the sources whose ids start so, and OpenQuake then "
                "drops the branch sets that name them in applyToSources. logictree keeps those",
                source.id,
            )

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
                if misbalanced(branch_set.kind, source, after):
                    self.messages.note(
                        "A bGRRelative branch changes b to or from exactly 1.5, where OpenQuake's moment "
                        "rate is 2.3 times too low. logictree keeps the moment, so the rates differ as much",
                        source.id,
                    )
            cases.append(self.walk(rest, chosen | {branch.id}, after, versions))
        return Switch(branch_set, tuple(cases)) if len(cases) > 1 else next(iter(cases), None)

    def leaf(self, source: Source) -> dict[str, Any] | None:
        self.leaves += 1
        if self.leaves > limits.MAX_LEAVES:
            message = f"the source passes the limit of {limits.MAX_LEAVES:,} leaves"
            raise InputError(Problem(source.position, source.id, message, "give it fewer branches"))
        given = self.conventions_of(source.region)
        try:
            fields = source.fields(given)
            magnitudes = list(_magnitudes(fields or {}, given.magnitude_step or 0))
            for note in differences(source, max(magnitudes), given) if magnitudes else ():
                self.messages.note(note, source.id)
        except ModelError as error:
            raise InputError(Problem(source.position, source.id, error.message, error.fix)) from None
        if fields is None:
            return None
        self.record(source, fields["kind"], magnitudes, given)
        return self.grids.written(source.id, fields) if "points" in fields else fields

    def conventions_of(self, region: str) -> Conventions:
        if region not in self.conventions:
            job = self.job
            self.conventions[region] = Conventions(
                self.names.new(region.lower()),
                read_reach(job, region, self.messages),
                job.magnitude_step,
                job.flag("shift_hypo"),
                self.reads(region),
            )
        return self.conventions[region]

    def record(self, source: Source, kind: str, magnitudes: list[float], given: Conventions) -> None:
        """Keeps what the run and GMC files need to know of a source."""
        tree, region = self.tree, source.region
        tree.regions[region], tree.reaches[region] = given.region, given.reach
        magnitudes = [*magnitudes, *tree.magnitudes.get(region, ())]
        tree.magnitudes[region] = min(magnitudes), max(magnitudes)
        if source.relation:
            tree.floating.add(kind)
        if not isinstance(source.geometry, Zone) and not getattr(source.geometry, "planar", False):
            tree.meshed.add("interface" if kind == "interface" and "kite" not in source.tag else "fault")
        if isinstance(zone := source.geometry, Zone) and zone.kind == "area":
            key = "area_source_discretization"
            if step := zone.step or (key in self.job and self.job.positive(key)):
                tree.area_steps[region] = min(step, tree.area_steps.get(region, step))
            if zone.step and zone.step != (key in self.job and self.job.positive(key)):
                self.messages.note("A region's area_step is the finest discretization of its areas.")


def _magnitudes(fields: dict[str, Any], step: float) -> Iterator[float]:
    """Among them are the least and the greatest of a source's bins."""
    yield from (rupture["magnitude"] for rupture in fields.get("ruptures", ()))
    for part in (fields, *fields.get("members", {}).values()):
        mfd = part.get("mfd", {})
        yield from mfd.get("magnitudes", ())
        if "mmin" in mfd:
            yield from (mfd["mmin"] + step / 2, max(getattr(mfd["mmax"], "values", [mfd["mmax"]])) - step / 2)
