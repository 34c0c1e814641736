"""What a worker does for a sweep: it turns the runs of a task into one part."""

from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import pandas as pd

from ...engine.recording import Recording
from ..rules import Rules
from ..tables import Run, tabulate
from ..tasks import Job, Piece, Recipe
from .columns import Point, as_parquet, as_table
from .design import Protocol, Study, rules_at

NO_CHAMBERS: Any = {"run": int, "time": float, "chamber": "string", "ants": int, "mean_food": float}


class RunAtPoint(NamedTuple):
    point: Point
    run: Run  # numbered within its point


@dataclass(frozen=True)
class SweepJob(Job):
    """A study without its design. A piece's colony is a point."""

    protocol: Protocol
    rules: Rules
    stored_types: dict[str, str]
    engine: str
    error_costs = "run"

    @classmethod
    def of(cls, study: Study) -> "SweepJob":
        # No run is refused: `check_study` has done that. What cannot be compiled runs in Python.
        engine = "auto" if study.protocol.engine == "compiled" else study.protocol.engine
        return cls(study.protocol, study.rules, study.stored_types, engine)

    @property
    def all_rules(self) -> list[Rules]:
        return [self.rules]

    def recipe(self, piece: Piece) -> Recipe:
        rules = rules_at(self.rules, self.protocol.swept, piece.colony)
        request = self.protocol.request(rules.parameters)
        times = rules.parameters.time_at(request.ticks)

        def label(recordings: list[Recording]) -> list[RunAtPoint]:
            return [
                RunAtPoint(piece.colony, Run(number, seed, recording, rules.parameters, times))
                for (number, seed), recording in zip(piece.seeds.items(), recordings, strict=True)
            ]

        return Recipe(rules, request, label)

    def combine(self, reduced: list[list[RunAtPoint]]) -> dict[str, bytes]:
        """Each table as Parquet bytes."""
        points, runs = zip(*chain.from_iterable(reduced), strict=True)
        labels = as_table(self.protocol.swept, list(points))
        labels = labels.assign(run=[run.number for run in runs]).astype(self.stored_types)
        files, tables = {}, tabulate([run._replace(number=row) for row, run in enumerate(runs)])
        if tables["chambers"] is None:
            tables["chambers"] = pd.DataFrame(columns=list(NO_CHAMBERS)).astype(NO_CHAMBERS)
        for name in self.protocol.tables:
            table = tables[name]
            if self.protocol.has_chambers and name in ("ants", "events") and "chamber" not in table:
                table["chamber"] = pd.Categorical([None] * len(table))
            tables[name] = table.astype(dict.fromkeys(table.select_dtypes("category"), "string"))
            own = labels.iloc[tables[name].pop("run")].reset_index(drop=True)
            files[name] = as_parquet(pd.concat([own, tables[name]], axis=1))
        return files
