"""Errors found in a resolved value, which know the keys that lead to them but not yet their line."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from logictree.formats.values import BROKEN, spelling
from logictree.problems import ON_BRANCHES, InputError, Position, Problem, nearest, suggest
from logictree.tree.formulas import Unworked
from logictree.tree.nodes import Assignment, Expression, locate
from logictree_models.errors import ModelError
from logictree_models.registry import Registry
from logictree_models.units import doubt

T = TypeVar("T")
Model = TypeVar("Model", bound=BaseModel)
Keys = tuple[str | int, ...]

EXPECTED = {
    "float_type": "a number",
    "float_parsing": "a number",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "string_type": "text",
    "tuple_type": "a list",
    "list_type": "a list",
    "dict_type": "a mapping",
    "model_type": "a mapping",
}
BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_NOT_A_NUMBER = (
    (r"^[-+]?(nan|inf|infinity)$", "give a finite number"),
    (r"%$", "write a percentage as a fraction of 1, as 0.06 for 6%"),
    (r"\.(csv|xlsx)$", "a table is written {table: FILE, column: NAME}"),
    (r"\d[ ;]+-?\d", "put commas between numbers"),
    (r"\d *[x\xd7*] *10", "write a power of ten as in 2e-3"),
    (r"^[\d.]+ */ *[\d.]+$", "write it as a decimal: only weights and shares take fractions"),
    (r"[*(]|\+(?!/?-)", "arithmetic stands only in {formula: ...}"),
    (r"^[a-z][\w.]*$", "give a number, or write $ before the name of a node"),
    (r"^[-+]?[\d.]+(e[-+]?\d+)?$", "write the number without quotes"),
    (r"\xb1|\+/?-|^[\d.]+ *(-|to|or) *\d", "for alternatives, write {values: [...], weights: [...]}"),
    (r"", "write one number, followed by its unit if it has one"),
)


@dataclass(frozen=True)
class Mistake:
    """`position` is set where the mistake lies in another file, such as a table."""

    keys: Keys
    message: str
    fix: str
    at_key: bool = False
    position: Position | None = None

    def under(self, *keys: str | int) -> "Mistake":
        return replace(self, keys=(*keys, *self.keys))

    def without(self, key: str) -> "Mistake":
        """For a value that was typed bare, and put under `key` to be validated."""
        return replace(self, keys=self.keys[1:]) if self.keys[:1] == (key,) else self


class Mistakes(Exception):
    """Empty if the only cause is an error that has been reported already."""

    def __init__(self, *mistakes: Mistake) -> None:
        super().__init__(*mistakes)
        self.mistakes = mistakes


def refuse(message: str, fix: str, *keys: str | int) -> Mistakes:
    return Mistakes(Mistake(keys, message, fix))


@contextmanager
def under(*keys: str | int) -> Iterator[None]:
    """Raises whatever is wrong inside as Mistakes below these keys."""
    try:
        yield
    except Mistakes as error:
        raise Mistakes(*(mistake.under(*keys) for mistake in error.mistakes)) from None
    except ModelError as error:
        raise Mistakes(Mistake((*keys, *error.field), error.message, error.fix)) from None
    except InputError as error:
        raise Mistakes(*(mistake.under(*keys) for mistake in _located(error))) from None


def _located(error: InputError) -> list[Mistake]:
    return [
        Mistake((), problem.message, problem.fix, position=problem.position) for problem in error.problems
    ]


def gather(steps: Iterable[Callable[[], Any]]) -> list[Any]:
    """Takes every step, so that one mistake does not hide the next."""
    mistakes: list[Mistake] = []
    results, failed = [], False
    for step in steps:
        try:
            results.append(step())
        except (Mistakes, InputError) as error:
            mistakes += error.mistakes if isinstance(error, Mistakes) else _located(error)
            failed = True
    if failed:
        raise Mistakes(*mistakes)
    return results


class Memo:
    """Remembers what each distinct part of a tree gave, its mistakes too."""

    def __init__(self) -> None:
        self._outcomes: dict[Any, Any] = {}

    def __call__(self, identity: Any, keys: Keys, step: Callable[..., T], *arguments: Any) -> T:
        if identity not in self._outcomes:
            try:
                with under():
                    self._outcomes[identity] = step(*arguments)
            except Mistakes as error:
                self._outcomes[identity] = error
        outcome = self._outcomes[identity]
        if isinstance(outcome, Mistakes):
            raise Mistakes(*(mistake.under(*keys) for mistake in outcome.mistakes))
        return outcome


def parse(model: type[Model], value: Any, also: Iterable[str] = ()) -> Model:
    """Validates with pydantic. `also` names keys that the caller took out, for suggestions."""
    try:
        return model.model_validate(value)
    except ValidationError as error:
        mistakes = translate(error, model, also)
        if "formula" not in model.model_fields:
            mistakes = list(dict.fromkeys(_or_unworked(mistake, value) for mistake in mistakes))
        raise Mistakes(*mistakes) from None


def _or_unworked(mistake: Mistake, value: Any) -> Mistake:
    """What is wrong at or inside a formula or a distribution is that it gave no number."""
    for depth, key in enumerate((*mistake.keys, None)):
        if isinstance(value, Unworked):
            return Mistake((*mistake.keys[:depth], *value.error.field), value.error.message, value.error.fix)
        if key not in (
            value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
        ):
            break
        value = value[key]
    return mistake


def parse_field(model: type[BaseModel], value: Any) -> Any:
    """Validates a bare value as the one field of a model."""
    (key,) = model.model_fields
    try:
        return getattr(parse(model, {key: value}), key)
    except Mistakes as error:
        raise Mistakes(*(mistake.without(key) for mistake in error.mistakes)) from None


def choose(known: Mapping[str, T], name: Any, what: str) -> T:
    """What a name stands for, in any case."""
    if name is BROKEN:
        raise Mistakes
    if isinstance(name, str) and name.strip().lower() in known:
        if isinstance(known, Registry) and (plug_in := known.replacement(name.strip())):
            message = f"the plug-in {plug_in} is used, and not logictree's own '{name}'"
            doubt(name, message, "to keep both, give the plug-in another name")
        return known[name.strip().lower()]
    raise refuse(f"{describe(name)} is not {what}", suggest(name if isinstance(name, str) else "", known))


def mapping(value: Any, example: str) -> dict[str, Any]:
    if value is BROKEN:
        raise Mistakes
    if not isinstance(value, dict):
        raise refuse(f"expected a mapping, not {describe(value)}", f"write it as {example}")
    return value


def require_key(value: Mapping[str, Any], key: str, fix: str) -> None:
    """For a key that says how to read the rest."""
    if key not in value:
        if typed := nearest(key, value, 0.7):
            raise Mistakes(Mistake((typed,), f"unknown key '{typed}'", f"did you mean '{key}'?", at_key=True))
        raise refuse(f"`{key}` is missing", fix)


def translate(error: ValidationError, model: type[BaseModel], also: Iterable[str] = ()) -> list[Mistake]:
    details = error.errors(include_url=False)
    mistakes = []
    meant = set()  # a misspelt key is one mistake, not an unknown key and a missing one
    for detail in details:
        if detail["type"] == "extra_forbidden":
            *above, key = detail["loc"]
            fix = suggest(str(key), [*_keys_at(model, above), *(() if above else also)])
            meant |= {(*above, name) for name in re.findall(r"did you mean '(.*)'", fix)}
            mistakes.append(Mistake(detail["loc"], f"unknown key '{key}'", fix, at_key=True))
    for detail in details:
        keys = detail["loc"]
        caused = detail["type"] == "too_short" and any(
            other["loc"][:-1][: len(keys)] == keys for other in details
        )
        if not (detail["type"] == "extra_forbidden" or keys in meant or detail["input"] is BROKEN or caused):
            mistakes.append(_mistake(detail))
    return mistakes


def _mistake(detail: Mapping[str, Any]) -> Mistake:
    kind, keys, value, context = detail["type"], detail["loc"], detail["input"], detail.get("ctx", {})
    if isinstance(cause := context.get("error"), ModelError):
        return Mistake((*keys, *cause.field), cause.message, cause.fix)
    if kind == "missing" and isinstance(keys[-1], int):
        return Mistake(keys[:-1], "the list is too short", f"give at least {keys[-1] + 1} numbers")
    if kind == "missing":
        return Mistake(keys[:-1], f"`{keys[-1]}` is missing", "add it")
    if kind in EXPECTED:
        return Mistake(
            keys, f"expected {EXPECTED[kind]}, not {describe(value)}", _type_fix(value, EXPECTED[kind])
        )
    if kind == "literal_error":
        known = re.findall(r"'([^']*)'", context["expected"])
        return Mistake(keys, f"{describe(value)} is not a choice here", suggest(spelling(value), known))
    for name, words in BOUNDS.items():
        if name in context:
            return Mistake(
                keys, f"{describe(value)} is out of range", f"give a value {words} {context[name]:,.8g}"
            )
    if kind in ("too_short", "too_long"):
        bound = (
            f"at least {context['min_length']}" if kind == "too_short" else f"at most {context['max_length']}"
        )
        return Mistake(keys, f"the list has {context['actual_length']} entries", f"give {bound}")
    return Mistake(keys, detail["msg"].removeprefix("Value error, "), "correct it")


def describe(value: Any) -> str:
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, list | tuple):
        return "a list"
    return (
        f"'{value[:60]}'"
        if isinstance(value, str)
        else "an empty value"
        if value is None
        else spelling(value)
    )


def _type_fix(value: Any, expected: str) -> str:
    if isinstance(value, dict):
        return f"give {expected}; a node needs `values` and `weights`, or `branches`"
    if isinstance(value, list) and "number" in expected:
        return "give one; for alternatives, write {values: [...], weights: [...]}"
    if isinstance(value, str) and "number" in expected:
        return next(fix for pattern, fix in _NOT_A_NUMBER if re.search(pattern, value[:200], re.IGNORECASE))
    if isinstance(value, float) and 0 < value < 1 and expected == EXPECTED["bool_type"]:
        return f"for a probability, write {{values: [true, false], weights: [{value:g}, {1 - value:g}]}}"
    return f"give {expected}"


def _keys_at(model: type[BaseModel], above: list[str | int]) -> list[str]:
    for key in above:
        for name, field in model.model_fields.items():
            if key in (name, field.alias):
                model = _model_in(field.annotation) or model
                break
    return [field.alias or name for name, field in model.model_fields.items()]


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)


class MistakeLog:
    """Locates the mistakes of one source's or region's leaves, and reports each once."""

    def __init__(self, name: str, expression: Expression) -> None:
        self._name, self._expression = name, expression
        self._found: dict[tuple[Position, str], tuple[Problem, Assignment]] = {}

    def another(self) -> "MistakeLog":
        """An empty log of the same source or region."""
        return MistakeLog(self._name, self._expression)

    def add(self, mistakes: Iterable[Mistake], assignment: Assignment) -> None:
        for mistake in mistakes:
            position, subject = locate(
                self._expression, assignment, mistake.keys, self._name, at_key=mistake.at_key
            )
            problem = Problem(mistake.position or position, subject, mistake.message, mistake.fix)
            identity = problem.position, re.sub(r"(?<![\w('])-?\d[\d.e+-]*", "", mistake.message)
            first, common = self._found.get(identity, (problem, assignment))
            self._found[identity] = first, {n: b for n, b in common.items() if assignment.get(n) == b}

    def problems(self) -> list[Problem]:
        """Each names the branches that all its leaves have in common."""
        problems = []
        for problem, common in self._found.values():
            taken = [f"{n.name}={n.branches[b].id}" for n, b in common.items() if len(n.branches) > 1]
            taken = [choice for choice in taken if not choice.endswith(".active=true")]  # goes without saying
            on = f"{ON_BRANCHES}{', '.join(taken)})" if taken else ""
            problems.append(replace(problem, message=problem.message + on))
        return problems
