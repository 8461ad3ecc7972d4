"""Workbooks in, schedules out. Their libraries are slow to import, so that waits until one is asked for."""

import asyncio
import re
from collections.abc import Callable
from datetime import UTC, tzinfo
from typing import Any, get_args
from urllib.parse import quote

from aiohttp import web

from keelplan.domain import limits
from keelplan.domain.base import InputError
from keelplan.domain.outputs import Revision
from keelplan.domain.problems import shorten
from keelplan.domain.scenario import Scenario
from keelplan.domain.views import CurrentPlan
from keelplan.files.scenarios import scenario_from_bytes
from keelplan.files.spelling import DateOrder, DecimalMark, Spelling, parse_zone
from keelplan.fleet.decisions.violation_lifecycle import headlines
from keelplan.forecast.evaluator import evaluate
from keelplan.forecast.situation import Situation
from keelplan.runtime.serving.service import Service
from keelplan.web.messages import answer, body_of
from keelplan.web.views.models import Upload

UPLOAD_BYTES = 16 * limits.MEGABYTE
SCHEDULE_MEDIA = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
    "ics": "text/calendar; charset=utf-8",
}
# A calendar shows the calls that this many of the latest revisions dropped as cancelled.
CANCELLING_REVISIONS = 50


async def schedule_file(service: Service, request: web.Request, plan: CurrentPlan, scenario: Scenario) -> web.Response:
    form = _one_of(request, "format", tuple(SCHEDULE_MEDIA)) or "xlsx"
    zone = _zone(request) or UTC
    most = CANCELLING_REVISIONS if form == "ics" else 0
    earlier = await service.read_history(lambda past: past.revisions_before(plan.fleet, plan.number, most))
    body = await _in_thread(lambda: _schedule(form, plan, scenario, zone, earlier))
    name = quote(re.sub(r"[^\w.-]+", "-", f"{plan.fleet}-revision-{plan.number}.{form}"))
    headers = {"Content-Type": SCHEDULE_MEDIA[form], "Content-Disposition": f"attachment; filename*=UTF-8''{name}"}
    return web.Response(body=body, headers=headers)


async def read_upload(request: web.Request) -> web.Response:
    dates = _one_of(request, "dates", get_args(DateOrder))
    decimal = _one_of(request, "decimal", get_args(DecimalMark))
    spelling = Spelling(_zone(request), dates, decimal, remedy="set {setting} above to {choices}")
    name = shorten(request.query.get("name", "upload"), 200)
    body = await body_of(request, UPLOAD_BYTES)
    return answer(await _in_thread(lambda: _checked(body, name, spelling)))


def _schedule(form: str, plan: CurrentPlan, scenario: Scenario, zone: tzinfo, earlier: list[str]) -> bytes:
    if form == "ics":
        from keelplan.files.calendars import revision_calendar

        revisions = (Revision.model_validate_json(body, extra="ignore") for body in reversed(earlier))
        return revision_calendar(plan, scenario, [one for one in revisions if one.status == "published"])
    from keelplan.files.sheets.revision_pages import revision_csv, revision_workbook

    write = revision_csv if form == "csv" else revision_workbook
    return write(plan, scenario, zone)


def _checked(body: bytes, name: str, spelling: Spelling) -> Upload:
    scenario, notes, _ = scenario_from_bytes(body, name, spelling)
    violations = headlines(evaluate(Situation.at_start(scenario)).violations)
    return Upload(scenario=scenario, notes=notes, violations=violations)


async def _in_thread(work: Callable[[], Any]) -> Any:
    try:
        return await asyncio.to_thread(work)
    except InputError as error:
        raise web.HTTPUnprocessableEntity(text=str(error)) from None


def _one_of(request: web.Request, name: str, choices: tuple[str, ...]) -> Any:
    text = request.query.get(name)
    if text and text not in choices:
        raise web.HTTPBadRequest(text=f"{name}: expected {' or '.join(choices)}, got {shorten(text)!r}")
    return text or None


def _zone(request: web.Request) -> tzinfo | None:
    text = request.query.get("timezone")
    if not text:
        return None
    try:
        return parse_zone(text)
    except ValueError as error:
        raise web.HTTPBadRequest(text=f"timezone: {error}") from None
