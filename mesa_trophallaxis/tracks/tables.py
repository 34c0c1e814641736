"""From one table to each ant's sightings."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..support.checks import InputError
from ..tabular.headers import plain_words, rank
from ..tabular.notes import Detail, counted
from ..tabular.numbers import as_number, decimal_mark, is_blank
from ..tabular.table import Table, quoted
from ..tabular.tags import as_label, as_tag, is_unidentified
from . import layouts, timing
from .columns import Columns, leave_out, read_columns
from .files import LargeTable
from .layouts import Pair
from .options import TrackOptions
from .sightings import FINISHED_COLUMNS, Recording, Sightings

TIME = -1  # the place among the columns of each row's time, once that is worked out
UNNAMED = ""  # the tag of the one ant in a table that does not name her


def read_table(
    large: LargeTable, options: TrackOptions, advance: Callable[[int], object]
) -> Recording:
    """The table's ants. `advance` is told of the rows that have been read."""
    table = large.head
    mark = _decimal_mark(table)
    pairs = _take_columns(large, options, mark)
    likelihoods = {pair: pair.y + 1 for pair in pairs if _is_likelihood(table, pair.y + 1)}
    groups = [i for i in table.unused() if _tells_colonies_apart(table.header[i])]
    words = {*groups, *(table.taken[role] for role in ("ant", "date") if role in table.taken)}
    if "time" in table.taken and timing.has_clock_times(table):
        words.add(table.taken["time"])
    numbers = {index: role for role, index in table.taken.items() if index not in words}
    numbers |= dict.fromkeys(likelihoods.values(), "likelihood")
    numbers |= {pair.x: "x" for pair in pairs} | {pair.y: "y" for pair in pairs}

    columns = read_columns(large, numbers, words, mark, advance)
    _drop_unlikely_points(table, columns, likelihoods, options.min_likelihood)
    columns.values[TIME], clock = timing.times_of_rows(table, columns, options)
    _drop_unusable_rows(table, columns, pairs)
    arena = _check_one_colony(table, columns, groups)
    time = columns.values.pop(TIME)
    if "ant" in table.taken:
        _check_ant_column(table, columns, time)

    def points(pair: Pair) -> np.ndarray:
        both = np.column_stack([columns.values.pop(pair.x), columns.values.pop(pair.y)])
        both[np.isnan(both).any(axis=1)] = np.nan
        return both

    if "ant" in table.taken:
        ants = _by_tag(Sightings(time, points(pairs[0])), columns, table.taken["ant"], arena)
    else:
        ants = {as_tag(pair.tag): Sightings(time, points(pair)) for pair in pairs}
    notes = [_describe(table, pairs), *(n for n in table.notes if not isinstance(n, Detail))]
    if unused := [table.header[i] for i in _other_columns(table, pairs) if table.has_header]:
        notes.append(f"Unused columns: {quoted(unused, 6)}.")
    is_finished = table.header[-len(FINISHED_COLUMNS) :] == list(FINISHED_COLUMNS)
    return Recording(table.where, ants, clock, notes, len(time), is_finished)


def _decimal_mark(table: Table) -> str:
    """From all the columns of the first rows, but not those of tags, such as 1.002."""
    probe = table.with_rows(table.rows)
    indices = [i for i, title in enumerate(table.header[:50]) if rank(title, "ant") is None]
    probe.taken, probe.notes = {str(index): index for index in indices}, table.notes
    return decimal_mark(probe, list(probe.taken))


def _take_columns(large: LargeTable, options: TrackOptions, mark: str) -> list[Pair]:
    """Settle the columns of times and tags, and give those of the positions."""
    table = large.head
    timing.take_time_columns(table)
    _take_ant_column(table)
    if not table.has_header and not options.x_column:
        return [_without_header(table, mark)]
    pairs = layouts.choose_pairs(table, large.above, options, mark)
    if layouts.has_arenas_in_header(table):
        arenas = [value for name, value in options.where if name.lower() == "arena"]
        others = tuple(each for each in options.where if each[0].lower() != "arena")
        table.options = replace(options, where=others)
        pairs = layouts.in_chosen_arenas(table, pairs, arenas)
    if table.taken.keys().isdisjoint(["time", "frame"]):
        timing.take_row_counter(table, _other_columns(table, pairs))
    return pairs


def _other_columns(table: Table, pairs: list[Pair]) -> list[int]:
    """Those that have no role, and hold neither points nor their likelihoods."""
    points = {i for pair in [*layouts.find_pairs(table.header), *pairs] for i in (pair.x, pair.y)}
    return [i for i in table.unused() if i not in points and not _is_likelihood(table, i)]


def _take_ant_column(table: Table) -> None:
    if table.options.refuses("ant"):
        return
    tags = [index for index in table.unused() if as_label(table.header[index]) == "tag"]
    if table.options.column("ant") is not None:
        layouts.take_named(table, "ant")
    elif len(tags) == 1:  # and a column such as "ant" beside it only numbers them
        table.taken["ant"] = tags[0]
    elif table.has("ant"):
        table.take("ant")


def _without_header(table: Table, mark: str) -> Pair:
    """The one plausible reading is x and y, after a column that rises and so is the time."""

    def rises(index: int) -> bool:
        values = [as_number(c, mark) if isinstance(c, str) else c for c in table.column(index)]
        return bool((np.diff(values) > 0).all())

    free = table.unused()
    if len(free) == 3 and not table.taken and rises(free[0]):
        table.taken["time"] = free.pop(0)
    if len(free) != 2 or ("ant" in table.taken and len(table.taken) == 1):
        raise InputError(
            f"{table.where} has no header. Name its {len(table.header)} columns by number, as in "
            "time_column=1, ant_column=2, x_column=3, y_column=4. If the file is of one ant, leave "
            "ant_column out."
        )
    return Pair(free[0], free[1])


def _is_likelihood(table: Table, index: int) -> bool:
    return index < len(table.header) and "likelihood" in plain_words(str(table.header[index]))


def _tells_colonies_apart(title: object) -> bool:
    return rank(str(title), "colony") is not None or as_label(str(title)) == "arena"


def _drop_unlikely_points(
    table: Table, columns: Columns, likelihoods: dict[Pair, int], least: float
) -> None:
    """A pose estimator gives a point even for an ant that it cannot see, with a low likelihood."""
    count = 0
    for pair, index in likelihoods.items():
        is_unlikely = (columns.values.pop(index) < least) & ~np.isnan(columns.values[pair.x])
        columns.values[pair.x][is_unlikely] = np.nan
        count += int(is_unlikely.sum())
    if count:
        positions = counted(count, "position")
        table.notes.append(f"Left out: {positions} with a likelihood below min_likelihood={least}.")


def _drop_unusable_rows(table: Table, columns: Columns, pairs: list[Pair]) -> None:
    def has_position() -> np.ndarray:
        return np.any([~np.isnan(columns.values[pair.x]) for pair in pairs], axis=0)

    leave_out(table, columns, np.isnan(columns.values[TIME]), has_position(), "without a time")
    if "ant" in table.taken:
        is_unknown = columns.has(
            table.taken["ant"], lambda cell: is_unidentified(as_tag(cell)) or as_tag(cell) == "-1"
        )
        leave_out(table, columns, is_unknown, has_position(), "with an unidentified ant")


def _check_one_colony(table: Table, columns: Columns, groups: list[int]) -> int | None:
    """Ask which colony is meant. Gives the column of arenas, if the user chose several."""
    arena = None
    for index in groups:
        cells = (columns.words[index][place] for place in np.unique(columns.values[index]))
        values = list(dict.fromkeys(as_tag(cell) for cell in cells if not is_blank(cell)))
        if len(values) > 1 and index not in table.conditions():
            raise layouts.which_colony(table, table.name_of(index), values)
        if len(values) > 1 and as_label(table.header[index]) == "arena":
            arena = index
    return arena


def _check_ant_column(table: Table, columns: Columns, time: np.ndarray) -> None:
    """A column such as "label" or "track" may only name what one ant does, or parts of her walk."""
    index = table.taken["ant"]
    is_guess = table.options.column("ant") is None and rank(table.header[index], "ant")
    if is_guess and np.ptp(columns.values[index]) > 0 and len(np.unique(time)) == len(time):
        raise InputError(
            f"{table.where} has one row for each time, so {table.title('ant')} may not tell ants "
            f"apart. If it does, give ant_column={table.name_of(index)!r}. If all rows are of one "
            "ant, give ant_column='none'."
        )


def _by_tag(rows: Sightings, columns: Columns, ant: int, arena: int | None) -> dict[str, Sightings]:
    """Split a long table. Each arena numbers its own ants, so their tags become arena/ant."""
    places, names = columns.values[ant], [as_tag(cell) for cell in columns.words[ant]]
    if arena is not None:
        places = columns.values[arena] * len(names) + places
        names = [f"{as_tag(cell)}/{name}" for cell in columns.words[arena] for name in names]
    tags, number = np.unique(names, return_inverse=True)  # 7 and 007 are one ant
    owner = number.astype(np.min_scalar_type(len(tags)))[places]
    ends = np.bincount(owner, minlength=len(tags)).cumsum()
    parts = np.split(np.argsort(owner, kind="stable"), ends[:-1])
    return {str(tag): rows.where(own) for tag, own in zip(tags, parts, strict=True) if len(own)}


def _describe(table: Table, pairs: list[Pair]) -> str:
    def title(index: int) -> str:
        is_named = table.has_header and table.header[index] != ""
        return quoted([table.header[index]]) if is_named else f"column {index + 1}"

    roles = table.taken | {"x": pairs[0].x, "y": pairs[0].y}
    used = ", ".join(f"{role} = {title(index)}" for role, index in roles.items())
    return f"Columns: {used}{', and so on for each ant' * (len(pairs) > 1)}."
