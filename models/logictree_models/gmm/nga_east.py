"""NGA-East: its 17 table models, and the 14 seed models that the USGS puts beside them.

Reference: Goulet et al. (2018), Central and Eastern North America ground-motion characterization, PEER
2018/08. Site term: Stewart et al. (2020) and Hashash et al. (2020), Earthquake Spectra 36(1). All as the
USGS has them for its 2018 national model.
Range: M 4 to 8.2; Rrup to 1500 km; Vs30 200 to 3000 m/s; PGA and 0.01 to 10 s.
Deviations: at 0.025 and 0.04 s, the coefficients of the site term and of sigma are interpolated.
"""

from collections.abc import Hashable, Sequence
from functools import cache
from importlib.resources import files
from math import log
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.gmm.base import Limits
from logictree_models.gmm.coefficients import Coefficients, Column, Table, read_table
from logictree_models.gmm.lookup import Places
from logictree_models.gmm.scenario import Scenario, Values
from logictree_models.gmm.split import SplitModel, Variances
from logictree_models.gmm.terms import AnyCase, ramp
from logictree_models.units import EPSILON

SEEDS = (
    *("2CCSP", "2CVSP", "B_ab95", "B_bca10d", "B_bs11", "Frankel", "Graizer16", "Graizer17"),
    *("HA15", "PEER_GP", "PZCT15_M1SS", "PZCT15_M2ES", "SP16", "YA15"),
)
PERIODS = (
    *(0.0, 0.01, 0.02, 0.025, 0.03, 0.04, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25),
    *(0.3, 0.4, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.5, 10.0),
)
MAGNITUDES = np.array([4.0, 4.5, 5.0, 5.5, 6.0, 6.5, 7.0, 7.5, 7.8, 8.0, 8.2])
LEAST_RRUP = 1e-5  # stands for the tables' 0 km, which has no log
V_ROCK = 3000.0
EPRI_WEIGHT = 0.8  # in the USGS's tree; the rest is the panel's
SITE_SIGMAS = 3.0

Level = Annotated[Literal["low", "central", "high"], AnyCase]


def _branch(typed: Any) -> str:
    known = {name.lower(): name for name in (*map(str, range(1, 18)), *SEEDS)}
    text = f"{typed:g}" if isinstance(typed, float) else str(typed).strip()
    if text.lower() not in known:
        raise ModelError(f"nga_east has no branch '{text}'", f"give 1 to 17, or a seed: {', '.join(SEEDS)}")
    return known[text.lower()]


def _site_branch(typed: Any) -> float | str:
    if isinstance(typed, str) and typed.strip().lower() == "usgs":
        return "usgs"
    if isinstance(typed, bool) or not isinstance(typed, int | float) or not abs(typed) <= SITE_SIGMAS:
        fix = f"give a number of sigmas within {SITE_SIGMAS:g} of 0, such as -1.645, or usgs"
        raise ModelError(f"{typed!r} is no branch of the site term", fix)
    return float(typed)


class NGAEast(SplitModel):
    """Goulet et al. (2018): central and eastern North America."""

    name = "nga_east"
    reference = "Goulet et al. (2018), PEER 2018/08, with the site term and seeds of the USGS"
    component = "RotD50"
    tectonic_setting = "crustal"
    limits: ClassVar[Limits] = {"mag": (4, 8.2), "rrup": (0, 1500), "vs30": (200, 3000)}
    table: ClassVar[Table] = {
        **read_table("data/nga_east/site.csv"),
        **read_table("data/nga_east/sigma.csv"),
        **read_table("data/nga_east/sp16.csv"),
    }
    positive = frozenset({"v1", "v2", "vf", "f3"})
    pga_below = np.inf

    branch: Annotated[str, BeforeValidator(_branch, json_schema_input_type=str | int)] = Field(
        description="The median: 1 to 17, or the name of a seed model."
    )
    site_branch: Annotated[float | Literal["usgs"], BeforeValidator(_site_branch), EPSILON] = Field(
        default=0.0, description="Epistemic sigmas added to the site term; or usgs, which averages over them."
    )
    sigma_model: Annotated[Literal["usgs", "epri", "panel", "single_station"], AnyCase] = Field(
        default="usgs", description="usgs is 0.8 of EPRI's sigma and 0.2 of the panel's."
    )
    phi_model: Annotated[Literal["global", "constant", "by_magnitude"], AnyCase] = Field(
        default="global", description="The single-station phi, in the sigma models panel and single_station."
    )
    tau_branch: Level = Field(default="central", description="In the sigma models panel and single_station.")
    phi_branch: Level = Field(default="central", description="In the sigma models panel and single_station.")

    @model_validator(mode="after")
    def _branches_apply(self) -> Self:
        for key in ("phi_model", "tau_branch", "phi_branch"):
            if (
                self.sigma_model in ("usgs", "epri")
                and getattr(self, key) != NGAEast.model_fields[key].default
            ):
                fix = "add sigma_model: single_station, or panel for the ergodic sigma"
                raise ModelError(f"the sigma model {self.sigma_model} has no {key}", fix, (key,))
        return self

    @property
    def requires(self) -> frozenset[str]:
        return frozenset({"mag", "rjb" if self.branch == "SP16" else "rrup"})

    def equations(self, s: Scenario, c: Coefficients) -> tuple[Floats, Variances]:
        # A tree has each median under several sigmas, and each sigma under many medians.
        inputs = self.coefficients, c.period.tobytes()
        median = self.branch, self.site_branch, inputs
        sigma = self.sigma_model, self.phi_model, self.tau_branch, self.phi_branch
        ln_y = s.shared("nga_east median", median, lambda: self._ln_median(s, c, inputs))
        return ln_y.copy(), s.shared(("nga_east sigma", sigma), inputs, lambda: self._variances(s, c))

    def _columns(self) -> dict[str, Column]:
        return super()._columns() | {"block": {period: index for index, period in enumerate(PERIODS)}}

    def _ln_median(self, s: Scenario, c: Coefficients, inputs: Hashable) -> Floats:
        ln_y = _shahjouei_pezeshk(s, c) if self.branch == "SP16" else _tabulated(self.branch, s, c)
        if s.vs30 >= V_ROCK:
            return ln_y
        ground = s.shared("nga_east ground", inputs, lambda: _ground(max(s.vs30, 150), c))
        strain = np.log1p(np.exp(ln_y[0]) / c.f3)
        ln_y += ground.linear + ground.f2 * strain
        if self.site_branch == 0:
            return ln_y
        sigma = np.sqrt(ground.linear_variance + (ground.sigma_f2 * strain) ** 2)
        if self.site_branch == "usgs":  # the mean factor of branches at -1, 0 and 1 sigma
            return ln_y + np.log(0.63 + 0.37 * np.cosh(sigma))
        return ln_y + self.site_branch * sigma

    def _variances(self, s: Scenario, c: Coefficients) -> Variances:
        m = s.run_mag
        if self.sigma_model == "usgs":
            epri, panel = _epri(m, c), self._panel(m, s.vs30, c)
            tau = EPRI_WEIGHT * epri[0] + (1 - EPRI_WEIGHT) * panel[0]
            sigma = EPRI_WEIGHT * np.hypot(*epri) + (1 - EPRI_WEIGHT) * np.hypot(*panel)
            return Variances(tau**2, sigma**2 - tau**2, by_run=True)
        tau, phi = _epri(m, c) if self.sigma_model == "epri" else self._panel(m, s.vs30, c)
        return Variances(tau**2, phi**2, by_run=True)

    def _panel(self, m: Floats, vs30: float, c: Coefficients) -> tuple[Floats, Floats]:
        """NGA-East's global tau and its single-station phi; unless single_station, with phi site to site."""
        taus = [getattr(c, f"{name}_{self.tau_branch}") for name in ("t1", "t2", "t3", "t4")]
        ends = {"global": ("ga", "gb"), "constant": ("c", "c"), "by_magnitude": ("ma", "mb")}[self.phi_model]
        phi = _linear(m, (5, 6.5), [getattr(c, f"ss_{end}_{self.phi_branch}") for end in ends])
        if self.sigma_model != "single_station":
            phi = np.hypot(phi, _linear(vs30, (1200, 1500), (c.s2s1, c.s2s2)))
        return _linear(m, (4.5, 5, 5.5, 6.5), taus), phi


class _Ground(NamedTuple):
    """The site term is linear + f2 ln(1 + rock PGA / f3). The rest is its epistemic uncertainty."""

    linear: Floats
    f2: Floats
    linear_variance: Floats
    sigma_f2: Floats


def _ground(vs30: float, c: Coefficients) -> _Ground:
    # Stewart et al.: from 3000 to 760 m/s, between the impedance and gradient profiles; then to Vs30
    impedance = 0.1 + 0.667 * ramp(log(vs30), log(400), log(600))
    f760 = impedance * c.f760i + (1 - impedance) * c.f760g
    fade = ramp(log(vs30), log(V_ROCK), log(2000))
    linear = fade * (c.c * np.log(np.clip(vs30, c.v1, c.v2) / 760) + f760)

    # Hashash et al.
    reference = np.where(c.period < 0.4, 760, V_ROCK)
    f2 = c.f4 * (np.exp(c.f5 * (np.minimum(vs30, reference) - 360)) - np.exp(c.f5 * (reference - 360)))

    # The epistemic sigma of each part
    sigma_760 = impedance * c.f760is + (1 - impedance) * c.f760gs
    soft = (c.sig_l - c.sig_vc) * (np.maximum(c.vf - vs30, 0) / (c.vf - 200)) ** 2
    stiff = (c.sig_u - c.sig_vc) * ramp(vs30, c.v2, 2000) ** 2
    sigma_v = fade * (c.sig_vc + soft + stiff)
    sigma_f2 = c.sig_c * ramp(log(vs30), log(1000), log(300))
    return _Ground(linear, f2 * (vs30 < c.vc), sigma_760**2 + sigma_v**2, sigma_f2)


def _epri(m: Floats, c: Coefficients) -> tuple[Floats, Floats]:
    """Tau and phi of EPRI (2013)."""
    tau = _linear(m, (5, 6, 7), (c.tau_m5, c.tau_m6, c.tau_m7))
    return tau, _linear(m, (5, 6, 7), (c.phi_m5, c.phi_m6, c.phi_m7))


def _linear(x: Values, knots: Sequence[float], values: Sequence[Floats]) -> Floats:
    """Piecewise linear, and flat outside."""
    total = values[0]
    for i in range(1, len(knots)):
        total = total + (values[i] - values[i - 1]) * ramp(x, knots[i - 1], knots[i])
    return total


def _shahjouei_pezeshk(s: Scenario, c: Coefficients) -> Floats:
    """The one seed that is an equation: Shahjouei and Pezeshk (2016), BSSA 106(2)."""
    m, r = s.run_mag, np.hypot(s.rjb, c.sp16_c11)
    log_y = s.spread(c.sp16_c1 + c.sp16_c2 * m + c.sp16_c3 * m**2)
    log_y += s.spread(c.sp16_c4 + c.sp16_c5 * m) * np.log10(np.minimum(r, 60))
    log_y += s.spread(c.sp16_c6 + c.sp16_c7 * m) * np.log10(np.clip(r / 60, 1, 2))
    log_y += s.spread(c.sp16_c8 + c.sp16_c9 * m) * np.log10(np.maximum(r / 120, 1))
    return log(10) * (log_y + c.sp16_c10 * r)


def _tabulated(branch: str, s: Scenario, c: Coefficients) -> Floats:
    ln_medians, ln_distances = _medians(branch)
    places = s.shared(
        "nga_east places",
        ln_distances.tobytes(),
        lambda: Places(s, MAGNITUDES, ln_distances, np.log(np.maximum(s.rrup, LEAST_RRUP))),
    )
    return places.read(ln_medians[c.block[:, 0].astype(int)])


@cache
def _medians(branch: str) -> tuple[Floats, Floats]:
    """The log of the median by (period, magnitude, distance), and that of the distances."""
    text = files(__package__).joinpath(f"data/nga_east/{branch.lower()}.csv").read_text(encoding="utf-8")
    rows = np.loadtxt([line for line in text.splitlines() if line[:1].isdigit()], delimiter=",")
    rows = rows.reshape(len(PERIODS), -1, 2 + len(MAGNITUDES))
    return np.log(rows[:, :, 2:]).swapaxes(1, 2).copy(), np.log(np.maximum(rows[0, :, 1], LEAST_RRUP))
