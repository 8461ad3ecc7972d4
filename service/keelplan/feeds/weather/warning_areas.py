"""Warning areas as GeoJSON features, with our own field names or those of the US National Weather Service's alerts."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from unicodedata import normalize

from pydantic import TypeAdapter, ValidationError

from keelplan.domain.base import InputError, Time, require_order
from keelplan.domain.problems import shorten
from keelplan.domain.waves import Area
from keelplan.feeds.tally import Tally
from keelplan.feeds.weather.outlines import NOWHERE, area_of
from keelplan.feeds.weather.reports import METRES_IN, Zone, direction_deg, height_m
from keelplan.fleet.outbox import derived_id

# The first that a feature has counts.
ISSUED = ("issued", "sent", "updated")
SINCE = ("from", "onset", "valid_from", "start", "effective")
UNTIL = ("to", "ends", "valid_to", "end", "expires")
LONGEST_NAME = 150
WITHDRAWN_FOR = timedelta(days=31)  # longer than any warning lasts

_NUMBER = r"\d+(?:\.\d+)?"
_UNIT = "|".join(sorted(METRES_IN, key=len, reverse=True))
_HEIGHT = re.compile(rf"(?:{_NUMBER}\s*(?:to|-)\s*)?({_NUMBER})\s*({_UNIT})\b", re.IGNORECASE)
_IN_PROSE = re.compile(rf"\b(?:seas|waves)\s+(?:(?:of|around|near|up|to|building)\s+)*{_HEIGHT.pattern}", re.IGNORECASE)
_TIME = TypeAdapter[datetime](Time)


class _NoHeightError(ValueError):
    pass


def is_geojson(document: object) -> bool:
    return isinstance(document, dict) and document.get("type") in ("FeatureCollection", "Feature")


@dataclass
class Warnings:
    name: str
    tally: Tally
    usual_height_m: float | None = None  # for a feature that states none
    geometry_at: Callable[[str], object] | None = None  # of a forecast zone, by its address

    def read(self, document: dict[str, Any]) -> list[Zone]:
        features = [document] if document["type"] == "Feature" else document.get("features")
        if not isinstance(features, list):
            raise InputError(f"{self.name}: features: expected a list")
        zones: list[Zone] = []
        seen = Counter[str]()
        for number, feature in enumerate(features, 1):
            try:
                zones += list(self._zones(feature, seen))
            except ValueError as error:
                reason = "no_wave_data" if isinstance(error, _NoHeightError) else "unreadable"
                self.tally.drop(reason, f"{self.name}: feature {number}: {error}")
        return zones

    def _zones(self, feature: Any, seen: Counter[str]) -> Iterator[Zone]:
        """The warning, and a calm for each earlier one that it withdraws."""
        properties = (feature.get("properties") or {}) if isinstance(feature, dict) else None
        if not isinstance(properties, dict):
            raise ValueError("expected a feature with properties")
        fields = {key.strip().lower(): value for key, value in properties.items() if value not in (None, "")}
        if str(fields.get("status")).lower() in ("test", "exercise", "draft", "system"):
            self.tally.drop("not_actual")
            return
        issued = _time(fields, ISSUED)
        identifier = _first(fields, ("zone", "id")) or feature.get("id") or fields.get("name")
        references = _listed(fields.get("references"))
        withdrawn = [item["identifier"] for item in references if isinstance(item, dict) and item.get("identifier")]
        if str(fields.get("messagetype")).lower() == "cancel":
            if identifier and not withdrawn:
                withdrawn = [identifier]
            area = NOWHERE
            since = issued or _required(fields, SINCE)
        else:
            height = self._height(fields)
            since = _time(fields, SINCE) or issued or _required(fields, SINCE)
            until = _required(fields, UNTIL)
            require_order(since, until, "it must end after it begins")
            area = self._area(feature, fields)
            name = _zone_name(identifier or derived_id(area.coordinates))
            # Features that share a name, such as a storm's days, would replace each other.
            seen[name] += 1
            if seen[name] > 1:
                name += f"#{seen[name]}"
            yield Zone(name, area, since, until, height, _direction(fields), issued)
        calm_from = issued or since
        for earlier in withdrawn:
            if area is NOWHERE or earlier != identifier:
                yield Zone(_zone_name(earlier), area, calm_from, calm_from + WITHDRAWN_FOR, 0.0, None, issued)

    def _height(self, fields: dict[str, Any]) -> float:
        for key in ("wave_height_m", "wave_height_ft", "wave_height"):
            if key in fields:
                unit = key.partition("wave_height_")[2] or _first(fields, ("wave_height_unit", "unit", "units")) or ""
                text = str(fields[key]).strip()
                found = _HEIGHT.fullmatch(text) or _HEIGHT.fullmatch(f"{text} {unit}")
                height = _metres(found) if found else None
                if height is not None:
                    return height
                raise ValueError(f"{key}: expected a wave height with its unit, m or ft, got {shorten(text)!r}")
        prose = " ".join(str(fields.get(key, "")) for key in ("headline", "description"))
        stated = [_metres(found) for found in _IN_PROSE.finditer(prose)]
        height = max((metres for metres in stated if metres is not None), default=self.usual_height_m)
        if height is None:
            raise _NoHeightError("it states no wave height; give it wave_height_m, or use --wave-height")
        return height

    def _area(self, feature: dict[str, Any], fields: dict[str, Any]) -> Area:
        if geometry := feature.get("geometry"):
            return area_of([geometry])
        addresses = _listed(fields.get("affectedzones"))
        if addresses and self.geometry_at:
            return area_of([self.geometry_at(str(address)) for address in addresses])
        hint = ", and its zones are looked up only when the alerts are read from their address" if addresses else ""
        raise ValueError(f"it has no geometry{hint}")


def _listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else []


def _first(fields: dict[str, Any], keys: tuple[str, ...]) -> Any:
    return next((fields[key] for key in keys if key in fields), None)


def _zone_name(name: object) -> str:
    text = " ".join(normalize("NFC", str(name)).split())
    if 0 < len(text) <= LONGEST_NAME and text.isprintable():
        return text
    return derived_id(text)


def _metres(found: re.Match[str]) -> float | None:
    return height_m(float(found[1]), METRES_IN[found[2].lower()])


def _direction(fields: dict[str, Any]) -> float | None:
    value = fields.get("wave_from_deg")
    if isinstance(value, str) and re.fullmatch(_NUMBER, value.strip()):
        value = float(value)
    return direction_deg(value)


def _time(fields: dict[str, Any], keys: tuple[str, ...]) -> datetime | None:
    key = next((key for key in keys if key in fields), None)
    if key is None:
        return None
    value = fields[key]
    if isinstance(value, str):
        value = value.strip()
    try:
        return _TIME.validate_python(value)
    except ValidationError as error:
        raise ValueError(f"{key}: {error.errors()[0]['msg'].removeprefix('Value error, ')}") from None


def _required(fields: dict[str, Any], keys: tuple[str, ...]) -> datetime:
    if time := _time(fields, keys):
        return time
    raise ValueError(f"it has none of {', '.join(keys)}")
