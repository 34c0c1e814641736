"""Which formula, if any, describes a colony. The limits are calibrated against simulations."""

import math

from ..parameters import Parameters
from .nonlinear import LEAST_FRACTION
from .scales import diffusion_time, mean_squared_reach

BINARY, WELL_MIXED, DIFFUSIVE, NO_FORMULA = "binary", "well mixed", "diffusive", "no formula"


def classify(colony: Parameters) -> tuple[str, str]:
    """The colony's regime, and the reason for it in one sentence."""
    if colony.n_foragers or colony.transfer_rule != Parameters.transfer_rule:
        return NO_FORMULA, "The paper's formulas know neither foragers nor another transfer_rule."
    ratio = colony.reach / colony.nest_size
    if ratio >= math.hypot(1, (colony.dimensions - 1) / 2):  # the far corner
        if _is_binary(colony):
            return BINARY, "Every crop is full or empty, so each feeding fills one more ant."
        return _mixed(colony, "Every ant reaches the source")
    if colony.positions is not None:
        return NO_FORMULA, "The formulas assume ants spread over the nest, not given positions."
    if colony.speed > 0:
        if obstacle := _obstacle_to_mixing(colony):
            return NO_FORMULA, obstacle
        return _mixed(colony, "The ants cross the nest much faster than it fills")
    if obstacle := _obstacle_to_diffusion(colony):
        return NO_FORMULA, obstacle
    return DIFFUSIVE, "The ants near the source fill up, and food diffuses on along the line."


def filling_time(colony: Parameters) -> float:
    """N T_s, the time in which the source could fill every ant."""
    return colony.n_ants * colony.source_period


def spreading_time(colony: Parameters) -> float:
    """τ for immobile ants on a line, in the user's units."""
    if colony.placement == "even":
        # Partners lie whole spacings away, and an ant is not its own partner.
        partners = math.floor(_ants_within_reach(colony))
        squared_reach = mean_squared_reach((partners + 0.5) / colony.n_ants, 1)
        squared_reach = squared_reach * (partners + 1) / (partners + 0.5)
    else:
        squared_reach = mean_squared_reach(colony.reach / colony.nest_size, 1)
    return colony.refractory_period * float(diffusion_time(colony.exchange_fraction, squared_reach))


def _ants_within_reach(colony: Parameters) -> float:
    """The expected number in range of the source."""
    ratio = colony.reach / colony.nest_size
    return colony.n_ants * min(ratio if colony.dimensions == 1 else math.pi * ratio**2 / 2, 1)


def _is_binary(colony: Parameters) -> bool:
    # With shorter ticks an empty ant may be resting just when the source is ready.
    never_waits = colony.refractory_ticks == 1
    return colony.exchange_fraction in (0, 1) and never_waits and not colony.feed_full_ants


def _mixed(colony: Parameters, because: str) -> tuple[str, str]:
    if colony.n_ants < 50:
        return NO_FORMULA, f"{because}, but the mean-field law needs 50 ants or more."
    if colony.source_ticks % colony.refractory_ticks:
        return NO_FORMULA, f"{because}, but the source's period is out of step with their rests."
    if not (colony.feed_full_ants or LEAST_FRACTION <= colony.exchange_fraction <= 0.05):
        return NO_FORMULA, (
            f"{because}, but at this σ many ants stay full and the source skips them, "
            "which beats the mean-field law."
        )
    return WELL_MIXED, f"{because}, so the source fills a typical ant each time."


def _obstacle_to_mixing(colony: Parameters) -> str | None:
    crossing = min(colony.nest_size / colony.speed, filling_time(colony))  # no overflow below
    # Food loses its direction when it changes ants and when its ant turns, so long trips diffuse.
    turning_rate = colony.exchange_fraction / (2 * colony.refractory_period)
    if colony.dimensions == 2:
        turning_rate += colony.turning_noise**2 * colony.time_step / 2
    crossing += crossing**2 * turning_rate
    if crossing > filling_time(colony) / 10:
        return "The ants walk too slowly to mix the nest, and diffusion assumes immobile ants."
    near = _ants_within_reach(colony)
    if near < 5 or near * colony.speed * colony.source_period < 10 * colony.reach:
        return "Too few ants pass the source to keep it busy."
    is_straight = colony.dimensions == 1 or colony.turning_noise * colony.time_step < 0.1
    if is_straight and colony.speed * colony.time_step > colony.reach:
        return (
            "Ants that walk straight in steps longer than their reach can keep missing the source."
        )
    return None


def _obstacle_to_diffusion(colony: Parameters) -> str | None:
    partners = _ants_within_reach(colony)  # also the number on each side of an ant
    if colony.dimensions == 2:
        return "Diffusion between immobile ants is solved for a line, not for a square."
    if colony.exchange_fraction < LEAST_FRACTION or partners < 1:
        return "The ants share too little, or reach too few others, for food to spread."
    if (
        partners
        < {"even": 1, "relaxed": 8, "uniform": 15 + math.log(colony.n_ants)}[colony.placement]
    ):
        return "Random gaps between the ants slow the food down or cut the line."
    if colony.n_ants < 50:
        return "The diffusion law needs 50 ants or more."
    if colony.feed_full_ants and partners < 4:
        return "The few ants at the source spend their time queueing there, not sharing."
    if colony.interaction_radius > colony.nest_size / 5:
        return "The ants reach too far for diffusion, and not far enough to mix the nest."
    if colony.exchange_fraction > min(0.5, 0.021 * colony.nest_size / colony.interaction_radius):
        return "At this σ and reach, food moves in lumps too large for the diffusion equation."
    if spreading_time(colony) < 5 * filling_time(colony):
        return "The source is too slow to keep the ants near it full, as diffusion assumes."
    if colony.refractory_ticks > 1:
        return "The diffusion law is calibrated only for a time_step of one refractory_period."
    return None
