import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import logictree
from tests.builders import FAULT, POINT, SITE, branches, compute, node, problems, study, write
from tests.oracle.plain_sum import deaggregation, path_hazards, totals

EDGES = {"magnitude_bins": [5.5, 6, 6.5], "distance_bins": [8, 12, 20], "epsilon_bins": [-1, 0, 1, 2]}
SCALED = {"mixture": [{"scale": 1.2, "probability": 0.5}, {"scale": 0.8, "probability": 0.5}]}
OWN = {"mixture": [{"value": 0.4, "probability": 0.7}, {"value": 0.8, "probability": 0.3}]}
REGIONS = {
    "unequal model weights": {"model": node(["sadigh97", "cy14", "bssa14"], [0.7, 0.2, 0.1])},
    "scaled and mixture branches": {
        "model": "cy14",
        "adjustments": {"a": {"factor": node([0.7, 1.5], [0.9, 0.1])}},
        "sigma": {"shape": branches(normal=(0.2, "normal"), scaled=(0.5, SCALED), own=(0.3, OWN))},
    },
    "a branch wholly under the target": {
        "model": "sadigh97",
        "adjustments": {"a": {"factor": node([0.001, 1])}},
        "sigma": {"truncation": 2},
    },
    "a node that both trees share": {"model": "sadigh97", "adjustments": {"a": {"factor": "$shared"}}},
}


def run_of(region, **request):
    sources = {
        "fault": FAULT | {"dip": node([45, 70], [0.3, 0.7]), "rate": {"slip_rate": "$shared"}},
        "point": POINT | {"active": node([True, False], [0.4, 0.6])},
    }
    run = study(sources, region, nodes={"shared": node([0.5, 2], [0.8, 0.2])}, deaggregation=request | EDGES)
    run["integration"]["magnitude_step"] = 0.1  # whose bins lie whole within the deaggregation's
    return run


def compare(found, run, share_tolerance):
    rates, means = deaggregation(run, SITE, 0.0, 0.2, list(EDGES.values()))
    assert found["deagg_rate"].item() == pytest.approx(found["mean_rate"][0, 0, 2], rel=5e-4)
    assert found["deagg_rate"].item() == pytest.approx(rates.sum(), rel=5e-4)
    np.testing.assert_allclose(found["deagg_share"][0, 0, 0], rates / rates.sum(), atol=share_tolerance)
    np.testing.assert_allclose(
        [found[f"deagg_{n}"].item() for n in ("magnitude", "distance", "epsilon")], means, rtol=1e-3
    )
    shares = found["source_rate"][0, 0, :, 2] / found["mean_rate"][0, 0, 2]
    np.testing.assert_allclose(found["deagg_source_share"].ravel(), shares, rtol=1e-3)


@pytest.mark.parametrize("name", REGIONS)
def test_it_equals_the_plain_sum(tmp_path, name):
    run = run_of(REGIONS[name], levels=[0.2])
    run["integration"]["exact"] = True
    compare(
        compute(tmp_path, run), run, 1e-6
    )  # the oracle's fault is flat on the site's map, ours on the globe


def test_merged_rows_stay_near_the_plain_sum(tmp_path):
    factors = node(np.geomspace(0.6, 1.6, 25).round(3).tolist())
    run = run_of(
        {
            "model": "cy14",
            "adjustments": {"a": {"factor": factors}},
            "sigma": {"value": 0.55, "shape": SCALED},
        },
        levels=[0.2],
    )
    run["integration"]["rupture_step"] = 0.7
    compare(compute(tmp_path, run), run, 5e-4)


def test_a_rate_is_found_on_the_hazard_itself(tmp_path):
    run = run_of(REGIONS["unequal model weights"], rates=[1e-3, 1e-5]) | {"levels": [0.001, 10]}
    levels = compute(tmp_path, run)["deagg_level"].ravel()
    weights, rates = totals(path_hazards(run, SITE, 0.0, levels), 2)
    np.testing.assert_allclose(weights @ rates, [1e-3, 1e-5], rtol=2e-3)


def test_one_magnitude_on_an_edge_lands_in_one_bin(tmp_path):
    source = POINT | {"mfd": {"kind": "delta", "magnitude": 7.0}}
    bins = {"levels": [0.2], "magnitude_bins": {"from": 5, "to": 8, "step": 0.1}}
    found = compute(tmp_path, study({"point": source}, deaggregation=bins))
    ((m, _, _),) = np.argwhere(found["deagg_share"][0, 0, 0] > 0)
    assert (found["m_low"][m], found["m_high"][m], found["deagg_magnitude"].item()) == (
        7.0,
        7.1,
        pytest.approx(7.0),
    )


MFDS = [
    {"kind": "truncated_exponential", "b": 1.0, "mmax": 7.03},
    {"kind": "characteristic", "b": 0.8, "mchar": 6.62},
    {"kind": "truncated_normal", "mchar": 6.4, "sigma": 0.25, "mmax": 6.9},
]


@settings(max_examples=20)
@given(
    st.sampled_from(MFDS),
    st.sampled_from([4.7, 5.0, 5.13]),
    st.sampled_from([0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5]),
    st.sampled_from([0.1, 0.2, 0.25, 0.33, 0.5]),
    st.floats(-5, 0.3),
)
def test_shares_by_magnitude_are_those_of_a_fine_step(tmp_path_factory, mfd, mmin, step, width, ln_level):
    level, bins = float(np.exp(ln_level)), {"from": 4.5, "to": 7.5, "step": width}
    source = POINT | {"mfd": mfd | {"mmin": mmin}, "rupture": "point"}
    run = study({"s": source}, {"model": "cy14"}, levels=[level], integration={"magnitude_step": step})
    run["deaggregation"] = {"levels": [level], "magnitude_bins": bins}
    found = compute(tmp_path_factory.mktemp("run"), run)
    assert found["deagg_rate"].item() == pytest.approx(found["mean_rate"].item(), rel=1e-6)
    fine = run | {"integration": {"magnitude_step": 0.01}}
    expected = deaggregation(fine, SITE, 0.0, level, [found["m_low"][1:], [], []])[0].ravel()
    shares = found["deagg_share"][0, 0, 0].sum(axis=(1, 2))
    np.testing.assert_allclose(shares, expected / expected.sum(), rtol=0.03, atol=3e-4)


def test_at_a_low_level_the_shares_are_gutenberg_and_richters(tmp_path):
    source = FAULT | {"mfd": FAULT["mfd"] | {"mmax": 7}}
    run = study({"s": source}, integration={"magnitude_step": 0.1}, deaggregation={"levels": [1e-5]})
    shares = compute(tmp_path, run)["deagg_share"][0, 0, 0].sum(axis=(1, 2))
    assert shares[1:-1] == pytest.approx(-np.diff(10 ** -np.arange(0, 2.1, 0.25)) / 0.99, rel=1e-6)


def test_listed_magnitudes_fall_evenly_into_the_default_bins(tmp_path):
    mfd = {"kind": "incremental", "magnitudes": [5.05 + n / 10 for n in range(12)], "rates": [1e-3] * 12}
    source = {key: value for key, value in FAULT.items() if key != "rate"} | {"mfd": mfd}
    shares = compute(tmp_path, study({"s": source}, deaggregation={"levels": [1e-5]}))["deagg_share"]
    assert shares[0, 0, 0].sum(axis=(1, 2))[1:-1] == pytest.approx([1 / 6] * 6)


def test_levels_by_imt(tmp_path):
    def means(request):
        run = study(imts=["PGA", 0.2, 1.0], deaggregation=request)
        table = logictree.run(write(tmp_path, run), cache=False).table("deaggregation_means")
        return table.set_index(["imt", "level"])

    own, common = means({"levels": {"PGA": [0.2, 0.5], "SA(1.0)": 0.05}}), means({"levels": [0.05, 0.2, 0.5]})
    assert list(own.index) == [("PGA", 0.2), ("PGA", 0.5), ("SA(1.0)", 0.05)]
    np.testing.assert_allclose(own["magnitude"], common.loc[own.index, "magnitude"])
    assert len(means({"levels": {"PGA": [0.2]}, "rates": [1e-4]})) == 4
    (problem,) = problems(tmp_path, study(deaggregation={"levels": {"3.0": [0.1]}}))
    assert "SA(3.0) is not among the run's imts" in str(problem)
