"""Small inputs that once gave a wrong result, under tests/faults, and the fleet that most were cut from."""

import json
from pathlib import Path

TESTS = Path(__file__).parents[1]


def fault(name):
    """Its scenario and its events."""
    folder = TESTS / "faults/repairs" / name
    events = [json.loads(line) for line in (folder / "events.jsonl").read_text().splitlines()]
    return json.loads((folder / "scenario.json").read_text()), events


def us_gulf():
    return json.loads((TESTS / "fleets/us-gulf.json").read_text())


def unhurried(fields, **policy):
    """With so much time that a busy machine does not cut a search short."""
    return fields | {"policy": fields.get("policy", {}) | {"solve_seconds": 600} | policy}
