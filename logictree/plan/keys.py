"""Content keys: equal inputs give equal keys in any process, whatever their names, notes and weights."""

import hashlib
from collections.abc import Mapping, Set
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel

from logictree.cluster.versions import code_fingerprint


class Keys:
    """Remembers each object's digest, since thousands of tasks share their parts."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[Any, bytes]] = {}

    def key(self, *values: Any) -> str:
        parts = [code_fingerprint().encode(), *map(self._digest, values)]
        return hashlib.sha256(b"".join(parts)).hexdigest()

    def _digest(self, value: Any) -> bytes:
        if value is None or isinstance(value, str | int | float | np.generic):
            return hashlib.sha256(repr(float(value) if isinstance(value, float) else value).encode()).digest()
        if id(value) not in self._known:
            self._known[id(value)] = value, hashlib.sha256(self._content(value)).digest()
        return self._known[id(value)][1]

    def _content(self, value: Any) -> bytes:
        if isinstance(value, np.ndarray):
            return f"{value.dtype.str}{value.shape}".encode() + value.tobytes()
        kind = f"{type(value).__module__}.{type(value).__qualname__}".encode()
        if isinstance(value, BaseModel):
            return kind + value.model_dump_json().encode()
        if is_dataclass(value):
            value = [getattr(value, field.name) for field in fields(value) if field.compare]
        elif isinstance(value, Mapping):
            value = list(value.items())
        elif isinstance(value, Set):
            return kind + b"".join(sorted(map(self._digest, value)))
        if not isinstance(value, tuple | list):
            raise TypeError(f"no content key for a {type(value).__name__}")
        return kind + b"".join(map(self._digest, value))
