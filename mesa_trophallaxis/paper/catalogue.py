"""What a figure and a claim are, and the lists that their modules fill."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from .study import Study

HOLDS, IN_PART, DIFFERS = "holds", "holds in part", "differs"


@dataclass(frozen=True)
class Plate:
    """A figure. It is drawn from its table alone, so the table's CSV is all its data."""

    number: int
    title: str
    caption: str
    tabulate: Callable[[Study], pd.DataFrame]
    draw: Callable[[pd.DataFrame], Figure]


class Finding(NamedTuple):
    """What was found, whether each case meets the criterion, and why not, as far as known."""

    found: str
    passes: list[bool]
    reason: str = ""

    @property
    def verdict(self) -> str:
        return HOLDS if all(self.passes) else IN_PART if any(self.passes) else DIFFERS


@dataclass(frozen=True)
class Claim:
    """A statement of the paper, in our words, and the test that it is put to."""

    name: str
    figure: int
    statement: str
    criterion: str
    check: Callable[[Study], Finding]


CLAIMS: list[Claim] = []
Check = Callable[[Study], Finding]


def claim(figure: int, statement: str, criterion: str) -> Callable[[Check], Check]:
    """List a check as a claim that goes with a figure."""

    def listed(check: Check) -> Check:
        CLAIMS.append(Claim(check.__name__, figure, statement, criterion, check))
        return check

    return listed


def listing(values: Iterable[object]) -> str:
    """Several values, with commas between."""
    return ", ".join(map(str, values))
