"""JSON Schemas (draft-07) of run, SSC and GMC files, for editors to complete and check them by.

They come from the pydantic models that validate the files. This module says which model stands for each
field that is typed Any there.
"""

import json
import os
from collections.abc import Mapping
from pathlib import Path

from pydantic import BaseModel

from logictree.formats.staging import write_folder
from logictree.schema import geometry_schema as geometry
from logictree.schema import motion_schema as motion
from logictree.schema import occurrence_schema as occurrence
from logictree.schema import run_schema as run
from logictree.schema import source_schema as source
from logictree.schema.json_forms import TEXT, WITH_UNIT, Forms, Json, either, names, spelt
from logictree.schema.model_table_schema import ModelTable
from logictree.schema.rupture_set_schema import ListedRupture, RuptureSet
from logictree_models.gmm import MODELS
from logictree_models.gmm.openquake import PREFIX
from logictree_models.gmm.tabulated import TabulatedModel
from logictree_models.mfd import MFDS
from logictree_models.scaling import SCALING_LAWS

DRAFT = "http://json-schema.org/draft-07/schema#"
ANCHORS = {"patternProperties": {"^_": {"description": "Ignored: a place for YAML anchors."}}}


def write_schemas(folder: str | os.PathLike[str]) -> list[Path]:
    """Writes the schemas, with the installed plug-ins in them."""
    contents = {name: text.encode() for name, text in schema_files().items()}
    write_folder(Path(folder), contents, replace=True)
    return [Path(folder, name) for name in contents]


def schema_files() -> dict[str, str]:
    """Each file's text. Those of whole files stand alone, with one line for each definition."""
    files = {}
    for name, title, build in (("run", "run", run_form), ("ssc", "SSC", _ssc), ("gmc", "GMC", _gmc)):
        forms = Forms()
        head = {"$schema": DRAFT, "title": f"logictree {title} file", "allOf": [build(forms)]}
        lines = [f" {json.dumps(key)}: {json.dumps(value)}," for key, value in head.items()]
        entries = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in forms.definitions.items()]
        files[f"{name}.json"] = "\n".join(
            ["{", *lines, ' "definitions": {', ",\n".join(entries), " }", "}\n"]
        )
    for name in ("source", "sources"):
        part = {"$ref": f"ssc.json#/definitions/{name}"}
        head = {"$schema": DRAFT, "title": f"logictree {name} to include", "allOf": [part]}
        files[f"{name}.json"] = json.dumps(head, indent=1) + "\n"
    return files


def run_form(forms: Forms) -> Json:
    plain = forms.without_nodes()
    sheet = plain.model(source.TableFile, table=TEXT)
    site = plain.model(run.SiteEntry)
    for short, long in (("lon", "longitude"), ("lat", "latitude")):
        site["properties"][long] = site["properties"][short]
        site["else"]["required"].remove(short)
        site["else"].setdefault("allOf", []).append(either({"required": [short]}, {"required": [long]}))
    levels = plain.value(either(plain.field(run.LevelList), plain.model(run.LevelRange)), "levels")
    by_imt = plain.mapping(levels) | {"propertyNames": {"not": {"enum": ["from", "to", "count"]}}}
    edges = plain.value(either(plain.field(run.EdgeList), plain.model(run.EdgeRange)), "edges")
    bins = dict.fromkeys(("magnitude_bins", "distance_bins", "epsilon_bins"), edges)
    schema = plain.model(
        run.Run,
        ssc=either(TEXT, _ssc(forms)),
        gmc=either(TEXT, _gmc(forms)),
        sites=either({"type": "array", "minItems": 1, "items": site}, TEXT, sheet),
        levels=either(levels, by_imt),
        deaggregation=either(
            plain.model(run.Deaggregation, levels=either(levels, by_imt), **bins), {"type": "null"}
        ),
    )
    schema["properties"] |= forms.remarks("nodes", "note")
    return schema | ANCHORS


def _root(forms: Forms, side: str, key: str, member: Json, description: str, **more: Json) -> Json:
    members = forms.value(forms.mapping(member), key) | {"description": description}
    title = {"description": "A heading for readers of the file."}
    return forms.value(forms.record({key: members, "title": title, **more}, [key]) | ANCHORS, side)


def _ssc(forms: Forms) -> Json:
    law = forms.value(either(names(SCALING_LAWS), {"$ref": "#/definitions/formula"}), "scaling")
    feature = either(
        forms.model(geometry.GisFeatures, gis=TEXT),
        forms.model(geometry.PointTable, table=TEXT),
        forms.model(source.GeoJson, geojson=TEXT),
    )
    line = forms.value(either(forms.field(source.Line), feature), "line")
    edge = forms.value(either(forms.field(source.Edge), feature), "edge")
    edges = {"type": "array", "minItems": 2, "items": edge}
    rings = forms.value({"type": "array", "minItems": 1, "items": forms.value(forms.field(source.Line))})
    polygon = forms.value(either(line, rings, {"type": "array", "minItems": 1, "items": rings}), "polygon")
    column = forms.value(forms.model(source.Column), "column")
    by_cell = {key: either(forms.field(source.Rate, key), column) for key in source.CELL_RATE_FORMS}
    mfd = _mfd(forms, law, column)
    rate = forms.value(forms.model(source.Rate, **by_cell) | {"minProperties": 1}, "rate")
    finite = forms.model(source.Rupture, scaling=law)
    entry = forms.value(forms.model(source.RuptureSourceEntry, mfd=mfd), "rupture_source")
    segment = forms.value(either(line, forms.model(source.Segment, trace=line, edges=edges, rate=rate)))
    given = {
        "kind": forms.value(names([*source.KINDS, "cluster", "rupture_set"])),
        "mfd": mfd,
        "rate": rate,
        "trace": line,
        "polygon": polygon,
        "edges": edges,
        "depths": either(forms.field(source.Grid, "depths"), column),
        "segments": forms.mapping(segment),
        "ruptures": {"type": "array", "minItems": 1, "items": entry},
        "points": either(forms.field(source.GridPoints), TEXT, forms.model(source.CellTable, table=TEXT)),
    }
    kinds = {}
    for name, kind in source.KINDS.items():
        word = "point" if issubclass(kind, source.Distributed) else "whole"
        kinds[name] = forms.model(kind, **given, rupture=either(names([word]), finite))
    renewal = forms.value(either(forms.model(occurrence.Renewal), {"type": "null"}), "renewal")
    members = forms.mapping(either(*(_member(kinds[name], name) for name in occurrence.MEMBER_KINDS)))
    kinds["cluster"] = forms.model(occurrence.Cluster, **given, members=members, renewal=renewal)
    for name in kinds.keys() - {"grid"}:
        kinds[name]["properties"]["renewal"] = renewal | {
            "description": "A renewal model of its events' times."
        }
    listed = {"type": "array", "minItems": 1, "items": forms.value(forms.model(ListedRupture), "rupture")}
    kinds["rupture_set"] = forms.model(RuptureSet, **given | {"ruptures": listed})
    one = forms.value(either(_by_kind(forms, "kind", given["kind"], kinds), {"type": "null"}), "source")
    return _root(forms, "ssc", "sources", one, "The seismic sources, by name.")


def _member(whole: Json, kind: str) -> Json:
    """A source as a cluster holds it."""
    dropped = occurrence.OF_THE_CLUSTER
    optional = (*dropped, "kind") if kind == "fault" else dropped
    return whole | {
        "properties": {key: item for key, item in whole["properties"].items() if key not in dropped},
        "else": {"required": [key for key in whole["else"]["required"] if key not in optional]},
    }


def _mfd(forms: Forms, law: Json, column: Json) -> Json:
    kind = forms.value(names(MFDS), "mfd_kind") | {"description": "The form of the distribution."}
    scaled = forms.value(forms.model(source.Scaled, scaling=law), "scaled_magnitude")
    kinds = {}
    for name, mfd in MFDS.items():
        numbers = [key for key, field in mfd.model_fields.items() if field.annotation is float]
        given = {key: either(forms.field(mfd, key), column) for key in numbers}
        given |= {key: either(forms.field(mfd, key), scaled, column) for key in mfd.magnitude_fields()}
        if mfd.has_rates and "rates" in mfd.model_fields:
            given["rates"] = either(forms.field(mfd, "rates"), {"type": "array", "items": column})
        kinds[name] = forms.model(mfd, **given)
        kinds[name]["properties"]["kind"] = kind
    waacy = kinds["waacy"]
    tail = {key: waacy["properties"][key] for key in ("btail", "f1")}
    groups = forms.value(forms.mapping(forms.value(forms.model(source.Group, **tail))), "groups")
    about = "The group with the pair nearest to a leaf's mchar and mmax gives its btail and f1."
    waacy["properties"]["groups"] = groups | {"description": about}
    waacy["else"] = {
        "required": [key for key in waacy["else"]["required"] if key not in tail],
        **either({"required": list(tail)}, {"required": ["groups"]}),
    }
    return forms.value(_by_kind(forms, "kind", kind, kinds), "mfd")


def _gmc(forms: Forms) -> Json:
    quantity = {"$ref": "#/definitions/quantity"}
    rows = forms.model(motion.Rows, table=TEXT)
    parameters = forms.mapping(quantity, rows["properties"])
    forms.value(
        either(
            {"type": "number"},
            WITH_UNIT,
            forms.model(motion.ByPeriod),
            forms.model(motion.TableColumn, table=TEXT),
            forms.model(motion.FormulaQuantity, **{"with": parameters}),
        ),
        "quantity",
    )
    part = forms.value(forms.model(motion.MixturePart, value=quantity))
    mixture = forms.model(motion.Mixture, mixture={"type": "array", "minItems": 1, "items": part})
    cut = either({"type": "number", "exclusiveMinimum": 0}, forms.model(motion.Truncation))
    sigma = forms.model(
        motion.Sigma,
        value=either(quantity, {"type": "null"}),
        shape=either(names(["normal"]), mixture),
        truncation=either(cut, names(["none"]), {"type": "null"}),
    )
    adjustment = forms.value(forms.model(motion.Adjustment, factor=quantity, ln_shift=quantity), "adjustment")
    soil = forms.value(
        either(forms.model(motion.Amplification, table=TEXT), {"type": "null"}), "amplification"
    )
    region = forms.model(
        motion.Region,
        amplification=soil,
        model=_ground_motion_model(forms, rows),
        adjustments=forms.mapping(adjustment),
        sigma=forms.value(either(sigma, {"type": "null"}), "sigma"),
    )
    one = forms.value(either(region, {"type": "null"}), "region")
    soil = soil | {"description": "Takes each region's rock hazard to the surface."}
    return _root(
        forms, "gmc", "regions", one, "The ground-motion model of each region, by name.", amplification=soil
    )


def _ground_motion_model(forms: Forms, rows: Json) -> Json:
    foreign = f"^{spelt(PREFIX)}"
    known = either(names(MODELS), {"type": "string", "pattern": foreign})
    name = forms.value(known, "model_name") | {"description": "The ground-motion model."}
    models: Mapping[str, type[BaseModel]] = MODELS
    own = forms.model(ModelTable, file=TEXT)
    kinds = {
        key: own if model is TabulatedModel else forms.model(model, coefficients=rows)
        for key, model in models.items()
    }
    for schema in kinds.values():
        schema["properties"]["name"] = name
    options = _by_kind(forms, "name", name, kinds)
    is_foreign = {"required": ["name"], "properties": {"name": {"type": "string", "pattern": foreign}}}
    # An OpenQuake model's options are its own.
    return forms.value(either(known, options, {"type": "object", **is_foreign}), "model")


def _by_kind(forms: Forms, key: str, selector: Json, kinds: dict[str, Json]) -> Json:
    """A mapping whose keys follow from one of them. If that one is a node or included, any kind will do."""
    places = {name: forms.define(schema, f"{key}_{name}") for name, schema in kinds.items()}

    def when(pattern: str) -> Json:
        return {"required": [key], "properties": {key: {"type": "string", "pattern": pattern}}}

    rules = [{"if": when(f"^{spelt(name)}$"), "then": place} for name, place in places.items()]
    return {
        "type": "object",
        "properties": {key: selector},
        "if": {"required": ["include"]},
        "else": {"required": [key]},
        "allOf": [*rules, {"if": when("^[^$]"), "else": either(*places.values())}],
    }
