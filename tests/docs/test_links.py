"""Every link of the manual leads somewhere, and the README lists every page."""

import re
from urllib.parse import unquote

import pytest

from tests.docs.command import ROOT
from tests.docs.pages import PAGES, prose


def links(page):
    """Each file that the page links to, with the anchor."""
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = unquote(link).partition("#")
        yield (page.parent / name).resolve() if name else page, anchor


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = [
        f"{target.name}#{anchor}"
        for target, anchor in links(page)
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_readme_lists_every_page():
    readme = ROOT / "README.md"
    assert set(PAGES) - {target for target, _ in links(readme)} == {readme}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_files_and_modules_that_a_page_names_exist(page):
    text = page.read_text("utf-8")
    names = re.findall(r"(?<![\w/.])(?:tests|runs|trees)/[\w./-]*\w", text)
    names += [module.replace(".", "/") for module in re.findall(r"-m (tests[\w.]+)", text)]
    if page.name == "architecture.md":
        names += re.findall(r"`(\w+/[\w/]*(?:\.py)?)`", text)
    homes = [
        ROOT / home
        for home in ("", "logictree", "models", "calculators", "calculators/logictree_calculators")
    ]
    lost = [
        n for n in names if not any((home / f"{n}{end}").exists() for home in homes for end in ("", ".py"))
    ]
    assert lost == []
