"""A served study, and a browser on its page. The benchmark uses these too."""

import json
import subprocess
import sys
import urllib.error
import urllib.request
from contextlib import contextmanager

CSS = "css selector"
FRESH = "return arguments[0].every((id) => document.querySelector(`#${id} svg, #${id} p`) && !document.querySelector(`#${id} figcaption`).textContent)"  # noqa: E501
FIGURES = ["change", "hazard", "tornado", "spectra", "design"]


@contextmanager
def served(run_file, *options):
    """Gives the address that the command prints."""
    command = [sys.executable, "-m", "logictree", "serve", str(run_file), "--no-browser", *map(str, options)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.terminate()


def fetch(address, body=None, **headers):
    """The status and the text."""
    request = urllib.request.Request(address, None if body is None else json.dumps(body).encode(), headers)
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            request, timeout=120
        ) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        with error:
            return error.code, error.read().decode()


class Page:
    def __init__(self, browser, address, patience=90):
        self.browser, self.patience = browser, patience
        browser.get(address)
        self.settle()

    def until(self, condition):
        from selenium.common.exceptions import NoSuchElementException, StaleElementReferenceException
        from selenium.webdriver.support.ui import WebDriverWait

        passing = (NoSuchElementException, StaleElementReferenceException)
        return WebDriverWait(self.browser, self.patience, 0.05, passing).until(lambda _: condition())

    def settle(self, figures=FIGURES):
        """Waits until no figure is out of date."""
        self.until(
            lambda: (
                self.browser.execute_script("return !sending") and self.browser.execute_script(FRESH, figures)
            )
        )

    def find(self, selector):
        return self.browser.find_element(CSS, selector)

    def control(self, label):
        return self.until(lambda: self.find(f"[aria-label={json.dumps(label, ensure_ascii=False)}]"))

    def text(self, selector):
        return self.find(selector).get_attribute("textContent")

    def type(self, label, text):
        from selenium.webdriver import Keys

        box = self.control(label)
        self.browser.execute_script(
            "const [box] = arguments; box.closest('details').open = true; box.focus(); box.select()", box
        )
        box.send_keys(text, Keys.ENTER)
        self.settle()

    def click(self, selector):
        self.find(selector).click()
        self.settle()

    def levels(self):
        """The mean ground motion at each rate, in full."""
        script = "return [...document.querySelectorAll('#change p')].map((p) => p.dataset.level)"
        return [float(level) for level in self.browser.execute_script(script)]

    def curves(self, figure):
        """Each curve's values, as they show under the pointer."""
        script = f"return [...document.querySelectorAll('#{figure} title')].map((t) => t.textContent)"
        tips = [tip.split("\n") for tip in self.browser.execute_script(script)]
        return {name: [float(line.split(": ")[1].split()[0]) for line in lines] for name, *lines in tips}
