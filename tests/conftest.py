"""Settings and fixtures that every test shares."""

from pathlib import Path

import pytest
from hypothesis import settings

from tests import browser
from tests.report import reports

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of published results, which is kept beside the repository and not in it."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "peer" / "published").is_dir():
        pytest.skip("the published PEER results are not beside the repository, in ../shared")
    return folder


@pytest.fixture(autouse=True)
def private_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("LOGICTREE_CACHE", str(tmp_path_factory.mktemp("cache")))


@pytest.fixture(scope="module")
def chromium():
    pytest.importorskip("selenium.webdriver", reason="selenium is not installed")
    if not browser.installed():
        pytest.skip("chromium and chromedriver are not both on the PATH")
    with browser.start() as started:
        yield started


@pytest.fixture(scope="session")
def plant(tmp_path_factory):
    return reports.report(tmp_path_factory.mktemp("plant"), reports.plant())


@pytest.fixture(scope="session")
def odd_names(tmp_path_factory):
    return reports.report(tmp_path_factory.mktemp("odd"), reports.odd_names())
