"""What an import has to tell its user: refusals, all at once, and notes on what changes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from logictree.problems import InputError, Position, Problem


def refusal(position: Position, subject: str, what: str, fix: str = "remove it from the job") -> InputError:
    return InputError(Problem(position, subject, f"{what} has no equivalent in logictree", fix))


class ImportMessages:
    def __init__(self) -> None:
        self.notes: list[str] = []
        self._problems: dict[str, dict[Problem, None]] = {}

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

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
