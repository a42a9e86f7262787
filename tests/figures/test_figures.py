"""The figures, read back through their own ticks as a reader would."""

import re

import numpy as np
import pytest

from logictree.figures.svg import BLUE, INK
from tests.builders import FAULT, POINT, SITE, node, study
from tests.oracle.plain_sum import path_hazards
from tests.report import reports
from tests.report.reports import SVG, drawing, report, rows, sheet, texts


def points(path):
    return np.array(re.findall(r"[ML](\S+) ([-\d.]+)", path.get("d")), float)


def lines(root, colour, width):
    found = root.iter(f"{SVG}path")
    return [points(p) for p in found if (p.get("stroke"), p.get("stroke-width")) == (colour, width)]


def numbers(root, axis, attributes):
    """The places and values of the numbers that are written in one style."""
    return np.array(
        [
            (float(text.get(axis)), float(text.text.replace("\N{MINUS SIGN}", "-")))
            for text in root.iter(f"{SVG}text")
            if attributes.items() <= text.attrib.items() and re.fullmatch(r"\N{MINUS SIGN}?[\d.]+", text.text)
        ]
    ).T


def read_x(root, pixels, log=True):
    places, values = numbers(root, "x", {"text-anchor": "middle", "font-size": "11"})
    found = np.polyval(np.polyfit(places, np.log(values) if log else values, 1), pixels)
    return np.exp(found) if log else found


def read_rates(root, pixels):
    """An exponent stands on its grid line."""
    return 10 ** np.polyval(np.polyfit(*numbers(root, "y", {"font-size": "9"}), 1), pixels)


def test_the_hazard_curve_is_the_mean_of_hazard_csv(plant):
    root = drawing(plant, "hazard_far_SA-1.0")
    curve = lines(root, INK, "2.4")[0][:-1]  # the last point is where it leaves the plot
    levels, rates = np.array(
        [
            (row["level"], row["rate"])
            for row in rows(plant, "hazard")
            if (row["site"], row["imt"], row["statistic"]) == ("far", "SA(1.0)", "mean")
        ][: len(curve)],
        float,
    ).T
    assert len(curve) > 8
    np.testing.assert_allclose(read_x(root, curve[:, 0]), levels, rtol=0.005)
    np.testing.assert_allclose(read_rates(root, curve[:, 1]), rates, rtol=0.01)


def test_the_tornado_puts_each_branch_at_its_level(plant):
    root = drawing(plant, "tornado_near_PGA_1e-4")
    [row] = (r for r in sheet(plant, "tornado") if (r["site"], r["imt"], r["rate"]) == ("near", "PGA", 1e-4))
    drawn = read_x(root, [float(circle.get("cx")) for circle in root.iter(f"{SVG}circle")])
    np.testing.assert_allclose(
        sorted(drawn), sorted(v for name, v in row.items() if " = " in name), rtol=0.001
    )


def test_the_deaggregation_shows_the_shares_of_its_table(plant):
    bins = {}
    for row in rows(plant, "deaggregation"):
        if (row["site"], row["imt"]) == ("near", "PGA"):
            key = float(row["r_low"]), -float(row["m_low"])
            bins[key] = bins.get(key, 0) + 100 * float(row["share"])
    drawn = [
        (float(text.get("x")), float(text.get("y")), text.text)
        for text in drawing(plant, "deaggregation_near_PGA_1e-4").iter(f"{SVG}text")
        if text.attrib.keys() == {"x", "y", "font-size"} and text.get("font-size") == "10"
    ]
    assert len(drawn) > 5
    assert [text for *_, text in sorted(drawn)] == [f"{s:.1f}" for _, s in sorted(bins.items()) if s >= 0.05]


def test_shares_by_source_equal_the_plain_sum_at_the_level(plant):
    """With no deaggregation at this period, they are interpolated."""
    for row in sheet(plant, "source_shares"):
        if (row["site"], row["imt"]) == ("near", "SA(0.2)"):
            hazards = path_hazards(reports.plant(), SITE, 0.2, [row["mean_level"]])
            ridge, swarm = (
                sum(w * curves[name][0] for w, _, curves in hazards) for name in ("ridge", "swarm")
            )
            assert row["ridge"] == pytest.approx(ridge / (ridge + swarm), abs=0.005)
            assert row["ridge"] + row["swarm"] == pytest.approx(1)


def test_the_mfd_is_the_truncated_exponential_times_its_weight(tmp_path):
    source = POINT | {
        "active": node([True, False], [0.6, 0.4]),
        "rate": {"activity": node([0.01, 0.03])},
        "mfd": {"kind": "truncated_exponential", "b": 1.0, "mmin": 5.0, "mmax": 7.0},
    }
    root = drawing(report(tmp_path, study({"p": source})), "mfd_p")
    curve, end = np.split(lines(root, BLUE, "2.8")[0], [-1])
    assert read_x(root, end[:, 0], log=False) == pytest.approx(7.0, abs=0.001)
    magnitudes = read_x(root, curve[:, 0], log=False)
    np.testing.assert_allclose(magnitudes, np.arange(5, 6.9, 0.2), atol=0.001)
    expected = 0.6 * 0.02 * (10 ** (5 - magnitudes) - 0.01) / 0.99
    np.testing.assert_allclose(read_rates(root, curve[:, 1]), expected, rtol=0.01)


@pytest.mark.parametrize(("given", "east"), [({}, 1), ({"dip_direction": "W"}, -1)])
def test_the_arrow_on_the_map_points_down_dip(tmp_path, given, east):
    """The trace runs north, so the fault dips east unless it is told otherwise."""
    root = drawing(report(tmp_path, study({"f": FAULT | given})), "map")
    [(tail, neck)] = lines(root, BLUE, "1.4")
    np.testing.assert_allclose((neck - tail) / np.hypot(*(neck - tail)), (east, 0), atol=0.02)
    assert {"10°E", "45°N", "site", "f"} <= set(texts(root))
