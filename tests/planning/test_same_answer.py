"""Searches end by count, and the clock only cuts them short."""

from dataclasses import replace
from itertools import count

import pytest

from keelplan.planning import ladder
from keelplan.planning.effort import Effort, OutOfTimeError
from keelplan.planning.ranking import precedes
from keelplan.planning.request import RepairRequest, RepairResult
from keelplan.planning.search_context import SearchContext
from keelplan.runtime.codec import Solved, decode, encode
from support.desk import Desk
from support.faults import fault, unhurried


@pytest.fixture(scope="module")
def dip():
    fields, events = fault("production-dip")
    desk = Desk(unhurried(fields), repairs=False)
    desk.send(*events)
    return desk


def request_of(desk):
    return decode(RepairRequest, encode(desk.fleet.request()))


@pytest.fixture(scope="module")
def finished(dip):
    """The search that nothing cut short, and each plan that it reported."""
    reported = []
    context = SearchContext(request_of(dip), reported.append)
    assert ladder.search(context) == "searched"
    return context, [answer.plan for answer in reported]


def test_the_answer_does_not_depend_on_the_time_limit(dip, finished):
    assert ladder.solve(replace(request_of(dip), seconds=9_000)).plan == finished[0].pool.best.plan


@pytest.mark.parametrize("looks", [0, 12])
def test_a_search_that_the_clock_ends_says_so_and_has_a_plan_that_a_longer_one_passes(
    dip, finished, monkeypatch, looks
):
    looked = count()

    def require_time(effort):
        if next(looked) >= looks:
            raise OutOfTimeError

    monkeypatch.setattr(Effort, "require_time", require_time)
    answer = ladder.solve(request_of(dip))
    context, reported = finished
    assert answer.outcome == "deadline"
    assert answer.remaining == {}
    assert answer.plan in reported
    pool = context.pool
    short = next(candidate for candidate in pool.candidates if candidate.plan == answer.plan)
    assert not precedes(pool.rank(short), pool.rank(pool.best))


def test_with_no_answer_at_all_the_obvious_repair_is_published(finished):
    fields, events = fault("production-dip")
    desk = Desk(fields, repairs=False)
    desk.send(*events)
    desk.deliver(Solved(desk.ticket, RepairResult(None, "deadline")))
    (revision,) = desk.revisions
    assert revision.plan == finished[1][0]
    assert "ran out of time" in revision.summary
