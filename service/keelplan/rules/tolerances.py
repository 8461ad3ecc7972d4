"""How large a difference must be before it counts."""

# Plans are written to the minute and speeds to 0.01 kn, so no tolerance for a slip can be finer than this.
ROUNDING_HOURS = 0.05
# A start this close to the edge of a window, a slot or an outage, or to a point of a grid, is on it.
EDGE_HOURS = ROUNDING_HOURS / 2
# Two times this close differ only by floating-point error.
INSTANT_HOURS = 1e-6
MINUTE_HOURS = 1 / 60

# Ship and shore figures differ by about this share, so less is no violation.
MEASUREMENT_SHARE = 0.001
# Gauges are no better than this share of a tank's size.
GAUGE_SHARE = 0.001
# An overflow under this share of a tank's size is floating-point error.
NO_LOSS_SHARE = 1e-12
# The least quantity that is any cargo at all.
ANY_CARGO = 1e-9
