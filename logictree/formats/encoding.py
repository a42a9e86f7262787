"""Bytes to text, for files as Windows editors and spreadsheets save them."""

import codecs
import gzip
import io
import re
import zlib
from pathlib import Path

from logictree import limits
from logictree.formats.files import InputFiles
from logictree.problems import InputError, Position, Problem

_MARKS = (  # UTF-32's first: one begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = {"cp1252": "Western (Windows-1252)", "cp950": "Chinese (Big5)", "gbk": "Chinese (GBK)"}
# Where each Chinese code page keeps its punctuation and its everyday characters, and then its rarer ones.
_COMMON = {"cp950": ((0xA140, 0xA2CE), (0xA440, 0xC67E)), "gbk": ((0xA1A1, 0xA3FE), (0xB0A1, 0xD7F9))}
_RARE = {"cp950": (0xC940, 0xF9D5), "gbk": (0xD8A1, 0xF7FE)}
_WESTERN_SIGNS = "°±²³µ·\xa0\xd7\u2013\u2014\u2018\u2019“”„«»…€£§©®™½¼¾‰•"
_COMMENT = re.compile(rb"""^([^"'#\n]*[ \t])?#.*""", re.MULTILINE)
_SAVE = "save the file as UTF-8 (in Excel, 'CSV UTF-8')"


def read_text(path: Path, files: InputFiles, *, comments: bool = False) -> str:
    """A file's text, with `\\n` line ends. With `comments`, what follows a `#` need not be read right."""
    data = _unpacked(files.read(path), path)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _wide(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = data[: error.start].decode(encoding).count("\n") + 1
            message = f"the file starts as {encoding.upper()} but is not so here"
            raise InputError(Problem(Position(path, line), "", message, f"retype it and {_SAVE}")) from None
        _refuse_binary(data.decode("latin-1"), path)
        text = _from_code_page(data.replace(b"\r\n", b"\n").replace(b"\r", b"\n"), path, files, comments)
    text = text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")
    _refuse_binary(text, path)
    return text


def _unpacked(data: bytes, path: Path) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_UNPACKED_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        message = f"this gzip file is damaged or cut short ({error})"
        raise InputError(Problem(Position(path), "", message, "compress or copy it again")) from None
    if len(data) > limits.MAX_UNPACKED_BYTES:
        message = f"unpacked, the file passes the limit of {limits.MAX_UNPACKED_BYTES // 2**20} MB"
        raise InputError(Problem(Position(path), "", message, "remove the rows and columns not needed"))
    return data


def _refuse_binary(text: str, path: Path) -> None:
    if "\0" in text:
        position = Position(path, text.count("\n", 0, text.index("\0")) + 1)
        raise InputError(Problem(position, "", "this is not a text file", f"check the name, or {_SAVE}"))


def _wide(data: bytes) -> str | None:
    """UTF-16 or UTF-32 with no mark: digits and punctuation put zero bytes at regular places."""
    head = data[:4096]
    zeros = [head[i::4].count(0) / max(len(head[i::4]), 1) for i in range(4)]
    if min(zeros[2:]) > 0.9 and zeros[0] < 0.1:
        return "utf-32-le"
    if min(zeros[:2]) > 0.9 and zeros[3] < 0.1:
        return "utf-32-be"
    even, odd = zeros[0] + zeros[2], zeros[1] + zeros[3]
    if max(even, odd) > 0.4 and min(even, odd) < 0.1:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _from_code_page(data: bytes, path: Path, files: InputFiles, comments: bool) -> str:
    """Nothing in a file names its code page, so take the one that reads as words, and say so."""
    if comments and _is_utf8(bare := _COMMENT.sub(rb"\1", data)):
        return bare.decode("utf-8")
    lines = data.split(b"\n")
    marked = [line for line in lines if not line.isascii()][:200]
    bare_lines = (_COMMENT.sub(rb"\1", line) if comments else line for line in lines)
    number, example = next((n, line) for n, line in enumerate(bare_lines, 1) if not _is_utf8(line))
    position = Position(path, number)
    as_utf8 = re.sub(r"[\x00-\x7f]+", "", b"\n".join(marked).decode("utf-8", "replace"))
    if as_utf8.count("\ufffd") * 2 <= len(as_utf8):
        message = "this line is not UTF-8, though the rest of the file is"
        raise InputError(Problem(position, "", message, f"retype its special characters and {_SAVE}"))

    scores = {}
    for page in _CODE_PAGES:
        try:
            data.decode(page)
        except UnicodeDecodeError:
            continue
        scores[page] = _plausibility(b"\n".join(marked).decode(page)[:20_000], page)
    best = max(scores.values(), default=0.0)
    likely = [page for page, score in scores.items() if score >= 0.6 and score > best - 0.15]
    readings = [f"{_CODE_PAGES[page]}, giving '{_excerpt(example.decode(page))}'" for page in likely]
    if len(likely) != 1:
        doubt = f"could be {', or '.join(readings)}" if likely else "cannot be told"
        raise InputError(Problem(position, "", f"the file is not UTF-8, and its code page {doubt}", _SAVE))
    message = f"the file is not UTF-8, so its code page was taken to be {readings[0]}"
    files.warn(Problem(position, "", message, f"check that, and {_SAVE}"))
    return data.decode(likely[0])


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _excerpt(line: str) -> str:
    first = next(i for i, character in enumerate(line) if not character.isascii())
    return line[max(first - 15, 0) : first + 20].strip()


def _plausibility(text: str, page: str) -> float:
    """The share of the characters beyond ASCII that stand as they would in real words."""
    total = count = 0.0
    for run in re.finditer(r"[^\x00-\x7f]+", text):
        word = run.group()
        beside = text[max(run.start() - 1, 0) : run.start()] + text[run.end() : run.end() + 1]
        in_latin_word = any(character.isalpha() for character in beside)
        count += len(word)
        if page == "cp1252":
            if len(word) == 1 or (len(word) <= 3 and in_latin_word):
                total += sum(character.isalpha() or character in _WESTERN_SIGNS for character in word)
            elif all(character in _WESTERN_SIGNS for character in word):
                total += 0.7 * len(word)
            continue
        for character in word:
            code = int.from_bytes(character.encode(page))
            if page == "gbk" and code % 256 < 0xA1:
                continue
            common = any(low <= code <= high for low, high in _COMMON[page])
            score = 1.0 if common else 0.4 if _RARE[page][0] <= code <= _RARE[page][1] else 0.0
            # An accent and the letter after it also make one Chinese character.
            total += score / 2 if len(word) == 1 and (in_latin_word or code % 256 < 0x80) else score
    return total / max(count, 1)
