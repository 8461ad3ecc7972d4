"""What a table may leave open about how it is written, and words as people type them."""

import codecs
import re
import unicodedata
from dataclasses import dataclass
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from keelplan.domain.problems import suggestion

DateOrder = Literal["day-first", "month-first"]
DecimalMark = Literal["point", "comma"]

_OFFSET = re.compile(r"(?:UTC|GMT|Z)?\s*([+-])(\d\d?)(?::?([0-5]\d))?(?:\s*(?:UTC|GMT))?", re.IGNORECASE)
# Only those with one meaning. CST, IST, BST and AST have several, and people write CET and EST in summer too.
_ABBREVIATIONS = {"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "ZULU": 0, "CEST": 2, "EEST": 3, "JST": 9, "KST": 9, "SGT": 8}
_UNDECODED = re.compile("[\udc80-\udcff]")
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[a-z][\x80-\x9f¡-¬¯-±µ-¸º-Þ‚ƒ„†‡ˆ‰Š‹ŒŽ˜™›Ÿ][a-z]|[a-z]{2}[‚ƒ‡ˆŠŒŽŸ]")  # noqa: RUF001


class OpenQuestionError(ValueError):
    """A value with two readings. `setting` and `choices` say what would settle it."""

    def __init__(self, problem: str, setting: str, *choices: str) -> None:
        super().__init__(problem)
        self.setting = setting
        self.choices = choices


@dataclass(frozen=True)
class Spelling:
    """What the user has said. What is None is worked out from the table if it can be, and otherwise asked for."""

    timezone: tzinfo | None = None
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None  # of text that is not Unicode
    remedy: str = "give --{setting} {choices}"

    @classmethod
    def of(cls, options: Any) -> Self:
        """From the options of `add_table_options`."""
        return cls(options.timezone, options.dates, options.decimal, options.encoding)

    def advice(self, question: OpenQuestionError) -> str:
        return self.remedy.format(setting=question.setting, choices=" or ".join(question.choices))


def fold(name: str) -> str:
    """Letters and digits only, without case or accents."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", name.casefold()) if letter.isalnum())


def parse_zone(text: str) -> tzinfo:
    name = text.strip()
    hours = _ABBREVIATIONS.get(name.upper())
    if hours is not None:
        return timezone(timedelta(hours=hours)) if hours else UTC
    match = _OFFSET.fullmatch(name)
    if match and int(match[2]) <= 14:
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    if "/" not in name:
        raise ValueError(f"{name!r} does not name one time zone; write UTC, an offset such as +03:00, or Asia/Qatar")
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known = available_timezones()
        for zone in known:
            if fold(zone) == fold(name):
                return ZoneInfo(zone)
        raise ValueError(f"there is no time zone {name!r}{suggestion(name, known)}") from None


def parse_encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise ValueError(f"there is no encoding {name!r}; try cp1252, cp1251 or shift_jis") from None
    return codecs.lookup(name).name


def decoded(text: str, encoding: str | None) -> str:
    """Text whose bytes were not UTF-8 is taken as Windows-1252, as Excel saves it, unless that makes nonsense of it."""
    if text.isascii() or not _UNDECODED.search(text):
        return text
    raw = text.encode(errors="surrogateescape")
    try:
        guess = raw.decode(encoding or "cp1252")
        if encoding or not _NOT_WESTERN.search(guess):
            return guess
    except UnicodeError:
        pass
    problem = f"{raw.decode(errors='replace')!r:.60} is neither UTF-8 nor {encoding or 'Windows-1252'}"
    raise OpenQuestionError(f"{problem}; save the file as UTF-8", "encoding", "cp1251", "shift_jis", "the like")
