"""A run that changes nothing takes its tables and report from the cache, and any change makes them again."""

import re

import pytest

import logictree
from logictree.report import reuse
from logictree.results.results import Results
from tests.builders import POINT, node, study, write
from tests.report.reports import page
from tests.results.test_folder import contents

RUN = study({"p": POINT | {"rate": {"activity": node([0.01, 0.02])}}})


@pytest.fixture
def made(monkeypatch):
    """Has an item for each run that made its files."""
    calls, write_tables = [], Results.write_tables
    monkeypatch.setattr(reuse, "LEAST_NUMBERS", 0)
    monkeypatch.setattr(Results, "write_tables", lambda *given: calls.append(write_tables(*given)))
    return calls


def run(folder, content=RUN, out="out", **options):
    return logictree.run(write(folder, content), folder / out, **options)


def test_the_files_are_the_same_but_for_the_page_s_account_of_the_run(tmp_path, made):
    first, second = run(tmp_path), run(tmp_path, out="other")
    assert len(made) == 1
    before, after = contents(first.folder), contents(second.folder)
    assert before.keys() == after.keys()
    assert {path.name for path in before if before[path] != after[path]} == {"run.json", "report.html"}
    assert "Leaf tasks: 1 computed, 0 taken" in page(first.folder)
    assert "Leaf tasks: 0 computed, 1 taken" in page(second.folder)
    assert len({re.sub(r"<!--(run|date)-->[^<]*", "", page(each.folder)) for each in (first, second)}) == 1


def test_a_change_that_moves_no_number_is_in_the_report(tmp_path, made, monkeypatch):
    run(tmp_path)
    noted = RUN | {"ssc": {"sources": {"p": RUN["ssc"]["sources"]["p"] | {"note": "A swarm."}}}}
    assert "A swarm." in page(run(tmp_path, noted).folder)
    write(tmp_path, "mine", "out/figures/uhs_site.svg")
    run(tmp_path, noted)
    monkeypatch.setattr(reuse, "package_digest", lambda _: "other code")
    run(tmp_path, noted)
    run(tmp_path, noted, cache=False)
    assert len(made) == 5
    assert not (run(tmp_path, noted, report=False).folder / "report.html").exists()


def test_an_entry_cannot_name_a_file_elsewhere():
    assert reuse._is_figure("figures/map.svg")
    assert not any(
        map(reuse._is_figure, ["figures/../../a.svg", "figures/..\\a.svg", "/a.svg", "figures/a.py"])
    )
