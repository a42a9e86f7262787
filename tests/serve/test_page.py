"""The live page in a real browser, against `run` on the files that it saves."""

import json

import pytest

import logictree
from tests.builders import write
from tests.serve.live import Page, fetch, served

MARKUP = "<img src=x onerror=alert(1)>"
RUN = f"""\
title: "{MARKUP}"
sites:
  - {{id: plant, lon: 10.1, lat: 45.05, vs30: 760}}
  - {{id: dam, lon: 10.3, lat: 45.0, vs30: 760, label: "{MARKUP}"}}
imts: [PGA, 0.2, 1.0]
levels: {{from: 0.01, to: 8, count: 14}}
fractiles: [0.16, 0.5, 0.84]
uhs: {{rates: [1e-3, 1e-4]}}
integration: {{magnitude_step: 0.2, rupture_step: 3}}
ssc:
  sources:
    ridge:
      include: fault.yaml
      dip: {{values: [45, 60, 75], weights: [0.2, 0.6, 0.2], label: "{MARKUP}"}}   # from the trench
    valley: {{include: fault.yaml, dip: 80}}
gmc:
  regions:
    crustal:
      model: {{values: [sadigh97, bssa14], weights: [0.5, 0.5]}}
"""
FAULT = """\
kind: fault
region: crustal
trace: [[10.0, 44.9], [10.0, 45.2]]
upper_depth: 0
lower_depth: 12
rake: 90
rate: {slip_rate: {values: [0.5, 2], weights: [0.5, 0.5]}}
mfd: {kind: truncated_exponential, b: 1.0, mmin: 5.0, mmax: 6.8}
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    write(folder, FAULT, "fault.yaml")
    with served(write(folder, RUN), "--cache", folder.parent / "served-cache") as address:
        yield folder, address


@pytest.fixture
def page(chromium, study):
    """Each test starts from the same files, and must leave no error in the browser's log."""
    folder, address = study
    write(folder, FAULT, "fault.yaml")
    (folder / "run.yaml").write_bytes(RUN.replace("\n", "\r\n").encode("utf-8-sig"))
    for command in ({"do": "reset"}, {"do": "preview"}, {"do": "view", "site": "plant", "imt": "PGA"}):
        fetch(address.replace("/?", "/command?"), command)
    chromium.get("about:blank")
    chromium.get_log("browser")
    chromium.get_log("performance")
    yield Page(chromium, address)
    assert chromium.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in chromium.get_log("performance")]
    asked = {e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"}
    assert all(url.startswith((address.partition("?")[0], "data:")) for url in asked)


def weights(page, node, branches):
    return [page.control(f"Weight of {node} = {each}").get_attribute("value") for each in branches]


def assert_shows_run(page, path, site=0, imt=0):
    found = logictree.run(path, cache=False).arrays
    assert page.levels() == pytest.approx(found["uhs_mean"][site, imt], rel=1e-12)
    curves, spectra = page.curves("hazard"), page.curves("spectra")
    assert curves["Mean"] == pytest.approx(found["mean_rate"][site, imt], rel=1e-4)
    assert spectra["Mean"] == pytest.approx(found["uhs_mean"][site, :, 1], rel=1e-3)
    for index, name in enumerate(("16%", "50%", "84%")):
        assert curves[name] == pytest.approx(found["fractile_rate"][site, imt, index], rel=1e-4)
        assert spectra[name] == pytest.approx(found["uhs_fractile"][site, :, index, 1], rel=1e-3)


def test_edit_undo_and_reset(page):
    saved = page.levels()
    page.type("Weight of ridge.dip = 45", "0.6")
    edited = page.levels()
    assert weights(page, "ridge.dip", (45, 60, 75)) == ["0.6", "0.3", "0.1"]
    assert f"{100 * (edited[1] / saved[1] - 1):+.1f}%" in page.text("#change")
    assert page.curves("hazard")["Saved"] != page.curves("hazard")["Mean"]
    page.type("Value of valley.dip", "50")
    assert page.levels()[1] > edited[1]
    page.click("#undo")
    assert page.levels() == edited
    assert page.control("Value of valley.dip").get_attribute("value") == "80"
    page.click("#reset")
    assert page.levels() == saved
    assert "Saved" not in page.curves("hazard")


def test_a_drag_is_one_edit_even_through_a_weight_of_one(page):
    from selenium.webdriver import ActionChains

    slider = page.control("Slider of ridge.dip = 45")
    drag = ActionChains(page.browser, duration=50).click_and_hold(slider)
    drag.move_by_offset(120, 0).pause(0.2).move_to_element(slider).release().perform()
    page.settle()
    first, second, third = map(float, weights(page, "ridge.dip", (45, 60, 75)))
    assert (first, second / third, first + second + third) == pytest.approx((0.5, 3, 1), abs=0.02)
    assert page.text("#edits summary") == "1 unsaved edit"


def test_after_a_save_run_gives_the_pages_numbers(page, study):
    from selenium.webdriver.support.ui import Select

    folder, _ = study
    Select(page.find("#site")).select_by_value("dam")
    Select(page.find("#imt")).select_by_value("SA(1.0)")
    page.type("Weight of ridge.dip = 75", "0")
    page.type("Value of ridge.lower_depth", "15")
    page.type("Weight of ridge.rate.slip_rate = 2", "1/4")
    page.click("[aria-label='Pin crustal.model = bssa14']")
    shown = page.levels()
    page.click("#save")
    difference = page.text("#difference")
    assert "+lower_depth: 15" in difference
    assert "in fault.yaml, and serves others, which change too: valley.rate.slip_rate" in difference
    assert (folder / "fault.yaml").read_text("utf-8") == FAULT
    page.click("#confirm")
    expected = RUN.replace("[0.2, 0.6, 0.2]", "[0.25, 0.75, 0]") + "pin: {crustal.model: bssa14}\n"
    assert (folder / "run.yaml").read_bytes() == expected.replace("\n", "\r\n").encode("utf-8-sig")
    assert page.levels() == pytest.approx(shown, rel=1e-12)
    assert_shows_run(page, folder / "run.yaml", 1, 2)


def test_a_shared_node_can_be_changed_for_one_source(page, study):
    page.find("[data-name='ridge.rate.slip_rate'] .shared input").click()
    page.type("Weight of ridge.rate.slip_rate = 2", "0.9")
    assert weights(page, "valley.rate.slip_rate", (0.5, 2)) == ["0.5", "0.5"]
    edited = logictree.load(study[0] / "run.yaml").edit(weights={"ridge.rate.slip_rate": {2: 0.9}})
    assert_shows_run(page, edited)


def test_a_broken_file_is_located_and_the_last_result_stays_until_it_is_mended(page, study):
    folder, _ = study
    page.type("Weight of ridge.dip = 45", "0.6")
    good = page.levels()
    write(folder, FAULT.replace("rake: 90", "rake: ninety"), "fault.yaml")
    page.until(lambda: "fault.yaml:6:" in page.text("#messages"))
    assert page.levels() == good
    assert page.text("#hazard figcaption") == "Out of date: the files have an error"
    write(folder, FAULT.replace("rake: 90", "rake: 0"), "fault.yaml")
    page.until(lambda: "your edits on top" in page.text("#messages"))
    page.settle()
    assert_shows_run(page, logictree.load(folder / "run.yaml").edit(weights={"ridge.dip": {45: 0.6}}))


def test_the_design_spectrum_is_of_the_first_standard(page, study):
    path = write(study[0], RUN + "design: [asce43-19-sdc4, rg1208]\n")
    page.until(lambda: "ASCE 43-19, SDC 4" in page.text("#design"))
    page.settle()
    table = logictree.run(path, cache=False).table("design")
    expected = table[(table["site"] == "plant") & (table["standard"] == "asce43-19-sdc4")]["level"]
    assert page.curves("design")["Design"] == pytest.approx(list(expected), rel=1e-3)


def test_a_file_that_changed_since_the_difference_was_shown_is_kept(page, study):
    path = study[0] / "fault.yaml"
    page.type("Value of ridge.lower_depth", "15")
    page.click("#save")
    write(path.parent, FAULT + "# a colleague's remark\n", path.name)
    page.click("#confirm")
    page.until(lambda: "nothing was saved" in page.text("#difference"))
    assert path.read_text("utf-8") == FAULT + "# a colleague's remark\n"
    page.click("#confirm")
    assert path.read_text("utf-8") == FAULT.replace("12", "15") + "# a colleague's remark\n"


@pytest.mark.parametrize(
    ("label", "text", "message"),
    [
        ("Weight of ridge.dip = 45", "1.5", "not between 0 and 1"),
        ("Weight of ridge.dip = 45", "0,3", "write it as 0.2"),
        ("Value of valley.dip", "120", "run.yaml:15:"),
        ("Value of valley.dip", "{include: other.yaml}", "is not a value"),
    ],
)
def test_a_bad_edit_is_refused_and_changes_nothing(page, label, text, message):
    before, shown = page.levels(), page.control(label).get_attribute("value")
    page.type(label, text)
    assert message in page.text("#messages")
    assert (page.levels(), page.control(label).get_attribute("value")) == (before, shown)


def test_users_text_stays_text(page):
    assert page.text("h1") == MARKUP
    assert MARKUP in page.text("#tree")
    assert MARKUP in page.text("#tornado")
    assert page.browser.find_elements("css selector", "img") == []


@pytest.mark.parametrize("path", ["", "state", "command", "elsewhere"])
def test_only_the_page_itself_is_answered(study, path):
    home, _, token = study[1].partition("?")
    body = {"do": "undo"} if path == "command" else None
    assert home.startswith("http://127.0.0.1:")
    address = f"{home}{path}?{token}"
    assert fetch(address, body, Origin=home.rstrip("/"))[0] == (404 if path == "elsewhere" else 200)
    refused = [
        fetch(home + path, body),
        fetch(address[:-1], body),
        fetch(f"{home}{path}?token=%C3%A9", body),
        *(fetch(address, body, Host=host) for host in ("example.org", "127.0.0.1.example.org")),
        *(
            fetch(address, body, Origin=origin)
            for origin in ("http://example.org", "http://127.0.0.1:1", "null")
        ),
    ]
    assert {status for status, _ in refused} == {403}


@pytest.mark.parametrize("command", [[], {"do": "delete"}, {"do": "weight", "name": 1}])
def test_an_unknown_command_is_refused(study, command):
    assert fetch(study[1].replace("/?", "/command?"), command)[0] == 400
