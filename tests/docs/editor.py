"""Reads and checks YAML as an editor does: by YAML 1.2 and a JSON Schema, with no includes followed."""

import json
import re
from functools import cache

import yaml
from jsonschema import Draft7Validator

from tests.docs.command import ROOT


class _Loader(yaml.SafeLoader):
    pass


_Loader.yaml_implicit_resolvers = {}
for _tag, _pattern in {
    "bool": "true|false",
    "null": "null|~|",
    "merge": "<<",
    "int": "[-+]?(0|[1-9][0-9]*)",
    "float": r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"^({_pattern})$"), None)


def as_an_editor_reads(text):
    return json.loads(json.dumps(yaml.load(text, _Loader)))  # JSON's keys are text


@cache
def checker(name, part=""):
    schema = json.loads((ROOT / "docs" / "schemas" / f"{name}.json").read_text("utf-8"))
    return Draft7Validator(schema | {"allOf": [{"$ref": f"#/definitions/{part}"}]} if part else schema)
