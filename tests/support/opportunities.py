"""Fleets with money left on the table."""

from keelplan.planning.request import RepairResult
from keelplan.runtime.codec import Solved
from support.builders import at, event, port, scenario, tank
from support.desk import Desk


def unsold_cargo(policy=None, level=200_000, **fields):
    """V1 loads 100,000 at A, and a buyer could lift some of the rest in the slot at hour 300."""
    slots = [{"from": at(20), "to": at(30)}, {"from": at(300), "to": at(310)}]
    plant = port("A", 60, call_cost=5_000, tanks=[tank(level, 400_000, 0)], slots=slots)
    quantity = {"min": 50_000, "max": 80_000}
    sale = {"id": "buyer", "port": "A", "product": "LNG", "quantity": quantity, "price": 20, "notice_hours": 48}
    return scenario(policy, ports=[plant, port("B", 90)], sales=[sale], **fields)


def leave_as_it_is(desk):
    """Answers the search that the fleet is waiting for."""
    base = desk.fleet.forecast
    desk.deliver(Solved(desk.ticket, RepairResult(base.situation.plan, "searched", remaining=base.amounts)))


def look(desk, hour):
    """A replan that leaves the plan as it is, after which the fleet looks for opportunities."""
    solves = desk.repairs
    desk.repairs = False
    desk.send(event("replan", hour, fleet=desk.name))
    leave_as_it_is(desk)
    desk.repairs = solves


def looked_at(fields):
    desk = Desk(fields)
    look(desk, 1)
    return desk
