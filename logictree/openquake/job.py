"""A job.ini file: its settings with their lines."""

import ast
import configparser
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from logictree import limits
from logictree.formats.encoding import read_text
from logictree.formats.files import InputFiles
from logictree.formats.values import Text
from logictree.openquake.nrml import LARGEST, number
from logictree.problems import InputError, Position, Problem

_TRUE, _FALSE = ("true", "1"), ("false", "0")


class Job:
    """An empty setting is an absent one."""

    def __init__(self, path: Path, files: InputFiles) -> None:
        self.path, self.files = path, files
        self.arrays: dict[Path, dict[str, Any]] = {}  # of the HDF5 files read so far
        text = read_text(path, files, comments=True)
        parser = configparser.ConfigParser(interpolation=None)
        try:
            parser.read_string(text)
        except (configparser.DuplicateOptionError, configparser.DuplicateSectionError) as error:
            name = getattr(error, "option", f"[{error.section}]")
            position = Position(path, error.lineno or 1)
            raise InputError(Problem(position, name, "this is given twice", "keep one")) from None
        except configparser.Error as error:
            line = getattr(error, "lineno", None) or getattr(error, "errors", [(1,)])[0][0]
            fix = "name the job.ini, which has [sections] and 'key = value' lines"
            raise InputError(Problem(Position(path, line), "", "this is not an INI file", fix)) from None
        keys = (re.split("[=:]", line)[0].strip().lower() for line in text.split("\n"))
        lines = {key: line for line, key in enumerate(keys, 1)}
        self.settings = {
            key: Text(value.strip(), Position(path, lines.get(key, 1)))
            for section in parser.values()
            for key, value in section.items()
            if value.strip()
        }
        for section in parser.values():
            for key, value in section.items():
                if value.strip() not in ("", self.settings.get(key)):
                    message = f"{key} is given in two sections, with two values, which OpenQuake refuses too"
                    raise self.error(key, message, "keep one")

    @property
    def magnitude_step(self) -> float | None:
        """Ours. Distributions with wider bins than a step can be are written bin by bin."""
        return min(self.positive("width_of_mfd_bin"), 1.0) if "width_of_mfd_bin" in self else None

    @property
    def sampled(self) -> bool:
        return "number_of_logic_tree_samples" in self and self.number("number_of_logic_tree_samples") > 0

    def __contains__(self, key: str) -> bool:
        return key in self.settings

    def error(self, key: str, message: str, fix: str) -> InputError:
        position = self.settings[key].position if key in self else Position(self.path)
        return InputError(Problem(position, key, message, fix))

    def text(self, key: str) -> Text:
        if key not in self:
            raise self.error(key, f"the job has no {key}", "add it")
        return self.settings[key]

    def number(self, key: str) -> float:
        return number(self.text(key), self.text(key).position, key)

    def positive(self, key: str) -> float:
        if self.number(key) <= 0:
            raise self.error(key, f"{key} is {self.text(key)}", "give a number above 0")
        return self.number(key)

    def numbers(self, key: str) -> list[float]:
        words = re.findall(r"[^\s,\[\]]+", self.text(key))
        return [number(word, self.text(key).position, key) for word in words]

    def names(self, key: str) -> list[str]:
        return self.settings.get(key, "").replace(",", " ").split()

    def flag(self, key: str) -> bool:
        word = self.settings.get(key, "false").lower()
        if word not in _TRUE + _FALSE:
            raise self.error(key, f"'{word}' is neither true nor false", "write one of them")
        return word in _TRUE

    def paths(self, key: str) -> list[Path]:
        """The file that a setting names or, if there is none, the several that its words name."""
        text = self.text(key)
        names = [text] if (self.path.parent / text[:200]).is_file() else text.split()
        return [self.files.locate(Text(name, text.position)) for name in names]

    def literal(self, key: str) -> Any:
        """A setting that is written like Python data. It is parsed, never run."""
        if len(self.text(key)) > limits.MAX_VALUES:
            raise self.error(key, f"the value passes the limit of {limits.MAX_VALUES:,} characters", "cut it")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return _literal(ast.parse(f"({self.text(key)}\n)", mode="eval").body)
        except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            fix = "use only numbers, quoted names, [lists], {mappings}, logscale(...) and linscale(...)"
            raise self.error(key, f"the value of {key} cannot be read", fix) from None


def _literal(node: ast.expr | None) -> Any:
    match node:
        case ast.Constant(value=str() as text):
            return text
        case ast.Constant(value=int() | float() as value) if value < LARGEST:
            return float(value)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_literal(operand)
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return [_literal(item) for item in items]
        case ast.Dict(keys=keys, values=values):
            return {_literal(key): _literal(item) for key, item in zip(keys, values, strict=True)}
        case ast.Call(func=ast.Name(id="logscale"), args=[_, _, _] as arguments, keywords=[]):
            return dict(zip(("from", "to", "count"), map(float, map(_literal, arguments)), strict=True))
        case ast.Call(func=ast.Name(id="linscale"), args=[low, high, ast.Constant(value=int() as count)]):
            if count <= limits.MAX_LEVELS:
                return np.linspace(float(_literal(low)), float(_literal(high)), count).tolist()
    raise ValueError


def imt_name(typed: str) -> str | None:
    """Our spelling of an intensity measure, if we have it."""
    if period := re.fullmatch(r"SA\(([0-9]+\.?[0-9]*|\.[0-9]+)\)", typed.strip()):
        return f"SA({float(period[1])})"
    return "PGA" if typed.strip() == "PGA" else None


def period_of(imt: str) -> float:
    return 0.0 if imt == "PGA" else float(imt[3:-1])
