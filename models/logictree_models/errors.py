"""The one error that a model raises for values that it cannot take."""


class ModelError(ValueError):
    """What is wrong, what to do, and the keys that lead to the wrong value in the user's mapping."""

    def __init__(self, message: str, fix: str, field: tuple[str | int, ...] = ()) -> None:
        super().__init__(message, fix, field)
        self.message, self.fix, self.field = message, fix, field

    def __str__(self) -> str:
        return f"{self.message}; {self.fix}"
