"""Each mistake gives one error, at its line, naming its node or source and the fix."""

import pytest

import logictree
from tests.builders import FAULT, node, problems, study, write

RUN = """\
sites: [{id: a, lon: 10.1, lat: 45, vs30: 760}]
imts: [PGA, 1.0]
levels: [0.1, 1]
ssc:
  nodes:
    depth: {values: [10, 15], weights: [0.5, 0.5]}
  sources:
    main:
      kind: fault
      region: crustal
      trace: [[10, 44.9], [10, 45.2]]
      dip: {values: [50, 60], weights: [0.5, 0.5]}
      upper_depth: 0
      lower_depth: $depth
      rake: 90
      rate: {slip_rate: 1}
      mfd: {kind: truncated_exponential, b: 1, mmin: 5, mmax: 7}
    system:
      kind: fault_system
      region: crustal
      segments:
        A: [[11, 44.8], [11, 45]]
        B: [[11, 45], [11, 45.2]]
      ruptures:
      - {segments: [A, B], slip_share: 0.25}
      - {segments: [A], slip_share: 0.75}
      - {segments: [B], slip_share: 3/4}
      dip: 80
      upper_depth: 1
      lower_depth: 14
      rake: 0
      rate: {slip_rate: 2}
      mfd: {kind: waacy, mchar: 6.5, mmax: 7.5, btail: 2, f1: 0.06}
    slab:
      kind: interface
      region: crustal
      edges:
      - [[9, 44, 5], [9, 46, 5]]
      - [[9.5, 44, 20], [9.5, 46, 20]]
      rake: 91
      rate: {activity: 0.001}
      mfd: {kind: delta, magnitude: 7.7}
gmc:
  regions:
    crustal:
      model: sadigh97
      adjustments:
        kappa: {factor: 1.1}
"""
DIP = "{values: [50, 60], weights: [0.5, 0.5]}"
DEPTH = "{values: [10, 15], weights: [0.5, 0.5]}"

MISTAKES = [
    (DIP, "{values: [50, 60], weights: [0.5, 0.6]}", 12, "main.dip", "sum to 1.1", "sum to 1"),
    (DIP, "{values: [50, 60], weights: [40, 60]}", 12, "main.dip", "percentages", "divide each by 100"),
    (DIP, "{values: [50, 60], weights: [40%, 0.6]}", 12, "main.dip", "percentage", "0.2 for 20%"),
    (DIP, "{values: [50, 60], weights: [-0.5, 1.5]}", 12, "main.dip", "negative", "0 to 1"),
    (DIP, "{values: [50, 60], weights: [1]}", 12, "main.dip", "2 values but 1", "one weight"),
    (DIP, "{values: [50, 50.0], weights: [0.5, 0.5]}", 12, "main.dip", "twice", "merge"),
    (DIP, "{value: [50, 60], weights: [0.5, 0.5]}", 12, "main.dip", "unknown key", "mean 'values'"),
    (DIP, "{values: [50, 95], weights: [0.5, 0.5]}", 12, "main.dip", "(on main.dip=95)", "at most 90"),
    (DIP, "{values: [50], weights: [{by_period: {0.01: 1, 1: 1}}]}", 12,
     "main.dip", "GMC tree only", "one weight"),
    (DIP, "{depends_on: depth, cases: {10: 50}}", 12, "main.dip", "no case for the branch 15", "default"),
    (DIP, "{depends_on: depth, cases: {150: 50}, default: 60}", 12,
     "main.dip", "no branch '150'", "mean '15'"),
    ("rake: 90", "rak: 90", 15, "main", "unknown key 'rak'", "did you mean 'rake'"),
    ("rake: 90", "rake: steep", 15, "main.rake", "expected a number", "write $ before"),
    ("$depth", "$deph", 14, "main.lower_depth", "no node named 'deph'", "did you mean 'depth'"),
    ("$depth", "$depth.top", 14, "main.lower_depth", "no field 'top'", "$depth"),
    (DEPTH, "{values: [$b], weights: [1]}\n    b: {values: [$depth], weights: [1]}", 7,
     "b", "depth -> b -> depth", "without"),
    ("mmax: 7}", "mmax: {scaling: wc94_aria}}", 17,
     "main.mfd.mmax.scaling", "not a scaling law", "'wc94_area'"),
    ("truncated_exponential", "truncated_exponental", 17,
     "main.mfd.kind", "not a kind", "'truncated_exponential'"),
    ("{slip_rate: 1}", "{slip_rate: 1, activity: 1}", 16, "main.rate", "2 keys", "exactly one"),
    ("{slip_rate: 1}", "{recurrence_interval: 500}", 16,
     "main.rate.recurrence_interval", "which events", "above"),
    ("{slip_rate: 2}", "{vertical_slip_rate: 2}", 32,
     "system.rate.vertical_slip_rate", "strike-slip", "slip_rate"),
    ("[[10, 44.9], [10, 45.2]]", "[[10, 144.9], [10, 45.2]]", 11, "main.trace.1.2", "latitude", "swapped"),
    ("3/4", "0.7", 25, "system.ruptures", "0.95 on the segment B", "sum to 1"),
    ("[[11, 45], [11, 45.2]]", "[[11, 45.1], [11, 45.2]]", 25,
     "system.ruptures.1.segments.2", "11.12 km", "max_gap"),
    ("f1: 0.06", "f1: 6", 33, "system.mfd.f1", "fraction", "0.06"),
    ("[9.5, 46, 20]", "[8.5, 46, 20]", 39, "slab.edges.2", "cross", ""),
    ("imts: [PGA, 1.0]", "imts: [PGA, 7.5]", 46, "crustal.model", "not 7.5 s", "another model"),
    ("imts: [PGA, 1.0]", "imts: [PGV]", 2, "imts.1", "not an intensity measure", "SA(0.2)"),
    ("model: sadigh97", "model: sadig97", 46, "crustal.model", "not a ground-motion model", "'sadigh97'"),
    ("model: sadigh97", "model: {name: cy14, min_ztr: 3}", 46, "crustal.model", "unknown key", "'min_ztor'"),
    ("1.1}", "0}", 48, "crustal.adjustments.kappa.factor", "not positive", "ln_shift"),
    ("1.1}", "{by_period: {0.01: 1, 0.5: 1}}}", 48,
     "crustal.adjustments.kappa.factor.by_period", "SA(1.0)", "add"),
    ("1.1}", "{formula: 1 + rup}}", 48, "crustal.adjustments.kappa.factor.formula", "'rup'", "'rrup'"),
    ("1.1}", "{formula: ln(-period)}}", 48, "crustal.adjustments.kappa.factor.formula", "NaN", "arguments"),
    ("1.1}", "{formula: sqrt(mag - 6)}}", 48, "crustal", "NaN", "bound"),
    ("vs30: 760", "vs30: 760, z1pt0: 48", 1, "sites.1.z1pt0", "metres", "0.048"),
    ("vs30: 760", "vs30: {values: [400, 760], weights: [0.5, 0.5]}", 1,
     "settings", "ssc and gmc only", "one value"),
    ("levels: [0.1, 1]", "levels: {PGA: [0.1]}", 3, "levels", "no levels for SA(1.0)", "every IMT"),
    ("levels: [0.1, 1]", "levels: [0.1]\nfractiles: [84]", 4, "fractiles.1", "between 0 and 1", "0.84"),
    ("levels: [0.1, 1]", "levels: [0.1]\npin: {main.dipp: 50}", 4, "pin", "no node", "'main.dip'"),
    ("levels: [0.1, 1]", "levels: [0.1]\nintegration: {max_distance: {crustl: 9}}", 4,
     "integration.max_distance", "no region", "'crustal'"),
    ("    slab:", "    my.slab:", 34, "sources", "cannot be a name", "without"),
    ("    slab:", "    crustal:", 46, "crustal", "a source and a region", "rename"),
]  # fmt: skip


def test_the_base_is_valid(tmp_path):
    assert problems(tmp_path, RUN) == []


@pytest.mark.parametrize(
    ("old", "new", "line", "subject", "message", "fix"),
    MISTAKES,
    ids=[mistake[1][:40] for mistake in MISTAKES],
)
def test_one_located_error(tmp_path, old, new, line, subject, message, fix):
    assert RUN.count(old) == 1
    (problem,) = problems(tmp_path, RUN.replace(old, new))
    assert (problem.position.file.name, problem.position.line, problem.subject) == ("run.yaml", line, subject)
    assert message in problem.message
    assert fix in problem.fix


def test_every_problem_is_reported_at_once(tmp_path):
    text = RUN
    for old, new in [
        (DIP, DIP.replace("0.5]", "0.6]")),
        ("rake: 90", "rak: 90"),
        ("mmax: 7}", "mmax: 4}"),
        ("3/4", "0.7"),
        ("vs30: 760", "vs30: fast"),
        ("model: sadigh97", "model: x"),
    ]:
        text = text.replace(old, new)
    assert [problem.position.line for problem in problems(tmp_path, text)] == [1, 12, 15, 17, 25, 46]


def test_an_error_in_an_included_file_names_that_file(tmp_path):
    write(tmp_path, "kind: delta\nmagnitud: 6\n", "parts/mfd.yaml")
    (problem,) = problems(tmp_path, study({"f": FAULT | {"mfd": {"include": "parts/mfd.yaml"}}}))
    assert (problem.position.file.name, problem.position.line, problem.subject) == ("mfd.yaml", 2, "f.mfd")


def test_a_million_leaves_are_refused_by_their_nodes(tmp_path):
    ten = [n / 100 for n in range(10)]
    source = FAULT | {
        key: node([FAULT[key] + n for n in ten]) for key in ("dip", "rake", "upper_depth", "lower_depth")
    }
    source |= {"rate": {"slip_rate": node(ten)}, "mfd": FAULT["mfd"] | {"b": node(ten)}}
    (problem,) = problems(tmp_path, study({"f": source}))
    assert "100,000 leaves" in problem.message
    assert "f.dip (10)" in problem.message


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"integration": {"rupture_step": 1e-4}}, "ruptures, and the limit"),
        ({"aggregation": {"samples": 1e9}}, "out of range"),
        ({"levels": {"from": 0.1, "to": 1, "count": 1e6}}, "out of range"),
    ],
)
def test_limits(tmp_path, settings, words):
    (problem,) = problems(tmp_path, study(**settings))
    assert words in problem.message


def test_a_formula_that_fails_on_some_ruptures_stops_the_run_at_its_line(tmp_path):
    with pytest.raises(logictree.InputError, match=r"run.yaml:48:.*source main.*NaN or infinity"):
        logictree.run(write(tmp_path, RUN.replace("1.1}", "{formula: 1 + sqrt(rrup - 20)}}")))
