"""The results of a run, in memory or in their folder."""

import json
import os
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from logictree.formats.files import InputFiles
from logictree.results.folder import read_info, refusal
from logictree.results.gathering import in_parts
from logictree.results.layout import FORMAT_VERSION, Variables, read_netcdf, write_netcdf
from logictree.results.tables import TABLES, Arrays, Rows, table_names, write_csv
from logictree.study.study import Study, load

if TYPE_CHECKING:
    import pandas
    import xarray

COORDINATES = (
    "lon", "lat", "vs30", "period", "level", "branch_node", "branch_id", "target_level", "target_rate",
    "m_low", "m_high", "r_low", "r_high", "eps_low", "eps_high",
    "band_m_low", "band_m_high", "band_r_low", "band_r_high", "condition_rate",
)  # fmt: skip


class Results:
    """`dataset`, `table`, `info`, `warnings` and `folder` are public."""

    def __init__(
        self,
        variables: Variables,
        info: dict[str, Any],
        folder: Path | None = None,
        study: Study | None = None,
    ) -> None:
        self._variables, self._study = variables, study
        self.info = info
        """The content of run.json."""
        self.folder = folder
        """Where the results are stored; None if they are in memory only."""
        self.arrays: Arrays = {name: variable.values for name, variable in variables.items()}

    @property
    def warnings(self) -> list[str]:
        """Those of the inputs, and then those that only the run could find."""
        return list(self.info["warnings"])

    @cached_property
    def dataset(self) -> "xarray.Dataset":
        """Every array, as results.nc holds them."""
        import xarray

        variables = {
            name: (dimensions.split(), values, {"units": units} if units else {})
            for name, (dimensions, values, units) in self._variables.items()
        }
        dataset = xarray.Dataset(variables, attrs=self._attributes())
        return dataset.set_coords([name for name in COORDINATES if name in dataset])

    def table(self, name: str) -> "pandas.DataFrame":
        """One of the CSV tables, by its name without `.csv`."""
        import pandas

        if name not in table_names(self.arrays):
            raise KeyError(
                f"these results have no table {name!r}; they have {', '.join(table_names(self.arrays))}"
            )
        header, *rows = self.rows(name)
        return pandas.DataFrame(rows, columns=list(header))

    def rows(self, name: str) -> Rows:
        return TABLES[name](self.arrays, self.info["exposure_time"])

    def study(self) -> Study:
        """The study that gave these results, from the folder's copy of its files."""
        if self._study is None:
            assert self.folder is not None
            study = load(self.folder / "inputs" / self.info["run_file"], pin=self.info["extra_pins"])
            hashes = study.files.hashes()
            if set(hashes.values()) != set(self.info["inputs"].values()):
                changed = [
                    name for name, digest in hashes.items() if digest not in self.info["inputs"].values()
                ]
                message = f"the copy of the inputs was edited after the run ({', '.join(changed)})"
                raise refusal(self.folder, message, "undo the edit, or run again")
            self._study = study
        return self._study

    def write(self, staging: Path, files: InputFiles) -> None:
        """Fills the folder that `replacing` gave, but for the tables."""
        names = table_names(self.arrays)
        written = [
            *(f"{name}.csv" for name in names),
            "results.nc",
            *(f"inputs/{name}" for name in files.hashes()),
        ]
        self.info = self.info | {"files": written}
        write_netcdf(
            staging / "results.nc",
            self._variables,
            self._attributes() | {"coordinates": " ".join(n for n in COORDINATES if n in self.arrays)},
        )
        files.copy_to(staging / "inputs")
        (staging / "run.json").write_bytes(json.dumps(self.info, indent=1).encode() + b"\n")

    def write_tables(self, staging: Path) -> None:
        labels = (
            text for name in ("site", "source", "branch_node", "branch_id") for text in self.arrays[name]
        )
        marked = not all(text.isascii() for text in labels)
        for name in table_names(self.arrays):
            write_csv(staging / f"{name}.csv", self._rows_in_parts(name), marked)

    def _rows_in_parts(self, name: str) -> Rows:
        """The same rows, made a few sites at a time if the table goes by site."""
        by_site = {
            key: each.values for key, each in self._variables.items() if each.dimensions.split()[0] == "site"
        }
        for number, sites in enumerate(in_parts(by_site.values())):
            part = self.arrays | {key: values[sites] for key, values in by_site.items()}
            header = next(rows := TABLES[name](part, self.info["exposure_time"]))
            if header[0] != "site":
                yield from self.rows(name)
                return
            yield from chain([header], rows) if number == 0 else rows

    def _attributes(self) -> dict[str, Any]:
        return {
            "title": self.info["title"],
            "format_version": FORMAT_VERSION,
            "exposure_time": self.info["exposure_time"],
        }

    def __repr__(self) -> str:
        sites, imts = len(self.arrays["site"]), len(self.arrays["imt"])
        return f"<Results {self.info['title']!r}: {sites} sites, {imts} IMTs>"


def open_results(folder: str | os.PathLike[str]) -> Results:
    """Reads a result folder. Raises InputError if it is not one, or is damaged."""
    path = Path(folder).resolve()
    info = read_info(path)
    try:
        variables = read_netcdf(path / "results.nc")
    except (OSError, ValueError, KeyError) as error:
        if read_info(path) != info:
            return open_results(path)
        raise refusal(
            path, f"results.nc cannot be read ({error})", "run again, from the files in its `inputs`"
        ) from None
    if read_info(path) != info:  # a run has replaced the folder between the two files
        return open_results(path)
    return Results(variables, info, path)
