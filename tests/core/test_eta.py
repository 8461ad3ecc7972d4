import json
import re
from itertools import pairwise
from pathlib import Path

import pytest

from keelplan.cli.main import main
from keelplan.forecast.eta import Estimator, Sighted
from keelplan.sea.geo import distance_nm
from keelplan.sea.routings import ways_from
from support.builders import START, at, hour_of
from support.voyages import ACROSS_THE_ATLANTIC, BY_PANAMA, BY_SUEZ, BY_THE_CAPE, ROTTERDAM, SABINE, sailed

ROWS = [(hour, round(lon, 4), round(lat, 4)) for hour, (lon, lat) in sailed(ACROSS_THE_ATLANTIC, 17, 24)[:-1]]
PLAIN = "time,lat,lon,sog\n" + "".join(f"{at(hour)},{lat},{lon},17\n" for hour, lon, lat in ROWS)


def estimates(track, to=None):
    estimator = Estimator(to or track[-1][1])
    return [estimator.after(Sighted(*fix)) for fix in track]


@pytest.fixture
def eta(tmp_path, capsys):
    def run(text, *options, to="51.97,4.08"):
        (tmp_path / "track.csv").write_text(text)
        status = main(["eta", str(tmp_path / "track.csv"), "--to", to, "--json", *options])
        out, err = capsys.readouterr()
        return [json.loads(line) for line in out.splitlines()] if status == 0 else (status, err)

    return run


@pytest.mark.parametrize(
    ("origin", "destination", "miles"),
    [
        ((60, 0), (90, 0), 1801),
        ((179, 30), (-179, 30), 104),
        ((-83.5, 27.5), (-79.8, 27.5), 420),  # round Florida, which is 200 across
        ((6, 55.5), (11, 56.5), 340),  # round Jutland
    ],
)
def test_the_distance_is_the_great_circle_in_open_water_and_goes_round_land(origin, destination, miles):
    exact = abs(distance_nm(origin, destination) - miles) < 1
    assert ways_from(origin, destination)[""].remaining_nm == pytest.approx(miles, rel=0.005 if exact else 0.2)


@pytest.mark.parametrize("corners", [ACROSS_THE_ATLANTIC, BY_SUEZ, BY_PANAMA], ids=["atlantic", "suez", "panama"])
def test_the_distance_falls_with_every_fix_by_little_more_than_was_sailed(corners):
    miles = [estimate.remaining_nm for estimate in estimates(sailed(corners, 16, 12))]
    assert all(0 < before - after < 16 * 12 + 60 for before, after in pairwise(miles))
    assert miles[-1] == pytest.approx(0, abs=0.1)


def test_the_cape_is_recognised_within_a_week_and_was_in_the_range_before():
    track = sailed(BY_THE_CAPE, 16, 24)
    found, arrival = estimates(track), track[-1][0]
    assert found[0].canals == ("suez",)
    assert all(estimate.canals == () and abs(estimate.eta - arrival) < 48 for estimate in found[7:])
    assert all(estimate.earliest <= arrival <= estimate.latest for estimate in found[2:])


@pytest.mark.parametrize("knots", [11, 19])
def test_a_vessel_is_forecast_at_the_speed_that_it_has_shown(knots):
    track = sailed([(60, 0), (90, 0)], knots, 1)
    estimate, arrival = estimates(track)[48], track[-1][0]
    assert 0 <= estimate.eta - arrival < 20  # The approach and the wait for a berth are allowed for.
    assert estimate.earliest <= arrival


def test_drifting_is_a_wait_and_not_a_speed():
    under_way = [(hour, (60 + hour / 4, 0), 15) for hour in range(0, 49, 24)]
    *_, before, _, after = estimates([*under_way, (72, (72.2, 0), 1), (96, (72.4, 0), 1)], to=(90, 0))
    assert (before.state, after.state) == ("under_way", "waiting")
    assert 48 < after.eta - before.eta < 96


def test_an_anchorage_is_not_the_berth():
    anchored, berthed = estimates([(0, (89.9, 0), 0), (24, (90, 0), 0)])
    assert (anchored.state, berthed.state) == ("waiting", "arrived")
    assert (anchored.eta > 3, berthed.eta) == (True, 24)


def test_a_wild_fix_changes_nothing_and_a_wild_first_one_locks_nothing_out():
    track = sailed(ACROSS_THE_ATLANTIC, 16, 24)
    clean, dirty = estimates(track), estimates([*track[:5], (100, (100, -30)), *track[5:]])
    assert dirty.pop(5) == clean[4]._replace(state="ignored")
    assert dirty == clean
    recovered = estimates([(-1, (100, -30)), *track])
    assert recovered[3].remaining_nm == pytest.approx(clean[2].remaining_nm, abs=30)


def test_each_line_comes_from_its_fix_and_earlier_ones_only(eta):
    lines = eta(PLAIN)
    assert [hour_of(line["time"]) for line in lines] == [hour for hour, _, _ in ROWS]
    assert all(line["time"] <= line["eta_earliest"] <= line["eta"] <= line["eta_latest"] for line in lines)
    assert eta("".join(PLAIN.splitlines(True)[:6])) == lines[:5]


def written(headings, row):
    return "\n".join([headings, *(row(START.fromisoformat(at(hour)), lon, lat) for hour, lon, lat in ROWS)])


@pytest.mark.parametrize(
    "text",
    [
        written("MMSI,BaseDateTime,LAT,LON,SOG", lambda t, x, y: f"219900001,{t:%FT%T},{y},{x},17"),
        written("mmsi,base_date_time,longitude,latitude,sog", lambda t, x, y: f"219900001,{t:%F %T},{x},{y},17"),
        written(
            "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,SOG\n01/01/2027 00:00:00,Base Station,2190047,55,12,",
            lambda t, x, y: f"{t:%d/%m/%Y %T},Class A,219900001,{y},{x},17",
        ),
        written("timestamp,lng,latitude,speed", lambda t, x, y: f"{t.timestamp():.0f},{x % 360:.4f},{y},17"),
        written("Date;Time;Lat;Long;Speed (kn)", lambda t, x, y: f"{t:%F};{t:%H:%M};{y};{x};17".replace(".", ",")),
        "\n".join([PLAIN.splitlines()[0], *PLAIN.splitlines()[:0:-1] * 2, f"{at(5)},91,181,0", "soon,1,1,1"]),
    ],
    ids=["noaa", "noaa-2025", "danish", "unix", "sheet", "unsorted-repeated-faulty"],
)
def test_a_track_as_people_have_it_gives_the_same_lines(eta, text):
    assert eta(text) == eta(PLAIN)


def test_several_vessels_need_an_mmsi(eta):
    text = written("mmsi,time,lat,lon,sog", lambda t, x, y: f"1,{t:%FT%TZ},{y},{x},17\n2,{t:%FT%TZ},5,5,0")
    status, message = eta(text)
    assert status == 2
    assert "holds 2 vessels; choose one with --mmsi" in message
    assert eta(text, "--mmsi", "1") == eta(PLAIN)
    assert "no usable position of MMSI 3" in eta(text, "--mmsi", "3")[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "it is empty"),
        ("time,lat\n", "no column for lon"),
        ("lat,lon\n1,1\n", "no column for time"),
        (f"time,lat,lon\n{at(0)},120,30\n", "row 2, column B (lat): expected a latitude"),
        ("time,lat,lon\n01/02/2027 10:00,1,30\n", "--dates"),
    ],
)
def test_a_track_that_cannot_be_used_is_refused_with_its_cause(eta, text, cause):
    status, message = eta(text)
    assert status == 2
    assert cause in message


def test_a_southern_destination_needs_no_equals_sign(eta, capsys):
    (line,) = eta(f"time,lat,lon\n{at(0)},-33.9,17.4\n", to="-33.9,18.4")
    assert line["remaining_nm"] == pytest.approx(50, abs=0.5)
    with pytest.raises(SystemExit, match="2"):
        eta(PLAIN, to="-95,18")
    assert "expected latitude and longitude" in capsys.readouterr().err


@pytest.mark.parametrize(("to", "noted"), [("29.74,93.87", True), ("29.74,-93.87", False), ("90,180", False)])
def test_a_destination_far_inland_is_remarked_on(tmp_path, capsys, to, noted):
    (tmp_path / "track.csv").write_text(f"time,lat,lon\n{at(0)},27,-90\n")
    assert main(["eta", str(tmp_path / "track.csv"), "--to", to]) == 0
    assert ("far inland" in capsys.readouterr().err) == noted


def test_the_manuals_example_prints_what_it_shows(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[2] / "docs/arrivals.md").read_text()
    track, command, shown = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)
    (tmp_path / "track.csv").write_text(track)
    monkeypatch.chdir(tmp_path)
    assert (main(command.split()[1:]), capsys.readouterr().out) == (0, shown)


def test_a_berth_up_a_river_is_reached():
    assert 4800 < ways_from(SABINE, ROTTERDAM)[""].remaining_nm < 5100
