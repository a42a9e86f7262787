"""What every GIS format is read into, and how a user picks features from it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from logictree.formats.gis.crs import Doubt
from logictree.problems import suggest
from logictree_models.errors import ModelError


@dataclass(frozen=True)
class Feature:
    """`geometry` is a GeoJSON mapping, or well-known binary."""

    attributes: dict[str, str]
    geometry: Any
    id: str = ""

    @property
    def names(self) -> list[str]:
        named = [value for key, value in self.attributes.items() if key.lower() in ("name", "id")]
        return [name for name in (*named, self.id) if name]


@dataclass(frozen=True)
class Layer:
    features: list[Feature]
    crs: str | None  # WKT, or an authority and code; None if the file declares none


def attribute_text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return "" if value != value else f"{value:.15g}"
    return "" if value is None or isinstance(value, dict | list | bytes) else str(value).strip()


def choose_layer(names: Collection[str], wanted: str | None) -> str:
    if not names:
        raise ModelError("the file holds no lines or polygons", "export them to it")
    if wanted is None:
        if len(names) > 1:
            raise ModelError(f"the file has {len(names)} layers", f"add `layer`: {suggest('', names)}")
        return next(iter(names))
    found = [name for name in names if name == wanted] or [n for n in names if _plain(n) == _plain(wanted)]
    if len(found) != 1:
        raise ModelError(f"the file has no layer '{wanted}'", suggest(wanted, names), ("layer",))
    return found[0]


def matching(features: Sequence[Feature], where: Mapping[str, Sequence[str]], doubt: Doubt) -> list[Feature]:
    """Those with one of the wanted values in every field: as spelt, else in any case or as a number."""
    kept = list(features)
    fields = list(dict.fromkeys(key for feature in features for key in feature.attributes))
    for key, values in where.items():
        found = [key] if key in fields else [field for field in fields if _plain(field) == _plain(key)]
        if len(found) != 1:
            fix = suggest(key, fields) if fields else "remove `where`: the features have no attributes"
            raise ModelError(f"the features have no field '{key}'", fix, ("where", key))
        texts, chosen = [feature.attributes.get(found[0], "") for feature in kept], set()
        for value in values:
            alike = {value} if value in texts else {text for text in texts if _plain(text) == _plain(value)}
            if not alike:
                others = " among those picked" * (len(kept) < len(features))
                fix = suggest(value, filter(None, texts))
                raise ModelError(f"no feature{others} has {key} '{value}'", fix, ("where", key))
            chosen |= alike
        wanted = set(map(_plain, values))
        for text in sorted(set(texts) - chosen):
            if _plain(text) in wanted:
                doubt(f"a feature with {key} '{text}' is left out", "spell the names alike, or list both")
        kept = [feature for feature, text in zip(kept, texts, strict=True) if text in chosen]
    return kept


def named(features: Sequence[Feature], name: str) -> list[Feature]:
    found = [f for f in features if name.strip() in f.names]
    found = found or [f for f in features if name.strip().casefold() in map(str.casefold, f.names)]
    if not found:
        known = [label for feature in features for label in feature.names]
        fix = suggest(name, known) if known else "give the features a 'name' property, or pick by `where`"
        raise ModelError(f"no feature has the name or id '{name}'", fix, ("name",))
    return found


def _plain(text: str) -> str | float:
    try:
        return float(text) if text.strip()[-1:].isdigit() else text.strip().casefold()
    except ValueError:
        return " ".join(text.casefold().split())
