"""Bringing a table to one row for each event, with its time in one column."""

from collections import defaultdict, deque
from dataclasses import replace

import numpy as np

from ...support.checks import InputError
from ...tabular.cells import Cell
from ...tabular.headers import END_WORDS, START_WORDS, columns_named, plain_words, time_unit_named
from ...tabular.notes import counted
from ...tabular.numbers import as_number, is_blank
from ...tabular.table import Table, left_out, quoted
from ...tabular.tags import as_label, as_tag

SECONDS = {"h": 3600, "min": 60, "s": 1}
REPLAY_COLUMNS = ("donor", "receiver", "donor_tag", "receiver_tag")
LEAST_PAIRED = 0.8  # of the rows that stop a contact must follow one that starts it
MOST_BLANK = 0.1  # of the rows; with more, a blank probably means "as above"


def join_split_times(table: Table) -> None:
    """Make one column of hours, minutes and seconds, and one of year, month and day."""
    groups: dict[str, dict[str, int]] = defaultdict(dict)  # such as "start": {"h": 0, "min": 1}
    for index, title in enumerate(table.header):
        *words, last = plain_words(str(title)) or [""]
        part = {"hh": "h", "m": "min", "mm": "min", "ss": "s"}.get(last, time_unit_named(last))
        groups[" ".join(word for word in words if word != "time")][part] = index
    named = columns_named(table.header, table.options.time_column or "none")
    for stem, parts in groups.items():
        if not set(named).isdisjoint(parts.values()):
            continue  # the user wants one of them alone
        if {"year", "month", "day"} <= parts.keys():
            date = [parts["year"], parts["month"], parts["day"]]
            dates = ["{:.0f}-{:.0f}-{:.0f}".format(*row) for row in _numbers(table, date)]
            _join(table, date, f"{stem or 'calendar'} date", dates)
        units = {parts[part]: seconds for part, seconds in SECONDS.items() if part in parts}
        has_minutes = "min" in parts and "max" not in parts and len(units) > 1
        if has_minutes and (times := _clock_times(table, [*units], [*units.values()])):
            _join(table, [*units], f"{stem or 'clock'} time", times)


def is_replay(table: Table) -> bool:
    """Whether the table has the columns of a log from `simulate(tracks=...)`."""
    return all(table.header.count(name) == 1 for name in REPLAY_COLUMNS)


def use_tags_of_replay(table: Table) -> None:
    """A replay's log gives each ant a number and a tag. Use the tags, as the tracks do.

    A source has no tag, so it keeps its negative number.
    """
    if not is_replay(table):
        return
    donor, receiver, donor_tag, receiver_tag = map(table.header.index, REPLAY_COLUMNS)
    tags = [list(map(as_tag, table.column(index))) for index in (donor_tag, receiver_tag)]
    numbers = _numbers(table, [donor, receiver]).T
    if not np.where(np.array(tags, object) == "", numbers < 0, numbers > 0).all():
        return
    for (_, row), number in zip(table.rows, numbers[0], strict=True):
        if number < 0:
            row[donor_tag] = row[donor]
    if table.options.donor_column is None and table.options.receiver_column is None:
        table.options = replace(
            table.options, donor_column="donor_tag", receiver_column="receiver_tag"
        )


def _numbers(table: Table, indices: list[int]) -> np.ndarray:
    """One row for each of the table's, with NaN for a cell that is no number."""
    return np.array(
        [[as_number(str(cell).replace(",", "."), ".") for cell in table.column(i)] for i in indices]
    ).T


def _clock_times(table: Table, indices: list[int], units: list[int]) -> list[str] | None:
    """The joined times, or None if the columns rather give the same time in several units."""
    parts = _numbers(table, indices)
    fits = (parts >= 0).all(axis=1) & (parts[:, 1:] < 60).all(axis=1) & (parts[:, 0] < 1e6)
    fits &= (np.nan_to_num(parts[:, :-1]) % 1 == 0).all(axis=1)
    if not fits.any() or (~fits & ~np.isnan(parts).any(axis=1)).any():
        return None
    rows = zip(*map(table.column, indices), strict=True)
    # A row that does not fit stays blank or keeps its text, so that its fault is told later.
    texts = ["" if any(map(is_blank, row)) else ":".join(map(str, row)) for row in rows]
    for place in np.flatnonzero(fits):
        minutes, seconds = divmod(float(parts[place] @ units), 60)
        texts[place] = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return texts


def _join(table: Table, indices: list[int], title: str, cells: list[str]) -> None:
    """Put the joined cells in the first of the columns, and take the others' headers away."""
    names = quoted(table.header[index] for index in indices)
    table.notes.append(f"{names} are read together as {title!r}.")
    table.header = ["" if index in indices else each for index, each in enumerate(table.header)]
    table.header[indices[0]] = title
    table.units = ["" if index in indices else each for index, each in enumerate(table.units)]
    for (_, row), cell in zip(table.rows, cells, strict=True):
        row[indices[0] : indices[0] + 1] = [cell] if indices[0] < len(row) else []


def pair_starts_and_stops(table: Table, sides: list[str]) -> None:
    """Programs such as BORIS log a contact in two rows. The second only gives its end."""
    for index in table.unused():
        marks = [as_label(cell) for cell in table.column(index)]
        kinds = set(marks) - {"point", ""}
        if len(kinds) == 2 and kinds & START_WORDS and kinds & END_WORDS:
            ends = _ends(table, sides, marks)
            n_stops = sum(mark in END_WORDS for mark in marks)
            if len(ends) - ends.count("") >= LEAST_PAIRED * n_stops:
                break
    else:
        return
    if "amount" in table.taken:
        ways = (f"{table.name_of(index)}={kind}" for kind in sorted(kinds))
        raise InputError(
            f"{table.where} has a row for the start of each event and one for its end. Choose "
            f"those that hold the volumes: {table.options.advice('where', *ways)}."
        )
    # The column of marks becomes that of the ends.
    table.taken["end"] = index
    table.rows = [
        (number, [*cells[:index], *[""] * (index - len(cells)), end, *cells[index + 1 :]])
        for (number, cells), end, mark in zip(table.rows, ends, marks, strict=True)
        if mark not in END_WORDS
    ]
    stops = counted(n_stops, "row")
    table.notes.append(f"{stops} only mark the end of a contact, in {table.title('end')}.")


def _ends(table: Table, sides: list[str], marks: list[str]) -> list[Cell]:
    """For each row that starts a contact, the time of the row that stops it. Others are blank."""
    ends: list[Cell] = [""] * len(marks)
    running: dict[tuple[str, ...], deque[int]] = defaultdict(deque)
    pairs = zip(*(map(as_tag, table.cells(role)) for role in sides), strict=True)
    for place, (pair, time) in enumerate(zip(pairs, table.cells("time"), strict=True)):
        if marks[place] in START_WORDS:
            running[pair].append(place)
        elif marks[place] in END_WORDS and running[pair]:
            ends[running[pair].popleft()] = time
    return ends


def leave_out_blanks(table: Table, role: str) -> None:
    """A few rows without a time, or without a curve's food, are counted and left out."""
    is_empty = np.array([is_blank(cell) for cell in table.cells(role)])
    if is_empty.sum() > max(MOST_BLANK * len(is_empty), min(3, len(is_empty) // 3)):
        raise table.bad_cell(role, int(is_empty.argmax()), "given in nearly every row")
    if numbers := [row[0] for row, empty in zip(table.rows, is_empty, strict=True) if empty]:
        table.notes.append(left_out(numbers, f"with no {role}"))
        table.keep(~is_empty)
