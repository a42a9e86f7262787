"""OpenQuake's list of models, and the options that may be handed to one.

A name is only ever looked up in that list, and no option makes OpenQuake read a file that it did not ship.
"""

import inspect
import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from logictree_models.errors import ModelError

PREFIX = "openquake:"

# Any other text might name a file.
_TEXT_OPTIONS = re.compile(
    r"(\w+_)?(region|branch|model|kind|type)|basin|epistemic|mag_eq|submodel|weightopt|corr_func"
    r"|requires_distances",
    re.IGNORECASE,
)
_LOADING_OPTIONS = re.compile(r"file|fle|tab|path|gmpe|gsim", re.IGNORECASE)
_WORD = re.compile(r"[\w +-]+")
# ModifiableGMPE calls whatever its module has under the name of a change, so only these are let through.
_CHANGES = re.compile(
    r"\w+_(site|basin)_term|set_(scale|fixed|between|total)_\w+|add_(delta_to|between)_\w+"
    r"|sigma_model_\w+|apply_swiss_\w+"
)
_COMBINING = ("AvgGMPE", "MultiGMPE")  # each of their options holds one model


@cache
def available() -> Mapping[str, Any]:
    try:
        from openquake.hazardlib.gsim import get_available_gsims
    except ImportError as error:
        raise ModelError(
            f"{PREFIX} models need the OpenQuake engine, which cannot be imported ({error})",
            "install openquake.engine beside logictree, on the workers too, or use a built-in model",
        ) from error
    return get_available_gsims()


def listed_name(typed: object) -> str:
    """OpenQuake's spelling of a name that was typed in any case."""
    if isinstance(typed, str) and typed in available():
        return typed
    names, key = {name.lower(): name for name in available()}, str(typed).strip().lower()
    if key not in names:
        close = get_close_matches(key, names, n=1)
        fix = f"did you mean {PREFIX}{names[close[0]]}?" if close else "see `oq info gsims` for its names"
        raise ModelError(f"OpenQuake has no model {typed!r}", fix)
    return names[key]


def arguments(name: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The keyword arguments of the model `name`. Those of the models that it wraps are checked too."""
    if name == "AvgPoeGMPE":
        raise ModelError(f"{PREFIX}{name} has no one median", "make its models the branches of a node")
    if name in _COMBINING:
        return {key: _wrapped(key, value, own=("weight",)) for key, value in options.items()}
    if name == "ModifiableGMPE":
        changes = {key: _change(key, value) for key, value in options.items() if key != "gmpe"}
        return {"gmpe": _wrapped("gmpe", options.get("gmpe")), **changes}
    known = _parameters(available()[name])
    checked: dict[str, Any] = {}
    if "gmpe_name" in known and "gmpe_name" in options:
        inner = listed_name(options["gmpe_name"])
        passed_on = {key: value for key, value in options.items() if key not in known}
        checked = {"gmpe_name": inner, **arguments(inner, passed_on)}
    for key, value in options.items():
        if key in checked:
            continue
        if key not in known:  # a class may ignore a misspelt keyword
            fix = f"its options are {', '.join(sorted(known))}" if known else "it takes none"
            raise ModelError(f"{PREFIX}{name} has no option {key!r}", fix, (key,))
        checked[key] = _shipped_table(value) if key == "gmpe_table" else _plain(key, value)
    return checked


def _parameters(build: Any) -> set[str]:
    """An alias is a function, with its options already chosen."""
    return {
        parameter.name
        for parent in getattr(build, "__mro__", ())
        for parameter in list(inspect.signature(parent.__init__).parameters.values())[1:]
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    }


def _wrapped(key: str, value: Any, own: tuple[str, ...] = ()) -> dict[str, Any]:
    """{NAME: options}, of which `own` are meant for the wrapper."""
    if not isinstance(value, dict) or [type(options) for options in value.values()] != [dict]:
        raise ModelError(f"{key} does not name one model", f"write {key}: {{NAME: {{}}}}", (key,))
    [(typed, options)] = value.items()
    name = listed_name(typed)
    kept = {option: _plain(option, options.pop(option)) for option in own if option in options}
    return {name: kept | arguments(name, options)}


def _change(key: str, value: Any) -> Any:
    if not _CHANGES.fullmatch(key) or not isinstance(value, dict):
        fix = "give a change to the median, the sigma or the site term, with a mapping of its arguments"
        raise ModelError(f"{PREFIX}ModifiableGMPE cannot take {key!r}", fix, (key,))
    return _plain(key, value)


def _plain(key: str, value: Any) -> Any:
    if _LOADING_OPTIONS.search(key):
        raise ModelError(
            f"the option {key} would make OpenQuake load a file",
            "use one of its named models, or write a plug-in",
            (key,),
        )
    if isinstance(value, dict):
        return {name: _plain(name, item) for name, item in value.items()}
    if isinstance(value, list):
        return [_plain(key, item) for item in value]
    text = _TEXT_OPTIONS.fullmatch(key)
    if isinstance(value, int | float) or (text and isinstance(value, str) and _WORD.fullmatch(value)):
        return value
    fix = "give a plain word" if text else "give a number, true or false"
    raise ModelError(f"the option {key} cannot be {value!r}", fix, (key,))


def _shipped_table(name: object) -> str:
    if name not in list(_shipped_tables()):
        raise ModelError(
            f"{name!r} would make OpenQuake load a file that is not one of its own tables",
            "name one of those, or use the built-in model `table`",
            ("gmpe_table",),
        )
    return str(_shipped_tables()[str(name)])


@cache
def _shipped_tables() -> dict[str, Path]:
    from openquake.hazardlib import gsim

    return {path.name: path for path in sorted(Path(gsim.__file__).parent.rglob("*.hdf5"))}
