"""Asking Open-Meteo about the fleets' tracks, within its limits."""

import time
from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from math import inf
from urllib.parse import urlencode

from keelplan.domain.base import InputError
from keelplan.feeds.fetching import fetch_json, shown
from keelplan.feeds.retrying import Backoff, PassingError
from keelplan.feeds.tally import Tally
from keelplan.feeds.weather.open_meteo import read_reply
from keelplan.feeds.weather.reports import Grid
from keelplan.feeds.weather.tracks import Sample, Tracks

FREE_URL = "https://marine-api.open-meteo.com"
CUSTOMER_URL = "https://customer-marine-api.open-meteo.com"
PATH = "/v1/marine"
MINUTE = 60
HOUR = 3_600
DAY = 86_400
# The free API's calls in so many seconds. Each place is a call, with up to 14 days and 10 variables.
FREE_CALLS = {MINUTE: 600, HOUR: 5_000, DAY: 10_000}
PLACES_A_REQUEST = 100
FORECAST_DAYS = 8  # counted from the last midnight


class Allowance:
    """Counts over sliding periods, which keeps within the provider's fixed ones wherever those begin."""

    def __init__(self, limits: dict[int, int], clock: Callable[[], float] = time.monotonic) -> None:
        self._limits = limits
        self._clock = clock
        self._spent = deque[tuple[float, int]]()

    def for_round(self, every_seconds: float | None) -> float:
        """How many calls a round may make, so that the day's last round gets as many as its first."""
        now = self._clock()
        most = inf
        for period, limit in self._limits.items():
            if period > MINUTE:
                left = limit - sum(calls for when, calls in self._spent if when > now - period)
                fair_share = limit * min(every_seconds or period, period) // period
                most = min(most, left, fair_share)
        return most

    def seconds_until(self, calls: int) -> float:
        """How long to wait until the minute's limit has room for so many calls."""
        for when, spent in reversed(self._spent):
            calls += spent
            if calls > self._limits.get(MINUTE, inf):
                return max(when + MINUTE - self._clock(), 0.0)
        return 0.0

    def spend(self, calls: int) -> None:
        now = self._clock()
        self._spent.append((now, calls))
        while self._spent[0][0] <= now - DAY:
            self._spent.popleft()


class Sampler:
    def __init__(
        self, url: str | None, key: str | None, tally: Tally, backoff: Backoff, allowance: Allowance | None = None
    ) -> None:
        url = (url or (CUSTOMER_URL if key else FREE_URL)).rstrip("/")
        self._url = url.removesuffix(PATH) + PATH
        self._key = key
        self._tally = tally
        self._backoff = backoff
        self._allowance = allowance or Allowance({} if key else FREE_CALLS)

    def sample(self, fleets: Iterable[Tracks], every_seconds: float | None = None) -> list[Grid]:
        """The cells that are reached soonest come first. After a failure, those already answered are still good."""
        samples: dict[int, Sample] = {}
        for tracks in fleets:
            for cell, sample in tracks.samples.items():
                if sample.hours_ahead < 24 * FORECAST_DAYS:
                    samples[cell] = min(sample, samples.get(cell, sample))
        if not samples:
            self._tally.say(f"No vessel is planned to be at sea in the next {FORECAST_DAYS} days.")
        cells = sorted(samples, key=samples.__getitem__)
        most = self._allowance.for_round(every_seconds)
        if len(cells) > most:
            why = f"Open-Meteo's free limits allow {most:,.0f} of the {len(cells):,} places this time"
            self._tally.drop("over_allowance", f"{why}; raise --every, or give a key", len(cells) - int(most))
            cells = cells[: int(most)]
        grids: list[Grid] = []
        for first in range(0, len(cells), PLACES_A_REQUEST):
            asked = cells[first : first + PLACES_A_REQUEST]
            try:
                reply = self._backoff.call(partial(self._ask, [samples[cell] for cell in asked]))
                grids += read_reply(reply, shown(self._url), self._tally, asked)
            except InputError as error:
                if not first:
                    raise
                self._tally.drop("unanswered", str(error), len(cells) - first)
                break
        return grids

    def _ask(self, samples: list[Sample]) -> object:
        query = {
            "latitude": ",".join(f"{sample.point[1]:.2f}" for sample in samples),
            "longitude": ",".join(f"{sample.point[0]:.2f}" for sample in samples),
            "hourly": "wave_height,wave_direction",
            "forecast_days": FORECAST_DAYS,
            "cell_selection": "sea",
        }
        if self._key:
            query["apikey"] = self._key
        if seconds := self._allowance.seconds_until(len(samples)):
            self._backoff.sleep(seconds)
        try:
            reply = fetch_json(f"{self._url}?{urlencode(query, safe=',')}")
        except InputError as error:
            message = str(error).replace(self._key, "...") if self._key else str(error)
            if not isinstance(error, PassingError):
                raise InputError(message) from None
            # Its refusals say in words which limit was reached, and have no Retry-After.
            if "Hourly" in message or "Daily" in message:
                raise OutOfCallsError(message) from None
            usual_wait = MINUTE if "Minutely" in message else 0
            raise PassingError(message, error.retry_after or usual_wait) from None
        self._allowance.spend(len(samples))
        return reply


class OutOfCallsError(InputError):
    """Not worth waiting for within a round, and no reason to stop a feed that has more rounds."""
