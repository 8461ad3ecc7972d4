"""Says what is wrong with a scenario by sheet, row and column, in place of the path of a field."""

import re
from collections.abc import Iterator

from keelplan.files.sheets.records import Record

_PATH = re.compile(r"([a-z_]+(?:\[\d+\])?(?:\.[^:.\s][^:.]*?)*): ")
_ITEM = re.compile(r"\b[a-z_]+\[\d+\](?:\.[a-z_]+\[\d+\])*")


def placed(complaint: str, records: dict[str, Record]) -> str | None:
    """`records` are by path, such as `ports[2].tanks[0]`. None if the trouble is in none of them."""
    parts = []
    while match := _PATH.match(complaint):
        parts.append(match[1])
        complaint = complaint[match.end() :]
    path = ".".join(parts)
    item = next((start for start in _starts(path) if start in records), None)
    if item is None:
        return None
    record = records[item]
    field = re.sub(r"\[\d+\]", "", path.removeprefix(item).lstrip("."))
    complaint = _ITEM.sub(lambda other: _row_of(records.get(other[0]), record) or other[0], complaint)
    for child in record.sheet.children:
        if ".".join(child.path) == field:
            return f"{record.row.place()}: on the sheet {child.title}: {complaint}"
    if not field and not item and complaint.startswith("'end'"):
        field = "end"
    key = _key(record, field, complaint)
    if complaint.startswith("this field is required"):
        wanted = next(
            (c for c in record.sheet.columns if f"{c.key}.".startswith(f"{field}.") and c.kind != "group"), None
        )
        if not any(record.sheet.column(given) is wanted for given in record.row.table.index):
            kind = "column" if record.sheet.parent else "row"
            key = None
            complaint = complaint.replace("this field", f"a {kind} headed {wanted.label if wanted else field!r}", 1)
    elif key is None and field:
        complaint = f"{field}: {complaint}"
    return f"{record.row.place(key)}: {complaint.replace('this field is required', 'this cell must be filled in')}"


def _starts(path: str) -> Iterator[str]:
    """The paths of the rows that may hold this field, the longest first."""
    yield from (path[: match.end()] for match in reversed(list(re.finditer(r"\]", path))))
    if "[" not in path:
        yield ""


def _row_of(other: Record | None, record: Record) -> str | None:
    if other is None:
        return None
    if other.sheet is record.sheet:
        return f"row {other.row.line}"
    return f"row {other.row.line} of {other.sheet.title}"


def _key(record: Record, field: str, complaint: str) -> str | None:
    """The field's own column, else one of its parts, else that of the group that it is in."""
    keys = {key.replace(":", ".", 1): key for key in record.row.table.index}
    if field in keys:
        return keys[field]
    if parts := [key for path, key in keys.items() if path.startswith(f"{field}.")]:
        named = [key for key in parts if repr(key.partition(":")[2]) in complaint]
        return (named or [key for key in parts if record.row.raw(key)] or parts)[0]
    return keys.get(field.rpartition(".")[0])
