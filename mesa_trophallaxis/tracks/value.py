"""`Tracks`: the positions of tagged ants on a regular grid of frames."""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from .. import checkpoints
from ..support import checks
from ..support.terminal import printable
from ..tabular.clock import FRAMES, Clock
from ..tabular.notes import counted, rounded
from .sightings import FINISHED_COLUMNS

if TYPE_CHECKING:
    import pandas as pd

Data: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | np.ndarray"


@dataclass(frozen=True, eq=False, repr=False)
class Tracks:
    """Where each ant was in each frame. Make one with `Tracks.read`; it cannot be changed.

    `print(tracks)` says what was read, bridged and left out. Two `Tracks` are equal if their tags,
    times and positions are.

    Attributes:
        tags: The ants' tags as text, in the order in which the ants are numbered.
        positions: A read-only array of shape (frames, ants, 2), with NaN where an ant is not seen.
        frame_interval: The time from one frame to the next.
        start: The time of the first frame, on the file's own clock.
        clock: The `unit` of time, and the `first_day` if the file has dates.
        notes: How the file was read, with warnings first.
    """

    tags: tuple[str, ...]
    positions: np.ndarray
    frame_interval: float
    start: float = 0.0
    clock: Clock = field(default_factory=Clock)
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        positions = np.asarray(self.positions, float, order="C")
        if positions.shape[1:] != (len(self.tags), 2) or not positions.size:
            allowed = f"of shape (frames, {len(self.tags)}, 2), with one ant for each tag"
            raise checks.refusal("positions", allowed, positions.shape)
        if positions.flags.writeable or not positions.flags.owndata:
            positions = positions.copy()  # which nobody else can change
            positions.flags.writeable = False
        vars(self).update(
            tags=tuple(map(str, self.tags)),
            positions=positions,
            frame_interval=checks.number("frame_interval", self.frame_interval, 1e-30, 1e30),
            start=checks.number("start", self.start, -1e30, 1e30),
            notes=tuple(self.notes),
        )

    @classmethod
    def read(
        cls,
        data: Data,
        *,
        frame_rate: float | None = None,
        start: float | str | None = None,
        scale: float | tuple[float, float] | None = None,
        offset: tuple[float, float] | None = None,
        where: Mapping[str, Any] | None = None,
        tags: Mapping[Any, Any] | Sequence[Any] | None = None,
        missing: float | tuple[float, float] | Literal["none"] | None = None,
        max_gap: float | None = None,
        frame_interval: float | None = None,
        body_part: str | None = None,
        min_likelihood: float = 0.6,
        time_column: str | int | None = None,
        frame_column: str | int | None = None,
        ant_column: str | int | None = None,
        x_column: str | int | None = None,
        y_column: str | int | None = None,
        time_unit: str | None = None,
        date_order: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        display_progress: bool = True,
    ) -> Tracks:
        """Read the tracks that a tracker wrote. Most files need no option.

        Args:
            data: A file, a folder with a file for each ant, a DataFrame, or an array of shape
                (frames, ants, 2). A table has the columns time, ant, x and y, or a time and an
                x and y for each ant. It may be text, xlsx or Parquet, and may be compressed.
            frame_rate: Frames per second. It turns frame numbers into seconds.
            start: The time of the first frame, if a log's clock differs from the file's. A number,
                or a clock time such as "14:05:30".
            scale: Multiplies the positions, as from pixels to millimetres. A pair gives x and y
                their own factors, so that (0.1, -0.1) also turns the picture upside down.
            offset: Is added to x and y, after `scale`.
            where: Keeps the rows with a value, or one of a list, in a column: `{"run": 0}`.
            tags: New tags, as a dict from the file's own. For an array, a list in its order.
            missing: The point that the file writes for an ant that is not seen, or "none".
                By default such a point is recognised.
            max_gap: The longest time for which an unseen ant is moved along a straight line.
                The default is 5 of the file's frames. With 0, no gap is filled at all.
            frame_interval: The time between the frames to keep. The default is the file's own.
            body_part: Which point of an ant to follow, if the file has several.
            min_likelihood: A point with a lower likelihood than this counts as not seen.
            time_column: The header of the times if it is unusual, or their column's number from 1.
                Likewise the next four. "none" does without times, frames or tags.
            time_unit: Names the unit of the times. Nothing is converted.
            date_order: "dmy", "mdy" or "ymd", for dates such as 03/04/2024.
            decimal: "." or ",", for numbers such as 1,234.
            encoding: Of a text file that is neither Unicode nor in a Western code page.
            display_progress: Count the rows on standard error, after a second.
        """
        given = dict(locals())
        from .options import checked_options
        from .reading import read_tracks

        return Tracks(**read_tracks(data, checked_options(given), display_progress))

    @property
    def times(self) -> np.ndarray:
        """The time of each frame, on the file's own clock."""
        return self.start + self.frame_interval * np.arange(len(self.positions))

    @property
    def duration(self) -> float:
        """The time from the first frame to the last."""
        return self.frame_interval * (len(self.positions) - 1)

    @cached_property
    def digest(self) -> str:
        """A SHA-256 hash of the tags, times and positions, which is the same on every machine."""
        found = hashlib.sha256(json.dumps([self.tags, self.frame_interval, self.start]).encode())
        for block in np.array_split(self.positions, 1 + self.positions.size // 2**20):
            # NaN and 0 each have several bit patterns, so one of each is chosen.
            found.update(np.where(np.isnan(block), np.inf, block + 0.0).astype("<f8").tobytes())
        return found.hexdigest()

    def to_frame(self) -> pd.DataFrame:
        """A row for each ant in each frame, with the columns time, ant, x, y and is_seen.

        `Tracks.read` gives the same tracks back from this table, and fills no further gaps.
        """
        import pandas as pd

        ant = np.tile(np.arange(len(self.tags)), len(self.positions))
        x, y = self.positions.reshape(-1, 2).T
        time = np.repeat(self.times, len(self.tags))
        tags = pd.Categorical.from_codes(ant, pd.Index(self.tags))
        columns = [time, tags, x, y, ~np.isnan(x)]
        return pd.DataFrame(dict(zip(FINISHED_COLUMNS, columns, strict=True)))

    def __eq__(self, other: object) -> bool:
        return self.digest == other.digest if isinstance(other, Tracks) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.digest)

    def __reduce__(self) -> tuple[Any, ...]:
        """Unpickle through the constructor, which makes the positions read-only again."""
        own = {each.name: getattr(self, each.name) for each in fields(self)}
        return checkpoints.as_call(type(self), **own)

    def __repr__(self) -> str:
        return f"<{self._summary()}>"

    def __str__(self) -> str:
        return printable("\n".join([f"{self._summary()}.", *(f"- {note}" for note in self.notes)]))

    def _summary(self) -> str:
        first, last = self.clock.show(self.start), self.clock.show(self.start + self.duration)
        interval = f"{rounded(self.frame_interval, 4)} {self.clock.unit}".strip()
        apart = "" if interval == f"1 {FRAMES}" else f" at intervals of {interval}"
        return (
            f"Tracks of {counted(len(self.tags), 'ant')} from {first} to {last}: "
            f"{counted(len(self.positions), 'frame')}{apart}"
        )


def as_tracks(tracks: Tracks | Data, display_progress: bool = True) -> Tracks:
    """What a user passed as `tracks=`: a `Tracks`, or anything that `Tracks.read` takes."""
    if isinstance(tracks, Tracks):
        return tracks
    try:
        return Tracks.read(tracks, display_progress=display_progress)
    except checks.InputError as error:
        if not re.search(r"[a-z]=", str(error)):
            raise
        raise type(error)(
            f"{error} Such options belong to Tracks.read(...), whose result you can pass as "
            'tracks=. For the command, save it with .to_frame().to_parquet("tracks.parquet").'
        ) from None
