"""What a record cannot tell."""

import math

from ...tabular.notes import rounded
from ..analysis import Analysis
from ..contacts.meeting import LEAST_ANTS, LEAST_CONTACTS
from ..curve.intake import LEAST_POINTS, USUAL_ANTS
from ..record import Log
from ..space.choices import Choices
from ..volumes.amounts import LEAST_EXCHANGES
from .answers import imbalance


def limits(analysis: Analysis) -> list[str]:
    """The limits that apply to this record, in plain words."""
    log = analysis.record.log
    if log is None:
        size = "" if analysis.n_ants else f" The null colonies have {USUAL_ANTS} ants (--n-ants)."
        return [
            *_of_intake(analysis),
            "The shape of an intake curve depends on the nest and on how the ants move. Without "
            "positions, those cannot be told from the way in which they share.",
            "A well-mixed intake curve does not identify σ, the share that ants pass on, so the "
            f"fit and the test allow for every σ.{size}",
            "Partners, spreading and the rule need a log of contacts.",
        ]
    if not log.has_volumes:
        return [*_of_contacts(analysis, log), "Intake, evenness and the rule need volumes."]
    return [*_of_contacts(analysis, log), *_of_volumes(analysis, log), *_of_intake(analysis)]


def _of_intake(analysis: Analysis) -> list[str]:
    intake = analysis.intake
    if intake is None:
        return [
            f"The intake rises through fewer than {LEAST_POINTS} recorded times, too few to fit a "
            "time scale and a capacity."
        ]
    found = ["The time scale is fitted, so it cannot say if the colony fills faster than chance."]
    if math.isnan(intake.capacity.estimate):
        found.append(
            "The record ends before the intake clearly levels off, so it identifies neither the "
            "capacity nor the time scale. Record for longer."
        )
    else:
        found.append(
            "The capacity is where the recorded intake levels off. Crops hold more if they were "
            "not empty, or if feedings were missed."
        )
    if analysis.differs("shape"):
        found.append("The intervals assume a well-mixed colony's curve, and this one differs.")
    if intake.best.roughness > 1.5:
        found.append(
            "The intake is rougher than the null model's, as errors of measurement or irregular "
            "foraging make it. The fit allows for that, which widens its intervals."
        )
    return found


def _of_contacts(analysis: Analysis, log: Log) -> list[str]:
    if analysis.meeting is None:
        return [
            f"The tests need {LEAST_CONTACTS} contacts among {LEAST_ANTS} ants other than "
            "foragers, and the log has fewer."
        ]
    found = [
        "Shuffles keep how busy each ant is, and when. So the tests judge the choice of partners, "
        "and not whether the colony would gain from another division of labour."
    ]
    if analysis.choices:
        found += _of_tracks(analysis, analysis.choices)
    else:
        found.append(
            "Without positions, a log cannot tell zones in the nest from favourite partners, or "
            "whether ants seek out the hungry. Tracks can (--tracks)."
        )
    if not (log.has_source or log.n_foragers):
        found.append(
            "No foragers are known, so the replays let food enter through each tenth of the ants "
            "in turn. Name them (--foragers) if you can."
        )
    if not log.is_directed:
        found.append("Contacts have no direction, so in the replays either ant may give.")
    return found


def _of_tracks(analysis: Analysis, choices: Choices) -> list[str]:
    found = [
        "The tests with tracks take the ants' movements as given. If ants walk up to those whom "
        "they prefer, that counts as space.",
        "Those tests ask with whom an ant shares, and not how often. The paper's ants share "
        "whenever they can, and real ones may do so far more rarely.",
    ]
    if choices.measures:
        found.append(
            "Those tests use the contacts in which the partner was one of several free ants up to "
            f"{rounded(choices.certain_reach)} away. Further out, errors in the tracks may "
            "decide who seems to be within reach. A mild preference needs thousands of contacts to "
            "show."
        )
    if analysis.differs("favourites"):
        found.append(
            "A neighbour who is chosen often need not be a favourite. Some ants may be more "
            "willing than others with everyone, or face each other, which positions do not show."
        )
    if choices.space.nest is None:
        found.append("No nest was given (--nest), so ants behind a wall count as neighbours.")
    return found


def _of_volumes(analysis: Analysis, log: Log) -> list[str]:
    found, amounts = [], analysis.amounts
    if text := imbalance(analysis):
        found.append(f"{text} The tests allow for that, at a cost in power.")
    if amounts is None:
        need = f"{LEAST_EXCHANGES} exchanges of food between ants whose loads are known"
        return [*found, f"Evenness and the rule need {need}, and the log has fewer."]
    if not log.has_source:
        found.append(
            "The log does not show when foragers refill. That depends on how they walk and shapes "
            "the intake curve, so the curve's shape is left out of the verdict."
        )
    if amounts.rule.is_outlier:
        found.append(
            "The volumes are unlike those of any imitation, so the tests that rest on them are "
            "unreliable, and are left out of the verdict. Check the foragers and the columns."
        )
    found.append(
        "Flaws in a record make loads look less even, so it can show that food is shared more "
        "evenly than by chance, but not less."
    )
    return found
