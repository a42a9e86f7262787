"""The branch sets of an NRML logic tree."""

from dataclasses import dataclass
from pathlib import Path

from logictree.formats.files import InputFiles
from logictree.openquake.messages import ImportMessages
from logictree.openquake.nrml import Element, check_sum, read_nrml

_ATTRIBUTES = (
    "branchSetID",
    "uncertaintyType",
    "applyToBranches",
    "applyToSources",
    "applyToTectonicRegionType",
)


@dataclass(frozen=True, eq=False)
class Branch:
    id: str
    weight: float
    model: Element
    weights_by_imt: dict[str, float]


@dataclass(frozen=True, eq=False)
class BranchSet:
    """An empty filter lets everything through."""

    id: str
    kind: str
    element: Element
    branches: tuple[Branch, ...]
    parents: frozenset[str] = frozenset()
    sources: frozenset[str] = frozenset()
    region: str = ""


def only_branch(kind: str, model: Element) -> BranchSet:
    """The tree of a job that names one model in place of a logic tree."""
    return BranchSet(kind, kind, model, (Branch("only", 1.0, model, {}),))


def read_branch_sets(path: Path, files: InputFiles, messages: ImportMessages) -> list[BranchSet]:
    tree = read_nrml(path, files, "logicTree")
    tree.allow(("logicTreeBranchSet", "logicTreeBranchingLevel"))
    elements = [e for c in tree.children for e in ([c] if c.tag == "logicTreeBranchSet" else c.children)]
    if idle := [e for e in elements if not e.attributes.get("applyToSources", "all").split()]:
        names = ", ".join(element.attributes.get("branchSetID", "") for element in idle)
        messages.note(f"As in OpenQuake, branch sets with an empty applyToSources are left out: {names}.")
        elements = [element for element in elements if element not in idle]
    if not elements:
        raise tree.error("there are no branch sets", "add one")
    return [_branch_set(element, messages) for element in elements]


def _branch_set(element: Element, messages: ImportMessages) -> BranchSet:
    branches = tuple(map(_branch, element.all("logicTreeBranch")))
    with messages.collecting():
        element.allow(["logicTreeBranch"], _ATTRIBUTES)
    with messages.collecting():
        check_sum([branch.weight for branch in branches], element, "weights")
    kind, given = element.get("uncertaintyType"), element.attributes
    parents, sources = (
        frozenset(given.get(key, "").split()) for key in ("applyToBranches", "applyToSources")
    )
    region = given.get("applyToTectonicRegionType", "").strip()
    return BranchSet(given.get("branchSetID") or kind, kind, element, branches, parents, sources, region)


def _branch(element: Element) -> Branch:
    element.allow(("uncertaintyModel", "uncertaintyWeight"))
    weights = {e.attributes.get("imt", ""): e.number() for e in element.all("uncertaintyWeight")}
    if "" not in weights:
        raise element.error("there is no <uncertaintyWeight> for all intensity measures", "add one")
    return Branch(element.get("branchID"), weights.pop(""), element.child("uncertaintyModel"), weights)
