"""A run depends only on its seed and its rules, however and after whatever it was made."""

import gc
import math
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import Ant, FoodSource, InputError, Nest, TrophallaxisModel, simulate, sweep
from mesa_trophallaxis.gallery import FairAnt
from mesa_trophallaxis.support.columns import COLUMNS

UNTIL = 30
WITH_PILLAR = Nest(
    floor="POLYGON ((0 0, 1 0, 1 1, 0 1, 0 0), (0.4 0.4, 0.6 0.4, 0.6 0.6, 0.4 0.6, 0.4 0.4))",
    sources=[(0, 0.5)],
)
COLONY = {"n_ants": 12, "interaction_radius": 0.3}


class Careless(Ant):
    """Depending on the seed and σ, she earns each warning about a run, for one tick only."""

    def move(self):
        self.food = max(self.food, 0.0)
        if not self.parameters.nest.contains(self.position):
            self.position = np.array([0.2, 0.5])
        super().move()

    def share(self):
        super().share()
        luck = self.random.random() / self.parameters.exchange_fraction if self.food else 1
        if luck < 0.002:
            self.food = -0.5
        elif luck < 0.004:
            self.home = self.position
        elif luck < 0.006:
            self.position = np.array([0.5, 0.5])  # within the pillar


class Rhythm(TrophallaxisModel):
    def tick(self):
        self.interaction_radius = 0.3 + 0.2 * math.sin(self.ticks / 5)
        super().tick()


class Castes(TrophallaxisModel):
    def __init__(self, **keywords):
        super().__init__(**keywords)
        self.nurses = self.ants.select(lambda ant: ant.unique_id % 2 == 0)

    def tick(self):
        super().tick()
        for ant in self.ants:
            if self.ticks > 22 and self.random.random() < 0.1:
                ant.remove()


CASES = {
    "kernels": {},
    "own ant": {"ant_class": FairAnt},
    "cut off": {"nest": "two_chambers", "speed": 0},
    "tick sets a parameter": {"model_class": Rhythm},
    "warnings": {"ant_class": Careless, "nest": WITH_PILLAR},
    "deaths": {"model_class": Castes, "model_reporters": {"nurses": lambda m: len(m.nurses)}},
}


def heard(call, *args, **keywords):
    """What the call gives, and the warnings that it gives."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        value = call(*args, **keywords)
    return value, {str(each.message) for each in caught}


def by_steps(seed, model_class=TrophallaxisModel, **keywords):
    model = model_class(rng=seed, **keywords)
    while model.running and model.ticks < UNTIL:
        model.step()
    return model


def assert_same(found, expected):
    for name in ("observables", "summary"):
        tables = (getattr(each, name).reset_index(drop=True) for each in (found, expected))
        assert_frame_equal(*tables, check_exact=True, check_dtype=False, check_categorical=False)


def of_run(result, run, **point):
    class Rows:
        pass

    for name in ("observables", "summary"):
        table = getattr(result, name)
        is_chosen = (table[["run", *point]] == pd.Series({"run": run} | point)).all(axis=1)
        setattr(Rows, name, table[is_chosen].drop(columns=["run", *point]))
    return Rows


@pytest.mark.parametrize("case", CASES)
@settings(max_examples=3, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    seed=st.integers(0, 2**32),
    shares=st.permutations([0.0, 0.2, 0.9]),
    workers=st.integers(1, 3),
    engine=st.sampled_from(["auto", "auto", "agents"]),
)
def test_rows_and_warnings_are_the_same_every_way(case, seed, shares, workers, engine):
    shares = [share or 0.01 for share in shares] if case == "warnings" else shares
    rules = COLONY | CASES[case] | {"engine": engine}
    study = rules | {"until": UNTIL, "display_progress": False}
    workers = workers if engine == "auto" else 1  # `test_tasks.py` has the processes
    design = {"exchange_fraction": shares}
    swept, of_sweep = heard(sweep, design, runs=3, rng=seed, workers=workers, **study)
    of_points = set()
    for share in shares:
        point = {"exchange_fraction": share}
        seeds = swept.summary.query("exchange_fraction == @share")["seed"].tolist()
        ensemble, of_ensemble = heard(simulate, rng=seeds, workers=4 - workers, **point, **study)
        of_runs = set()
        for run, own_seed in enumerate(seeds):
            alone, of_alone = heard(simulate, rng=[own_seed], **point, **study)
            assert_same(of_run(ensemble, run), of_run(alone, 0))
            assert_same(of_run(swept, run, **point), of_run(alone, 0))
            model, of_steps = heard(by_steps, own_seed, **point, **rules)
            assert of_steps == of_alone
            assert_steps_agree(model, alone)
            of_runs |= of_alone
        assert of_ensemble == of_runs
        of_points |= of_runs
    assert of_sweep == of_points


def assert_steps_agree(model, result):
    rows = model.datacollector.get_model_vars_dataframe()
    columns = [name for name in (*COLUMNS, "nurses") if name in rows]
    np.testing.assert_allclose(rows[columns], result.observables[columns][: len(rows)], atol=1e-13)
    summary = result.summary.iloc[0]
    assert (model.outcome, len(model.cut_off_ants)) == (summary.outcome, summary.unreachable_ants)
    np.testing.assert_equal(model.half_time, summary.half_time)


@pytest.mark.parametrize("engine", ["agents", "auto"])
def test_faults_between_two_samples_are_warned_of(engine):
    study = COLONY | CASES["warnings"] | {"exchange_fraction": 1, "times": [200], "engine": engine}
    for _ in range(2):
        _, said = heard(simulate, runs=6, rng=1, **study)
        assert sorted(each.split()[1] for each in said) == ["ant's", "holds", "rule"]


@pytest.mark.filterwarnings("ignore:.*some ticks run in Python")
@pytest.mark.parametrize("load", [math.nan, math.inf])
def test_load_that_is_no_number_is_warned_of_whoever_has_it(engine, load):
    class Spoilt(Ant):
        def share(self):
            self.food = load if self.unique_id == 1 else 0.0

    with pytest.warns(UserWarning, match="not a finite number"):
        simulate(ant_class=Spoilt, **COLONY, until=3, engine=engine, rng=1)


def test_dead_ants_leave_a_kept_selection_without_the_garbage_collector():
    class Fresh(Castes):
        pass

    study = COLONY | CASES["deaths"] | {"model_class": Fresh, "times": [30, 35, 40], "rng": 1}
    gc.disable()
    try:
        found, expected = (simulate(**study, engine=engine) for engine in ("compiled", "agents"))
    finally:
        gc.enable()
    assert found.observables["nurses"].tolist() == expected.observables["nurses"].tolist()
    assert expected.observables["nurses"].iloc[-1] < 6


@pytest.mark.parametrize(("argument", "base"), [("ant_class", Ant), ("source_class", FoodSource)])
def test_agent_that_forgets_super_init_is_refused(argument, base):
    class Forgetful(base):
        def __init__(self, *arguments):
            self.memory = 0

    with pytest.raises(InputError, match=r"Forgetful.__init__ must call super\(\).__init__"):
        TrophallaxisModel(**{argument: Forgetful})
