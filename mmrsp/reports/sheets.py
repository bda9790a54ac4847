"""A workbook of large tables.

XlsxWriter makes the workbook, its styles and each table's header. It writes cell by cell, which takes half a minute
for a wholesaler's plan, so the rows are spelled here, once per distinct value, and spliced into its sheets.
"""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from mmrsp.reports.columns import Column, Table
from mmrsp.support.arrays import chunks
from mmrsp.support.text import for_a_cell

MAX_ROWS = 1_048_575  # under the header
_LIST_WIDTH, _LINE, _TALLEST = 80, 15, 409  # characters; points; Excel's limit in points
_DAY_ZERO = datetime.date(1899, 12, 30)
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


class Sheets:
    def __init__(self) -> None:
        self._shell = io.BytesIO()
        self.book = xlsxwriter.Workbook(self._shell, {"in_memory": True})
        header, right = {"bold": True, "bg_color": "#DDE7F0", "bottom": 1}, {"align": "right", "indent": 2}
        self._headers = self.book.add_format(header), self.book.add_format(header | right)
        looks: dict[str, dict[str, Any]] = {
            "date": {"num_format": "yyyy-mm-dd", "align": "left"},
            "fraction": {"num_format": "#,##0.00"} | right,
            "text": {"num_format": "@"},  # so that editing 007 does not make it 7
            "list": {"num_format": "@", "text_wrap": True},
            "whole": {"num_format": "0"} | right,
        }
        self._styles = {kind: self.book.add_format(look | {"valign": "top"}) for kind, look in looks.items()}
        self._tables: dict[str, tuple[Table, slice, list[Any]]] = {}
        self._grid_styles: dict[str, Any] = {}

    def add(self, name: str, table: Table) -> None:
        """A table too long for one sheet continues on the next."""
        count = len(next(iter(table.values())).codes)
        for number, rows in enumerate(list(chunks(count, MAX_ROWS)) or [slice(0, 0)], 1):
            sheet = self.book.add_worksheet(name if number == 1 else f"{name} {number}")
            styles = [self._styles["list" if header == "stops" else _kind(column)] for header, column in table.items()]
            for index, (header, column) in enumerate(table.items()):
                kind = _kind(column)
                widest = max(map(len, column.values)) if kind == "text" else 14 if kind == "fraction" else 10
                sheet.set_column(
                    index,
                    index,
                    min(_LIST_WIDTH if header == "stops" else 45, max(widest + 1, len(header) + 5)),
                    styles[index],
                    {"hidden": header in ("days_check", "stock_record")},
                )
                sheet.write_string(0, index, header, self._headers[kind in ("fraction", "whole")])
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, rows.stop - rows.start, len(table) - 1)
            sheet.repeat_rows(0)
            sheet.fit_to_pages(1, 0)
            self._tables[f"xl/worksheets/sheet{sheet.index + 1}.xml"] = table, rows, styles

    def add_grid(self, name: str, table: Table, labels: int, groups: list[int]) -> None:
        """A ruled table for printing: so many columns of labels, and then narrow ones in groups that stay on a page."""
        sheet, columns = self.book.add_worksheet(name), list(table.items())
        header = {"bold": True, "bg_color": "#DDE7F0", "border": 1, "text_wrap": True, "valign": "top"}
        fractions = any(_kind(column) == "fraction" for _, column in columns[labels:])
        styles: list[Any] = []
        for index, (title, column) in enumerate(columns):
            figure = index >= labels
            look = {"border": 1, "border_color": "#B8C2CC", "align": "center" if figure else "left"}
            look |= {"num_format": ("#,##0.0#" if fractions else "#,##0") if figure else "@"}
            look |= {"bg_color": "#F1F4F7"} if figure and groups[index - labels] % 2 == 0 else {}
            styles.append(self._grid_styles.setdefault(str(look), self.book.add_format(look)))
            sheet.set_column(index, index, 7.5 if figure else min(40, max(map(len, [title, *column.values])) + 2))
            sheet.write_string(0, index, title, self.book.add_format(header | {"align": look["align"]}))
            styles[-1]._get_xf_index()  # XlsxWriter numbers a style only once a cell of its own has it
        count = len(columns[0][1].codes)
        sheet.set_row(0, 32)
        sheet.freeze_panes(1, labels)
        sheet.set_landscape()
        sheet.repeat_rows(0)
        sheet.repeat_columns(0, labels - 1)
        sheet.set_footer("&L&A&RPage &P of &N")
        breaks = [labels + at for at in range(1, len(groups)) if groups[at] != groups[at - 1] and groups[at] % 4 == 1]
        breaks = [at for at in breaks if len(columns) - at > 5]
        sheet.set_v_pagebreaks(breaks)
        sheet.fit_to_pages(len(breaks) + 1, 0)
        self._tables[f"xl/worksheets/sheet{sheet.index + 1}.xml"] = table, slice(0, count), styles

    def save(self, path: Path) -> None:
        self.book.close()
        with (
            zipfile.ZipFile(self._shell) as shell,
            zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out,
        ):
            for name in shell.namelist():
                with out.open(name, "w") as part:
                    part.writelines(self._filled(name, shell.read(name)))

    def _filled(self, name: str, xml: bytes) -> Iterator[bytes]:
        if name not in self._tables:
            yield xml
            return
        table, rows, styles = self._tables[name]
        head, end, tail = xml.partition(b"</sheetData>")
        corner = f"{xl_col_to_name(len(table) - 1)}{rows.stop - rows.start + 1}"
        yield re.sub(rb'<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"'.encode(), head)
        columns = [(self._cells(c, style), c.codes[rows]) for c, style in zip(table.values(), styles, strict=True)]
        heights = _heights(table["stops"]) if "stops" in table else np.zeros(0)
        for part in chunks(rows.stop - rows.start, 20_000):
            numbers = np.array(list(map(str, range(part.start + 2, part.stop + 2))), object)
            pieces: list[Any] = ['<row r="', numbers, heights[rows][part] if len(heights) else '">']
            for index, (cells, codes) in enumerate(columns):
                pieces += [f'<c r="{xl_col_to_name(index)}', numbers, cells[codes[part]]]
            block = np.empty((len(numbers), len(pieces) + 1), object)
            for index, piece in enumerate([*pieces, "</row>"]):
                block[:, index] = piece
            yield "".join(block.ravel().tolist()).encode()
        yield end + tail

    def _cells(self, column: Column, style: Any) -> Any:
        """Each value as the rest of a cell, after its address."""
        kind = _kind(column)
        start = f'" s="{style.xf_index:d}"'  # XlsxWriter numbers only the first of equal styles

        def cell(value: Any) -> str:
            if value != value or value == "":
                return f"{start}/>"
            if kind != "text":
                return f"{start}><v>{(value - _DAY_ZERO).days if kind == 'date' else value:.15g}</v></c>"
            text = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", escape(for_a_cell(value)))
            return f'{start} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'

        return np.array(list(map(cell, column.values)), object)


def _heights(column: Column) -> Any:
    """The rest of each row's tag. Spreadsheets do not fit a row to its wrapped text on opening."""
    lines = (1 + len(str(value)) // (_LIST_WIDTH - 5) for value in column.values)
    return np.array([f'" ht="{min(_LINE * count, _TALLEST)}" customHeight="1">' for count in lines], object)[
        column.codes
    ]


def _kind(column: Column) -> str:
    if not len(column.values) or isinstance(column.values[0], str | datetime.date):
        return "whole" if not len(column.values) else "text" if isinstance(column.values[0], str) else "date"
    return "fraction" if (np.nan_to_num(column.values) % 1).any() else "whole"
