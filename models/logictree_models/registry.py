"""Finds a model by name: one of ours, or a team's own through an entry point."""

import importlib
import pkgutil
from collections.abc import Iterator, Mapping
from functools import cached_property
from importlib.metadata import EntryPoint, entry_points
from typing import Generic, TypeVar

from logictree_models.errors import ModelError

T = TypeVar("T")

# The built-in names of format 1, which a plug-in could never take.
RESERVED = {
    "logictree.gmm": {"ask14", "bchydro16", "bssa14", "cb14", "cy14", "hanford14", "sadigh97"},
    "logictree.mfd": {
        *("characteristic", "delta", "incremental", "truncated_exponential", "truncated_normal", "waacy"),
    },
    "logictree.scaling": {
        *("blaser10", "peer", "strasser10_area", "strasser10_intraslab_area", "strasser10_length"),
        *("wc94_area", "wc94_length", "yen_ma11"),
    },
}


class Registry(Mapping[str, type[T]], Generic[T]):
    """The subclasses of `base` that have a `name`, in `package` and in the entry-point `group`.

    Names match in any case. A plug-in wins over a built-in model of its name, which may be younger than
    the plug-in, unless that name is one of `RESERVED`.
    """

    def __init__(self, base: type[T], package: str, group: str) -> None:
        self._base, self._package, self._group = base, package, group

    @cached_property
    def built_in(self) -> dict[str, type[T]]:
        package = importlib.import_module(self._package)
        names = [info.name for info in pkgutil.iter_modules(package.__path__, f"{self._package}.")]
        return {
            vars(member)["name"]: member
            for module in map(importlib.import_module, names)
            for member in vars(module).values()
            if isinstance(member, type) and issubclass(member, self._base) and "name" in vars(member)
        }

    @cached_property
    def _plug_ins(self) -> dict[str, EntryPoint]:
        return {point.name.lower(): point for point in entry_points(group=self._group)}

    def replacement(self, name: str) -> str | None:
        """The plug-in, if any, that stands in place of the built-in model of this name."""
        key = name.lower()
        if key in RESERVED.get(self._group, ()) or key not in self.built_in or key not in self._plug_ins:
            return None
        return self._plug_ins[key].value

    def __getitem__(self, name: str) -> type[T]:
        if name.lower() in self.built_in and not self.replacement(name):
            return self.built_in[name.lower()]
        point = self._plug_ins[name.lower()]
        fix = f"mend or reinstall the package that declares it in {self._group}"
        try:
            loaded = point.load()
        except Exception as error:
            raise ModelError(f"the plug-in {point.value} does not load ({error})", fix) from error
        if not (isinstance(loaded, type) and issubclass(loaded, self._base)):
            raise ModelError(f"the plug-in {point.value} is not a {self._base.__name__}", fix)
        return loaded

    def __iter__(self) -> Iterator[str]:
        return iter(sorted({*self.built_in, *self._plug_ins}))

    def __len__(self) -> int:
        return len({*self.built_in, *self._plug_ins})
