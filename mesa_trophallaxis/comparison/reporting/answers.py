"""The answer to each of the report's questions, in plain words. It is "" if there is none."""

import math

from ...tabular.notes import Caution, Detail, counted, in_order, percent, rounded
from ..analysis import Analysis
from ..contacts.spreading import SHARES
from ..inference import Interval, Measure
from .verdicts import FOLLOWED, finding

BURSTY = 1.25
LARGE_IMBALANCE = 0.1  # of the intake
LEVELS = {
    "alike": "ants that are all alike",
    "activity": "each ant's activity",
    "timing": "each ant's activity and its timing",
    "chambers": "activity, timing and chambers",
}


def significant(value: float, unit: str = "") -> str:
    """An estimate with three significant digits, as in `1,140,000 µl`."""
    return f"{rounded(float(f'{value:.3g}'))} {unit}".strip()


def _interval(fitted: Interval, unit: str) -> str:
    if math.isnan(fitted.estimate):
        bound = f" (at least {significant(fitted.low, unit)})" if fitted.low else ""
        return f"not identified{bound}"
    ends = f"{significant(fitted.low)} to {significant(fitted.high)}"
    return f"{significant(fitted.estimate, unit)} (95% interval {ends})"


def _is_within_chance(measure: Measure) -> bool:
    low, high = measure.band
    return low - measure.resolution <= measure.observed <= high + measure.resolution


def explaining_level(analysis: Analysis) -> str | None:
    """The loosest level of chance that gives partners like the colony's."""
    if analysis.meeting is None:
        return None
    levels, busiest = analysis.meeting.levels, analysis.meeting.busiest
    usual = [name for name, measure in levels.items() if _is_within_chance(measure)]
    usual = [name for name in usual if name != "alike" or busiest.observed <= busiest.band[1]]
    if usual and not analysis.differs("partners"):
        return usual[0]
    is_tested = "favourites" in analysis.measures and not analysis.differs("more_partners")
    if is_tested and not analysis.differs("favourites"):
        return "space"
    return None if analysis.differs("partners") else list(levels)[-1]


def who_meets_whom(analysis: Analysis) -> str:
    if (meeting := analysis.meeting) is None:
        return ""
    busiest, mixed = meeting.busiest, meeting.levels["timing"]
    text = (
        f"The busiest fifth of the ants have {busiest.observed:.0%} of the contacts "
        f"({busiest.null.mean():.0%} if all were alike). "
    )
    if not math.isnan(meeting.burstiness):
        kind = "bursty" if meeting.burstiness > BURSTY else "not bursty"
        text += f"Contacts are {kind} (gaps vary {meeting.burstiness:.1f}× as much as at random). "
    text += (
        f"An ant has {rounded(mixed.observed)} effective partners, against "
        f"{rounded(mixed.null.mean())} in a well-mixed colony"
    )
    if within := meeting.levels.get("chambers"):
        text += f" and {rounded(within.null.mean())} in well-mixed chambers"
    level, strictest = explaining_level(analysis), LEVELS[list(meeting.levels)[-1]]
    if analysis.differs("partners"):
        return f"{text}. Chance with {strictest} does not explain that."
    if level in LEVELS and _is_within_chance(meeting.levels[level]):
        return f"{text}. Chance with {LEVELS[level]} explains that."
    return f"{text}. That is at the edge of what chance with {strictest} gives."


def does_space_explain(analysis: Analysis) -> str:
    if (choices := analysis.choices) is None:
        return ""
    origin = "as given" if choices.space.is_reach_given else "estimated from the log"
    text = (
        f"With a reach of {rounded(choices.space.reach)} ({origin}), an ant had "
        f"{choices.n_candidates:.1f} free neighbours to choose from on average. Drawing from them "
        f"at random gives {rounded(choices.partners.null.mean())} effective partners, and the "
        f"colony has {rounded(choices.partners.observed)}. "
    )
    if (explained := analysis.explained_by_space) is None:
        text += "That is not clearly fewer than in a well-mixed colony. "
    else:
        share = "all" if explained == 1 else f"{explained:.0%}"
        text += f"So space explains {share} of its shortfall from a well-mixed colony. "
    if not choices.measures:
        return f"{text}Too few contacts offer a choice of partner for a test."
    findings = [
        f"{finding(analysis, t)} (p = {analysis.p_values[t]:.2g})" for t in choices.measures
    ]
    text += f"What remains, in the {choices.n_tested:,} contacts with a clear choice: "
    text += f"{'; '.join(findings)}."
    if analysis.bouts and analysis.bouts.are_often_joined:
        text += (
            f" This leaves out {counted(analysis.bouts.n_joined, 'row')} in which a pair soon met "
            "again, as that may be one bout and not a preference."
        )
    return text


def would_food_spread(analysis: Analysis) -> str:
    if (spreading := analysis.spreading) is None:
        return ""

    def worded(change: float, less: str, more: str) -> str:
        return f"{abs(change):.1%} {more if change > 0 else less}"

    def on_average(test: str, less: str, more: str) -> str:
        measure = analysis.measures[test]
        change = measure.observed / max(measure.null.mean(), 1e-300) - 1
        return worded(change, less, more) + ("" if analysis.differs(test) else " (within chance)")

    has_chambers = "chambers" in analysis.measures
    mixed = "in well-mixed chambers" if has_chambers else "in a well-mixed colony"
    text = (
        "With the paper's rule replayed over these contacts, crops would be "
        f"{on_average('speed', 'emptier', 'fuller')} than {mixed}, and loads "
        f"{on_average('spread', 'more even', 'less even')}. "
    )
    if spreading.speed_changes_sign:
        changes = spreading.changes[0]
        ends = (
            f"{worded(changes[each], 'emptier', 'fuller')} at σ = {SHARES[each]:g}"
            for each in sorted((changes.argmin(), changes.argmax()))
        )
        text += f"The first changes sign with the share given: {', but '.join(ends)}. "
    return f"{text}This is a prediction, not a measurement."


def which_rule(analysis: Analysis) -> str:
    if analysis.amounts is None:
        return ""
    rule = analysis.amounts.rule
    if rule.is_outlier:
        return "The record cannot tell: it is unlike any imitation of it, under any rule."
    if rule.favoured is None:
        donor, space, neither = (f"{each:.0%}" for each in rule.support.values())
        return (
            f"The record cannot tell. Support: the donor's load {donor}, the recipient's space "
            f"{space}, neither {neither}."
        )
    text = f"Amounts follow {FOLLOWED[rule.favoured]}"
    if rule.favoured == "neither":
        return f"{text}."
    share, low, high = (percent(each, 1) for each in rule.share)
    return f"{text}: a gift is {share} of it on average (95% interval {low} to {high})."


def how_fast(analysis: Analysis) -> str:
    record, intake = analysis.record, analysis.intake
    if not len(record.time):
        return ""
    total = f"{rounded(record.total_intake)} {record.food_unit}".strip()
    half = record.clock.show(record.time_of_share(0.5))
    half = half if record.clock.has_clock_times else f"t = {half}"
    text = f"{total} in all, and half of that by {half}."
    if intake:
        text += f" Time scale {_interval(intake.time_scale, record.time_unit)},"
        text += f" capacity {_interval(intake.capacity, record.food_unit)}."
        if analysis.well_mixed is False and math.isfinite(intake.capacity.estimate):
            text += " The crops may hold more, if food had not yet reached distant ants."
    return text


def imbalance(analysis: Analysis) -> str:
    """That ants gave more than they had: a `Caution` if it is a large part of the intake."""
    balance, record = analysis.balance, analysis.record
    if not (balance and balance.overdrawn_ants and record.log):
        return ""
    text = (
        f"The food does not balance. Starting from empty crops, {balance.overdrawn_ants:,} of "
        f"{record.log.n_ants - record.log.first_inside:,} ants give more than they have had, by "
        f"{percent(balance.missing_food, record.total_intake)} of the intake in all. Contacts or "
        "foragers were missed, volumes are inexact, or crops were not empty."
    )
    return Caution(text) if balance.missing_food >= LARGE_IMBALANCE * record.total_intake else text


def notes_on_log(analysis: Analysis) -> list[str]:
    """How the file was read, and which of its rows the tests count as one bout."""
    bouts, record = analysis.bouts, analysis.record
    if not (bouts and bouts.n_joined and analysis.measures):
        return list(record.notes)
    gap = significant(bouts.log.merge_gap or 0, record.time_unit or "time units")
    text = (
        f"The tests count {counted(bouts.n_joined, 'row')} as part of an earlier bout, since the "
        f"same pair had met less than {gap} before."
    )
    hint = " Bouts may have been split in logging (--merge-gap 0 counts every row)."
    return in_order([*record.notes, text + hint if bouts.are_often_joined else Detail(text)])


def notes_on_tracks(analysis: Analysis) -> list[str]:
    """How the tracks were read, and how they matched the log."""
    return in_order(analysis.choices.space.notes) if analysis.choices else []
