"""When to ask for a repair, and what becomes of the answer: published, proposed or dropped."""

from dataclasses import replace

from keelplan.domain.base import figure
from keelplan.domain.events import DecisionEvent, ReplanEvent
from keelplan.domain.outputs import Search, Violation
from keelplan.fleet import no_change, proposals, undisturbed, watch
from keelplan.fleet.answers import best_at_hand, differs, is_better, recheck
from keelplan.fleet.outbox import Outbox
from keelplan.fleet.publishing import Draft, publish
from keelplan.fleet.revisions import why
from keelplan.fleet.state import Solve
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.violations import distinct
from keelplan.planning.request import Answer, Request

# After this many answers in a row that news overtook, the next is patched up and published, or none ever would be.
MOST_STALE_ANSWERS = 2


class Repairs:
    """Each method takes the forecast of the plan in force, as of now."""

    def __init__(self, outbox: Outbox) -> None:
        self.outbox = outbox
        self.state = outbox.state

    def consider(self, base: Forecast) -> None:
        state = self.state
        proposals.review(self.outbox, base)
        state.offers = [order for order in state.offers if order in base.unserved]
        if state.solve:
            return
        has_good_news = state.news_since_solve
        state.news_since_solve = False
        usual = self._usual_solve()
        if state.waiting_proposal:
            if has_good_news:
                # The same question again, so that the two answers can be compared.
                question = state.waiting_proposal.solve or usual
                self._ask(replace(question, cause=usual.cause, stale_answers=0, improves=True))
        elif watch.worsened(base, state.accepted):
            self._ask(usual)
        elif has_good_news and base.violations:
            self._ask(replace(usual, second_look=True))
        elif state.offers:
            self._ask(replace(usual, offers=tuple(state.offers)))

    def replan(self, event: ReplanEvent) -> None:
        usual = self._usual_solve()
        budget = usual.cost_budget if event.cost_budget is None else event.cost_budget
        self._ask(replace(usual, metric=event.metric or usual.metric, cost_budget=budget, asked_for=True))

    def request(self, base: Forecast, solve: Solve) -> Request:
        situation = self.state.situation
        # A penalty is part of the reference while it stands accepted, unless the point is to be rid of it.
        reopened = solve.asked_for or solve.second_look
        return Request(
            situation=situation,
            metric=solve.metric,
            cost_budget=solve.cost_budget,
            undisturbed=undisturbed.cost_of(self.state, base, with_penalties=not reopened),
            seconds=situation.scenario.policy.solve_seconds,
            id_prefix=f"r{self.state.memory.last_revision + 1}-",
            offers=tuple(order for order in solve.offers if order in base.unserved),
        )

    def answer(self, base: Forecast, solve: Solve, answer: Answer) -> None:
        state = self.state
        state.solve = None
        if not (base.violations or solve.asked_for or solve.offers):
            return
        request = self.request(base, solve)
        if answer.plan is None:
            answer = best_at_hand(base, request, answer)
        after, stale = recheck(base, answer, solve.asked)
        if stale and solve.stale_answers < MOST_STALE_ANSWERS:
            self._ask(replace(solve, stale_answers=solve.stale_answers + 1))
            return
        if stale:
            answer = best_at_hand(base, request, answer)
            after = recheck(base, answer).after
            state.news_since_solve = True

        rival = state.waiting_proposal if solve.improves else None
        if rival and not is_better(base, request, answer, rival.answer):
            proposals.uphold(state, rival, base)
            return
        if self._was_turned_down(base, solve, request, answer):
            return
        taken = [order for order in request.offers if order not in after.unserved]
        state.offers = [order for order in state.offers if order not in (taken or solve.offers)]
        if solve.offers and not taken:
            no_change.decline_offers(self.outbox, request.offers, answer.outcome)
            return
        reason, troubles = self._reason(base, after, solve, taken)
        if reason is None:
            if rival:
                proposals.withdraw(self.outbox, rival, "It is no longer needed.")
            no_change.accept(self.outbox, base, solve, answer)
            return

        cause = distinct([*(cause for trouble in troubles for cause in trouble.cause), solve.cause])
        search = Search(metric=solve.metric, outcome=answer.outcome, cost_limit=answer.cost_limit, stage=answer.stage)
        draft = Draft(base, after, search, reason, cause, undisturbed.cost_of(state, base), answer.prices)
        if state.situation.scenario.policy.approval == "manual":
            proposals.propose(self.outbox, draft, solve, answer)
        else:
            publish(self.outbox, draft)

    def decide(self, base: Forecast, event: DecisionEvent) -> None:
        """Raises RejectedError."""
        state = self.state
        proposal = proposals.check_decision(state, event)
        if event.type == "approve":
            proposals.approve(self.outbox, base, proposal, event)
        else:
            proposals.reject(state, base, proposal)
        if state.solve and state.solve.improves and not proposal.stale:
            # There is no proposal left to improve on, but the good news may still help with what remains.
            state.solve = None
            state.news_since_solve = True
        elif state.solve and event.type == "approve":
            self._ask(state.solve)  # The answer on its way is to a plan that is no longer in force.

    def _was_turned_down(self, base: Forecast, solve: Solve, request: Request, answer: Answer) -> bool:
        """Whether the scheduler has already rejected as good a repair of the same trouble."""
        state = self.state
        if not (solve.second_look and state.turned_down) or watch.worsened(base, state.accepted):
            return False
        return not is_better(base, request, answer, state.turned_down)

    def _reason(
        self, base: Forecast, after: Forecast, solve: Solve, taken: list[str]
    ) -> tuple[str | None, list[Violation]]:
        """Why the new plan is worth a revision, if it is, and the violations that it answers."""
        troubles = watch.worsened(base, self.state.accepted)
        if not differs(base, after):
            return None, []
        if taken:
            gain = figure(base.cost.total - after.cost.total)
            return f"Taking spot order {' and '.join(taken)} gains {gain}.", troubles
        if solve.asked_for and troubles:
            return f"The scheduler asked for a replan. {why(troubles)}", troubles
        if solve.asked_for:
            return "The scheduler asked for a replan.", []
        if troubles:
            return why(troubles), troubles
        if eased := watch.worsened(base, after.amounts):
            return f"A better repair has become possible. {why(eased)}", eased
        return None, []

    def _usual_solve(self) -> Solve:
        policy = self.state.situation.scenario.policy
        return Solve(0, self.outbox.event, policy.metric, policy.cost_budget)

    def _ask(self, solve: Solve) -> None:
        state = self.state
        state.memory.tickets += 1
        state.solve = replace(solve, ticket=state.memory.tickets, asked=state.situation.now)
