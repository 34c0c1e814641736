"""The swept parameters and the reporters as columns: their names, their types and their files."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ...base.arguments import AGENT_COLUMNS
from ...parameters import DECLARATIONS
from ...support.checks import InputError
from ...support.columns import COLUMNS
from ..rules import LABELLED, Rules

Point = tuple[Any, ...]  # the values of the swept parameters

RESERVED_COLUMNS = {
    *COLUMNS,
    *AGENT_COLUMNS,
    *("seed", "half_time", "full_time", "outcome", "unreachable_ants", "error"),
    *("donor", "receiver", "amount", "runs", "runs_not_half_full", "runs_not_full"),
    *(f"{name}_sd" for name in COLUMNS),
    *(f"{time}_time_{what}" for time in ("half", "full") for what in ("mean", "sd", "median")),
}
# One type for a column in every part, whether its values there are whole, or None.
STORED_TYPES = {bool: "boolean", int: "float64", float: "float64", str: "string"}


def check_names(swept: Sequence[str], rules: Rules) -> None:
    """Refuse a swept parameter or a reporter that would take the place of another column."""
    for name in RESERVED_COLUMNS.intersection(swept):
        raise InputError(f"{name} is a column of the tables already, so rename it to sweep it.")
    of_model, of_ants = rules.setup.model_reporters, rules.setup.agent_reporters
    taken = {*swept, "runs", *(f"{name}_sd" for name in (*COLUMNS, *of_model))}
    for name in (*taken.intersection(of_model), *set(swept).intersection(of_ants)):
        raise InputError(f"The reporter {name!r} is a column of this sweep already. Rename it.")


def stored_types(swept: Sequence[str], points: Iterable[Point], rules: Rules) -> dict[str, str]:
    """The types of those swept columns that need one. Refuses a column of mixed kinds."""
    types = {}
    for name, values in zip(swept, zip(*points, strict=True), strict=True):
        if name in DECLARATIONS.keys() - LABELLED and None not in values:
            continue
        example_by_type = {
            STORED_TYPES[type(value)]: value for value in values if value is not None
        }
        if len(example_by_type) > 1:
            first, second, *_ = example_by_type.values()
            raise InputError(
                f"The values of {name} must be all numbers, all booleans or all text, beside any "
                f"None, and not both {first!r} and {second!r}."
            )
        default = "" if name in LABELLED else rules.own_defaults.get(name)
        usual = STORED_TYPES.get(type(default), "float64")
        types[name] = next(iter(example_by_type), usual)
    return types


def as_table(swept: Sequence[str], points: Sequence[Point]) -> pd.DataFrame:
    """One row for each point. None stays None."""
    columns = zip(swept, zip(*points, strict=True), strict=True)
    return pd.DataFrame(
        {name: pd.Series(each, dtype=object if None in each else None) for name, each in columns}
    )


def points_in(table: pd.DataFrame) -> tuple[list[Point], np.ndarray]:
    """The different rows of a table of swept columns, and which of them each row is."""
    codes = table.groupby(list(table), dropna=False, sort=False).ngroup().to_numpy()
    rows = table.iloc[np.unique(codes, return_index=True)[1]].itertuples(index=False, name=None)
    return [tuple(None if pd.isna(value) else value for value in row) for row in rows], codes


def as_parquet(table: pd.DataFrame) -> bytes:
    """Refuses a reporter whose values no file can hold."""
    for name in [name for name, kind in table.dtypes.items() if kind == np.dtype(object)]:
        cells = [cell.tolist() if isinstance(cell, np.ndarray) else cell for cell in table[name]]
        try:
            if pa.types.is_nested(pa.array(cells, from_pandas=True).type):
                table[name] = pd.Series(cells, dtype=object)  # Arrow takes no 2D arrays
        except (pa.ArrowException, TypeError, OverflowError):
            raise InputError(
                f"In a sweep, the reporter {name!r} must give numbers, booleans, text or lists of "
                "them, and always the same kind or None."
            ) from None
    buffer = io.BytesIO()
    table.to_parquet(buffer, index=False, engine="pyarrow")
    return buffer.getvalue()
