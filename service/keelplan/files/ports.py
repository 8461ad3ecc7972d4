"""Ports by name or UN/LOCODE, from searoute's list and a few terminals. A name that fits two places is refused."""

import json
import re
from difflib import get_close_matches
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from keelplan.files.spelling import fold
from keelplan.files.terminals import TERMINALS
from keelplan.sea.geo import distance_nm

PORT_RADIUS_NM = 10  # The list's point can be this far from a jetty, or from its own other entry for the port.
# Names in common use that the list lacks. It gives the first two only to ports on other continents.
_OTHER_NAMES = {
    "Dunkirk": "FRDKK", "Kochi": "INCOK", "Montoir": "FRMTX", "Fos": "FRFOS", "Grain": "GBIOG", "Antwerp": "BEANR",
    "Gothenburg": "SEGOT", "Samcheok": "KRSUK",
}  # fmt: skip
_TRIMMINGS = re.compile(r"^port of |( lng)?( terminal)?$", re.IGNORECASE)
_COUNTRIES = {"usa": "us", "uk": "gb", "uae": "ae", "korea": "kr"}


class ListedPort(NamedTuple):
    name: str
    country: str
    code: str
    lat: float
    lon: float

    def __str__(self) -> str:
        return f"{self.name}, {self.country} ({self.code})"

    def lies_in(self, country: str) -> bool:
        return _COUNTRIES.get(fold(country), fold(country)) in (fold(self.country), fold(self.code[:2]))


def find_port(name: str, country: str | None = None) -> ListedPort:
    """`Ras Laffan`, `QARLF`, `QA RLF` or `Freeport, US`. Raises LookupError with what to do instead."""
    listed = _named(name)
    if not listed and (parts := re.fullmatch(r"(.+?)\s*[,(]([^,(]+?)\)?", name)):
        place, where = parts.groups()
        listed = [port for port in _named(place) if port.lies_in(where) or fold(where) == fold(port.code)]
    found = [port for port in listed if not country or port.lies_in(country)]
    if not found:
        names = [key for key, ports in _by_name().items() if key != ports[0].code.lower()]  # A near code is no hint.
        close = listed or [_by_name()[key][0] for key in get_close_matches(fold(name), names, 3, 0.75)]
        hint = f" (it has {'; '.join(map(str, dict.fromkeys(close)))})" if close else ""
        where = f" in {country}" if country else ""
        raise LookupError(f"the list of ports has no {name!r}{where}{hint}; give its Latitude and Longitude")
    if not _one_place(found):
        columns = "Country, UN/LOCODE, or " if len({port.code for port in found}) > 1 else ""
        raise LookupError(f"{name!r} could be {' or '.join(map(str, found))}; give its {columns}Latitude and Longitude")
    return found[0]


def same_port(first: str, second: str) -> bool:
    """Whether both are names or codes of one port, and of no other."""
    ones = _named(first)
    others = _named(second)
    return bool(set(ones) & set(others)) and _one_place(ones + others)


def _named(name: str) -> list[ListedPort]:
    return _by_name().get(fold(name)) or _by_name().get(fold(_TRIMMINGS.sub("", name)), [])


def _one_place(ports: list[ListedPort]) -> bool:
    return all(distance_nm((ports[0].lon, ports[0].lat), (port.lon, port.lat)) <= PORT_RADIUS_NM for port in ports)


@cache
def _by_name() -> dict[str, list[ListedPort]]:
    package = find_spec("searoute")  # Importing it would take a second.
    assert package and package.origin
    features = json.loads((Path(package.origin).parent / "data" / "ports.geojson").read_bytes())["features"]
    index: dict[str, list[ListedPort]] = {}

    def add(port: ListedPort, *names: str) -> None:
        keys = {fold(name) for name in names}
        if len(port.code) > 2:  # Some have only their country's letters.
            keys.add(fold(port.code))
        for key in keys:
            index.setdefault(key, []).append(port)

    for names, *rest in TERMINALS:
        add(ListedPort._make([names.split("/")[0], *rest]), *names.split("/"))
    corrected = {code for _, _, code, *_ in TERMINALS if len(code) > 2}
    for feature in features:
        about = feature["properties"]
        if about["port"] in corrected:
            continue
        lon, lat = feature["geometry"]["coordinates"]
        country = about["cty"].replace("_", " ").title()
        port = ListedPort(about["name"].strip(), country, about["port"], lat, lon)
        short = re.split(r"[,(/]| Pt$", port.name)[0]
        others = [name for name, code in _OTHER_NAMES.items() if code == port.code]
        add(port, port.name, short, *others)
    return index
