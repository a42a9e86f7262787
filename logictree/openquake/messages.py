"""What an import has to tell its user: refusals, all at once, and notes on what changes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from logictree.problems import InputError, Position, Problem

_NAMED = 5  # of the sources, regions or models that one note is about


def refusal(position: Position, subject: str, what: str, fix: str = "remove it from the job") -> InputError:
    return InputError(Problem(position, subject, f"{what} has no equivalent in logictree", fix))


class ImportMessages:
    def __init__(self) -> None:
        self._notes: dict[str, dict[str, None]] = {}
        self._problems: dict[str, dict[Problem, None]] = {}

    def note(self, text: str, about: str = "") -> None:
        """A note that is `about` something lacks its last stop: all that it is about are listed there."""
        self._notes.setdefault(text, {})[about] = None

    @property
    def notes(self) -> list[str]:
        notes = []
        for text, subjects in self._notes.items():
            names = [name for name in subjects if name]
            more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
            notes.append(f"{text}: {', '.join(names[:_NAMED])}{more}." if names else text)
        return notes

    def add(self, error: InputError) -> None:
        for problem in error.problems:
            self._problems.setdefault(problem.message, {})[problem] = None

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Goes on after bad input in the block, so that the next problem is found too."""
        try:
            yield
        except InputError as error:
            self.add(error)

    def check(self) -> None:
        """Raises the problems, once for each kind: a model may have thousands of one kind of source."""
        problems = []
        for first, *others in self._problems.values():
            more = f" (and in {len(others)} more places)" if others else ""
            problems.append(replace(first, message=first.message + more))
        if problems:
            raise InputError(*sorted(problems, key=lambda problem: problem.position))
