"""What users can say about a file, where its own headers do not settle the matter."""

import math
from dataclasses import dataclass
from numbers import Real

from ..support import checks


def way_out(name: str, value: str) -> str:
    """An option as the command takes it. Python takes the same with underscores."""
    return f"--{name.replace('_', '-')} {value}"


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `compare` that steer the reading."""

    foragers: list[str] | None = None
    source: str | None = None
    colony: str | None = None
    n_ants: int | None = None
    time_column: str | None = None
    donor_column: str | None = None
    receiver_column: str | None = None
    amount_column: str | None = None
    food_column: str | None = None
    colony_column: str | None = None
    end_column: str | None = None
    chamber_column: str | None = None
    undirected: bool = False
    merge_gap: float | None = None
    time_unit: str | None = None
    food_unit: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.date_order is not None:
            checks.choice("date_order", self.date_order, ("dmy", "mdy", "ymd"))
        if self.decimal is not None:
            checks.choice("decimal", self.decimal, (".", ","))
        if self.undirected not in (False, True):
            raise checks.refusal("undirected", "True or False", self.undirected)
        if self.merge_gap is not None and not (
            isinstance(self.merge_gap, Real) and 0 <= float(self.merge_gap) < math.inf
        ):
            raise checks.refusal("merge_gap", "a time of 0 or more", self.merge_gap)

    def refuses(self, role: str) -> bool:
        """Whether the user said that no column has this role."""
        return (self.column(role) or "").lower() == "none"

    def column(self, role: str) -> str | None:
        """The header that was named for a role, if any."""
        return getattr(self, f"{role}_column", None)
