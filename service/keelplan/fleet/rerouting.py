"""Recognises that a vessel has taken another route, and lays its course from where it is."""

from typing import NamedTuple

from keelplan.fleet import screening
from keelplan.fleet.placing import Placement, Placer
from keelplan.fleet.tracker import Fix, Lookout, Tracker
from keelplan.forecast.timeline import start_place
from keelplan.sea.chart import Course, Turn, Way
from keelplan.sea.geo import Point, distance_nm
from keelplan.sea.straits import all_but, canals_ahead

LOOK_EVERY_NM = 30
# This far towards the edge of a lane's corridor its course is laid anew, before a fix falls outside.
EDGE_SHARE = 0.8
# It is on another of the scenario's routes once it has kept this close to it for this long.
ON_ROUTE_NM, ALONG_ROUTE_NM = 20, 50


class Rerouted(NamedTuple):
    leg: int
    turn: Turn
    how: str | None  # None if it only keeps to other water than the lane, which is no news


def other_route(tracker: Tracker, placer: Placer, fix: Fix, placement: Placement | None) -> Rerouted | None:
    """For a fix that is off its track; with no placement, for one that is too far off to be placed."""
    if placement is None and not _keeps_astray(tracker, placer, fix):
        return None
    index = placement.leg if placement else placer.leg_under_way(fix, tracker)
    if index is None:
        return None
    visit, chart, point = placer.voyage[index], placer.situation.chart, (fix.lon, fix.lat)
    origin = placer.voyage[index - 1].call.port if index else start_place(placer.vessel)
    lookout = tracker.lookout
    if lookout is None or lookout.after != visit.after:
        seen = tracker.last if tracker.leg == visit.after else None
        lookout = tracker.lookout = Lookout(visit.after, (seen.lon, seen.lat) if seen else chart.point(origin))
    before, sailed_nm = lookout.point, distance_nm(lookout.point, point)
    if sailed_nm < LOOK_EVERY_NM or (placement and tracker.last is None):
        return None
    leg, lookout.point = placer.leg(index), point
    way = leg.way
    share, off_nm = way.track.project(point)

    stated = _on_stated_route(
        [other for other in chart.ways(origin, visit.call.port) if other is not way], point, off_nm
    )
    lookout.along_other_nm = lookout.along_other_nm + sailed_nm if stated else 0.0
    found = stated if lookout.along_other_nm >= ALONG_ROUTE_NM else None
    if not found:
        passage = placer.situation.passage(visit.call.vessel, visit.after)
        share = share if placement else passage.mark.share if passage and passage.mark else 0.0
        well_inside = placement and not (leg.by_the_lanes and off_nm > EDGE_SHARE * leg.corridor_nm)
        lost = None if well_inside else "tracked" if tracker.last else "unseen"
        found = _by_the_lanes(lookout, before, chart.point(visit.call.port), canals_ahead(way.track, share), lost)
    if not found:
        return None
    course = Course(visit.call.port, visit.call.route, found.corners, max(found.distance_nm, 1.0))
    how = found.how or (None if leg.by_the_lanes else "is going its own way")
    return Rerouted(index, Turn(*point, ((course.port, course.distance_nm),), course), how)


class _Found(NamedTuple):
    corners: tuple[Point, ...]
    distance_nm: float
    how: str


def _keeps_astray(tracker: Tracker, placer: Placer, fix: Fix) -> bool:
    """One such fix is more likely wrong than right, unless the vessel was already seen to be leaving its track."""
    if tracker.lookout and tracker.last and tracker.lookout.after == tracker.leg and not tracker.off_track:
        return True
    first = tracker.astray
    if first is None or not screening.within_reach(placer.vessel, first, fix):
        first = tracker.astray = fix
    return fix.time - first.time >= screening.RIVAL_HOURS


def _on_stated_route(ways: list[Way], point: Point, off_own_nm: float) -> _Found | None:
    nearest = min(((way.track.project(point), way) for way in ways), key=lambda found: found[0][1], default=None)
    if nearest is None:
        return None
    (share, off_nm), way = nearest
    if not 0 < share < 1 or off_nm > max(ON_ROUTE_NM, off_own_nm / 4):
        return None
    corners = tuple(corner for corner, at in zip(way.track.points, way.track.shares, strict=True) if at > share)
    return _Found(corners, (1 - share) * way.distance_nm, f"is on the {way.name or 'default'} route")


def _by_the_lanes(
    lookout: Lookout, before: Point, destination: Point, planned: list[str], lost: str | None
) -> _Found | None:
    from keelplan.sea import routings  # It brings numpy and the lanes, which a fleet that keeps its routes never needs.

    were = routings.ways_from(before, destination)
    ways = routings.ways_from(lookout.point, destination, were)
    if not ways:
        return None
    lookout.behind = routings.fallen_behind(lookout.behind, were, ways)
    name = " ".join(all_but(planned))
    if ruled_out := name not in ways or lookout.behind[name] >= routings.RULED_OUT_NM:
        name = routings.likeliest(lookout.behind, ways)
    way = ways[name]
    changes = [f"is not going through {canal.title()}" for canal in planned if canal not in way.canals]
    changes += [f"is making for {canal.title()}" for canal in sorted(way.canals) if canal not in planned]
    closing = routings.progress_nm(were.get(name, way), way) > distance_nm(before, way.point) / 2
    if (changes and (ruled_out or lost)) or (lost == "tracked" and closing):
        corners = tuple(corner.point for corner in way.onward()[1:])
        return _Found(corners, way.remaining_nm, " and ".join(changes))
    return None
