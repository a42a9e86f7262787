"""Turns pydantic models into JSON Schema in which any value may also be written in the tree language."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema

from logictree.schema.fields import as_text
from logictree.schema.run_schema import Listed
from logictree.tree.distributions import PARAMETERS
from logictree.tree.language import RESERVED

Json = dict[str, Any]

TEXT: Json = {"type": "string"}
SCALAR: Json = {"type": ["string", "number", "boolean"]}
WITH_UNIT: Json = TEXT | {"pattern": r"^[-+]?[0-9.]+([eE][-+]?[0-9]+)? *([^ 0-9.,+-]|1/)"}
INCLUDE: Json = TEXT | {"description": "A YAML file to paste here. Keys beside `include` replace its keys."}
# It may be a mapping, since a source may have this name.
REPLACES: Json = {
    "type": ["array", "object"],
    "description": "The included names that are replaced on purpose.",
}
NOTE: Json = SCALAR | {"description": "The team's reasons, shown in drawings and reports."}
LABEL: Json = SCALAR | {"description": "What figures and the report show in place of its name."}
ILLUSTRATIVE: Json = {"type": "boolean", "description": "Marks a stand-in, which reports then list."}
BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
KEPT = {"type", "const", "pattern", "minItems", "maxItems", "minProperties", *BOUNDS.values()}


def either(*options: Json) -> Json:
    return {"anyOf": [inner for o in options for inner in (o["anyOf"] if list(o) == ["anyOf"] else [o])]}


def spelt(word: str) -> str:
    """A pattern for the word in any case: a schema's patterns take no flags."""
    return "".join(
        f"[{c.lower()}{c.upper()}]" if c.isalpha() else re.sub(r"([.^$*+?()[\]{}|\\])", r"\\\1", c)
        for c in word
    )


def names(words: Iterable[str]) -> Json:
    """The list is what an editor offers; the pattern lets other cases pass."""
    listed = list(words)
    return either({"enum": listed}, {"type": "string", "pattern": f"^({'|'.join(map(spelt, listed))})$"})


def _ref(name: str) -> Json:
    return {"$ref": f"#/definitions/{name}"}


class _AsTyped(GenerateJsonSchema):
    """Describes what our validators accept, not what they return."""

    def function_before_schema(self, schema: Any) -> Json:
        described, function = super().function_before_schema(schema), schema["function"]["function"]
        if function is Listed.func:
            return either(described, described["items"])
        return dict(SCALAR) if function is as_text else described


@cache
def _described(model: type[BaseModel]) -> Json:
    return model.model_json_schema(schema_generator=_AsTyped)


class Forms:
    """Collects the definitions of one schema file."""

    def __init__(self) -> None:
        self.definitions: dict[str, Json] = _language()
        self._values: dict[str, Json] = {}
        self._nodes = True
        anything = _ref("anything")
        self.value({"type": "number"}, "number")
        mapping = self.mapping(anything, {"table": anything})
        self.value(
            either(SCALAR, {"type": "null"}, {"type": "array", "items": anything}, mapping), "anything"
        )

    def without_nodes(self) -> Forms:
        """The same definitions, for the settings of a run file: there only `include` may stand."""
        plain = Forms()
        plain.definitions, plain._values, plain._nodes = self.definitions, {}, False
        return plain

    def define(self, schema: Json, name: str) -> Json:
        self.definitions[name] = schema
        return _ref(name)

    def value(self, schema: Json, name: str = "") -> Json:
        """The schema, or a node, `$name`, `depends_on` or `include` that gives such a value."""
        if "$ref" in schema:
            return {"$ref": schema["$ref"]}
        key = json.dumps(schema)
        if name or key not in self._values:
            name = name or f"value_{len(self.definitions)}"
            self._values[key] = own = _ref(name)
            inside = {
                "values": {"items": own},
                "branches": {"items": {"properties": {"value": own}}},
                "cases": {"additionalProperties": own, "properties": {"include": INCLUDE}},
                "default": own,
            }
            node = {"type": "object", "allOf": [_ref("node")], "properties": inside}
            others: tuple[Json, ...] = (_ref("reference"), node) if self._nodes else (_ref("included"),)
            if self._nodes and _takes_a_number(schema):
                others = (*others, _ref("formula"), _ref("distribution"))
            self.define(either(schema, *others), name)
        return dict(self._values[key])

    def remarks(self, *keys: str) -> Json:
        about = "Named nodes: one choice wherever `$name` stands, so fully correlated."
        nodes = {"type": "object", "description": about, "additionalProperties": _ref("anything")}
        known = {"include": INCLUDE, "note": NOTE, "illustrative": ILLUSTRATIVE, "nodes": nodes}
        known["replaces"] = REPLACES
        if not self._nodes:
            return {"include": INCLUDE}
        return {key: known[key] for key in keys or known}

    def record(self, properties: Json, required: Sequence[str]) -> Json:
        """A mapping with fixed keys. An included file may supply the required ones."""
        return _record(properties | self.remarks(), required)

    def mapping(self, member: Json, fixed: Json | None = None) -> Json:
        """A mapping with the user's own names as keys."""
        properties = self.remarks() | (fixed or {})
        return {
            "type": "object",
            "properties": properties,
            "propertyNames": {"not": {"enum": sorted(RESERVED - set(properties))}},
            "additionalProperties": self.value(member),
        }

    def model(self, model: type[BaseModel], /, **given: Json) -> Json:
        """The model as a mapping. `given` has the schemas of the fields that are validated apart."""
        described = _described(model)
        return self._object(described, described.get("$defs", {}), given)

    def field(self, model: type[BaseModel], key: str = "") -> Json:
        """One field of a model: by default, its only one."""
        described = _described(model)
        return self._convert(
            described["properties"][key or next(iter(model.model_fields))], described.get("$defs", {})
        )

    def _object(self, described: Json, inner: Json, given: dict[str, Json]) -> Json:
        properties = {}
        for key, field in described.get("properties", {}).items():
            properties[key] = self.value(given[key] if key in given else self._convert(field, inner))
            if "description" in field:
                properties[key]["description"] = field["description"] + _measure_in_words(field)
            if isinstance(field.get("default"), float | int | str):
                properties[key]["default"] = field["default"]
        return self.record(properties, described.get("required", []))

    def _convert(self, described: Json, inner: Json) -> Json:
        if described.get("unit"):
            return either(self._convert(described | {"unit": ""}, inner), WITH_UNIT)
        if "$ref" in described:
            return self._convert(inner[described["$ref"].rpartition("/")[2]], inner)
        if "properties" in described:
            return self._object(described, inner, {})
        schema = {
            BOUNDS.get(key, key): item for key, item in described.items() if key in KEPT or key in BOUNDS
        }
        if "anyOf" in described:
            return schema | either(*(self._convert(option, inner) for option in described["anyOf"]))
        if "enum" in described:
            words = described["enum"]
            return names(words) if all(isinstance(word, str) for word in words) else {"enum": words}
        if described.get("type") == "boolean":
            return either(schema, names(["yes", "no"]))
        if "prefixItems" in described:
            schema["items"] = [self.value(self._convert(item, inner)) for item in described["prefixItems"]]
        elif "items" in described:
            schema["items"] = self.value(self._convert(described["items"], inner))
        elif isinstance(member := described.get("additionalProperties"), dict):
            schema |= self.mapping(self._convert(member, inner))
        return schema


def _takes_a_number(schema: Json) -> bool:
    return schema.get("type") in ("number", "integer") or any(map(_takes_a_number, schema.get("anyOf", ())))


def _measure_in_words(field: Json) -> str:
    for part in (field, *field.get("anyOf", ()), field.get("items", {})):
        unit, span = part.get("unit"), part.get("plausible")
        if unit or span:
            return (f" Unit: {unit}." if unit else "") + (f" Plausible: {span}." if span else "")
    return ""


def _record(properties: Json, required: Sequence[str]) -> Json:
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return (
        schema | {"if": {"required": ["include"]}, "else": {"required": list(required)}}
        if required
        else schema
    )


def _language() -> dict[str, Json]:
    share = either(
        {"type": "number", "minimum": 0, "maximum": 1},
        {"type": "string", "pattern": r"^ *[0-9.]+ */ *[0-9.]+ *$"},
    )
    periods = {"type": "object", "properties": {"include": INCLUDE}, "additionalProperties": share}
    by_period = _record({"by_period": periods | {"description": "In a GMC tree only."}}, ["by_period"])
    weight = _ref("weight") | {"description": "From 0 to 1, or a fraction such as 1/3. A node's sum to 1."}
    branch = {
        "id": SCALAR | {"description": "The branch's name."},
        "weight": weight,
        "value": {"description": "What stands here on this branch. It may hold more nodes."},
        "note": NOTE,
        "label": LABEL,
        "include": INCLUDE,
    }

    def listed(item: Json, description: str) -> Json:
        return either({"type": "array", "minItems": 1, "items": item}, _ref("included")) | {
            "description": description
        }

    def form(properties: Json, *required: str) -> Json:
        remarks = {"note": NOTE, "illustrative": ILLUSTRATIVE, "include": INCLUDE}
        return _record(properties | remarks, required) | {"patternProperties": {"^_": {}}}

    values = {
        "values": listed({"not": {"type": ["object", "array"]}}, "A node: the alternative numbers or names."),
        "weights": listed(weight, "One for each value. They sum to 1."),
        "label": LABEL,
    }
    branches = listed(_record(branch, ["id", "weight", "value"]), "A node with named branches.")
    table = {
        "table": TEXT
        | {"description": "A CSV or xlsx file with the columns id, weight, and value or fields."},
        "sheet": SCALAR | {"description": "The sheet of an xlsx file."},
        "where": {"type": "object", "additionalProperties": SCALAR, "description": "Picks rows by column."},
    }
    branches["anyOf"].append(form(table, "table"))
    named = {"type": "object", "additionalProperties": _ref("number"), "properties": {"include": INCLUDE}}
    formula = {
        "formula": either(TEXT, _ref("node")) | {"description": "Arithmetic on the names in `with`."},
        "with": either(named, _ref("node"), _ref("reference")) | {"description": "Numbers, nodes or $name."},
    }

    def distribution(name: str, *parameters: str) -> Json:
        keys = {
            "distribution": names([name]) | {"description": "A node of this distribution's percentiles."},
            **dict.fromkeys(parameters, _ref("anything")),
            "points": {"enum": [3, 5, 7], "default": 3, "description": "The number of branches."},
            "label": LABEL,
        }
        return form(keys, "distribution", *parameters)

    conditional = {
        "depends_on": SCALAR | {"description": "The named node that decides this value."},
        "cases": {"type": "object", "description": "A value or a node for each of its branches."},
        "default": {"description": "For the branches that have no case."},
    }
    return {
        "reference": {
            "type": "string",
            "pattern": r"^\$.",
            "description": "A named node: $name or $name.field.",
        },
        "included": form({}) | {"required": ["include"]},
        "weight": either(share, by_period, _ref("formula"), _ref("included")),
        "formula": form(formula, "formula"),
        "distribution": either(*(distribution(name, *keys) for name, keys in PARAMETERS.items())),
        "node": either(
            form(values, "values", "weights"),
            form({"branches": branches, "label": LABEL}, "branches"),
            form(conditional, "depends_on", "cases"),
        ),
    }
