"""The compiled engine runs a changed rule as it was changed, wherever that was done."""

import ast
import math
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

import mesa_trophallaxis
from mesa_trophallaxis import Ant, TrophallaxisModel, simulate
from mesa_trophallaxis.engine.choice import Backend, choose_backend
from mesa_trophallaxis.parameters import DECLARATIONS, Parameters
from mesa_trophallaxis.support.checks import InputError
from mesa_trophallaxis.user_code import overrides, sources
from mesa_trophallaxis.user_code.names import function_of

from ..conftest import events, run

FIRST_GIFT = """
import sys
from mesa_trophallaxis import simulate

result = simulate(until=2, interaction_radius=2, exchange_fraction=0.2, record_events=True, rng=1)
print(result.events.query("donor > 0")["amount"].iloc[0])
print("mesa_trophallaxis.engine.compiled_colony" in sys.modules)
"""


def test_compiled_rules_are_those_of_the_agents():
    edited = {rule: function_of(member) for rule, member in overrides.edited_rules().items()}
    digests = {rule: overrides.digest_of(each, each.__code__) for rule, each in edited.items()}
    assert digests == {}, "Once kernels/ agrees with these edits, put their digests in SHIPPED."


def test_parameter_that_is_new_to_the_kernels_rules_them_out(monkeypatch):
    """They would silently ignore it."""
    monkeypatch.setitem(DECLARATIONS, "greed", DECLARATIONS["speed"])
    assert choose_backend("auto", Parameters()).backend is Backend.KERNELS
    assert choose_backend("auto", Parameters(greed=1)).backend is Backend.COMPILED


def test_subclass_that_changes_no_rule_keeps_the_kernels():
    class Named(Ant):
        def __init__(self, *args):
            super().__init__(*args)
            self.friends = {"kept": "in Python"}

    study = {"until": 50, "runs": 3, "rng": 1}
    assert_frame_equal(simulate(ant_class=Named, **study).summary, simulate(**study).summary)


@pytest.mark.parametrize(
    ("owner", "name", "exchanges"), [(Ant, "share", 1), (TrophallaxisModel, "tick", 0)]
)
def test_method_replaced_in_mid_run_takes_effect(monkeypatch, owner, name, exchanges):
    def do_nothing(self):
        pass

    model = run(TrophallaxisModel(engine="compiled", interaction_radius=2, rng=1), 5)
    assert len(model.exchanges) > 1
    monkeypatch.setattr(owner, name, do_nothing)
    assert len(run(model).exchanges) == exchanges


def test_simulate_sees_a_property_replaced_by_a_number(monkeypatch):
    monkeypatch.setattr(Ant, "room", 0.01)
    assert simulate(until=20, rng=1, record_events=True).events["amount"].max() == 0.01


@pytest.mark.parametrize(("name", "value"), [("position", -0.5), ("heading", math.nan)])
def test_impossible_state_set_by_hand_is_refused(name, value):
    model = TrophallaxisModel(engine="compiled", n_ants=200)
    getattr(next(iter(model.ants)), name)[1] = value
    with pytest.raises(InputError, match=f"ant's {name} must"):
        model.step()


def test_ants_can_be_frozen_for_ever(colony):
    model = colony(n_ants=5, interaction_radius=2)
    model.ants.set("free_at", math.inf)
    model.step()
    model.step()
    assert model.exchanges == []


def test_ants_that_may_walk_off_later_do_not_stall():
    class Late(Ant):
        def move(self):
            if self.model.ticks > 5:
                self.walk(0.05)

    model = TrophallaxisModel(ant_class=Late, n_ants=10, speed=0, rng=1, ticks_per_step=20)
    model.step()
    assert (model.ticks, model.outcome) == (20, "running")


def test_method_set_on_one_ant_counts_for_her_alone(colony):
    model = colony(n_ants=5, interaction_radius=2)
    model.ants[2].offer_to = lambda partner: 0
    gifts = {(donor == 3, amount > 0) for _, donor, _, amount in events(model, 8) if donor > 0}
    assert (True, False) in gifts
    assert (False, True) in gifts
    assert (True, True) not in gifts


HALVED = ("fraction * self.food", "fraction * self.food / 2")
FED = ("self.datacollector =", 'self.ants.set("food", 0.25); self.datacollector =')


@pytest.mark.parametrize(
    ("file", "edit", "gift", "is_translated"),
    [
        ("agents.py", ("fraction * self.food", "fraction*self.food  # σ c"), 0.2, False),
        ("agents.py", HALVED, 0.1, True),
        ("model.py", FED, 0.05, False),
    ],
)
@pytest.mark.slow
def test_edited_rule_runs_as_edited(tmp_path, file, edit, gift, is_translated):
    copy = shutil.copytree(Path(mesa_trophallaxis.__file__).parent, tmp_path / "mesa_trophallaxis")
    rules = (copy / file).read_text(encoding="utf-8")
    assert edit[0] in rules
    (copy / file).write_text(rules.replace(*edit), encoding="utf-8")
    command = [sys.executable, "-c", FIRST_GIFT]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.stdout.split() == [str(gift), str(is_translated)], done.stderr


def test_lambdas_on_one_line_are_told_apart():
    functions = lambda: 0, lambda: 1 / 2, lambda: None, lambda x: x
    found = [ast.unparse(sources.syntax_of(each).body) for each in functions]
    assert found == ["0", "1 / 2", "None", "x"]
