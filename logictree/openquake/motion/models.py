"""Our model for each of OpenQuake's: a built-in twin, a table, or OpenQuake's own."""

import importlib.util
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from logictree.formats.values import Text
from logictree.openquake.job import Job, period_of
from logictree.openquake.messages import ImportMessages
from logictree.openquake.motion.names import NamedModel
from logictree.openquake.motion.table_model import GroundMotionTable, read_table_model
from logictree.openquake.sites import Site
from logictree.openquake.writing import Names, csv_text
from logictree_models.errors import ModelError
from logictree_models.gmm import build_model, read_table
from logictree_models.gmm.openquake import OpenQuakeModel
from logictree_models.gmm.openquake_options import PREFIX
from logictree_models.gmm.scenario import RUPTURE_FIELDS

_ROTD50, _GEOMETRIC_MEAN = "Average Horizontal (RotD50)", "Average Horizontal"
_TWINS: dict[str, tuple[dict[str, Any], str]] = {  # with OpenQuake's name for the component
    "AbrahamsonEtAl2014": ({"name": "ask14"}, _ROTD50),
    "BooreEtAl2014": ({"name": "bssa14"}, _ROTD50),
    "CampbellBozorgnia2014": ({"name": "cb14"}, _ROTD50),
    "ChiouYoungs2014": ({"name": "cy14"}, _ROTD50),
    "AbrahamsonEtAl2015SInter": ({"name": "bchydro16", "event": "interface"}, _GEOMETRIC_MEAN),
    "AbrahamsonEtAl2015SSlab": ({"name": "bchydro16", "event": "intraslab"}, _GEOMETRIC_MEAN),
    "SadighEtAl1997": ({"name": "sadigh97"}, _GEOMETRIC_MEAN),
}
_BASIN_PERIOD = 0.65  # s; BSSA14 has no basin term below it
_ROCK = 750  # m/s; up to it, OpenQuake takes Sadigh's soil model


@dataclass(frozen=True)
class Equivalent:
    """`value` is that of a region's `model`. What is not known without OpenQuake takes its default."""

    value: dict[str, Any]
    reads: frozenset[str] = frozenset(RUPTURE_FIELDS)
    component: str | None = None


@dataclass
class Models:
    job: Job
    sites: list[Site]
    messages: ImportMessages
    tables: dict[str, str] = field(default_factory=dict)  # the files that the GMC file names
    site_values: set[str] = field(default_factory=set)  # that OpenQuake's models read, beyond our columns
    _read: dict[Any, tuple[str, GroundMotionTable]] = field(default_factory=dict)
    _names: Names = field(default_factory=Names)

    def equivalent(self, model: NamedModel, imts: list[str]) -> Equivalent:
        """`imts` are those at which the model has weight."""
        periods = list(map(period_of, imts))
        floor = self.job.number("minimum_distance") if "minimum_distance" in self.job else 0
        if model.name == "GMPETable" and not floor:
            return self._table(model, periods)
        return (not floor and self._twin(model, periods)) or self._foreign(model, periods, floor)

    def _twin(self, model: NamedModel, periods: list[float]) -> Equivalent | None:
        """Our model, if it gives what OpenQuake's would at this job's sites and periods."""
        californian = (model.name, model.options) == ("BooreEtAl2014", {"region": "CAL"})
        if model.name not in _TWINS or (model.options and not californian):
            return None
        value, component = _TWINS[model.name]
        name, depths = value["name"], {site.get("z1pt0") for site in self.sites} - {None}
        ours = build_model(name, {key: option for key, option in value.items() if key != "name"})
        try:
            for period in periods:
                ours.check_period(period)
        except ModelError:
            return None
        if name == "sadigh97" and any(site["vs30"] <= _ROCK for site in self.sites):
            return None
        if name == "bssa14" and depths and not californian and max(periods, default=0) >= _BASIN_PERIOD:
            value = value | self._no_basin(name, ("f6", "f7"), "BooreEtAl2014 with no region")
        if name == "cy14" and 0 in depths:
            if len(depths) > 1:
                return None
            value = value | self._no_basin(name, ("phi5",), "OpenQuake's ChiouYoungs2014 at a z1pt0 of 0")
        return Equivalent(value, ours.requires, component)

    def _no_basin(self, name: str, columns: tuple[str, ...], which: str) -> dict[str, Any]:
        file = f"{name}_no_basin.csv"
        self.messages.note(f"{which} has no basin term: {file} turns it off.")
        periods = np.atleast_1d(read_table(f"data/{name}.csv")["period"]).tolist()
        rows = [(period or "PGA", *(0 for _ in columns)) for period in periods]
        self.tables[file] = csv_text(("period", *columns), rows)
        return {"coefficients": {"table": file}}

    def _table(self, model: NamedModel, periods: list[float]) -> Equivalent:
        if list(model.options) != ["gmpe_table"]:
            raise model.element.error("GMPETable takes one option, gmpe_table", "name its HDF5 file there")
        path = self.job.files.locate(Text(str(model.options["gmpe_table"]), model.element.position))
        if path not in self._read:
            name = f"tables/{self._names.new(path.stem)}.csv"
            self._read[path] = name, read_table_model(path, self.job.files)
        name, table = self._read[path]
        spectral = [period for period in table.periods if period] or [np.inf]
        for period in periods:
            if period not in table.periods and not spectral[0] <= period <= spectral[-1]:
                wanted = f"{period:g} s" if period else "PGA"
                raise model.element.error(f"{path.name} does not cover {wanted}", "leave that period out")
        self.tables[name] = table.text
        self.messages.note(
            "Each GMPETable is now a `table` model, with more distances so that it interpolates as in "
            "OpenQuake. Below its least magnitude it is held, where OpenQuake stops."
        )
        value = {"name": "table", "file": name, "distance": table.distance}
        return Equivalent(value, frozenset({"mag", table.distance}), "")

    def _foreign(self, model: NamedModel, periods: list[float], floor: float) -> Equivalent:
        options = model.options | ({"minimum_distance": floor} if floor else {})
        if isinstance(table := options.get("gmpe_table"), str) and model.name != "GMPETable":
            options["gmpe_table"] = table.replace("\\", "/").rpartition("/")[2]  # it looks among its own
        if not _is_plain(options):
            raise model.element.error(f"an option of {model.name} is no number or text", "give one")
        value = {"name": PREFIX + model.name, **options}
        self.messages.note(f"Models named {PREFIX}... need OpenQuake installed beside logictree.")
        if importlib.util.find_spec("openquake") is None:
            return Equivalent(value)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # validating the study repeats them
                built = build_model(PREFIX + model.name, options)
            for period in periods:
                built.check_period(period)
        except ValueError as error:
            cause = (
                error.errors()[0].get("ctx", {}).get("error", error) if hasattr(error, "errors") else error
            )
            reason = (cause.message, cause.fix) if isinstance(cause, ModelError) else (str(cause), "mend it")
            raise model.element.error(*reason) from None
        assert isinstance(built, OpenQuakeModel)
        if lacking := [name for name in built.site_values if any(name not in site for site in self.sites)]:
            message = f"{model.name} needs {', '.join(lacking)}, which the sites do not have"
            raise model.element.error(message, "add that to a site model")
        self.site_values.update(built.site_values)
        if floor and built.requires & {"rx", "ry0"}:
            self.messages.note(
                "OpenQuake raises Rx and Ry0 to minimum_distance too, which puts every site on the hanging "
                "wall. logictree leaves those two alone, so its hazard differs near dipping ruptures",
                model.name,
            )
        return Equivalent(value, built.requires, built.component)


def _is_plain(value: Any) -> bool:
    if isinstance(value, dict | list):
        return all(map(_is_plain, value.values() if isinstance(value, dict) else value))
    return isinstance(value, str) or (isinstance(value, int | float) and abs(value) < np.inf)
