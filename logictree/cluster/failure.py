"""The two ways in which a run can fail once its input has been read."""

from typing import TYPE_CHECKING

from logictree_models.errors import ModelError

if TYPE_CHECKING:
    from logictree.cluster.task import Task


class RunError(Exception):
    """A run that failed for a reason other than its input. The message says why and what to do."""


class TaskRefused(Exception):
    """A model would not take the values that a task gave it."""

    def __init__(self, task: "Task", error: ModelError) -> None:
        super().__init__(task, error)
        self.task, self.error = task, error

    def __str__(self) -> str:
        return f"{self.task.description}: {self.error}"
