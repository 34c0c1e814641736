"""How a file writes its times, so that we can print them the same way."""

import datetime
from dataclasses import dataclass

from .. import checkpoints
from .notes import rounded

DAY = 86_400
FRAMES = "frames"  # a unit of time


@checkpoints.stored
@dataclass(frozen=True)
class Clock:
    """The unit of a file's times. Clock times are held as seconds since 0:00 of the first day."""

    unit: str = ""  # "" if the file does not state it
    has_clock_times: bool = False  # such as 14:05:30, and not plain numbers
    first_day: datetime.date | None = None  # if the file has dates

    def show(self, time: float) -> str:
        """A moment for a message: `5,609 s`, `14:05:30` or `2024-05-06 14:05:30`."""
        if self.unit == FRAMES:
            return f"frame {rounded(time, 5)}"
        if not self.has_clock_times:
            return f"{rounded(time, 5)} {self.unit}".strip()
        seconds = round(time)
        if self.first_day is not None:
            midnight = datetime.datetime.combine(self.first_day, datetime.time())
            return str(midnight + datetime.timedelta(seconds=seconds))
        hours, rest = divmod(abs(seconds), 3600)
        return f"{'-' * (seconds < 0)}{hours}:{rest // 60:02}:{rest % 60:02}"
