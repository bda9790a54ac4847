"""The sheets of an .xlsx workbook."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from mmrsp.errors import InputError
from mmrsp.tables.grid import Grid, require_cells
from mmrsp.tables.roles import squash

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_SHEET_CELLS = 30_000_000  # from A1 to the last cell in use, all of which calamine holds in memory
_CELL = rb'<(?:\w+:)?c r="([A-Z]{%d,3})([0-9]+)"'
# calamine gives both of these as empty cells, which would silently mean "the default".
_ERROR = re.compile(_CELL % 1 + rb'[^>]* t="e"[^>/]*>.*?v>([^<]*)<', re.DOTALL)
_UNCALCULATED = re.compile(_CELL % 1 + rb'(?![^>]*t="str")[^>/]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


class Workbook:
    def __init__(self, source: str, data: bytes) -> None:
        self.source = source
        with self._readable():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
            if (size := sum(member.file_size for member in self._zip.infolist())) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{source}: unpacks to {size / 1e6:,.0f} MB, over the limit of {MAX_UNPACKED_BYTES / 1e6:,.0f} MB. "
                    "Save the one sheet as CSV."
                )
            self._parts = self._sheet_parts()
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self._sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]

    @contextmanager
    def _readable(self) -> Iterator[None]:
        try:
            yield
        except (zipfile.BadZipFile, zlib.error, KeyError, ElementTree.ParseError, CalamineError, RuntimeError):
            raise InputError(f"{self.source}: is damaged, or is not an .xlsx workbook. Save it again as one.") from None

    def _sheet_parts(self) -> dict[str, str]:
        links = {
            link.attrib["Id"]: posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))[1:]
            for link in ElementTree.fromstring(self._zip.read("xl/_rels/workbook.xml.rels"))
        }
        sheets = ElementTree.fromstring(self._zip.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        return {s.attrib["name"]: links[link] for s in sheets for key, link in s.items() if key.endswith("}id")}

    def names(self, wanted: str | None, option: str) -> list[str]:
        """The sheet that was asked for, or else the visible ones."""
        names = [sheet.name for sheet in self._sheets]
        if wanted is None:
            return [sheet.name for sheet in self._sheets if sheet.visible == SheetVisibleEnum.Visible] or names
        if found := [n for n in names if n == wanted] or [n for n in names if squash(n) == squash(wanted)]:
            return found[:1]
        raise InputError(f"{self.source}: has no sheet '{wanted}'. Give {option} one of: {', '.join(names)}.")

    def grid(self, name: str) -> Grid:
        source = f"{self.source}, sheet '{name}'"
        with self._readable():
            flaws = _inspect(source, self._zip.read(self._parts[name]))
            sheet = self._book.get_sheet_by_name(name)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
            merges = sheet.merged_cell_ranges or []
        for (row, column), text in flaws.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        grid = Grid.of(source, map(_plain, rows))
        grid.merged = np.zeros(grid.codes.shape, bool)
        for (top, left), (bottom, _) in merges:
            if top < len(rows) and left < grid.codes.shape[1]:
                grid.codes[top + 1 : bottom + 1, left] = grid.codes[top, left]
                grid.merged[top + 1 : bottom + 1, left] = grid.codes[top, left] > 0
        return grid


def _plain(row: list[Any]) -> list[Any]:
    """As a key, TRUE would equal the number 1."""
    return [str(cell).upper() if isinstance(cell, bool) else cell for cell in row] if bool in map(type, row) else row


def _inspect(source: str, xml: bytes) -> dict[tuple[int, int], str]:
    """Refuse a sheet that is too large to open. Returns the cells that hold an error, or no value yet."""
    if wide := {letters for letters, _ in re.findall(_CELL % 2 + rb"[^>/]*>", xml)}:
        height = max(int(row) for _, row in re.findall(_CELL % 1 + rb"[^>/]*>", xml))
        require_cells(source, height, max(map(_column, wide)) + 1, MAX_SHEET_CELLS)
    flaws = _ERROR.findall(xml) if b't="e"' in xml else []
    if b"<f" in xml:
        flaws += [(*cell, b"(a formula that was never calculated)") for cell in _UNCALCULATED.findall(xml)]
    return {(int(row) - 1, _column(letters)): text.decode(errors="replace") for letters, row, text in flaws}


def _column(letters: bytes) -> int:
    return sum(int(26**place) * (letter - 64) for place, letter in enumerate(reversed(letters))) - 1
