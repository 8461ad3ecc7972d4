"""The result of reading a scenario, whatever the file's format."""

from datetime import tzinfo
from typing import NamedTuple

from keelplan.domain.scenario import Scenario


class Imported(NamedTuple):
    scenario: Scenario
    notes: list[str]  # what the user should know about how it was read, such as the ports that were looked up
    zone: tzinfo | None = None  # of a workbook's times
