"""How the searches of a study ended."""

from collections.abc import Iterable

from keelplan.domain.base import Model

# Searches end by count, so that a study can be repeated. This is only a safeguard.
MOST_SECONDS = 120


class Searches(Model):
    count: int
    proven: int
    cut_short: int

    @classmethod
    def of(cls, outcomes: Iterable[str]) -> "Searches":
        outcomes = list(outcomes)
        return cls(count=len(outcomes), proven=outcomes.count("proven"), cut_short=outcomes.count("deadline"))

    def line(self) -> str:
        line = f"Plans not proven optimal: {self.count - self.proven} of {self.count}."
        if self.cut_short:
            line += f" The clock ended {self.cut_short}, which may not repeat."
        return line
