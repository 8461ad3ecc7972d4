"""The manual's table of which engine models which field. Run this file to write it into docs/model.md."""

import re
from pathlib import Path

from keelplan.rules.support import ENGINES, ROWS

PAGE = Path(__file__).parents[2] / "docs" / "model.md"
TABLES = re.compile(r"^\| Fields \|.*?\n\n\| Note \|.*?\n(?=\n|\Z)", re.DOTALL | re.MULTILINE)
TITLES = {"milp": "MILP", "alns": "ALNS", "obvious_repairs": "Obvious repairs"}
MARKS = {"exact": "exact", "approximate": "≈", "refused": "no", "not applicable": "n/a"}


def tables():
    notes = {}
    lines = [_line(["Fields", *(TITLES.get(engine, engine.title()) for engine in ENGINES)]), "|---" * 8 + "|"]
    for row in ROWS:
        cells = [", ".join(f"`{field}`" for field in row.fields.split())]
        for support in (getattr(row, engine) for engine in ENGINES):
            cell = MARKS[support.level]
            if support.how:
                cell += f" {notes.setdefault(support.how, len(notes) + 1)}"
            cells.append(cell)
        lines.append(_line(cells))
    lines += ["", "| Note | How |", "|---|---|", *(_line([str(number), how]) for how, number in notes.items())]
    return "\n".join(lines) + "\n"


def _line(cells):
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    PAGE.write_text(TABLES.sub(lambda _: tables(), PAGE.read_text()))
