"""A historian's export or reply as a table. Its content says whether it is CSV or JSON."""

import io
import json
import time
from collections.abc import Iterable
from itertools import chain
from pathlib import Path

from keelplan.domain.base import InputError
from keelplan.feeds.ais.lines import JSON
from keelplan.feeds.fetching import fetch, shown
from keelplan.feeds.production.layout import Layout
from keelplan.feeds.production.records import rows_of
from keelplan.feeds.retrying import PassingError
from keelplan.files.spelling import Spelling
from keelplan.files.tables import Table, parse_table
from keelplan.files.text import encoding_of, read_lines

WRITING_SECONDS = 5


def fetched_lines(url: str, authorization: str | None) -> list[bytes]:
    headers = {"Accept": "application/json, text/csv"}
    if authorization:
        headers["Authorization"] = authorization
    content = fetch(url, headers)
    if content.lstrip().startswith(b"<"):
        raise PassingError(f"{shown(url)}: the reply is a web page, not JSON or CSV")
    text = io.TextIOWrapper(io.BytesIO(content), encoding_of(content[:4]), "surrogateescape")
    try:
        return [line.encode(errors="surrogateescape") for line in text]
    except UnicodeError as error:
        raise InputError(f"{shown(url)}: {error}") from None


def finished_lines(path: str) -> list[bytes]:
    """The lines of a file. If it is being written, an unfinished last line is left out: it may lack digits."""
    lines = list(read_lines(path))
    try:
        writing = time.time() - Path(path).stat().st_mtime < WRITING_SECONDS
    except OSError:
        writing = True
    cut = writing and lines and not lines[-1].endswith((b"\n", b"}", b"]"))
    return lines[:-1] if cut else lines


def table_of(lines: Iterable[bytes], name: str, layout: Layout, spelling: Spelling) -> Table | None:
    """None for JSON with nothing in it, which is how a historian says that it has nothing new."""
    rest = iter(lines)
    head = []  # up to the first line that is not blank
    for line in rest:
        head.append(line)
        if line.strip():
            break
    try:
        if not (head and JSON.match(head[-1].strip())):
            return parse_table(chain(head, rest), name, layout.key_of, (), spelling)
        rows = _json_rows([*head, *rest], name)
        empty = all(cell in ("", None) for row in rows[1:] for cell in row)
        return None if empty else Table(name, enumerate(rows), layout.key_of, (), spelling)
    except InputError as error:
        if "no row of headings" in str(error):
            raise InputError(f"{error}; name the columns with --level, --rate and --column time=HEADING") from None
        if "same column" in str(error):
            raise InputError(f"{error}, or choose with --level, --rate or --column") from None
        raise


def _json_rows(lines: list[bytes], name: str) -> list[list[object]]:
    try:
        try:
            return rows_of(json.loads(b"".join(lines).rstrip(b"\x1a")))
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        return rows_of([json.loads(line) for line in lines if line.strip(b" \t\r\n\x1a")])
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: not valid JSON: {error}") from None
