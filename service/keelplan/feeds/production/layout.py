"""Which of a historian's columns and tags mean what."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from keelplan.domain.base import InputError
from keelplan.domain.problems import suggestion
from keelplan.feeds.production.records import KEY
from keelplan.feeds.production.units import split_heading
from keelplan.files.spelling import fold
from keelplan.files.tables import without_brackets

Measure = Literal["level", "rate", "send_out"]
MEASURES: tuple[Measure, ...] = ("level", "rate", "send_out")

COLUMNS = {
    "time": ["timestamp", "date time", "ts"],
    "date": [],
    "port": ["terminal"],
    "product": ["grade"],
    "tag": ["tag name", "name", "point", "tank"],
    "value": [],
    "unit": ["units", "uom", "units abbreviation", "eng units"],
    "quality": ["status", "good", "opc quality"],
    "questionable": [],
    "level": ["tank level", "inventory", "stock", "volume"],
    "rate": ["production", "production rate", "rundown"],
    "send_out": ["send out rate", "consumption"],
    "from": [],
    "to": [],
}
_KEYS = {fold(name): key for key, names in COLUMNS.items() for name in (key, *names)}


class Tag(NamedTuple):
    name: str  # a column's heading, or a value in the tag column
    measure: Measure
    tank: str  # PORT or PORT/PRODUCT; empty if the row or --tank says


@dataclass
class Layout:
    tags: Sequence[Tag] = ()
    columns: dict[str, str] = field(default_factory=dict)  # by key, where the user has named one
    tank: str = ""
    level_unit: str | None = None
    rate_unit: str | None = None
    good: Sequence[str] = ()

    def key_of(self, heading: str) -> str | None:
        """A tag's own column is `tag:` and its name, and its quality's is `quality:` and its name."""
        if heading == KEY:
            return KEY
        spellings = [fold(text) for text in (heading, without_brackets(heading), split_heading(heading)[0])]
        for name in spellings:
            for tag in self.tags:
                if name == fold(tag.name):
                    return f"tag:{tag.name}"
                if name.removeprefix(fold(tag.name)) in {"quality", "status"} - {name}:
                    return f"quality:{tag.name}"
            for named_key, named in self.columns.items():
                if fold(named) == name:
                    return named_key
            key = _KEYS.get(name)
            if key and key not in self.columns:
                return f"quality/{name}" if key == "quality" else key  # There may be several, and all count.
        return None


def tags_of(measure: Measure, options: Iterable[str]) -> list[Tag]:
    """Reads options of the form TAG, TAG=PORT or TAG=PORT/PRODUCT."""
    tags = []
    for option in options:
        if "=" in option:
            name, _, tank = option.rpartition("=")
            tags.append(Tag(name.strip(), measure, tank.strip()))
        else:
            tags.append(Tag(option.strip(), measure, ""))
    if not all(fold(tag.name) for tag in tags):
        raise InputError(f"--{measure.replace('_', '-')}: expected TAG, TAG=PORT or TAG=PORT/PRODUCT")
    return tags


def columns_of(options: Iterable[str]) -> dict[str, str]:
    columns = {}
    for option in options:
        key, _, heading = option.partition("=")
        if key not in COLUMNS or not heading:
            advice = "" if key in COLUMNS else suggestion(key, COLUMNS)
            raise InputError(f"--column: expected such as time=HEADING, got {key!r}{advice}")
        columns[key] = heading
    return columns
