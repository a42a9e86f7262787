"""`slip-cv`. Expected CVs are a separate program's, for b 0.9 under HEA13, or a closed form."""

import csv
import math
import re
from xml.etree import ElementTree

import pytest

from tests.builders import FAULT, POINT, node, study, write
from tests.docs.command import logictree

TABLE = {  # btail 1, 2 and 3, each with f1 3, 6 and 12%
    (7.0, 7.5): [0.430, 0.442, 0.461, 0.426, 0.437, 0.456, 0.423, 0.434, 0.452],
    (7.5, 8.5): [0.549, 0.590, 0.645, 0.494, 0.526, 0.574, 0.466, 0.494, 0.538],
    (7.0, 8.5): [0.618, 0.644, 0.671, 0.489, 0.505, 0.528, 0.445, 0.457, 0.478],
}
WAACY = {
    "kind": "waacy",
    "b": 0.9,
    "mchar": 7.5,
    "mmax": 8.5,
    "btail": node([1, 2, 3], [0.2, 0.35, 0.45]),
    "f1": node([0.03, 0.06, 0.12], [0.5, 0.4, 0.1]),
}


def rows(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def cvs(options):
    said = logictree("slip-cv", *options.split()).out
    return {name: (float(cv), bool(star)) for name, cv, star in re.findall(r"(\w+) +(\d\.\d{3})(\*?)", said)}


def test_one_mfd():
    waacy = "--mchar 7 --mmax 8.5 --b 0.9 --btail 1 --f1 0.06"
    assert cvs(waacy)["HEA13"] == (pytest.approx(0.644, abs=0.005), True)
    assert not cvs(f"{waacy} --threshold 0.7")["HEA13"][1]


@pytest.mark.parametrize(
    "mfd", ["--kind DELTA --magnitude 7", "--kind incremental --field magnitudes=6,7 --field rates=0,1e-3"]
)
def test_one_magnitude_has_the_cv_of_a_lognormal(mfd):
    expected = (pytest.approx(math.sqrt(math.expm1((0.2 * math.log(10)) ** 2)), abs=0.001), False)
    found = cvs(f"{mfd} --slip-sigma 0.2 --detection 0")
    assert found == {"WC94": expected, "HEA13": expected, "S13": expected}


def test_events_too_small_to_see():
    assert logictree("slip-cv", "--kind", "delta", "--magnitude", 4).out.count("unseen") == 3 + 1


def test_a_tree_s_leaves_and_their_weight_over_the_threshold(tmp_path):
    fault = FAULT | {"mfd": WAACY, "dip": node([50, 60]), "active": node([True, False], [0.8, 0.2])}
    run = write(tmp_path, study({"f": fault, "zone": POINT}))
    said = logictree("slip-cv", run, "--out", tmp_path).out
    assert "no active fault to trench: zone" in said
    mfds, (source,) = rows(tmp_path / "mfds.csv"), rows(tmp_path / "sources.csv")
    assert [float(row["HEA13"]) for row in mfds] == pytest.approx(TABLE[7.5, 8.5], abs=0.005)
    weights = [0.8 * btail * f1 for btail in (0.2, 0.35, 0.45) for f1 in (0.5, 0.4, 0.1)]
    assert [float(row["weight"]) for row in mfds] == pytest.approx(weights)
    assert float(source["weight"]) == pytest.approx(0.8)
    assert float(source["over_HEA13"]) == pytest.approx(0.8 * (0.2 * 0.4 + 0.2 * 0.1 + 0.35 * 0.1))

    logictree("slip-cv", run, "--out", tmp_path, "--only", "f", "--pin", "f.mfd.btail=2")
    assert float(rows(tmp_path / "sources.csv")[0]["over_HEA13"]) == pytest.approx(0.8 * 0.1)
    assert "did you mean 'zone'" in logictree("slip-cv", run, "--only", "zon", status=2).err


def test_the_parametric_study(tmp_path):
    logictree("slip-cv", "--study", "--out", tmp_path)
    assert len(rows(tmp_path / "table_g1.csv")) == 8 * 2 * 3 * 3 * 3 * 13
    simplified = rows(tmp_path / "table_g2.csv")
    assert len(simplified) == 8 * 3 * 3
    for (pair, expected), group in zip(TABLE.items(), "ABC", strict=True):
        own = [row for row in simplified if (float(row["mchar"]), float(row["mmax"])) == pair]
        assert [float(row["cv"]) for row in own] == pytest.approx(expected, abs=0.005)
        assert {row["group"] for row in own} == {group}
    for name in ("cv_by_relation", "cv_by_btail", "cv_by_f1"):
        assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert "threshold 0.55" in "".join(ElementTree.parse(tmp_path / f"{name}.svg").getroot().itertext())


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("", "give one of"),
        ("--study --mchar 7", "give one of"),
        ("--mchar 7 --mmax 8 --btail 2", "`f1` is missing"),
        ("--mchar 7 --mmax 8 --btail 2 --f1 6", "0.06"),
        ("--kind wacy", "did you mean 'waacy'"),
        ("--kind delta --magnitude nan", "finite"),
        ("--kind delta --field magnitude", "KEY=VALUE"),
        ("--study --slip-sigma 0", "above 0"),
        ("--study --only f", "need a run or SSC file"),
    ],
)
def test_refusals(options, said):
    assert said in logictree("slip-cv", *options.split(), status=2).err
