"""The only parts of the page that differ between two runs of the same inputs."""

import re
from html import escape
from typing import Any


def dated(page: str, info: dict[str, Any]) -> str:
    """Fills the marked places from run.json. Users' text is escaped, so it cannot hold a mark."""
    started, tasks = info["started"].replace("T", " ").replace("+00:00", " UTC"), info["tasks"]
    texts = {
        "date": started[:10],
        "run": f"started {started}, computed in {info['timings']['total']:.1f} s. "
        f"Leaf tasks: {tasks['computed']:,} computed, {tasks['cached']:,} taken from the cache.",
    }
    return re.sub(r"<!--(date|run)-->[^<]*", lambda mark: f"<!--{mark[1]}-->{escape(texts[mark[1]])}", page)
