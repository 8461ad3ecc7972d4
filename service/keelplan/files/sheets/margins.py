"""Rows that people put round a table and that are none of its entries: units under the headings, and totals."""

import math
import re

from keelplan.files.cells import Row, Unreadable, is_blank, text_of
from keelplan.files.numbers import number_readings
from keelplan.files.sheets.layout import Sheet
from keelplan.files.sheets.records import check_unit
from keelplan.files.spelling import fold

_TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "gesamt", "totaal", "合計", "合计", "합계"}
_UNIT = re.compile(r"\D{1,20}|\D{1,10}3\D{0,10}")  # as in m3/day


def entries(sheet: Sheet, rows: list[Row], notes: list[str]) -> list[Row]:
    if len(rows) > 1 and _gives_units(sheet, rows[0]):
        units, *rows = rows
        for key in units.table.index:
            check_unit(sheet.column(key), units.text(key) or "", units.place(key))
            if sheet.column(key).kind == "time":
                units.table.state_zone(key, units.text(key) or "")
        notes.append(f"{units.place()} is taken for units, and is not read")
    if len(rows) > 1 and _adds_up(rows[-1], rows[:-1]):
        *rows, totals = rows
        notes.append(f"{totals.place()} is taken for totals, and is not read")
    return rows


def _gives_units(sheet: Sheet, row: Row) -> bool:
    """It has words where numbers belong, and nothing where names do."""
    texts = {key: row.text(key) for key in row.table.index}
    filled = {key: text for key, text in texts.items() if text}
    return bool(filled) and all(sheet.column(key).is_measured and _UNIT.fullmatch(text) for key, text in filled.items())


def _adds_up(last: Row, rows: list[Row]) -> bool:
    """The word alone would not do, as Total is also the name of a company."""
    label, *cells = [cell for cell in last.cells if not is_blank(cell)]
    if fold(text_of(label)) not in _TOTALS or not all(isinstance(c, Unreadable) or _readings(c) for c in cells):
        return False
    return any(isinstance(cell, Unreadable) for cell in cells) or any(
        total and math.isclose(total, sum(_readings(row.raw(key)).get(mark, 0) for row in rows), rel_tol=1e-3)
        for key in last.table.index
        for mark, total in _readings(last.raw(key)).items()
    )


def _readings(cell: object) -> dict[str, float]:
    if isinstance(cell, int | float):
        return {"point": cell, "comma": cell}
    return {str(mark): value for mark, value in number_readings(text_of(cell)).items()}
