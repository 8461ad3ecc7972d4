import json

import pytest

from keelplan.domain.scenario import Scenario
from keelplan.files.json_text import json_objects
from keelplan.runtime.offline.replay import merged_feeds
from support.builders import breakdown, on_time, scenario

OBJECTS = [{"id": 'a "}] \\', "area": {"points": [[1, 2], []]}}, {"id": "b"}]


def split(text):
    return [(line, raw.decode().strip()) for line, raw in json_objects(text.encode().splitlines(keepends=True))]


@pytest.mark.parametrize(
    "text",
    [
        *(json.dumps(OBJECTS, indent=indent) for indent in (None, 0, 2)),
        "\n".join(json.dumps(item, indent=2) for item in OBJECTS),
        "\n".join(map(json.dumps, OBJECTS)),
        "[\n" + ",\n".join(map(json.dumps, OBJECTS)) + "\n]\n[]",
    ],
    ids=range(6),
)
def test_objects_come_whole_however_they_are_laid_out(text):
    assert [json.loads(raw) for _, raw in split(text)] == OBJECTS


def test_what_is_broken_or_no_object_takes_nothing_else_with_it():
    assert split('{\n "id": 1,\n{"id": 2}\n[INFO] x\n[\n 7, {"id": 3}\n]\n{\n "id"') == [
        (1, '{\n "id": 1,'),
        (3, '{"id": 2}'),
        (4, "[INFO] x"),
        (6, "7"),
        (6, '{"id": 3}'),
        (8, '{\n "id"'),
    ]


def test_replay_takes_an_indented_array(tmp_path):
    events = [on_time(1), breakdown(2, 9)]
    (tmp_path / "news.json").write_text(json.dumps(events, indent=2))
    entries = merged_feeds([str(tmp_path / "news.json")], Scenario.model_validate(scenario()), None)
    assert [(entry.line, json.loads(entry.raw)) for _, entry in entries] == [(2, events[0]), (11, events[1])]
