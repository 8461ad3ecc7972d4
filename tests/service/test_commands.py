import gzip
import json

import pytest

from support.builders import breakdown, lines, on_time, raw, scenario, two_vessels, vessel
from support.cases import FOLDER, check_case
from support.server import keelplan


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        (tmp_path / name).write_bytes(raw(content))
        return tmp_path / name

    return write


def outputs_of(done):
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_check_exits_1_for_violations_and_2_for_a_bad_file(write):
    sound = keelplan("check", write("a.json", scenario()), "--json")
    assert (sound.returncode, json.loads(sound.stdout)["violations"]) == (0, [])
    broken = keelplan("check", write("b.json", scenario(plan=[])))
    assert (broken.returncode, "No call serves order O1" in broken.stdout) == (1, True)
    bad = keelplan("check", write("c.json", scenario(fuel_price_per_t="dear")))
    assert (bad.returncode, bad.stdout, bad.stderr.count("\n")) == (2, "", 1)
    assert all(word in bad.stderr for word in ("c.json", "fuel_price_per_t", "'dear'"))


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_the_example_is_a_sound_scenario(flags):
    done = keelplan("check", "-", input=keelplan("example", "gulf-lng", *flags).stdout)
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, "No violations.")


def test_plan_finds_the_cheapest_plan_and_can_put_it_in_force(write, tmp_path):
    done = keelplan("plan", write("a.json", scenario(plan=[])), "--json", "--output", tmp_path / "planned.json")
    (revision,) = outputs_of(done)
    # Loading at once and delivering as the window closes leaves 150 hours for 1,800 miles: 12 knots.
    assert revision["cost"]["total"] == pytest.approx(250_000 * (12 / 15) ** 2, rel=0.003)
    assert keelplan("check", tmp_path / "planned.json").returncode == 0


def test_replay_takes_its_policy_from_flags():
    files = [FOLDER / "budget-tight" / name for name in ("scenario.json", "events.jsonl")]
    check_case("budget-loose", outputs_of(keelplan("replay", *files, "--json", "--cost-budget", 0.5)))


def test_replay_merges_feeds_by_time_and_names_the_line_of_a_bad_event(write):
    fixes = write("fixes.jsonl.gz", gzip.compress(lines([on_time(50), b"{cut", on_time(100)])))
    news = write("news.jsonl", breakdown(60, 70))
    outputs = outputs_of(keelplan("replay", write("a.json", scenario()), fixes, news, "--json"))
    assert outputs[0]["source"] == f"{fixes}:2"
    assert outputs[1]["time"] == "2027-01-03T12:00:00Z"


def test_replay_gives_the_same_bytes_every_time(write):
    files = write("a.json", two_vessels()), write("news.jsonl", breakdown(1, 48))
    first, second = (keelplan("replay", *files, "--json").stdout for _ in range(2))
    assert first == second
    assert '"type":"revision"' in first


def test_a_name_cannot_steer_the_terminal(write):
    fields = json.loads(raw(scenario(vessels=[vessel("V1")], plan=[])).replace(b"O1", rb"\u001b[2J"))
    assert "order ?[2J" in keelplan("check", write("a.json", fields)).stdout


def test_the_demo_repairs_a_storm_a_breakdown_and_a_dip():
    outputs = outputs_of(keelplan("demo", "--json", "--port", 0, "--hours-per-second", 5000))
    revisions = [output for output in outputs if output["type"] == "revision"]
    assert [revision["cause"][-1] for revision in revisions] == ["weather", "vessel_outage", "production"]
    assert [revision["remaining_violations"] for revision in revisions] == [[], [], []]
    assert not any(output["type"] == "rejected" for output in outputs)
    assert {output["kind"] for output in outputs if output["type"] == "warning"} <= {"opportunity"}
