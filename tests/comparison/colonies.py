"""Simulated records of colonies whose truth is known. The calibration in benchmarks/ uses them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mesa_trophallaxis import compare, simulate

from . import laboratory

MIXED = {"interaction_radius": 2, "speed": 0, "display_progress": False, "workers": 1}
BY_SPACE = {"transfer_rule": "recipient_space", "exchange_fraction": 0.14}


class Case(NamedTuple):
    data: pd.DataFrame
    options: dict
    time_scale: float
    capacity: float


def random_colony(rng, spans=(1.5, 4), **changes):
    """A well-mixed colony of 30 to 100 ants, recorded for `spans` time scales."""
    colony = {
        "n_ants": int(rng.integers(30, 101)),
        "exchange_fraction": float(np.exp(rng.uniform(np.log(0.03), np.log(0.6)))),
        "crop_capacity": float(rng.uniform(0.5, 5)),
        "feed_full_ants": bool(rng.random() < 0.3),
        "source_period": 1,
    } | changes
    time_scale = colony["n_ants"] * colony["source_period"]
    times = np.arange(round(rng.uniform(*spans) * time_scale) + 1)
    result = simulate(times=times, rng=rng, record_events=True, **MIXED | colony)
    return result, time_scale, colony["n_ants"] * colony["crop_capacity"]


def source_log(rng, **changes):
    result, *truth = random_colony(rng, **changes)
    return Case(result.events, {"n_ants": result.arguments["n_ants"]}, *truth)


def short_log(rng):
    return source_log(rng, spans=(0.3, 1))


def rounded_log(rng, **changes):
    """As a laboratory would keep it: three decimals, and no row if nothing passed."""
    case = source_log(rng, **changes)
    return case._replace(data=case.data.round(3).query("amount > 0"))


def forager_log(rng, **changes):
    """The foragers' visits to the source are not seen, and their crops are not the colony's."""
    count = int(rng.integers(2, 9))
    case = source_log(rng, n_foragers=count, spans=(3, 12), **changes)
    options = case.options | {"foragers": range(1, count + 1)}
    capacity = case.capacity * (1 - count / options["n_ants"])
    return Case(case.data.query("donor > 0"), options, np.nan, capacity)


def curve(rng, error=0.0):
    """About 40 points, with normal errors as a share of capacity. The size is not told."""
    result, time_scale, capacity = random_colony(rng)
    rows = result.observables[:: max(len(result.observables) // 40, 1)]
    food = rows["mean_food"] * result.arguments["n_ants"]
    food += error * capacity * rng.normal(size=len(rows))
    return Case(pd.DataFrame({"time": rows["time"], "food": food}), {}, time_scale, capacity)


def trial(make, seed, runs=199):
    """Compare one colony. An interval that is open above covers whatever is over its low end."""
    rng = np.random.default_rng(seed)
    case = make(rng)
    comparison = compare(case.data, runs=runs, rng=rng, display_progress=False, **case.options)
    said = outcome(comparison)
    said["identified"] = comparison.fit["estimate"].notna().all()
    for name, fitted in comparison.fit.iterrows():
        truth = getattr(case, name)
        covers = fitted["low"] <= truth * (1 + 1e-9) and not truth * (1 - 1e-9) > fitted["high"]
        said[name] = np.nan if np.isnan(truth) else float(covers)
    return said | dict(comparison.tests.set_index("test")["p_value"] <= 0.05)


def outcome(found, rule="donor_load"):
    """What a comparison says of a colony whose amounts follow `rule`. NaN if it cannot say."""
    favoured, has_rule = found.rule.favoured, found.rule.support is not None
    return {
        "departs": found.p_value is not None and found.p_value <= 0.05,
        "beats": found.beats_chance,
        "not_mixed": found.well_mixed is False,
        "right": favoured == rule if has_rule else np.nan,
        "wrong": favoured not in (rule, None) if has_rule else np.nan,
    }


def laboratory_trial(kind, seed, runs=99, split=0):
    """Compare one log of `laboratory.record`, which is given the keywords in `kind`."""
    rng = np.random.default_rng(seed)
    log, options, share = laboratory.record(rng, **kind)
    log = laboratory.split_bouts(log, split, rng) if split else log
    found = compare(log, runs=runs, rng=rng, display_progress=False, **options)
    said = outcome(found, kind.get("rule", "donor_load"))
    has_share = said["right"] is True and found.rule.low
    return said | {"covered": found.rule.low <= share <= found.rule.high if has_share else np.nan}


def bare_contacts(kind, is_directed, seed):
    """A log of `laboratory.record` with no volumes, whose foragers go unnamed."""
    log = laboratory.record(np.random.default_rng(seed), True, **kind)[0].drop(columns="amount")
    return log if is_directed else log.rename(columns={"donor": "ant1", "receiver": "ant2"})


def contacts_trial(kind, is_directed, seed, runs=99):
    log = bare_contacts(kind, is_directed, seed)
    return outcome(compare(log, runs=runs, rng=seed, display_progress=False))


def bouts_trial(seed, runs=99, split=0, has_ends=True, pause=2, **options):
    """Compare random contacts, of which the share `split` was logged in two rows."""
    rng = np.random.default_rng(seed)
    log = laboratory.split_bouts(laboratory.random_contacts(rng, has_ends), split, rng, pause)
    return outcome(compare(log, runs=runs, rng=rng, display_progress=False, **options))
