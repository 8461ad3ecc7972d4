"""The public LNG voyages, and a one-ship fleet that sails each of them to a booked window."""

import csv
from collections.abc import Callable
from datetime import datetime
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from keelplan.domain.scenario import Scenario
from keelplan.fleet.tracking.map_matching import SAME_SPOT_NM
from keelplan.forecast.eta import Sighted
from keelplan.planning.request import RepairRequest, RepairResult
from keelplan.runtime.offline.replay import Replay
from keelplan.sea.geo import distance_nm
from keelplan.sea.lanes import lane_between
from keelplan.sea.track import Track
from support.builders import at, deliver, fix, hour_of, load, order, raw, vessel
from support.voyages import LEAVES, voyage


def read_voyages(data, held_out=True):
    """By number. The even ones are held out, and constants are fitted to the odd ones only."""
    voyages = {}
    with (data / "voyages" / "us_lng_voyages.csv").open() as file:
        for row in csv.DictReader(file):
            hours = datetime.fromisoformat(row["time"]).timestamp() / 3600
            sog_kn = float(row["sog"]) if row["sog"] else None
            sighted = Sighted(hours, (float(row["lon"]), float(row["lat"])), sog_kn)
            fixes = voyages.setdefault(int(row["voyage"]), [])
            if not fixes or sighted.time > fixes[-1].time:  # Some are repeated.
                fixes.append(sighted)
    return {number: fixes for number, fixes in voyages.items() if (number % 2 == 0) == held_out}


def from_departure(fixes):
    """From the last fix at the loading berth, in a test scenario's hours."""
    away = next(i for i, sighted in enumerate(fixes) if distance_nm(sighted.point, fixes[0].point) > SAME_SPOT_NM)
    leaving = fixes[away - 1].time
    return [sighted._replace(time=sighted.time - leaving + LEAVES) for sighted in fixes[away - 1 :]]


class Terms(NamedTuple):
    """The window and the call are in hours from the first fix at the berth."""

    opens: float = -12
    call: float = 0
    closes: float = 12
    least_kn: float = 10
    top_kn: float = 19.5
    late_cost_per_day: float = 1_000_000

    def sooner(self, hours):
        return self._replace(opens=self.opens - hours, call=self.call - hours, closes=self.closes - hours)


class Outcome(NamedTuple):
    """Times are a test scenario's hours."""

    berthed: float
    opens: float
    closes: float
    promises: list[tuple[float, float]]  # when the port was given a new time, and that time
    first_late: float | None  # when a `late` violation first opened
    outputs: list

    @property
    def rebooked_outside(self):
        return any(not self.opens - 0.05 <= start <= self.closes + 0.05 for _, start in self.promises)

    @property
    def warned_in_time(self):
        return self.first_late is not None and self.first_late < self.closes


def booked(fixes, terms):
    """A scenario with the default policy, planned at the speed that the slot needs. None if that is beyond the ship."""
    ends = [fixes[0].point, fixes[-1].point]
    berthed = round(fixes[-1].time * 4) / 4
    hours = berthed + terms.call - LEAVES
    miles = Track(lane_between(*ends)).length_nm
    if miles > terms.top_kn * hours:
        return None
    speed_kn = max(ceil(10 * miles / hours) / 10, terms.least_kn)
    return voyage(ends, berthed) | {
        "vessels": [vessel("V1", speed_kn={"min": terms.least_kn, "service": 16, "max": terms.top_kn})],
        "orders": [
            order("O1", berthed + terms.opens, berthed + terms.closes, late_cost_per_day=terms.late_cost_per_day)
        ],
        "plan": [load("c1", "V1", LEAVES - 24), deliver("c2", "V1", berthed + terms.call, "O1", speed_kn=speed_kn)],
        "policy": {},
        "end": at(berthed + 800),
    }


def replayed(fixes, terms, solve: Callable[[RepairRequest], RepairResult]):
    """As `keelplan replay` would. None if the ship could never have made the slot."""
    fixes = from_departure(fixes)
    fields = booked(fixes, terms)
    if fields is None:
        return None
    replay = Replay(solve)
    outputs = list(replay.load(Scenario.model_validate(fields)))
    for sighted in fixes:
        lon, lat = sighted.point
        outputs += replay.send(raw(fix(sighted.time, 0, lon=lon, lat=lat, sog_kn=sighted.sog_kn)))

    starts = [(0.0, hour_of(fields["plan"][1]["start"]))]
    for revision in (output for output in outputs if output.type == "revision"):
        # A delivery that is dropped is as far from its window as can be.
        start = next((hour_of(call.start) for call in revision.plan if call.order == "O1"), float("inf"))
        starts.append((hour_of(revision.time), start))
    promises = [after for before, after in pairwise(starts) if after[1] != before[1]]
    alarms = [o for o in outputs if o.type == "violation" and (o.kind, o.status) == ("late", "open")]
    window = fields["orders"][0]["window"]
    first_late = hour_of(alarms[0].time) if alarms else None
    return Outcome(fixes[-1].time, hour_of(window["from"]), hour_of(window["to"]), promises, first_late, outputs)
