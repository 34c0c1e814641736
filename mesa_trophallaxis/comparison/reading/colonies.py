"""The colonies, treatments or runs in a file: its sheets, and groups of rows in them."""

from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...parameters import DECLARATIONS
from ...support.checks import InputError
from ...tabular.cells import Row
from ...tabular.headers import header_score, plain_words, rank
from ...tabular.notes import Detail
from ...tabular.numbers import decimal_mark
from ...tabular.options import way_out
from ...tabular.table import Table, quoted
from ...tabular.tags import as_tag
from ...tabular.times import read_times
from .columns import is_record, take_columns

SHEET_WORDS = {"colony", "col", "nest", "nodes", "node", "ants", "ant", "tags", "individuals"}
SHEET_WORDS |= {"edges", "edge", "events", "event", "log", "interactions", "trophallaxis", "data"}
SHEET_WORDS |= {"transfers", "exchanges", "contacts", "workers", "foragers", "roster", "list"}
TREATMENT_WORDS = {"treatment", "condition", "density", "diet", "recording", "species"}


class Groups(NamedTuple):
    """A table's rows by colony."""

    rows: dict[str, list[Row]]
    reason: str = ""  # if a column of another name tells them apart


def choose_colony(tables: list[Table], where: str, wanted: str | None) -> tuple[Table, str]:
    """The rows of the one colony that is meant, and its name if it has one."""
    sheets = _record_sheets(tables)
    sheet, rest = _sheet_named(sheets, wanted), None
    if sheet is None and wanted and "/" in wanted:
        head, _, rest = wanted.partition("/")
        sheet = _sheet_named(sheets, head)
    if sheet is None and len(sheets) > 1:
        raise _which_colony(where, list(sheets), wanted)
    table = (sheets[sheet] if sheet else next(iter(sheets.values()))).chosen_rows()
    within = rest if sheet else wanted
    groups = _groups(table, is_asked_for=within is not None)
    if not groups.rows:
        if within is not None:
            raise InputError(f"{table.where} holds one colony, with no name. Leave --colony out.")
        return table, sheet or ""
    prefix = f"{sheet}/" if sheet else ""
    if (chosen := _group_named(groups, within)) is None:
        labels = [prefix + label for label in groups.rows]
        labels.sort(key=lambda label: within not in label.split("/"))
        raise _which_colony(table.where, labels, wanted if within else None, groups.reason)
    return _part(table, groups.rows[chosen]), prefix + chosen


def every_colony(tables: list[Table]) -> dict[str, Table | InputError]:
    """The rows of each colony, or why a sheet cannot be divided."""
    sheets, found = _record_sheets(tables), dict[str, Table | InputError]()
    for sheet, table in sheets.items():
        try:
            table = table.chosen_rows()
            groups = {} if table.options.refuses("colony") else _groups(table, True).rows
        except InputError as error:
            found[sheet] = error
            continue
        if not groups or (len(groups) == 1 and len(sheets) > 1):
            found[sheet] = table
        else:
            prefix = f"{sheet}/" if len(sheets) > 1 else ""
            found |= {prefix + label: _part(table, rows) for label, rows in groups.items()}
    return found


def _part(table: Table, rows: list[Row]) -> Table:
    part = table.with_rows(rows)
    if others := len(table.rows) - len(rows):
        part.notes.append(Detail(f"{others:,} rows belong to other colonies."))
    return part


def _label(name: str) -> str:
    """What is left of `Colony A Edges`: `A`."""
    return " ".join(word for word in plain_words(name) if word not in SHEET_WORDS).upper()


def _record_sheets(tables: list[Table]) -> dict[str, Table]:
    """By label. If no sheet holds a record, the likeliest one, so that its fault is told."""
    records = [table for table in tables if is_record(table)]
    records = records or [max(tables, key=lambda table: header_score(table.header, table.options))]
    labels = [_label(table.name) for table in records]
    is_shorter = all(len(a) < len(b.name) for a, b in zip(labels, records, strict=True))
    if len(set(labels)) < len(labels) or "" in labels or not is_shorter:
        labels = [table.name for table in records]
    return dict(zip(labels, records, strict=True))


def _sheet_named(sheets: dict[str, Table], wanted: str | None) -> str | None:
    if not wanted:
        return None
    chosen = [label for label, table in sheets.items() if table.name == wanted] or [
        label for label, table in sheets.items() if _label(table.name) == (_label(wanted) or None)
    ]
    return chosen[0] if len(chosen) == 1 else None


def _group_named(groups: Groups, wanted: str | None) -> str | None:
    tag = as_tag(wanted or "")
    return (
        tag if tag in groups.rows else {each.lower(): each for each in groups.rows}.get(tag.lower())
    )


def _which_colony(
    where: str, labels: list[str], wanted: str | None, reason: str = ""
) -> InputError:
    problem = "several colonies" if wanted is None else f"no colony {quoted([wanted])}, but these"
    advice = f"Choose one with {way_out('colony', labels[0])}, or give {way_out('colony', 'all')}."
    if reason and wanted is None:
        advice += f" If they are one recording, give {way_out('colony_column', 'none')}."
    return InputError(f"{where} holds {problem}: {quoted(labels)}. {reason}{advice}")


def _groups(table: Table, is_asked_for: bool) -> Groups:
    """By columns such as colony and run, those that a sweep adds, and those that restart time."""
    if table.options.refuses("colony") and not is_asked_for:
        return Groups({})
    indices = [
        index
        for index, title in enumerate(table.header)
        if rank(title, "colony") is not None or (title in DECLARATIONS and "run" in table.header)
    ]
    named = None if table.options.refuses("colony") else table.options.colony_column
    if named is not None:
        if not table.has("colony"):
            raise InputError(f"{table.where} lacks the column {quoted([named])}.")
        indices = [table.first("colony")]
    columns = [[as_tag(cell) for cell in table.column(index)] for index in indices]
    varying, reason = [column for column in columns if len(set(column)) > 1], ""
    if named is None:
        with suppress(InputError):  # a fault in the columns or times is told once they are read
            reason = _add_treatments(table, varying, takes_all_named=False)
            if not columns and (varying or is_asked_for):  # the same names, asked for or not
                _add_treatments(table, varying := [], takes_all_named=True)
    rows = defaultdict(list)
    by = varying or (columns[:1] if is_asked_for else [])
    for row, *names in zip(table.rows, *by, strict=True) if by else ():
        if not any(names):
            raise InputError(
                f"{table.where}, row {row[0]}: its colony is not named, "
                "though that of other rows is. Fill it in, or remove that row."
            )
        rows["/".join(names)].append(row)
    return Groups(dict(rows), reason)


def _add_treatments(table: Table, columns: list[list[str]], takes_all_named: bool) -> str:
    """Add each unused column whose values overlap in time, and say why.

    With `takes_all_named`, a column with a name such as "treatment" is added in any case.
    """
    probe, time, reason = table.with_rows(table.rows), None, ""
    take_columns(probe)
    for index, title in enumerate(table.header):
        if index in probe.taken.values() or rank(title, "chamber") is not None:
            continue
        values = [as_tag(cell) for cell in table.column(index)]
        is_named = not TREATMENT_WORDS.isdisjoint(plain_words(str(title)))
        if "" in values or not 1 < len(set(values)) <= len(values) / (2 if is_named else 4):
            continue
        known = _codes(columns, len(values))
        finer = _codes([*columns, values], len(values))
        if finer.max() == known.max():
            continue
        if not (is_named and takes_all_named):
            if time is None:
                time = read_times(probe, decimal_mark(probe, ["time"]))[0]
            is_back = (np.diff(time) < 0) & (np.diff(known) == 0)
            changes = np.diff(finer) != 0
            is_in_blocks = changes.sum() == finer.max() and not (is_back & ~changes).any()
            if not ((is_named or is_in_blocks) and _overlap(time, known, finer)):
                continue
            what = "restarts where {} changes" if is_in_blocks else "overlaps between values of {}"
            reason = f"Time {what.format(quoted([title]))}. "
            if is_in_blocks and not is_named and not probe.options.chamber_column:
                chambers = way_out("chamber_column", table.name_of(index))
                reason += f"If these are the chambers of one nest, give {chambers}. "
        columns.append(values)
    return reason


def _codes(columns: list[list[str]], length: int) -> np.ndarray:
    """A number from 0 for each distinct row of these columns."""
    number: dict[tuple[str, ...], int] = {}
    rows = zip(*columns, strict=True) if columns else [()] * length
    return np.array([number.setdefault(row, len(number)) for row in rows])


def _overlap(time: np.ndarray, known: np.ndarray, finer: np.ndarray) -> bool:
    """Whether two of the finer groups within a known one run at the same time."""
    first, last = np.full(finer.max() + 1, np.inf), np.full(finer.max() + 1, -np.inf)
    np.fmin.at(first, finer, time)
    np.fmax.at(last, finer, time)
    parent = np.zeros(len(first), int)
    parent[finer] = known
    order = np.lexsort((first, parent))
    return bool(((first[order][1:] < last[order][:-1]) & (np.diff(parent[order]) == 0)).any())


def choose_roster(tables: list[Table], events: Table, colony: str) -> Table | None:
    """The sheet of ants that goes with a sheet of events."""
    others = [each for each in tables if each.name != events.name]
    lists = [each for each in others if not is_record(each)]
    rosters = [each for each in lists if each.has("forager") and len(each.header) > 1]
    rosters = rosters or [each for each in lists if each.has("ant") and len(each.rows) > 1]
    alike = [each for each in rosters if _label(each.name) in (_label(events.name), _label(colony))]
    if 0 < len(_label(events.name)) < 3:  # such as A, which no sheet of B goes with
        rosters = [each for each in rosters if not 0 < len(_label(each.name)) < 3]
    chosen = alike or [each for each in rosters if lists == others or not _label(each.name)]
    if len(chosen) > 1:
        raise InputError(
            f"{events.where}: {quoted(each.name for each in chosen)} could each list its ants. "
            "Name the sheets alike, as in 'A events' and 'A ants'."
        )
    if unused := [each.name for each in others if each not in chosen]:
        events.notes.append(Detail(f"Unused sheets: {quoted(unused)}."))
    if not chosen:
        return None
    roster = chosen[0]
    groups = _groups(roster, is_asked_for=False) if roster.has("colony") else Groups({})
    if not groups.rows:
        return roster.with_rows(roster.rows)
    for name in (colony, *colony.split("/")):
        if (own := _group_named(groups, name)) is not None:
            return roster.with_rows(groups.rows[own])
    raise _which_colony(roster.where, list(groups.rows), colony or None)
