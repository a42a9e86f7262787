"""Keeps the figures up with the edits.

The mean, the fractiles and the spectra each have a thread, which starts when the one before has done. So a
new edit's mean never waits for an old edit's fractiles.
"""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from logictree.cluster.cache import Cache
from logictree.cluster.failure import RunError
from logictree.problems import InputError
from logictree.serve import figures
from logictree.serve.revision import Revision
from logictree.serve.statistics import Calculator, Depth, Statistics
from logictree.serve.tree_view import names_of
from logictree.study.requests import uhs_rates

FIGURES = ("change", "hazard", "tornado", "spectra", "design")
PAUSE_SECONDS = 0.08  # before the slower figures, in case a slider is still moving


@dataclass(frozen=True)
class View:
    revision: Revision
    saved: Revision
    site: int
    imt: int
    rate: int

    @property
    def edited(self) -> bool:
        """The page edits no setting, so both revisions have the same sites, IMTs and rates."""
        return self.revision is not self.saved


@dataclass(frozen=True)
class _Drawn:
    view: View
    markup: str
    lacks: str = ""  # what in it is still out of date, or missing


class _Overtaken(Exception):
    """The view that was being drawn is no longer wanted."""


class Drawing:
    def __init__(self, cache: Cache | None, announce: Callable[[], None]) -> None:
        self._calculator, self._announce = Calculator(cache), announce
        self._changed = threading.Condition()
        self._steps = (self._mean, self._fractiles, self._spectra)
        self._view: View | None = None
        self._done = 0  # steps of that view
        self._doubt = ""
        self._trouble: list[str] = []
        self._drawn: dict[str, _Drawn] = {}
        self._last_whole: tuple[tuple[Revision, int, int], Statistics, Statistics] | None = None
        self._stopped = False

    def show(self, view: View) -> None:
        with self._changed:
            self._doubt = ""
            if view != self._view:
                self._view, self._done, self._trouble = view, 0, []
                self._changed.notify_all()

    def doubt(self, reason: str) -> None:
        """Every figure says that it is out of date, until the next `show`."""
        self._doubt = reason
        self._announce()

    def figures(self) -> tuple[dict[str, dict[str, Any]], list[str]]:
        """Each figure, with the reason if it is out of date; and what stopped the computing, if anything."""
        with self._changed:
            reason, shown = self._doubt or ("it could not be computed" if self._trouble else "computing"), {}
            for name in FIGURES:
                drawn = self._drawn.get(name)
                if drawn and drawn.view == self._view and not self._doubt:
                    shown[name] = {"markup": drawn.markup, "old": drawn.lacks, "partly": True}
                else:
                    old = f"Out of date: {reason}" if drawn else reason.capitalize()
                    shown[name] = {"markup": drawn.markup if drawn else "", "old": old, "partly": False}
            return shown, self._trouble

    @contextmanager
    def running(self) -> Iterator[None]:
        for number in range(len(self._steps)):
            threading.Thread(target=self._keep_up, args=(number,), daemon=True).start()
        try:
            yield
        finally:
            with self._changed:
                self._stopped, self._view = True, None
                self._changed.notify_all()

    def _keep_up(self, number: int) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._stopped or (self._done == number and not self._trouble))
                if (view := self._view) is None:
                    return
                if number and self._changed.wait_for(lambda: self._view is not view, PAUSE_SECONDS):
                    continue
            trouble = []
            try:
                self._steps[number](view)
            except _Overtaken:
                continue
            except (InputError, RunError, OSError, MemoryError) as error:
                trouble = str(error).splitlines() or ["The computer is out of memory."]
            except Exception as error:
                if not self._stopped:
                    logging.getLogger("logictree").exception("a figure could not be drawn")
                trouble = [f"logictree failed ({error!r}). Please report it, with what the terminal shows."]
            with self._changed:
                if self._view is view:
                    self._done, self._trouble = number + 1, trouble
                    self._changed.notify_all()
            if trouble:
                self._announce()

    def _put(self, view: View, lacks: str = "", **markups: str) -> None:
        """Even an overtaken view's mean is newer than the one on the page, and so follows a moving slider."""
        with self._changed:
            for name, markup in markups.items():
                if view is self._view or (
                    lacks and self._drawn.get(name, _Drawn(view, "")).view != self._view
                ):
                    self._drawn[name] = _Drawn(view, markup, lacks if name != "change" else "")
        self._announce()

    def _pair(self, view: View, imt: int, depth: Depth) -> tuple[Statistics, Statistics | None]:
        """Of the edited study, and of the saved one if that is another."""
        if self._view is not view:
            raise _Overtaken
        now = self._calculator.statistics(view.revision, view.site, imt, depth)
        if not view.edited:
            return now, None
        return now, self._calculator.statistics(view.saved, view.site, imt, depth)

    def _mean(self, view: View) -> None:
        of, (now, saved) = _subject(view), self._pair(view, view.imt, "mean")
        earlier, baseline = None, saved
        if self._last_whole and self._last_whole[0] == (view.saved, view.site, view.imt):
            _, earlier, baseline = self._last_whole  # their fractiles stay, or the figure would flicker
        lacks = "The fractiles are out of date" if earlier else "Computing the fractiles"
        hazard = figures.hazard(of, now, saved and baseline, earlier.fractiles if earlier else None)
        self._put(view, lacks, change=figures.change(of, now, saved), hazard=hazard)

    def _fractiles(self, view: View) -> None:
        of, (now, saved) = _subject(view), self._pair(view, view.imt, "all")
        study = view.revision.as_run.basis
        words = names_of(study)
        names = [(node.name, words.node(node.name)) for node in study.tree.nodes]
        self._last_whole = (view.saved, view.site, view.imt), now, saved or now
        self._put(
            view,
            change=figures.change(of, now, saved),
            hazard=figures.hazard(of, now, saved, now.fractiles),
            tornado=figures.sensitivity(of, now, names),
        )

    def _spectra(self, view: View) -> None:
        of = _subject(view)
        revisions = [view.revision, view.saved][: 1 + view.edited]
        for revision in revisions:
            self._calculator.prepare(revision, view.site)
        depth: Depth
        for depth in ("mean", "fractiles") if of.fractiles else ("mean",):
            now, saved = zip(*(self._pair(view, imt, depth) for imt in range(len(of.periods))), strict=True)
            lacks = "Computing the fractiles" if depth == "mean" and of.fractiles else ""
            self._put(view, lacks, spectra=figures.spectra(of, now, saved if saved[0] else None))
            if depth == "mean":
                designs = [self._calculator.design(revision, view.site) for revision in revisions]
                self._put(view, design=figures.design(of, designs[0], [*designs, None][1]))


def _subject(view: View) -> figures.Subject:
    study = view.revision.basis
    settings = study.require_settings()
    site = list(settings.sites)[view.site]
    return figures.Subject(
        settings.site_labels.get(site) or site,
        settings.periods,
        view.imt,
        uhs_rates(settings),
        view.rate,
        settings.run.fractiles,
    )
