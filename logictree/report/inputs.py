"""States every input: as tables of the page, and as rows for inputs.csv and the workbook."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from logictree.figures.summary import RunSummary
from logictree.figures.svg import as_markup
from logictree.figures.tree.outline import weight_text
from logictree.figures.words import counted
from logictree.report.sheets import Row
from logictree.report.tables import table
from logictree.results.tables import Rows
from logictree.study.described.inputs import Entry, entry, flattened, run_settings, site_keys, site_value
from logictree.study.described.models import UsedModel, used_models
from logictree.study.described.places import subtree_keys
from logictree.study.described.words import capital, plain

COLUMNS = ("part", "name", "key", "value", "unit", "default", "node", "branch", "weight", "file", "line")
NAMED_USERS = 6
LONG_VALUE = 400  # letters; a longer value scrolls
MOST_FILE_LINES, MOST_FILE_BYTES = 2000, 600_000  # of one table file in the page; of all
MOST_FILES = 100
DEFAULT = '<i class="default">default</i>'


class Stated:
    def __init__(self, found: RunSummary) -> None:
        self._study = study = found.study
        keys = subtree_keys(study.tree) if study else ()
        self.subtrees = [entry(subtree.name, subtree.expression, key) for subtree, key in keys]
        self._sources = self.subtrees[: len(found.sources)]

    @cached_property
    def rows(self) -> list[list[tuple[str, Entry, Entry | None]]]:
        return [list(flattened(each)) for each in self.subtrees]

    @cached_property
    def models(self) -> list[UsedModel]:
        assert self._study is not None
        return used_models(self._study, self._sources)

    @property
    def component(self) -> str:
        components: dict[str, dict[str, None]] = {}
        for model in self.models:
            if model.kind == "Ground motion":
                components.setdefault(model.component or "not stated", {})[model.name] = None
        if len(components) == 1:
            return f"The component is that of the models: {next(iter(components))}."
        each = "; ".join(f"{component} for {_some(list(names))}" for component, names in components.items())
        return f"Each model keeps its own component, and none is converted: {each}."

    @property
    def occurrence(self) -> str:
        renewing, clustered = [], []
        for source, rows in zip(self._sources, self.rows, strict=False):
            keys = [(path.split("."), each.value.strip().lower()) for path, each, _ in rows]
            if any(key.partition("[")[0] == "renewal" for path, _ in keys for key in path[:2]):
                renewing.append(source.key)
            if any(path[-1] == "kind" and value == "cluster" for path, value in keys):
                clustered.append(source.key)
        text = "Earthquakes are independent, and follow a Poisson process in time."
        if renewing:
            text += (
                f" Where a renewal model is given ({_some(renewing)}), the rate is the Poisson rate that has"
                " the same probability in its window."
            )
        if clustered:
            text += (
                f" A cluster's earthquakes come together ({_some(clustered)}): the clusters are the Poisson"
                " events, and one counts once however many of its earthquakes exceed a level."
            )
        return text


def _some(names: Sequence[str]) -> str:
    shown = names if len(names) <= NAMED_USERS else names[: NAMED_USERS - 1]
    return ", ".join(shown) + f" and {len(names) - len(shown):,} more" * (len(shown) < len(names))


def input_rows(found: RunSummary) -> Rows:
    """A row for each value, and for each branch of a node."""
    study, stated = found.study, found.kept(Stated)
    assert study is not None
    yield COLUMNS
    files: dict[Any, str] = {}
    parts = [("run", "", list(flattened(run_settings(study))))] + [
        (
            "source" if index < len(found.sources) else study.tree.kind_of(study.tree.subtrees[index]),
            each.key,
            rows,
        )
        for index, (each, rows) in enumerate(zip(stated.subtrees, stated.rows, strict=True))
    ]
    for part, name, rows in parts:
        for path, each, above in rows:
            branch: tuple[Any, ...] = ("", "", "")
            if above and above.node and each.branch:
                weight = each.branch.weight
                shown = (
                    "" if above.follows else weight_text(each.branch) if isinstance(weight, dict) else weight
                )
                branch = (above.node.name, each.key, shown)
            place: tuple[Any, ...] = ("", "")
            if at := each.position:
                if at.file not in files:
                    files[at.file] = study.files.copied_name(at.file)
                place = (files[at.file], at.line)
            yield part, name, path, _cell(each.value), each.unit, "yes" * each.default, *branch, *place


def _cell(text: str) -> str | float:
    """A number as a number, unless its spelling matters, as in an id."""
    try:
        number = float(text)
    except ValueError:
        return text
    return number if math.isfinite(number) and "_" not in text and not text[:2].startswith("00") else text


def site_rows(found: RunSummary, sites: Iterable[int]) -> list[Row]:
    assert found.study is not None and found.study.settings is not None
    given, keys = found.study.settings.sites, site_keys()
    columns = {
        capital(plain(name)) + (f" ({key.unit})" if key.unit else ""): [
            site_value(given[found.sites[site]], name, key) for site in sites
        ]
        for name, key in keys.items()
    }
    names = {"Site": [found.sites[site] for site in sites], "Label": [found.site_labels[s] for s in sites]}
    if names["Label"] == names["Site"]:
        del names["Label"]
    kept = names | {heading: cells for heading, cells in columns.items() if set(cells) != {""}}
    return [tuple(kept), *zip(*kept.values(), strict=True)]


def model_rows(found: RunSummary) -> list[Row]:
    header = ("Kind", "Model", "Used by", "Reference", "Component", "Range that its authors give")
    rows = [(*each[:2], _some(each.used_by), *each[3:]) for each in found.kept(Stated).models]
    return [header, *rows]


def site_table(found: RunSummary, sites: Sequence[int]) -> str:
    if found.study:
        header, *rows = site_rows(found, sites)
    else:
        header = ("Site", "Longitude (deg E)", "Latitude (deg N)", "Vs30 (m/s)")
        rows = [(found.sites[s], *(found.arrays[name][s] for name in ("lon", "lat", "vs30"))) for s in sites]
    cells = [[as_markup(cell if isinstance(cell, str) else f"{cell:.10g}") for cell in row] for row in rows]
    return table("Sites", header, cells, 1 + ("Label" in header))


def model_table(found: RunSummary) -> str:
    header, *rows = model_rows(found)
    cells = [list(map(as_markup, row)) for row in rows]
    return f'<div class="text">{table("Published models in use", header, cells, len(header))}</div>'


def subtree_table(found: RunSummary, index: int) -> str:
    top = found.kept(Stated).subtrees[index]
    return _table(found, [top] if top.node else top.inside, top.key)


def settings_table(found: RunSummary) -> str:
    assert found.study is not None
    return '<p class="caption">Settings of the run</p>' + _table(found, run_settings(found.study).inside, "")


def table_files(found: RunSummary) -> str:
    """The text of the tables that the inputs name, where it is short."""
    assert found.study is not None
    shown, room = [], MOST_FILE_BYTES
    files = found.study.files
    tables = [path for path in files.contents if path.suffix.lower() not in (".yaml", ".yml")]
    for path in sorted(tables, key=lambda path: len(files.contents[path]))[:MOST_FILES]:
        name, content = files.copied_name(path), files.contents[path]
        text, size = _short_text(content), f"{len(content) / 1000:,.1f} kB"
        if text and len(text) <= room:
            room -= len(text)
            body = "<pre>" + "\n".join(map(as_markup, text.splitlines())) + "</pre>"
            size = counted(len(text.splitlines()), "line")
        else:
            body = '<p class="note">Too long to show, or not text: see its copy in <code>inputs/</code>.</p>'
        shown.append(
            (name, f"<details><summary><span>{size}</span> {as_markup(name)}</summary>{body}</details>")
        )
    caption = '<p class="caption">Tables and other files that the inputs name</p>' * bool(shown)
    return caption + "".join(text for _, text in sorted(shown))


def _short_text(content: bytes) -> str:
    if content.count(b"\n") > MOST_FILE_LINES or b"\0" in content:
        return ""
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return ""


def _table(found: RunSummary, entries: list[Entry], name: str) -> str:
    body = "".join(row for each in entries for row in _rows(found, each, capital(plain(each.key)), 0, name))
    head = "<tr><th>Input<th>Value [weight]<th>Unit<th>Remark"
    return f'<table class="inputs"><thead>{head}<tbody>{body}</table>'


def _rows(found: RunSummary, each: Entry, words: str, depth: int, name: str) -> Iterator[str]:
    """A node of plain values takes one row, and so does a mapping of one key or a list's short item."""
    inside, value, unit, remark = each.inside, as_markup(each.value), each.unit, DEFAULT * each.default
    if len(inside) == 1 and not (each.value or each.node or each.branch):
        yield from _rows(found, inside[0], f"{words}: {plain(inside[0].key)}", depth, name)
        return
    if node := each.node:
        shared = len(found.node_users.get(node.name, ())) > 1
        said = "follows node" if each.follows else "shared node" if shared else "node"
        remark = f"{said} <code>{as_markup(node.name.removeprefix(f'{name}.'))}</code>"
        remark += f"; {as_markup(node.origin)}" * bool(node.origin and not each.follows)
        if not any(branch.inside for branch in inside):
            value = "; ".join(_branch(branch, each.follows, with_value=True) for branch in inside)
            unit, inside = next((branch.unit for branch in inside if branch.unit), ""), []
    elif each.key.isdigit() and not each.branch and inside and not any(inner.inside for inner in inside):
        parts = (f"{plain(i.key)} {i.value} {i.unit}".strip() + " (default)" * i.default for i in inside)
        value, inside = as_markup("; ".join(parts)), []
    if len(value) > LONG_VALUE:
        value = f"<div>{value}</div>"
    about = f' title="{as_markup(each.about)}"' * (len(each.about) > 12)
    heading = words if each.branch else as_markup(words)
    yield f"<tr><th class=d{min(depth, 6)}{about}>{heading}<td>{value}<td>{as_markup(unit)}<td>{remark}"
    for inner in inside:
        own = f"<b>{_branch(inner, each.follows)}</b>" if each.node else capital(plain(inner.key))
        yield from _rows(found, inner, own, depth + 1, name)


def _branch(each: Entry, follows: bool, with_value: bool = False) -> str:
    assert each.branch is not None
    name = each.branch.label or each.key
    if with_value and name != each.value:
        name = each.value if name.lower() in ("true", "false") else f"{name}: {each.value}"
    return as_markup(name if follows else f"{name} [{weight_text(each.branch)}]")
