"""A historian's JSON as the rows of a table, however it is nested."""

from collections.abc import Iterator

from keelplan.files.spelling import fold

KEY = "(key)"  # the name under which a row's object stood

Record = dict[str, object]


def rows_of(document: object) -> list[list[object]]:
    """The headings come first. A null is an empty cell, and a field that is left out is None."""
    records = list(_records(document, {KEY: ""}))
    headings = list(dict.fromkeys(name for record in records for name in record))
    return [list(headings), *([record.get(name) for name in headings] for record in records)]


def _records(node: object, inherited: Record) -> Iterator[Record]:
    """Each innermost object, with the plain fields of those around it."""
    if isinstance(node, list):
        for item in node:
            yield from _records(item, inherited)
    elif isinstance(node, dict):
        fields = {name: _plain(name, value) for name, value in node.items() if fold(name) != "links"}
        own = inherited | {name: value for name, value in fields.items() if not isinstance(value, dict | list)}
        inner: list[Record] = []
        for name, value in fields.items():
            if isinstance(value, dict) and name != "Value":
                inner += _records(value, own | {KEY: name})
            else:
                inner += _records(value, own)
        yield from inner or [own]


def _plain(name: str, value: object) -> object:
    # PI gives a fault as {"Name": "I/O Timeout", "Value": 246}, and that number is no reading.
    if fold(name) == "value" and isinstance(value, dict) and {"name", "value"} <= set(map(fold, value)):
        return next(str(text) for key, text in value.items() if fold(key) == "name")
    return "" if value is None else value
