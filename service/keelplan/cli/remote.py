"""The commands that talk to a broker: topics, send and watch."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterator
from itertools import islice

from keelplan.cli import render
from keelplan.cli.settings import cluster_of
from keelplan.domain.base import InputError, RejectedError
from keelplan.files.scenarios import load_scenario
from keelplan.files.text import STANDARD_INPUT, read_lines, require_file
from keelplan.fleet.intake import read_event
from keelplan.runtime.broker import client
from keelplan.runtime.broker.admin import ensure_topics
from keelplan.runtime.codec import scenario_event
from keelplan.runtime.envelopes import split, unwrap

BATCH_EVENTS = 5_000


def topics(options: Namespace) -> int:
    cluster = cluster_of(options)
    partitions = ensure_topics(cluster, options.partitions, options.replicas)
    found = {cluster.topic(name): count for name, count in partitions.items()}
    if options.json:
        print(json.dumps(found))
    else:
        print("\n".join(f"{name}: {count} partitions" for name, count in found.items()))
    return 0


def send(options: Namespace) -> int:
    """Exits 1 if some lines were no events. The others are sent all the same."""
    cluster = cluster_of(options)
    counts = {"sent": 0, "refused": 0}
    sources = [(path, _events_in(path)) for path in options.files]

    def valid_events(path: str, events: Iterator[tuple[int, bytes]]) -> Iterator[tuple[int, bytes]]:
        for line, raw in events:
            try:
                read_event(raw)
                yield line, raw
            except RejectedError as error:
                counts["refused"] += 1
                render.show(f"{path}:{line}: {error}", sys.stderr)

    def batches() -> Iterator[list[tuple[int, bytes]]]:
        for path, events in sources:
            usable = valid_events(path, events)
            # A pipe may be live, and its next line an hour off.
            while batch := list(islice(usable, 1 if path == STANDARD_INPUT else BATCH_EVENTS)):
                yield batch

    try:
        for size in client.send(cluster, batches()):
            counts["sent"] += size
    except InputError as error:
        done = f" {counts['sent']:,} events were sent before that, and sending them again is safe."
        raise InputError(f"{error}.{done}" if counts["sent"] else str(error)) from None
    print(json.dumps(counts) if options.json else f"Sent {counts['sent']:,}, refused {counts['refused']:,}.")
    return 1 if counts["refused"] else 0


def watch(options: Namespace) -> int:
    cluster = cluster_of(options)
    outputs = client.watch(cluster, options.from_start, lambda: print(f"Watching {cluster}.", file=sys.stderr))
    wanted = (output for output in outputs if options.fleet in (None, output.fleet))
    for output in islice(wanted, options.count):
        render.show_output(output, options.json, with_fleet=options.fleet is None)
    return 0


def _events_in(path: str) -> Iterator[tuple[int, bytes]]:
    """A scenario is read at once, so that a bad one stops the command before anything is sent."""
    require_file(path)
    if path != STANDARD_INPUT:
        first = next(filter(_has_content, map(bytes.strip, read_lines(path))), b"{}")
        if not first.startswith((b"{", b"[")) or _is_bare_scenario(first):
            return iter([(1, scenario_event(load_scenario(path)))])
        is_json_lines = first.startswith(b"{") and first.endswith(b"}")
        if not is_json_lines:
            events = split(b"".join(read_lines(path)))
            if len(events) == 1 and _is_bare_scenario(events[0][1]):
                events = [(1, scenario_event(load_scenario(path)))]
            return iter(events)
    stripped = enumerate(map(bytes.strip, read_lines(path)), 1)
    return ((number, unwrap(line)) for number, line in stripped if _has_content(line))


def _has_content(line: bytes) -> bool:
    return bool(line) and not line.startswith(b"#")


def _is_bare_scenario(text: bytes) -> bool:
    """Whether the JSON is a scenario itself, and not an event that carries one."""
    return b'"vessels"' in text and b'"scenario"' not in text
