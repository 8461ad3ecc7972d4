"""Whether hard disruptions get the same repair in every run, also on a busy machine."""

import json
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from time import monotonic

FLEET = Path(__file__).parents[1] / "tests/fleets/us-gulf.json"
PLANT = {"port": "Sabine Pass", "product": "LNG"}


def period(first_day, last_day):
    return {"from": f"2027-{first_day}T00:00:00Z", "to": f"2027-{last_day}T00:00:00Z"}


DISRUPTIONS = {
    "a week's dip": {"type": "production", **PLANT, "rate_per_day": 18_600, **period("01-07", "01-14")},
    "a train out for 12 days": {"type": "production", **PLANT, "rate_per_day": 15_000, **period("02-05", "02-17")},
    "a surplus": {"type": "production", **PLANT, "rate_per_day": 45_000, **period("01-20", "02-05")},
    "Heron out for 8 days": {"type": "vessel_outage", "vessel": "Heron", **period("01-22", "01-30")},
    "Tern out for 15 days": {"type": "vessel_outage", "vessel": "Tern", **period("02-01", "02-16")},
    "Osprey out for 5 days, laden": {"type": "vessel_outage", "vessel": "Osprey", **period("02-10", "02-15")},
    "Egret out for a month": {"type": "vessel_outage", "vessel": "Egret", **period("02-15", "03-15")},
    "fog at Sabine Pass": {"type": "port_outage", "port": "Sabine Pass", **period("02-01", "02-07")},
    "Freeport shut": {"type": "port_outage", "port": "Freeport", **period("02-17", "02-26")},
    "Gate shut": {"type": "port_outage", "port": "Gate", **period("03-05", "03-09")},
}


@contextmanager
def busy_processes(count):
    processes = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(count)]
    try:
        yield
    finally:
        for process in processes:
            process.kill()
            process.wait()


def repair(feed):
    """The revision, and the seconds that the whole process took."""
    began = monotonic()
    command = [sys.executable, "-m", "keelplan", "replay", FLEET, feed, "--json"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    outputs = [json.loads(line) for line in lines]
    return next(output for output in outputs if output["type"] == "revision"), monotonic() - began


def run():
    chosen = list(DISRUPTIONS.items())
    alike = 0
    with tempfile.TemporaryDirectory() as folder:
        feed = Path(folder, "events.jsonl")
        for name, news in chosen:
            feed.write_text(json.dumps({"id": "news", "fleet": "usg", "time": "2027-01-01T00:00:00Z", **news}))
            runs = [repair(feed), repair(feed)]
            with busy_processes(2):
                runs.append(repair(feed))
            plans = len({json.dumps(revision["plan"]) for revision, _ in runs})
            alike += plans == 1
            first = runs[0][0]
            ends = ", ".join(f"{seconds:.1f} s {revision['search']['outcome']}" for revision, seconds in runs)
            left = len(first["remaining_violations"])
            yield f"{name}: {plans} plan(s), {len(first['changes'])} changes, {left} left; {ends}"
    yield f"{alike} of {len(chosen)} disruptions gave one plan in three runs, the third beside two busy processes"
