"""A log's rows, while their ants still have tags."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np


@dataclass(frozen=True, eq=False)
class Events:
    """In the order of the file."""

    row: np.ndarray  # as the user sees it
    time: np.ndarray
    donor: np.ndarray
    receiver: np.ndarray
    end: np.ndarray | None = None
    amount: np.ndarray | None = None
    chamber: np.ndarray | None = None
    is_directed: bool = True
    merge_gap: float | None = None  # the gap with which they were merged, if any

    def __len__(self) -> int:
        return len(self.time)

    def where(self, chosen: np.ndarray) -> Self:
        """Those that a mask or a list of places picks."""
        arrays = {name: each for name, each in vars(self).items() if isinstance(each, np.ndarray)}
        return replace(self, **{name: each[chosen] for name, each in arrays.items()})

    def pairs(self, is_ordered: bool) -> np.ndarray:
        """A number from 0 for each pair of ants."""
        number: dict[tuple[str, str], int] = {}
        both = zip(self.donor, self.receiver, strict=True)
        keys = ((a, b) if is_ordered or a < b else (b, a) for a, b in both)
        return np.array([number.setdefault(key, len(number)) for key in keys], int)


def is_among(tags: np.ndarray, chosen: set[str]) -> np.ndarray:
    """As `np.isin`, which takes quadratic time for arrays of objects."""
    return np.array([tag in chosen for tag in tags], bool)
