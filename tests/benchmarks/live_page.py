"""The live page in a real browser: from an edit to the redrawn hazard figure."""

import re
import statistics
from pathlib import Path

from tests import browser
from tests.serve.live import Page, fetch, served

RUNS = Path(__file__).resolve().parents[2] / "runs"
DIPS = ("66", "68", "70")
# For each study: a source and a region to unfold, a branch of each, and a dip with new values for it.
EDITS = {
    "taiwan": (
        ("shanchiao", "crustal"),
        ("shanchiao.dip = listric", "crustal.model = ask14"),
        "shanchiao.dip[steep].1.dip",
        DIPS,
    ),
    "hanford": (
        ("wallula", "crustal"),
        ("wallula.dip = 45", "crustal.sigma_level = low"),
        "wallula.dip[60]",
        DIPS,
    ),
    "ceus": (
        ("new_madrid", "stable"),
        ("nm_model = usgs", "stable.sigma = epri"),
        "nm_position[mid_east].dip",  # the site shown is on its hanging wall, so the figure moves
        DIPS,
    ),
}
# Calls back with the seconds until the new mean is painted, and until the fractiles are too.
TIMED = """
const [label, text, done] = arguments;
const box = [...document.querySelectorAll("input")].find((each) => each.ariaLabel === label);
const figure = document.querySelector("#hazard"), before = figure.markup, began = performance.now();
let mean = null;
box.value = text;
box.dispatchEvent(new Event("change"));
requestAnimationFrame(function look() {
  const seconds = (performance.now() - began) / 1000;
  if (refused.length) return done(refused.join());
  if (figure.markup !== before && !figure.classList.contains("old")) mean ??= seconds;
  if (mean && !figure.lastElementChild.textContent) return done([mean, seconds]);
  requestAnimationFrame(look);
});
"""


def _timed(page, label, texts):
    """Each edit is made at rest, as the last figure of the one before is drawn."""
    times = []
    for text in texts:
        page.control(label)
        times.append(page.browser.execute_async_script(TIMED, label, text))
        if isinstance(times[-1], str):
            raise RuntimeError(times[-1])
        page.settle()
        label = re.sub(r"\[\d+\]$", f"[{text}]", label)  # a value in `values` is its branch's id
    mean, fractiles = zip(*times, strict=True)
    return ", ".join(
        f"{name} {statistics.median(each):.2f} s (at most {max(each):.2f})"
        for name, each in (("mean", mean), ("fractiles", fractiles))
    )


def report(bench):
    with browser.start("1920,1080") as chromium:
        chromium.set_script_timeout(120)
        for name, (opened, branches, dip, dips) in EDITS.items():
            with served(RUNS / f"{name}.yaml", "--cache", bench.scratch / "live") as address:
                for subtree in opened:
                    fetch(address.replace("/?", "/command?"), {"do": "open", "name": subtree})
                page = Page(chromium, address, patience=600)
                for branch in branches:
                    weights = ("0.15", "0.25", "0.35", "0.45", "0.55")
                    yield f"{name}, weight of {branch}: {_timed(page, f'Weight of {branch}', weights)}"
                yield f"{name}, {dip}: {_timed(page, f'Value of {dip}', dips)}"
