"""Per-channel tables: a column, of the rows that `where` selects."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..errors import InputError, KeyMissing
from ..text.files import UNDECODED
from .interface import PLACEHOLDER, FirmwareFile, Query, RawValue, Reader
from .raw_values import number_of
from .selectors import fills_in
from .spreadsheet import Ambiguous, Sheet, SheetRow, Table, folded

_DIGITS = re.compile(r"[0-9]{1,12}(?:\.[0-9]{1,12})?")
_Cells = tuple[object, ...]


class Indexed:
    """A sheet whose rows are indexed on first use, so that each lookup takes constant time."""

    def __init__(self, file: FirmwareFile) -> None:
        self.sheet = Sheet(file)
        self._indexes: dict[tuple[str, ...], tuple[Table, int, dict[_Cells, list[SheetRow]]]] = {}

    def rows(self, key: str, where: dict[str, str]) -> tuple[Table, int, list[SheetRow]]:
        """The table, the place of the column `key`, and the rows that match."""
        names = (key, *where)
        if names not in self._indexes:
            table = self.sheet.table(names)
            column, *others = map(table.column, names)
            index: dict[_Cells, list[SheetRow]] = {}
            for row in table.rows:
                cells = tuple(_matched(table, row, column, other) for other in others)
                index.setdefault(cells, []).append(row)
            self._indexes[names] = table, column, index
        table, column, index = self._indexes[names]
        return table, column, index.get(tuple(map(_wanted, where.values())), [])


def _wanted(text: str) -> object:
    number = float(text) if _DIGITS.fullmatch(text) else number_of(text)
    return folded(text) if number is None else number


def _matched(table: Table, row: SheetRow, key_column: int, column: int) -> object:
    """What a cell is equal to. A row that no `where` could be sure of is refused."""
    cell, name = row.cell(column), table.header.cells[column]
    cause = None
    if not cell and row.cell(key_column):
        cause = f'the cell "{name}" is empty, so the row would go unchecked. Fill in merged cells'
    elif UNDECODED.search(cell):
        cause = f'the cell "{name}" is in a legacy encoding. Save the file as UTF-8'
    if cause:
        raise InputError(cause, table.file.at(row.line))
    try:
        number = table.number(cell) if cell[-1:].isdecimal() else None
    except Ambiguous as error:
        raise error.placed(table.file.at(row.line)) from None
    except InputError:
        number = None
    return folded(cell) if number is None else number


class CsvReader(Reader):
    """Reads a column of a table."""

    def parse(self, file: FirmwareFile) -> Indexed:
        return Indexed(file)

    def select(self, parsed: Indexed, query: Query) -> list[RawValue]:
        where = {name: query.fill(wanted) for name, wanted in query.where.items()}
        table, column, rows = parsed.rows(query.key, where)
        if not rows:
            conditions = " and ".join(f'{name} is "{wanted}"' for name, wanted in where.items())
            raise KeyMissing(f"{query.key} in any row" + (f" where {conditions}" if where else ""))
        return [table.value(row, column) for row in rows]

    def label(self, query: Query) -> str:
        return f"the column {query.key}"

    def modes(self, parsed: Indexed, query: Query) -> Iterator[RawValue]:
        fixed = {name: text for name, text in query.where.items() if not PLACEHOLDER.search(text)}
        for name, template in query.where.items():
            if "{mode}" not in template:
                continue
            table, column, rows = parsed.rows(name, fixed)
            for cell, row in {row.cell(column): row for row in reversed(rows)}.items():
                if mode := fills_in(template, " ".join(cell.split())).get("mode"):
                    yield RawValue(mode, None, table.file.at(row.line))

    def fills(self, parsed: Indexed, query: Query) -> list[dict[str, str]] | None:
        if PLACEHOLDER.search(query.template):
            return None
        fixed = {name: text for name, text in query.where.items() if not PLACEHOLDER.search(text)}
        table, _, rows = parsed.rows(query.key, fixed)
        varying = {
            table.column(name): text for name, text in query.where.items() if name not in fixed
        }
        return [
            {
                name: text
                for column, template in varying.items()
                for name, text in fills_in(template, table.value(row, column).text).items()
            }
            for row in rows
        ]
