import pytest
from hypothesis import given
from hypothesis import strategies as st

from keelplan.domain import limits
from keelplan.fleet.news.news import News
from support.builders import at, breakdown, event, fix, hour_of, on_time, order, raw, scenario, storm
from support.desk import Desk


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (b'{"id": "x", "type": "posi', "not valid JSON"),
        (b"[1]", "a JSON object"),
        (b"\xff\xfe\xfa", "not valid JSON"),
        (event("positon", 61), "did you mean 'position'"),
        (event("tick", 61, fleet="nobody"), "no fleet 'nobody'"),
        (event("tick", 61, time="2027-01-03T13:00"), "time zone is missing"),
        (event("tick", 61, time="2099-01-01T00:00:00Z"), "outside the horizon"),
        (on_time(61, time="2031-01-01T00:00:00Z"), "outside the horizon"),
        (on_time(61, time="1970-01-01T00:00:00Z"), "outside the horizon"),
        (on_time(61, lat=91, lon=181), "not available"),
        (on_time(61, lat=float("nan")), "lat"),
        (on_time(61, lon=float("inf")), "lon"),
        (on_time(61, mmsi=None), "give mmsi or vessel"),
        (fix(61, 1500), "position jump"),
        (breakdown(61, 90, ship="V9"), "no vessel 'V9'"),
        (breakdown(61, 50), "'to' must be after 'from'"),
        (event("production", 61, port="A", product="LNG", level=1), "no tank at A for 'LNG'"),
        (event("production", 61, port="A", product="LNG", levle=1), "did you mean 'level'"),
        (storm(61, (61, 90), wave_height_m=99), "wave_height_m"),
        (event("order", 61, order=order("O2", 0, 9, "Z")), "no port 'Z'"),
        (event("call_started", 61, call="c9"), "no call 'c9'"),
        (event("approve", 61, revision=3), "does not exist"),
        (b'{"id": "x", "deep": ' + b"[" * 300 + b"]" * 300 + b"}", f"more than {limits.NESTING} deep"),
        (on_time(61, padding="x" * limits.EVENT_BYTES), f"the limit is {limits.EVENT_BYTES:,}"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_event_is_rejected_with_its_reason_and_moves_nothing(bad, reason):
    desk = Desk(scenario())
    assert desk.send(on_time(60), bad) == ["accepted", "rejected"]
    assert reason in desk.reasons[0]
    assert desk.clock == 60
    assert desk.send(on_time(62)) == ["accepted"]
    assert len(desk.outputs) == 1


def test_a_repeated_id_does_nothing_whatever_it_now_says():
    desk, first = Desk(scenario()), on_time(60)
    assert desk.send(first, first, breakdown(61, 200, id=first["id"])) == ["accepted", "duplicate", "duplicate"]
    assert (desk.outputs, desk.clock) == ([], 60)


def test_a_rejected_event_can_be_corrected_under_its_id():
    desk = Desk(scenario(), repairs=False)
    assert desk.send(breakdown(1, 30, ship="V9", id="x"), breakdown(1, 30, id="x")) == ["rejected", "accepted"]


def test_late_fixes_and_strangers_move_nothing():
    desk = Desk(scenario())
    assert desk.send(on_time(80), fix(70, 0), fix(300, 0, mmsi=123)) == ["accepted", "ignored", "stranger"]
    assert (desk.outputs, desk.clock) == ([], 80)


def test_an_unknown_speed_and_a_feeds_own_fields_do_not_cost_the_fix():
    assert Desk(scenario()).send(on_time(60, sog_kn=float("nan"), receiver="north")) == ["accepted"]


@pytest.mark.parametrize("twin", [{"lat": 40, "lon": -30}, {"lon": 61}, {"lon": 89}], ids=["far", "astern", "ahead"])
def test_a_second_ship_on_the_same_mmsi_never_moves_the_plan(twin):
    desk = Desk(scenario({"confirm_hours": 2}))
    desk.send(*(on_time(hour) for hour in range(76, 80)))
    desk.send(*(report for hour in range(80, 110) for report in (on_time(hour), on_time(hour + 0.5, **twin))))
    assert desk.story == desk.revisions == []
    assert len(desk.reasons) == 30


@pytest.mark.parametrize("wrong", [{"lat": 0, "lon": 0}, {"lon": 60.5}, {"lon": 85}], ids=["zero", "astern", "ahead"])
def test_a_wrong_first_fix_does_not_lock_out_the_true_ones(wrong):
    desk = Desk(scenario({"confirm_hours": 2}))
    statuses = desk.send(on_time(100, **wrong), *(on_time(100 + minutes / 60) for minutes in range(10, 300, 10)))
    assert set(statuses[3:]) == {"accepted"}
    assert desk.story == desk.revisions == []
    assert hour_of(desk.view.progress[1].arrival) == pytest.approx(168, abs=0.2)


def test_a_fix_with_a_clock_that_leaps_days_ahead_is_not_believed():
    desk = Desk(scenario())
    desk.send(*(on_time(hour, sog_kn=15) for hour in range(56, 61)), on_time(61, time=at(140), sog_kn=15), on_time(62))
    assert (desk.clock, desk.story) == (62, [])


def test_a_vessel_that_keeps_far_from_its_route_is_a_warning():
    desk = Desk(scenario())
    desk.send(*(on_time(hour, lat=8) for hour in (100, 101, 102, 103)))
    assert [warning.kind for warning in desk.of("warning")] == ["off_track"]
    assert desk.revisions == []


def test_an_event_that_breaks_keelplan_is_undone_and_the_stream_goes_on(monkeypatch):
    def break_half_way(*arguments, apply=News.apply):
        apply(*arguments)
        raise ZeroDivisionError

    desk = Desk(scenario())
    desk.send(on_time(60))
    before = desk.view
    monkeypatch.setattr(News, "apply", break_half_way)
    assert desk.send(breakdown(70, 200)) == ["rejected"]
    assert "ZeroDivisionError" in desk.reasons[0]
    assert desk.view == before
    assert desk.send(on_time(71)) == ["accepted"]


@pytest.mark.parametrize(
    ("limit", "make"),
    [
        ("ZONES", lambda n: storm(1, (300, 400), zone=f"z{n}")),
        ("OUTAGES", lambda n: event("port_outage", 1, (300, 400), port="A")),
    ],
)
def test_a_fleet_cannot_grow_without_bound(monkeypatch, limit, make):
    monkeypatch.setattr(limits, limit, 2)
    desk = Desk(scenario())
    assert desk.send(*map(make, range(3))) == ["accepted", "accepted", "rejected"]
    assert "which is the limit" in desk.reasons[0]


values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5) | st.builds(at, st.integers(-9, 500)),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=3),
    max_leaves=4,
)


@pytest.mark.parametrize(
    "sound",
    [
        on_time(60),
        storm(1, (0, 400)),
        breakdown(1, 30),
        event("order", 1, order=order("O1", 100, 200)),
        event("call_finished", 50, call="c1", load={"LNG": 9}),
        event("pin", 1, call="c1", pin="time"),
        event("replan", 1, metric="qd", cost_budget=1),
        event("scenario", 1, scenario=scenario()),
    ],
    ids=lambda sound: sound["type"],
)
@given(value=values)
def test_no_value_in_any_field_makes_keelplan_fail(sound, value):
    for name in sound:
        desk = Desk(scenario(), repairs=False)
        desk.send(raw(sound | {name: value}))
        assert not any("keelplan failed" in reason for reason in desk.reasons)
