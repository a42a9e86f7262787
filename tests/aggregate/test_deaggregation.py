import numpy as np
import pytest

from tests.builders import FAULT, POINT, SITE, branches, compute, node, study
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
    return study(sources, region, nodes={"shared": node([0.5, 2], [0.8, 0.2])}, deaggregation=request | EDGES)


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
