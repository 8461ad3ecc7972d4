"""Writes the user's files: whole or not at all, and never over their work unasked."""

import os
import shutil
import sys
from contextlib import suppress
from datetime import UTC, tzinfo
from pathlib import Path

from keelplan.domain.base import InputError
from keelplan.domain.scenario import Scenario
from keelplan.files.scenarios import is_open, scenario_text
from keelplan.files.sheets.books import Book, csv_files, csv_opener, parse_book
from keelplan.files.sheets.flattening import guide_pages, scenario_pages
from keelplan.files.sheets.layout import layout, sheet_titled
from keelplan.files.sheets.pages import page_csv
from keelplan.files.sheets.reading import read_scenario

STANDARD_OUTPUT = "-"
_FORMATS = {".xlsx": "xlsx", ".csv": "csv", ".ics": "ics", ".yaml": "yaml", ".yml": "yaml", ".json": "json"}


def format_of(path: str) -> str:
    """The format to write, by the name's ending. A name without one is a folder."""
    ending = Path(path).suffix.lower()
    if os.path.isdir(path) or path.endswith(("/", os.sep)) or not ending:
        return "folder"
    if ending not in _FORMATS:
        raise InputError(f"{path}: keelplan writes {', '.join(_FORMATS)}, or a folder of CSV files; not {ending}")
    return _FORMATS[ending]


def scenario_workbook(scenario: Scenario, zone: tzinfo = UTC) -> bytes:
    from keelplan.files.sheets.xlsx_writer import workbook_bytes

    pages = scenario_pages(scenario, zone)
    before, after = guide_pages(pages)
    return workbook_bytes([before, *pages, after], zone)


def scenario_tables(scenario: Scenario, zone: tzinfo = UTC) -> dict[str, bytes]:
    """CSV files by name."""
    return {
        f"{page.title.lower().replace(' ', '_')}.csv": page_csv(page, zone) for page in scenario_pages(scenario, zone)
    }


def save_scenario(scenario: Scenario, path: str, zone: tzinfo = UTC, force: bool = False, kind: str = "") -> None:
    kind = kind or format_of(path)
    if kind == "xlsx":
        data = scenario_workbook(scenario, zone)
        _require_same(scenario, parse_book(data, path))
        save(data, path, force)
    elif kind == "folder":
        tables = scenario_tables(scenario, zone)
        _require_same(scenario, Book(path, {Path(name).stem: csv_opener(data, name) for name, data in tables.items()}))
        _save_folder(tables, Path(path), force)
    elif kind in ("yaml", "json"):
        save(scenario_text(scenario, kind == "json").encode(), path, force)
    else:
        raise InputError(f"{path}: a whole scenario needs .xlsx, .yaml, .json or a folder, not one .{kind} file")


def save(data: bytes, path: str, force: bool = False) -> None:
    if path == STANDARD_OUTPUT:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{os.getpid()}.part")
    try:
        if target.exists() and not target.is_file():  # such as a pipe
            target.write_bytes(data)
            return
        _require_free(target, force)
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        hint = "; is it open in another program?" if isinstance(error, PermissionError) else ""
        problem = "there is no such folder" if isinstance(error, FileNotFoundError) else error.strerror
        raise InputError(f"{path}: {problem}{hint}") from None


def _require_free(path: Path, force: bool) -> None:
    if path.exists() and path.stat().st_size:
        if not force:
            raise InputError(f"{path} is there already; choose another name, or give --force to replace it")
        if is_open(path):
            raise InputError(f"{path} is open in a spreadsheet program; close it, or choose another name")


def _save_folder(tables: dict[str, bytes], folder: Path, force: bool) -> None:
    try:
        folder.mkdir(exist_ok=True)
        old = [file for title, file in csv_files(folder) if sheet_titled(title, layout())]
        for file in old:
            _require_free(file, force)
        for name, data in tables.items():
            save(data, str(folder / name), force)
        for file in old:  # It would be read as a part of the new scenario.
            if not any(file.samefile(folder / name) for name in tables):
                file.unlink()
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None


def _require_same(scenario: Scenario, book: Book) -> None:
    """Reading forgives case and spacing, so a scenario that depends on them cannot be kept in sheets."""
    try:
        read = read_scenario(book).scenario
        lost = [name for name, value in scenario if name in Scenario.model_fields and getattr(read, name) != value]
        problem = f"its {', '.join(lost)} would read back changed" if lost else ""
    except InputError as error:
        problem = str(error)
    if problem:
        advice = "do two names differ only in case, or does one hold a control character?"
        raise InputError(f"{book.name}: not written, as sheets cannot hold this scenario exactly: {problem}; {advice}")
