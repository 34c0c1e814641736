"""From a table of observables, an intake curve or a log to `Observations`."""

import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..comparison.reading.columns import is_log, is_record
from ..comparison.reading.record_from_tables import read_record, read_records
from ..comparison.record import Record
from ..support import checks
from ..support.checks import InputError
from ..tabular.headers import split_header
from ..tabular.notes import Caution, counted
from ..tabular.numbers import decimal_mark, is_blank, read_numbers
from ..tabular.options import Options, way_out
from ..tabular.table import Table, quoted, read_tables
from ..tabular.tags import as_tag
from ..tabular.times import read_times
from .observations import INTAKE, Observations, error_name

LOG_POINTS = 24  # the times at which a log's intake is read off


def read_observations(data: Any, measures: Collection[str], options: Options) -> Observations:
    """`measures` are the observables and the reporters that the model can give."""
    if not isinstance(data, pd.DataFrame | str | os.PathLike):
        raise checks.refusal("data", "a DataFrame or a file's path", data, checks.InputTypeError)
    source = data if isinstance(data, pd.DataFrame) else Path(data)
    name = source.name if isinstance(source, Path) else "The table"
    tables = read_tables(source, options)
    measured = [table for table in tables if _holds_measures(table, measures)]
    for food in ("food", INTAKE) if len(tables) == 1 and not measured else ():
        if error_name(food) in tables[0].header and not is_log(tables[0]):
            curve = _from_table(tables[0].chosen_rows(), [food], name)  # which has room for errors
            return replace(curve, columns=(INTAKE,), is_intake=True)
    if options.food_column is not None or (not measured and any(map(is_record, tables))):
        return _from_records(_records(source, options), name)
    if len(measured) > 1:
        sheets = quoted(table.name for table in measured)
        raise InputError(f"{name} has data in several sheets: {sheets}. Put it in one sheet.")
    return _from_table((measured or tables)[0].chosen_rows(), measures, name)


def _column_name(header: Any, known: Collection[str]) -> str:
    """`Mean food (µl)` as `mean_food`. A header that is not known stays as it is."""
    plain = "_".join(split_header(header)[0])
    return plain if header not in known and plain in known else str(header)


def _holds_measures(table: Table, measures: Collection[str]) -> bool:
    """A misspelt observable counts too: `food_varience` must not be read as an intake."""
    names = [_column_name(header, measures) for header in table.header]
    if is_log(table) and not set(names) <= {*measures, "time", "run", ""}:
        return False
    return any(get_close_matches(name, measures, cutoff=0.85) for name in names)


def _take_columns(table: Table, measures: Collection[str]) -> list[str]:
    """Give each column its role, and return the measured ones."""
    known = [*measures, *map(error_name, measures)]
    for index, header in enumerate(table.header):
        if (name := _column_name(header, known)) in known:
            if name in table.taken:
                raise InputError(f"{table.where} has two columns for {name}. Keep one.")
            table.taken[name] = index
    if not table.has("time"):
        raise InputError(f"{table.where} lacks a column 'time'. It has {quoted(table.header)}.")
    table.take("time")
    if table.has("colony"):
        table.take("colony")
    unknown = [str(table.header[i]) for i in table.unused() if i not in table.conditions()]
    try:
        checks.known_names(unknown, ["time", "run", *measures], "column")
    except InputError as error:
        raise InputError(
            f"{table.where}: {error} A column of your own needs a reporter of that name. An "
            "intake curve has the columns time and food, and a log time, donor, receiver, amount."
        ) from None
    for name in measures:
        if error_name(name) in table.taken and name not in table.taken:
            raise InputError(f"{table.where} has {error_name(name)}, but no column {name}.")
    return [name for name in measures if name in table.taken]


def _from_table(table: Table, measures: Collection[str], name: str) -> Observations:
    columns = _take_columns(table, measures)
    table.tidy()
    if (wanted := table.options.colony) not in (None, "all"):
        if "colony" not in table.taken:
            raise InputError(f"{table.where} has no column 'run', so leave colony out.")
        table.check_condition(table.taken["colony"], [str(wanted)], table.cells("colony"))
        table.keep(as_tag(cell) == as_tag(str(wanted)) for cell in table.cells("colony"))
    mark = decimal_mark(table, [role for role in table.taken if role != "colony"])
    time, clock = read_times(table, mark)
    if np.isnan(time).any():
        raise table.bad_cell("time", int(np.isnan(time).argmax()), "given in every row")
    labels = _colony_labels(table)
    repeated = pd.DataFrame({"colony": labels, "time": time}).duplicated().to_numpy()
    if repeated.any():
        allowed = "different in each row of a colony (a column 'run' tells colonies apart)"
        raise table.bad_cell("time", int(repeated.argmax()), allowed)

    parts = []
    for column in columns:
        is_given = np.array([not is_blank(cell) for cell in table.cells(column)])
        part = {"column": column, "colony": labels, "time": time, "error": 0.0}
        part["value"] = read_numbers(table, column, mark, "a number, or empty", is_given)
        if (role := error_name(column)) in table.taken:
            part["error"] = errors = read_numbers(table, role, mark, "a number", is_given)
            if (errors < 0).any():
                raise table.bad_cell(role, int(errors.argmin()), "0 or more")
        if not is_given.any():
            table.notes.append(f"The column {column} is empty.")
        parts.append(pd.DataFrame(part)[is_given])
    if not sum(map(len, parts)):
        raise InputError(f"{table.where} has no values of {', '.join(measures)}.")
    unit = next((table.unit(each) for each in ("mean_food", "food") if each in columns), "")
    about = {"notes": tuple(table.notes), "food_unit": table.options.food_unit or unit}
    return _observations(pd.concat(parts), name=name, clock=clock, **about)


def _colony_labels(table: Table) -> list[str]:
    if "colony" not in table.taken:
        return [""] * len(table.rows)
    labels = [as_tag(cell) for cell in table.cells("colony")]
    if "" in labels:
        raise table.bad_cell("colony", labels.index(""), "named in every row")
    return labels


def _observations(points: pd.DataFrame, **about: Any) -> Observations:
    column, columns = pd.factorize(points["column"])
    colony, colonies = pd.factorize(points["colony"], sort=True)
    order = np.lexsort((points["time"], colony, column))
    numbers = {name: points[name].to_numpy(float)[order] for name in ("time", "value", "error")}
    about |= numbers | {"columns": tuple(columns), "colonies": tuple(colonies)}
    return Observations(column=column[order], colony=colony[order], **about)


def _records(source: Path | pd.DataFrame, options: Options) -> dict[str, Record]:
    if options.colony not in (None, "all"):
        return {str(options.colony): read_record(source, options)}
    records = {}
    for label, record in read_records(source, options).items():
        if isinstance(record, InputError):
            raise record
        records[label] = record
    return records


def _colony_size(record: Record) -> dict[str, int]:
    log = record.log
    return {} if log is None else {"n_ants": log.n_ants, "n_foragers": log.n_foragers}


def _from_records(records: Mapping[str, Record], name: str) -> Observations:
    first, *others = records.values()
    if any(_colony_size(record) != _colony_size(first) for record in others):
        raise InputError(
            f"{name} holds colonies that differ in their numbers of ants or foragers: "
            f"{quoted(records)}. Fit one at a time, with {way_out('colony', next(iter(records)))}."
        )
    parts = []
    for label, record in records.items():
        if not len(record.time):
            raise InputError(
                f"{record.name} shows no food coming in, so it has no intake to fit. A log needs "
                "volumes, and a source or foragers. Use compare to test the contacts alone."
            )
        time, food = _read_off(record) if record.log else (record.time, record.intake)
        points = {"column": INTAKE, "colony": label, "time": time, "value": food, "error": 0.0}
        parts.append(pd.DataFrame(points))
    notes = dict.fromkeys(note for record in records.values() for note in record.notes[1:])
    observations = _observations(
        pd.concat(parts),
        name=name if others or name == "The table" else first.name,
        clock=first.clock,
        notes=(first.notes[0], *notes),
        food_unit=first.food_unit,
        is_intake=True,
    )
    if first.log is None:  # a column that is not used may hold errors, so the user is told of it
        shown = (Caution(n) if n.startswith("Unused columns") else n for n in observations.notes)
        return replace(observations, notes=tuple(shown))
    return replace(
        observations,
        is_log=True,
        counts_from_foragers=not first.log.has_source,
        colony_size=_colony_size(first),
    )


def _read_off(record: Record) -> tuple[np.ndarray, np.ndarray]:
    """A log's intake at a few times: closer together at first, and without a long plateau."""
    if len(record.time) < LOG_POINTS // 3:
        raise InputError(
            f"{record.name} has too few points: food comes in at "
            f"{counted(len(record.time), 'time')}, and a fit needs {LOG_POINTS // 3}."
        )
    first = record.time[0]
    span = min(record.time[-1] - first, 3 * (record.time_of_share(0.9) - first) or np.inf)
    time = first + span * np.linspace(0, 1, LOG_POINTS + 1)[1:] ** 1.5
    return time, record.intake[np.searchsorted(record.time, time, side="right") - 1]
