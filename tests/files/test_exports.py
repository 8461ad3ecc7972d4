"""`init`, `import` and `export`, and what a revision looks like in each format."""

import csv
import io
import json
import re
import shlex
import sys
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from icalendar import Calendar

from keelplan.cli.main import main
from keelplan.domain.outputs import Search, to_json
from keelplan.domain.scenario import Scenario
from keelplan.files.calendars import revision_calendar
from keelplan.files.scenarios import load_scenario
from keelplan.files.sheets.revision_pages import revision_csv, revision_workbook
from keelplan.fleet.decisions.revisions import write_revision
from keelplan.forecast.evaluator import evaluate
from keelplan.forecast.situation import Situation
from support.builders import START, at, deliver, hour_of, load, two_vessels
from support.sheets import opened, values

MANUAL = Path(__file__).parents[2] / "docs" / "spreadsheets.md"
FORMULA = '=HYPERLINK("x");,\nEND:VEVENT'
PLANS = [
    [load("c1", "V1", 24), deliver("c2", "V1", 168, "O1"), load("c3", "V2", 300)],
    [load("c1", "V1", 30), deliver("c2", "V1", 168, "O1", speed_kn=17), load(FORMULA, "V2", 350)],
    [load("c1", "V1", 30, quantity=90_000), deliver("c2", "V1", 168, "O1", speed_kn=17)],
]


def scenario_with(number):
    return Scenario.model_validate(two_vessels(plan=PLANS[number]))


def revision(number, status="published"):
    before, after = (evaluate(Situation.at_start(scenario_with(n))) for n in (number - 1, number))
    header, search = {"id": f"r{number}", "fleet": "test", "time": START}, Search(metric="sp", outcome="proven")
    return write_revision(header, number, number - 1, status, before, after, search, "News.", [])


def events(data):
    return {str(event["uid"]): event for event in Calendar.from_ical(data).walk("VEVENT")}


@pytest.fixture
def run(tmp_path, monkeypatch, capsysbinary):
    monkeypatch.chdir(tmp_path)

    def command(line, given=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(given))))
        status, (output, errors) = main(shlex.split(line, comments=True)), capsysbinary.readouterr()
        return status, output, errors.decode()

    Path("fleet.json").write_text(json.dumps(two_vessels(plan=PLANS[0])))
    Path("out.jsonl").write_text("\n".join(map(to_json, [revision(1), revision(2, "proposed")])))
    return command


def test_the_workbook_marks_just_the_cells_that_changed():
    plan = opened(revision_workbook(revision(1)))["Plan"]
    headings, *rows = plan.rows
    marked = [[top.value for top, cell in zip(headings, row, strict=True) if cell.fill.fill_type] for row in rows]
    assert [(row[0].value, row[1].value) for row in rows] == [
        ("changed", "c1"),
        ("sailing", "c2"),
        ("dropped", "c3"),
        ("added", FORMULA),
    ]
    assert marked[:2] == [["Change", "Start (UTC)"], ["Change", "Speed (kn)"]]
    assert marked[2] == marked[3] == [top.value for top in headings[:-1]]
    assert [bool(row[1].font.strike) for row in rows] == [False, False, True, False]
    assert rows[3][1].data_type == "s"


def test_the_changes_are_listed_by_whom_to_tell():
    rows = values(revision_workbook(revision(1)))["Changes"]
    assert rows[1][:6] == ("A", "c1", "V1", "start", *(datetime.fromisoformat(at(h)[:-1]) for h in (24, 30)))
    assert ("Master of V1", "c2", "V1", "speed", 15, 17) in [row[:6] for row in rows]
    assert {row[6] for row in rows[1:]} == {c.message for c in revision(1).changes + revision(1).sailing_changes}


def test_csv_has_the_plan_with_its_changes_and_no_formula():
    rows = list(csv.DictReader(io.StringIO(revision_csv(revision(1), scenario_with(0)).decode("utf-8-sig"))))
    assert [row["Change"] for row in rows] == ["changed", "sailing", "dropped", "added"]
    assert (rows[0]["Start (UTC)"], rows[0]["End (UTC)"], rows[0]["Load: LNG"]) == (at(30), at(54), "100000")
    assert rows[3]["Call"] == f"'{FORMULA}"


def test_a_call_is_one_event_through_revisions_and_is_cancelled_when_dropped():
    data = revision_calendar(revision(1), scenario_with(0))
    first, second = events(data), events(revision_calendar(revision(2), earlier=[revision(1)]))
    assert first.keys() == second.keys()
    facts = [[(hour_of(e.start), e["status"], e["sequence"]) for e in both.values()] for both in (first, second)]
    assert facts[0] == [(30, "CONFIRMED", 1), (168, "CONFIRMED", 1), (350, "CONFIRMED", 1), (300, "CANCELLED", 1)]
    assert facts[1] == [(30, "CONFIRMED", 2), (168, "CONFIRMED", 2), (350, "CANCELLED", 2), (300, "CANCELLED", 1)]
    loading = next(iter(first.values()))
    assert (loading["summary"], loading.duration) == ("V1 at A: load 100,000 LNG", timedelta(hours=24))
    assert loading["uid"] == "29621c41-c798-5cdc-9054-5dd5868be0ab"  # Users' calendars hold these.
    assert max(map(len, data.split(b"\r\n"))) <= 75
    assert data.count(b"\r\nEND:VEVENT") == 4


def test_a_proposal_cancels_nothing_yet():
    statuses = [event["status"] for event in events(revision_calendar(revision(2, "proposed"))).values()]
    assert statuses == ["TENTATIVE", "CONFIRMED", "TENTATIVE"]


@pytest.mark.parametrize("ending", ["xlsx", "csv"])
def test_an_exported_revision_can_be_taken_as_the_plan(run, ending):
    assert run(f"export out.jsonl r.{ending} --scenario fleet.json --timezone Asia/Tokyo")[0] == 0
    assert run(f"import plan r.{ending} --into fleet.json --output new.yaml")[0] == 0
    assert load_scenario("new.yaml") == scenario_with(1)


def test_revisions_come_as_lines_or_as_the_apis_array(run):
    array = json.dumps([json.loads(line) for line in Path("out.jsonl").read_text().splitlines()], indent=2).encode()
    assert (
        run("export - --format csv", array)[1] == run("export out.jsonl --format csv")[1] == revision_csv(revision(1))
    )
    assert run("export - --format csv --revision 2", array)[1] == revision_csv(revision(2))


def test_the_apis_plan_gives_calls_their_ends(run):
    progress = {"call": "c1", "status": "planned", "confirmed": False, "load": {}, "discharge": {}}
    plan = json.loads(to_json(revision(1))) | {"clock": at(0), "repairing": False, "violations": [], "warnings": []}
    plan["progress"] = [progress | {"start": at(30), "end": at(66)}]
    calendar = events(run("export - --format ics", json.dumps(plan).encode())[1])
    assert hour_of(next(iter(calendar.values())).end) == 66


@pytest.mark.parametrize("name", ["fleet.xlsx", "folder", "fleet.yaml"])
def test_the_template_passes_check_and_is_never_written_over(run, name):
    assert run(f"init {name}")[0] == 0
    status, output, notes = run(f"check {name}")
    assert (status, output[:14], notes) == (0, b"No violations.", "")
    assert "is there already" in run(f"init {name} --example gulf-lng")[2]
    assert load_scenario(name).fleet == "my-fleet"


def test_a_workbook_keeps_its_time_zone_and_every_cell(run):
    run("init a.xlsx --timezone Asia/Qatar")
    run("export a.xlsx b.xlsx")
    run("import plan a.xlsx --into b.xlsx --output c.xlsx")
    first, *later = (values(Path(f"{name}.xlsx").read_bytes()) for name in "abc")
    assert later == [first, first]
    assert ("Time zone", "Asia/Qatar") in [row[:2] for row in first["Settings"]]


def test_a_folder_that_is_replaced_keeps_no_old_sheet_and_all_other_files(run):
    run("init folder --example gulf-lng")
    Path("folder/prices.csv").write_text("mine")
    assert run("export fleet.json folder --force")[0] == 0
    assert (load_scenario("folder"), Path("folder/prices.csv").read_text()) == (scenario_with(0), "mine")


def test_a_workbook_that_is_open_is_read_but_not_replaced(run):
    run("export fleet.json fleet.xlsx")
    Path("~$fleet.xlsx").write_text("user")
    assert "is read as it was last saved" in run("check fleet.xlsx")[2]
    assert "close it" in run("init --force")[2]
    assert run("import scenario - --json", Path("fleet.xlsx").read_bytes())[1].count(b'"V2"') == 2


@pytest.mark.parametrize(
    ("line", "given", "message"),
    [
        ("export out.jsonl", b"", "--format for standard output"),
        ("export out.jsonl r.ods", b"", "not .ods"),
        ("export out.jsonl r.yaml", b"", "a revision is written as"),
        ("export out.jsonl no/r.csv", b"", "there is no such folder"),
        ("export out.jsonl fleet.json --format csv", b"", "is there already"),
        ("export out.jsonl r.csv --revision 7", b"", "no revision 7; its first is 1 and its last 2"),
        ("export out.jsonl r.csv --fleet tset", b"", "did you mean 'test'?"),
        ("export - r.csv", b"", "there is no revision in it"),
        ("export - r.csv", b'{"type": "warning"}', "there is no revision in it"),
        ("export - r.csv", b'{"type": "revision"}', "line 1: id: this field is required"),
        ("export - r.csv", b'{"type": "revision", "id', "line 1 is not JSON"),
        ("export - r.csv", b'{"error": "there is no fleet"}', "there is no fleet"),
        ("export - r.csv", b"2027-01-20 00:00  REVISION 2 published", "run that command with --json"),
        ("import orders -", b"", "--into SCENARIO is needed"),
        ("import orders - --into fleet.json", b"Order,Port\n", "there are no rows of orders"),
        ("import orders - --into fleet.json", b"Order,From\nO1,2027-01-02\n", "or give --timezone UTC"),
        ("init fleet.csv", b"", "a whole scenario needs .xlsx"),
    ],
)
def test_a_command_that_cannot_be_done_says_why_and_writes_nothing(run, line, given, message):
    status, _, errors = run(line, given)
    assert (status, message in errors) == (2, True), errors
    assert sorted(path.name for path in Path().iterdir()) == ["fleet.json", "out.jsonl"]


def test_the_manuals_commands_work(run):
    text = MANUAL.read_text()
    for name, language in (("orders.csv", "csv"), ("news.jsonl", "json")):
        Path(name).write_text(re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)[0])
    for line in "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).splitlines():
        command, _, target = line.partition("#")[0].removeprefix("keelplan ").partition(" > ")
        status, output, errors = run(command)
        assert status == 0, (line, errors)
        if target:
            Path(target.strip()).write_bytes(output)
    assert [order.id for order in load_scenario("february.xlsx").orders] == ["O1", "O2", "O3", "O4"]
    assert "changed" in [row[0] for row in values(Path("revision.xlsx").read_bytes())["Plan"]]
    assert load_scenario("revised.xlsx").plan != load_scenario("fleet.xlsx").plan
