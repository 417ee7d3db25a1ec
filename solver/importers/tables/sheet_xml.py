"""The cells of a worksheet's XML, as text.

openpyxl reads the rest of a workbook. Its own reader of cells takes four times as
long, as it builds several objects for each.
"""

import io
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from xml.etree.ElementTree import Element, iterparse

from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import from_excel, from_ISO8601
from openpyxl.utils.escape import unescape

from solver.importers.tables.openpyxl_internals import Package, Style
from solver.importers.tables.sheets import Line, StoredNumber, Uncomputed
from solver.model.faults import refusal

_NAMESPACE = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_ROW, _VALUE, _FORMULA, _INLINE, _SHARED, _TEXT, _RUN = (
    f"{{{_NAMESPACE}}}{tag}" for tag in ("row", "v", "f", "is", "si", "t", "r")
)
_LONGEST_CELL = 32_767


def shared_strings(xml: bytes) -> Iterator[str]:
    for element in _elements(xml, _SHARED):
        yield _unformatted(element).replace("x005F_", "")


class CellReader:
    def __init__(self, package: Package, strings: Iterator[str]) -> None:
        self._epoch, self._styles = package.epoch, dict(enumerate(package.styles))
        self._unread_strings, self._strings = strings, list[str]()
        self._numbers: dict[tuple[str, str], str] = {}

    def lines(self, xml: bytes) -> Iterator[Line]:
        """Every row that the XML has, with empty text for the gaps between cells."""
        number = 0
        for row in _elements(xml, _ROW):
            number = int(float(row.get("r", number + 1)))
            cells: list[str] = []
            for cell in row:
                text = self._text(cell)
                letters = cell.get("r", "").rstrip("0123456789")
                index = column_index_from_string(letters) - 1 if letters else len(cells)
                if index == len(cells):
                    cells.append(text)
                else:
                    cells.extend([""] * (index + 1 - len(cells)))
                    cells[index] = text
            yield Line(number, cells)

    def _text(self, cell: Element) -> str:
        kind, style = cell.get("t", "n"), cell.get("s", "0")
        if kind == "inlineStr":
            inline = cell.find(_INLINE)
            if inline is None:
                return ""
            text = _unformatted(inline)
        elif not (text := cell.findtext(_VALUE, "")):
            formula = cell.findtext(_FORMULA) if kind == "n" else None
            return "" if formula is None else Uncomputed(f"={formula}")
        elif kind == "n":
            if (text, style) not in self._numbers:
                self._numbers[text, style] = self._number(text, self._style(style))
            return self._numbers[text, style]
        elif kind == "s":
            text = self._shared_string(int(text))
        elif kind == "b":
            return "yes" if int(text) else "no"
        elif kind == "d":
            moment = from_ISO8601(text)
            return "" if moment is None else _time_text(moment, self._style(style))
        if len(text) > _LONGEST_CELL:
            raise refusal(f"Cell {cell.get('r')} holds more text than Excel allows.")
        text = (unescape(text) if "_x" in text else text).replace("\r\n", "\n")
        return text if style == "0" else self._style(style).indent + text

    def _style(self, number: str) -> Style:
        return self._styles.get(int(number or 0)) or Style()

    def _shared_string(self, index: int) -> str:
        """Read only as far as needed, since a long list is not read to its end."""
        while index >= len(self._strings):
            if (text := next(self._unread_strings, None)) is None:
                raise IndexError("a cell's text is missing")
            self._strings.append(text)
        return self._strings[index]

    def _number(self, text: str, style: Style) -> str:
        if style.number_format == "General" or not is_date_format(style.number_format):
            return StoredNumber(f"{float(text):.15g}")
        is_length = is_timedelta_format(style.number_format)
        try:
            value = from_excel(float(text), self._epoch, timedelta=is_length)
        except (OverflowError, ValueError):
            return "#VALUE!"
        return _time_text(value, style)


def _elements(xml: bytes, tag: str) -> Iterator[Element]:
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag == tag:
            yield element
            element.clear()


def _unformatted(string: Element) -> str:
    """Without the phonetic guides that East Asian text may have beside it."""
    text = string.findtext(_TEXT, "")
    for run in string.findall(_RUN):
        text += run.findtext(_TEXT, "")
    return text


def _time_text(value: date | time | timedelta, style: Style) -> str:
    match value:
        case datetime() if value.time() != time() or "h" in style.number_format.lower():
            return (value + timedelta(seconds=30)).isoformat(timespec="minutes")
        case date():
            return value.isoformat()[:10]
        case time():
            return value.isoformat(timespec="minutes")
    return f"{round(value.total_seconds() / 60)} min"
