"""What figures and pages call a site, source, region, node or branch: its `label`, else plain words."""

from collections import Counter
from functools import cached_property
from typing import NamedTuple

from logictree.schema.keys import Key
from logictree.study.described.places import LONG_LIST, fixed_value, form_of, subtree_keys
from logictree.study.described.words import bare, capital, number_in, plain, with_unit
from logictree.study.study import Study
from logictree.tree.nodes import Choice, Computed, Expression, Fields, Groups, Items, Node, Scalar, same_id
from logictree_models.gmm import MODELS

# Keys that only hold others, and so add nothing to their names.
_HOLDERS = {"adjustments", "members", "mfd", "rate", "segments", "where", "with"}
_SILENT = {"branch", "column", "table", "value", "years"}
_TOPS = {"ssc": "source model", "sources": "source model", "gmc": "ground-motion model"}
_SHORT = {
    "b": "b = ",
    "factor": "\N{MULTIPLICATION SIGN}",
    "column": "column ",
    "branch": "branch ",
    "f1": "f1 = ",
    "btail": "b = ",
}
LEAST_MAGNITUDE = 2  # a smaller number of magnitude units is a difference


class _Use(NamedTuple):
    choice: Choice
    key: Key
    keys: tuple[str, ...]  # from the source or region, or from the named node that it is written in
    under: tuple[str, ...]  # the branches and groups on the way
    at: str  # the key that it stands at


class Names:
    """Each method takes names as the tables have them. With no study, it gives them back."""

    def __init__(self, study: Study | None) -> None:
        self._study = study
        self._nodes = {node.name: node for node in study.tree.nodes} if study else {}
        self._subtrees = {each.name: each for each in study.tree.subtrees} if study else {}
        self._uses: dict[Node, _Use] = {}
        self._of_fields: set[Node] = set()  # whose branches give different values in different places
        self._users: dict[Node, dict[str, None]] = {}
        for subtree, key in subtree_keys(study.tree) if study else ():
            self._visit(subtree.name, subtree.expression, key, (), (), "")

    def site(self, name: str) -> str:
        settings = self._study and self._study.settings
        return settings.site_labels.get(name, name) if settings else name

    def subtree(self, name: str) -> str:
        """Of a source or a region."""
        return self._subtrees[name].label or name if name in self._subtrees else name

    def node(self, name: str) -> str:
        """With its source or region, as `hosgri: slip rate`. No two nodes have the same."""
        return self._in_full.get(name, name)

    def own(self, name: str, beneath: bool = False) -> str:
        """A node without its source or region; and if `beneath`, without the branches that it is under."""
        node = self._nodes.get(name)
        if node is None or node.label or node not in self._uses:
            return node.label or name if node else name
        use = self._uses[node]
        kept = [key for key in use.keys[:-1] if key not in _HOLDERS] + list(use.keys[-1:])
        kept = [key for key in kept if key not in _SILENT] or kept
        kept = list(use.keys[-2:]) if kept == ["kind"] else kept
        words = " ".join(map(plain, kept)) or _TOPS.get(name, "alternative")
        return words + (f" ({', '.join(use.under)})" if use.under and not beneath else "")

    def unit(self, name: str) -> str:
        """Of a node's values; empty if they have none."""
        use = self._uses.get(self._nodes[name]) if name in self._nodes else None
        return use.key.unit if use and _numeric(use.choice, use.key) else ""

    def branch(self, name: str, branch_id: str) -> str:
        """As `2.5 mm/yr`, `inactive` or `low, M 6.8`."""
        node = self._nodes.get(name)
        if node is None or (index := node.find(branch_id)) is None:
            return branch_id
        if label := node.branches[index].label:
            return label
        use = self._uses.get(node)
        value = fixed_value(use.choice.values[index]) if use and not use.choice.conditional else None
        if use is None or value is None:
            return branch_id.replace("_", " ")
        if same_id(bare(value, Key({}, [])), branch_id) or isinstance(value, bool):
            return _said(value, use)
        number = None if node in self._of_fields else number_in(value, use.key)
        return branch_id.replace("_", " ") + (
            "" if number is None else f", {_said(float(f'{number:.3g}'), use)}"
        )

    @cached_property
    def _in_full(self) -> dict[str, str]:
        found = {}
        for name, node in self._nodes.items():
            users = list(self._users.get(node, ()))
            found[name] = f"{self.subtree(users[0])}: {self.own(name)}" if len(users) == 1 else ""
            found[name] = node.label or found[name] or capital(self.own(name))
        for tell_apart in (self._with_user, self._with_branches, lambda name, words: f"{words} [{name}]"):
            repeats = Counter(found.values())
            found |= {name: tell_apart(name, words) for name, words in found.items() if repeats[words] > 1}
        return found

    def _with_user(self, name: str, words: str) -> str:
        """A label in a file that several sources include."""
        node, users = self._nodes[name], list(self._users.get(self._nodes[name], ()))
        return f"{self.subtree(users[0])}: {words}" if node.label and len(users) == 1 else words

    def _with_branches(self, name: str, words: str) -> str:
        use = self._uses.get(self._nodes[name])
        return f"{words} ({', '.join(use.under)})" if use and use.under and self._nodes[name].label else words

    def _visit(
        self, user: str, part: Expression, key: Key, keys: tuple[str, ...], under: tuple[str, ...], at: str
    ) -> None:
        match part:
            case Choice():
                node = part.node
                own = (node.name.rpartition(".")[2],) if node.named else keys
                self._users.setdefault(node, {})[user] = None
                use = _Use(part, key, own, () if node.named else under, at)
                if node in self._uses and not part.conditional and not self._uses[node].choice.conditional:
                    first, own_values = self._uses[node].choice.values, part.values
                    if list(map(fixed_value, first)) != list(map(fixed_value, own_values)):
                        self._of_fields.add(node)
                if node not in self._uses or _rank(use) > _rank(self._uses[node]):
                    self._uses[node] = use
                if node.named and not part.conditional:
                    keys, under = own, ()
                for branch, value in zip(node.branches, part.values, strict=True):
                    if not isinstance(value, Scalar):
                        label = () if part.distribution else (branch.label or branch.id.replace("_", " "),)
                        self._visit(user, value, key, keys, (*under, *label), at)
            case Groups():
                for name, group in part.groups.fields.items():
                    self._visit(user, group, key.member(name), keys[:-1], (*under, f"group {name}"), name)
            case Computed():
                for name, value in part.fields.items():
                    self._visit(user, value, Key({}, []), (*keys, name), under, name)
            case Fields():
                form = form_of(part, key)
                for name, value in part.fields.items():
                    if not isinstance(value, Scalar):
                        self._visit(user, value, form.member(name), (*keys, name), under, name)
            case Items() if len(part.items) <= LONG_LIST:
                for number, item in enumerate(part.items, 1):
                    if not isinstance(item, Scalar):
                        self._visit(user, item, key.item, (*keys, str(number)), under, at)


def _numeric(choice: Choice, key: Key) -> bool:
    return any(number_in(fixed_value(each), key) is not None for each in choice.values)


def _rank(use: _Use) -> tuple[bool, bool, bool]:
    """A named node takes its unit from a place where its own values stand."""
    ids = [branch.id for branch in use.choice.node.branches]
    own = [bare(each.value, Key({}, [])) for each in use.choice.values if isinstance(each, Scalar)]
    return not use.choice.conditional, own == ids, bool(use.key.unit)


def _said(value: object, use: _Use) -> str:
    if isinstance(value, bool) and use.at == "active":
        return "active" if value else "inactive"
    text = bare(value, use.key)
    if number_in(value, use.key) is None:
        return (
            text.upper() if use.at in ("model", "name") and text.lower() in MODELS else text.replace("_", " ")
        )
    if use.key.unit == "Mw" and abs(number := number_in(value, use.key) or 0) < LEAST_MAGNITUDE:
        return with_unit(f"{number:+g}" if number else "0", "magnitude units")
    if use.key.unit:
        return with_unit(text, use.key.unit)
    return _SHORT.get(use.at, f"{plain(use.at)} = ") + with_unit(text, "")
