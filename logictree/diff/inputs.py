"""What differs between the inputs of two runs: trees, tables, sites, settings, pins and versions."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from logictree.diff.change import Change
from logictree.diff.trees import tree_changes
from logictree.formats.values import spelling
from logictree.periods import imt_name
from logictree.results.results import Results
from logictree.schema.run_schema import STEP_DEFAULTS

TREES_AND_LISTS = {"ssc", "gmc", "sites", "imts", "levels", "pin", "integration"}


def input_changes(old: Results, new: Results) -> list[Change]:
    regions = {subtree.name for subtree in old.study().tree.regions} & {
        u.name for u in new.study().tree.regions
    }
    return [
        *tree_changes(old.study(), new.study()),
        *_changes("pin", old.info["pins"], new.info["pins"]),
        *_changes("site", _sites(old), _sites(new)),
        *_changes("setting", _settings(old, new, regions), _settings(new, old, regions)),
        *_changes("version", _versions(old), _versions(new)),
    ]


def _changes(kind: str, old: Mapping[str, Any], new: Mapping[str, Any], prefix: str = "") -> Iterator[Change]:
    for key in {**old, **new}:
        before, after = old.get(key), new.get(key)
        if isinstance(before, dict) and isinstance(after, dict):
            yield from _changes(kind, before, after, f"{prefix}{key}.")
        elif before != after and (before or after or 0 in (before, after)):
            yield Change(kind, prefix + key, _text(before), _text(after))


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {text}" for key, item in value.items() if (text := _text(item)))
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_text, value))}]" if value else ""
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else spelling(value)


def _sites(results: Results) -> dict[str, Any]:
    settings = results.study().settings
    assert settings
    return {
        name: asdict(site)
        | {"openquake": dict(site.openquake) or None, "label": settings.site_labels.get(name)}
        for name, site in settings.sites.items()
    }


def _settings(results: Results, other: Results, regions: set[str]) -> dict[str, Any]:
    """As they took effect, so that typing a default is no change. IMTs and regions of one run only are
    reported once, and not again for their levels and steps.
    """
    settings, info = results.study().settings, results.info
    assert settings
    given = settings.run.model_dump(exclude=TREES_AND_LISTS)
    if (asked := settings.run.deaggregation) is not None:
        given["deaggregation"] |= {
            key: settings.bins.get(key) for key in given["deaggregation"] if "bins" in key
        }
        given["deaggregation"]["levels"] = settings.deaggregation_levels.get(None) or {
            imt_name(period): own
            for period, own in settings.deaggregation_levels.items()
            if period is not None
        }
        given["deaggregation"]["imts"] = [imt_name(period) for period in asked.imts or ()]
    imts = list(map(imt_name, settings.periods))
    levels = {
        imt: each for imt, each in zip(imts, settings.levels, strict=True) if imt in other.arrays["imt"]
    }
    steps = {
        key: {region: step for region, step in info["integration"][key].items() if region in regions}
        for key in STEP_DEFAULTS
    }
    used = {"fractiles found by": info["method"]}
    return given | used | {"imts": imts, "levels": levels, "integration": info["integration"] | steps}


def _versions(results: Results) -> dict[str, str]:
    return results.info["versions"] | {"models and calculators": results.info["code_fingerprint"][:12]}
