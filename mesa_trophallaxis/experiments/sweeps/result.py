"""The tables of a sweep, read from its parts when they are first asked for."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from copy import deepcopy
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ... import checkpoints
from ...engine.recording import MAX_ROWS, name_of_engines
from ...nest import as_nest
from ...support import checks
from ...support.checks import InputError
from ...support.columns import COLUMNS
from ...support.terminal import printable
from ..rules import LABELLED
from .columns import Point, as_table, points_in
from .manifest import Manifest
from .parts import Parts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_CURVES = 12
POINT = "(point)"  # a point's place in the design, while rows are picked and sorted


@checkpoints.stored
class SweepResult:
    """Tidy tables of simulated runs, each with the swept parameters as its first columns.

    `observables`, `summary`, `ants`, `events` and `chambers` are as for `simulate`, and `run`
    counts from 0 at each point. `points` and `curves` sum them up. `failures` lists the runs of
    this call that raised an error.
    """

    def __init__(
        self,
        manifest: Manifest,
        parts: Parts,
        keywords: Mapping[str, Any],
        failures: Collection[dict[str, Any]] = (),
        labelled: Mapping[str, Any] | None = None,
    ) -> None:
        self._labelled = labelled or {}  # the nests and tracks that are at hand, by label
        self._protocol, self._rows, self._parts = manifest.protocol, manifest.rows, parts
        self._manifest, self._keywords, swept = manifest, keywords, manifest.protocol.swept
        self._points = {point: place for place, point in enumerate(dict.fromkeys(self._rows))}
        self._runs = np.array([manifest.runs[point] for point in self._points])
        self._design = as_table(swept, list(self._points))
        self._names = parts.names()  # later sweeps may add more
        failed = pd.DataFrame(list(failures), columns=[*swept, "run", "seed", "error"])
        self.failures = self._in_order(self._numbered(failed))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"_labelled": {}} | state)
        if not isinstance(self._manifest, Manifest):  # release 0.2.0 did not note the engines
            self._manifest = Manifest(*self._manifest, engines=[], nests={})

    @property
    def seed(self) -> int:
        """The master seed."""
        return self._protocol.seed

    @property
    def engine(self) -> str:
        """The engine that ran it: "compiled", "agents", or "both" if Python took over."""
        return name_of_engines(self._manifest.engines or [self._protocol.engine])

    @property
    def arguments(self) -> dict[str, Any]:
        """`sweep(**arguments)` replays these runs.

        A loaded study has only the names of your classes, reporters and tracks, for you to
        replace, and the `runs` of the point that has most.
        """
        protocol = self._protocol
        given = {**self._keywords, **protocol.fixed}
        design = as_table(protocol.swept, self._rows)
        for name in LABELLED.intersection(protocol.swept):
            design[name] = pd.Series(
                map(self._labelled.get, design[name], design[name]), dtype=object
            )
        if "nest" in protocol.fixed:
            given["nest"] = as_nest(given["nest"])
        if "tracks" in protocol.fixed:
            given["tracks"] = self._labelled.get(given["tracks"], given["tracks"])
        options = ("times", "until", "record_ants", "record_events")
        return {
            "design": design,
            **deepcopy({name: getattr(protocol, name) for name in options}),
            "engine": self._protocol.engine if self.engine == self._protocol.engine else "auto",
            "runs": int(self._runs.max()),
            "rng": self.seed,
            **{name: value for name, value in given.items() if name not in protocol.swept},
        }

    @property
    def versions(self) -> dict[str, str]:
        """The versions and the platforms that made the runs. Several are joined by commas."""
        found: dict[str, dict[str, None]] = {}
        for environment in self._manifest.versions:
            for name, version in environment.items():
                found.setdefault(name, {})[version] = None
        return {name: ", ".join(each) for name, each in found.items()}

    def _numbered(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows of this design, with the swept columns replaced by the point's number."""
        found, codes = points_in(table[self._protocol.swept])
        points = np.array([self._points.get(point, -1) for point in found], int)[codes]
        table = table.drop(columns=self._protocol.swept).assign(**{POINT: points})
        return table[(points >= 0) & (table["run"] < self._runs[points])]

    def _with_values(self, table: pd.DataFrame) -> pd.DataFrame:
        """The reverse of `_numbered`: the point's number is replaced by the swept columns."""
        values = self._design.iloc[table[POINT].to_numpy(int)].reset_index(drop=True)
        return pd.concat([values, table.drop(columns=POINT).reset_index(drop=True)], axis=1)

    def _pieces(self, table: str, columns: list[str] | None = None) -> Iterator[pd.DataFrame]:
        wanted = columns and [*self._protocol.swept, "run", *columns]
        return (self._numbered(self._parts.read(name, table, wanted)) for name in self._names)

    def _in_order(self, table: pd.DataFrame) -> pd.DataFrame:
        order = np.lexsort((table["run"].to_numpy(int), table[POINT]))
        return self._with_values(table.iloc[order])

    def _table(self, name: str) -> pd.DataFrame:
        self._check_not_empty()
        pieces, rows = [], 0
        for piece in self._pieces(name):
            pieces.append(piece)
            if (rows := rows + len(piece)) > MAX_ROWS:
                raise InputError(
                    f"{name} has over {MAX_ROWS:,} rows, too many to hold in memory. Use curves, "
                    f"or read its folder with pandas.read_parquet(..., filters=...)."
                )
        return self._in_order(pd.concat(pieces, ignore_index=True).infer_objects())

    def _check_not_empty(self) -> None:
        if not self._names:
            raise InputError("No run of this sweep has finished, so it has no tables.")

    @cached_property
    def observables(self) -> pd.DataFrame:
        """One row for each point, run and time."""
        return self._table("observables")

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row for each point and run."""
        return self._table("summary")

    @cached_property
    def ants(self) -> pd.DataFrame | None:
        """One row for each point, run, time and ant. None without `record_ants=True`."""
        return self._table("ants") if self._protocol.record_ants else None

    @cached_property
    def events(self) -> pd.DataFrame | None:
        """One row for each feeding and exchange. None without `record_events=True`."""
        return self._table("events") if self._protocol.record_events else None

    @cached_property
    def chambers(self) -> pd.DataFrame | None:
        """One row for each point, run, time and chamber. None unless a nest has chambers."""
        table = self._table("chambers") if self._protocol.has_chambers else None
        return table if table is not None and len(table) else None

    def _done(self) -> dict[Point, np.ndarray]:
        """For each point, which of its runs are finished."""
        done = [np.zeros(runs, bool) for runs in self._runs]
        for piece in self._pieces("summary", ["seed"]):
            for point, run in piece[[POINT, "run"]].to_numpy().tolist():
                done[point][run] = True
        return dict(zip(self._points, done, strict=True))

    @cached_property
    def points(self) -> pd.DataFrame:
        """Half times and full times, with one row for each row of the design, in its order.

        Means and sds are over the runs that got there, and the others are counted. The median
        takes those as later than all, and is NaN if they are half of the runs or more.
        """
        self._check_not_empty()
        times = ["half_time", "full_time"]
        pieces = [piece[[POINT, "run", *times]] for piece in self._pieces("summary", times)]
        runs = pd.concat(pieces, ignore_index=True).sort_values([POINT, "run"])
        by_point = runs.groupby(POINT)
        columns: dict[str, Any] = {"runs": by_point.size()}
        for time, missed in zip(times, ["runs_not_half_full", "runs_not_full"], strict=True):
            median = runs[time].fillna(np.inf).groupby(runs[POINT]).median()
            columns[f"{time}_mean"], columns[f"{time}_sd"] = (
                by_point[time].mean(),
                by_point[time].std(),
            )
            columns[f"{time}_median"] = median.replace(np.inf, np.nan)
            columns[missed] = columns["runs"] - by_point[time].count()
        design = as_table(self._protocol.swept, self._rows)
        table = pd.DataFrame(columns).reindex([self._points[point] for point in self._rows])
        counts = [name for name in columns if name.startswith("runs")]
        table[counts] = table[counts].fillna(0).astype(int)
        return pd.concat([design, table.reset_index(drop=True)], axis=1)

    @cached_property
    def curves(self) -> pd.DataFrame:
        """Each observable's mean over the runs and its sd, in a row for each point and time.

        Numeric model reporters are among them. Runs without a value are left out of its mean.
        """
        return self._curves(range(len(self._points)), self._numeric)

    @cached_property
    def _numeric(self) -> list[str]:
        if not self._manifest.names:
            return list(COLUMNS)
        found = self._parts.numeric_columns(self._names, "observables")
        keys = (*self._protocol.swept, "run", "time", *COLUMNS)
        return [*COLUMNS, *(name for name in found if name not in keys)]

    def _curves(self, points: Collection[int], names: list[str]) -> pd.DataFrame:
        """Means and sds, pooled part by part so that the runs need not fit in memory."""
        self._check_not_empty()
        keys, partials = [POINT, "time"], []
        for piece in self._pieces("observables", ["time", *names]):
            piece = piece[piece[POINT].isin(points)]
            if len(piece):
                groups = piece.astype(dict.fromkeys(names, float)).groupby(keys)
                runs, count = groups["run"].agg(count="size", first="min"), groups[names].count()
                moments = {"sum": groups[names].sum(), "squares": groups[names].var(ddof=0) * count}
                partials.append(pd.concat(moments | {"count": count, "runs": runs}, axis=1))
        # In the order of the runs, so that rounding does not depend on which part came first.
        parts = pd.concat(partials)
        parts = parts.iloc[parts["runs", "first"].to_numpy().argsort(kind="stable")]
        counts = parts["count"]
        total = counts.groupby(keys).sum()
        mean = parts["sum"].groupby(keys).sum() / total
        offsets = parts["sum"] / counts - mean.loc[parts.index].to_numpy()
        squares = (parts["squares"] + offsets**2 * counts).groupby(keys).sum()
        sd = (squares / (total - 1).where(total > 1)) ** 0.5
        finished = parts["runs", "count"].groupby(keys).sum().rename("runs")
        table = pd.concat([finished, mean, sd.add_suffix("_sd")], axis=1)
        return self._with_values(table.reset_index())

    def plot(self, observable: str = "mean_food") -> Figure:
        """Draw mean ± sd against time, for up to 12 points spread over the design."""
        from ...plotting.sweep import plot_curves

        checks.choice("observable", observable, self._numeric)
        found = np.flatnonzero([done.any() for done in self._done().values()])
        shown = found[np.linspace(0, len(found) - 1, min(len(found), MAX_CURVES)).astype(int)]
        curves = self._curves(shown.tolist(), [observable])
        return plot_curves(curves, self._protocol.swept, observable, len(self._points))

    def plot_half_time(self, x: str | None = None, y: str | None = None) -> Figure:
        """Draw the median half time: a heat map over two parameters, or a line over one.

        With no arguments, the first two of the design are used. If the design has more, each of
        their values gets a panel, up to nine.
        """
        from ...plotting.sweep import plot_half_time

        swept = self._protocol.swept
        names = [name for name in (x, y) if name is not None] or swept[:2]
        checks.known_names(names, swept, "swept parameter")
        return plot_half_time(self.points, list(dict.fromkeys(names)), swept)

    def __repr__(self) -> str:
        lines = (f"{label + ':':<15}{text}" for label, text in self._digest().items())
        return printable("\n".join(lines))

    def _digest(self) -> dict[str, str]:
        """The sweep in a few labelled lines."""
        lines = {"Design": f"{len(self._points):,} points over {', '.join(self._protocol.swept)}"}
        if not self._names:
            return lines | {"Runs": "none finished"}
        points = self.points.drop_duplicates(self._protocol.swept)
        lines["Runs"] = f"{points['runs'].sum():,} of {self._runs.sum():,} finished"
        lines["Not half full"] = f"{points['runs_not_half_full'].sum():,} runs"
        return lines | {"Seed": str(self.seed)}
