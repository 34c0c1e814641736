"""The compiled engine refuses rules that it does not know."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mesa_trophallaxis
from mesa_trophallaxis import Ant, FoodSource, TrophallaxisModel, engines, simulate
from mesa_trophallaxis.checks import InputError

WAY_OUT = "give engine='agents'"


def test_compiled_rules_are_those_of_the_agents():
    assert engines.rules_fingerprint() == engines.COMPILED_RULES, (
        "agents.py has changed. If compiled/ agrees with it, update COMPILED_RULES."
    )


def test_subclass_is_refused():
    class Miser(Ant):
        pass

    with pytest.raises(InputError, match=f"ant_class is Miser.*{WAY_OUT}"):
        simulate(ant_class=Miser)
    with pytest.raises(InputError, match=WAY_OUT):
        TrophallaxisModel(ant_class=Miser, engine="compiled")


@pytest.mark.parametrize(
    ("owner", "name"), [(Ant, "share"), (FoodSource, "feed"), (TrophallaxisModel, "tick")]
)
def test_replaced_method_is_refused(monkeypatch, owner, name):
    model = TrophallaxisModel(engine="compiled")
    monkeypatch.setattr(owner, name, lambda self: None)
    with pytest.raises(InputError, match=f"{name} has been replaced"):
        model.step()


def test_one_changed_ant_is_refused():
    model = TrophallaxisModel(engine="compiled")
    list(model.ants)[2].offer_to = lambda partner: 0
    with pytest.raises(InputError, match="agent 3 has rules of its own"):
        model.step()


def test_model_with_its_own_tick_is_refused():
    class Dry(TrophallaxisModel):
        def tick(self):
            pass

    with pytest.raises(InputError, match=WAY_OUT):
        Dry(engine="compiled").step()


@pytest.mark.parametrize(
    ("edit", "code"),
    [("exchange_fraction * self.food / 2", 2), ("exchange_fraction*self.food # σ", 0)],
)
def test_edited_rule_is_refused_and_a_comment_is_not(tmp_path, edit, code):
    copy = shutil.copytree(Path(mesa_trophallaxis.__file__).parent, tmp_path / "mesa_trophallaxis")
    rules = (copy / "agents.py").read_text(encoding="utf-8")
    rules = rules.replace("exchange_fraction * self.food", edit)
    (copy / "agents.py").write_text(rules, encoding="utf-8")
    command = [sys.executable, "-m", "mesa_trophallaxis", "run", "--until", "1"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == code
    assert ("agents.py has been edited" in done.stderr) == (code == 2)
