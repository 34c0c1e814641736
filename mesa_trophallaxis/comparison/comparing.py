"""`compare`: a colony's record against the null model."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, overload

import pandas as pd

from ..nest import Nest, as_nest
from ..support import checks
from ..support.seeds import Seed, as_seed
from ..tabular.options import options_from
from ..tracks.value import Tracks
from .analysis import analyse
from .reading.logs import MAX_ANTS
from .reading.record_from_tables import read_record, read_records
from .record import Record
from .result import Comparison
from .several import Comparisons
from .space.alignment import GivenSpace

LEAST_RUNS, MOST_RUNS = 19, 20_000  # with fewer, no p-value could reach 5%

Data = pd.DataFrame | str | os.PathLike[str]


@overload
def compare(  # type: ignore[overload-overlap]
    data: Data, *, colony: Literal["all"], **options: Any
) -> Comparisons: ...
@overload
def compare(data: Data, **options: Any) -> Comparison: ...
def compare(  # type: ignore[misc]
    data: Data,
    *,
    foragers: Iterable[str | int] | None = None,
    source: str | int | None = None,
    colony: str | int | None = None,
    where: Mapping[str, Any] | None = None,
    n_ants: int | None = None,
    tracks: Tracks | Data | None = None,
    nest: Nest | str | os.PathLike[str] | None = None,
    interaction_radius: float | None = None,
    runs: int = 999,
    rng: Seed = 1,
    time_column: str | None = None,
    donor_column: str | None = None,
    receiver_column: str | None = None,
    amount_column: str | None = None,
    food_column: str | None = None,
    colony_column: str | None = None,
    end_column: str | None = None,
    chamber_column: str | None = None,
    undirected: bool = False,
    merge_gap: float | None = None,
    food_values: str | None = None,
    time_unit: str | None = None,
    food_unit: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    display_progress: bool = True,
) -> Comparison | Comparisons:
    """Test whether a colony departs from the paper's ants, who share with a random neighbour.

    Args:
        data: A log (time, two ants, and the amount if known) or an intake curve (time, food),
            as a DataFrame, a text or Parquet file, which may be compressed, or an xlsx workbook.
        foragers: The tags of the ants through whom food enters, if no sheet of ants lists them.
        source: The donor that stands for the food source, if it is not -1 or "source".
            Several are joined by commas, and "none" says that there is none.
        colony: Which colony, sheet or run to take, if there are several. With "all", the
            result has a `summary` with a row for each, and gives each `Comparison` by name.
        where: Keeps only the rows with a value in a column, as in `{"behaviour": "feeding"}`.
            A list of values keeps the rows with any of them.
        n_ants: The colony's size, if some ants never appear or the data is a curve.
        tracks: Where each ant was: a `Tracks`, a file, or a table with time, ant, x and y. They
            show whether ants choose among their neighbours.
        nest: The `Nest` of those tracks, or its name or file. Its walls block the ants' sight.
        interaction_radius: How far an ant reaches, in the tracks' unit. By default it is
            estimated from how far apart the partners stand.
        runs: How many null colonies to simulate.
        rng: Their seed. It is fixed by default, so that a verdict can be repeated.
        time_column: The header of the times if it is unusual, or their column's number from 1.
            Likewise the next seven. "none" does without amounts, colonies, ends or chambers.
        undirected: The two ants of a row are just partners, whatever their headers say.
        merge_gap: In a log without volumes, rows of one pair at most this far apart in time are
            one contact. By default scans are recognised and merged; 0 turns that off.
        food_values: "cumulative" if an intake curve gives all the food that is in at each time,
            or "per-interval" if it gives what came in since the row before.
        time_unit: Overrides the header's unit, as does `food_unit`. Nothing is converted.
        date_order: "dmy", "mdy" or "ymd", for dates such as 03/04/2024.
        decimal: "." or ",", for numbers such as 1,234.
        encoding: Of a text file that is neither Unicode nor in a Western code page.
        display_progress: Show a progress bar on standard error, after a second.
    """
    given: dict[str, Any] = dict(locals())
    if not isinstance(data, pd.DataFrame | str | os.PathLike):
        raise checks.refusal("data", "a DataFrame or a file's path", data, checks.InputTypeError)
    runs, seed = checks.whole_number("runs", runs, LEAST_RUNS, MOST_RUNS), as_seed(rng)
    if n_ants is not None:
        n_ants = checks.whole_number("n_ants", n_ants, 2, MAX_ANTS)
    options = options_from(given | {"n_ants": n_ants})
    table = data if isinstance(data, pd.DataFrame) else Path(data)
    given_space = _given_space(tracks, nest, interaction_radius, display_progress)

    def compared(record: Record) -> Comparison:
        if given_space and not record.log:
            raise checks.InputError("Tracks need a log of contacts, and this is an intake curve.")
        return Comparison(analyse(record, given_space, n_ants, runs, seed, display_progress), seed)

    if colony != "all":
        return compared(read_record(table, options))
    records = read_records(table, options)
    if "all" in records and len(records) > 1:  # one colony's own name
        return compared(read_record(table, options))
    if given_space and len(records) > 1:
        raise checks.InputError("Tracks are of one colony, so name that one in place of 'all'.")
    errors = [each for each in records.values() if not isinstance(each, Record)]
    if len(errors) == len(records):
        raise errors[0]
    return Comparisons(
        {
            name: compared(each) if isinstance(each, Record) else str(each)
            for name, each in records.items()
        }
    )


def _given_space(tracks: Any, nest: Any, reach: Any, display_progress: bool) -> GivenSpace | None:
    if tracks is None:
        if nest is not None or reach is not None:
            name = "nest" if nest is not None else "interaction_radius"
            raise checks.InputError(f"{name} is used only with tracks. Give those too (--tracks).")
        return None
    if reach is not None:
        reach = checks.number("interaction_radius", reach, 1e-12, 1e12)
    nest = None if nest is None else as_nest(nest)
    if not isinstance(tracks, Tracks):
        tracks = Tracks.read(tracks, display_progress=display_progress)
    return GivenSpace(tracks, nest, reach)
