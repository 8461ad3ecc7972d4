"""The rows of one sheet as the fields of its model."""

import json
import re
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from keelplan.domain.base import InputError
from keelplan.domain.problems import suggestion
from keelplan.files.cells import Cells, Row, is_blank, text_of
from keelplan.files.sheets.layout import NONE, Column, Sheet
from keelplan.files.sheets.pages import unguarded
from keelplan.files.spelling import fold, parse_zone

_NOTES = re.compile(r"#|(notes?|comments?|remarks?)\b", re.IGNORECASE)
_NAMES = re.compile(r'\s*(?:"((?:[^"]|"")*)"|([^,;\n]+))')
_SCALED = re.compile(r"000|thousand|million|\bk\s?(\$|€|usd|eur)|(\$|€|usd|eur)\s?(k|m|mm|mn)\s*$", re.IGNORECASE)
_UNITS = {
    "hours": "h hr hrs hour hours", "days": "d day days", "minutes": "min minutes", "nm": "nm nmi miles",
    "km": "km kilometres kilometers", "kn": "kn kt kts knots", "km/h": "kmh kph", "m": "m metres meters",
    "ft": "ft feet",
}  # fmt: skip


@dataclass
class Record:
    sheet: Sheet
    row: Row
    fields: dict[str, Any]

    def text(self, key: str) -> str | None:
        text = self.row.text(key)
        return unguarded(text) if text and self.row.table.delimiter else text

    def holder(self, path: list[str]) -> dict[str, Any]:
        """The mapping that holds the field at that path."""
        fields = self.fields
        for part in path[:-1]:
            fields = fields.setdefault(part, {})
            if fields is None:
                raise self.row.error(None, f"{part} is said to be absent, but has values")
        return fields


def check_headings(sheet: Sheet, table: Cells, rows: list[Row], notes: list[str]) -> None:
    """Refuses a filled column that is unknown or in another unit, and notes one that has no heading."""
    keys = {index: key for key, index in table.index.items()}
    filled = {index: row for row in reversed(rows) for index, cell in enumerate(row.cells) if not is_blank(cell)}
    for index, row in sorted(filled.items()):
        heading = table.headings[index] if index < len(table.headings) else ""
        place = table.place(table.heading_row, index)
        if index in keys:
            stated = re.search(r"[(\[](.*)[)\]]", heading)
            check_unit(sheet.column(keys[index]), stated[1] if stated else "", place)
        elif not heading:
            notes.append(f"{table.place(row.line, index)} has no heading, and is not read")
        elif not _NOTES.match(heading):
            labels = {fold(column.label): column.label for column in sheet.by_key.values()}
            close = [f"did you mean {labels[name]!r}? If not, " for name in get_close_matches(fold(heading), labels, 1)]
            kind = "column" if sheet.parent else "setting"
            raise InputError(f"{place}: unknown {kind}; {''.join(close)}put # before its name to have it passed over")


def check_unit(column: Column, stated: str, place: str) -> None:
    """A stated unit is otherwise passed over, and `Distance (km)` must not be read as miles."""
    own = next((word for word in reversed(re.split("[._]", column.key)) if word in _UNITS), None)
    unit = next((unit for unit, names in _UNITS.items() if fold(stated) in names.split()), None)
    if column.kind == "number" and own and unit not in (None, own):
        raise InputError(f"{place}: this is in {own}, not {unit}; convert the values")
    if column.kind == "number" and stated.strip() == "%":
        raise InputError(f"{place}: take the % out of the heading, and write a share as 0.05 or as 5%")
    if column.kind in ("number", "amounts", "group") and _SCALED.search(stated):
        raise InputError(f"{place}: keelplan does not scale by {stated.strip()!r}; write the numbers in full")


def read_record(sheet: Sheet, row: Row) -> Record:
    record = Record(sheet, row, {})
    table = row.table
    usual = row.table.spelling
    if sheet.parent and (zone := row.read("~timezone", lambda cell: parse_zone(text_of(cell)))):
        table.spelling = replace(usual, timezone=zone)
    for key in sorted(table.index, key=lambda key: key.partition(":")[0].count(".")):  # a group before its parts
        field, _, name = key.partition(":")
        if key[0] not in "~^" and row.text(key) is not None:
            _read_cell(record, sheet.by_key[field], key, name)
    table.spelling = usual
    return record


def choice(row: Row, key: str, choices: tuple[str, ...]) -> Any:
    def convert(cell: object) -> str:
        for option in choices:
            if fold(option) == fold(text_of(cell)):
                return option
        raise ValueError(f"{text_of(cell)!r:.60} is not one of the choices{suggestion(text_of(cell), choices)}")

    return row.read(key, convert)


def _read_cell(record: Record, column: Column, key: str, name: str) -> None:
    row = record.row
    path = column.path
    if column.kind != "text" and not name and str(row.text(key)).lower() == NONE and NONE not in column.choices:
        empty: dict[str, object] = {"names": [], "rows": [], "amounts": {}}
        if column.kind in empty or column.default is not None:
            record.holder(path)[path[-1]] = empty.get(column.kind)
    elif column.kind == "amounts":
        amount = row.number(key)
        if amount is not None:
            amounts = record.holder(path).setdefault(path[-1], {})
            if amounts.setdefault(name or record.text("~product") or "", amount) != amount:
                raise row.error(key, "another column gives another quantity of the same product")
    else:
        value = _value(record, column)
        is_switched_off = value is None and column.kind == "group" and row.flag(key) is False
        if value is not None or is_switched_off:
            record.holder(path)[path[-1]] = value


def _value(record: Record, column: Column) -> object:
    row = record.row
    key = column.key
    match column.kind:
        case "number" if column.path[-1] in ("lat", "lon"):
            return row.degrees(key, "NS" if column.path[-1] == "lat" else "EW")
        case "number" | "whole":
            number = row.number(key)
            if number is not None and number.is_integer() and abs(number) < 2**53:
                return int(number)
            return number
        case "time":
            return row.time(key)
        case "flag":
            return row.flag(key)
        case "choice":
            return choice(row, key, column.choices)
        case "names":
            parts = _NAMES.findall(record.text(key) or "")
            names = [quoted.replace('""', '"') or plain.strip() for quoted, plain in parts]
            return [name for name in names if name]
        case "json":
            return row.read(key, _json)
        case "group":
            return _group(record, column)
        case "rows":
            raise row.error(key, f"this takes only the word {NONE}; its entries go on a sheet of their own")
    return record.text(key)


def _group(record: Record, column: Column) -> object:
    """One number stands for both ends of a range, and yes for a group on default terms."""
    parts = [other for other in record.sheet.columns if other.path[:-1] == column.path]
    names = {part.path[-1] for part in parts}
    if {"min", "max"} <= names <= {"min", "service", "max"}:
        number = record.row.number(column.key)
        return None if number is None else dict.fromkeys(names, number)
    try:
        return {} if record.row.flag(column.key) else None
    except InputError:
        labels = ", ".join(part.label for part in parts)
        raise record.row.error(column.key, f"give its parts under headings of their own: {labels}") from None


def _json(cell: object) -> object:
    try:
        return json.loads(unguarded(cell)) if isinstance(cell, str) else cell
    except (ValueError, RecursionError) as error:
        if str(cell).startswith(("{", "[")):
            raise ValueError(f"this is not JSON: {error}") from None
        return cell
