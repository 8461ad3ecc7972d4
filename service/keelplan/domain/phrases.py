"""Small parts of sentences."""

from keelplan.domain.base import from_hours, when


def two_times(first: float, second: float, now: float | None) -> tuple[str, str]:
    """For one sentence. If their years differ, both have theirs: else one year would be read into both."""
    if from_hours(first).year != from_hours(second).year:
        return when(first, second), when(second, first)
    return when(first, now), when(second, now)


def from_to(first: float, second: float, now: float | None) -> str:
    return "from {} to {}".format(*two_times(first, second, now))


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def listed(names: list[str]) -> str:
    """Such as "A, B and C"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
