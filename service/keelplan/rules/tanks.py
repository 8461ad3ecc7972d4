"""What a tank's level costs, and when it breaks a limit. `drift` is 1 for a tank that fills, -1 if it empties."""

from keelplan.rules.arithmetic import Value, larger, round_down, rule, smaller, where
from keelplan.rules.tolerances import ANY_CARGO, GAUGE_SHARE

# However still a tank stands, a breach under this share of its size is none.
LEAST_BREACH_SHARE = 1e-5


@rule
def leeway(fastest_per_hour: Value, tolerance_hours: Value, size: Value) -> Value:
    """A breach no larger than this is none: what flows in the tolerated hours, within what a gauge can tell."""
    tolerated = smaller(fastest_per_hour * tolerance_hours, GAUGE_SHARE * size)
    in_a_minute = fastest_per_hour / 60
    return larger(larger(tolerated, in_a_minute), larger(LEAST_BREACH_SHARE * size, ANY_CARGO))


@rule
def beyond_limit(level: Value, limit: Value, drift: Value) -> Value:
    """The overstock or backlog, which is charged for at each call and at the end."""
    return larger(drift * (level - limit), 0.0)


@rule
def mean_stock(first: Value, last: Value) -> Value:
    """While the level runs straight from one to the other. A backlog is no stock."""
    low = smaller(first, last)
    high = larger(first, last)
    crosses_zero = (low < 0) & (high > 0)
    rise = where(crosses_zero, high - low, 1.0)
    return where(crosses_zero, high * high / rise / 2, larger(low + high, 0.0) / 2)


@rule
def holding_cost(cost_per_day: Value, stock: Value, hours: Value) -> Value:
    return cost_per_day * stock * hours / 24


@rule
def lost_discount(discount_per_day: Value, hours: Value) -> Value:
    """The share of `lost_cost` that is paid for a unit lost some hours after the scenario's start."""
    return (1 - discount_per_day) ** round_down(hours / 24)


@rule
def mean_lost_discount(discount_per_day: Value, since: Value, until: Value) -> Value:
    """The same for a loss at a steady rate between two such times."""
    first_day = round_down(since / 24)
    last_day = round_down(until / 24)
    kept = 1 - discount_per_day
    first = kept**first_day
    last = kept**last_day
    is_uneven = (last_day > first_day) & (kept < 1)
    # The whole days between the first and the last are a geometric series.
    whole_days = (first * kept - last) / where(is_uneven, 1 - kept, 1.0)
    hours = first * (24 * (first_day + 1) - since) + 24 * whole_days + last * (until - 24 * last_day)
    return where(is_uneven, hours / where(is_uneven, until - since, 1.0), first)
