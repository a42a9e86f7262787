"""What the page shows, and the commands that change it. Every open page shows the same."""

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from logictree.cluster.cache import Cache
from logictree.figures.stamp import study_stamp
from logictree.figures.svg import STAMP
from logictree.figures.words import scientific
from logictree.periods import imt_name
from logictree.problems import Problem
from logictree.serve.drawing import Drawing, View
from logictree.serve.history import History
from logictree.serve.revision import PinEdit, ValueEdit, WeightEdit
from logictree.serve.tree_view import Json, TreeView, sharing_value, typed_value
from logictree.study.requests import main_rate, uhs_rates
from logictree.study.study import Study
from logictree.tree.expand import nodes_in

WATCH_SECONDS = 0.15
MOST_PROBLEMS = 20
ALL_OPEN = 20  # a tree with at most this many nodes starts unfolded


class BadRequest(Exception):
    """Not a command that the page sends."""


class Workshop:
    """Commands run one at a time on a thread of their own, and figures are drawn on others."""

    def __init__(self, study: Study, cache: Cache | None) -> None:
        self.number = 0  # rises with each change of the state
        self._history, self._commands = History(study), ThreadPoolExecutor(1)
        self._drawing = Drawing(cache, self._announce)
        self._wake: Callable[[], object] = lambda: None
        self._lock = threading.Lock()
        tree = study.tree
        opened = tree.subtrees if len(tree.nodes) <= ALL_OPEN else (*tree.sources[:1], *tree.regions[:1])
        self._opened = {subtree.name for subtree in opened}
        self._view = dict.fromkeys(("site", "imt", "rate"), "")
        self._state: Json = {}
        self._refresh()

    @contextmanager
    def running(self, wake: Callable[[], object]) -> Iterator[None]:
        """`wake` is called, on any thread, when the state has changed."""
        self._wake, stopped = wake, threading.Event()

        def watch() -> None:
            while not stopped.wait(WATCH_SECONDS):
                if error := self._commands.submit(self._follow_files).exception():
                    logging.getLogger("logictree").error("the files could not be followed", exc_info=error)

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            with self._drawing.running():
                yield
        finally:
            self._wake = lambda: None
            stopped.set()
            watcher.join()
            self._commands.shutdown(cancel_futures=True)

    def state(self) -> Json:
        with self._lock:
            number, state = self.number, self._state
        figures, trouble = self._drawing.figures()
        if state["problems"]:
            old = {"old": "Out of date: the files have an error", "partly": False}
            figures = {name: figure | old for name, figure in figures.items()}
        return state | {"number": number, "figures": figures, "problems": [*state["problems"], *trouble]}

    def submit(self, command: object) -> Future[Json]:
        return self._commands.submit(self._obey, command)

    def _obey(self, command: Any) -> Json:
        history, editor, answer = self._history, self._history.current.basis.editor, {}
        match command:
            case {"do": "weight", "name": str(name), "branch": str(branch), "weight": str(weight)}:
                node = editor.node(name)
                others = () if command.get("alone") else (other.name for other in editor.sharing(node))
                names = tuple(dict.fromkeys([name, *others]))
                imt = self._view["imt"] if history.current.tree.varies_by_period(node) else ""
                history.apply(WeightEdit(names, branch, weight.strip(), imt, str(command.get("drag", ""))))
            case {"do": "pin", "name": str(name), "branch": str() | None as pinned}:
                history.apply(PinEdit((name,), pinned))
            case {"do": "value", "name": str(name), "text": str(text)}:
                sharing = sharing_value(editor, name)[: 1 if command.get("alone") else None]
                value = typed_value(text.strip(), name, editor.position(name))
                history.apply(ValueEdit(tuple(sharing), text.strip(), value))
            case {"do": "undo"}:
                history.undo()
            case {"do": "reset"}:
                history.reset()
            case {"do": "view"}:
                self._view |= {key: str(command[key]) for key in self._view if key in command}
            case {"do": "open", "name": str(name)}:
                self._opened.add(name)
            case {"do": "close", "name": str(name)}:
                self._opened.discard(name)
            case {"do": "find", "name": str(name)}:
                node = editor.node(name)
                users = [each.name for each in editor.tree.subtrees if node in nodes_in(each.expression)]
                self._opened.update(users[:1] if self._opened.isdisjoint(users) else ())
            case {"do": "preview"}:
                self._follow_files()
                answer = vars(history.preview())
            case {"do": "save", "digest": str(digest)}:
                try:
                    history.save(digest)
                finally:
                    self._refresh()
            case _:
                raise BadRequest
        self._refresh()
        return answer | {"state": self.state()}

    def _follow_files(self) -> None:
        if self._history.files_changed():
            self._drawing.doubt("reading the files")
            try:
                self._history.reload()
            finally:
                self._refresh()

    def _refresh(self) -> None:
        history = self._history
        study, current = history.current.basis, history.current
        settings = study.require_settings()
        rates = uhs_rates(settings)
        choices = {
            "site": [(name, settings.site_labels.get(name) or name) for name in settings.sites],
            "imt": [(imt_name(period), imt_name(period)) for period in settings.periods],
            "rate": [(f"{rate:.6g}", f"{scientific(rate)} a year") for rate in rates],
        }
        chosen = {}
        for key, first in (("site", 0), ("imt", 0), ("rate", main_rate(rates))):
            values = [value for value, _ in choices[key]]
            chosen[key] = values.index(self._view[key]) if self._view[key] in values else first
            self._view[key] = values[chosen[key]]
        self._drawing.show(View(current, history.saved, **chosen))
        stamp = study_stamp(history.saved.basis)
        state = {
            "title": study.title,
            "stamp": ("Unsaved edits of " if history.steps else "") + stamp.run,
            "illustrative": STAMP if study.illustrative else "",
            "choices": choices,
            "view": dict(self._view),
            "tree": TreeView(current, history.saved, settings.periods[chosen["imt"]]).subtrees(self._opened),
            "edits": [f"{edit}{_and_others(edit.names)}" for edit, _ in history.steps],
            "problems": _listed(history.problems),
            "warnings": _listed(study.warnings),
            "notices": history.notices,
        }
        with self._lock:
            self._state = state
        self._announce()

    def _announce(self) -> None:
        with self._lock:
            self.number += 1
        self._wake()


def _and_others(names: tuple[str, ...]) -> str:
    return f", and the same in {len(names) - 1} more" if len(names) > 1 else ""


def _listed(problems: tuple[Problem, ...] | list[Problem]) -> list[str]:
    more = [f"and {len(problems) - MOST_PROBLEMS} more"] if len(problems) > MOST_PROBLEMS else []
    return [*map(str, problems[:MOST_PROBLEMS]), *more]
