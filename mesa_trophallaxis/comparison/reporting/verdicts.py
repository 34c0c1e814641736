"""Each test's finding, and the verdict, in plain words."""

from typing import NamedTuple

from ..analysis import Analysis


class Wording(NamedTuple):
    """What a test measures, and what it shows if the value is too low, too high, or neither."""

    measure: str
    low: str = ""
    high: str = ""
    neither: str = "no difference is seen"


PARTNERS = "effective number of partners of an ant"
SPEED = "predicted mean load during the record, as a share of a crop"
SPREAD = "predicted standard deviation of the loads, over their mean"
MIXED = "than in a well-mixed colony"
LESS_VARIED, MORE_VARIED = (f"partners are {how} varied {MIXED}" for how in ("less", "more"))
SLOWER, FASTER, MORE_EVENLY, LESS_EVENLY = (
    f"its contacts would spread food {how} {MIXED}"
    for how in ("more slowly", "faster", "more evenly", "less evenly")
)
TESTS = {
    "partners": Wording(PARTNERS, LESS_VARIED, MORE_VARIED),
    "chambers": Wording(f"{PARTNERS}, against shuffles across chambers", LESS_VARIED, MORE_VARIED),
    "speed": Wording(SPEED, SLOWER, FASTER),
    "spread": Wording(SPREAD, MORE_EVENLY, LESS_EVENLY),
    "more_partners": Wording(PARTNERS, high=MORE_VARIED, neither="no sign of more varied partners"),
    "more_speed": Wording(SPEED, high=FASTER, neither="no sign of faster spreading"),
    "less_spread": Wording(SPREAD, low=MORE_EVENLY, neither="no sign of more even spreading"),
    "favourites": Wording(
        "earlier contacts with the chosen partner, in percent above those expected from nearness",
        high="some neighbours are chosen more often than their nearness explains",
        neither="no sign of favourite partners",
    ),
    "hunger": Wording(
        "percentile of the chosen partner's load among the donor's neighbours",
        low="ants feed the hungrier of their neighbours",
        neither="no sign that ants feed the hungrier",
    ),
    "shape": Wording("typical gap from the null colonies' intake curve, as a share of its rise"),
    "evenness": Wording(
        "Gini coefficient of the loads, with three quarters of the intake in",
        low="food is shared more evenly",
        neither="no sign that food is shared more evenly",
    ),
    "amounts": Wording(
        "odds against the paper's rule, as a power of ten; 0 if they are in its favour",
        high="amounts depart from the paper's rule",
    ),
}
GAINS = {
    "more_speed": "predicted speed",
    "less_spread": "predicted spread",
    "evenness": "evenness",
    "hunger": "choice of hungry partners",
}
FOLLOWED = {
    "donor_load": "the donor's load",
    "recipient_space": "the recipient's space",
    "neither": "neither the donor's load nor the recipient's space",
}


def finding(analysis: Analysis, test: str) -> str:
    """What one test shows, as a clause."""
    if not analysis.differs(test):
        return TESTS[test].neither
    if test == "shape":
        whose = "a well-mixed colony does" if test in analysis.mixing else "its imitations do"
        return f"the intake curve has a shape that {whose} not give"
    favoured = analysis.amounts.rule.favoured if analysis.amounts else None
    if test == "amounts" and favoured not in (None, "donor_load"):
        return f"amounts follow {FOLLOWED[favoured]}"
    text = TESTS[test].high if analysis.measures[test].effect > 0 else TESTS[test].low
    is_speed = TESTS[test].measure == SPEED
    if is_speed and analysis.spreading and analysis.spreading.speed_changes_sign:
        return f"{text} on average, though the sign changes with σ"
    return text


def listed(clauses: list[str]) -> str:
    """`a, b and c`."""
    return " and ".join([", ".join(clauses[:-1]), clauses[-1]] if len(clauses) > 1 else clauses)


def verdict(analysis: Analysis) -> str:
    """Whether the colony departs from the paper's model, and whether it is well mixed."""
    if not analysis.measures:
        return "The record is too small to be tested."
    if analysis.record.log is None:
        return _on_curve(analysis)
    return " ".join(filter(None, [_on_model(analysis), _on_mixing(analysis)]))


def _on_curve(analysis: Analysis) -> str:
    p = f"p = {analysis.p_values['shape']:.2g}"
    if analysis.well_mixed is False:
        return (
            f"The intake curve is not that of a well-mixed colony ({p}). Nor is that of the "
            "paper's own ants if they walk slowly or the nest is long. Without positions, a curve "
            "cannot tell the nest's effect from another way of sharing, so it gives no verdict on "
            "the model."
        )
    return (
        f"No sign that this colony departs from the paper's model: a well-mixed colony gives such "
        f"an intake curve ({p}). Other nests and other ways of sharing can give it too, and "
        "without positions a curve cannot tell them apart."
    )


def _on_model(analysis: Analysis) -> str:
    if analysis.p_value is None:
        return "The record is too small to be tested against the paper's model."
    p, bouts = f"p = {analysis.p_value:.2g}", analysis.bouts
    if not analysis.departures:
        text = f"No sign that this colony departs from the paper's model ({p}). "
        if "favourites" in analysis.reliable and bouts and bouts.are_often_joined:
            text += (
                "Pairs often meet again soon, which counts as one bout here. If those are separate "
                "contacts, the verdict may change (--merge-gap 0). "
            )
        if "amounts" in analysis.reliable:
            return f"{text}That does not prove that it shares at random."
        if "favourites" in analysis.reliable:
            return f"{text}Only the choice among neighbours was tested, and not the amounts."
        return f"{text}That says little, since contacts alone can show few departures."
    if analysis.p_value < 1.5 / (analysis.runs + 1):
        p += f", the least that {analysis.runs:,} runs can give"
    findings = "; ".join(finding(analysis, test) for test in analysis.departures)
    text = f"This colony differs from chance, that is, from the paper's model ({p}): {findings}. "
    if "favourites" in analysis.departures and analysis.choices and not analysis.choices.space.nest:
        text += "No nest was given, and walls between neighbours would look the same. "
    if "favourites" in analysis.departures and bouts and bouts.log.merge_gap == 0:
        text += "Every row counts as a contact, so bouts logged in parts would look the same. "
    if analysis.beats_chance:
        return f"{text}So it beats chance in its {listed([GAINS[t] for t in analysis.gains])}."
    return f"{text}Different is not better: nothing here shows that it beats chance."


def _on_mixing(analysis: Analysis) -> str:
    if analysis.well_mixed is not False:
        return ""
    text = "The colony is not well mixed"
    if not analysis.is_less_mixed:
        return f"{text}."
    text += ", but neither are the paper's own ants, who meet only their neighbours."
    if "favourites" in analysis.measures:
        return text
    return f"{text} Without positions, zones and favourite partners cannot be told apart."
