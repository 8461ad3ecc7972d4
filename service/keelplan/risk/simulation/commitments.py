"""Allocations, loading slots, pick-up windows and contract volumes, as counts of violations in each run."""

from collections.abc import Sequence

import numpy as np

from keelplan.domain.places import Port
from keelplan.domain.plan import Call
from keelplan.forecast.commitments import allowances
from keelplan.forecast.evaluator import Forecast
from keelplan.risk.simulation.draws import Array
from keelplan.risk.simulation.voyages import Log
from keelplan.rules.tolerances import MEASUREMENT_SHARE, ROUNDING_HOURS


def broken_commitments(forecast: Forecast, calls: Sequence[Call], log: Log) -> dict[str, Array]:
    book, ports = _Book(forecast, calls, log), forecast.situation.scenario.ports
    none = np.zeros(log.start.shape[1], int)
    allocated = dict.fromkeys((port.id, own.product) for port in ports for own in port.allocations)
    return {
        "allocation": sum((book.overdrawn(port, product) for port, product in allocated), none),
        "slot": sum((book.without_slot(port) for port in ports if port.slots is not None), none),
        "pickup": sum(book.pickups_missed(), none),
        "volume": sum(book.volumes_missed(), none),
    }


class _Book:
    """The calls that had begun, and then the simulated ones."""

    def __init__(self, forecast: Forecast, calls: Sequence[Call], log: Log) -> None:
        self.situation, self.products = forecast.situation, sorted(forecast.situation.scenario.products)
        begun, runs = [visit for visit in forecast.visits.values() if visit.begun], log.start.shape[1]
        self.calls, self.past = [*(visit.call for visit in begun), *calls], len(begun)
        self.start = [*(np.broadcast_to(visit.start, runs) for visit in begun), *log.start]
        self._moves, self._runs = log.moves, runs

    def moved(self, number: int, product: str) -> Array:
        if number < self.past:
            return np.full(self._runs, self.calls[number].moves.get(product, 0.0))
        return self._moves[number - self.past, :, self.products.index(product)]

    def overdrawn(self, port: str, product: str) -> Array:
        loadings = [n for n, call in enumerate(self.calls) if call.port == port and call.load.get(product)]
        starts = np.array([self.start[n] for n in loadings]).reshape(-1, self._runs)
        loads = np.array([self.moved(n, product) for n in loadings]).reshape(-1, self._runs)
        least, overdrawn = MEASUREMENT_SHARE * loads.max(axis=0, initial=0), np.zeros(self._runs, bool)
        for until, allowed in allowances(self.situation.scenario.port_by_id[port], product):
            if until > self.situation.now:
                overdrawn |= (loads * (starts < until - 1e-6)).sum(axis=0) - allowed > least
        return overdrawn

    def without_slot(self, port: Port) -> Array:
        """In order of time, each loading takes the free slot that closes soonest."""
        loadings = [n for n, call in enumerate(self.calls) if call.port == port.id and call.loads]
        loadings.sort(key=lambda number: self.calls[number].id)
        starts = np.array([self.start[n] for n in loadings]).reshape(-1, self._runs)
        order, run = np.argsort(starts, axis=0, kind="stable"), np.arange(self._runs)
        slots = np.array(sorted(slot.hours[::-1] for slot in port.slots or ()) or [(-1, -1)])
        closes, opens = slots[:, :1] + ROUNDING_HOURS / 2, slots[:, 1:] - ROUNDING_HOURS / 2
        free, missed = np.ones((len(slots), self._runs), bool), np.zeros(self._runs, int)
        for loading in order:
            fits = free & (opens <= starts[loading, run]) & (starts[loading, run] <= closes)
            slot = fits.argmax(axis=0)
            free[slot, run] &= ~fits[slot, run]
            missed += ~fits[slot, run] & (np.array(loadings)[loading] >= self.past)
        return missed

    def pickups_missed(self) -> list[Array]:
        loadings: dict[tuple[str, str], Array] = {}
        missed = []
        for call, start in zip(self.calls[self.past :], self.start[self.past :], strict=True):
            order = self.situation.order_of(call)
            if order and order.pickup and (loaded := loadings.get((call.vessel, order.product))) is not None:
                opens, closes = order.pickup.hours
                missed.append(np.maximum(opens - loaded, loaded - closes) >= self.situation.tolerance)
            loadings |= {(call.vessel, product): start for product, quantity in call.load.items() if quantity}
        return missed

    def volumes_missed(self) -> list[Array]:
        contracts = self.situation.scenario.contracts
        delivered = {contract.id: np.full(self._runs, float(contract.delivered)) for contract in contracts}
        for number, call in enumerate(self.calls):
            if (order := self.situation.order_of(call)) and order.contract:
                delivered[order.contract] += np.maximum(-self.moved(number, order.product), 0)
        return [
            np.maximum(contract.volume.min - total, total - contract.volume.max)
            > MEASUREMENT_SHARE * contract.quantity.max
            for contract, total in zip(contracts, delivered.values(), strict=True)
        ]
