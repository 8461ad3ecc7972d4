"""Tracking, news and decisions each own their state. Import-linter holds who imports whom, and this the rest."""

import ast
from dataclasses import fields
from pathlib import Path

import pytest

import keelplan
from keelplan.fleet.decisions.state import DecisionState
from keelplan.fleet.news.state import NewsState
from keelplan.fleet.shared import SharedState
from keelplan.fleet.snapshot import Snapshot, snapshot_of, state_of
from keelplan.fleet.tracking.state import TrackingState

SOURCE = Path(keelplan.__file__).parent
PARTS = {"tracking": TrackingState, "news": NewsState, "decisions": DecisionState}


def names_of(record):
    return [field.name for field in fields(record)]


def fields_touched(source, part):
    """Each `tracking.trackers` or the like. A part's state goes by the part's name wherever it is held."""
    touched = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute) and node.attr in names_of(PARTS[part]):
            holder = ast.unparse(node.value).rpartition(".")[2]
            if holder.lstrip("_") == part:
                touched.append(ast.unparse(node))
    return touched


def test_a_field_is_told_from_a_method():
    source = "state.tracking.trackers.clear(); tracking.first_fix; state.tracking.last_heard(); view.warnings"
    assert sorted(fields_touched(source, "tracking")) == ["state.tracking.trackers", "tracking.first_fix"]


@pytest.mark.parametrize("part", PARTS)
def test_only_a_part_and_the_snapshot_touch_its_fields(part):
    trespasses = {}
    for path in SOURCE.rglob("*.py"):
        if path.is_relative_to(SOURCE / "fleet" / part) or path == SOURCE / "fleet" / "snapshot.py":
            continue
        source = path.read_text(encoding="utf-8")
        if f"{part}." in source and fields_touched(source, part):
            trespasses[path.relative_to(SOURCE)] = fields_touched(source, part)
    assert trespasses == {}


def test_every_field_of_every_part_is_stored_and_read_back_in_its_place():
    """Each stored field holds its own name, so one that is left out or mixed up shows."""
    stored = Snapshot(**{name: name for name in names_of(Snapshot)})
    state = state_of(stored)
    held = [getattr(state, name) for name in names_of(SharedState)]
    for part, record in PARTS.items():
        held += [getattr(getattr(state, part), name) for name in names_of(record)]
    assert names_of(state) == [*names_of(SharedState), *PARTS]
    assert sorted(held, key=str) == sorted(names_of(Snapshot))
    assert snapshot_of(state) == stored
