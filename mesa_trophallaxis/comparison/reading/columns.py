"""What kind of record a table holds, and which column has which role."""

import re
from contextlib import suppress

import numpy as np

from ...support.checks import InputError
from ...tabular.headers import END_WORDS, START_WORDS, is_partly_known, rank, split_header
from ...tabular.notes import Caution
from ...tabular.numbers import decimal_mark
from ...tabular.options import way_out
from ...tabular.table import Table, quoted
from ...tabular.times import read_times

MOST_CHAMBERS = 50  # a column with more values holds positions


def is_log(table: Table) -> bool:
    """Whether the rows are events, and not the points of an intake curve."""
    named = table.options.column
    if named("food") is not None:
        return False
    if (table.options.foragers or table.options.source) and table.has("time"):
        return True
    return any(table.has(role) or named(role) for role in ("donor", "receiver", "partner"))


def is_record(table: Table) -> bool:
    """Whether the table holds a log or a curve."""
    return (table.has("time") or table.has("date")) and (is_log(table) or table.has("food"))


def ant_roles(table: Table) -> list[str]:
    """The roles of a log's two columns of ants."""
    has = {role: table.has(role) or table.options.column(role) for role in ("donor", "receiver")}
    if table.has("partner") and not has["receiver"]:
        return ["donor" if has["donor"] else "first ant", "partner"]
    if table.has("partner") and table.has("first ant") and not has["donor"]:
        return ["first ant", "partner"]
    return ["donor", "receiver"]


def take_columns(table: Table) -> list[str]:
    """Give each role its column. Returns the roles of the two ants, or [] for an intake curve."""
    options, pair = table.options, ant_roles(table) if is_log(table) else []
    roles = [*pair, "time"] if pair else ["time", "food"]
    optional = ["amount", "chamber"] if pair else []
    roles += [role for role in [*optional, "end"] if pair and options.column(role) is not None]
    missing = []
    for role in sorted(roles, key=lambda role: options.column(role) is None):
        if options.refuses(role) and role in (*optional, "end"):
            continue
        if table.has(role):
            table.take(role)
        elif role == "time" and table.has("date") and not options.time_column:
            table.taken["time"] = table.first("date")
        else:
            named = options.column(role)
            what = "food, or two for the ants" if role == "food" else role
            missing.append(f"the column {quoted([named])}" if named else f"a column for the {what}")
    if missing:
        raise _missing_columns_error(table, missing)
    for role in [*optional, "date"]:
        if role not in roles and table.has(role):
            table.take(role)
    amount = table.taken.get("amount") if options.amount_column is None else None
    if amount is not None and is_partly_known(table.header[amount], "amount"):
        advice = f"If it is something else, give {way_out('amount_column', 'none')}."
        table.notes.append(Caution(f"{table.title('amount')} is taken for the volume. {advice}"))
    is_guessed = "chamber" in table.taken and options.chamber_column is None
    if is_guessed and len(set(table.cells("chamber"))) > MOST_CHAMBERS:
        del table.taken["chamber"]
    return pair


def _missing_columns_error(table: Table, missing: list[str]) -> InputError:
    if not table.has_header:
        return InputError(
            f"{table.where} has no header, and lacks {' and '.join(missing)}. Name its "
            f"{len(table.header)} columns by number, counting from 1, as in --time-column 1 "
            "--donor-column 2 --receiver-column 3. Add --amount-column if it has volumes, or "
            "--undirected if it does not say who gave. An intake curve takes --food-column."
        )
    return InputError(
        f"{table.where} lacks {' and '.join(missing)}. Its header is "
        f"{quoted(cell for cell in table.header if cell != '')}. A log needs a time and two ants, "
        "and an intake curve time and food. Name columns of other names with --time-column, "
        "--donor-column, --receiver-column and so on, and add --undirected if neither ant gave."
    )


def check_time_column(table: Table, tables: list[Table]) -> None:
    """If another column could be the time too, choose between them by their values, or ask."""
    own = table.taken["time"]
    competitors = [
        index for index in table.unused() if rank(table.header[index], "time") is not None
    ]
    if table.options.time_column is not None or not competitors:
        return
    records = [each for each in tables if is_record(each)]
    shared = [
        i for i in [own, *competitors] if all(table.header[i] in each.header for each in records)
    ]
    if len(shared) == 1 and START_WORDS & set(split_header(table.header[shared[0]])[0]):
        if shared != [own]:
            table.taken["time"] = shared[0]
            table.notes.append(
                f"All sheets have {table.title('time')}, so it is the time. For the other, give "
                f"{way_out('time_column', table.name_of(own))}."
            )
        return
    # Rows are mostly in order of time, and never in order of duration.
    steps = _steps_in_time(table, own)
    for competitor in competitors:
        if (others := _steps_in_time(table, competitor)).any() and (steps * others < 0).any():
            back, competitors_back = (
                int(min((s < 0).sum(), (s > 0).sum())) for s in (steps, others)
            )
            if back > min(len(steps) / 5, competitors_back):
                reason = "They put the rows in different orders, so one may be a duration. "
                raise table.which_column("time", [competitor, own], reason)


def _steps_in_time(table: Table, index: int) -> np.ndarray:
    """From row to row, if this column were the time. All are 0 if it cannot be."""
    probe = table.with_rows(table.rows)
    probe.taken["time"] = index
    with suppress(InputError):
        return np.nan_to_num(np.diff(read_times(probe, decimal_mark(probe, ["time"]))[0]))
    return np.zeros(len(table.rows) - 1)


def take_end(table: Table) -> None:
    """The column of ends whose name goes with that of the starts, if there is one."""
    if table.options.end_column is not None:
        return

    def stem(index: int) -> set[str]:
        return set(split_header(table.header[index])[0]) - START_WORDS - END_WORDS - {"time", "t"}

    ends = [
        index for index in table.unused() if END_WORDS & {*split_header(table.header[index])[0]}
    ]
    if len(alike := [index for index in ends if stem(index) == stem(table.taken["time"])]) == 1:
        table.taken["end"] = alike[0]


def check_for_volumes(table: Table, role: str) -> None:
    """If the column holds no number, drop it from a log with a warning, or else refuse it."""
    cells = [str(cell) for cell in table.cells(role)]
    if any(re.search(r"\d", cell) for cell in cells):
        return
    found = quoted(dict.fromkeys(filter(None, cells)), 3) or "empty cells"
    problem = f"column {table.title(role)} holds no volumes, only {found}."
    if role == "amount" and table.options.amount_column is None:
        table.notes.append(Caution(f"The {problem}"))
        del table.taken[role]
        return
    advice = f"To compare the contacts alone, give {way_out('amount_column', 'none')}."
    if role == "food":
        advice = (
            f"Name the column of an intake curve's food ({way_out('food_column', 'NAME')}), or a "
            "log's two columns of ants (--donor-column NAME --receiver-column NAME)."
        )
    raise InputError(f"{table.where}: the {problem} {advice}")
