"""Both engines against the exact law of tiny colonies, enumerated from the rules."""

import math
from collections import Counter, defaultdict
from functools import cache
from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from mesa_trophallaxis import gallery, simulate

SHARE = 0.25  # with this σ, loads are exact in binary

# Positions, radius, ticks of T, ticks of T_s, whether full ants queue, ticks to run.
COLONIES = {
    "chain": ([[0.1], [0.3], [0.5], [0.7]], 0.3, 1, 1, False, 5),
    "mixed": ([[0.1], [0.3], [0.9]], 1.0, 1, 1, True, 4),
    "quick-source": ([[0.0], [0.2], [0.3], [0.4]], 0.2, 2, 1, False, 7),
    "kite": ([[0.5, 0.1], [0.3, 0.2], [0.55, 0.35], [0.6, 0.6]], 0.3, 1, 2, False, 4),
}
# What `simulate` is given. `exact_law` restates each in its own words.
STRATEGIES = {
    "paper": {},
    "fair": {"ant_class": gallery.FairAnt},
    "choosy": {"ant_class": gallery.ChoosyAnt},
    "hoarding": {"ant_class": gallery.HoardingAnt},
    "choosy source": {"source_class": gallery.ChoosySource},
    "hungry": {"model_class": gallery.HungryColony, "digestion": 0.25},
}


def hungriest(ants, food):
    return [ant for ant in ants if food[ant] == min(food[other] for other in ants)]


@cache
def exact_law(name, strategy="paper"):
    """The probability of each tuple of loads. A state is (loads, timers, the source's timer)."""
    positions, radius, rest, source_rest, feeds_full, ticks = COLONIES[name]
    ants = range(len(positions))
    source = [0] if len(positions[0]) == 1 else [0.5, 0]

    def near(one, other):
        return math.dist(one, other) <= radius + 1e-9

    def changed(values, changes):
        return tuple(changes.get(ant, values[ant]) for ant in ants)

    def feed(colony, tick):
        food, free, source_free = colony
        queue = [i for i in ants if near(positions[i], source) and free[i] <= tick]
        queue = [i for i in queue if source_free <= tick and (feeds_full or food[i] < 1)]
        queue = hungriest(queue, food) if strategy == "choosy source" else queue
        return [
            (changed(food, {i: 1}), changed(free, {i: tick + rest}), tick + source_rest)
            for i in queue
        ]

    def share(colony, tick, i):
        food, free, source_free = colony
        if food[i] == 0 or free[i] > tick or (strategy == "hoarding" and food[i] < 0.5):
            return
        others = [j for j in ants if j != i and free[j] <= tick]
        others = [j for j in others if near(positions[i], positions[j])]
        for j in hungriest(others, food) if strategy == "choosy" else others:
            offer = max(food[i] - food[j], 0) / 2 if strategy == "fair" else SHARE * food[i]
            amount = min(offer, 1 - food[j])
            loads = changed(food, {i: food[i] - amount, j: food[j] + amount})
            yield loads, changed(free, {i: tick + rest, j: tick + rest}), source_free

    def digest(colony):
        yield tuple(0.75 * load for load in colony[0]), *colony[1:]

    def after(law, rule, *arguments):
        new = defaultdict(float)
        for colony, chance in law.items():
            options = list(rule(colony, *arguments)) or [colony]
            for option in options:
                new[option] += chance / len(options)
        return new

    law = {((0,) * len(ants), (0,) * len(ants), 0): 1.0}
    for tick in range(1, ticks + 1):
        fed, law = after(law, feed, tick), Counter()
        for order in permutations(ants):
            shared = {colony: chance / math.factorial(len(ants)) for colony, chance in fed.items()}
            for ant in order:
                shared = after(shared, share, tick, ant)
            law.update(shared)
        law = after(law, digest) if strategy == "hungry" else law
    loads = Counter()
    for (food, _, _), chance in law.items():
        loads[food] += chance
    return loads


def p_value(name, runs, engine, law=None, strategy="paper"):
    positions, radius, rest, source_rest, feeds_full, ticks = COLONIES[name]
    law = law or exact_law(name, strategy)
    result = simulate(
        times=[ticks], runs=runs, rng=1, engine=engine, record_ants=True, workers=1,
        n_ants=len(positions), dimensions=len(positions[0]), positions=positions, speed=0,
        interaction_radius=radius, exchange_fraction=SHARE, feed_full_ants=feeds_full,
        time_step=1, refractory_period=rest, source_period=source_rest, **STRATEGIES[strategy],
    )  # fmt: skip
    seen = Counter(map(tuple, result.ants["food"].to_numpy().reshape(runs, -1).tolist()))
    assert set(seen) <= set(law)
    # Outcomes are pooled, rarest first, until each pool is large enough for the χ² test.
    pools = [np.zeros(2)]
    for loads in sorted(law, key=law.get):
        if pools[-1][1] >= 10:
            pools.append(np.zeros(2))
        pools[-1] += seen[loads], runs * law[loads]
    assert len(pools) > 2
    return stats.chisquare(*np.transpose(pools)).pvalue


@pytest.mark.parametrize(
    "name", ["kite", *(pytest.param(name, marks=pytest.mark.slow) for name in list(COLONIES)[:-1])]
)
def test_agents_follow_the_exact_law(name):
    assert p_value(name, 1500, "agents") > 1e-3


@pytest.mark.parametrize(
    ("name", "runs"),
    [("kite", 4000), *(pytest.param(name, 20_000, marks=pytest.mark.slow) for name in COLONIES)],
)
def test_each_compiled_path_follows_the_exact_law(name, pairing, runs):
    assert p_value(name, runs, "compiled") > 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("strategy", list(STRATEGIES)[1:])
def test_gallery_follows_its_exact_law(strategy):
    """Other tests show that compiled rules give the same runs."""
    assert exact_law("kite", strategy) != exact_law("kite")
    assert p_value("kite", 1000, "agents", strategy=strategy) > 1e-3


@pytest.mark.slow
def test_law_that_is_a_tenth_off_is_told_apart():
    law = exact_law("chain").copy()
    law[max(law, key=law.get)] *= 1.1
    total = law.total()
    assert p_value("chain", 20_000, "compiled", {k: p / total for k, p in law.items()}) < 1e-3
