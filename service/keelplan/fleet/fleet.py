"""One fleet's state machine. The same events in the same order always give the same outputs."""

import re
from collections.abc import Container
from math import floor, inf
from typing import Literal

from keelplan.domain import events
from keelplan.domain.base import InputError, RejectedError, from_hours, stamp, to_hours
from keelplan.domain.outputs import Output, Search
from keelplan.fleet import (
    alternatives,
    deferral,
    gauges,
    news,
    proposals,
    rebooking,
    relevance,
    rolling,
    stops,
    undisturbed,
    unscheduled,
    watch,
    weather,
)
from keelplan.fleet.advice import Advice, AlternativesQuestion, Question, RiskQuestion
from keelplan.fleet.answers import brought_up_to_date
from keelplan.fleet.opportunities import Opportunities
from keelplan.fleet.outbox import Outbox, derived_id
from keelplan.fleet.progress import assume_begun, take_back
from keelplan.fleet.repairs import Repairs
from keelplan.fleet.revisions import write_revision
from keelplan.fleet.risks import Risks
from keelplan.fleet.state import NEVER, Enquiry, FleetState, Memory
from keelplan.fleet.tracker import Fix
from keelplan.fleet.tracking import Tracking
from keelplan.forecast.evaluator import Forecast, evaluate
from keelplan.forecast.situation import Situation
from keelplan.planning.request import Answer, Request

Status = Literal["accepted", "duplicate", "ignored", "stranger", "rejected"]

# Ids remembered at the least. An old fix or tick does nothing anyway, because of its time.
POSITION_IDS, OTHER_IDS = 2_000, 20_000
# Forecasts and orders can be dated before the horizon, but not by more than this.
LEAD_HOURS = 366 * 24


class Fleet:
    def __init__(self, state: FleetState, looks_for_opportunities: bool = True) -> None:
        # A fleet that no scheduler reads, as in a simulation, can save the work.
        self.looks_for_opportunities = looks_for_opportunities
        self.state, self.name = state, state.situation.scenario.fleet
        self._outbox = Outbox(state)
        self._tracking, self._repairs, self._risks = Tracking(self._outbox), Repairs(self._outbox), Risks(self._outbox)
        self._opportunities = Opportunities(self._outbox)
        self._wake = self._first_time = self._last_time = 0.0
        self._evaluate()

    @classmethod
    def create(cls, event: events.ScenarioEvent, replaced: "Fleet | None" = None) -> "Fleet":
        situation, time = Situation.at_start(event.scenario), to_hours(event.time)
        rolling.extend(situation)
        if time > situation.end:
            raise RejectedError(f"time: {stamp(event.time)} is after the scenario's end, {stamp(event.scenario.end)}")
        try:
            given = evaluate(situation)
        except InputError as error:
            raise RejectedError(str(error)) from None
        # Numbers run on through a replacement, so that none ever stands for two plans.
        memory, before = (replaced.state.memory, replaced.forecast) if replaced else (Memory(), given)
        memory.last_revision += bool(replaced)
        header = {"id": derived_id(event.fleet, event.id, memory.outputs), "fleet": event.fleet}
        revision = write_revision(
            header | {"time": from_hours(max(time, situation.start))},
            memory.last_revision,
            replaced.state.in_force.number if replaced else 0,
            "published",
            before,
            given,
            Search(metric=event.scenario.policy.metric, outcome="given"),
            "A new scenario replaces the plan in force." if replaced else "The scenario's own plan.",
            [event.id],
        )
        state = FleetState(situation, revision, [], memory)
        # A penalty in the given plan is a violation to repair, not a cost that anyone has accepted.
        undisturbed.remember(state, given, with_penalties=False)
        fleet = cls(state)
        if replaced:
            fleet._outbox.outputs += [revision, *replaced._close(event.id)]
        fleet._outbox.event = event.id
        fleet._advance(time)
        fleet._review()
        fleet._enquire()
        if event.id.startswith(events.FROM_FILE):
            memory.scenario_file = event.id
        else:
            _remember(memory.other_ids, event.id, OTHER_IDS)
        return fleet

    @classmethod
    def for_simulation(cls, situation: Situation, cause: str) -> "Fleet":
        """A fleet in which the situation's plan has just taken over. It keeps the situation, and changes it."""
        given = evaluate(situation)
        header = {"id": cause, "fleet": situation.scenario.fleet, "time": from_hours(situation.now)}
        search = Search(metric=situation.scenario.policy.metric, outcome="given")
        revision = write_revision(header, 0, 0, "published", given, given, search, "", [])
        # Added calls are named after their revision, and must not take the name of one that an earlier repair added.
        prefixes = [re.match(r"r(\d{1,9})-", call.id) for call in situation.plan]
        last_revision = max((int(prefix[1]) for prefix in prefixes if prefix), default=0)
        state = FleetState(situation, revision, [], Memory(last_revision=last_revision))
        undisturbed.remember(state, given, with_penalties=False)
        return cls(state, looks_for_opportunities=False)

    @property
    def ticket(self) -> int | None:
        """Of the repair that the fleet is waiting for, if there is one."""
        return self.state.solve.ticket if self.state.solve else None

    @property
    def forecast(self) -> Forecast:
        """Of the plan in force, as of now. Looking leaves no trace, so it cannot change what later events cause."""
        return evaluate(self.state.situation) if self._outdated else self._forecast

    def knows(self, event: events.Event) -> bool:
        memory, name = self.state.memory, event.id
        (a, b), (c, d) = memory.position_ids, memory.other_ids
        return name in a or name in b or name in c or name in d or name == memory.scenario_file

    def apply(self, event: events.Event) -> Status:
        """Raises RejectedError. Either way, collect the outputs afterwards."""
        self._outbox.event, time = event.id, event.time.timestamp() / 3600
        if type(event) is events.PositionEvent:
            status = self._position(event, time)
            if status != "stranger":
                _remember(self.state.memory.position_ids, event.id, POSITION_IDS)
            return status
        self._require_possible_time(event, time)
        status = self._other(event, time)
        if type(event) is not events.TickEvent:
            _remember(self.state.memory.other_ids, event.id, OTHER_IDS)
        return status

    def take_back_all_but(self, begun: Container[str]) -> Situation:
        """For a simulation, which knows the calls that have really begun. Returns the fleet's own situation."""
        others = [visit for visit in self.forecast.visits.values() if visit.call.id not in begun]
        self._outdated |= take_back(self.state, others)
        return self.state.situation

    def observe(self, situation: Situation, cause: str, may_help: bool = False) -> None:
        """For a simulation, whose facts are exact and need no screening. `may_help` asks for a second look."""
        self.state.situation = situation
        self.state.news_since_solve |= may_help
        self._outbox.event = cause
        self._review()

    def request(self) -> Request | None:
        """The repair that `state.solve` is waiting for. It shares the live situation: serialise or solve it at once."""
        return self._repairs.request(self.forecast, self.state.solve) if self.state.solve else None

    def answer(self, ticket: int, answer: Answer) -> None:
        solve = self.state.solve
        if solve and solve.ticket == ticket:
            self._outbox.event = solve.cause
            self._repairs.answer(self.forecast, solve, answer)
            self._review()
            self._opportunities.note_news()
            self._opportunities.ask_for_look(at_once=solve.asked_for or bool(solve.offers))
            self._tend_opportunities()
            self._enquire()

    def question(self) -> Question | None:
        """The advice that `state.enquiry` is waiting for. Like a request, it shares the live situation."""
        state, proposal = self.state, self.state.proposal
        if state.enquiry is None:
            return None
        if proposal and proposal.solve and proposal.revision.number == state.enquiry.revision:
            proposed = brought_up_to_date(base := self.forecast, proposal.answer.plan or [])
            return Question(AlternativesQuestion(self._repairs.request(base, proposal.solve), proposed))
        return Question(RiskQuestion(state.situation, state.enquiry.revision))

    def advise(self, ticket: int, advice: Advice) -> None:
        state, enquiry = self.state, self.state.enquiry
        if enquiry and enquiry.ticket == ticket:
            state.enquiry = None
            if state.proposal and state.proposal.revision.number == enquiry.revision:
                alternatives.offer(self._outbox, self.forecast, state.proposal, advice.alternatives)
            else:
                self._risks.take(advice)
            self._enquire()

    def collect(self) -> list[Output]:
        outputs = self._outbox.outputs
        if outputs:
            self._outbox.outputs = []
            return outputs
        return []

    def _position(self, event: events.PositionEvent, time: float) -> Status:
        tracking = self._tracking
        vessel = tracking.vessel_of(event)
        if vessel is None:
            return "stranger"
        if event.lat > 90 or event.lon == 181:
            raise RejectedError(f"lat {event.lat:g}, lon {event.lon:g} is AIS for 'position not available'")
        if not self._first_time <= time <= self._last_time:
            self._require_possible_time(event, time)
        fix = Fix(time, event.lon, event.lat)
        believed = tracking.believe(vessel, fix, event.sog_kn)
        if believed is None:
            return "ignored"
        self._outdated = True
        due = self._advance(time)
        changed = tracking.apply(vessel, fix, believed, event.id)
        if self.state.trackers[vessel.id].held:
            self._wake = min(self._wake, tracking.next_confirmation())
        if due or changed:
            self._catch_up(changed)
        return "accepted"

    def _other(self, event: events.Event, time: float) -> Status:
        if isinstance(event, events.DecisionEvent):
            proposals.check_decision(self.state, event)
        elif isinstance(event, events.TakeUpEvent):
            self._opportunities.require_open(event)
        elif isinstance(event, news.News):
            news.check(self.state, self.forecast, event)
        due = self._advance(time)
        if isinstance(event, events.TickEvent):
            if due:
                self._catch_up(False)
            return "accepted"
        if isinstance(event, events.DecisionEvent):
            self._catch_up(True)
            self._repairs.decide(self.forecast, event)
            self._opportunities.note_news()
        elif isinstance(event, events.TakeUpEvent):
            self._catch_up(True)
            self._opportunities.take_up(self.forecast, event)
            self._opportunities.note_news()
            self._opportunities.ask_for_look(at_once=True)
        elif isinstance(event, events.ReplanEvent):
            self._repairs.replan(event)
        elif isinstance(event, news.News):
            return self._news(event, due)
        self._catch_up(True)
        return "accepted"

    def _news(self, event: news.News, due: bool) -> Status:
        state = self.state
        before = self.forecast
        if isinstance(event, events.ProductionEvent) and gauges.is_noise(before, event):
            gauges.apply(state, before, event)
            if due:
                self._catch_up(False)
            return "accepted"
        prospects = None
        if relevance.is_trouble_left(state, before) and not weather.is_held(event):
            prospects = relevance.Prospects(state, before, event)
        opens_a_way = relevance.opens_a_way(before, event)
        applied = news.apply(state, before, event)
        self._evaluate()
        if applied and not weather.is_held(event):
            self._risks.note_news()
            if isinstance(event, weather.Weather | events.ProductionEvent):
                self._opportunities.note_feed()
            else:
                self._opportunities.note_news()
            if opens_a_way:
                self._opportunities.ask_for_look()
            if prospects and (opens_a_way or prospects.have_improved(self._forecast)):
                state.news_since_solve = True
        self._catch_up(True)
        return "accepted" if applied else "ignored"

    def _require_possible_time(self, event: events.Event, time: float) -> None:
        if not self._first_time <= time <= self._last_time:
            situation = self.state.situation
            since, until = from_hours(max(situation.start, self._first_time)), situation.scenario.end
            raise RejectedError(f"time: {stamp(event.time)} is outside the horizon, {stamp(since)} to {stamp(until)}")

    def _advance(self, time: float) -> bool:
        """Moves the clock. Returns whether anything that depends on the clock has come due."""
        situation = self.state.situation
        if time <= situation.now:
            return False
        situation.now, self._outdated = time, True
        if time < self._wake:
            return False
        self._settle()
        return True

    def _settle(self) -> bool:
        situation, began = self.state.situation, False
        while self._upcoming and self._upcoming[-1].start < situation.now:
            visit = self._upcoming.pop()
            if visit.call.id in situation.begun:
                continue
            if stops.keep_waiting(self.state, visit):
                self._evaluate()
                self._outdated = True
            else:
                assume_begun(situation, visit)
                began = True
        return began

    def _catch_up(self, changed: bool) -> None:
        state = self.state
        changed |= self._tracking.confirm_slips()
        changed |= weather.release_overdue(state)
        if state.situation.scenario.rolling:
            changed |= self._roll()
        # With nothing violated or proposed, the mere passing of time changes no forecast.
        if changed or state.violations or state.accepted or state.proposal or state.unscheduled:
            self._review()
        self._tend_opportunities()
        self._tracking.report_silence()
        if changed:
            self._risks.note_slip()
        self._enquire()
        self._set_wake()

    def _tend_opportunities(self) -> None:
        if self.looks_for_opportunities and self._opportunities.is_due():
            self._opportunities.tend(self.forecast)

    def _enquire(self) -> None:
        """One thing at a time, and alternatives first: a scheduler may be looking at the proposal."""
        state, risks = self.state, self._risks
        risks.review()
        awaited, in_force = state.enquiry and state.enquiry.revision, state.in_force.number
        if state.proposal and alternatives.are_wanted(state):
            wanted = state.proposal.revision.number
            if awaited == in_force:
                risks.note_news()  # so that they are asked for again afterwards
        elif awaited == in_force:
            return
        elif risks.is_due():
            wanted = in_force
            risks.note_asked()
        else:
            state.enquiry = None
            return
        if wanted != awaited:
            state.memory.enquiries += 1
            state.enquiry = Enquiry(state.memory.enquiries, wanted)

    def _roll(self) -> bool:
        if extended := rolling.extend(self.state.situation):
            self._outdated = True
        due = (rolling.remembered_from(self.state.situation) or NEVER) > self.state.forgotten_until
        return (due and rolling.forget(self.state)) or extended

    def _review(self) -> None:
        self._evaluate()
        if self._settle():
            self._evaluate()
        if rebooking.update_promises(self.state, self._forecast):
            self._evaluate()
        watch.review(self._outbox, self._forecast)
        unscheduled.review(self._outbox, self._forecast)
        if deferral.repair_can_wait(self.state, self._forecast):
            deferral.explain_waiting(self._outbox, self._forecast)
        else:
            self._repairs.consider(self._forecast)

    def _evaluate(self) -> None:
        situation = self.state.situation
        self._forecast, self._outdated = evaluate(situation), False
        self._tracking.follow(self._forecast)
        self._upcoming = self._forecast.ahead[::-1]
        self._first_time = max(situation.start - LEAD_HOURS, self.state.forgotten_until)
        self._last_time = max([situation.end, *(visit.end for visit in self._forecast.visits.values())])
        if situation.scenario.rolling:
            self._last_time += 24 * situation.scenario.rolling.keep_days
        self._set_wake()

    def _set_wake(self) -> None:
        next_start = self._upcoming[-1].start + 1e-9 if self._upcoming else inf
        self._wake = min(floor(self.state.situation.now) + 1, next_start, self._tracking.next_confirmation() - 1e-9)

    def _close(self, cause: str) -> list[Output]:
        self._outbox.event = cause
        for key in list(self.state.violations):
            watch.resolve(self._outbox, key, "The scenario was replaced")
        for warning in list(self.state.warnings.values()):
            self._outbox.clear(warning.kind, warning.vessel or "", "The scenario was replaced.")
        self._risks.close()
        self._opportunities.close()
        unscheduled.close(self._outbox)
        return self.collect()


def _remember(generations: list[dict[str, None]], name: str, size: int) -> None:
    generations[1][name] = None
    if len(generations[1]) >= size:
        generations[:] = generations[1], {}
