"""A headless Chromium, for the tests and benchmarks of pages."""

import os
import shutil


def installed():
    """The paths of the browser and its driver, or None."""
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    driver = shutil.which("chromedriver")
    return (program, driver) if program and driver else None


def start(size="1200,900"):
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location, driver = installed()
    for argument in ("--headless=new", "--disable-dev-shm-usage", f"--window-size={size}"):
        options.add_argument(argument)
    if os.name == "posix":  # containers and CI runners lack the namespaces that the sandbox needs
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))
