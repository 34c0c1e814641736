"""The fit and all the tests of one record.

The tests answer two questions. Is the colony well mixed? Ants that walk in a nest are not, the
paper's own included. And does it depart from the paper's model? Only tests that the paper's ants
pass in any nest and at any speed count towards that.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import checkpoints
from ..support.old_paths import accept_other_length
from ..support.progress import progress_bar
from .contacts import meeting as by_contact
from .contacts.bouts import Bouts, join_bouts
from .contacts.spreading import Spreading, compare_spreading
from .curve.intake import IntakeFit, fit_intake
from .inference import LEVEL, Measure, p_values
from .numbering import numbered_by_history
from .record import Record
from .space.alignment import GivenSpace, align
from .space.choices import Choices, compare_choices
from .volumes import amounts as by_volume
from .volumes.balance import Balance, balance

# Space makes partners fewer, and food slower and less even than a shuffle does. So the opposite
# is a departure from the model. For each such test: the measure that it takes, and its side.
ONE_SIDED = {
    "more_partners": ("partners", 1),
    "more_speed": ("speed", 1),
    "less_spread": ("spread", -1),
}
GAINS = ("more_speed", "less_spread", "evenness", "hunger")  # departures that are for the better


@checkpoints.stored
class Analysis(NamedTuple):
    """Numbers without words. A part is None where the record does not allow it."""

    record: Record
    n_ants: int | None
    runs: int
    intake: IntakeFit | None
    balance: Balance | None
    bouts: Bouts | None
    meeting: by_contact.Meeting | None
    spreading: Spreading | None
    choices: Choices | None
    amounts: by_volume.Amounts | None
    measures: dict[str, Measure]  # of every test
    mixing: list[str]  # the tests against a well-mixed colony
    reliable: list[str]  # the tests that the verdict rests on
    p_values: dict[str, float]

    def differs(self, test: str) -> bool:
        return self.p_values.get(test, 1) <= LEVEL

    @property
    def p_value(self) -> float | None:
        """Of the reliable tests together."""
        return min((self.p_values[test] for test in self.reliable), default=None)

    @property
    def departures(self) -> list[str]:
        """The reliable tests in which the colony departs from the model."""
        return list(filter(self.differs, self.reliable))

    @property
    def well_mixed(self) -> bool | None:
        """An intake curve can speak against that, but colonies in space may give one that fits."""
        if any(map(self.differs, self.mixing)):
            return False
        return True if self.meeting else None

    @property
    def is_less_mixed(self) -> bool:
        """Whether it differs from a well-mixed colony in a way that space would cause."""
        sides = [*ONE_SIDED.values(), ("chambers", 1)]
        return any(self.differs(t) and self.measures[t].effect * side < 0 for t, side in sides)

    @property
    def explained_by_space(self) -> float | None:
        """The share of the ants' shortfall in partners that space gives too, if there is one."""
        mixed = self.meeting and self.meeting.levels["timing"]
        if not (self.choices and mixed and mixed.observed < mixed.band[0] - mixed.resolution):
            return None
        in_space = self.choices.partners.null.mean()
        share = (mixed.null.mean() - in_space) / (mixed.null.mean() - mixed.observed)
        return float(np.clip(share, 0, 1))

    @property
    def gains(self) -> list[str]:
        """The departures in which the colony does better than the model."""
        return [test for test in self.departures if test in GAINS]

    @property
    def beats_chance(self) -> bool:
        return bool(self.gains)


accept_other_length(Analysis, 11)


def analyse(
    record: Record,
    given_space: GivenSpace | None,
    n_ants: int | None,
    runs: int,
    seed: int,
    display_progress: bool,
) -> Analysis:
    """Answer each question that the record allows."""
    record = replace(record, log=record.log and numbered_by_history(record.log))
    log, rngs = record.log, np.random.default_rng(seed).spawn(5)
    loads = balance(record, log) if log and log.has_volumes else None
    bouts = join_bouts(log) if log else None
    has_contacts = bouts is not None and by_contact.is_large_enough(bouts.log)
    has_amounts = log is not None and by_volume.is_large_enough(log)
    space = None
    if bouts and has_contacts and given_space:
        space = align(bouts.log, record, given_space)

    intake = meeting = spreading = choices = amounts = None
    parts = (len(record.time) > 0) + 2 * has_contacts + (space is not None) + has_amounts
    with progress_bar(parts, "Simulating null colonies", display_progress) as bar:
        if len(record.time):
            intake = fit_intake(record, loads and loads.share, n_ants, runs, rngs[0], bar.update)
        if bouts and has_contacts:
            meeting = by_contact.compare_meeting(bouts.log, runs, rngs[1], bar.update)
            spreading = compare_spreading(bouts.log, runs, rngs[2], bar.update)
        if log and bouts and space:
            choices = compare_choices(log, bouts.log, space, runs, rngs[4], bar.update)
        if log and bouts and has_amounts:
            amounts = by_volume.compare_amounts(log, bouts, runs, rngs[3], bar.update)

    mixing, model, reliable = _tests(record, intake, meeting, spreading, choices, amounts)
    return Analysis(
        record=record,
        n_ants=log.n_ants if log else n_ants,
        runs=runs,
        intake=intake,
        balance=loads,
        bouts=bouts,
        meeting=meeting,
        spreading=spreading,
        choices=choices,
        amounts=amounts,
        measures=mixing | model,
        mixing=list(mixing),
        reliable=reliable,
        p_values=_p_values(mixing, model, reliable),
    )


def _tests(
    record: Record,
    intake: IntakeFit | None,
    meeting: by_contact.Meeting | None,
    spreading: Spreading | None,
    choices: Choices | None,
    amounts: by_volume.Amounts | None,
) -> tuple[dict[str, Measure], dict[str, Measure], list[str]]:
    """The tests against a well-mixed colony, those against the model, and the reliable ones."""
    log = record.log
    mixing, model = dict[str, Measure](), dict[str, Measure]()
    if meeting and spreading:
        mixing = meeting.measures | spreading.measures
        model = {test: mixing[name]._replace(side=s) for test, (name, s) in ONE_SIDED.items()}
    model |= choices.measures if choices else {}
    reliable = list(model)
    if log and amounts:
        model |= amounts.measures
        if not amounts.rule.is_outlier:
            # When unlogged foragers refill depends on how they walk, and it shapes the curve.
            reliable += [test for test in amounts.measures if test != "shape" or log.has_source]
    if intake and not log:
        # Another nest could give another shape, so a curve can pass the model but not fail it.
        mixing = {"shape": intake.best.shape}
        reliable = ["shape"] if p_values([intake.best.shape])[0] > LEVEL else []
    return mixing, model, reliable


def _p_values(
    mixing: dict[str, Measure], model: dict[str, Measure], reliable: list[str]
) -> dict[str, float]:
    """Each allows for the other tests of its question. A reliable one allows only for its like."""
    measures, found = mixing | model, dict[str, float]()
    for tests in filter(None, (list(mixing), list(model), reliable)):
        found.update(zip(tests, p_values([measures[test] for test in tests]), strict=True))
    for test in ONE_SIDED.keys() & model.keys():  # no easier to fail than its two-sided twin
        found[test] = max(found[test], found[ONE_SIDED[test][0]])
    return found
