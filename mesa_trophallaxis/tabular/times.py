"""Times: plain numbers, clock times, and dates."""

import datetime
import re
from contextlib import suppress

import numpy as np
from dateutil import parser

from ..support.checks import InputError
from .clock import DAY, Clock
from .headers import time_unit_named
from .notes import Caution, Detail, counted
from .numbers import as_number, is_blank, read_numbers
from .table import Table

ALLOWED = "a number, a clock time such as 14:05:30, or a date and time, alike in every row"
_CLOCK = re.compile(
    r"(?P<date>.{0,40}?)[\sT,_]*(?<![\d:.-])(?P<first>\d{1,6}):(?P<second>[0-5]\d)"
    r"(?::(?P<third>\d{2,12}))?(?P<fraction>[.,]\d+)?\s*(?:(?P<half>[ap])\.?m\.?)?"
    r"\s*(?:z|utc|gmt)?(?:(?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?",
    re.IGNORECASE,
)
_LONGEST_COUNT = 99_999  # of days; a date has a larger number
_NUMERIC_DATE = re.compile(r"(\d{1,4})[-/.] ?(\d{1,2})[-/.] ?(\d{1,4})\.?")


def read_times(table: Table, mark: str, role: str = "time") -> tuple[np.ndarray, Clock]:
    """A column of times, with NaN for blanks, and how it is written. Clocks become seconds."""
    is_given = np.array([not is_blank(cell) for cell in table.cells(role)], bool)
    given = table.with_rows(table.rows)
    given.keep(is_given)
    given.taken["time"] = table.taken[role]
    times, clock = np.full(len(is_given), np.nan), Clock()
    if given.rows:
        times[is_given], clock = _read_given_times(given, mark)
    if role == "time":
        table.notes[:], table.clock = given.notes, clock
    return times, clock


def _read_given_times(table: Table, mark: str) -> tuple[np.ndarray, Clock]:
    unit = time_unit_named(table.options.time_unit or table.unit("time"))
    first = table.cells("time")[0]
    if not isinstance(first, str) or not np.isnan(as_number(first, mark)):
        numbers = read_numbers(table, "time", mark, ALLOWED)
        if "date" in table.taken:
            _refuse_restarts(table, numbers)
        return numbers, Clock(unit)
    if re.fullmatch(r"\d\d?\.\d\d\.\d\d", first):
        raise table.bad_cell("time", 0, "a clock time with colons, or a date with its century")

    texts = [str(cell) for cell in table.cells("time")]
    clocks = [_CLOCK.fullmatch(text) for text in texts]
    dates = [clock["date"] if clock else text for clock, text in zip(clocks, texts, strict=True)]
    date_role = "time"
    if "date" in table.taken and not any(dates):
        date_role = "date"
        dates = _dates(table)
    for place, (clock, date) in enumerate(zip(clocks, dates, strict=True)):
        if bool(date) != bool(dates[0]) or not (clock or date):
            raise table.bad_cell(date_role, place, ALLOWED)
    is_minutes = _counts_minutes(table, clocks, unit, has_dates=bool(dates[0]))
    seconds = np.array([_seconds(clock, is_minutes) if clock else 0.0 for clock in clocks])
    first_day = None
    if dates[0]:
        days, first_day = _days(table, date_role, dates)
        seconds += DAY * days
    elif seconds.max() < DAY:
        seconds = _past_midnight(table, seconds)
    table.notes.append(Detail("Clock times count as seconds since 0:00:00 of the first day."))
    return seconds, Clock("s", True, first_day)


def read_ends(table: Table, mark: str, starts: np.ndarray) -> np.ndarray:
    """When each contact ended. Ends serve only to merge rows, so a faulty one is its start."""
    ends = starts
    try:
        ends = read_times(table, mark, "end")[0]
    except InputError:
        if table.options.end_column is not None:
            raise
        table.notes.append(Caution(f"{table.title('end')} cannot be read as times, and is unused."))
    if (is_early := ends < starts).any():
        first = table.rows[is_early.argmax()][0]
        text = f"The end is before the start in {counted(int(is_early.sum()), 'row')}"
        table.notes.append(Caution(f"{text}, first in row {first}."))
    return np.fmax(starts, ends)


def _dates(table: Table) -> list[str]:
    """The column of dates, without any time of day."""
    return [re.sub(r"[ T]+\d\d?:\d\d.*", "", str(cell)) for cell in table.cells("date")]


def _refuse_restarts(table: Table, numbers: np.ndarray) -> None:
    """Plain numbers beside dates must run on from day to day."""
    dates = _dates(table)
    readings = []
    for order in ("dmy", "mdy"):
        day_of = {date: _ordinal(date, order) for date in set(dates)}
        if min(day_of.values()) >= 0:  # the dates are not needed, so odd ones are no fault
            readings.append(np.array([day_of[date] for date in dates]))
    if readings and all(
        (np.diff(days[np.lexsort((days, numbers))]) < 0).any() for days in readings
    ):
        raise InputError(
            f"{table.where}: {table.title('time')} seems to start again with each "
            f"{table.title('date')}. Count the time from the start, or write it as a clock time."
        )


def _counts_minutes(
    table: Table, clocks: list[re.Match[str] | None], unit: str, has_dates: bool
) -> bool:
    """Whether times with one colon are minutes and seconds, or else hours and minutes."""
    short = [clock for clock in clocks if clock and not clock["third"] and not clock["half"]]
    if not short or has_dates or unit.lower() in ("h", "hh:mm", "h:mm"):
        return False
    is_no_hour = any(clock["fraction"] or int(clock["first"]) > 23 for clock in short)
    if unit.lower() in ("min", "s", "mm:ss", "m:ss", "min:s", "min:sec") or is_no_hour:
        table.notes.append("Times with one colon are minutes and seconds.")
        return True
    raise InputError(
        f"{table.where}: the time {short[0][0]!r} could be hours and minutes, or minutes and "
        f"seconds. Give {table.options.advice('time_unit', 'h', 'min')}."
    )


def _seconds(clock: re.Match[str], is_minutes: bool) -> float:
    first, second = int(clock["first"]), int(clock["second"])
    fraction = float((clock["fraction"] or "0").replace(",", "."))
    if clock["half"]:
        first = first % 12 + 12 * (clock["half"].lower() == "p")
    elif is_minutes and not clock["third"]:
        return 60 * first + second + fraction
    offset = 3600 * int(clock["hours"] or 0) + 60 * int(clock["minutes"] or 0)
    local = 3600 * first + 60 * second + int(clock["third"] or 0) + fraction
    return local + (offset if clock["sign"] == "-" else -offset)


def _past_midnight(table: Table, seconds: np.ndarray) -> np.ndarray:
    """Without dates, a clock that jumps back by over half a day has passed midnight."""
    steps = np.diff(seconds)
    wraps = steps < -DAY / 2
    if wraps.any() and (steps[~wraps] > -3600).all() and (steps < DAY / 2).all():
        table.notes.append(
            f"The clock passes midnight before row {table.rows[wraps.argmax() + 1][0]}."
        )
        return seconds + DAY * np.append(0, wraps.cumsum())
    back = steps[steps < 0]
    if len(back) == 1 and back[0] < -DAY / 4 and 3600 <= seconds.min() <= seconds.max() < 13 * 3600:
        raise InputError(
            f"{table.where}, row {table.rows[steps.argmin() + 1][0]}: the clock jumps back, as a "
            "12-hour clock would. Add AM and PM, or sort the rows if it is a 24-hour clock."
        )
    if np.diff(np.sort(seconds)).max(initial=0) > DAY / 2:
        raise InputError(
            f"{table.where}: the clock times have a gap of over 12 hours, so the record may pass "
            "midnight. Add the dates, or put the rows in the order in which they happened."
        )
    return seconds


def _days(table: Table, role: str, dates: list[str]) -> tuple[np.ndarray, datetime.date | None]:
    """Days since the first date, and that date. Every order of day and month must agree on them.

    The date is None if it is in doubt, as a lone 03/04/2024 is, or if the days are only counted.
    """
    distinct = list(dict.fromkeys(dates))
    orders = [table.options.date_order] if table.options.date_order else ["dmy", "mdy"]
    readings = [[_ordinal(date, order) for date in distinct] for order in orders]
    whole = [np.array(days) - min(days) for days in readings if min(days) >= 0]
    if not whole:
        bad = distinct[max(days.index(-1) for days in readings)]
        raise table.bad_cell(role, dates.index(bad), ALLOWED)
    if (differs := whole[0] != whole[-1]).any():
        raise InputError(
            f"{table.where}: in the date {distinct[differs.argmax()]!r}, day or month could "
            f"come first. Give {table.options.advice('date_order', 'dmy', 'mdy')}."
        )
    day_of = dict(zip(distinct, whole[0].tolist(), strict=True))
    first = {min(days) for days in readings if min(days) >= 0}
    is_known = len(first) == 1 and min(first) > _LONGEST_COUNT
    first_day = datetime.date.fromordinal(min(first)) if is_known else None
    return np.array([day_of[date] for date in dates]), first_day


def _ordinal(date: str, order: str) -> int:
    """A date's number, or -1 if it cannot be read in this order."""
    if elapsed := re.fullmatch(r"(\d{1,5})(?:\.0| days?)?", date):
        return int(elapsed[1])
    with suppress(ValueError, OverflowError):
        if numeric := _NUMERIC_DATE.fullmatch(date):
            fields = "ymd" if len(numeric[1]) == 4 else order
            part = dict(zip(fields, map(int, numeric.groups()), strict=True))
            year = part["y"] + 2000 * (part["y"] < 100)
            return datetime.date(year, part["m"], part["d"]).toordinal()
        if re.search(r"\d", date) and re.search(r"[a-zA-Z]{3}", date):  # the month has a name
            leap_year = datetime.datetime(2000, 1, 1)
            return parser.parse(date, default=leap_year, ignoretz=True).toordinal()
    return -1
