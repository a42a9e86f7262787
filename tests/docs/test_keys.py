"""Every key of the JSON Schema is used by a YAML block of the manual, or by a study that we ship.

Keys of one name and one description count as one, as `rake` does on each kind of fault.
"""

import json

from jsonschema import Draft7Validator

from logictree.formats.files import InputFiles
from logictree.formats.yaml_file import load_yaml
from tests.docs.command import ROOT
from tests.docs.editor import checker
from tests.docs.studies import EXAMPLES, as_one_mapping

SCHEMA = checker("run").schema  # it holds the SSC and GMC files' too


def key_of(record, name):
    return name, record["properties"][name].get("description", "")


def is_record(schema):
    return schema.get("additionalProperties") is False


def declared(schema):
    if isinstance(schema, dict) and is_record(schema):
        yield from (key_of(schema, name) for name in schema["properties"])
    if isinstance(schema, dict | list):
        for part in schema.values() if isinstance(schema, dict) else schema:
            yield from declared(part)


def fits(record, value):
    names = {name for name in value if not name.startswith("_")}
    required = set() if "include" in value else set(record.get("else", {}).get("required", ()))
    return required <= names <= set(record["properties"])


def used(schema, value):
    """The keys of each record that a mapping in the value fits, where it stands."""
    if not isinstance(value, dict | list):
        return
    if "$ref" in schema:
        yield from used(SCHEMA["definitions"][schema["$ref"].rpartition("/")[2]], value)
    for form in (*schema.get("anyOf", ()), *schema.get("allOf", ())):
        if "if" in form and "type" not in form:  # the keys of one `kind`
            form = form.get("then" if Draft7Validator(form["if"]).is_valid(value) else "else", {})
        yield from used(form, value)
    if isinstance(value, list):
        if isinstance(schema.get("items"), dict):
            for item in value:
                yield from used(schema["items"], item)
    elif not is_record(schema) or fits(schema, value):
        known = schema.get("properties", {})
        for name, inside in value.items():
            if name in known:
                yield key_of(schema, name)
            yield from used(known.get(name) or schema.get("additionalProperties") or {}, inside)


def shipped(path):
    """A run file, with its trees and includes in it."""
    content = json.loads(json.dumps(load_yaml(path, InputFiles(), [])))
    trees = [key for key in ("ssc", "gmc") if isinstance(content.get(key), str)]
    return content | {key: shipped(path.parent / content[key]) for key in trees}


def test_every_key_has_an_example():
    runs = [path for path in (ROOT / "runs").rglob("*.yaml") if path.parent.name != "clusters"]
    studies = [*map(shipped, runs), *map(as_one_mapping, EXAMPLES.values())]
    lacking = set(declared(SCHEMA)).difference(*(used(SCHEMA, study) for study in studies))
    assert not lacking, "give these an example in docs/:\n" + "\n".join(map(": ".join, sorted(lacking)))


def test_a_key_counts_only_in_its_own_place():
    def meanings(text):
        return {about for name, about in used(SCHEMA, as_one_mapping(text)) if name == "sigma"}

    of_an_mfd = meanings(
        "# in a source\nmfd: {kind: truncated_normal, mchar: 6, sigma: 0.2, mmin: 5, mmax: 7}"
    )
    of_a_region = meanings("# in a region\nsigma: {value: 0.6}")
    assert len(of_an_mfd) == len(of_a_region) == 1
    assert of_an_mfd != of_a_region
    assert not meanings("# in a source\nsigma: 0.2")
