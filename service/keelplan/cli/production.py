"""keelplan feed production."""

from argparse import Namespace
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import partial

from keelplan.cli.feeding import Feed, run_feed
from keelplan.cli.settings import secret
from keelplan.domain.base import InputError
from keelplan.feeds.fetching import is_address, shown
from keelplan.feeds.production.events import Event, Totals
from keelplan.feeds.production.layout import MEASURES, Layout, columns_of, tags_of
from keelplan.feeds.production.readings import Historian
from keelplan.feeds.production.sources import fetched_lines, finished_lines, table_of
from keelplan.feeds.production.tanks import Tanks
from keelplan.feeds.production.units import Conversion
from keelplan.feeds.retrying import PassingError
from keelplan.files.spelling import Spelling
from keelplan.files.text import STANDARD_INPUT, read_lines, require_file

THIN_SECONDS = 900
POLL_SECONDS = 300


def production(options: Namespace) -> int:
    if not is_address(options.source):
        require_file(options.source)
    live = not options.once and (is_address(options.source) or options.every is not None)
    if live and options.source == STANDARD_INPUT:
        raise InputError("--every needs a file or an address, which can be read again")
    return run_feed(options, lambda feed: _Plant(options, feed).follow(), live)


class _Plant:
    def __init__(self, options: Namespace, feed: Feed) -> None:
        self._options = options
        self._feed = feed
        self._name = shown(options.source) if is_address(options.source) else options.source
        self._layout = Layout(
            [tag for measure in MEASURES for tag in tags_of(measure, getattr(options, measure))],
            columns_of(options.column),
            options.tank,
            options.level_unit,
            options.rate_unit,
            options.good,
        )
        self._conversion = Conversion.of(options.fleet_unit, options.density, options.heating_value)
        thin_seconds = feed.thin_seconds(options.thin, THIN_SECONDS)
        self._totals = Totals(feed.tally, thin_seconds, options.rate_hours)

    def follow(self) -> None:
        """A fault at the first reading is in the options. A later one is the plant's, and may pass."""
        feed = self._feed
        events = self._events()
        sent = set[object]()
        while True:
            for event in events:
                if event["id"] not in sent:
                    feed.send(event)
            sent = {event["id"] for event in events} or sent
            if not feed.live:
                return
            feed.sleep(self._options.every or POLL_SECONDS)
            try:
                events = self._events()
            except InputError as error:
                if isinstance(error, PassingError):
                    raise  # The user's patience has run out.
                feed.tally.drop("failed_poll")
                feed.tally.say(str(error))

    def _events(self) -> list[Event]:
        options = self._options
        feed = self._feed
        tanks = Tanks(feed.fleets(), feed.fleets.labels)
        table = table_of(self._lines(), self._name, self._layout, Spelling.of(options))
        if table is None:
            return []
        undated = options.at
        if undated is None and is_address(options.source):
            undated = datetime.now(UTC).replace(microsecond=0)
        historian = Historian(table, self._layout, self._conversion, tanks, feed.tally, undated)
        readings = historian.readings()
        events = self._totals.events(readings)
        if not events and not feed.live and feed.tally.dropped:
            raise InputError(f"{self._name} holds no usable reading: {historian.first_fault}".removesuffix(": "))
        return events

    def _lines(self) -> Iterable[bytes]:
        source = self._options.source
        if is_address(source):
            return self._feed.backoff().call(partial(fetched_lines, source, secret(self._options, "source_auth")))
        return finished_lines(source) if self._feed.live else read_lines(source)
