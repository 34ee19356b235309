"""Find the table in a file that a spreadsheet saved: its delimiter, header and decimal mark."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from .. import limits
from ..errors import InputError, KeyMissing
from ..text.display import listed
from ..text.files import UNDECODED
from ..text.numbers import NUMBER, normalise, to_decimal
from .interface import FirmwareFile, RawValue
from .raw_values import number_of, raw_value

_DELIMITERS = (";", "\t", ",", "|")
_SEP_LINE = re.compile(r'\s*"?sep=(.)"?[^\w\n]*?(?=\n|$)', re.IGNORECASE)
#: `#N/A` and its like are a spreadsheet's errors, not comments.
_COMMENT = re.compile(r"//|#(?!N/A|[A-Z/0]+[!?]|##+$)")
_DECIMAL = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]+\{mark}(?:[0-9]{{1,2}}|[0-9]{{4,}})|(?:0|[0-9]{{4,}})\{mark}[0-9]+)"
    )
    for mark in ",."
}
_THREE_PLACES = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_CLEAR = re.compile(r"-?(?:[0-9]{1,12}(?:\.[0-9]{1,2})?|[0-9]{4,12}\.[0-9]{1,9})")
_END = "end of the table"
_HEADER_WITHIN = 200


class Ambiguous(InputError):
    """A cell's mark could be for decimals or for thousands."""


class SheetRow(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


class Table:
    """A header and the rows under it."""

    def __init__(
        self, file: FirmwareFile, header: SheetRow, rows: list[SheetRow], delimiter: str
    ) -> None:
        self.file = file
        self.header = header
        numbers_rows = header.cells[0] == "#"
        self.rows = [row for row in rows if numbers_rows or not _COMMENT.match(row.cells[0])]
        self._whole_columns: dict[int, bool] = {}
        named = max(place for place, name in enumerate(header.cells, 1) if name)
        for row in self.rows if delimiter == "," else ():
            if any(row.cells[len(header.cells) :]) or row.cell(named).isdigit():
                raise InputError(
                    "this row has more cells than the header; a decimal comma may have split "
                    "one. Use decimal points, or save the file with semicolons",
                    file.at(row.line),
                )

    def column(self, name: str) -> int:
        columns = [n for n, cell in enumerate(self.header.cells) if folded(cell) == folded(name)]
        if len(columns) > 1:
            cause = f'the header has the column "{name}" twice. Rename one'
            raise InputError(cause, self.file.at(self.header.line))
        return columns[0]

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks that the table is seen to use for decimals."""
        cells = {cell for row in self.rows for cell in row.cells}
        return {mark for mark, decimal in _DECIMAL.items() if any(map(decimal.fullmatch, cells))}

    def number(self, cell: str) -> int | float | None:
        """A cell's number, or None. Raises `InputError` if it may be one and cannot be read."""
        if _CLEAR.fullmatch(cell):
            return float(cell) if "." in cell else int(cell)
        text = normalise(cell) if len(cell) < 100 else ""
        if three := _THREE_PLACES.fullmatch(text):
            marks = self._decimal_marks
            if marks != {three[1]} and (marks or three[1] == ","):
                raise Ambiguous(
                    f'"{cell}" is ambiguous: its mark may be for decimals or for thousands. '
                    "Save the column without thousands marks, or with another number of decimals"
                )
            return float(text.replace(",", "."))
        if (number := number_of(text)) is None and re.fullmatch(f"[+-]?{NUMBER}", text):
            return float(to_decimal(text))
        return number

    def value(self, row: SheetRow, column: int) -> RawValue:
        cell, location = row.cell(column), self.file.at(row.line)
        try:
            number = self.number(cell)
        except InputError as error:
            return RawValue(cell, None, location, problem=error.message)
        if number is None:
            return raw_value(cell, location)
        if column not in self._whole_columns:
            cells = "".join([other_row.cell(column) for other_row in self.rows])
            self._whole_columns[column] = "." not in cells and "," not in cells
        # The text does not keep how a spreadsheet chose to show the number.
        text = cell if "x" in cell else str(number).removesuffix(".0")
        return RawValue(text, number if self._whole_columns[column] else float(number), location)


class Sheet:
    """The header is the first row that has the wanted columns, under whichever delimiter."""

    def __init__(self, file: FirmwareFile) -> None:
        self._file = file
        if file.text.count("\n") > limits.TABLE_ROWS:
            cause = f"the table has more than the limit of {limits.TABLE_ROWS:,} rows. Split it"
            raise InputError(cause, file.at(1))
        named = _SEP_LINE.match(file.text)
        self._delimiters = (named[1],) if named else _DELIMITERS
        self._text = "\n" * named[0].count("\n") + file.text[named.end() :] if named else file.text
        self._by_columns: dict[tuple[str, ...], Table] = {}
        self._by_header: dict[tuple[str, int], Table] = {}

    def table(self, columns: tuple[str, ...]) -> Table:
        if columns not in self._by_columns:
            delimiter, header = self._header(columns)
            if (delimiter, header.line) not in self._by_header:
                rows = [row for row in self._rows(delimiter) if row.line > header.line]
                self._by_header[delimiter, header.line] = Table(self._file, header, rows, delimiter)
            self._by_columns[columns] = self._by_header[delimiter, header.line]
        return self._by_columns[columns]

    def _header(self, columns: tuple[str, ...]) -> tuple[str, SheetRow]:
        """Find the delimiter and the row with which the wanted columns appear."""
        wanted = set(map(folded, columns))
        seen = [
            (delimiter, row, set(map(folded, row.cells)) - {""})
            for delimiter in self._delimiters
            for row in self._first_rows(delimiter)
        ]
        # A row with one cell may be a title that happens to be a column's name.
        if headers := [candidate for candidate in seen if wanted <= candidate[2]]:
            return min(
                headers,
                key=lambda candidate: (
                    len(candidate[2]) == 1,
                    candidate[1].line,
                    -len(candidate[2]),
                ),
            )[:2]
        for _, row, _ in seen if not "".join(columns).isascii() else ():
            if UNDECODED.search("".join(row.cells)):
                cause = "the header may be in a legacy encoding, not UTF-8. Save the file as UTF-8"
                raise InputError(cause, self._file.at(row.line))
        for _, row, names in seen:
            if folded(columns[0]) in names and len(names) > 1:
                missing = next(name for name in columns if folded(name) not in names)
                cause = (
                    f'there is no column "{missing}", only {listed(row.cells, 12)}. Correct `where`'
                )
                raise InputError(cause, self._file.at(row.line))
        known = [cell for _, row, _ in seen if row.line < 20 for cell in row.cells]
        doubt = InputError("the table's columns may have been renamed. Correct `key`")
        raise KeyMissing(columns[0], known, f"a column {columns[0]}", doubt)

    def _first_rows(self, delimiter: str) -> Iterator[SheetRow]:
        try:
            for row in self._rows(delimiter):
                if row.line > _HEADER_WITHIN:
                    return
                if row.cells[0] == "#" or not _COMMENT.match(row.cells[0]):
                    yield row
        except InputError:  # under the right delimiter, reading the whole table raises it again
            return

    def _rows(self, delimiter: str) -> Iterator[SheetRow]:
        """The rows that are not empty."""
        text = self._text.replace("\0", "\ufffd")
        line = 1
        try:
            reader = csv.reader(
                io.StringIO(f"{text}\n{_END}"),
                delimiter=delimiter,
                skipinitialspace=delimiter != " ",
            )
            for cells in reader:
                if cells == [_END]:
                    return
                if cells and cells[-1].endswith(_END):
                    break
                if any(cells := [cell.strip() for cell in cells]):
                    yield SheetRow(line, cells)
                line = reader.line_num + 1
        except (csv.Error, ValueError):
            pass
        raise InputError(
            "a quotation mark in this row is never closed. Close it", self._file.at(line)
        )
