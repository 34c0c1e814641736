"""What `compare` returns."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import pandas as pd

from .. import checkpoints
from ..support.terminal import printable
from .analysis import Analysis, analyse
from .inference import Interval
from .reporting import answers, report, verdicts
from .reporting.limits import limits

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TEST_COLUMNS = ["test", "measure", "observed", "null_mean", "null_low", "null_high"]
TEST_COLUMNS += ["effect", "p_value", "reliable", "finding", "against"]
SPACE = ("interaction_radius", "neighbours", "partners", "explained")


def _series(**values: Any) -> pd.Series:
    """With None for NaN."""
    known = {name: None if pd.isna(value) else value for name, value in values.items()}
    return pd.Series(known, dtype=object)


@checkpoints.stored
class Comparison:
    """One colony against the null model.

    Attributes:
        n_ants: Foragers included. None for an intake curve, unless it was given.
        n_events: The contacts in a log, after merging. None for an intake curve.
        total_intake: The food that is in at the end. This and the next three need volumes.
        half_intake_time: The first of the file's times at which half of that is in.
        exchange_fraction: The σ that the log's exchanges suggest, or None.
        overdrawn_ants: How many ants gave more than they had; 0 if the food balances.
        p_value: Small if the colony departs from the paper's model. It rests on the `reliable`
            tests, which the paper's own ants pass in any nest. None if the record allows none.
        well_mixed: False if the contacts or the curve are not those of a well-mixed colony, as in
            most nests. True if the contacts show no sign of that. None if it cannot be told.
        beats_chance: Whether a reliable test finds that the colony does better than the model.
        verdict: The outcome in plain words.
        rule: What amounts follow. `favoured` is "donor_load", "recipient_space", "neither", or
            None if the record cannot tell. `share`, `low` and `high` (95%) are that rule's σ,
            and `support` has the probability of each answer.
        contacts: `busiest_fifth`, `burstiness`, and the level of chance that `explains` partners.
        space: With tracks: the reach (`interaction_radius`), an ant's mean number of free
            `neighbours`, her effective `partners` if they are drawn from those, and the share of
            the gap from a well-mixed colony that this has `explained`.
        fit: Rows time_scale and capacity; columns estimate, low and high (95%).
        tests: One row for each test that the record allows.
        limits: What the data cannot tell.
        reading: How the file was read.
        seed: The seed of the null colonies.
    """

    def __init__(self, analysis: Analysis, seed: int) -> None:
        record, intake = analysis.record, analysis.intake
        self._analysis = analysis
        self.n_ants = analysis.n_ants
        self.n_events = len(record.log.time) if record.log else None
        self.total_intake = record.total_intake if len(record.time) else None
        self.half_intake_time = record.time_of_share(0.5) if len(record.time) else None
        self.exchange_fraction = analysis.balance.share if analysis.balance else None
        self.overdrawn_ants = analysis.balance.overdrawn_ants if analysis.balance else None
        self.p_value = analysis.p_value
        self.well_mixed = analysis.well_mixed
        self.beats_chance = analysis.beats_chance
        self.verdict = verdicts.verdict(analysis)
        unknown, meeting, choices = Interval.unknown(), analysis.meeting, analysis.choices
        rule = analysis.amounts.rule if analysis.amounts else None
        share = rule.share if rule else unknown
        self.rule = _series(
            favoured=rule and rule.favoured,
            share=share.estimate,
            low=share.low,
            high=share.high,
            support=rule and rule.support,
        )
        self.contacts = _series(
            busiest_fifth=meeting and meeting.busiest.observed,
            burstiness=meeting and meeting.burstiness,
            explains=answers.explaining_level(analysis),
        )
        self.space = _series(
            interaction_radius=choices and choices.space.reach,
            neighbours=choices and choices.n_candidates,
            partners=choices and float(choices.partners.null.mean()),
            explained=analysis.explained_by_space,
        )
        fitted = [intake.time_scale, intake.capacity] if intake else [unknown, unknown]
        self.fit = pd.DataFrame(fitted, index=["time_scale", "capacity"])
        self.tests = pd.DataFrame(map(self._test_row, analysis.measures), columns=TEST_COLUMNS)
        self.limits = limits(analysis)
        self.reading = [*answers.notes_on_log(analysis), *answers.notes_on_tracks(analysis)]
        self.seed = seed

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if type(self._analysis) is tuple:  # from release 0.2.0, which starts with the same fields
            self.__class__ = EarlierComparison
            fields: list[Any] = [*self._analysis[:3], *[None] * 7, {}, [], [], {}]
            self._analysis = Analysis(*fields)
            self.well_mixed = None
            self.space = _series(**dict.fromkeys(SPACE))

    def _test_row(self, test: str) -> list[Any]:
        analysis, measure = self._analysis, self._analysis.measures[test]
        null = [measure.null.mean(), *measure.band]
        judged = [test in analysis.reliable, verdicts.finding(analysis, test)]
        judged.append("well_mixed" if test in analysis.mixing else "model")
        named = [test, verdicts.TESTS[test].measure]
        return [*named, measure.observed, *null, measure.effect, analysis.p_values[test], *judged]

    def to_dict(self) -> dict[str, Any]:
        """All the attributes as plain values, with None for NaN: what `--json` prints."""
        values = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        values["fit"] = self.fit.astype(object).where(self.fit.notna(), None).to_dict("index")
        values["tests"] = self.tests.to_dict("records")
        values.update({name: values[name].to_dict() for name in ("rule", "contacts", "space")})
        record = self._analysis.record
        units = {"time_unit": record.time_unit or None, "food_unit": record.food_unit or None}
        return values | units | {"runs": self._analysis.runs}

    def to_html(self) -> str:
        """The self-contained report that `--out` writes."""
        return report.page(self)

    def plot(self) -> Figure:
        """Draw the colony among its null colonies."""
        from .reporting.pictures import draw

        return draw(self._analysis, list(report.answered(self._analysis)))

    def __repr__(self) -> str:
        lines = (
            (label + ":", text.replace("\n", "\n" + 12 * " ")) for label, text in report.lines(self)
        )
        return printable("\n".join(f"{label:<12}{text}" for label, text in lines))


@checkpoints.stored
class EarlierComparison(Comparison):
    """One that release 0.2.0 has pickled. Its attributes are that release's findings."""

    def _again(self) -> Comparison:
        warnings.warn(
            "Release 0.2.0 made this comparison. The report and the pictures are of today's tests "
            "on the same record, so they may differ from its attributes.",
            stacklevel=3,
        )
        record, n_ants, runs = self._analysis[:3]
        return Comparison(analyse(record, None, n_ants, runs, self.seed, True), self.seed)

    def to_html(self) -> str:
        return self._again().to_html()

    def plot(self) -> Figure:
        return self._again().plot()

    def __repr__(self) -> str:
        tests = self.tests[["test", "observed", "null_mean", "p_value"]].to_string(index=False)
        return printable(f"Verdict of release 0.2.0: {self.verdict}\n{tests}")
