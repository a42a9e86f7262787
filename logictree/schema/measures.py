"""Finds the Measure that each numeric key declares."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel

from logictree_models.units import Measure


def measures(model: type[BaseModel]) -> dict[str, list[Measure | None]]:
    """For each key that holds numbers, their measures; None stands for a number that declares none.

    A key typed Any, which is validated apart, is listed if it declares one.
    """
    found = {
        field.alias or name: list(dict.fromkeys(_measures(field.annotation, field.metadata)))
        for name, field in model.model_fields.items()
    }
    return {key: declared for key, declared in found.items() if declared}


def _measures(annotation: Any, metadata: Any = ()) -> Iterator[Measure | None]:
    if declared := [item for item in metadata if isinstance(item, Measure)]:
        yield from declared
    elif get_origin(annotation) is Annotated:
        yield from _measures(annotation.__origin__, annotation.__metadata__)
    elif annotation in (float, int):
        yield None
    elif get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from _measures(argument)
