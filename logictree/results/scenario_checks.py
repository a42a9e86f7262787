"""Says why controlling earthquakes or conditional spectra are blank."""

from collections.abc import Iterator

import numpy as np

from logictree.aggregate.spectra import off_curve_note
from logictree.problems import Problem
from logictree.results.tables import Arrays, on_rock
from logictree.study.scenario_requests import controlling_request
from logictree.study.study import Study
from logictree.tree.nodes import locate
from logictree_models.correlation import LONGEST, SHORTEST, is_covered


def blank_earthquakes(study: Study, a: Arrays) -> Iterator[Problem]:
    assert study.settings
    if (request := controlling_request(study.tree, study.settings)) is None:
        return
    if (blank := np.isnan(a["controlling_magnitude"])).any():
        site, rate, band = np.argwhere(blank)[0]
        imts = np.reshape(request.imts, (len(a["band"]), -1))[band]
        imt = imts[np.isnan(on_rock(a)["uhs_mean"][site, imts, request.spectra[rate]]).argmax()]
        where, fix = _off_curve(a, site, imt, request.rates[rate])
        message = f"{blank.sum():,} of the {blank.size:,} earthquakes are blank, as at {where}"
        yield Problem(*locate(study.run_file, {}, ("controlling", "rates"), ""), message, fix)


def blank_spectra(study: Study, a: Arrays) -> Iterator[Problem]:
    if "conditional_level" not in a:
        return
    place, gaps = locate(study.run_file, {}, ("conditional_spectra",), ""), np.isnan(a["conditional_level"])
    blank, off = np.asarray(gaps.all(axis=3)), np.isnan(a["conditioning_level"])
    for cells in (off, blank & ~off):
        if cells.any():
            cell = site, given, _ = tuple(np.argwhere(cells)[0])
            name, level = a["conditioning_imt"][given], a["conditioning_level"][cell]
            if np.isnan(level):
                where, fix = _off_curve(a, site, list(a["imt"]).index(name), a["conditioning_rate"][cell])
            else:
                where, fix = (
                    f"{a['site'][site]}, where no rupture gives {name} = {level:g} g",
                    "try another level",
                )
            yield Problem(
                *place, f"{cells.sum():,} of the {cells.size:,} spectra are blank, as at {where}", fix
            )
    lacking, covered = (gaps & ~blank[..., None]).any(axis=(0, 1, 2)), np.vectorize(is_covered)(a["period"])
    if names := ", ".join(a["imt"][lacking & ~covered]):
        message = f"the spectra are blank at {names}: the correlation runs from {SHORTEST} to {LONGEST:g} s"
        yield Problem(*place, message, "use them within that range")
    if names := ", ".join(a["imt"][lacking & covered]):
        message = f"spectra are blank at {names}, which a branch with weight at the conditioning period lacks"
        yield Problem(*place, message, "give that branch's model and tables every period")


def _off_curve(a: Arrays, site: int, imt: int, rate: float) -> tuple[str, str]:
    reason, _, fix = off_curve_note(on_rock(a)["mean_rate"][site, imt], rate).partition(": ")
    return f"{a['site'][site]}, {a['imt'][imt]}, {rate:.3g} a year, where {reason}", fix or "check the site"
