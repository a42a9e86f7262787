"""Every YAML block of the manual is valid, raises no warning and runs."""

import pytest

import logictree as api
from tests.docs.command import logictree
from tests.docs.editor import checker
from tests.docs.studies import EXAMPLES, as_files, as_one_mapping, furnish

# tests/plugins runs that page's example, with its package installed.
PLACES = [place for place in EXAMPLES if not place.startswith("plug-ins.md")]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return furnish(tmp_path_factory.mktemp("manual"))


@pytest.mark.parametrize("place", PLACES)
def test_an_example_runs(folder, place):
    checker("run").validate(as_one_mapping(EXAMPLES[place]))
    study = api.load(as_files(folder, EXAMPLES[place]))
    assert [str(warning) for warning in study.warnings] == []
    hazard = api.run(study, cache=False).table("hazard")
    mean = hazard[hazard.statistic == "mean"].groupby(["site", "imt"]).rate
    assert (mean.first() > mean.last()).all()


@pytest.mark.parametrize(
    "text",
    [
        "# in a source\ndip: {values: [50, 60], weights: [0.5, 0.6]}\n",
        "# in a region\nsigma: {value: -1}\n",
        "# in the run file\npin: {valley.dip: 1}\n",
    ],
)
def test_a_wrong_example_would_be_caught(folder, text):
    assert "example.yaml:2:" in logictree("validate", as_files(folder, text), status=2).err
