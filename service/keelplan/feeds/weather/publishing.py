"""From reports to one fleet's events: bounded in size, with ids that follow from what they say."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby
from typing import Any

from pydantic_core import to_json

from keelplan.domain.base import stamp
from keelplan.feeds.tally import Tally
from keelplan.feeds.weather.reports import Grid, Report, Values, Zone, steps_of
from keelplan.feeds.weather.tracks import Tracks
from keelplan.fleet.outbox import derived_id
from keelplan.sea.cells import centre_of

# Of one event, which is then under 500 kB.
MOST_VALUES = 25_000
MOST_CELLS = 2_500
MOST_STEPS = 500

Fields = dict[str, Any]


@dataclass(frozen=True)
class Outlook:
    """What is known of a fleet as a round of reports comes in."""

    fleet: str
    tracks: Tracks | None = None  # None if any place may matter
    clock: datetime | None = None  # the service's own, which no event is then to move
    now: datetime | None = None  # None if the reports are a recording
    start: datetime | None = None
    revision: int | None = None  # A new scenario forgets its weather and gets a new number, so the ids must change too.


@dataclass
class Publisher:
    tally: Tally
    # By fleet: the zones that were last sent lying across its tracks, and when each ends.
    _on_track: dict[str, dict[str, datetime]] = field(default_factory=dict)

    def events(self, reports: list[Report], outlook: Outlook, fetched: datetime | None = None) -> Iterator[Fields]:
        """Events of one type and time are one forecast. `fetched` tells it from an earlier one that said the same."""
        present = outlook.clock or outlook.now
        grids = [report for report in reports if isinstance(report, Grid)]
        zones = self._zones([report for report in reports if isinstance(report, Zone)], outlook, present)
        # A recording that does not say when it was issued is dated so that it moves no clock.
        beginnings = [*(grid.instants[0] for grid in grids), *(zone.since for zone in zones)]
        undated = present or outlook.start or min(beginnings, default=None)

        def dated(issued: datetime | None, fields: Fields) -> tuple[datetime, Fields]:
            if issued is None:
                time = outlook.clock or undated
                assert time
                return time, fields
            time = outlook.clock or min(issued, present or issued)
            return time, {"issued": stamp(issued)} | fields

        def time_and_type(part: tuple[datetime, Fields]) -> tuple[datetime, str]:
            time, fields = part
            return time, fields["type"]

        parts = [dated(grid.issued, fields) for grid in grids for fields in self._parts(grid, outlook.tracks, present)]
        parts += [dated(zone.issued, _zone_fields(zone)) for zone in zones]
        parts.sort(key=time_and_type)
        for (time, kind), group in groupby(parts, time_and_type):
            forecast = [fields for _, fields in group]
            if kind == "weather":
                forecast = _newest_of_each_zone(forecast, time)
            yield from _forecast_events(forecast, kind, time, outlook, fetched)

    def _zones(self, zones: list[Zone], outlook: Outlook, present: datetime | None) -> list[Zone]:
        """After the first round, only those that are on the tracks, or were and may have moved off or died down."""
        if present is None:
            return zones
        # A zone's last report is sent even if it is over, since it may cut an earlier forecast short.
        last = {zone.name: zone for zone in zones}
        current = [zone for zone in zones if zone.until > present or zone is last[zone.name]]
        self.tally.drop("over", count=len(zones) - len(current))
        if outlook.tracks is None:
            return current
        before = self._on_track.get(outlook.fleet)
        on_track = {zone.name: zone.until for zone in current if zone.wave_height_m and outlook.tracks.cross(zone.area)}
        unheard = {name: until for name, until in (before or {}).items() if name not in last and until > present}
        self._on_track[outlook.fleet] = unheard | on_track
        kept = [zone for zone in current if before is None or zone.name in on_track or zone.name in before]
        self.tally.drop("off_track", count=len(current) - len(kept))
        return kept

    def _parts(self, grid: Grid, tracks: Tracks | None, present: datetime | None) -> Iterator[Fields]:
        cells = sorted(cell for cell in grid.cells if tracks is None or cell in tracks.samples)
        self.tally.drop("off_track", count=len(grid.cells) - len(cells))
        edges, sources = steps_of(grid.instants)
        first = 0  # the first step that is not over
        if present:
            first = sum(edge <= present for edge in edges[1:])
        if present and cells and first == len(sources):
            self.tally.drop("over", f"a forecast ends {stamp(edges[-1])}, and it is {stamp(present)}", len(cells))
        for step in range(first, len(sources), MOST_STEPS):
            steps = sources[step : step + MOST_STEPS]
            times = [stamp(edge) for edge in edges[step : step + len(steps) + 1]]
            described = (_cell_fields(cell, *grid.cells[cell], steps) for cell in cells)
            rows = [row for row in described if row]
            size = min(MOST_VALUES // len(steps), MOST_CELLS)
            for start in range(0, len(rows), size):
                yield {"type": "wave_grid", "times": times, "cells": rows[start : start + size]}


def _newest_of_each_zone(forecast: list[Fields], time: datetime) -> list[Fields]:
    oldest_first = sorted(forecast, key=lambda fields: fields.get("issued", stamp(time)))
    return list({fields["zone"]: fields for fields in oldest_first}.values())


def _forecast_events(
    forecast: list[Fields], kind: str, time: datetime, outlook: Outlook, fetched: datetime | None
) -> Iterator[Fields]:
    """The parts of one forecast as events. All but the last say that more follow."""
    version: datetime | str = ""
    if not all("issued" in fields for fields in forecast):
        version = fetched or time
    # One digest for all, or a changed part could wait for a last one that is dropped as a repeat.
    contents = (derived_id(to_json(fields)) for fields in forecast)
    digest = derived_id(outlook.fleet, outlook.revision, version, *contents)
    prefix = "waves" if kind == "wave_grid" else kind
    for number, fields in enumerate(forecast, 1):
        head: Fields = {"id": f"{prefix}-{digest}-{number}", "type": kind, "fleet": outlook.fleet, "time": stamp(time)}
        if number < len(forecast):
            head["more"] = True
        yield head | fields


def _at_steps(values: Values, steps: list[int | None]) -> Values:
    return [None if index is None else values[index] for index in steps]


def _cell_fields(cell: int, heights: Values, directions: Values, steps: list[int | None]) -> Fields | None:
    heights = _at_steps(heights, steps)
    directions = _at_steps(directions, steps)
    if all(height is None for height in heights):
        return None
    lon, lat = centre_of(cell)
    fields: Fields = {"lat": lat, "lon": lon, "wave_height_m": heights}
    if any(direction is not None for direction in directions):
        fields["wave_from_deg"] = directions
    return fields


def _zone_fields(zone: Zone) -> Fields:
    fields: Fields = {
        "type": "weather",
        "zone": zone.name,
        "from": stamp(zone.since),
        "to": stamp(zone.until),
        "wave_height_m": zone.wave_height_m,
    }
    if zone.wave_from_deg is not None:
        fields["wave_from_deg"] = zone.wave_from_deg
    fields["area"] = zone.area.model_dump()
    return fields
