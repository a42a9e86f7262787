"""Makes file names from users' ids."""

import re
import sys
import unicodedata
from collections.abc import Iterable

LONGEST_STEM = 40  # three of them and a folder fit Windows' 260 characters


def file_stems(names: Iterable[str]) -> list[str]:
    """A part of a file name for each id: letters and digits of any script, distinct in any case."""
    stems: dict[str, str] = {}
    encoding = sys.getfilesystemencoding()  # not UTF-8 under some clusters' locales
    for name in names:
        storable = unicodedata.normalize("NFKC", name).encode(encoding, "replace").decode(encoding)
        plain = re.sub(r"[^\w.]+", "-", storable)
        stem = base = plain.encode()[:LONGEST_STEM].decode(errors="ignore").strip(".-") or "x"
        repeat = 1
        while stem.casefold() in stems:
            repeat += 1
            stem = f"{base}-{repeat}"
        stems[stem.casefold()] = stem
    return list(stems.values())
