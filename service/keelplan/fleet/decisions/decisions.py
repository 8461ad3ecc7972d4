"""The way into decisions: the fleet says what has happened, and this decides what to say and do about it."""

from keelplan.domain import events
from keelplan.domain.business import Order
from keelplan.fleet.decisions import deferral, proposals, rebooking, undisturbed, unscheduled, violation_lifecycle
from keelplan.fleet.decisions.advice import Advice, Question
from keelplan.fleet.decisions.advising import Advising
from keelplan.fleet.decisions.context import DecisionContext
from keelplan.fleet.decisions.opportunities import Opportunities
from keelplan.fleet.decisions.relevance import Prospects
from keelplan.fleet.decisions.repairs import Repairs
from keelplan.fleet.decisions.risks import Risks
from keelplan.planning.request import RepairRequest, RepairResult

# News that comes in streams.
_Feed = events.WeatherEvent | events.WaveGridEvent | events.ProductionEvent


class Decisions:
    def __init__(self, context: DecisionContext, looks_for_opportunities: bool) -> None:
        self._context = context
        self._state = context.state
        self._forecast = context.forecast
        self._looks_for_opportunities = looks_for_opportunities
        self._repairs = Repairs(context)
        self._risks = Risks(context)
        self._advising = Advising(context, self._repairs, self._risks)
        self._opportunities = Opportunities(context)

    # What has happened

    def prospects_before(self, event: events.Event) -> Prospects:
        """Ask before the news is applied, and hand the result to `note_news` afterwards."""
        return Prospects(self._state.waiting_proposal, self._forecast.get(), event)

    def note_order(self, order: Order) -> None:
        """Call this before the order replaces the one with its id."""
        undisturbed.reprice(self._state, self._context.shared.situation, order)
        if order.optional and order.id not in self._state.offers:
            self._state.offers.append(order.id)

    def note_news(self, event: events.Event, prospects: Prospects) -> None:
        self._risks.note_news()
        if isinstance(event, _Feed):
            self._opportunities.note_feed()
        else:
            self._opportunities.note_news()
        if prospects.opens_a_way:
            self._opportunities.ask_for_look()
        if prospects.have_improved(self._forecast.get()):
            self.note_good_news()

    def note_good_news(self) -> None:
        """The trouble that remains is worth another search."""
        self._state.has_good_news = True

    def note_slip(self) -> None:
        self._risks.note_slip()

    # What to do about it

    def depends_on_the_clock(self) -> bool:
        """With nothing violated or proposed, the mere passing of time is not worth a review."""
        state = self._state
        return bool(state.violations or state.accepted or state.proposal or state.unscheduled)

    def update_promises(self) -> bool:
        """Returns whether any promised arrival has changed, and so the forecast."""
        has_changed = rebooking.update_promises(self._context, self._forecast.get())
        if has_changed:
            self._forecast.outdate()
        return has_changed

    def review(self) -> None:
        """Opens and resolves violations, and asks for a repair if one is due."""
        context = self._context
        forecast = self._forecast.get()
        violation_lifecycle.review(context, forecast)
        unscheduled.review(context, forecast)
        if deferral.repair_can_wait(context, forecast):
            deferral.explain_waiting(context, forecast)
        else:
            self._repairs.consider(forecast)

    def tend_opportunities(self) -> None:
        if self._looks_for_opportunities and self._opportunities.is_due():
            self._opportunities.tend(self._forecast.get())

    # The solver's work

    def request(self) -> RepairRequest | None:
        repair = self._state.pending_repair
        return self._repairs.request(self._forecast.get(), repair) if repair else None

    def take_answer(self, answer: RepairResult) -> None:
        repair = self._state.pending_repair
        assert repair, "the answer is to a repair that is awaited"
        self._context.outbox.event = repair.cause
        self._repairs.answer(self._forecast.get(), repair, answer)
        self._opportunities.note_news()
        self._opportunities.ask_for_look(at_once=repair.asked_for or bool(repair.offers))

    def ask_for_advice(self) -> None:
        self._advising.ask_if_due()

    def question(self) -> Question | None:
        return self._advising.question()

    def take_advice(self, advice: Advice) -> None:
        self._advising.take(advice)

    # The scheduler's commands

    def check(self, event: events.Event) -> None:
        """Raises RejectedError if the command is about a proposal or an opportunity that is not open."""
        if isinstance(event, events.DecisionEvent):
            proposals.check_decision(self._context, event)
        elif isinstance(event, events.TakeUpEvent):
            self._opportunities.require_open(event)

    def replan(self, event: events.ReplanEvent) -> None:
        self._repairs.replan(event)

    def decide(self, event: events.DecisionEvent) -> None:
        """Raises RejectedError."""
        self._repairs.decide(self._forecast.get(), event)
        self._opportunities.note_news()

    def take_up(self, event: events.TakeUpEvent) -> None:
        """Raises RejectedError."""
        self._opportunities.take_up(self._forecast.get(), event)
        self._opportunities.note_news()
        self._opportunities.ask_for_look(at_once=True)

    # When another scenario replaces this one

    def close_violations(self) -> None:
        for key in list(self._state.violations):
            violation_lifecycle.resolve(self._context, key, "The scenario was replaced")

    def close_warnings(self) -> None:
        self._risks.close()
        self._opportunities.close()
        unscheduled.close(self._context)
