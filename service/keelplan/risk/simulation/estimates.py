"""Means and chances, each with its 95% confidence interval."""

from functools import cache
from math import pi, sqrt, tan
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from keelplan.domain.base import Model

CONFIDENCE = 0.95


class Estimate(Model):
    mean: float
    low: float
    high: float

    @property
    def half_width(self) -> float:
        """Of the interval of a mean, which is symmetric."""
        return self.high - self.mean


def estimate(values: ArrayLike) -> Estimate:
    """The mean, with Student's interval. A single value has no interval."""
    array = np.asarray(values, float)
    mean = float(array.mean())
    count = len(array)
    half_width = 0.0
    if count > 1 and np.ptp(array) > 0:
        half_width = _student_t(count - 1) * float(array.std(ddof=1)) / sqrt(count)
    return Estimate(mean=mean, low=mean - half_width, high=mean + half_width)


def proportion(flags: ArrayLike) -> Estimate:
    """The share that is true, with Wilson's interval, which still has a width when every run comes out the same."""
    array = np.asarray(flags, bool)
    share = float(array.mean())
    count = len(array)
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    middle = (count * share + z * z / 2) / (count + z * z)
    half_width = z * sqrt(count * share * (1 - share) + z * z / 4) / (count + z * z)
    low = middle - half_width if share > 0 else 0.0
    high = middle + half_width if share < 1 else 1.0
    return Estimate(mean=share, low=low, high=high)


@cache
def _student_t(freedom: int) -> float:
    """The two-sided critical value for so many degrees of freedom, by numerical integration.

    With t = sqrt(freedom) * tan(angle), the angle has a density proportional to cos(angle) ** (freedom - 1).
    """
    angles = np.linspace(0, min(pi / 2, 10 / sqrt(freedom)), 4001)
    midpoints = (angles[1:] + angles[:-1]) / 2
    mass = np.cumsum([0, *np.cos(midpoints) ** (freedom - 1)])
    angle = float(np.interp(CONFIDENCE * mass[-1], mass, angles))
    return sqrt(freedom) * tan(angle)
