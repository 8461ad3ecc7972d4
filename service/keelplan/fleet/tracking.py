"""Turns believable fixes into progress along legs, and notices vessels that have gone silent."""

from dataclasses import dataclass, replace
from math import inf

from keelplan.domain.base import RejectedError, figure, when
from keelplan.domain.events import PositionEvent
from keelplan.domain.problems import require_known
from keelplan.domain.vessels import Vessel
from keelplan.fleet import berthing, logbook, rerouting, screening
from keelplan.fleet.berthing import Sailed
from keelplan.fleet.outbox import Outbox
from keelplan.fleet.pace import paced_arrival
from keelplan.fleet.placing import JUST_BEGUN, OFF_TRACK_NM, Alongside, Placement, Placer
from keelplan.fleet.progress import confirm, take_back
from keelplan.fleet.rerouting import Rerouted
from keelplan.fleet.tracker import Doubt, Fix, Sighting, Tracker
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.situation import Mark, Passage
from keelplan.forecast.timeline import Visit, start_place

# AIS reports every few seconds; a fix this soon after the last one that was placed adds nothing to a forecast.
THINNING_HOURS = 10 / 60
OFF_TRACK_FIXES = 3
# A vessel is silent after so many of its usual gaps. No gap over a day is usual, and each fix wears a long one down.
SILENT_GAPS, LONGEST_GAP_HOURS, GAP_KEPT = 2, 25, 0.8
# Slow steaming is worth a warning if it will use up the time in hand this soon, and then lose this much.
NOTICE_HOURS, WORRYING_HOURS = 24, 6


@dataclass(slots=True)
class Believed:
    placement: Placement | Alongside | Rerouted | Sailed | None  # None for a fix that was thinned out
    overruled: bool  # It replaces a track that was believed until now.
    sog_kn: float | None = None


THINNED = Believed(None, False)


class Tracking:
    def __init__(self, outbox: Outbox) -> None:
        self.outbox, self.state = outbox, outbox.state
        scenario = self.state.situation.scenario
        self.policy, self._vessels = scenario.policy, scenario.vessel_by_id
        self._by_mmsi = {vessel.mmsi: vessel.id for vessel in scenario.vessels if vessel.mmsi}
        self._placers: dict[str, Placer] = {}

    def follow(self, forecast: Forecast) -> None:
        self._forecast, self._vessels = forecast, forecast.situation.scenario.vessel_by_id
        self._placers.clear()

    def vessel_of(self, event: PositionEvent) -> Vessel | None:
        """None for another fleet's ship."""
        if event.vessel is not None:
            require_known("vessel", event.vessel, self._vessels)
            return self._vessels[event.vessel]
        if event.mmsi is None:
            raise RejectedError("give mmsi or vessel")
        return self._vessels.get(self._by_mmsi.get(event.mmsi, ""))

    def believe(self, vessel: Vessel, fix: Fix, sog_kn: float | None) -> Believed | None:
        """Raises for a fix that cannot be true. Returns None for one that is too old or too far off to be of use."""
        situation = self.state.situation
        tracker = self.state.trackers.get(vessel.id) or self.state.trackers.setdefault(vessel.id, Tracker())
        if (known := tracker.last) is None:
            # Until its start time, and before a charter's hire, a vessel may be anywhere.
            anywhere = vessel.start is None or vessel.start.time is not None
            start = (fix.lon, fix.lat) if anywhere else situation.chart.point(start_place(vessel))
            known = Fix(situation.start - 1e-6, *start)
        if fix.time <= known.time:
            return None
        reachable = screening.within_reach(vessel, known, fix)
        believed = THINNED
        if not reachable or fix.time - tracker.placed >= THINNING_HOURS:
            placer = self._placer(vessel)
            placement, leap = placer.place(fix, tracker, not reachable), None
            if fix.time - situation.now > screening.LEAP_HOURS and isinstance(placement, Placement):
                unusual = fix.time - situation.now > SILENT_GAPS * tracker.gap_hours
                if unusual and placement.misfit_hours > screening.LEAP_HOURS / 2:
                    leap = screening.clock_leap_reason(vessel, tracker, fix, situation.now, sog_kn)
            if leap or not reachable:
                if placement is None or not screening.rival_prevails(tracker, placer, fix, placement, bool(leap)):
                    raise RejectedError(leap or screening.jump_reason(vessel, known, fix))
                self._forget(vessel, tracker)
                believed = Believed(placement, True)
            elif type(placement) is Placement and placement.off_nm <= OFF_TRACK_NM and not tracker.stay:
                believed, tracker.lookout = Believed(placement, False, sog_kn), None
            elif found := self._explain(tracker, placer, fix, placement):
                believed = Believed(found, False, sog_kn)
            else:
                self._off_track(vessel, tracker, fix)
                return None
            on_leg = believed.placement
            tracker.leg = placer.voyage[on_leg.leg].after if isinstance(on_leg, (Placement, Rerouted)) else None
            gap_hours, kept = fix.time - known.time if tracker.last else 0.0, GAP_KEPT * tracker.gap_hours
            tracker.gap_hours, tracker.placed = gap_hours if gap_hours > kept else kept, fix.time
            if gap_hours > LONGEST_GAP_HOURS:
                tracker.gap_hours = LONGEST_GAP_HOURS
        tracker.last, tracker.heard, tracker.streak = fix, fix.time, tracker.streak + 1
        tracker.rival = tracker.doubt = tracker.astray = None
        tracker.off_track = 0
        if self.state.first_fix is None:
            self.state.first_fix = fix.time
        return believed

    def apply(self, vessel: Vessel, fix: Fix, believed: Believed, cause: str) -> bool:
        """Follows `believe`, once the clock has moved. Returns whether the forecast may have changed."""
        if self.state.warnings:
            self.outbox.clear("silent", vessel.id, f"{vessel.id} is reporting its position again.")
            self.outbox.clear("off_track", vessel.id, f"{vessel.id} is back on its route.")
        placement, overruled, situation = believed.placement, believed.overruled, self.state.situation
        if placement is None:
            return False
        tracker, placer = self.state.trackers[vessel.id], self._placer(vessel)
        if not isinstance(placement, Placement):
            return self._leave_leg(tracker, placer, fix, placement, cause) or overruled

        visit = placer.voyage[placement.leg]
        passage = situation.passage(vessel.id, visit.after)
        current = tracker.held.mark if tracker.held and tracker.held.after == visit.after else passage and passage.mark
        mark = Mark(fix.time, placement.share, cause, current.made_kn if current else None)
        arrival = paced_arrival(tracker, placer, placement, mark, passage, believed.sog_kn)
        logbook.note_fix(tracker, placer.leg(placement.leg), placement, fix)
        if tracker.stay or placement.port_nm < inf:
            berthing.note_stay(self.outbox, tracker, placer, fix, placement)
        if self.state.warnings or (tracker.pace and tracker.pace.easing_kn):
            self._warn_if_slow(tracker, placer, placement, mark, arrival)
        if abs(arrival - visit.start) >= situation.tolerance and tracker.streak and not overruled:
            self._note_doubt(tracker, placer, placement, fix, passage)
        if arrival - visit.start >= situation.tolerance and self._needs_confirming(tracker, visit, passage, fix):
            if tracker.held is None:
                tracker.held_since = fix.time
            tracker.held = Sighting(visit.after, mark)
            return overruled
        tracker.held = None
        # Under this much slip, before and after, neither a start nor a violation can differ.
        unnoticed = situation.tolerance / 2 if self.state.violations else situation.tolerance
        slip, was, tracker.slip = arrival - visit.planned, tracker.slip, arrival - visit.planned
        matters = slip >= unnoticed or was >= unnoticed or visit.start > visit.planned or overruled
        return self._adopt(placer, placement.leg, mark, passage, matters) or matters

    def next_confirmation(self) -> float:
        held = (tracker.held_since for tracker in self.state.trackers.values() if tracker.held)
        return min(held, default=inf) + self.policy.confirm_hours

    def confirm_slips(self) -> bool:
        """Adopts the slips that have lasted long enough. Returns whether there were any."""
        situation, confirmed = self.state.situation, False
        for name, tracker in self.state.trackers.items():
            if tracker.held and situation.now >= tracker.held_since + self.policy.confirm_hours - 1e-9:
                held, tracker.held, placer = tracker.held, None, self._placer(self._vessels[name])
                index = next(i for i, visit in enumerate(placer.voyage) if visit.after == held.after)
                self._adopt(placer, index, held.mark, situation.passage(name, held.after), True)
                tracker.slip, confirmed = situation.tolerance, True
        return confirmed

    def report_silence(self) -> None:
        state, now = self.state, self.state.situation.now
        if state.first_fix is None:
            return  # A fleet without a position feed is not silent.
        for name, voyage in self._forecast.voyages.items():
            tracker = state.trackers.get(name)
            heard = max(tracker.heard if tracker else -inf, state.first_fix)
            if now - heard < self.policy.silent_hours and not state.warnings:
                continue
            # Until a vessel has shown how often it reports, it is taken to report as the others do.
            gap_hours = (tracker and tracker.gap_hours) or max(other.gap_hours for other in state.trackers.values())
            silent_hours = max(self.policy.silent_hours, SILENT_GAPS * gap_hours)
            if not voyage or voyage[-1].end <= now or self._is_off_hire(name, voyage):
                if state.warnings:
                    self.outbox.clear("silent", name, f"{name} has no call to sail to.")
            elif now - heard >= silent_hours and (tracker or self._vessels[name].mmsi):
                since = f"since {when(heard, now)}" if tracker and tracker.last else "at all; check its MMSI"
                self.outbox.warn(
                    "silent", name, f"{name} has sent no position {since}. It is taken to follow the plan."
                )

    def _needs_confirming(self, tracker: Tracker, visit: Visit, passage: Passage | None, fix: Fix) -> bool:
        """Where fixes are far apart, more of a known slip is believed at once, and so is one just before the call."""
        if not self.policy.confirm_hours:
            return False
        is_sparse = tracker.has_sparse_fixes and tracker.gap_hours >= self.policy.confirm_hours
        if not is_sparse or tracker.streak <= screening.ESTABLISHED:
            return True
        is_known = visit.slip > 0 or (passage is not None and (passage.urged or passage.promised is not None))
        return not is_known and visit.planned > fix.time + tracker.gap_hours

    def _is_off_hire(self, name: str, voyage: list[Visit]) -> bool:
        now = self.state.situation.now
        following = next(visit for visit in voyage if visit.end > now) if self._vessels[name].charter else None
        return following is not None and following.call.loads and following.start > now

    def _placer(self, vessel: Vessel) -> Placer:
        placer = self._placers.get(vessel.id)
        if placer is None:
            placer = Placer(self.state.situation, vessel, self._forecast.voyages[vessel.id])
            self._placers[vessel.id] = placer
        return placer

    def _explain(
        self, tracker: Tracker, placer: Placer, fix: Fix, placement: Placement | Alongside | None
    ) -> Placement | Alongside | Rerouted | Sailed | None:
        """A fix that could be true, but is not simply on its track."""
        if tracker.stay and (sailed := berthing.has_sailed(tracker.stay, placer, fix)):
            return sailed
        if isinstance(placement, Alongside) or (placement and placement.off_nm <= OFF_TRACK_NM):
            tracker.lookout = None
            return placement
        return rerouting.other_route(tracker, placer, fix, placement) or placement

    def _leave_leg(
        self, tracker: Tracker, placer: Placer, fix: Fix, found: Alongside | Rerouted | Sailed, cause: str
    ) -> bool:
        """Returns whether the forecast has changed."""
        situation, vessel, stay = self.state.situation, placer.vessel.id, tracker.stay
        tracker.held = tracker.stay = tracker.stopped_since = None
        if self.state.warnings:
            self.outbox.clear("at_anchor", vessel, f"{vessel} has left the anchorage.")
            self.outbox.clear("slow", vessel, f"{vessel} is no longer using up its time in hand.")
        if isinstance(found, Alongside):
            confirm(situation, placer.voyage[max(found.calls_made - 1, 0) : found.calls_made], None)
            return False
        tracker.pace = tracker.lookout = None
        if isinstance(found, Sailed):
            assert stay
            berthing.record_call(placer, stay, found)
            return True
        visit = placer.voyage[found.leg]
        passage = situation.passage(vessel, visit.after) or Passage(visit.call.port, visit.call.route)
        mark = Mark(fix.time, JUST_BEGUN, cause)
        self._adopt(placer, found.leg, mark, replace(passage, origin=found.turn, mark=None), True)
        if found.how:
            left = f"has left its route to {visit.call.port} (call {visit.call.id}) and {found.how}"
            to_go = f"It is forecast from there, with {figure(found.turn.ports[0][1])} nm to go."
            self.outbox.notice("rerouted", f"{vessel} {left}. {to_go}", vessel)
        return True

    def _warn_if_slow(self, tracker: Tracker, placer: Placer, placement: Placement, mark: Mark, arrival: float) -> None:
        leg, vessel, easing_kn = placer.leg(placement.leg), placer.vessel.id, tracker.pace and tracker.pace.easing_kn
        if not easing_kn:
            self.outbox.clear("slow", vessel, f"{vessel} is no longer using up its time in hand.")
            return
        hours_left = max(leg.slot - arrival, 0.0) / max(1 - easing_kn / leg.ordered_kn, 1e-9)
        if hours_left <= NOTICE_HOURS and leg.arrival(mark.time, mark.share, easing_kn) - leg.slot >= WORRYING_HOURS:
            speeds = f"makes {easing_kn:.1f} kn, and must be back at {leg.ordered_kn:g} kn"
            call = f"to be in time for call {leg.visit.call.id}"
            self.outbox.warn("slow", vessel, f"{vessel} {speeds} by {when(mark.time + hours_left, mark.time)} {call}.")

    def _off_track(self, vessel: Vessel, tracker: Tracker, fix: Fix) -> None:
        tracker.off_track += 1
        where = f"{vessel.id} at lat {fix.lat:.2f}, lon {fix.lon:.2f} is far from its planned route"
        if tracker.off_track < OFF_TRACK_FIXES:
            raise RejectedError(where)
        tracker.heard = max(tracker.heard, min(fix.time, self.state.situation.now))
        self.outbox.warn("off_track", vessel.id, f"{where}. It is forecast from its last fix on the route.")

    def _forget(self, vessel: Vessel, tracker: Tracker) -> None:
        """The believed track was wrong, and so is what was inferred from it."""
        situation = self.state.situation
        tracker.streak = 0
        tracker.held = tracker.pace = tracker.stay = tracker.lookout = tracker.stopped_since = None
        tracker.logbook = None
        passages = situation.passages.get(vessel.id, {})
        for after, passage in passages.items():
            if passage.mark and passage.mark.cause:
                passages[after] = replace(passage, mark=None, promised=None)

    def _note_doubt(
        self, tracker: Tracker, placer: Placer, placement: Placement, fix: Fix, passage: Passage | None
    ) -> None:
        leg, before = placer.leg(placement.leg), passage.mark if passage else None
        time, share = (before.time, before.share) if before else (leg.visit.depart, 0.0)
        expected = leg.arrival(time, share, placement.speed_kn)
        if abs(placement.arrival - expected) >= self.state.situation.tolerance and share < 1 and not tracker.held:
            tracker.doubt = doubt = Doubt(leg.visit.after, expected, placement.speed_kn, 0.0)
            doubt.surprise_nm = screening.surprise_nm(doubt, placer, fix, placement)

    def _adopt(self, placer: Placer, index: int, mark: Mark, passage: Passage | None, late: bool) -> bool:
        """Returns whether the mark changed what is known of a call."""
        situation, voyage = self.state.situation, placer.voyage
        visit, changed = voyage[index], False
        if index:
            left = situation.begun[visit.after]
            if left.end is None or not left.certain:
                # Still in port after the call should have ended says that it took place, but not that it is over.
                changed = confirm(situation, voyage[:index], mark.time if mark.share else None)
        if late and visit.call.id in situation.begun and not situation.begun[visit.call.id].cause:
            changed |= take_back(self.state, voyage[index:])
        if passage and passage.mark:
            known = passage.mark
            known.time, known.share, known.cause, known.made_kn = mark.time, mark.share, mark.cause, mark.made_kn
        else:
            passage = replace(passage or Passage(visit.call.port, visit.call.route), mark=mark)
            situation.passages.setdefault(visit.call.vessel, {})[visit.after] = passage
        return changed
