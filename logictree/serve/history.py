"""The saved study and the edits made on it: undo, following the files on disk, and saving."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

from logictree.editing.saving import difference, on_disk, write_back
from logictree.formats.files import InputFiles
from logictree.problems import InputError, Position, Problem
from logictree.serve.revision import Edit, Revision, WeightEdit
from logictree.study.study import Study, read_study

LISTED = 8  # names in a sentence


@dataclass(frozen=True)
class Preview:
    """A save is of the `digest` that was shown, or not at all."""

    digest: str
    differences: dict[str, list[str]]
    notices: list[str]


class History:
    """For one thread at a time."""

    def __init__(self, study: Study) -> None:
        self.saved = Revision.of(study)
        self.steps: list[tuple[Edit, Revision]] = []
        self.problems: tuple[Problem, ...] = ()  # of the files on disk, while they cannot be read
        self.notices: list[str] = []
        self._read: dict[Path, bytes | None] = dict(study.files.contents)
        self._stamps: dict[Path, tuple[int, ...]] = {}

    @property
    def current(self) -> Revision:
        return self.steps[-1][1] if self.steps else self.saved

    def apply(self, edit: Edit) -> None:
        steps, last = self.steps, self.steps[-1][0] if self.steps else None
        if (
            isinstance(edit, WeightEdit)
            and isinstance(last, WeightEdit)
            and edit.drag
            and edit.drag == last.drag
        ):
            steps = steps[:-1]  # siblings keep the proportions that they had when the drag began
        self.steps = [*steps, (edit, (steps[-1][1] if steps else self.saved).edited(edit))]
        self.notices = []

    def undo(self) -> None:
        self.steps, self.notices = self.steps[:-1], []

    def reset(self) -> None:
        self.steps, self.notices = [], []

    def files_changed(self) -> bool:
        """Times only say which files to read: it is their bytes that count."""
        folders = (
            {path.parent for path in self._read} if self.problems else set()
        )  # a missing file may appear
        stamps = {path: _stamp(path) for path in (*self._read, *folders)}
        touched = [path for path, stamp in stamps.items() if self._stamps.get(path) != stamp]
        appeared = any(path in folders and path in self._stamps for path in touched)
        self._stamps = stamps
        return appeared or any(on_disk(path) != self._read[path] for path in touched if path in self._read)

    def reload(self) -> None:
        """Reads the files, and makes the edits again on what they now say."""
        files, path = InputFiles(), self.saved.basis.path
        try:
            study = read_study(path, files, {})
            study.require_settings()
        except InputError as error:
            self.problems = error.problems
            named = {problem.position.file for problem in error.problems}
            self._read = {each: on_disk(each) for each in {*self._read, *named}} | dict(files.contents)
            return
        self.problems, self._read = (), dict(files.contents)
        if files.contents == self.saved.basis.files.contents:
            return
        edits, self.saved, self.steps = [edit for edit, _ in self.steps], Revision.of(study), []
        notices = []
        for edit in edits:
            try:
                self.apply(edit)
            except InputError as error:
                notices.append(
                    f"This edit no longer fits, and was dropped: {edit} ({error.problems[0].message})."
                )
        kept = ["The files changed on disk. They are the new baseline, with your edits on top."]
        self.notices = kept * bool(self.steps) + notices

    def preview(self) -> Preview:
        read, changed = self.saved.basis.files.contents, self._changed()
        digest = hashlib.sha256(repr([(path, read[path], new) for path, new in changed.items()]).encode())
        differences = {self.name(path): difference(path, read[path], new) for path, new in changed.items()}
        notices = [self._shared(edit) for edit, _ in self.steps if len(edit.names) > 1]
        return Preview(digest.hexdigest(), differences, list(dict.fromkeys(notices)))

    def save(self, digest: str) -> None:
        if self.files_changed():
            self.reload()
        here = Position(self.saved.basis.path)
        if self.problems:
            raise InputError(
                Problem(here, "save", "the files on disk have an error", "mend it, and save again")
            )
        if digest != self.preview().digest:
            message = "the study has changed since this difference was shown, so nothing was saved"
            raise InputError(Problem(here, "save", message, "look at the new one, and save again"))
        self.current.as_run  # noqa: B018  (never write what would not load)
        changed = self._changed()
        write_back(self.saved.basis.files.contents, changed)
        self.steps = []
        self.reload()
        self.notices = [f"Saved {', '.join(map(self.name, changed))}."] if changed else []

    def name(self, path: Path) -> str:
        return (
            self.saved.basis.files.copied_name(path) if path in self.saved.basis.files.contents else path.name
        )

    def _changed(self) -> dict[Path, bytes]:
        """Only ever files of the saved study."""
        now = {**self.current.basis.files.contents, **self.current.draft.changed}
        return {
            path: now[path]
            for path, old in self.saved.basis.files.contents.items()
            if now.get(path, old) != old
        }

    def _shared(self, edit: Edit) -> str:
        editor, (first, *others) = self.saved.basis.editor, edit.names
        places = editor.named.get(first) or self.current.basis.editor.named.get(first)
        typed = places[0].children.get("weights", places[0]) if places else None
        where = f"in {self.name(typed.file)}" if typed else "for several sources"
        more = f" and {len(others) - LISTED} more" if len(others) > LISTED else ""
        listed = ", ".join(others[:LISTED]) + more
        return f"{first} is typed once, {where}, and serves others, which change too: {listed}."


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = os.stat(path)
    except OSError:
        return ()
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
