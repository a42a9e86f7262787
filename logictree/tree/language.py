"""The tree language: turns YAML values into expressions, resolving nodes, `$name` and `depends_on`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from logictree.formats.files import InputFiles
from logictree.formats.values import BROKEN, Map, Number, Seq, Text, same_id, spelling
from logictree.formats.yaml_file import load_yaml
from logictree.limits import MAX_REFERENCE_DEPTH
from logictree.problems import InputError, Position, Problem, nearest, suggest
from logictree.tree import distributions
from logictree.tree.branch_table import table_branches
from logictree.tree.branches import read_branches, read_label
from logictree.tree.formulas import evaluate, is_formula, worked
from logictree.tree.nodes import (
    Branch,
    Choice,
    Computed,
    Expression,
    Fields,
    Groups,
    Items,
    Node,
    Scalar,
    alternatives,
    member,
)
from logictree_models.errors import ModelError

RESERVED = frozenset(
    [
        "values",
        "branches",
        "weights",
        "depends_on",
        "cases",
        "include",
        "nodes",
        "note",
        "illustrative",
        "table",
    ]
)
REMARKS = ("note", "illustrative")


def name_problem(name: str, position: Position, subject: str) -> Problem | None:
    if name in RESERVED or name.startswith("_"):
        return Problem(position, subject, f"'{name}' is reserved and cannot be a name", "choose another name")
    if not name or any(mark in name for mark in ".[]$"):
        return Problem(position, subject, f"'{name}' cannot be a name", "use a name without . [ ] or $")
    return None


@dataclass
class Declaration:
    """An entry of `nodes`, read when first used so that the order of declarations does not matter."""

    value: Any
    position: Position
    place: Place
    expression: Expression | None = None
    used: bool = False


@dataclass(frozen=True)
class Place:
    """Where a value stands. `role` marks the levels that name things: root, members and member."""

    name: str
    scope: dict[str, Declaration] = field(default_factory=dict)
    role: str = ""
    prefix: str = ""  # the branches above the source or region, used only to tell namesakes apart
    owner: str = ""
    under: tuple[Node, str] | None = None

    def within(self, suffix: str) -> Place:
        return replace(self, name=self.name + suffix, role="")

    def at_key(self, key: str) -> Place:
        above = self.name if "[" in self.name else ""
        if self.role == "root" and key in ("sources", "regions"):
            return replace(self, name=f"{above}.{key}" if above else key, role="members")
        if self.role == "root" and key == "amplification":
            return replace(self, name=f"{above}.{key}" if above else key, role="")
        if self.role == "members":
            return replace(self, name=key, role="member", prefix=above and f"{above}.", owner=key)
        return self.within(f".{key}")


class Language:
    """Reads the trees of one study, collecting problems instead of stopping at the first."""

    def __init__(self, files: InputFiles, problems: list[Problem]) -> None:
        self.files, self.problems = files, problems
        self.nodes: list[Node] = []
        self.illustrative: list[tuple[str, Position]] = []
        self._prefixes: dict[Node, str] = {}
        self._declarations: list[Declaration] = []
        self._reading: list[Declaration] = []

    def declare(self, holder: Map, place: Place) -> Place:
        """The place with the holder's `nodes` in scope."""
        if "nodes" not in holder:
            return place
        declared = holder["nodes"]
        if not isinstance(declared, Map):
            self._fail(
                holder.positions["nodes"], place, "`nodes` is not a mapping", "write `name: {values: ...}`"
            )
            return place
        place = replace(place, scope=dict(place.scope))
        for name, value in declared.items():
            if problem := name_problem(name, declared.key_positions[name], "nodes"):
                self.problems.append(problem)
            full_name = name if place.role == "root" else f"{place.name}.{name}"
            if place.role == "root" and "[" in place.name:
                home = replace(place, name=full_name, role="", prefix=f"{place.name}.")
            else:
                home = replace(place, name=full_name, role="")
            place.scope[name] = Declaration(value, declared.positions[name], home)
            self._declarations.append(place.scope[name])
        return place

    def finish(self) -> list[Problem]:
        """Checks the unused declarations and settles the names. Returns the warnings."""
        for declaration in self._declarations:
            self._declared(declaration, declaration.position)
        uses = Counter(node.name for node in self.nodes)
        named: dict[str, Node] = {}
        for node in self.nodes:
            if uses[node.name] > 1:
                node.name = self._prefixes[node] + node.name
            if (first := named.setdefault(node.name, node)) is not node:
                message = f"the node at {first.position} has this name too"
                self.problems.append(Problem(node.position, node.name, message, "rename one of them"))
        return [
            Problem(
                unused.position, unused.place.name, "this node is never used", "refer to it, or remove it"
            )
            for unused in self._declarations
            if not unused.used
        ]

    def read(self, value: Any, position: Position, place: Place) -> Expression:
        if isinstance(value, Map):
            return self._mapping(value, place)
        if isinstance(value, Seq) and value and _is_branch(value[0]):
            fix = "put the line `branches:` above them, and indent them under it"
            return self._fail(position, place, "these branches stand under no `branches`", fix)
        if isinstance(value, Seq):
            items = [
                self.read(
                    item, at, place.within(f".{number}") if isinstance(item, Map | Seq | str) else place
                )
                for number, (item, at) in enumerate(zip(value, value.positions, strict=True), 1)
            ]
            return Items(items, value.position)
        if isinstance(value, str) and value.startswith("$"):
            return self._reference(value[1:], position, place)
        if isinstance(value, Text) and place.role == "root":
            return self._file(value, place)
        return Scalar(value, position)

    def _file(self, name: Text, place: Place) -> Expression:
        try:
            path = self.files.locate(name)
            content = load_yaml(path, self.files, self.problems)
        except InputError as error:
            self.problems.extend(error.problems)
            return Scalar(BROKEN, name.position)
        return self._mapping(content, place) if isinstance(content, Map) else Scalar(content, Position(path))

    def _mapping(self, value: Map, place: Place) -> Expression:
        self._check_remarks(value, place)
        if "values" in value or "branches" in value:
            return self._node(value, place)
        if "depends_on" in value:
            return self._conditional(value, place)
        if slip := _misspelt_keyword(value):
            typed, meant = slip
            return self._fail(
                value.key_positions[typed], place, f"unknown key '{typed}'", suggest(typed, [meant])
            )
        for stray, needed in (("weights", "values"), ("cases", "depends_on")):
            if stray in value:
                fix = f"add `{needed}`, or check its spelling (`{stray}` cannot be a name)"
                return self._fail(value.key_positions[stray], place, f"`{stray}` without `{needed}`", fix)
        place = self.declare(value, place)
        fields: dict[str, Expression] = {}
        for key, item in value.items():
            if key == "title" and place.role == "root":
                continue
            if key == "groups" and "mchar" in value:
                fields[key] = self._groups(item, value.positions[key], place.at_key(key))
            elif key == "label" and place.role == "member":
                fields[key] = Scalar(read_label(value, place.name, self.problems), value.positions[key])
            elif key not in ("nodes", *REMARKS):
                fields[key] = self.read(item, value.positions[key], place.at_key(key))
        parts = fields, value.position, value.key_positions, spelling(value.get("note") or "")
        if place.role or place.name.endswith(".where"):  # the keys are users' names
            return Fields(*parts)
        if distributions.may_be_distribution(value):
            return self._distribution(value, Fields(*parts), place)
        return Computed(*parts, work=evaluate) if is_formula(value) else Fields(*parts)

    def _distribution(self, value: Map, given: Fields, place: Place) -> Expression:
        """Its parameters may be nodes, and are then decided apart from the percentile."""
        at = given.position
        try:
            points = distributions.points(value)
        except ModelError as error:
            return Computed(given.fields, at, given.key_positions, work=partial(_refuse, error))
        branches = [Branch(f"p{100 * chance:.0f}", weight, value.position) for chance, weight in points]
        node = self._add_node(value, branches, place)
        node.weights_from, node.origin = "distribution", distributions.describe(value)
        parameters = {key: item for key, item in given.fields.items() if key not in ("label", "points")}
        work, positions = distributions.quantile, {**given.key_positions, "fractile": at}
        values: list[Expression] = []
        for chance, _ in points:
            fields = parameters | {"fractile": Scalar(chance, at)}
            plain = {key: item.value for key, item in fields.items() if isinstance(item, Scalar)}
            if len(plain) == len(fields) and isinstance(number := worked(work, plain, at), Number):
                values.append(Scalar(Number(number, f"{number:.6g}", at, number.unit), at))
            else:
                values.append(Computed(fields, at, positions, work=work))
        return Choice(node, values, value.position, distribution=given)

    def _groups(self, value: Any, position: Position, place: Place) -> Expression:
        first = len(self.nodes)
        content = self.read(value, position, place)
        inside = [node for node in self.nodes[first:] if node.name.startswith(f"{place.name}.")]

        def wrap(expression: Expression) -> Expression:
            if isinstance(expression, Choice):
                return replace(expression, values=[wrap(option) for option in expression.values])
            if isinstance(expression, Fields):
                return Groups(expression, expression.position, [] if place.owner else inside)
            return expression

        return wrap(content)

    def _check_remarks(self, value: Map, place: Place) -> None:
        if isinstance(value.get("note"), Map | Seq):
            self._fail(value.positions["note"], place, "a note is text", "put it in quotes")
        if not isinstance(value.get("illustrative", False), bool):
            self._fail(
                value.positions["illustrative"], place, "`illustrative` is a flag", "write true or false"
            )
        elif value.get("illustrative"):
            self.illustrative.append((place.name, value.position))

    def _node(self, value: Map, place: Place) -> Expression:
        keys = ("branches",) if "branches" in value else ("values", "weights")
        if len(value.keys() - {*keys, *REMARKS, "label"}) > 2:
            others = ", ".join([key for key in value if key not in (*keys, *REMARKS, "label")][:3])
            message = f"`{keys[0]}` makes this a node, in which {others} are unknown keys"
            return self._fail(
                value.key_positions[keys[0]], place, message, "put it under the key that it decides"
            )
        self._check_keys(value, (*keys, *REMARKS, "label"), place)
        if _is_branch(value.get("branches")):
            fix = "start each branch with `- `"
            return self._fail(value.positions["branches"], place, "this branch has no dash", fix)
        table, listed = value.get("branches"), value
        if tabled := isinstance(table, Map) and "table" in table:
            listed = Map(value.position)
            self._check_remarks(value["branches"], place)
            try:
                rows = table_branches(value["branches"], self.files)
            except InputError as error:
                self.problems += [replace(problem, subject=place.name) for problem in error.problems]
                return Scalar(BROKEN, value.position)
            listed.put("branches", rows, rows.position, rows.position)
        branches = read_branches(listed, place.name, self.problems)
        if not branches:
            return Scalar(BROKEN, value.position)
        node = self._add_node(value, [branch for branch, _, _ in branches], place)
        if tabled:
            node.weights_from, node.origin = "table", f"from {value['branches']['table']}"
        values = [
            self.read(item, at, replace(place, name=f"{place.name}[{branch.id}]", under=(node, branch.id)))
            for branch, item, at in branches
        ]
        return Choice(node, values, value.position)

    def _add_node(self, value: Map, branches: list[Branch], place: Place) -> Node:
        note, illustrative = spelling(value.get("note") or ""), value.get("illustrative") is True
        node = Node(place.name, branches, value.position, note, illustrative)
        node.under, node.label = place.under, read_label(value, place.name, self.problems)
        self.nodes.append(node)
        self._prefixes[node] = place.prefix
        return node

    def _conditional(self, value: Map, place: Place) -> Expression:
        self._check_keys(value, ("depends_on", "cases", "default", *REMARKS), place)
        at = value.positions["depends_on"]
        cases = value.get("cases")
        if not isinstance(cases, Map) or isinstance(value["depends_on"], Map | Seq):
            fix = "write {depends_on: NAME, cases: {BRANCH: VALUE}}"
            return self._fail(at, place, "`depends_on` takes one node's name, and `cases` a mapping", fix)
        name = spelling(value["depends_on"]).removeprefix("$")
        selector = self._lookup(name, at, place)
        ids = _branch_ids(selector)
        if ids is None:
            return Scalar(BROKEN, at)

        def read_case(key: str, holder: Map) -> Expression:
            under = (selector.node, key) if isinstance(selector, Choice) else place.under
            return self.read(
                holder[key], holder.positions[key], replace(place, name=f"{place.name}[{key}]", under=under)
            )

        outcomes: dict[str, Expression] = {}
        for key in cases:
            matched = [key] if key in ids else [known for known in ids if same_id(known, key)]
            if not matched:
                self._fail(
                    cases.key_positions[key], place, f"{name} has no branch '{key}'", suggest(key, ids)
                )
            elif matched[0] in outcomes:
                self._fail(cases.key_positions[key], place, f"a second case for '{matched[0]}'", "remove one")
            outcomes.update(dict.fromkeys(matched, read_case(key, cases)))
        if "default" in value:
            outcomes = dict.fromkeys(ids, read_case("default", value)) | outcomes
        if missing := [known for known, has_weight in ids.items() if has_weight and known not in outcomes]:
            message = f"no case for the branch {', '.join(missing)} of {name}"
            self._fail(cases.position, place, message, "add it to `cases`, or add `default:` beside them")
        return _select(selector, outcomes, value.position)

    def _reference(self, text: str, position: Position, place: Place) -> Expression:
        name, *keys = text.split(".")
        expression = self._lookup(name, position, place)
        for key in keys:
            for option in alternatives(expression):
                known = option.fields if isinstance(option, Fields) else {}
                if key not in known and not (isinstance(option, Scalar) and option.value is BROKEN):
                    message = f"${text}: the branch at {option.position} has no field '{key}'"
                    fix = suggest(key, known) if known else f"give that branch a mapping, or write ${name}"
                    return self._fail(position, place, message, fix)
            expression = member(expression, key)
        return expression

    def _lookup(self, name: str, position: Position, place: Place) -> Expression:
        if name not in place.scope:
            fix = suggest(name, place.scope) if place.scope else "declare it under `nodes`"
            return self._fail(position, place, f"no node named '{name}' is declared here", fix)
        place.scope[name].used = True
        return self._declared(place.scope[name], position)

    def _declared(self, declaration: Declaration, position: Position) -> Expression:
        if declaration.expression is None:
            names = [entry.place.name for entry in self._reading]
            for index, entry in enumerate(self._reading):
                if entry is declaration:
                    cycle = " -> ".join([*names[index:], names[index]])
                    fix = "let one of them stand without the others"
                    return self._fail(position, self._reading[-1].place, f"nodes form a cycle: {cycle}", fix)
            if len(names) >= MAX_REFERENCE_DEPTH:
                message = f"more than {MAX_REFERENCE_DEPTH} named nodes refer to one another in a chain"
                return self._fail(position, declaration.place, message, "flatten the chain")
            self._reading.append(declaration)
            expression = self.read(declaration.value, declaration.position, declaration.place)
            self._reading.pop()
            if isinstance(expression, Choice) and expression.node.name == declaration.place.name:
                expression.node.named = True
            declaration.expression = expression
        return declaration.expression

    def _check_keys(self, value: Map, known: Collection[str], place: Place) -> None:
        for key in value:
            if key not in known:
                self._fail(
                    value.key_positions[key], place, f"unknown key '{key}' in a node", suggest(key, known)
                )

    def _fail(self, position: Position, place: Place, message: str, fix: str) -> Scalar:
        self.problems.append(Problem(position, place.name, message, fix))
        return Scalar(BROKEN, position)


def _is_branch(value: Any) -> bool:
    return isinstance(value, Map) and {"weight", "value"} <= value.keys()


def _refuse(error: ModelError, _: object) -> float:
    raise error


def _misspelt_keyword(value: Map) -> tuple[str, str] | None:
    """A key that is nearly a word of the language and is used as that word is; and the word."""
    for key, item in value.items():
        if "weights" in value or "cases" in value:
            meant = "values" if "weights" in value else "depends_on"
        elif isinstance(item, Seq) and item and isinstance(item[0], Map) and "weight" in item[0]:
            meant = "branches"
        elif isinstance(item, Text) and item.lower().endswith((".yaml", ".yml")):
            meant = "include"
        else:
            continue
        if nearest(key, [meant], 0.7):
            return key, meant
    return None


def _branch_ids(selector: Expression) -> dict[str, bool] | None:
    """The ids that a case may name, and whether each has weight. None if the node is broken.

    A named node may itself be conditional; its ids are then those of its cases' nodes.
    """
    if isinstance(selector, Scalar):
        return None if selector.value is BROKEN else {spelling(selector.value): True}
    if not isinstance(selector, Choice):
        return {"default": True}
    if not selector.conditional:
        return {branch.id: branch.has_weight for branch in selector.node.branches}
    ids: dict[str, bool] = {}
    for branch, value in zip(selector.node.branches, selector.values, strict=True):
        inner = _branch_ids(value)
        if inner is None and branch.has_weight:
            return None
        for known, has_weight in (inner or {}).items():
            ids[known] = ids.get(known, False) or (has_weight and branch.has_weight)
    return ids


def _select(selector: Expression, outcomes: dict[str, Expression], position: Position) -> Expression:
    missing = Scalar(BROKEN, position)
    if not isinstance(selector, Choice):
        return outcomes.get(spelling(selector.value) if isinstance(selector, Scalar) else "default", missing)
    if selector.conditional:
        values = [_select(value, outcomes, position) for value in selector.values]
    else:
        values = [outcomes.get(branch.id, missing) for branch in selector.node.branches]
    return Choice(selector.node, values, position, conditional=True)
