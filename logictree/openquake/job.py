"""A job.ini file: its settings with their lines, and the run file's settings that follow from them."""

import ast
import configparser
import math
import re
import warnings
from pathlib import Path
from typing import Any

from logictree import limits
from logictree.formats.encoding import read_text
from logictree.formats.files import InputFiles
from logictree.formats.values import Text
from logictree.openquake.messages import ImportMessages, refusal
from logictree.openquake.nrml import LARGEST, number
from logictree.openquake.writing import Commented
from logictree.problems import InputError, Position, Problem

_CARRIED = """
    description calculation_mode sites sites_csv site_model_file reference_vs30_value reference_vs30_type
    reference_depth_to_1pt0km_per_sec reference_depth_to_2pt5km_per_sec reference_backarc
    source_model_logic_tree_file source_model_file gsim_logic_tree_file gsim width_of_mfd_bin
    rupture_mesh_spacing complex_fault_mesh_spacing area_source_discretization maximum_distance
    minimum_magnitude truncation_level investigation_time intensity_measure_types_and_levels quantiles
    quantile_hazard_curves poes return_periods use_rates source_id discard_trts horiz_comp_to_geom_mean
    number_of_logic_tree_samples hazard_maps uniform_hazard_spectra mean mean_hazard_curves
"""
# These change how OpenQuake works or what else it writes, and not the hazard that the model defines.
_WORKINGS = """
    random_seed ses_seed master_seed sampling_method oversampling pointsource_distance ps_grid_spacing
    collapse_level concurrent_tasks split_sources split_time split_by_gsim tiling max_weight cache
    max_sites_disagg max_potential_paths max_data_transfer optimize_same_id_sources minimum_engine_version
    export_dir exports individual_rlzs individual_curves std max disagg_by_src postproc_func postproc_args
    mag_bin_width distance_bin_width coordinate_bin_width num_epsilon_bins num_rlzs_disagg disagg_outputs
    poes_disagg vs30_tolerance minimum_intensity
"""
_TRUE, _FALSE = ("true", "1"), ("false", "0")


class Job:
    """An empty setting is an absent one."""

    def __init__(self, path: Path, files: InputFiles) -> None:
        self.path, self.files = path, files
        text = read_text(path, files, comments=True)
        parser = configparser.ConfigParser(interpolation=None)
        try:
            parser.read_string(text)
        except (configparser.DuplicateOptionError, configparser.DuplicateSectionError) as error:
            name = getattr(error, "option", f"[{error.section}]")
            position = Position(path, error.lineno or 1)
            raise InputError(Problem(position, name, "this is given twice", "keep one")) from None
        except configparser.Error as error:
            line = getattr(error, "lineno", None) or getattr(error, "errors", [(1,)])[0][0]
            fix = "name the job.ini, which has [sections] and 'key = value' lines"
            raise InputError(Problem(Position(path, line), "", "this is not an INI file", fix)) from None
        keys = (re.split("[=:]", line)[0].strip().lower() for line in text.split("\n"))
        lines = {key: line for line, key in enumerate(keys, 1)}
        self.settings = {
            key: Text(value.strip(), Position(path, lines.get(key, 1)))
            for section in parser.values()
            for key, value in section.items()
            if value.strip()
        }

    def __contains__(self, key: str) -> bool:
        return key in self.settings

    def error(self, key: str, message: str, fix: str) -> InputError:
        position = self.settings[key].position if key in self else Position(self.path)
        return InputError(Problem(position, key, message, fix))

    def text(self, key: str) -> Text:
        if key not in self:
            raise self.error(key, f"the job has no {key}", "add it")
        return self.settings[key]

    def number(self, key: str) -> float:
        return number(self.text(key), self.text(key).position, key)

    def positive(self, key: str) -> float:
        if self.number(key) <= 0:
            raise self.error(key, f"{key} is {self.text(key)}", "give a number above 0")
        return self.number(key)

    def numbers(self, key: str) -> list[float]:
        words = re.findall(r"[^\s,\[\]]+", self.text(key))
        return [number(word, self.text(key).position, key) for word in words]

    def flag(self, key: str) -> bool:
        word = self.settings.get(key, "false").lower()
        if word not in _TRUE + _FALSE:
            raise self.error(key, f"'{word}' is neither true nor false", "write one of them")
        return word in _TRUE

    def paths(self, key: str) -> list[Path]:
        """The file that a setting names or, if there is none, the several that its words name."""
        text = self.text(key)
        names = [text] if (self.path.parent / text[:200]).is_file() else text.split()
        return [self.files.locate(Text(name, text.position)) for name in names]

    def literal(self, key: str) -> Any:
        """A setting that is written like Python data. It is parsed, never run."""
        if len(self.text(key)) > limits.MAX_VALUES:
            raise self.error(key, f"the value passes the limit of {limits.MAX_VALUES:,} characters", "cut it")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return _literal(ast.parse(f"({self.text(key)}\n)", mode="eval").body)
        except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            fix = "use only numbers, quoted names, [lists], {mappings} and logscale(low, high, count)"
            raise self.error(key, f"the value of {key} cannot be read", fix) from None

    def for_region(self, key: str, region: str) -> float | None:
        """A number that may be given for each tectonic region."""
        value = self.literal(key)
        if isinstance(value, dict):
            value = value.get(region, value.get("default"))
        if isinstance(value, list):
            raise refusal(
                self.text(key).position, key, f"a {key} that varies with magnitude", "give one value"
            )
        if not isinstance(value, float | None):
            raise self.error(key, f"the value of {key} for {region} is not a number", "give one")
        return value


def _literal(node: ast.expr | None) -> Any:
    match node:
        case ast.Constant(value=str() as text):
            return text
        case ast.Constant(value=int() | float() as value) if value < LARGEST:
            return float(value)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_literal(operand)
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return [_literal(item) for item in items]
        case ast.Dict(keys=keys, values=values):
            return {_literal(key): _literal(item) for key, item in zip(keys, values, strict=True)}
        case ast.Call(func=ast.Name(id="logscale"), args=[_, _, _] as arguments, keywords=[]):
            return dict(zip(("from", "to", "count"), map(float, map(_literal, arguments)), strict=True))
    raise ValueError


def check_settings(job: Job, messages: ImportMessages) -> None:
    """Refuses each setting that is switched on and is not known to leave the hazard alone."""
    with messages.collecting():
        if (mode := job.text("calculation_mode")) != "classical":
            raise refusal(mode.position, "", f"calculation_mode = {mode}", "import a classical job")
    known = (_CARRIED + _WORKINGS).split()
    for key, value in job.settings.items():
        if key not in known and value.lower() not in (*_FALSE, "0.0", "none", "{}", "[]"):
            what = "a table of equivalent distances (reqv)" if ".hdf5" in value and " " in key else None
            messages.add(refusal(value.position, "", what or f"the setting {key}"))
    if left := [key for key in job.settings if key in _WORKINGS.split()]:
        messages.note(
            f"Not carried over, as they set OpenQuake's workings or other outputs: {', '.join(left)}."
        )
    with messages.collecting():
        if not job.flag("use_rates"):
            messages.note(
                "The job averages probabilities and logictree averages rates, as use_rates = true does. "
                "The means differ where probabilities are above about 0.1 on some path."
            )
    with messages.collecting():
        if "number_of_logic_tree_samples" in job and job.number("number_of_logic_tree_samples"):
            messages.note("The job samples its tree. logictree's mean is exact, with no sampling noise.")


def imt_name(typed: str) -> str | None:
    """Our spelling of an intensity measure, if we have it."""
    if period := re.fullmatch(r"SA\(([0-9]+\.?[0-9]*|\.[0-9]+)\)", typed.strip()):
        return f"SA({float(period[1])})"
    return "PGA" if typed.strip() == "PGA" else None


def period_of(imt: str) -> float:
    return 0.0 if imt == "PGA" else float(imt[3:-1])


def read_levels(job: Job, messages: ImportMessages) -> dict[str, Any]:
    key = "intensity_measure_types_and_levels"
    given = job.literal(key)
    if not isinstance(given, dict) or not given:
        raise job.error(key, "this is not a mapping of levels", 'write {"PGA": [0.1, 0.2]}')
    levels = {}
    for typed, values in given.items():
        listed = isinstance(values, list) and all(isinstance(value, float) for value in values)
        if (name := imt_name(str(typed))) is None:
            messages.add(refusal(job.text(key).position, "", f"the intensity measure {typed}"))
        elif not values or not (listed or (isinstance(values, dict) and "count" in values)):
            messages.add(job.error(key, f"the levels of {typed} are not a list of numbers", "list them"))
        else:
            levels[name] = values
    return levels


def output_settings(job: Job, levels: dict[str, Any]) -> dict[str, Any]:
    """What is computed: the run file's keys from `imts` to `aggregation`."""
    first = next(iter(levels.values()), None)
    years = job.positive("investigation_time")
    run: dict[str, Any] = {
        "imts": list(levels),
        "levels": first if all(values == first for values in levels.values()) else levels,
        "exposure_time": Commented(years, "investigation_time, in years"),
    }
    for key in ("quantiles", "quantile_hazard_curves"):
        if key in job:
            run["fractiles"] = sorted(job.numbers(key))
    if "poes" in job:
        if not all(0 < poe < 1 for poe in job.numbers("poes")):
            raise job.error("poes", "a probability is not between 0 and 1", "correct it")
        rates = [-math.log1p(-poe) / years for poe in job.numbers("poes")]
        run["uhs"] = Commented({"rates": rates}, f"poes = {job.text('poes')}, as annual rates")
    elif "return_periods" in job:
        run["uhs"] = {"return_periods": job.numbers("return_periods")}
    run["aggregation"] = Commented(
        {"fractile_rule": "interpolated"}, "OpenQuake's rule for quantiles. Remove it for logictree's own."
    )
    return run


def integration_settings(
    job: Job, kinds: set[str], regions: dict[str, str], messages: ImportMessages
) -> Commented:
    """`kinds` are the kinds of source that float ruptures; `regions` maps OpenQuake's names to ours."""
    spacings = {"fault": "rupture_mesh_spacing", "interface": "complex_fault_mesh_spacing"}
    meshes = [key if key in job else spacings["fault"] for kind, key in spacings.items() if kind in kinds]
    steps: dict[str, Any] = {}
    with messages.collecting():
        if "width_of_mfd_bin" in job:
            steps["magnitude_step"] = job.positive("width_of_mfd_bin")
        if given := [job.positive(key) for key in meshes if key in job]:
            steps["rupture_step"] = min(given)
        if "area" in kinds and "area_source_discretization" in job:
            steps["area_step"] = job.positive("area_source_discretization")
    distances = {}
    for region, name in regions.items():
        with messages.collecting():
            distances[name] = job.for_region("maximum_distance", region)
            if distances[name] is None:
                raise job.error("maximum_distance", f"there is no distance for {region}", "add one")
    steps["max_distance"] = next(iter(distances.values())) if len(set(distances.values())) == 1 else distances
    return Commented(
        steps, "The job's own steps. Try finer ones: logictree's defaults are 0.05, 1 km and 2 km."
    )
