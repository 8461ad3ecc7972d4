"""Revisions written for a given plan, with no search, so that only the words are under test."""

from keelplan.domain.base import from_hours
from keelplan.domain.outputs import Search
from keelplan.domain.plan import Call
from keelplan.fleet.decisions.revisions import why, write_revision
from keelplan.forecast.evaluator import evaluate
from keelplan.forecast.whereabouts import with_plan
from support.desk import Desk


def revised(fields, *events, plan=None, outcome="searched", metric="sp", prices=None):
    """The revision that answers the events with that plan, or with the scenario's own."""
    desk = Desk(fields, repairs=False)
    undisturbed = desk.fleet.forecast.cost
    assert set(desk.send(*events)) <= {"accepted"}, desk.reasons
    before = desk.fleet.forecast
    calls = before.situation.plan if plan is None else [Call.model_validate(call) for call in plan]
    after = evaluate(with_plan(before, calls), held_until=before.held_until)
    header = {"id": "r", "fleet": fields["fleet"], "time": from_hours(before.situation.now)}
    search = Search(metric=metric, outcome=outcome)
    reason = why(before.violations) if before.violations else "News."
    return write_revision(
        header, 1, 0, "published", before, after, search, reason, [], prices=prices, undisturbed=undisturbed
    )
