"""The run file's settings."""

import math
import re
from typing import Annotated, Any, Literal, Self, TypeVar

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from logictree import limits
from logictree.periods import imt_name
from logictree.schema.fields import (
    Flag,
    Imt,
    Kilometres,
    Latitude,
    Level,
    Longitude,
    Name,
    NotNegative,
    Positive,
    Real,
    Schema,
    Whole,
    Years,
    as_text,
    lower_case,
)
from logictree.standards import STANDARDS
from logictree_calculators.max_distance import DistanceByMagnitude, MaxDistance
from logictree_models.correlation import LONGEST, SHORTEST, is_covered
from logictree_models.errors import ModelError
from logictree_models.units import PURE, Measure, split_unit

EVERY = "*"  # the key of a setting that is not given by region or by IMT
BY_MAGNITUDE = "{by_magnitude: {5: 100, 7: 300}}"


def _in_km(z1pt0: float) -> float:
    if z1pt0 > 10:
        raise ModelError(
            f"z1pt0 is in km, and {z1pt0:g} looks like metres, as OpenQuake has it", f"write {z1pt0 / 1000:g}"
        )
    return z1pt0


def _unless_unknown(depth: Any) -> Any:
    """OpenQuake's site files have -999 for a basin depth that is not known."""
    typed = split_unit(depth) if isinstance(depth, str) else None
    return None if (typed[0] if typed else depth) == -999 else depth


Vs30 = Annotated[Real, Measure("m/s", 100, 3600)]
Z1pt0 = Annotated[NotNegative, AfterValidator(_in_km), Measure("km", high=2)]
Z2pt5 = Annotated[NotNegative, Field(le=50), Measure("km", high=10)]
OrUnknown = BeforeValidator(_unless_unknown, json_schema_input_type=Annotated[float, Measure("km")] | None)


class SiteEntry(Schema):
    id: Name = Field(description="The site's name in the results.")
    lon: Longitude = Field(description="Degrees east.")
    lat: Latitude = Field(description="Degrees north.")
    vs30: Vs30 = Field(ge=10, le=10_000, description="Shear-wave velocity of the top 30 m, in m/s.")
    vs30_measured: Flag = Field(default=False, description="Whether Vs30 was measured, not inferred.")
    z1pt0: Annotated[Z1pt0 | None, OrUnknown] = Field(
        default=None, description="Depth to Vs 1.0 km/s, in km. By default each model's own value."
    )
    z2pt5: Annotated[Z2pt5 | None, OrUnknown] = Field(
        default=None, description="Depth to Vs 2.5 km/s, in km. By default each model's own value."
    )
    backarc: Flag = Field(default=False, description="Whether the site lies behind the volcanic arc.")
    openquake: dict[str, Annotated[Real, PURE] | str | Flag] = Field(
        default={}, description="Other values that OpenQuake's models read, by its names and in its units."
    )
    label: Name = Field(default="", description="What figures and the report show in place of its id.")


class LevelRange(Schema):
    start: Level = Field(alias="from", description="The lowest level, in g.")
    to: Level = Field(description="The highest level, in g.")
    count: Whole = Field(ge=2, le=limits.MAX_LEVELS, description="How many levels, evenly spaced in the log.")

    @property
    def values(self) -> tuple[float, ...]:
        return tuple(float(f"{level:.10g}") for level in np.geomspace(self.start, self.to, self.count))

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.to <= self.start * (1 + 1e-6):
            raise ModelError("`to` is not above `from`", "swap or correct them", ("to",))
        return self


Edge = Annotated[Real, PURE]  # read in the unit of its axis beforehand


class EdgeRange(Schema):
    start: Edge = Field(alias="from", description="The first edge.")
    to: Edge = Field(description="The last edge.")
    step: Edge = Field(gt=0, description="The width of a bin.")

    @property
    def values(self) -> tuple[float, ...]:
        count = math.ceil((self.to - self.start) / self.step - 1e-9)
        return (*(round(self.start + index * self.step, 9) for index in range(count)), self.to)

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if not 0 < (self.to - self.start) / self.step <= limits.MAX_BINS:
            raise ModelError(
                f"this does not give 1 to {limits.MAX_BINS} bins", "put `to` above `from`, or widen `step`"
            )
        return self


def _distinct(values: tuple[float, ...]) -> tuple[float, ...]:
    seen = set()
    for index, value in enumerate(values):
        if value in seen:
            raise ModelError("this entry repeats an earlier one", "remove it", (index,))
        seen.add(value)
    return values


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple | dict) else [value]


def _for_every(value: Any) -> Any:
    return value if isinstance(value, dict) else {EVERY: value}


def _fractile(value: float) -> float:
    if not 0 < value < 1:
        raise ModelError(
            f"the fractile {value:g} is not between 0 and 1", "write 0.84 for the 84th percentile"
        )
    return value


Distinct = AfterValidator(_distinct)
Rising = AfterValidator(lambda values: tuple(sorted(_distinct(values))))
Listed = BeforeValidator(_as_list)
T = TypeVar("T")
Several = Annotated[tuple[T, ...], Field(max_length=limits.MAX_LEVELS), Listed, Distinct]
HazardRate = Annotated[
    Positive,
    Measure("/yr", 1e-12, 1, "are a rate and a return period mixed up? 10,000 years is a rate of 1e-4"),
]
Imts = Annotated[tuple[Imt, ...], Field(min_length=1, max_length=limits.MAX_IMTS), Listed, Distinct]
Reach = Annotated[Positive, Measure("km", 10, 20_100, "is it in degrees? one is 111 km")]
_Km = Annotated[float, Measure("km")]
ForEvery = BeforeValidator(_for_every, json_schema_input_type=_Km | dict[str, _Km])
Steps = Annotated[dict[str, Annotated[Real, Field(ge=1e-4, le=1000), Measure("km", high=100)]], ForEvery]


class LevelList(Schema):
    levels: Annotated[tuple[Level, ...], Field(min_length=1, max_length=limits.MAX_LEVELS), Listed, Rising]


class TargetLevels(Schema):
    levels: Several[Level]


class EdgeList(Schema):
    edges: Annotated[tuple[Edge, ...], Field(min_length=1, max_length=limits.MAX_BINS + 1), Rising]


class Spectra(Schema):
    rates: Several[HazardRate] = Field(default=(), description="Annual rates of exceedance.")
    return_periods: Several[Years] = Field(default=(), description="Years: each is 1 / rate.")

    @property
    def all_rates(self) -> tuple[float, ...]:
        return tuple(dict.fromkeys((*self.rates, *(1 / years for years in self.return_periods))))


class Deaggregation(Spectra):
    imts: Imts | None = Field(default=None, description="By default, all of the run's.")
    levels: Any = Field(
        default=None, description="In g: a list or {from, to, count}, or either for each IMT."
    )
    magnitude_bins: Any = Field(default=None, description="Edges, as a list or {from, to, step}.")
    distance_bins: Any = Field(
        default=None, description="Edges of Rrup in km, as a list or {from, to, step}."
    )
    epsilon_bins: Any = Field(default=None, description="Edges of epsilon*, as a list or {from, to, step}.")


BANDS = {"high": (0.1, 0.2), "low": (0.4, 1.0)}  # the periods of 10 and 5 Hz, and of 2.5 and 1 Hz
CONTROLLING_RATES = (1e-4, 1e-5)


class Controlling(Spectra):
    rates: Several[HazardRate] = Field(
        default=(), description="Annual rates of exceedance. By default 1e-4 and 1e-5."
    )

    @property
    def all_rates(self) -> tuple[float, ...]:
        return super().all_rates or CONTROLLING_RATES


class ConditionalSpectra(Spectra):
    imts: Imts = Field(description="The IMTs to condition on, from among the run's.")
    levels: Several[Level] = Field(default=(), description="In g, beside the rates or in their place.")

    @model_validator(mode="after")
    def _has_targets(self) -> Self:
        if not (self.levels or self.all_rates):
            raise ModelError("there is nothing to condition on", "add `rates: [1e-4]`, or `levels` in g")
        for index, period in enumerate(self.imts):
            if not is_covered(period):
                message = f"the correlation of periods does not reach {imt_name(period)}"
                raise ModelError(message, f"use PGA, or {SHORTEST} to {LONGEST:g} s", ("imts", index))
        return self


def _by_magnitude(value: Any) -> Any:
    """Also from [[magnitude, km], ...], as OpenQuake has it."""
    if isinstance(value, list) and all(isinstance(pair, list) and len(pair) == 2 for pair in value):
        pairs = value
    elif isinstance(value, dict):
        pairs = list(value.items())
    else:
        raise ModelError("these are not distances by magnitude", f"write {BY_MAGNITUDE}")
    found: dict[str, Any] = {}
    for typed, distance in pairs:
        text = as_text(typed)
        if not (re.fullmatch(r"\d+\.?\d*", text) and float(text) <= 11):
            raise ModelError(
                f"'{text}' is not a magnitude", f"put the magnitude first: {BY_MAGNITUDE}", (text,)
            )
        if float(text) in map(float, found):
            raise ModelError(f"magnitude {text} has a distance already", "remove one", (text,))
        found[text] = distance
    return dict(sorted(found.items(), key=lambda pair: float(pair[0])))


class ByMagnitude(Schema):
    by_magnitude: Annotated[dict[str, Kilometres], Field(min_length=1), BeforeValidator(_by_magnitude)] = (
        Field(description="Km at each magnitude: linear between them, and constant beyond the ends.")
    )


class OneDistance(Schema):
    distance: Reach


def _max_distance(value: Any) -> float | ByMagnitude:
    if isinstance(value, dict | list):
        return ByMagnitude.model_validate(value if isinstance(value, dict) else {"by_magnitude": value})
    return OneDistance.model_validate({"distance": value}).distance


def _by_region(value: Any) -> Any:
    """A region may be called by_magnitude, and its value is then a number."""
    common = isinstance(value, dict) and isinstance(value.get("by_magnitude"), dict | list)
    if not common:
        return _for_every(value)
    rest = dict(value)
    return {EVERY: {"by_magnitude": rest.pop("by_magnitude")}} | rest


MaxDistances = Annotated[
    dict[str, Annotated[Annotated[Positive, Measure("km")] | ByMagnitude, BeforeValidator(_max_distance)]],
    BeforeValidator(_by_region, json_schema_input_type=_Km | ByMagnitude | dict[str, _Km | ByMagnitude]),
]
STEP_DEFAULTS = {"rupture_step": 1.0, "area_step": 2.0, "max_distance": 1000.0}


class Integration(Schema):
    magnitude_step: Annotated[Real, Measure("Mw")] = Field(
        default=0.05, ge=1e-4, le=2, description="The width of a magnitude bin."
    )
    rupture_step: Steps = Field(
        default={}, description="Km between rupture positions, or by region. By default 1."
    )
    area_step: Steps = Field(
        default={}, description="Km between the points of an area, or by region. By default 2."
    )
    max_distance: MaxDistances = Field(
        default={},
        description="The greatest Rrup in km, or {by_magnitude: ...}; or either by region. By default 1000.",
    )
    max_epicentral_distance: Annotated[Positive, Measure("km")] | None = Field(
        default=None, description="In areas and grids, a further cut: the greatest Repi in km."
    )
    level_step: Annotated[Real, Field(ge=0.002, le=0.5), Measure("ln")] | None = Field(
        default=None,
        description="Of the inner levels that spectra are read from, where sigma is truncated or 0.",
    )
    exact: Flag = Field(default=False, description="Sum every rupture at every level, with no shortcuts.")

    def in_region(self, setting: str, region: str) -> float:
        """Of a distance by magnitude, the greatest."""
        value = self._given(setting, region)
        return max(value.by_magnitude.values()) if isinstance(value, ByMagnitude) else value

    def max_distance_in(self, region: str) -> MaxDistance:
        value = self._given("max_distance", region)
        if not isinstance(value, ByMagnitude):
            return value
        return DistanceByMagnitude(tuple(map(float, value.by_magnitude)), tuple(value.by_magnitude.values()))

    def record(self, regions: list[str]) -> dict[str, Any]:
        """For run.json: every setting, with each region's own value."""

        def plain(value: float | ByMagnitude) -> Any:
            return value.model_dump() if isinstance(value, ByMagnitude) else value

        unused = set() if self.max_epicentral_distance else {"max_epicentral_distance"}
        return self.model_dump(exclude=unused) | {
            setting: {region: plain(self._given(setting, region)) for region in regions}
            for setting in STEP_DEFAULTS
        }

    def _given(self, setting: str, region: str) -> float | ByMagnitude:
        given = getattr(self, setting)
        return given.get(region, given.get(EVERY, STEP_DEFAULTS[setting]))


class Aggregation(Schema):
    method: Annotated[Literal["auto", "enumerate", "sample"], BeforeValidator(lower_case)] = Field(
        default="auto", description="`auto` enumerates up to about a million paths, and samples beyond."
    )
    samples: Whole = Field(
        default=65536, ge=1, le=limits.MAX_SAMPLES, description="Rounded up to a power of 2."
    )
    seed: Whole = Field(default=0, ge=0, description="The same seed draws the same paths.")
    fractile_rule: Annotated[Literal["step", "interpolated"], BeforeValidator(lower_case)] = Field(
        default="step", description="`interpolated` is OpenQuake's rule."
    )


def _standard(name: Any) -> str:
    """Also as its title is written: RG 1.208, or ASCE 43-19 SDC 4."""

    def bare(text: str) -> str:
        return re.sub(r"[\W_]", "", text.lower())

    known, text = {bare(each): each for each in STANDARDS}, name if isinstance(name, str) else ""
    if bare(text) not in known:
        named = f"'{text[:60]}'" if text else "this"
        raise ModelError(f"{named} is not a known design standard", f"use one of {', '.join(STANDARDS)}")
    return known[bare(text)]


StandardName = Annotated[str, BeforeValidator(_standard), WithJsonSchema({"enum": list(STANDARDS)})]


class Export(Schema):
    paths: Whole = Field(
        default=1000,
        ge=1,
        le=limits.MAX_SAMPLES,
        description="A tree with more paths gives a sample of so many.",
    )
    seed: Annotated[Whole, Field(ge=0)] | None = Field(
        default=None, description="The same seed draws the same paths. By default that of `aggregation`."
    )


class Run(Schema):
    title: Name = Field(default="", description="The study's name in the report.")
    ssc: Any = Field(description="The source tree: a path, or the content itself.")
    gmc: Any = Field(description="The ground-motion tree: a path, or the content itself.")
    sites: Any = Field(description="A list of sites, or the path of a CSV or xlsx file.")
    imts: Imts = Field(description="PGA, SA(0.2), or a bare period in seconds.")
    levels: Any = Field(description="In g: a list or {from, to, count}, or either one for each IMT.")
    fractiles: Annotated[
        tuple[Annotated[Real, AfterValidator(_fractile), PURE], ...],
        Field(max_length=limits.MAX_FRACTILES),
        Listed,
        Distinct,
    ] = Field(default=(0.05, 0.16, 0.5, 0.84, 0.95), description="Between 0 and 1.")
    exposure_time: Annotated[Positive, Measure("yr", 0.5, 1e6, "it is a time, such as 50 years")] = Field(
        default=1.0, description="Years, for the poe column."
    )
    uhs: Spectra = Field(
        default_factory=Spectra,
        description="The rates of the spectra. By default 1e-3, 1e-4 and 1e-5 a year.",
    )
    deaggregation: Deaggregation | None = Field(default=None, description="Of the mean hazard.")
    controlling: Controlling | None = Field(
        default=None, description="The controlling earthquakes of 5 and 10 Hz, and of 1 and 2.5 Hz."
    )
    conditional_spectra: ConditionalSpectra | None = Field(
        default=None, description="The mean and sigma of ln motion at every IMT, given its value at one."
    )
    design: Several[StandardName] = Field(
        default=(), description="The standards whose design spectra to give."
    )
    export: Export | None = Field(
        default=None, description="Whole paths with their weights, for a risk analysis."
    )
    sensitivity: Flag = Field(
        default=True, description="Whether to find the mean given each branch. Turn it off for a map."
    )
    integration: Integration = Field(default_factory=Integration, description="Steps of the hazard integral.")
    aggregation: Aggregation = Field(default_factory=Aggregation, description="How fractiles are found.")
    pin: dict[str, Name] = Field(default={}, description="Gives one branch all of its node's weight.")

    @property
    def further_rates(self) -> tuple[float, ...]:
        """Those at which other outputs need the uniform hazard spectra."""
        requests = self.controlling, self.conditional_spectra
        return tuple(rate for request in requests if request for rate in request.all_rates)

    @model_validator(mode="after")
    def _asks_for_its_own_imts(self) -> Self:
        for key in ("deaggregation", "conditional_spectra"):
            for index, period in enumerate(getattr(getattr(self, key), "imts", None) or ()):
                if period not in self.imts:
                    message = f"{imt_name(period)} is not among the run's imts"
                    raise ModelError(message, "add it there, or remove it here", (key, "imts", index))
        return self

    @model_validator(mode="after")
    def _has_the_bands(self) -> Self:
        lacking = [period for band in BANDS.values() for period in band if period not in self.imts]
        if self.controlling and lacking:
            names = ", ".join(f"{1 / period:g} Hz" for period in lacking)
            line = ", ".join(f"{period:g}" if period else "PGA" for period in sorted([*self.imts, *lacking]))
            message = f"controlling earthquakes need 1, 2.5, 5 and 10 Hz, and the run's imts lack {names}"
            fix = f"write `imts: [{line}]`"
            if isinstance(self.levels, dict) and "count" not in self.levels:
                fix += ", and give the new ones levels"
            raise ModelError(message, fix, ("controlling",))
        return self
