"""Simulating a plan, in batches of runs."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

from keelplan.domain.uncertainty import Uncertainty
from keelplan.forecast.evaluator import evaluate
from keelplan.forecast.situation import RateChange, Situation
from keelplan.risk.parallel import parallel_map
from keelplan.risk.simulation.accounts import account_for
from keelplan.risk.simulation.history import History
from keelplan.risk.simulation.replanning import Replanning, run_with_replanner
from keelplan.risk.simulation.runs import Runs
from keelplan.risk.simulation.sales import cut_sales
from keelplan.risk.simulation.schedule import Schedule
from keelplan.risk.simulation.stocks import stocks_of
from keelplan.risk.simulation.voyages import follow
from keelplan.risk.simulation.world import World, last_hour, with_storms_and_closures

# A batch has at most so many runs, and so many numbers in its largest tables.
BATCH_RUNS = 2_000
BATCH_CELLS = 8_000_000
# With fewer batches than this, one process has finished them before a second has started.
FEWEST_BATCHES_TO_SHARE = 4


def simulate(
    situation: Situation,
    uncertainty: Uncertainty | None = None,
    runs: int = 1000,
    seed: int = 0,
    *,
    replanning: Replanning | None = None,
    workers: int | None = 1,
    progress: bool = False,
) -> Runs:
    """From the situation's moment on, under the scenario's uncertainty unless another is given.

    The result does not depend on the number of workers. None stands for every core.
    """
    uncertainty = uncertainty or situation.scenario.uncertainty or Uncertainty()
    size = 1 if replanning else _batch_size(situation, uncertainty)
    batches = [range(first, min(first + size, runs)) for first in range(0, runs, size)]
    if not replanning and len(batches) < FEWEST_BATCHES_TO_SHARE:
        workers = 1
    label = "runs" if replanning else f"batches of {size:,} runs"
    work = partial(simulate_batch, situation, uncertainty, seed, replanning)
    return Runs.joined(parallel_map(work, batches, workers, label if progress else None))


def simulate_batch(
    situation: Situation, uncertainty: Uncertainty, seed: int, replanning: Replanning | None, runs: range
) -> Runs:
    """With the replanner, a batch is one run."""
    world = World(situation, uncertainty, seed, runs)
    if replanning:
        return run_with_replanner(situation, world, replanning)
    forecast = evaluate(situation)
    schedule = Schedule(forecast)
    log, _ = follow(schedule, world)
    stocks = stocks_of(forecast, world)
    if world.recourse.quantities:
        cut_sales(forecast, schedule.calls, log, stocks)
    return account_for(History(forecast, schedule.calls, log), stocks, uncertainty.is_certain)


def sampled(situation: Situation, uncertainty: Uncertainty, seed: int, run: int) -> Situation:
    """A copy that knows this run's storms, port closures, production and consumption, for the evaluator."""
    world = World(situation, uncertainty, seed, range(run, run + 1))
    knowing = with_storms_and_closures(situation, world)
    knowing.tanks = {port: dict(tanks) for port, tanks in situation.tanks.items()}
    if not (world.uncertainty.production or world.uncertainty.consumption):
        return knowing
    for stock in stocks_of(evaluate(situation), world):
        periods = pairwise(stock.rate_changes.tolist())
        drawn = tuple(
            RateChange("production", situation.now, since, until, per_day=24 * per_hour)
            for (since, until), per_hour in zip(periods, stock.own_rates[0].tolist(), strict=True)
        )
        news = situation.tanks[stock.port][stock.tank.product]
        knowing.tanks[stock.port][stock.tank.product] = replace(news, rates=news.rates + drawn)
    return knowing


def port_factors(situation: Situation, uncertainty: Uncertainty, seed: int, run: int) -> dict[str, float]:
    """This run's `port_delays`, by port. A leg takes the larger of its two ports'."""
    drawn = World(situation, uncertainty, seed, range(run, run + 1)).port_factors
    if not drawn:
        return {port.id: 1.0 for port in situation.scenario.ports}
    return {port: float(factors[0]) for port, factors in drawn.items()}


def _batch_size(situation: Situation, uncertainty: Uncertainty) -> int:
    """As many runs as keep a batch within BATCH_CELLS."""
    scenario = situation.scenario
    sources = uncertainty.resolved
    hours = last_hour(situation) - situation.now
    tanks = sum(len(port.tanks) for port in scenario.ports)
    daily_tables = tanks + 2 * len(sources.storms or ()) + 1

    cells_in_a_run = len(situation.plan) * (12 + 4 * len(scenario.products)) + 2 * daily_tables * hours / 24
    if sources.sea_states:
        cells_in_a_run += len(scenario.vessels) * hours / sources.sea_states.step_hours
    return max(min(BATCH_RUNS, int(BATCH_CELLS / cells_in_a_run)), 1)
