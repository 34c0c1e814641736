"""What `compare` returns for `colony="all"`."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from .. import checkpoints
from ..plotting import html_report as html
from ..support.terminal import printable
from ..tabular.notes import Caution
from .reporting import report
from .reporting.answers import imbalance
from .result import Comparison

NUMBERS = {"n_ants": "Int64", "n_events": "Int64", "p_value": "float", "beats_chance": "boolean"}
COLUMNS = [*NUMBERS, "rule", "total_intake", "half_intake_time", "verdict", "warnings", "error"]
COLUMNS += ["well_mixed"]
CAVEAT = "Each p-value is for one colony: among many, about one in twenty is below 0.05 by chance."


@checkpoints.stored
class Comparisons(Mapping[str, Comparison]):
    """Several colonies, each against its own null model. `comparisons["A"]` gives one.

    Attributes:
        summary: A row for each colony, indexed by its name. One that could not be read has
            only an `error`.
        errors: Why those could not be read, by name.
    """

    def __init__(self, outcomes: dict[str, Comparison | str]) -> None:
        self._comparisons = {k: each for k, each in outcomes.items() if not isinstance(each, str)}
        self.errors = {name: each for name, each in outcomes.items() if isinstance(each, str)}
        self._rows = {name: _row(each) for name, each in outcomes.items()}
        rows = pd.DataFrame(list(self._rows.values()), pd.Index(list(outcomes), name="colony"))
        self.summary = rows.astype(NUMBERS | {"well_mixed": "boolean"})

    def __getitem__(self, colony: str | int) -> Comparison:
        if str(colony) in self.errors:
            raise KeyError(self.errors[str(colony)])
        return self._comparisons[str(colony)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._comparisons)

    def __len__(self) -> int:
        return len(self._comparisons)

    def to_dict(self) -> dict[str, Any]:
        """The rows of the `summary`, and each of the `colonies` in full: what `--json` prints."""
        return {
            "summary": [{"colony": name, **row} for name, row in self._rows.items()],
            "colonies": {name: each.to_dict() for name, each in self.items()},
        }

    def lines(self) -> list[tuple[str, str]]:
        """What the command prints."""
        return [*((name, self._answer(name)) for name in self._rows), ("Note", CAVEAT)]

    def _answer(self, name: str) -> str:
        if name in self.errors:
            return f"Not read: {self.errors[name]}"
        parts = [
            report.colony(self[name]._analysis),
            self[name].verdict,
            self._rows[name]["warnings"],
        ]
        return " ".join(filter(None, parts))

    def to_html(self) -> str:
        """The self-contained report that `--out` writes: the summary, then each colony's own."""
        shown = pd.DataFrame(self.lines()[:-1], columns=["colony", "answer"])
        parts = [html.table(shown), html.element("p", CAVEAT)]
        for name, each in self.items():
            body = each.to_html().partition("</h1>")[2].rpartition("</body>")[0]
            parts += [html.element("h1", f"Colony {name}"), body]
        return html.page("Do these colonies beat chance?", parts)

    def __repr__(self) -> str:
        return printable("\n".join(f"{label}: {text}" for label, text in self.lines()))


def _row(outcome: Comparison | str) -> dict[str, Any]:
    if isinstance(outcome, str):
        return dict.fromkeys(COLUMNS) | {"error": outcome}
    values = outcome.to_dict()
    notes = [*outcome.reading, imbalance(outcome._analysis)]
    cautions = " ".join(note for note in notes if isinstance(note, Caution))
    values.update(rule=values["rule"]["favoured"], warnings=cautions or None, error=None)
    return {name: values[name] for name in COLUMNS}
