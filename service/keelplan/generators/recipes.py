"""Finds the recipe for a name."""

import re
from random import Random

from keelplan.domain.base import InputError
from keelplan.domain.scenario import Scenario
from keelplan.generators import annual, coastal, short_term

NAMES = "N32, N41, N71, N87 or N105 with -B1 to -B5; C1, C2 or C3 with -90, -180 or -360; A, B or C with -30 or -60"


def generate(name: str, seed: int) -> Scenario:
    name = name.upper()
    chance = Random(f"{name}/{seed}")
    family, _, variant = name.partition("-")
    if family in short_term.SIZES and (variant or "B1") in short_term.BLOCKS:
        fields = short_term.instance(family, variant or "B1", Random(f"{family}/{seed}"), chance)
    elif family in annual.PROBLEMS and re.fullmatch("|90|180|360", variant):
        fields = annual.instance(family, int(variant or 90), chance)
    elif family in coastal.GROUPS and re.fullmatch("|30|60", variant):
        fields = coastal.instance(family, int(variant or 30), Random(f"{family}/{seed}"))
    else:
        raise InputError(f"there is no recipe {name!r}; choose {NAMES}")
    return Scenario.model_validate({"fleet": f"{name.lower()}-{seed}"} | fields)
