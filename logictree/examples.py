"""Finds the example trees and run files that come with the package."""

from pathlib import Path
from typing import Literal


def bundled(name: Literal["trees", "runs"]) -> Path:
    """The folder inside an installed package, or at the top of a clone."""
    package = Path(__file__).resolve().parent
    for folder in (package / "bundled" / name, package.parent / name):
        if folder.is_dir():
            return folder
    raise FileNotFoundError(f"the example {name} are missing from {package}; install logictree again")
