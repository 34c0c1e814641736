"""A comparison as labelled lines for the terminal, and as a self-contained HTML page."""

from __future__ import annotations

import io
import math
import warnings
from typing import TYPE_CHECKING

import pandas as pd

from ..experiments.result import versions
from ..plotting import html_report as html
from ..tabular.notes import brief
from .analysis import Analysis
from .verdicts import figure, interval, which_rule, who_meets_whom, with_unit, would_food_spread

if TYPE_CHECKING:
    from .result import Comparison

METHOD = (
    "Chance is the rule of Gräwer, Ronellenfitsch, Mazza and Katifori (arXiv:1607.06055): an ant "
    "passes the share σ of her load, or what fits, to a partner drawn at random. Shuffles of a log "
    "swap partners between contacts that are close in time. Imitations keep its contacts, take "
    "their amounts from a known rule, and add errors in volumes, missed contacts, unequal crops "
    "and crops that were not empty. An effect is the distance from the mean of {runs:,} such "
    "simulated colonies, in their standard deviations. Each p-value allows for all the tests, and "
    "cannot fall below {least:.2g}."
)
# For each part of the answer: its label, its heading, and the caption of its picture.
PARTS = {
    "meeting": (
        "Partners",
        "Who meets whom?",
        "Left: each ant's contacts. Right: the colony's partners (black) and the middle 95% of "
        "each level of chance (blue). Each level keeps more of the colony than the one above.",
    ),
    "spreading": (
        "Spreading",
        "Would these contacts spread food better than chance?",
        "The paper's rule replayed over the observed contacts (black), relative to shuffled ones "
        "(blue, their middle 95%). Higher is better on the left, and lower on the right.",
    ),
    "amounts": (
        "Rule",
        "Which rule do the amounts follow?",
        "Each dot is a gift between ants whose loads the log accounts for, and the line is the "
        "mean; the unit is an ant's mean load at the end, and a load below 0 is food that the log "
        "missed. The support comes from imitations of the log, and uses foragers' gifts too.",
    ),
    "intake": (
        "Intake",
        "How fast did food come in?",
        "The colony (black), and the middle 95% of simulated null colonies (blue).",
    ),
}


def colony(analysis: Analysis) -> str:
    """What was counted."""
    if (log := analysis.record.log) is None:
        return ""
    foragers = f" ({log.n_foragers:,} foraging)" if log.n_foragers else ""
    events = "events" if log.has_volumes else "contacts without volumes"
    return f"{log.n_ants:,} ants{foragers}, {len(log.time):,} {events}."


def _intake(analysis: Analysis) -> str:
    record, intake = analysis.record, analysis.intake
    if not len(record.time):
        return ""
    total = with_unit(record.total_intake, record.food_unit)
    half = record.clock.show(record.time_of_share(0.5))
    text = f"{total} in all, and half of that by t = {half}."
    if intake:
        text += f" Time scale {interval(intake.time_scale, record.time_unit)},"
        text += f" capacity {interval(intake.capacity, record.food_unit)}."
    return text


def answers(analysis: Analysis) -> dict[str, str]:
    """For each of the `PARTS` that the record allows."""
    writers = (who_meets_whom, would_food_spread, which_rule, _intake)
    texts = (write(analysis) for write in writers)
    return {part: text for part, text in zip(PARTS, texts, strict=True) if text}


def results(comparison: Comparison) -> pd.DataFrame:
    """The tests, worded and rounded."""
    return pd.DataFrame(
        {
            "test": test["test"].capitalize(),
            "measure": test["measure"],
            "colony": figure(test["observed"]),
            "chance (95%)": f"{figure(test['null_low'])} to {figure(test['null_high'])}",
            "effect": _effect(test["effect"]),
            "p": f"{test['p_value']:.2g}",
            "finding": test["finding"] + ("" if test["reliable"] else " (unreliable)"),
        }
        for test in comparison.tests.to_dict("records")
    )


def _effect(deviations: float) -> str:
    """A huge effect says only that the null colonies hardly vary."""
    text = (
        f"{deviations:+.1f}"
        if abs(deviations) < 30
        else f"beyond {math.copysign(30, deviations):+.0f}"
    )
    return f"{text}\u00a0sd"


def lines(comparison: Comparison) -> list[tuple[str, str]]:
    """What the command prints: one screen."""
    analysis = comparison._analysis
    return [
        ("Verdict", comparison.verdict),
        *((PARTS[part][0], text) for part, text in answers(analysis).items()),
        ("Read", " ".join([colony(analysis), *brief(comparison.reading)]).strip()),
    ]


def _section(analysis: Analysis, part: str, answer: str) -> list[str]:
    from .pictures import draw

    (label, heading, caption), picture = PARTS[part], io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a unit in a script that the font lacks
        draw(analysis, [part]).savefig(picture, format="png", dpi=130)
    shown = html.picture(picture.getvalue(), label, caption)
    return [html.element("h2", heading), html.element("p", answer), shown]


def page(comparison: Comparison) -> str:
    """The report."""
    analysis = comparison._analysis
    made_with = ", ".join(f"{name} {version}" for name, version in versions().items())
    parts = [
        html.element("p", f"{analysis.record.name}. {colony(analysis)}"),
        html.notice(comparison.verdict),
    ]
    for part, answer in answers(analysis).items():
        parts += _section(analysis, part, answer)
    if len(comparison.tests):
        parts += [html.element("h2", "The tests"), html.table(results(comparison))]
    parts += [
        html.element("h2", "What the data cannot tell"),
        html.bullets(comparison.limits),
        html.element("h2", "How the file was read"),
        html.bullets(comparison.reading),
        html.element("h2", "Method"),
        html.element("p", METHOD.format(runs=analysis.runs, least=1 / (analysis.runs + 1))),
        html.element("p", f"Seed {comparison.seed}; {made_with}."),
    ]
    return html.page("Does this colony beat chance?", parts)
