"""The size of folders, which import-linter cannot hold."""

from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def test_no_folder_holds_over_3000_lines_of_its_own():
    lines = Counter()
    for package in ("logictree", "calculators", "models", "tests"):
        for path in (ROOT / package).rglob("*.py"):
            lines[path.parent.relative_to(ROOT).as_posix()] += path.read_bytes().count(b"\n")
    assert {folder: count for folder, count in lines.items() if count > 3000} == {}
