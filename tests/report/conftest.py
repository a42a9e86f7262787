"""Result folders that several tests read, and none changes."""

import pytest

from tests.report import reports


@pytest.fixture(scope="session")
def plant(tmp_path_factory):
    return reports.report(tmp_path_factory.mktemp("plant"), reports.plant())


@pytest.fixture(scope="session")
def odd_names(tmp_path_factory):
    return reports.report(tmp_path_factory.mktemp("odd"), reports.odd_names())
