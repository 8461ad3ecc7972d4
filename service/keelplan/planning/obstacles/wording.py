"""What a price or a trial shows, in words."""

from collections.abc import Iterator, Mapping

from keelplan.domain.base import duration, figure, when
from keelplan.domain.outputs import Violation
from keelplan.domain.phrases import counted
from keelplan.forecast.changes import work_of
from keelplan.forecast.evaluator import Forecast
from keelplan.forecast.purposes import OF_AN_ORDER
from keelplan.planning.obstacles.cures import NEW_CALL, NEW_LOADING
from keelplan.planning.obstacles.trials import Trial

CUT_SHORT = {"deadline": "The search ran out of time", "solver_failed": "The solver failed"}
MOST_SLOTS_NAMED = 3


def nothing_shown(outcome: str) -> str:
    if outcome in CUT_SHORT:
        return f"{CUT_SHORT[outcome]}, and no obstacle could be shown: a replan may find a cure."
    return "No cure was found, and no single obstacle could be shown."


def no_handover(outcome: str) -> str:
    if outcome in CUT_SHORT:
        return f"{CUT_SHORT[outcome]}, so it is not known whether another vessel could take it over."
    return "No way to hand it over was found."


def price_words(after: Forecast, violation: Violation, prices: Mapping[str, float]) -> str | None:
    extra = prices.get(violation.order or "", 0.0)
    if violation.kind not in ("unserved", *OF_AN_ORDER) or extra <= 0:
        return None
    return _too_dear(after, violation, extra)


def too_late_words(after: Forecast, violation: Violation, soonest: float) -> str:
    start = when(soonest, after.situation.now)
    return f"{violation.vessel} cannot start it before {start}, even with every leg up to it as fast as can be."


def trial_words(after: Forecast, violation: Violation, trial: Trial, outcome: str) -> str:
    deed = _deed(after, violation, trial)
    if trial.harm:
        harm = _harm(trial)
        if outcome in CUT_SHORT:
            return f"{CUT_SHORT[outcome]}. In the best cure tried since, {deed}, but then: {harm}"
        return f"In the best cure tried, {deed}, but then: {harm}"
    allowance = after.situation.scenario.policy.cost_budget * after.cost.operating
    is_dear = _charge(after, violation) is not None and trial.extra_cost > allowance
    price = [_too_dear(after, violation, trial.extra_cost)] if is_dear else []
    if trial.needs:
        return " ".join([*_needs(trial), f"With that, {deed}.", *price])
    if price:
        return price[0]
    missed = f"{CUT_SHORT[outcome]} before it found" if outcome in CUT_SHORT else "The search missed"
    cost = f", for {figure(trial.extra_cost)} more" if trial.extra_cost >= 1 else ""
    cure = "a partial cure" if violation.key in trial.forecast.amounts else "a cure"
    return f"{missed} {cure} that nothing forbids: {deed}{cost}."


def _needs(trial: Trial) -> Iterator[str]:
    situation = trial.forecast.situation
    for vessel in trial.diverted:
        port = next(visit.call.port for visit in trial.forecast.voyages[vessel] if not visit.begun)
        yield f"{vessel} is at sea and would have to turn for {port}, which policy.divert would have to allow."
    for call in trial.locks:
        if call.pin:
            yield f"Call {call.id} at {call.port} is pinned, and would have to be released."
        else:
            frozen = duration(situation.scenario.policy.freeze_hours)
            yield f"Call {call.id} at {call.port} is frozen (policy.freeze_hours, {frozen}), and would have to change."
    for call, hours in trial.sudden:
        whose = "policy.notice_hours" if hours == situation.scenario.policy.notice_hours else call.vessel
        start = when(call.start_hours, situation.now)
        notice = f"the {duration(hours)} of notice that {whose} asks for"
        yield f"A call at {call.port} on {start} would have to do without {notice}."
    for visit in trial.slots[:MOST_SLOTS_NAMED]:
        start = when(visit.start, situation.now)
        yield f"No loading slot is left at {visit.call.port} when it is needed: ask for one on {start}."
    if more := trial.slots[MOST_SLOTS_NAMED:]:
        yield f"It needs {counted(len(more), 'further slot')} too."


def _deed(after: Forecast, violation: Violation, trial: Trial) -> str:
    """Such as "Tern could discharge 150,000 LNG at Gate on 2 Feb 00:00 UTC"."""
    visit = trial.forecast.visits.get(trial.cure.key_call)
    if visit is None:
        return f"call {trial.cure.key_call} could be dropped"
    call = visit.call
    now = after.situation.now
    deed = f"{call.vessel} could {work_of(call)} at {call.port} on {when(visit.start, now)}"
    if left := trial.forecast.amounts.get(violation.key):
        deed += f", which cuts the breach to {figure(left)}"
    return deed


def _harm(trial: Trial) -> str:
    """An order or a tank says more than the delay that leads to it."""
    first = min(trial.harm, key=lambda violation: violation.kind in ("delay", "berth"))
    message = first.message
    for name in (NEW_LOADING, NEW_CALL):
        message = message.replace(f"'s call {name}", "'s new call").replace(f"Call {name}", "The new call")
        message = message.replace(f"call {name}", "the new call")
    return message


def _too_dear(after: Forecast, violation: Violation, extra: float) -> str:
    subject = "Keeping the order" if violation.order else "Relieving the tank"
    charge = _charge(after, violation)
    instead = f"its charge of {figure(charge)}" if charge else "letting it go"
    return f"{subject} would cost {figure(extra)} more than {instead}, in the cheapest way found."


def _charge(after: Forecast, violation: Violation) -> float | None:
    """What is paid for the violation. None if it has no price, and has to be cured at any cost."""
    if violation.kind in ("tank_min", "tank_max"):
        charges = [charge for charge in after.charges if charge.tank == (violation.port, violation.product)]
        return sum(charge.penalty for charge in charges) or None
    if violation.kind not in ("unserved", "late", "early", "quantity"):
        return None
    charges = [charge for charge in after.charges if charge.order == violation.order]
    if any(charge.miss for charge in charges):
        return None
    return sum(charge.penalty for charge in charges)
