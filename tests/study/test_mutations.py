"""A study spoilt anywhere is refused at a line or is still valid. It never gives a traceback."""

import random
from pathlib import Path

import pytest

import logictree
from tests.builders import problems, write
from tests.docs.editor import as_an_editor_reads
from tests.study.mutations import CHANGES, mutated, places

STUDY = as_an_editor_reads(Path(__file__).with_name("every_form.yaml").read_text("utf-8"))
PLACES = list(places(STUDY))
OWN_NAMES = {"main", "system", "slab", "zone", "cells", "kappa", "scaling", "A"}


@pytest.fixture
def folder(tmp_path):
    write(tmp_path, "period,branch,k\n0.01,1,1.1\n1,1,0.9\n", "k.csv")
    return tmp_path


def test_it_starts_valid(folder):
    assert logictree.load(write(folder, STUDY)).paths == 2 * 2


@pytest.mark.filterwarnings("error")
def test_random_mutations(folder):
    draw, refused = random.Random(0), 0
    for _ in range(100):
        found = problems(folder, mutated(STUDY, draw.choice(PLACES), draw.choice(CHANGES)))
        assert all(problem.message and problem.fix and problem.position.file.exists() for problem in found)
        assert "Broken" not in str(found)
        refused += bool(found)
    assert refused > 80


def test_no_misspelt_key_is_passed_over(folder):
    by_key = {keys[-1]: keys for keys in PLACES if isinstance(keys[-1], str) and keys[-1] not in OWN_NAMES}
    assert [keys for keys in by_key.values() if not problems(folder, mutated(STUDY, keys, "misspell"))] == []
