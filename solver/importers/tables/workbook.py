"""Reads the sheets of an XLSX workbook as text, within limits on its size."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence

from openpyxl.utils import column_index_from_string

from solver.importers.outcome import quoted
from solver.importers.size_limits import NO_LIMITS, SizeLimits, is_out_of_memory
from solver.importers.tables.long_lists import fill
from solver.importers.tables.openpyxl_internals import opened_package
from solver.importers.tables.sheet_xml import CellReader, shared_strings
from solver.importers.tables.sheets import Line, Sheet
from solver.importers.tables.stacked_headers import Merge
from solver.model.faults import InvalidInput, refusal

MAX_EXPANDED_BYTES = 100 * 2**20
MAX_PARTS = 5_000
MAX_ELEMENTS = 3_000_000
_MAX_GRID_CELLS = 10_000_000  # With the gaps between cells, which take no XML.
_LAST_ROW = 1_048_576
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})"')


def read_workbook(data: bytes, limits: SizeLimits = NO_LIMITS) -> list[Sheet]:
    try:
        _inspect(data)
        with warnings.catch_warnings():
            # About styles and extensions that openpyxl would lose on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            return _sheets(data, limits)
    except InvalidInput:
        raise
    except Exception as error:  # Damage surfaces as any error of zipfile or openpyxl.
        if is_out_of_memory(error):
            raise MemoryError from error
        raise refusal(
            f"The workbook is damaged or cut short: {quoted(error)}."
        ) from None


def _inspect(data: bytes) -> None:
    """Refuses what is too large before parsing it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        # zipfile never inflates a part past the size that the archive states.
        size = sum(part.file_size for part in parts)
        if size > MAX_EXPANDED_BYTES or len(parts) > MAX_PARTS:
            raise refusal(
                f"The archive expands to {size // 2**20:,} MB in {len(parts):,} parts; "
                f"the limits are {MAX_EXPANDED_BYTES // 2**20} MB and {MAX_PARTS:,}."
            )
        if not any(part.filename.endswith("workbook.xml") for part in parts):
            raise refusal(
                "The file is a ZIP archive but not an XLSX workbook. Save a "
                "spreadsheet as .xlsx or CSV, or unpack the archive first."
            )
        elements = 0
        for part in parts:
            if "/media/" in part.filename:
                continue
            content = _xml(archive, part.filename)
            elements += content.count(b"<") - content.count(b"</")
            if elements > MAX_ELEMENTS:
                raise refusal(
                    f"The workbook expands to more than {MAX_ELEMENTS:,} XML elements. "
                    "Save the task list in a workbook of its own."
                )


def _xml(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as stream:
        content = stream.read(archive.getinfo(name).file_size)
    # Without its zeros, UTF-16 reads as ASCII.
    if b"<!ENTITY" in content.replace(b"\0", b""):
        raise refusal("The workbook's XML defines entities, which is refused.")
    return content


def _sheets(data: bytes, limits: SizeLimits) -> list[Sheet]:
    """Those that hold anything, the hidden ones last."""
    with opened_package(data) as package:
        archive, part = package.archive, package.strings
        strings = shared_strings(_xml(archive, part)) if part else iter(())
        cells, budget = CellReader(package, strings), _Budget()
        sheets = []
        for title, path in package.sheets:
            xml = _xml(archive, path)
            lines = _filled(cells.lines(xml), title, budget)
            sheet = fill(
                Sheet(title, [], _merges(xml)), lines, limits, _least_rows(xml)
            )
            _fill_merged(dict(sheet.lines), sheet.merges, budget)
            if sheet.lines:
                sheets.append(sheet)
        return sheets


class _Budget:
    def __init__(self) -> None:
        self._cells = 0

    def spend(self, cells: int) -> None:
        self._cells += cells
        if self._cells > _MAX_GRID_CELLS:
            raise refusal(
                f"The workbook expands past the limit of {_MAX_GRID_CELLS:,} cells."
            )


def _filled(lines: Iterator[Line], title: str, budget: _Budget) -> Iterator[Line]:
    for line in lines:
        if line.number > _LAST_ROW:
            raise refusal(f"Sheet {quoted(title)} has more rows than Excel's.")
        # One long shared string can stand in any number of cells.
        budget.spend(len(line.cells) + 1 + sum(map(len, line.cells)) // 10)
        if any(map(str.strip, line.cells)):
            yield line


def _least_rows(xml: bytes) -> int:
    """Those whose last cell has a value, counted far sooner than they are parsed."""
    full = xml.count(b"</v></c></row>") + xml.count(b"</is></c></row>")
    return full - xml.count(b"<v></v></c></row>")


def _merges(xml: bytes) -> list[Merge]:
    return [
        Merge(int(top), int(bottom), _column_index(left), _column_index(right))
        for left, top, right, bottom in _MERGE.findall(xml)
    ]


def _column_index(letters: bytes) -> int:
    return int(column_index_from_string(letters.decode())) - 1


def _fill_merged(
    rows: dict[int, list[str]], merges: Sequence[Merge], budget: _Budget
) -> None:
    """A value merged down several rows belongs to each of them."""
    for top, bottom, index, right in merges:
        budget.spend(max(right - index, 0))
        if index >= len(rows.get(top, ())):
            continue
        budget.spend(max(bottom - top, 0))
        for number in range(top + 1, bottom + 1):
            if cells := rows.get(number):
                cells.extend([""] * (index + 1 - len(cells)))
                cells[index] = rows[top][index]
