"""The page in a real browser."""

import base64
import json
import re
import shutil
from xml.etree import ElementTree

import pytest

import logictree
from tests.report.reports import BREAKOUT, FORMULA, MARKUP, rows, texts

webdriver = pytest.importorskip("selenium.webdriver", reason="selenium is not installed")
from selenium.webdriver.support.ui import Select, WebDriverWait  # noqa: E402

CSS = "css selector"
# For each figure, its texts that cover one another or leave the drawing.
COLLISIONS = """
return [...document.querySelectorAll("figure > svg")].flatMap((svg) => {
  const frame = svg.getBoundingClientRect(), found = [];
  const boxes = [...svg.querySelectorAll("text")].map((t) => [t.textContent, t.getBoundingClientRect()]);
  boxes.forEach(([text, a], index) => {
    if (a.left < frame.left - 1 || a.right > frame.right + 1 || a.bottom > frame.bottom + 1)
      found.push([svg.ariaLabel, text]);
    for (const [other, b] of boxes.slice(index + 1))
      if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
          && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 0.3 * Math.min(a.height, b.height))
        found.push([svg.ariaLabel, text, other]);
  });
  return found;
});
"""


@pytest.fixture
def browser(chromium):
    """Whatever a test does, the page must log nothing and fetch nothing but itself."""
    chromium.get("about:blank")
    chromium.get_log("performance")
    chromium.get_log("browser")
    yield chromium
    assert chromium.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in chromium.get_log("performance")]
    asked = {e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"}
    assert {url for url in asked if not url.startswith(("data:", "blob:"))} == {
        chromium.current_url.partition("#")[0]
    }


def choose(browser, **choices):
    for key, text in choices.items():
        Select(browser.find_element("id", key)).select_by_visible_text(text)
        WebDriverWait(browser, 30, 0.02).until(
            lambda _: browser.execute_script("return document.body.ariaBusy") != "true"
        )
    assert browser.find_element("id", "status").text == ""


def figures(browser, view):
    found = browser.find_elements(CSS, f"[data-view={view}] svg")
    return [svg.get_attribute("aria-label").partition(": ")[2] for svg in found]


def test_the_controls_choose_what_is_shown(browser, plant, tmp_path):
    browser.get(shutil.copy(plant / "report.html", tmp_path / "alone.html").as_uri())
    assert figures(browser, "hazard") == ["near, PGA"]
    choose(browser, site="far", imt="SA(1.0)", rate="1e-3 a year (1,000 yr)")
    assert figures(browser, "hazard") == figures(browser, "sources") == ["far, SA(1.0)"]
    assert figures(browser, "tornado") == ["far, SA(1.0) at 1e-3 a year (1,000 yr)"]
    [level] = (
        float(row["level"])
        for row in rows(plant, "uhs")
        if (row["site"], row["imt"], row["rate"], row["statistic"]) == ("far", "SA(1.0)", "0.001", "mean")
    )
    assert browser.find_element(CSS, ".cards b").text == f"{level:#.3g} g"

    choose(browser, case="SA(1.0) at 1e-4 a year (10,000 yr)")
    assert [name[:20] for name in figures(browser, "deaggregation")] == ["far, SA(1.0) at 1e-4"]
    choose(browser, imt="PGA", rate="1e-4 a year (10,000 yr)")
    assert [name[:16] for name in figures(browser, "deaggregation")] == ["far, PGA at 1e-4"]

    choose(browser, site="All sites", imt="All IMTs")
    assert figures(browser, "hazard") == [
        f"{site}, {imt}" for site in ("near", "far") for imt in ("PGA", "SA(0.2)", "SA(1.0)")
    ]
    browser.find_element("link text", "Inputs and trees").click()
    for opened in (0, 3):
        browser.find_element("id", "unfold").click()
        assert len(browser.find_elements(CSS, "details[open]")) == opened


def test_no_label_covers_another(browser, plant):
    browser.get((plant / "report.html").as_uri())
    choose(browser, site="All sites", imt="All IMTs", rate="All rates")
    assert len(browser.find_elements(CSS, "figure > svg")) > 40
    assert browser.execute_script(COLLISIONS) == []


def test_a_figure_is_saved_as_svg_and_png(browser, plant, tmp_path):
    browser.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)}
    )
    browser.get((plant / "report.html").as_uri())
    choose(browser, site="far")
    for button in browser.find_elements(CSS, "figure.hazard button"):
        button.click()
    svg, png = (tmp_path / f"Mean-and-fractile-hazard-far-PGA.{suffix}" for suffix in ("svg", "png"))
    WebDriverWait(browser, 30, 0.05).until(lambda _: all(f.exists() and f.stat().st_size for f in (svg, png)))
    assert "far, PGA" in texts(ElementTree.parse(svg).getroot())
    assert png.read_bytes().startswith(b"\x89PNG")


def test_print_has_the_closed_trees_too(browser, plant):
    def pages():
        return len(re.findall(rb"/Type /Page\b", base64.b64decode(browser.print_page())))

    browser.get((plant / "report.html").as_uri())
    when_open = pages()
    browser.find_element("id", "unfold").click()
    assert pages() == when_open > 3
    assert browser.find_elements(CSS, "details[open]") == []


def test_names_stay_text(browser, odd_names):
    def check():
        assert not [b for b in browser.find_elements(CSS, "b") if b.text in ("x", "y", "r")]
        assert MARKUP in browser.find_element(CSS, "[data-view=source-table]").text
        assert FORMULA in browser.find_element(CSS, "[data-view=tornado]").text

    browser.get((odd_names / "report.html").as_uri())
    assert browser.title == browser.find_element(CSS, "h1").text == FORMULA + MARKUP + BREAKOUT
    assert BREAKOUT in browser.find_element("id", "model").text
    check()
    choose(browser, site="All sites", imt="All IMTs")
    assert figures(browser, "hazard")[::2] == [f"{MARKUP}, PGA", f"{FORMULA}, PGA"]
    check()


def test_any_node_s_curves_by_branch_are_those_that_python_draws(browser, plant):
    browser.get((plant / "report.html").as_uri())
    choose(browser, site="far", imt="SA(1.0)", node="ridge: dip")
    figure = logictree.open_results(plant).figure("branches", site="far", imt=1.0, node="ridge.dip")
    markup = browser.execute_script(
        "return new XMLSerializer().serializeToString(document.querySelector('figure.branches svg'))"
    )
    drawn, expected = (ElementTree.fromstring(svg) for svg in (markup, figure.svg))
    assert drawn.get("aria-label") == expected.get("aria-label")
    assert sorted(texts(drawn)) == sorted(texts(expected))
    ours, theirs = (
        [(p.get("d"), p.get("stroke"), p[0].text) for p in root.iterfind(".//{*}path[@data-curve]")]
        for root in (drawn, expected)
    )
    assert ours == theirs and len(ours) == 3


def test_a_curve_gives_its_values_under_the_pointer(browser, plant):
    browser.get((plant / "report.html").as_uri())
    browser.execute_script(
        """const mean = [...document.querySelectorAll("figure.hazard [data-curve]")].at(-1);
        mean.scrollIntoView({block: "center"});
        const [x, y] = mean.getAttribute("d").split("L")[9].split(" ").map(Number), m = mean.getScreenCTM();
        const at = {bubbles: true, clientX: m.a * x + m.e, clientY: m.d * y + m.f};
        setInterval(() => mean.ownerSVGElement.dispatchEvent(new PointerEvent("pointermove", at)), 50);"""
    )
    wanted = {"site": "near", "imt": "PGA", "statistic": "mean"}
    row = [row for row in rows(plant, "hazard") if wanted.items() <= row.items()][9]
    shown = WebDriverWait(browser, 30, 0.05).until(lambda _: browser.find_element("id", "hover").text)
    assert shown == f"Mean\n{float(row['level']):.4g} g: {float(row['rate']):.2e} a year"
