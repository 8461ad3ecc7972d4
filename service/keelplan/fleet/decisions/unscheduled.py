"""One warning for each tank that passes a limit only because nothing is scheduled that far ahead yet."""

from keelplan.domain.base import to_hours
from keelplan.domain.outputs import Violation, WarningOutput
from keelplan.fleet.decisions.context import DecisionContext
from keelplan.fleet.decisions.state import Unscheduled
from keelplan.forecast.evaluator import Forecast

# It is told again when it moves by a day and by this share of the time left. How far the limit is passed is no
# news: that grows whenever the horizon does.
NOTABLE_HOURS = 24
NOTABLE_SHARE = 0.05


def review(context: DecisionContext, forecast: Forecast) -> None:
    state = context.state
    breaches = {breach.key: breach for breach in forecast.unscheduled}
    for key in list(state.unscheduled):
        if key in forecast.amounts:
            _resolve(context, key, "now has a violation in place of this warning")
        elif key not in breaches:
            _resolve(context, key, "now stays within its limits to the end of the horizon")
    for key, breach in breaches.items():
        known = state.unscheduled.get(key)
        if known is None or _has_moved(known, breach, forecast.situation.now):
            warning = WarningOutput(
                **context.outbox.header(),
                kind="unscheduled",
                status="updated" if known else "open",
                port=breach.port,
                product=breach.product,
                message=breach.message,
            )
            state.unscheduled[key] = Unscheduled(to_hours(breach.at), warning)
            context.outbox.outputs.append(warning)


def close(context: DecisionContext) -> None:
    for key in list(context.state.unscheduled):
        _resolve(context, key, "belongs to a scenario that was replaced")


def _has_moved(known: Unscheduled, breach: Violation, now: float) -> bool:
    return abs(to_hours(breach.at) - known.at) >= max(NOTABLE_HOURS, NOTABLE_SHARE * (known.at - now))


def _resolve(context: DecisionContext, key: str, predicate: str) -> None:
    warning = context.state.unscheduled.pop(key).warning
    message = f"The {warning.product} tank at {warning.port} {predicate}."
    context.outbox.outputs.append(warning.revised(**context.outbox.header(), status="resolved", message=message))
