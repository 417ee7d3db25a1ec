"""All that relies on what openpyxl does not document. Check it when its cap moves.

Its documented way to a workbook's styles and sheets also reads every cell and string.
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any, NamedTuple
from zipfile import ZipFile

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.xml.constants import SHARED_STRINGS

_DEEPEST_INDENT = 250


class Style(NamedTuple):
    number_format: str = "General"
    indent: str = ""


class Package(NamedTuple):
    """A workbook without its cells. Its parts go by their paths in the archive.

    ``sheets`` has each one's title and part, the hidden ones last.
    """

    archive: ZipFile
    epoch: datetime
    styles: list[Style]
    strings: str | None
    sheets: list[tuple[str, str]]


@contextmanager
def opened_package(data: bytes) -> Iterator[Package]:
    reader: Any = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
    with reader.archive as archive:
        reader.read_manifest()
        reader.read_workbook()
        apply_stylesheet(archive, reader.wb)
        strings = reader.package.find(SHARED_STRINGS)
        pages = sorted(
            reader.parser.find_sheets(), key=lambda page: page[0].state != "visible"
        )
        yield Package(
            archive,
            reader.wb.epoch,
            list(_styles_of(reader.wb)),
            strings.PartName[1:] if strings else None,
            [
                (page.name, link.target)
                for page, link in pages
                if link.target in reader.valid_files and "chartsheet" not in link.Type
            ],
        )


def _styles_of(book: Any) -> Iterator[Style]:
    formats = BUILTIN_FORMATS | dict(
        enumerate(book._number_formats, BUILTIN_FORMATS_MAX_SIZE)
    )
    for style in book._cell_styles:
        indent = min(int(book._alignments[style.alignmentId].indent), _DEEPEST_INDENT)
        yield Style(formats.get(style.numFmtId, "General"), "  " * indent)
