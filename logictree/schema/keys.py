"""What the schema says of each key: its meaning, unit and default. A key added there is known here."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from functools import cache, cached_property
from typing import Any

from logictree.schema.json_forms import Forms, Json
from logictree.schema.json_schema import run_form

REMARKS = frozenset(["include", "note", "illustrative", "nodes", "label", "title"])
_IN_WORDS = re.compile(
    r"(?:[Bb]y default|[Ww]ith none),? (\d+(?:\.\d+)?(?=[.,;] |[.,;]?$)|[^.;]+(?:\.\d[^.;]*)*)"
)


class _WithUnits(Forms):
    def _object(self, described: Json, inner: Json, given: dict[str, Json]) -> Json:
        schema = super()._object(described, inner, given)
        for key, field in described.get("properties", {}).items():
            units = dict.fromkeys(_units(field))
            schema["properties"][key] |= {"about": field.get("description", ""), "units": list(units)}
            if isinstance(field.get("default"), list) and field["default"]:
                schema["properties"][key]["default"] = field["default"]
        return schema

    def _convert(self, described: Json, inner: Json) -> Json:
        schema = super()._convert(described, inner)
        units = list(dict.fromkeys(_units(described)))
        return schema | {"units": units} if "items" in schema and any(units) else schema

    def without_nodes(self) -> Forms:
        plain = _WithUnits()
        plain.__dict__ |= vars(super().without_nodes())
        return plain


def _units(field: Json) -> Iterator[str]:
    if "unit" in field:
        yield field["unit"]
        return
    inside = (field.get("items"), field.get("additionalProperties"))
    for part in (*field.get("anyOf", ()), *field.get("prefixItems", ()), *inside):
        if isinstance(part, dict):
            yield from _units(part)


class Key:
    """A place in a file. One that the schema does not know has no unit, description or members."""

    def __init__(self, definitions: Json, schemas: list[Json], units: tuple[str, ...] = ()) -> None:
        self._definitions, self._schemas, self._inherited = definitions, schemas, units
        self._members: dict[tuple[Any, ...], Key] = {}
        self._mappings: dict[tuple[Any, ...], Key] = {}

    @cached_property
    def about(self) -> str:
        return next((each["about"] for each in self._schemas if each.get("about")), "")

    @cached_property
    def units(self) -> tuple[str, ...]:
        """Several for a point. A number that abbreviates a mapping has the unit of its required key."""
        lists = [*self._arrays, *(self.item._arrays if self._arrays else ())]
        own = next((each["units"] for each in (*self._schemas, *lists) if each.get("units")), None)
        if own is not None:
            return tuple(own)
        for key in (self, self.item) if self._arrays else (self,):
            for form in key._objects:
                for name in form.get("else", {}).get("required") or list(form.get("properties", ()))[:1]:
                    if units := form["properties"].get(name, {}).get("units"):
                        return tuple(units)
        return self._inherited

    @property
    def unit(self) -> str:
        return ", ".join(filter(None, self.units))

    @cached_property
    def default(self) -> Any:
        """A value, or words from the description; None if leaving the key out takes nothing."""
        for each in self._schemas:
            if each.get("default", "") != "":
                return each["default"]
        found = _IN_WORDS.search(self.about)
        return found and (float(found[1]) if re.fullmatch(r"[\d.]+", found[1]) else found[1])

    @cached_property
    def words(self) -> list[str]:
        """Those that may stand here."""
        return [word for form in self._forms for word in form.get("enum", ())]

    @cached_property
    def item(self) -> Key:
        items = [form["items"] for form in self._arrays if isinstance(form["items"], dict)]
        own = next((each["units"] for each in self._schemas if each.get("units")), self._inherited)
        return Key(self._definitions, items, tuple(own))

    @cached_property
    def selector(self) -> str:
        """The key that decides which others a mapping here has, such as `kind`; or empty."""
        return next((form["selector"] for form in self._objects if "selector" in form), "")

    def mapping(self, given: Collection[str], selected: Collection[str] = ()) -> Key:
        """The forms that fit a mapping with these keys, and these values of the selector."""
        identity = (tuple(given), tuple(selected))
        if identity not in self._mappings:
            forms = [
                form
                for form in self._objects
                if "selector" not in form or any(re.search(form["when"], name) for name in selected)
            ]
            fits = [_fit(form, given) for form in forms]
            best = [f for f, fit in zip(forms, fits, strict=True) if "selector" in f or fit == max(fits)]
            self._mappings[identity] = Key(self._definitions, best, self.units)
        return self._mappings[identity]

    def member(self, name: str) -> Key:
        if (name,) not in self._members:
            fixed = [form["properties"][name] for form in self._objects if name in form.get("properties", ())]
            free = [
                each for form in self._objects if isinstance(each := form.get("additionalProperties"), dict)
            ]
            self._members[name,] = Key(self._definitions, fixed or free, () if fixed else self._inherited)
        return self._members[name,]

    @cached_property
    def members(self) -> Mapping[str, Key]:
        """Its fixed keys, in the schema's order."""
        names = (name for form in self._objects for name in form.get("properties", ()))
        return {name: self.member(name) for name in names if name not in REMARKS}

    @cached_property
    def remarks(self) -> set[str]:
        """Those of its keys that are no input. Among users' own names, `label` may be one."""
        free = any(isinstance(form.get("additionalProperties"), dict) for form in self._objects)
        return set() if free else set(REMARKS)

    @cached_property
    def _forms(self) -> list[Json]:
        return [form for schema in self._schemas for form in self._plain(schema)]

    @cached_property
    def _objects(self) -> list[Json]:
        return [form for form in self._forms if form.get("type") == "object"]

    @cached_property
    def _arrays(self) -> list[Json]:
        return [form for form in self._forms if "items" in form]

    def _plain(self, schema: Json) -> Iterator[Json]:
        """Its alternatives, without those of the tree language."""
        if "$ref" in schema:
            name = schema["$ref"].rpartition("/")[2]
            if name not in ("included", "reference", "node", "formula", "distribution"):
                yield from self._plain(self._definitions[name])
        elif rules := [rule for rule in schema.get("allOf", ()) if "then" in rule]:
            for rule in rules:
                [(selector, test)] = rule["if"]["properties"].items()
                for form in self._plain(rule["then"]):
                    yield form | {"selector": selector, "when": test["pattern"]}
        elif "anyOf" in schema and schema.get("type") != "object":
            for option in schema["anyOf"]:
                yield from self._plain(option)
        elif {"$ref": "#/definitions/node"} not in schema.get("allOf", ()):
            yield schema


def _fit(form: Json, given: Collection[str]) -> tuple[bool, int]:
    known = sum(name in form.get("properties", ()) for name in given)
    required = all(name in given for name in form.get("else", {}).get("required", ()))
    return required and (known == len(given) or form.get("additionalProperties") is not False), known


@cache
def run_keys() -> Key:
    """The top of a run file."""
    forms = _WithUnits()
    return Key(forms.definitions, [run_form(forms)])
