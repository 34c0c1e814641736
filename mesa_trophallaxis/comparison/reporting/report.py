"""A comparison as labelled lines for the terminal, and as a self-contained HTML page."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from ...experiments.result import versions
from ...plotting import html_report as html
from ...tabular.notes import Caution, brief, rounded
from ..analysis import Analysis
from . import answers

if TYPE_CHECKING:
    from ..result import Comparison

METHOD = (
    "The paper's model is that of Gräwer, Ronellenfitsch, Mazza and Katifori (arXiv:1607.06055): "
    "an ant passes the share σ of her load, or what fits, to a neighbour drawn at random. The "
    "record is compared with {runs:,} simulated null colonies of each kind. Well-mixed ones swap "
    "partners between contacts that are close in time. Those made from tracks draw each partner "
    "from the ants that were within reach, in sight and free. Imitations keep the log's contacts, "
    "take their amounts from a known rule, and add errors in volumes, missed contacts, unequal "
    "crops and crops that were not empty.",
    "An effect is the distance from the null colonies' mean, in their standard deviations (sd). "
    "Each p-value allows for the other tests in its table, and cannot fall below {least:.2g}.",
)
# For each value of the tests' column `against`: the heading of their table, and its introduction.
TABLES = {
    "model": (
        "Tests against the paper's model",
        "The verdict rests on these. The paper's own ants pass them in any nest and at any speed. "
        "Each looks in one direction only.",
    ),
    "well_mixed": (
        "Tests against a well-mixed colony",
        "In a well-mixed colony any ant may meet any other. Ants in a nest usually fail these "
        "tests, the paper's own included, so that is no evidence against the model. If the log "
        "names chambers, partners are swapped only within them, except in the test of chambers.",
    ),
}


class Part(NamedTuple):
    """One question of the report."""

    label: str
    heading: str
    answer: Callable[[Analysis], str]
    caption: str  # of its picture


PARTS = {
    "meeting": Part(
        "Partners",
        "Who meets whom?",
        answers.who_meets_whom,
        "Left: each ant's contacts. Right: the colony (black), and 95% of the null colonies at "
        "each level of chance (blue). Each level keeps more of the real colony than the one above. "
        "An ant that meets five others equally often has five effective partners, and fewer if "
        "she mostly meets one of them.",
    ),
    "space": Part(
        "Space",
        "Does space explain who meets whom?",
        answers.does_space_explain,
        "Left: how far apart the partners stood when a contact began. Right: the colony (black) "
        "among null colonies whose ants draw a free neighbour at random (blue).",
    ),
    "spreading": Part(
        "Spreading",
        "How well would these contacts spread food?",
        answers.would_food_spread,
        "The paper's rule replayed over the observed contacts (black), relative to well-mixed ones "
        "(blue, their middle 95%). Higher is better on the left, and lower on the right. Ants "
        "that meet only their neighbours usually do worse on both.",
    ),
    "amounts": Part(
        "Rule",
        "Which rule do the amounts follow?",
        answers.which_rule,
        "Each dot is a gift between ants whose loads the log accounts for, and the line is the "
        "mean. The unit is an ant's mean load at the end, and a load below 0 is food that the log "
        "missed. The support comes from imitations of the log, and uses foragers' gifts too. A "
        "rule is favoured if it passes the dashed line.",
    ),
    "intake": Part(
        "Intake",
        "How fast did food come in?",
        answers.how_fast,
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


def answered(analysis: Analysis) -> dict[str, str]:
    """The answer for each of the `PARTS` that the record allows."""
    texts = {name: part.answer(analysis) for name, part in PARTS.items()}
    return {name: text for name, text in texts.items() if text}


def _tests_table(comparison: Comparison, against: str) -> pd.DataFrame:
    """Some of the tests, worded and rounded."""

    def row(test: dict[Any, Any]) -> dict[str, str]:
        is_left_out = against == "model" and not test["reliable"]
        low, high = rounded(test["null_low"]), rounded(test["null_high"])
        bands = {0: f"{low} to {high}", 1: f"up to {high}", -1: f"from {low}"}
        return {
            "test": test["test"].replace("_", " ").capitalize(),
            "measure": test["measure"],
            "colony": rounded(test["observed"]),
            "null colonies (95%)": bands[comparison._analysis.measures[test["test"]].side],
            "effect": _effect(test["effect"]),
            "p": f"{test['p_value']:.2g}",
            "finding": test["finding"] + " (left out of the verdict)" * is_left_out,
        }

    tests = comparison.tests.to_dict("records")
    return pd.DataFrame(row(test) for test in tests if test["against"] == against)


def _effect(deviations: float) -> str:
    """A huge effect says only that the null colonies hardly vary."""
    text = (
        f"{deviations:+.1f}"
        if abs(deviations) < 30
        else f"beyond {math.copysign(30, deviations):+.0f}"
    )
    return f"{text}\u00a0sd"


def lines(comparison: Comparison) -> list[tuple[str, str]]:
    """What the command prints."""
    analysis = comparison._analysis
    labelled = [
        ("Verdict", comparison.verdict),
        ("Warning", _warning(analysis)),
        *((PARTS[name].label, text) for name, text in answered(analysis).items()),
        ("Read", " ".join([colony(analysis), *brief(answers.notes_on_log(analysis))]).strip()),
        ("Tracks", " ".join(brief(answers.notes_on_tracks(analysis)))),
    ]
    return [(label, text) for label, text in labelled if text]


def _warning(analysis: Analysis) -> str:
    text = answers.imbalance(analysis)
    return text if isinstance(text, Caution) else ""


def _section(analysis: Analysis, name: str, answer: str) -> list[str]:
    from .pictures import draw

    part, picture = PARTS[name], io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a unit in a script that the font lacks
        draw(analysis, [name]).savefig(picture, format="png", dpi=130)
    shown = html.picture(picture.getvalue(), part.label, part.caption)
    return [html.element("h2", part.heading), html.element("p", answer), shown]


def page(comparison: Comparison) -> str:
    """The report."""
    analysis = comparison._analysis
    made_with = ", ".join(f"{name} {version}" for name, version in versions().items())
    parts = [html.element("p", f"{analysis.record.name}. {colony(analysis)}")]
    parts += map(html.notice, filter(None, [comparison.verdict, _warning(analysis)]))
    for name, answer in answered(analysis).items():
        parts += _section(analysis, name, answer)
    for against, (heading, introduction) in TABLES.items():
        if len(table := _tests_table(comparison, against)):
            parts += [html.element("h2", heading), html.element("p", introduction)]
            parts.append(html.table(table))
    lists = {
        "What the data cannot tell": comparison.limits,
        "How the file was read": answers.notes_on_log(analysis),
        "How the tracks were read": answers.notes_on_tracks(analysis),
    }
    for heading, items in lists.items():
        parts += [html.element("h2", heading), html.bullets(items)] if items else []
    method = [text.format(runs=analysis.runs, least=1 / (analysis.runs + 1)) for text in METHOD]
    parts.append(html.element("h2", "Method"))
    parts += [html.element("p", t) for t in (*method, f"Seed {comparison.seed}; {made_with}.")]
    return html.page("Does this colony beat chance?", parts)
