"""What a feed has dropped, and why."""

from collections import Counter
from collections.abc import Callable

from keelplan.domain.problems import shorten


class Tally:
    """`say` writes a line for whoever runs the feed."""

    def __init__(self, say: Callable[[str], None] = lambda line: None) -> None:
        self.dropped = Counter[str]()
        self.say = say
        self._explained: set[str] = set()

    def drop(self, reason: str, example: str = "", count: int = 1) -> None:
        """`reason` is one of a fixed few, in snake case. Only the first example of each is shown."""
        if count:
            self.dropped[reason] += count
        if example and reason not in self._explained:
            self._explained.add(reason)
            self.say(f"{shorten(example, 400)} (any more are counted as {reason})")
