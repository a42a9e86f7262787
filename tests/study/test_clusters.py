"""Clusters and renewal, against closed forms and the plain sum."""

import numpy as np
import pytest

import logictree
from tests.builders import FAULT, POINT, SITE, branches, compute, node, problems, study, write
from tests.oracle import plain_sum
from tests.oracle.renewal import equivalent_rate

MEMBER = {key: value for key, value in FAULT.items() if key not in ("rate", "region")}
SOUTH = MEMBER | {"mfd": {"kind": "incremental", "magnitudes": [6.5, 7.0], "rates": [0.3, 0.7]}}
NORTH = MEMBER | {"trace": [[10.0, 45.2], [10.1, 45.5]], "mfd": {"kind": "delta", "magnitude": 6.8}}
CLUSTER = {
    "kind": "cluster",
    "region": "crustal",
    "rate": {"activity": 0.002},
    "members": {"south": SOUTH, "north": NORTH},
}
BPT = {"model": "bpt", "aperiodicity": 0.5, "elapsed": 96, "window": 30}


def mean(folder, source):
    return compute(folder, study({"s": source}))["mean_rate"][0, 0]


def test_a_cluster_exceeds_a_level_once(tmp_path):
    south = mean(tmp_path, SOUTH | {"region": "crustal"})
    north = mean(tmp_path, NORTH | {"region": "crustal", "rate": {"activity": 1}})
    unscaled = SOUTH | {"mfd": SOUTH["mfd"] | {"rates": [0.0003, 0.0007]}}
    members = {"south": unscaled, "north": NORTH, "again": NORTH, "off": NORTH | {"active": False}}
    found = mean(tmp_path, CLUSTER | {"rate": {"recurrence_interval": 500}, "members": members})
    np.testing.assert_allclose(found, (1 - (1 - south) * (1 - north) ** 2) / 500, rtol=1e-9)
    assert found[0] == pytest.approx(1 / 500)


def tree_of_clusters():
    """Nodes in members, between members, across the two trees, and beside a plain fault."""
    north = NORTH | {"dip": "$dip", "mfd": {"kind": "delta", "magnitude": node([6.4, 6.9])}}
    three = {"south": SOUTH | {"dip": "$dip"}, "north": north, "floating": MEMBER}
    cluster = CLUSTER | {
        "rate": {"activity": node([0.001, 0.003])},
        "members": branches(three=(0.7, three), one=(0.3, {"south": SOUTH})),
    }
    factor = {"depends_on": "dip", "cases": {"50": node([0.6, 1.5]), "80": 1.1}}
    region = {"model": node(["sadigh97", "bssa14"]), "adjustments": {"a": {"factor": factor}}}
    sources = {"s": branches(together=(0.8, cluster), alone=(0.2, FAULT)), "zone": POINT}
    return study(sources, region | {"sigma": {"truncation": {"upper": 3}}}, nodes={"dip": node([50, 80])})


def test_statistics_and_deaggregation_equal_the_plain_sum(tmp_path):
    run, edges = tree_of_clusters(), ([6.0, 6.6, 6.8], [8, 15, 30], [-1, 0, 1])
    keys = ("magnitude_bins", "distance_bins", "epsilon_bins")
    run["deaggregation"] = {"levels": [0.2], "rates": [3e-4], **dict(zip(keys, edges, strict=True))}
    run["integration"] |= {"exact": True, "magnitude_step": 0.1}
    results = logictree.run(write(tmp_path, run), cache=False, out=tmp_path / "out")
    found, hazards = results.arrays, plain_sum.path_hazards(run, SITE, 0.0)
    weights, rates = plain_sum.totals(hazards, 5)
    np.testing.assert_allclose(found["mean_rate"][0, 0], weights @ rates, rtol=2e-3)
    for q, curve in zip(found["fractile"], found["fractile_rate"][0, 0], strict=True):
        np.testing.assert_allclose(curve, plain_sum.fractile(weights, rates, q), rtol=2e-3)
    for row, (name, branch) in enumerate(zip(found["branch_node"], found["branch_id"], strict=True)):
        given = weights * [taken.get(name) == branch for _, taken, _ in hazards]
        np.testing.assert_allclose(found["branch_rate"][0, 0, row], given @ rates / given.sum(), rtol=2e-3)
    assert list(found["deagg_rate"][0, 0]) == pytest.approx([found["mean_rate"][0, 0, 2], 3e-4], rel=2e-3)
    for target, level in enumerate(found["deagg_level"][0, 0]):
        binned, expected = plain_sum.deaggregation(run, SITE, 0.0, level, edges)
        means = [found[f"deagg_{name}"][0, 0, target] for name in ("magnitude", "distance", "epsilon")]
        np.testing.assert_allclose(means, expected, atol=5e-3)
        np.testing.assert_allclose(found["deagg_share"][0, 0, target], binned / binned.sum(), atol=2e-3)
    assert (tmp_path / "out" / "report.html").exists()


def test_shortcuts_keep_a_cluster(tmp_path):
    """Many median factors are read from one curve, and the product must follow that."""
    factors = {"factor": node(np.round(np.geomspace(0.4, 2.5, 40), 3).tolist())}
    run = study({"s": CLUSTER}, {"model": "cy14", "adjustments": {"a": factors}, "sigma": {"value": 0.6}})
    weights, rates = plain_sum.totals(plain_sum.path_hazards(run, SITE, 0.0), 5)
    np.testing.assert_allclose(compute(tmp_path, run)["mean_rate"][0, 0], weights @ rates, rtol=3e-3)


def test_a_member_out_of_range_adds_nothing(tmp_path):
    far = NORTH | {"trace": [[10.0, 49.0], [10.0, 49.3]]}
    runs = [
        study({"s": CLUSTER | {"members": members}}, deaggregation={"levels": [0.2]})
        for members in ({"far": far, "south": SOUTH}, {"south": SOUTH})
    ]
    runs[0]["integration"]["max_distance"] = 200
    first, second = (compute(tmp_path, run) for run in runs)
    for name in ("mean_rate", "deagg_magnitude"):
        np.testing.assert_allclose(first[name], second[name], rtol=1e-9)


@pytest.mark.parametrize("since", [{"elapsed": 96}, {"at_least": 150}])
@pytest.mark.parametrize("model", ["bpt", "lognormal"])
def test_renewal_scales_the_events_concerned(tmp_path, model, since):
    renewal = {"model": model, "aperiodicity": 0.5, "window": 30} | since
    gain = equivalent_rate(0.004, **renewal) / 0.004
    single = NORTH | {"region": "crustal", "rate": {"recurrence_interval": 250}}
    cluster = CLUSTER | {"rate": {"activity": 0.004}}
    for source in (single, cluster):
        np.testing.assert_allclose(
            mean(tmp_path, source | {"renewal": renewal}), gain * mean(tmp_path, source)
        )

    def listed(large):
        mfd = {
            "kind": "incremental",
            "magnitudes": [5.5, 6.5, 7.0],
            "rates": [0.05, 3e-3 * large, 1e-3 * large],
        }
        return MEMBER | {"region": "crustal", "mfd": mfd}

    found = mean(tmp_path, listed(1) | {"renewal": renewal | {"above": 6.5}})
    np.testing.assert_allclose(found, mean(tmp_path, listed(gain)))


@pytest.mark.parametrize("above", [6.4, 6.47])
def test_wgcep_chance_from_a_tree_whatever_the_bins(tmp_path, above):
    rate = {"recurrence_interval": {"years": 1 / 0.00466746464, "above": above}}
    loaded = logictree.load(
        write(tmp_path, study({"s": FAULT | {"rate": rate, "renewal": BPT | {"above": above}}}))
    )
    ((_, leaf),) = loaded.tree.sources[0].leaves
    small, large, whole = (
        part.activity * part.recurrence.rates.sum() for part in (*leaf.parts, *leaf.long_term)
    )
    assert -np.expm1(-30 * large) == pytest.approx(0.130127, rel=2.5e-3)
    assert small == pytest.approx(whole - 0.00466746464)


def test_dates_and_a_clusters_rate_recompute_no_leaf(tmp_path):
    def run(elapsed, rate):
        fault = FAULT | {"renewal": BPT | {"above": 6.4, "elapsed": elapsed}}
        content = study({"a": fault, "b": CLUSTER | {"rate": {"activity": rate}}})
        return logictree.run(write(tmp_path, content), cache=tmp_path / "cache")

    first, second = run(900, 0.001), run(2000, 0.002)
    assert second.info["tasks"]["computed"] == 0
    assert (second.arrays["source_rate"] > first.arrays["source_rate"])[..., 2].all()


@pytest.mark.parametrize(
    ("source", "subject", "message"),
    [
        (CLUSTER | {"members": {"a": FAULT | {"region": "x"}}}, "s.members.a", "a member has no `r"),
        (CLUSTER | {"members": {"a": SOUTH | {"dip": 120}}}, "s.members.a.dip", "120"),
        (CLUSTER | {"members": {"a": {"kind": "cluster"}}}, "s.members.a.kind", "that a cluster can hold"),
        (CLUSTER | {"members": {}}, "s.members", "0 entries"),
        (CLUSTER | {"rate": {"slip_rate": 1}}, "s.rate.slip_rate", "counts clusters"),
        (CLUSTER | {"mfd": POINT["mfd"]}, "s", "unknown key 'mfd'"),
        (CLUSTER | {"renewal": BPT | {"above": 7}}, "s.renewal.above", "as a whole"),
        (FAULT | {"renewal": BPT}, "s.renewal", "which events it counts"),
        (FAULT | {"renewal": BPT | {"above": 7}}, "s.renewal.above", "no events above 7"),
        (FAULT | {"renewal": BPT | {"at_least": 9}}, "s.renewal", "both"),
        (FAULT | {"renewal": BPT | {"model": "weibull"}}, "s.renewal.model", "weibull"),
        (FAULT | {"renewal": BPT | {"above": 5, "elapsed": 1e8}}, "s.renewal.elapsed", "mean intervals"),
    ],
)
def test_mistakes(tmp_path, source, subject, message):
    found = problems(tmp_path, study({"s": source}))
    assert found
    assert all(each.subject == subject and message in each.message for each in found), found


def test_the_new_words_are_suggested(tmp_path):
    for source, word in ((CLUSTER | {"kind": "clustre"}, "cluster"), (FAULT | {"renewl": BPT}, "renewal")):
        assert [each.fix for each in problems(tmp_path, study({"s": source}))] == [f"did you mean '{word}'?"]
