"""The mistakes that people make in YAML, each told by its cause."""

import re
from dataclasses import replace
from pathlib import Path

import yaml

from logictree.limits import MAX_NESTING
from logictree.problems import Position, Problem

CURLY_QUOTES = "\u2018\u2019\u201c\u201d\u201e"
DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]+([eE][-+]?[0-9]+)?")
THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
# What "tables\new.csv" and its like turn into.
ESCAPED = re.compile("[\x00-\x1f\x85\xa0\u2028\u2029\ud800-\udfff]")

Advice = tuple[str, str]
CURLY: Advice = ("curly quotes, as Word types them, are not quotes in YAML", "use straight quotes or none")
BACKSLASH: Advice = (
    "a backslash between double quotes starts an escape such as \\n",
    "use / in paths, or single quotes",
)
NO_SPACE: Advice = ("there is no space after the colon", "write 'key: value'")
NO_DASH: Advice = (
    "this branch has no dash, so it runs on from the one before",
    "start each branch with `- `",
)
COMMA_IN_TEXT: Advice = ("between { and }, a comma ends the text", "put the whole text in quotes")
TOO_DEEP: Advice = (
    f"lists, mappings and includes are nested beyond the limit of {MAX_NESTING}",
    "check the brackets, or flatten the tree with named nodes",
)
_TAB: Advice = ("there is a tab, which YAML does not take as indentation", "use spaces")
_ODD_SPACE = re.compile("[\xa0\u2000-\u200d\u202f\u2060\u3000\ufeff]")
_SPACE: Advice = (
    "there is a non-breaking or other special space, as pasted from Word or a web page",
    "retype it as an ordinary space",
)
_WIDE: Advice = ("there is a full-width colon or comma", "retype it as ':' or ',' with a space after it")
_MINUS: Advice = ("the minus sign is a typographic dash, as pasted from a paper", "retype it as '-'")
_IN_LINE = (
    (re.compile(r"^[ -]*\t"), _TAB),
    (_ODD_SPACE, _SPACE),
    (re.compile(f"(?<!\\w)[{CURLY_QUOTES}]"), CURLY),
    (re.compile("[\uff1a\uff0c]"), _WIDE),
    (re.compile(r"^[ -]*\w+:(?=[^\s\\/])"), NO_SPACE),
)
_PARTLY_QUOTED = re.compile(r"""[ -]*(\w+): +((?:"[^"]*"|'(?:[^']|'')*'(?!')) *[^\s#].*?)\s*""")
_COLON_IN_TEXT = re.compile(r"[ -]*(note|title|label): +(\w.*:(?: .*?)?)\s*")
_FIXES = (
    ("mapping values are not allowed", "line this key up with its neighbours, or quote text that has ': '"),
    ("flow sequence", "close the [ with ], and put commas between its items"),
    ("flow mapping", "close the { with }, put commas between its items, and quote text that has [ ] or ,"),
    ("quoted scalar", "close the quote"),
    ("simple key", "write 'key: value', with a colon and a space"),
    ("cannot start any token", "put the text in quotes"),
    ("alias", "put text that starts with * in quotes"),
)


def lost_end(text: str, rest: str, is_prose: bool) -> Advice | None:
    """For unquoted text and the rest of its line: a # that was meant as part of the text."""
    if not re.match(r" ?#\S| # ?\d+\b" if is_prose else r" ?#\d", rest):
        return None
    whole = f"{text}{rest}".strip().replace("'", "''")
    fix = f"put it in quotes, '{whole[:60]}'; for a comment, put two spaces before the # and one after"
    return f"the # starts a comment, so this is only '{text[-40:]}'", fix


def decimal_comma(typed: str) -> Advice:
    fix = f"write {typed.replace(',', '.')}, or put a space after the comma if these are two numbers"
    if THOUSANDS.fullmatch(typed):
        fix = fix.replace("write", f"write {typed.replace(',', '')} or")
        return f"'{typed}' looks like a number with a thousands mark or a decimal comma", fix
    return f"'{typed}' looks like a number with a decimal comma", fix


def in_plain_text(text: str) -> tuple[Advice, str] | None:
    """The mistake in an unquoted key or value that is not prose, and what was meant."""
    if text[0] in CURLY_QUOTES:
        return CURLY, text.strip(CURLY_QUOTES)
    if _ODD_SPACE.search(text):
        return _SPACE, _ODD_SPACE.sub(" ", text).strip()
    if re.fullmatch("[0-9.]*[eE]?[\u2010-\u2014\u2212][0-9.]+([eE].?[0-9]+)?", text) and (
        not text[0].isdigit() or "e" in text.lower()
    ):
        return _MINUS, re.sub("[\u2010-\u2014\u2212]", "-", text)
    if re.match("[\\w.-]+(\uff1a|\uff0c ?[-0-9])", text, re.ASCII):
        return _WIDE, text
    return None


def syntax_problem(error: yaml.MarkedYAMLError, text: str, path: Path) -> Problem:
    """The parser says where it gave up; the cause is on that line, or where the construct began."""
    lines = text.split("\n")
    marks = [mark for mark in (error.problem_mark, error.context_mark) if mark is not None]
    said = f"{error.problem} {error.context or ''}".strip()
    here = Position(path, marks[0].line + 1, marks[0].column + 1) if marks else Position(path)
    if "nesting depth" in said:  # libyaml's own limit, met as it looks ahead
        return Problem(here, "", *TOO_DEEP)
    if "escape" in said or "hexdecimal" in said:
        return Problem(here, "", *BACKSLASH)
    if "tab character" in said or "'\\t'" in said:
        return Problem(here, "", *_TAB)
    line = lines[here.line - 1] if here.line <= len(lines) else ""
    if line.lstrip().startswith("```"):
        return Problem(
            here, "", "this is the fence of a Markdown code block", "remove the lines that start with ```"
        )
    if typed := _PARTLY_QUOTED.fullmatch(line) or (
        "mapping values" in said and _COLON_IN_TEXT.fullmatch(line)
    ):
        whole = typed[2].replace("'", "''") if len(typed[2]) < 60 else "..."
        cause = (
            "starts with a quote, and goes on after it closes" if typed[2][0] in "'\"" else "has ': ' in it"
        )
        fix = f"put all of it in single quotes, as in {typed[1]}: '{whole}'"
        return Problem(replace(here, column=typed.start(2) + 1), "", f"this text {cause}", fix)
    for number in (*(mark.line for mark in marks), here.line - 2):
        line = re.sub(r"(^|\s)#.*", "", lines[number]) if 0 <= number < len(lines) else ""
        line = re.sub(r"""("[^"]*"|'[^']*')""", lambda quoted: "x" * len(quoted.group()), line)
        is_prose = re.match(r"[ -]*(note|title): [^:]*$", line)
        for pattern, mistake in _IN_LINE:
            if not is_prose and (found := pattern.search(line)):
                return Problem(Position(path, number + 1, found.end()), "", *mistake)
    if len(marks) == 2 and any(word in said for word in ("flow seq", "flow map", "quoted", "simple key")):
        said += f", at line {here.line}"
        here = Position(path, marks[1].line + 1, marks[1].column + 1)
    fix = next((fix for sign, fix in _FIXES if sign in said), "check the indentation and the brackets here")
    return Problem(here, "", f"this is not valid YAML ({said})", fix)
