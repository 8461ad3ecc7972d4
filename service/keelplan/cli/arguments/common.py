"""Declaring a command, and the arguments that several share."""

import argparse
import math
from collections.abc import Callable
from datetime import datetime
from typing import Any

METRICS = ("sp", "spv", "vd", "vdv", "qd", "shift", "cost")
METHODS = ("auto", "milp", "fix-and-optimise", "alns")

Add = Callable[..., Any]


class Commands:
    def __init__(self, parser: argparse.ArgumentParser, kind: str = "command") -> None:
        self._choices = parser.add_subparsers(dest=kind, required=True, metavar=kind.upper())

    def __call__(self, name: str, module: str, summary: str, prints: bool = True, function: str = "") -> Add:
        """Declares a command that runs the function of its name in `keelplan.cli.<module>`."""
        parser = self._parser(name, summary)
        parser.set_defaults(module=module, function=function or name)
        if prints:
            parser.add_argument("--json", action="store_true", help="print JSON")
        return parser.add_argument

    def group(self, name: str, summary: str, kind: str) -> "Commands":
        return Commands(self._parser(name, summary), kind)

    def _parser(self, name: str, summary: str) -> argparse.ArgumentParser:
        return self._choices.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")


def add_search_options(add: Add) -> None:
    add("--method", choices=METHODS, help="instead of the scenario's")
    add("--seed", type=seed, metavar="N", help="instead of the scenario's")
    add("--iterations", type=iterations, metavar="N", help="end a search by count, so that it can be repeated")


def add_broker_options(add: Add, creates_topics: bool = False) -> None:
    add("--broker", metavar="URL", help="kafka://HOST:PORT, or set KEELPLAN_BROKER")
    add("--topic-prefix", metavar="NAME", help="also names the consumer group (default: keelplan)")
    add("--broker-tls", action="store_true", default=None, help="use TLS, and trust the system's certificates")
    add("--broker-ca", metavar="FILE", help="use TLS, and trust this certificate")
    add("--broker-cert", metavar="FILE", help="the client's certificate")
    add("--broker-key", metavar="FILE", help="its key, unless the certificate's file holds it")
    add("--sasl-mechanism", metavar="NAME", help="PLAIN (default), SCRAM-SHA-256 or SCRAM-SHA-512")
    add("--sasl-user", metavar="NAME")
    add("--sasl-password-file", metavar="FILE", help="or set KEELPLAN_SASL_PASSWORD")
    if creates_topics:
        add(
            "--partitions",
            type=count,
            metavar="N",
            help="of new topics; the most workers that can share (default: 12)",
        )
        add("--replicas", type=count, metavar="N", help="of new topics (default: the broker's)")


def number(kind: Callable[[str], Any], accept: Callable[[float], bool], expected: str) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            value = kind(text)
            if math.isfinite(value) and accept(value):
                return value
        except (ValueError, OverflowError):
            pass
        raise argparse.ArgumentTypeError(f"expected {expected}, got {text!r}")

    return parse


positive = number(float, lambda value: 0 < value <= 86_400, "a number above 0, up to 86400")
not_negative = number(float, lambda value: 0 <= value <= 1e9, "a number from 0 up")
count = number(int, lambda value: value > 0, "a whole number from 1 up")
seed = number(int, lambda value: 0 <= value <= 2**32, "a whole number from 0 to 4294967296")
iterations = number(int, lambda value: 0 < value <= 10**9, "a whole number from 1 to 1000000000")
port = number(int, lambda value: 0 <= value <= 65535, "a port from 0 to 65535")


def zoned_time(text: str) -> datetime:
    try:
        time = datetime.fromisoformat(text)
        if time.tzinfo:
            return time
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a time with its zone, such as 2027-01-31T06:00:00Z, got {text!r}")
