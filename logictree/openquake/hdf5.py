"""The HDF5 files of a job: tables of ground motion, and ruptures too many for XML."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from logictree import limits
from logictree.formats.files import InputFiles
from logictree.problems import InputError, Position, Problem


def read_arrays(path: Path, files: InputFiles) -> dict[str, Any]:
    """Each array by its path in the file, and each attribute of one as `path@name`.

    Links are not followed, and arrays that are kept in other files are not read.
    """
    import h5py

    arrays: dict[str, Any] = {}
    room = limits.MAX_UNPACKED_BYTES

    def take(name: str, item: Any) -> None:
        nonlocal room
        if isinstance(item, h5py.Dataset) and not (item.external or item.is_virtual):
            if (room := room - item.nbytes) < 0:
                raise ValueError(f"its arrays pass the limit of {limits.MAX_UNPACKED_BYTES:,} bytes")
            arrays[name] = np.asarray(item.asstr()[()] if h5py.check_string_dtype(item.dtype) else item[()])
            for key, value in item.attrs.items():
                arrays[f"{name}@{key}"] = value.decode() if isinstance(value, bytes) else value

    try:
        with h5py.File(io.BytesIO(files.read(path)), "r") as file:
            file.visititems(take)
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        raise unreadable(path, error) from None
    return arrays


def unreadable(path: Path, error: Exception) -> InputError:
    reason = f"it has no {error}" if isinstance(error, KeyError) else str(error)
    message = f"this is not an HDF5 file as OpenQuake writes it ({reason})"
    return InputError(Problem(Position(path), "", message, "check that OpenQuake reads it"))
