"""Recordings as tidy pandas tables."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..engine.recording import Recording
from ..nest.arrays import chamber_numbers
from ..parameters import Parameters
from ..support.columns import COLUMNS


class Run(NamedTuple):
    """A recording, with what labels its rows."""

    number: int
    seed: int
    recording: Recording
    colony: Parameters
    times: np.ndarray  # of its samples. A run that has ended early keeps its final values.


def tabulate(runs: Sequence[Run]) -> dict[str, Any]:
    """The tables by name, with None for those that were not recorded."""
    return {
        "observables": observables_table(runs),
        "summary": summary_table(runs),
        "ants": ants_table(runs),
        "events": events_table(runs),
        "chambers": chambers_table(runs),
    }


def _numbers(runs: Sequence[Run], counts: Any) -> np.ndarray:
    return np.repeat([run.number for run in runs], counts)


def observables_table(runs: Sequence[Run]) -> pd.DataFrame:
    """One row for each run and time."""
    counts = [len(run.times) for run in runs]
    values, first = np.empty((len(COLUMNS), sum(counts))).T, 0
    for run, count in zip(runs, counts, strict=True):
        taken = run.recording.observables
        values[first : first + len(taken)] = taken
        values[first + len(taken) : first + count] = taken[-1]
        first += count
    columns = {"run": _numbers(runs, counts), "time": np.concatenate([run.times for run in runs])}
    columns |= dict(zip(COLUMNS, values.T, strict=True))
    for name in runs[0].recording.reports:
        columns[name] = _column(
            [v for run in runs for v in _padded(run.recording.reports[name], run)]
        )
    return pd.DataFrame(columns, copy=False)


def _padded(samples: Any, run: Run) -> list[Any]:
    return [*samples, *[samples[-1]] * (len(run.times) - len(samples))]


def _column(values: list[Any]) -> Any:
    """What a reporter gave. Arrays stay whole, one in each cell."""
    return pd.Series(values, dtype=object if not values else None)


def summary_table(runs: Sequence[Run]) -> pd.DataFrame:
    """One row for each run."""
    recordings = [run.recording for run in runs]
    full_ticks = (each.last_tick if each.outcome == "full" else np.nan for each in recordings)
    return pd.DataFrame(
        {
            "run": [run.number for run in runs],
            "seed": [run.seed for run in runs],
            "half_time": [run.colony.time_at(run.recording.half_tick) for run in runs],
            "full_time": [
                r.colony.time_at(float(t)) for r, t in zip(runs, full_ticks, strict=True)
            ],
            "outcome": [each.outcome for each in recordings],
            "unreachable_ants": [each.unreachable_ants for each in recordings],
        }
    )


def _ids(run: Run) -> np.ndarray:
    recording: Any = run.recording
    if recording.ant_ids is None:
        return np.tile(np.arange(1, len(recording.ants[0]) + 1), len(run.times))
    return np.concatenate(_padded(recording.ant_ids, run))


def ants_table(runs: Sequence[Run]) -> pd.DataFrame | None:
    """One row for each run, time and ant, if ants were recorded. On a line, y is 0."""
    if runs[0].recording.ants is None:
        return None
    samples = [_padded(run.recording.ants, run) for run in runs]
    counts = [len(sample) for own in samples for sample in own]
    values = list(map(np.concatenate, samples))
    columns: dict[str, Any] = {
        "run": _numbers(runs, list(map(len, values))),
        "time": np.repeat(np.concatenate([run.times for run in runs]), counts),
        "ant": np.concatenate(list(map(_ids, runs))),
        "x": np.concatenate([own[:, 0] for own in values]),
        "y": np.concatenate(
            [own[:, 1] if own.shape[1] == 3 else np.zeros(len(own)) for own in values]
        ),
        "food": np.concatenate([own[:, -1] for own in values]),
    }
    if any(run.colony.nest.chambers for run in runs):
        pairs = zip(runs, values, strict=True)
        numbers = [chamber_numbers(run.colony.nest, own[:, :2]) for run, own in pairs]
        columns["chamber"] = _named(numbers, [list(run.colony.nest.chambers) for run in runs])
    if any(run.colony.tracks for run in runs):
        columns["tag"] = _tags(runs, list(map(_ids, runs)))
    for name in runs[0].recording.ant_reports:
        reported = (
            sample for run in runs for sample in _padded(run.recording.ant_reports[name], run)
        )
        columns[name] = _column([value for sample in reported for value in sample])
    return pd.DataFrame(columns, copy=False)


def events_table(runs: Sequence[Run]) -> pd.DataFrame | None:
    """One row for each feeding and exchange, if events were recorded."""
    logs = [run.recording.events for run in runs if run.recording.events is not None]
    if not logs:
        return None
    _, donor, receiver, amount = np.concatenate(logs).T
    times = [run.colony.time_at(log[:, 0]) for run, log in zip(runs, logs, strict=True)]
    columns = {
        "run": _numbers(runs, list(map(len, logs))),
        "time": np.concatenate(times),
        "donor": donor.astype(np.int64),
        "receiver": receiver.astype(np.int64),
        "amount": amount.copy(),
    }
    if any(run.colony.nest.chambers for run in runs):
        found = (run.recording.event_chambers for run in runs)
        pairs = zip(found, logs, strict=True)
        numbers = [np.full(len(log), -1) if own is None else own for own, log in pairs]
        columns["chamber"] = _named(numbers, [list(run.colony.nest.chambers) for run in runs])
    if any(run.colony.tracks for run in runs):
        for place, role in enumerate(("donor", "receiver"), 1):
            columns[f"{role}_tag"] = _tags(runs, [log[:, place] for log in logs])
    return pd.DataFrame(columns, copy=False)


def chambers_table(runs: Sequence[Run]) -> pd.DataFrame | None:
    """One row for each run, time and chamber, if the nest has chambers."""
    runs = [run for run in runs if run.recording.chambers is not None]
    if not runs:
        return None
    names = [list(run.colony.nest.chambers) for run in runs]
    ants, food = np.concatenate([row for r in runs for row in _padded(r.recording.chambers, r)]).T
    pairs = list(zip(runs, map(len, names), strict=True))
    numbers = [np.tile(np.arange(count), len(run.times)) for run, count in pairs]
    columns = {
        "run": _numbers(runs, list(map(len, numbers))),
        "time": np.concatenate([np.repeat(run.times, count) for run, count in pairs]),
        "chamber": _named(numbers, names),
        "ants": ants.astype(np.int64),
        "mean_food": food / np.where(ants > 0, ants, np.nan),
    }
    return pd.DataFrame(columns, copy=False)


def _named(numbers: list[np.ndarray], names: Sequence[Sequence[str]]) -> Any:
    """Each run's numbers as its names. A number that is no place in their list gives no name."""
    every = {name: code for code, name in enumerate(dict.fromkeys(chain.from_iterable(names)))}
    codes = []
    for own_numbers, own in zip(numbers, names, strict=True):
        is_named = (own_numbers >= 0) & (own_numbers < len(own))
        places = np.where(is_named, own_numbers, -1).astype(np.int64)
        codes.append(np.array([*map(every.__getitem__, own), -1])[places])
    return pd.Categorical.from_codes(np.concatenate(codes), pd.Index(list(every)))


def _tags(runs: Sequence[Run], ids: list[np.ndarray]) -> Any:
    tags = [run.colony.tracks.tags if run.colony.tracks else () for run in runs]
    return _named([own - 1 for own in ids], tags)
