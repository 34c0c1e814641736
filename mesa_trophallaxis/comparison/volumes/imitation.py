"""Imitations of a log: its contacts, with amounts from a known rule, recorded imperfectly."""

import math
from operator import mul
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from ...engine.kernels.bits import inlined
from ...engine.kernels.transfer import offer_by_load, offer_by_room, what_fits
from ..compiling import compiled
from ..record import Log

RULES = ("donor_load", "recipient_space", "evening_out", "regardless")
DONOR_LOAD, RECIPIENT_SPACE, EVENING_OUT, REGARDLESS = range(len(RULES))
SHARES = {  # ranges of σ. Values above 1 become 1, so that the paper's σ = 1 is imitated too.
    DONOR_LOAD: (0.01, 1.5),
    RECIPIENT_SPACE: (0.02, 0.7),
    EVENING_OUT: (0.25, 0.6),
    REGARDLESS: (0.01, 0.3),
}
NEARBY = 25  # events, from which a missed contact takes its ants


class Flaws(NamedTuple):
    """Ordinary imperfections of a record. The defaults are the largest that are imitated."""

    error: float = 0.7  # the standard deviation of a volume's logarithm
    missed: float = 0.45  # the share of contacts
    crop_spread: float = 0.4  # the standard deviation of a capacity's logarithm
    first_load: float = 0.6  # each crop starts up to this full


class ImitatedColony(NamedTuple):
    """The unknowns behind a log, as one imitation assumes them. An average crop holds 1."""

    rule: int
    share: float
    has_random_share: bool  # whether the share is drawn anew for each gift, as in real ants
    refill: float  # the chance that a forager has filled up, unseen, before she gives
    reserve: float  # below this share of her crop, she always refills first
    splitting: float  # the chance that a row which continues a bout is no gift of its own
    flaws: Flaws


def draw_colony(rule: int, rng: np.random.Generator, is_flawed: bool = True) -> ImitatedColony:
    """A random colony that follows one of the `RULES`. Each flaw is absent from three in ten."""
    draws = rng.random(10).tolist()
    low, high = SHARES[rule]
    levels = [max(draw - 0.3, 0) / 0.7 * is_flawed for draw in draws[6:]]
    return ImitatedColony(
        rule=rule,
        share=min(low * (high / low) ** draws[0], 1.0),
        has_random_share=rule in (RECIPIENT_SPACE, REGARDLESS) and draws[1] < 0.6,
        refill=min(0.02 ** (1.2 * draws[2] - 0.2), 1.0),
        reserve=0.7 * draws[3] if draws[4] < 0.5 else 0.0,
        splitting=3 * draws[5] - 1,  # never in a third of the colonies, and always in a third
        flaws=Flaws(*map(mul, levels, Flaws())),
    )


def imitate(
    log: Log, gift_row: np.ndarray, colonies: list[ImitatedColony], rng: np.random.Generator
) -> np.ndarray:
    """For each colony, the amounts that would have been written down for the log's contacts."""
    values = np.array([(*colony[:-1], *colony.flaws) for colony in colonies], float)
    return _imitate_each(*log.sides, gift_row, log.n_ants, log.first_inside, values, rng)


@compiled
def _imitate_each(
    donors: np.ndarray,
    receivers: np.ndarray,
    gift_row: np.ndarray,
    n_ants: int,
    n_foragers: int,
    colonies: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    amounts = np.zeros((len(colonies), len(donors)))
    for row, colony in enumerate(colonies):
        _imitate(donors, receivers, gift_row, n_ants, n_foragers, colony, rng, amounts[row])
    return amounts


@inlined
def _nearby_event(event: int, count: int, draw: float) -> int:
    """A random event close to this one."""
    first, end = max(event - NEARBY, 0), min(event + NEARBY, count)
    return first + int(draw * (end - first))


@register_jitable
def _imitate(
    donors: np.ndarray,
    receivers: np.ndarray,
    gift_row: np.ndarray,
    n_ants: int,
    n_foragers: int,
    colony: np.ndarray,
    rng: np.random.Generator,
    amounts: np.ndarray,
) -> None:
    """Fill in `amounts`. `colony` is an `ImitatedColony` as numbers, with its `Flaws` last."""
    (
        rule,
        share,
        has_random_share,
        refill,
        reserve,
        splitting,
        error,
        missed,
        crop_spread,
        first_load,
    ) = colony
    crop, food = np.zeros(n_ants), np.zeros(n_ants)
    for ant in range(n_ants):
        crop[ant] = math.exp(crop_spread * rng.standard_normal())
        food[ant] = first_load * crop[ant] * rng.random()
    event = 0
    while event < len(donors):
        if gift_row[event] != event and rng.random() < splitting:
            event += 1
            continue
        donor, receiver = donors[event], receivers[event]
        if is_missed := missed > 0 and rng.random() < missed:  # a contact like those of that time
            like = _nearby_event(event, len(donors), rng.random())
            donor = donors[like]
            receiver = receivers[
                like if donor < 0 else _nearby_event(event, len(donors), rng.random())
            ]
        amount = room = max(crop[receiver] - food[receiver], 0.0)
        if donor >= 0:
            is_low = food[donor] <= max(reserve, 0.02) * crop[donor]
            if donor < n_foragers and (is_low or rng.random() < refill):
                food[donor] = crop[donor]
            load, random_factor = (
                food[donor],
                rng.standard_exponential() if has_random_share else 1.0,
            )
            if rule == DONOR_LOAD:
                offer = offer_by_load(share, load)
            elif rule == RECIPIENT_SPACE:
                offer = offer_by_room(share, room, random_factor)
            elif rule == EVENING_OUT:
                offer = share * max(load - food[receiver], 0.0)
            else:
                offer = share * random_factor
            amount = what_fits(offer, load, room)
            food[donor] -= amount
        food[receiver] += amount
        if not is_missed:
            amounts[event] = amount * (math.exp(error * rng.standard_normal()) if error else 1)
            event += 1
