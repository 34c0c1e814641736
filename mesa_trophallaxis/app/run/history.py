"""What the page remembers of a run, in bounded memory."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...parameters import DECLARATIONS, Parameters

MAX_ROWS, MAX_MARKS = 1000, 500


class Row(NamedTuple):
    """The colony after one step."""

    ticks: int
    measured: dict[str, Any]  # the observables, and what own reporters gave
    loads: np.ndarray  # in units of c_max
    ids: np.ndarray  # of the ants with those loads
    parameters: Parameters  # own rules may change them

    def place_of(self, ant: int) -> int:
        """Where the ant of this id is in the arrays, or -1 if she is not alive."""
        return int(np.flatnonzero(self.ids == ant).max(initial=-1))


class Mark(NamedTuple):
    """A change that the visitor made to the running colony."""

    ticks: int
    words: str
    own: dict[str, Any]  # the new values of the model's own parameters


class History(NamedTuple):
    """Rows that thin out as the run goes on. The last is always the latest.

    It never changes in place, so one thread can draw from it while another one steps.
    """

    rows: tuple[Row, ...] = ()
    gap: int = 1  # the fewest ticks between two rows that are kept for good
    marks: tuple[Mark, ...] = ()

    def after(self, row: Row) -> "History":
        """This history, one step later."""
        rows, gap, marks = self
        if len(rows) > 1 and rows[-1].ticks - rows[-2].ticks < gap:
            rows = rows[:-1]
        if len(rows) >= MAX_ROWS:
            rows, gap = rows[::2], max(2 * gap, row.ticks // MAX_ROWS)
        return History((*rows, row), gap, marks)

    def marked(self, mark: Mark) -> "History":
        """This history with one more change. When there are too many, the oldest two are joined."""
        marks = (*self.marks, mark)
        if len(marks) > MAX_MARKS:
            first, second, *rest = marks
            marks = (Mark(second.ticks, "earlier changes", first.own | second.own), *rest)
        return self._replace(marks=marks)

    def sample(self, count: int) -> list[Row]:
        """Enough rows to draw a curve, the first and the last among them."""
        stride = -(-len(self.rows) // count)
        return [*self.rows[:-1:stride], self.rows[-1]]

    def table(self, constants: dict[str, Any]) -> pd.DataFrame:
        """One row for each time that is remembered, with the parameters as they then were.

        The column "changes" says what the visitor did between the row before and this one.
        """
        names = [name for name in DECLARATIONS if name not in ("positions", "nest", "tracks")]
        records, marks, last_ticks = [], list(self.marks), -1
        for row in self.rows:
            is_repeat, last_ticks, changes = row.ticks == last_ticks, row.ticks, []
            while marks and marks[0].ticks < row.ticks + is_repeat:
                constants = constants | marks[0].own
                changes.append(marks.pop(0).words)
            settings = {name: getattr(row.parameters, name) for name in names} | constants
            settings |= {"nest": row.parameters.nest.label, "changes": "; ".join(changes)}
            records.append(row.measured | settings | row.measured)  # first, and never replaced
        return pd.DataFrame(records)
