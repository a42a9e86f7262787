"""Streams plain sheets into an xlsx file, ten times as fast as openpyxl, which would double a run's time.

Text is always stored as a string cell, so that it is never read as a formula.
"""

import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import chain, islice
from pathlib import Path
from typing import Any

HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
SCHEMAS = "http://schemas.openxmlformats.org"
MAIN = f"{SCHEMAS}/spreadsheetml/2006/main"
LINKS = f"{SCHEMAS}/officeDocument/2006/relationships"
KIND = "application/vnd.openxmlformats-officedocument.spreadsheetml"
LONGEST_TEXT = 32767
# What XML cannot hold, and the underscore of text that looks like Excel's escape for it.
UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
STYLES = (
    f'<styleSheet xmlns="{MAIN}"><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2">'
    '<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="2"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    '<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)

Row = Sequence[Any]  # of text and numbers; NaN and None leave the cell empty


def write_xlsx(path: Path, sheets: dict[str, Iterable[Row]]) -> None:
    """The first row of each sheet is its header."""
    numbers = range(1, len(sheets) + 1)
    parts = {"workbook": "sheet.main", "styles": "styles"} | {
        f"worksheets/sheet{n}": "worksheet" for n in numbers
    }
    types = "".join(
        f'<Override PartName="/xl/{part}.xml" ContentType="{KIND}.{kind}+xml"/>'
        for part, kind in parts.items()
    )
    listed = "".join(
        f'<sheet name="{escape(name)}" sheetId="{n}" r:id="rId{n}"/>' for n, name in enumerate(sheets, 1)
    )
    fixed = {
        "[Content_Types].xml": f'<Types xmlns="{SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _links([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{LINKS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{listed}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _links(
            [*(("worksheet", f"worksheets/sheet{n}.xml") for n in numbers), ("styles", "styles.xml")]
        ),
        "xl/styles.xml": STYLES,
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in fixed.items():
            archive.writestr(name, HEAD + text)
        for n, rows in enumerate(sheets.values(), 1):
            with archive.open(f"xl/worksheets/sheet{n}.xml", "w") as stream:
                pieces = _sheet(iter(rows))
                while chunk := "".join(islice(pieces, 1000)):
                    stream.write(chunk.encode())


def _links(targets: list[tuple[str, str]]) -> str:
    links = "".join(
        f'<Relationship Id="rId{n}" Type="{LINKS}/{kind}" Target="{target}"/>'
        for n, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _sheet(rows: Iterator[Row]) -> Iterator[str]:
    first = list(islice(rows, 200))
    widths = [12] * max(map(len, first))
    for row in first:
        for column, value in enumerate(row):
            if isinstance(value, str):
                widths[column] = max(widths[column], min(len(value) + 2, 70))
    columns = "".join(
        f'<col min="{n}" max="{n}" width="{width}" customWidth="1"/>' for n, width in enumerate(widths, 1)
    )
    yield (
        f'{HEAD}<worksheet xmlns="{MAIN}"><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f"<cols>{columns}</cols><sheetData>"
    )
    letters = [_column(index) for index in range(len(widths))]
    texts = _Texts()
    for number, row in enumerate(chain(first, rows), 1):
        end = f'{number}" s="1"' if number == 1 else f'{number}"'
        cells = [
            f'<c r="{letter}{end}><v>{value:.10g}</v></c>'
            if type(value) is not str and math.isfinite(value)
            else f'<c r="{letter}{end}{texts[value]}'
            for letter, value in zip(letters, row, strict=False)
            if value is not None and value == value and value != ""
        ]
        yield f'<row r="{number}">{"".join(cells)}</row>'
    yield "</sheetData></worksheet>"


class _Texts(dict[Any, str]):
    """The end of each text's cell. Excel has no infinite numbers, so those are text too."""

    def __missing__(self, value: Any) -> str:
        text = UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(str(value)[:LONGEST_TEXT]))
        self[value] = f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
        return self[value]


def _column(index: int) -> str:
    return (_column(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
