"""Gauge noise is no news, and real change is."""

from importlib.resources import files
from random import Random

import pytest
import yaml

from keelplan.web.views.attention import feeds_of
from support.builders import event, hour_of, port, scenario, tank
from support.desk import Desk


def tight(accuracy=0.01):
    """B's tank of 200,000 is at 100,000 when the delivery ends, less what has been used: it just fits."""
    depot = tank(100_000, 200_000, 0) | {"gauge_accuracy": accuracy}
    return Desk(scenario(ports=[port("A", 60), port("B", 90, tanks=[depot])]), repairs=False)


def gauge(hour, level):
    return event("production", hour, port="B", product="LNG", level=level)


def test_noisy_gauges_at_every_depot_start_no_search():
    fields = yaml.safe_load((files("keelplan") / "examples" / "coastal-products.yaml").read_text())
    desk = Desk(fields, repairs=False)
    truth = desk.fleet.forecast
    start = truth.situation.start
    random = Random(1)
    for hour in range(24, 720, 48):
        for (name, product), curve in truth.curves.items():
            noise = random.uniform(-0.01, 0.01) * truth.situation.scenario.port_by_id[name].tank(product).max
            level = max(round(curve.at(start + hour) + noise), 0)
            gauged = event("production", hour, fleet=fields["fleet"], port=name, product=product, level=level)
            assert desk.send(gauged) == ["accepted"]
    assert desk.outputs == []
    assert desk.ticket is None


@pytest.mark.parametrize(
    ("accuracy", "level", "over"), [(0.01, 102_000, []), (0.01, 103_000, [3_000]), (0, 100_500, [500])]
)
def test_a_gauge_beyond_its_accuracy_is_taken_as_read(accuracy, level, over):
    desk = tight(accuracy)
    desk.send(gauge(1, level))
    assert [violation.amount for violation in desk.view.violations] == over


def test_a_slow_drift_adds_up_until_it_is_caught():
    desk = tight()
    desk.send(*(gauge(hour, 100_000 + 100 * hour) for hour in range(1, 30)))
    opened = desk.of("violation")[0]
    assert opened.kind == "tank_max"
    assert hour_of(opened.time) == 22


def test_noise_round_a_new_level_is_no_news_either():
    desk = tight()
    desk.send(gauge(1, 108_000))  # It is really 110,000.
    desk.send(*(gauge(hour, 112_000 if hour % 2 else 108_000) for hour in range(2, 10)))
    assert desk.story == [("open", "tank_max")]
    desk.send(gauge(10, 113_000))
    assert desk.view.violations[0].amount == 13_000


def test_a_gauge_that_is_no_news_is_still_heard_and_overtakes_an_older_one():
    desk = tight()
    assert desk.send(gauge(10, 100_300), gauge(5, 150_000)) == ["accepted", "ignored"]
    assert feeds_of(desk.fleet.state)[2].heard == desk.fleet.state.situation.start + 10


def test_a_new_rate_counts_beside_a_level_that_is_no_news():
    desk = tight()
    desk.send(gauge(0, 100_300) | {"rate_per_day": 1_000})
    assert desk.view.violations[0].amount == 20_000
