"""What the page remembers of a run, in bounded memory."""

from typing import NamedTuple

import numpy as np
import pandas as pd

MAX_ROWS = 1000


class Row(NamedTuple):
    """The colony after one step."""

    ticks: int
    measured: dict[str, float]  # what the DataCollector took
    loads: np.ndarray  # in units of c_max


class History(NamedTuple):
    """Rows that thin out as the run goes on. The last is always the latest.

    It never changes in place, so one thread can draw from it while another one steps.
    """

    rows: tuple[Row, ...] = ()
    gap: int = 1  # the fewest ticks between two rows that are kept for good

    def after(self, row: Row) -> "History":
        """This history, one step later."""
        rows, gap = self
        if len(rows) > 1 and rows[-1].ticks - rows[-2].ticks < gap:
            rows = rows[:-1]
        if len(rows) >= MAX_ROWS:
            rows, gap = rows[::2], max(2 * gap, row.ticks // MAX_ROWS)
        return History((*rows, row), gap)

    def sample(self, count: int) -> list[Row]:
        """Enough rows to draw a curve, the first and the last among them."""
        stride = -(-len(self.rows) // count)
        return [*self.rows[:-1:stride], self.rows[-1]]

    def table(self) -> pd.DataFrame:
        """One row for each time that is remembered."""
        return pd.DataFrame([row.measured for row in self.rows])
