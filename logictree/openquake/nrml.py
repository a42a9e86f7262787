"""NRML, OpenQuake's XML, as elements that know their line."""

import itertools
import math
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from logictree import limits
from logictree.formats.encoding import read_text
from logictree.formats.files import InputFiles
from logictree.openquake.messages import refusal
from logictree.problems import InputError, Position, Problem

LARGEST = 1e30  # above any moment rate, and safe to multiply


def number(text: str, position: Position, subject: str) -> float:
    try:
        if abs(value := float(text)) < LARGEST:
            return value
    except ValueError:
        pass
    raise InputError(Problem(position, subject, f"'{text.strip()[:40]}' is not a finite number", "give one"))


@dataclass(slots=True, eq=False)
class Element:
    """Tags and attributes have lost their namespace."""

    tag: str
    attributes: dict[str, str]
    position: Position
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def error(self, message: str, fix: str) -> InputError:
        return InputError(Problem(self.position, self.tag, message, fix))

    def all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]

    def child(self, *tags: str) -> "Element":
        """The one element at the end of a path of tags."""
        found = self.all(tags[0])
        if len(found) != 1:
            raise self.error(f"there are {len(found)} <{tags[0]}> elements", "give one")
        return found[0].child(*tags[1:]) if tags[1:] else found[0]

    def get(self, attribute: str) -> str:
        if attribute not in self.attributes:
            raise self.error(f"the attribute {attribute} is missing", "add it")
        return self.attributes[attribute].strip()

    def number(self, attribute: str | None = None) -> float:
        return number(self.get(attribute) if attribute else self.text, self.position, attribute or self.tag)

    def positive(self, attribute: str | None = None) -> float:
        if (value := self.number(attribute)) <= 0:
            raise self.error(f"{attribute or 'the value'} is {value:g}", "give a number above 0")
        return value

    def words(self) -> list[str]:
        words = self.text.split(maxsplit=limits.MAX_TABLE_CELLS)
        if len(words) > limits.MAX_TABLE_CELLS:
            raise self.error(f"the list passes the limit of {limits.MAX_TABLE_CELLS:,} values", "split it")
        return words

    def numbers(self, count: int | None = None) -> list[float]:
        values = [number(word, self.position, self.tag) for word in self.words()]
        if not values or len(values) != (count or len(values)):
            raise self.error(f"there are {len(values)} numbers", f"give {count or 'one or more'}")
        return values

    def points(self, size: int) -> tuple[tuple[float, ...], ...]:
        values = self.numbers()
        if len(values) % size:
            raise self.error(f"{len(values)} numbers do not make points of {size}", "add the missing one")
        return tuple(tuple(values[i : i + size]) for i in range(0, len(values), size))

    def allow(self, tags: Collection[str], attributes: Collection[str] | None = None) -> None:
        """Refuses the children, and attributes if they are listed, that would otherwise be dropped."""
        errors = [refusal(c.position, self.tag, f"<{c.tag}>") for c in self.children if c.tag not in tags]
        if attributes is not None:
            others = [name for name in self.attributes if name not in attributes]
            errors += [refusal(self.position, self.tag, f"the attribute {name}") for name in others]
        if errors:
            raise InputError(*(error.problems[0] for error in errors))


def check_sum(values: list[float], element: Element, what: str) -> None:
    if abs(math.fsum(values) - 1) > 1e-6 or min(values) < 0:
        message = f"the {what} sum to {math.fsum(values):.7g}"
        raise element.error(message, "give values from 0 to 1 that sum to 1")


def read_nrml(path: Path, files: InputFiles, *tags: str) -> Element:
    """The element under the file's root, which has one of these tags."""
    try:
        try:
            root = _parse(files.read(path), path)
        except (expat.ExpatError, ValueError, LookupError):  # perhaps a code page that expat lacks
            root = _parse(read_text(path, files).lstrip(" \t"), path)
    except expat.ExpatError as error:
        message = f"this is not valid XML ({expat.ErrorString(error.code)})"
        raise InputError(
            Problem(Position(path, error.lineno, error.offset + 1), "", message, "mend it")
        ) from None
    return root.child(next((tag for tag in tags if root.all(tag)), tags[0]))


def _parse(content: bytes | str, path: Path) -> Element:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    stack: list[tuple[Element, list[str]]] = [(Element("", {}, Position(path)), [])]
    counter = itertools.count(1)

    def here() -> Position:
        return Position(path, parser.CurrentLineNumber, parser.CurrentColumnNumber + 1)

    def start(tag: str, attributes: dict[str, str]) -> None:
        named = {key.rpartition(":")[2]: text for key, text in attributes.items() if key[:5] != "xmlns"}
        element = Element(tag.rpartition(":")[2], named, here())
        if len(stack) > limits.MAX_NESTING:
            raise element.error(f"elements are nested beyond the limit of {limits.MAX_NESTING}", "close them")
        if next(counter) > limits.MAX_VALUES:
            raise element.error(f"the file passes the limit of {limits.MAX_VALUES:,} elements", "split it")
        stack[-1][0].children.append(element)
        stack.append((element, []))

    def end(tag: str) -> None:
        element, pieces = stack.pop()
        element.text = "".join(pieces).strip()

    def doctype(*declaration: object) -> None:
        raise InputError(
            Problem(here(), "", "a DOCTYPE, which can declare entities, is not read", "remove it")
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: stack[-1][1].append(text)
    parser.StartDoctypeDeclHandler = doctype
    parser.Parse(content, True)
    return stack[0][0].children[0]
