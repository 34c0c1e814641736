"""From a file's tables to the record of one colony, or of each."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...support.checks import InputError
from ...tabular.notes import Detail, in_order
from ...tabular.numbers import decimal_mark
from ...tabular.options import Options
from ...tabular.table import Table, quoted, read_tables
from ...tabular.tags import as_tag
from ...tabular.times import read_times
from ..record import Record
from .colonies import choose_colony, choose_roster, every_colony
from .columns import ant_roles, check_for_volumes, check_time_column, take_columns, take_end
from .curves import read_curve
from .doubts import about_unused_columns
from .logs import read_log
from .rows import (
    is_replay,
    join_split_times,
    leave_out_blanks,
    pair_starts_and_stops,
    use_tags_of_replay,
)


def read_record(data: Path | pd.DataFrame, options: Options) -> Record:
    """One colony's record."""
    tables = _tables(data, options)
    where = str(data) if isinstance(data, Path) else "The DataFrame"
    return _record(data, tables, *choose_colony(tables, where, options.colony))


def read_records(data: Path | pd.DataFrame, options: Options) -> dict[str, Record | InputError]:
    """Each colony's record, or why it cannot be read."""
    tables, records = _tables(data, options), dict[str, Record | InputError]()
    colonies = every_colony(tables)
    _assign_foragers([each for each in colonies.values() if isinstance(each, Table)], options)
    for colony, table in colonies.items():
        name = colony or (data.stem if isinstance(data, Path) else "colony")
        try:
            records[name] = (
                _record(data, tables, table, colony) if isinstance(table, Table) else table
            )
        except InputError as error:
            records[name] = error
    return records


def _tables(data: Path | pd.DataFrame, options: Options) -> list[Table]:
    tables = read_tables(data, options)
    for table in tables:
        join_split_times(table)
        use_tags_of_replay(table)
    return tables


def _assign_foragers(colonies: list[Table], options: Options) -> None:
    """One list may name the foragers of all colonies. A tag that none has stays, to be refused."""
    if not (named := set(map(as_tag, options.foragers or []))):
        return
    found = []
    for table in colonies:
        columns = [table.first(role) for role in ant_roles(table) if table.has(role)]
        found.append(named & {as_tag(cell) for index in columns for cell in table.column(index)})
    absent = named.difference(*found)
    for table, own in zip(colonies, found, strict=True):
        if own and own | absent != named:
            table.options = replace(table.options, foragers=sorted(own | absent))
            table.notes.append(f"Of the foragers named, this colony has {quoted(sorted(own), 6)}.")


def _record(data: Path | pd.DataFrame, tables: list[Table], table: Table, colony: str) -> Record:
    options, pair = table.options, take_columns(table)
    check_time_column(table, tables)
    if pair:
        take_end(table)
    table.tidy()
    if pair:
        pair_starts_and_stops(table, pair)
    leave_out_blanks(table, "time")
    if (food_role := "amount" if pair else "food") in table.taken:
        check_for_volumes(table, food_role)
    if not pair:
        leave_out_blanks(table, "food")
    mark = decimal_mark(table, [role for role in ("time", food_role) if role in table.taken])
    time, clock = read_times(table, mark)
    if (np.diff(time) < 0).any():
        table.notes.append(Detail("The rows were sorted by time."))
    if pair:
        lacks_volumes = "amount" not in table.taken and not options.refuses("amount")
        log = read_log(table, choose_roster(tables, table, colony), pair, time, mark)
        table.notes += about_unused_columns(table, lacks_volumes and log.is_directed)
        time, food = log.intake_curve() if log.has_volumes else (np.empty(0), np.empty(0))
        kind = "An event log" if log.is_directed else "A log without direction"
    else:
        log, kind = None, "An intake curve"
        time, food = read_curve(table, time, mark)

    units, food_unit = f"Unit of time: {clock.unit or 'not stated'}.", ""
    if food_role in table.taken:
        food_unit = options.food_unit or table.unit(food_role)
        units += f" Unit of food: {food_unit or 'not stated'}."
    columns = ", ".join(f"{role} = {table.title(role)}" for role in table.taken)
    where = f" in the sheet {table.name!r}" if table.name else ""
    notes = [f"{kind} of {len(table.rows):,} rows{where}: {columns}.", Detail(units), *table.notes]
    if unused := [table.header[index] for index in table.unused()]:
        notes.append(Detail(f"Unused columns: {quoted(unused)}."))
    name = data.name if isinstance(data, Path) else "A colony"
    name += f", colony {colony}" if colony else ""
    return Record(name, time, food, log, clock, food_unit, in_order(notes), is_replay(table))
