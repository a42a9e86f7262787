"""The two ways in which a run can fail once its input has been read."""

from logictree_models.errors import ModelError


class RunError(Exception):
    """A run that failed for a reason other than its input. The message says why and what to do."""


class TaskRefused(Exception):
    """A model would not take the values that the task of this description gave it."""

    def __init__(self, description: str, message: str, fix: str, field: tuple) -> None:
        super().__init__(description, message, fix, field)
        self.description, self.error = description, ModelError(message, fix, field)
