"""When a slip in the fixes gives a port a new time, and which time."""

from itertools import pairwise

import pytest

from keelplan.domain.base import from_hours
from keelplan.fleet.state import FleetState
from keelplan.planning.ladder import solve
from keelplan.runtime.codec import decode, encode
from support.builders import at, breakdown, deliver, event, fix, hour_of, load, order, port, route, scenario, tank
from support.desk import Desk
from support.real_voyages import Terms, read_voyages, replayed
from support.voyages import sailed

DUE = 528


def long_haul(policy=None, closes=DUE + 12, **fields):
    """V1 leaves at 48 and needs twenty days for 7,200 miles."""
    return scenario(
        policy,
        **{
            "end": at(1200),
            "ports": [port("A", 60), port("B", 180)],
            "routes": [route("A", "B", 7200)],
            "orders": [order("O1", DUE - 12, closes)],
            "plan": [load("c1", "V1", 24), deliver("c2", "V1", DUE, "O1")],
        }
        | fields,
    )


def behind(hour, hours_lost):
    return fix(hour, (hour - 48 - hours_lost) * 15)


def steaming(*spells, every_hours=24):
    """From hour 48, so many hours at so many knots, whatever the vessel is told."""
    speeds = [knots for hours, knots in spells for _ in range(hours)]
    hours = range(every_hours, len(speeds) + 1, every_hours)
    return [fix(48 + hour, min(sum(speeds[:hour]), 7200), sog_kn=speeds[hour - 1]) for hour in hours]


def new_times(desk):
    starts = [DUE, *(hour_of(revision.plan[1].start) for revision in desk.revisions)]
    return [after for before, after in pairwise(starts) if after != before]


def at_top_speed(policy=None, **fields):
    """No speed can make good a slip."""
    fields = long_haul(policy, **fields)
    fields["vessels"][0]["speed_kn"]["max"] = 15
    return fields


@pytest.mark.parametrize(("hours_ahead", "least_hours"), [(200, 12), (72, 6), (20, 4)])
def test_a_call_is_moved_only_by_a_slip_that_matters_for_how_far_off_it_is(hours_ahead, least_hours):
    desk = Desk(at_top_speed(closes=DUE + 48))
    hour = DUE - hours_ahead
    desk.send(behind(hour, least_hours - 0.5))
    assert (desk.story, desk.revisions) == ([("open", "delay")], [])
    desk.send(behind(hour + 8, least_hours + 0.25))
    (start,) = new_times(desk)
    assert start >= DUE + least_hours + 0.25


def test_a_slip_that_was_too_small_is_told_as_the_call_draws_near():
    desk = Desk(at_top_speed())
    desk.send(behind(DUE - 110, 8), event("tick", DUE - 97))
    assert new_times(desk) == []
    desk.send(event("tick", DUE - 95))
    assert new_times(desk) == [pytest.approx(DUE + 8, abs=0.3)]


def test_the_policy_sets_the_least_move():
    desk = Desk(at_top_speed({"rebook_far_hours": 2}))
    desk.send(behind(100, 3))
    assert new_times(desk) == [pytest.approx(DUE + 3, abs=0.3)]


@pytest.mark.parametrize("hours_lost", [5, 14, 30])
def test_time_lost_weeks_from_port_is_made_good_by_speed_whatever_the_budget(hours_lost):
    desk = Desk(long_haul({"cost_budget": 0}))
    desk.send(behind(120, hours_lost))
    (revision,) = desk.revisions
    assert (revision.changes, desk.view.violations) == ([], [])
    assert desk.call("c2").speed_kn == pytest.approx(15 * (1 + hours_lost / 408), abs=0.15)


def test_no_more_than_the_change_cost_is_paid_to_keep_a_start():
    desk = Desk(long_haul({"change_cost": 1000, "cost_budget": 0}, closes=DUE + 24))
    desk.send(behind(120, 6))
    assert desk.revisions == []
    desk.send(behind(240, 14))
    assert new_times(desk)[0] >= DUE + 14


def test_an_order_that_is_cheap_to_miss_is_neither_hurried_to_nor_given_up_weeks_ahead():
    cheap = order("O1", DUE - 12, DUE, late_cost_per_day=1000)
    desk = Desk(long_haul({"cost_budget": 0}, orders=[cheap]))
    desk.send(behind(120, 30))
    assert (desk.story, desk.revisions) == ([("open", "late")], [])
    desk.send(behind(DUE - 30, 30))
    assert new_times(desk)[0] >= DUE + 24


def test_a_small_slip_that_would_lose_the_window_is_repaired_at_once():
    desk = Desk(long_haul(closes=DUE))
    desk.send(behind(120, 2))
    assert (len(desk.revisions), new_times(desk), desk.view.violations) == (1, [], [])


def test_a_small_slip_that_empties_a_tank_is_repaired_at_once():
    dry = port("B", 180, tanks=[tank(DUE * 100, 200_000, -2400)])
    desk = Desk(long_haul(ports=[port("A", 60), dry], end=at(600)))
    desk.send(behind(120, 3))
    assert (len(desk.revisions), desk.view.violations) == (1, [])


def test_an_outage_is_a_fact_and_moves_a_call_by_however_little():
    desk = Desk(at_top_speed())
    desk.send(behind(120, 0), breakdown(121, 124))
    assert new_times(desk) == [pytest.approx(DUE + 3, abs=0.3)]


def test_a_moved_window_is_not_mistaken_for_a_slip_that_can_wait():
    desk = Desk(long_haul())
    desk.send(behind(120, 2))
    assert desk.revisions == []
    desk.send(event("order", 121, order=order("O1", DUE - 48, DUE - 24)))
    assert desk.start("c2") <= DUE - 24


@pytest.mark.parametrize("every_hours", [24, 2])
@pytest.mark.parametrize(
    "spells",
    [
        [(48, 15), (24, 8), (408, 15.45)],
        [(48, 15), (24, 0), (408, 15.9)],
        [(72, 15), (72, 0), (336, 18.25)],
        [(120, 12), (360, 16)],
    ],
    ids=["slow-day", "bunkers", "canal-queue", "slow-start"],
)
def test_a_vessel_that_catches_up_in_its_own_way_keeps_its_call(spells, every_hours):
    desk = Desk(long_haul({"confirm_hours": 2}))
    desk.send(*steaming(*spells, every_hours=every_hours))
    assert new_times(desk) == []


@pytest.mark.parametrize("every_hours", [24, 2])
def test_a_vessel_that_slows_day_by_day_is_reported_early_and_its_port_told_seldom(every_hours):
    spells = [(48, 14.8 - 0.35 * step) for step in range(12)]
    reports = [report for report in steaming(*spells, every_hours=every_hours) if report["lon"] < 180]
    desk = Desk(long_haul({"confirm_hours": 2}))
    desk.send(*reports)
    late = next(violation for violation in desk.of("violation") if violation.kind == "late")
    assert hour_of(late.time) < DUE - 240
    assert 1 <= len(new_times(desk)) <= 2
    assert desk.start("c2") == pytest.approx(48 + 24 * 23, abs=24)


def test_the_scheduler_hears_once_why_a_late_order_is_not_rebooked_yet():
    desk = Desk(long_haul())
    desk.send(*steaming((168, 13)))
    (notice,) = (warning for warning in desk.of("warning") if warning.kind == "no_change")
    assert notice.message.startswith("B is not given a new time yet. V1 is ")
    assert (notice.order, new_times(desk)) == ("O1", [])
    assert "late" in {violation.kind for violation in desk.view.violations}


def test_the_range_of_a_promised_arrival_still_holds_the_bare_forecast():
    desk = Desk(long_haul(orders=[order("O1", DUE - 12, DUE + 12, grace_hours=400)]))
    desk.send(*steaming((456, 12)))
    delivery = desk.view.progress[1]
    assert hour_of(delivery.arrival_earliest) < 48 + 7200 / 12 < hour_of(delivery.arrival)


def test_a_promise_is_not_passed_off_as_the_limit_of_the_vessels_speed():
    desk = Desk(long_haul())
    desk.send(*steaming((360, 12)))
    (late,) = desk.revisions[-1].remaining_violations
    assert late.obstacle.startswith("Going by how V1 has sailed so far, it cannot be counted on at B before ")


def test_caution_breaks_no_pin():
    plan = [load("c1", "V1", 24), deliver("c2", "V1", DUE, "O1", pin="time")]
    desk = Desk(long_haul(plan=plan, closes=DUE + 100))
    desk.send(*steaming((384, 15), (24, 0), every_hours=4))
    assert new_times(desk) == []
    assert desk.call("c2").speed_kn > 18


def test_a_promise_holds_on_a_course_that_ends_beyond_the_date_line():
    fields = long_haul(ports=[port("A", 70), port("B", -170)])
    north = route("A", "B", 7400, name="north", waypoints=[{"lat": 12, "lon": 130}])
    desk = Desk(fields | {"routes": [*fields["routes"], north]})
    reports = sailed([(70, 0), (130, 12), (190, 0)], 12, 24, 48)[1:19]
    desk.send(*(fix(hour, 0, lat=lat, lon=(lon + 180) % 360 - 180) for hour, (lon, lat) in reports))
    assert desk.view.progress[1].course
    promised = from_hours(desk.fleet.state.situation.passage("V1", "c1").promised)
    assert desk.start("c2") == pytest.approx(hour_of(promised), abs=0.3)


def test_a_promise_survives_a_snapshot():
    desk = Desk(long_haul())
    desk.send(*steaming((360, 12)))
    state = desk.fleet.state
    restored = decode(FleetState, encode(state))
    assert state.situation.passage("V1", "c1").promised > DUE + 48
    assert (restored.situation.passages, restored.tracking) == (state.situation.passages, state.tracking)


def test_caution_alone_puts_no_order_beyond_its_grace():
    desk = Desk(long_haul())
    desk.send(*steaming((480, 12.5)))
    assert new_times(desk) == [pytest.approx(DUE + 12 + 96, abs=12)]
    assert desk.start("c2") <= DUE + 12 + 96


def test_a_wait_at_anchor_gives_the_port_ever_longer_times():
    desk = Desk(long_haul({"confirm_hours": 2}))
    desk.send(*steaming((456, 15)), *(fix(hour, 7185, sog_kn=0) for hour in range(DUE, DUE + 97, 24)))
    assert 1 <= len(new_times(desk)) <= 2
    assert desk.start("c2") >= DUE + 96


def test_a_vessel_that_does_far_better_than_promised_gets_a_sooner_time():
    desk = Desk(long_haul(orders=[order("O1", DUE - 12, DUE + 12, grace_hours=400)]))
    desk.send(*steaming((264, 10), (216, 19)))
    first, *_, last = new_times(desk)
    assert last < first - 48


def test_a_call_that_is_only_assumed_to_have_begun_late_waits_for_the_next_fix():
    desk = Desk(at_top_speed(closes=DUE))
    desk.send(*(behind(hour, 3) for hour in range(DUE - 100, DUE, 24)), event("tick", DUE + 5))
    assert (desk.view.progress[1].status, desk.ticket, desk.revisions) == ("begun", None, [])


def test_real_voyages_that_were_held_out(public_data):
    voyages = list(read_voyages(public_data).values())[::66]
    on_time = [replayed(fixes, Terms(), solve) for fixes in voyages]
    late = [outcome for fixes in voyages if (outcome := replayed(fixes, Terms().sooner(72), solve))]
    assert not any(outcome.rebooked_outside for outcome in on_time)
    assert all(outcome.rebooked_outside for outcome in late)
    assert sum(len(outcome.promises) for outcome in late) <= 2 * len(late)
    assert sum(outcome.warned_in_time for outcome in late) >= 0.8 * len(late) > 0
