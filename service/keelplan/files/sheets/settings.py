"""The Settings sheet, which has a row for each field where the others have a column."""

from dataclasses import replace
from typing import get_args

from keelplan.domain.base import InputError
from keelplan.files.cells import Cells, Row, text_of
from keelplan.files.sheets.books import Opener
from keelplan.files.sheets.layout import VERSION, Sheet
from keelplan.files.sheets.records import choice
from keelplan.files.spelling import DateOrder, DecimalMark, Spelling, parse_encoding, parse_zone
from keelplan.files.tables import Table, matcher

REMEDY = "add the row '{setting}' to the Settings, with {choices}"
_COLUMNS = matcher({"setting": ["settings", "field", "name", "key", "parameter"], "value": ["values"]})


class _Transposed(Cells):
    """The settings as one row, whose cells are still named by where they really are."""

    def __init__(self, table: Table, rows: list[Row], sheet: Sheet) -> None:
        labels = [row.text("setting") or "" for row in rows]
        super().__init__(table.name, table.heading_row, labels, table.spelling, table.delimiter)
        self._table = table
        self._rows = rows
        self.epoch = table.epoch
        for index, label in enumerate(labels):
            key = sheet.match(label)
            if not key:
                continue
            if key in self.index:
                raise rows[index].error("setting", f"{label!r} is already set in row {rows[self.index[key]].line}")
            self.index[key] = index

    def place(self, row: int, index: int | None = None) -> str:
        if index is None:
            return self.name
        cell = self._table.place(self._rows[index].line, self._table.index["value"])
        return f"{cell.rpartition(' (')[0]} ({self.headings[index]:.60})"


def read_settings(opener: Opener, sheet: Sheet, given: Spelling) -> Row:
    """Its table's spelling is that of the whole workbook. What the user has given comes before what it says."""
    table = opener(_COLUMNS, ("setting", "value"), given)
    rows = list(table)
    row = Row(_Transposed(table, rows, sheet), 0, [row.raw("value") for row in rows])
    version = row.number("~version")
    if version is not None and version > VERSION:
        raise InputError(f"{row.place('~version')}: this keelplan reads workbooks up to format {VERSION}; upgrade it")
    row.table.spelling = replace(
        given,
        timezone=given.timezone or row.read("~timezone", lambda cell: parse_zone(text_of(cell))),
        dates=given.dates or choice(row, "~dates", get_args(DateOrder)),
        decimal=given.decimal or choice(row, "~decimal", get_args(DecimalMark)),
        encoding=given.encoding or row.read("~encoding", lambda cell: parse_encoding(text_of(cell))),
        remedy=REMEDY if given.remedy == Spelling.remedy else given.remedy,
    )
    return row
