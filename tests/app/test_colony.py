"""The page's colony, without a browser."""

import re

import ipyvuetify
import mesa
import numpy as np
import pytest
import reacton
from solara.components.applayout import _AppLayoutEmbed

from mesa_trophallaxis import Ant, TrophallaxisModel, show_nest
from mesa_trophallaxis.app.page import NestPage
from mesa_trophallaxis.app.run import history
from mesa_trophallaxis.app.run.colony import colony_of
from mesa_trophallaxis.app.run.session import Session
from mesa_trophallaxis.app.settings.controls import CONTROLS
from mesa_trophallaxis.app.view.frames import pack
from mesa_trophallaxis.base.colony import runner_of
from mesa_trophallaxis.experiments.rules import Rules
from mesa_trophallaxis.gallery import FairAnt, HungryColony
from mesa_trophallaxis.observables import mean_food
from mesa_trophallaxis.parameters import DECLARATIONS
from mesa_trophallaxis.support.checks import InputError

from ..conftest import loads, run
from .colonies import compiled, model_of, page_colony, play


def test_memory_stays_bounded_and_the_whole_run_stays_in_view(monkeypatch):
    monkeypatch.setattr(history, "MAX_ROWS", 20)
    colony = page_colony(n_ants=5, source_period=1000)
    for _ in range(500):
        colony.step()
    ticks = [row.ticks for row in colony.snapshot.history.rows]
    assert (ticks[0], ticks[-1]) == (0, 500)
    assert len(ticks) <= 20
    assert np.diff(ticks).max() <= 100
    assert len(model_of(colony).datacollector.model_vars["time"]) <= 1


def test_presets_work_in_a_notebooks_layout_which_mounts_the_page_twice():
    session = Session(Rules(), {"rng": ""})
    _, page = reacton.render(_AppLayoutEmbed(children=[NestPage(session)]), handle_error=False)
    for name in ("Cut colony", "Step"):
        page.find(ipyvuetify.Btn, children=[name]).widget.click()
    assert (session.colony.parameters.dimensions, session.colony.ticks > 0) == (1, True)
    page.close()


def test_bad_combination_is_kept_as_a_message():
    assert page_colony(refractory_period=2).problem.startswith("Turning × time_step")


@pytest.mark.parametrize("name", CONTROLS)
def test_every_stop_of_a_slider_is_allowed(name):
    stops, declared = CONTROLS[name][1], DECLARATIONS[name]
    assert [declared.check(name, stop) for stop in stops] == sorted(stops)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"ant_class": int}, "ant_class"), ({"n_ants": 10**5}, "n_ants"), ({"sped": 1}, "'speed'")],
)
def test_bad_arguments_are_refused_before_anything_is_served(arguments, message):
    with pytest.raises(InputError, match=message):
        show_nest(**arguments)


class Stepwise(TrophallaxisModel):
    def __init__(self, n_ants=6, **kwargs):
        super().__init__(n_ants=n_ants, interaction_radius=2, **kwargs)
        self.datacollector = mesa.DataCollector({"time": "steps"})

    def step(self):
        super().step()
        for ant in self.ants:
            ant.food /= 2
        if self.steps == 3:
            self.exchange_fraction = 0
        self.running = self.steps < 7


class Counting(TrophallaxisModel):
    def tick(self):
        super().tick()
        self.running = self.steps < 4


class Mortal(TrophallaxisModel):
    def tick(self):
        super().tick()
        first = next(iter(self.ants))
        if self.ticks == 1:
            Ant(self, first.position.copy(), first.heading.copy())
        else:
            first.remove()


@pytest.mark.parametrize("kind", [Stepwise, Counting])
def test_fast_forward_gives_the_run_of_a_model_that_counts_its_steps(kind):
    colony = page_colony(kind, n_ants=6)
    model = kind(n_ants=6, rng=1, engine=colony.live.engine)
    colony.session.pace.set(100)
    while model.running:
        model.step()
    status, charts = play(colony, 7)
    assert (colony.ticks, colony.running) == (model.ticks, False)
    assert colony.snapshot.history.rows[-1].measured["mean_food"] == mean_food(model)
    assert "Stopped by the rules" in status
    assert "tx-theory" not in charts


def test_download_has_each_parameter_as_it_then_was():
    colony = page_colony(Stepwise)
    play(colony, 4)
    table = colony.snapshot.history.table({})
    assert table["exchange_fraction"].tolist() == [0.2, 0.2, 0.2, 0, 0]
    assert set(table["n_ants"]) == {6}


def test_chosen_ant_is_followed_through_births_and_deaths_to_the_last():
    colony = page_colony(Mortal, n_ants=3, n_foragers=1, interaction_radius=2)
    assert "4 ants" in play(colony, 1)[0]
    charts = play(colony, 1, selected=2)[1]
    assert f"Load of ant 2: {next(iter(model_of(colony).ants)).food:.1%}" in charts
    assert not pack(colony.snapshot)["foragers"]
    status, charts = play(colony, 3, selected=2)
    assert "no ant is left" in status
    assert "she is gone" in charts
    assert "nan" not in status + charts
    assert not colony.running


def test_setting_that_a_model_fixes_is_refused_and_taken_back():
    session = page_colony(Stepwise).session
    session.settings.set({"rng": "1", "interaction_radius": 0.1})
    assert "itself, so it cannot be given" in colony_of(session).problem
    assert colony_of(session).problem == ""


def test_own_parameter_outlasts_a_preset():
    session = Session(Rules(HungryColony, values={"digestion": 0.5}), {"rng": ""})
    _, page = reacton.render(_AppLayoutEmbed(children=[NestPage(session)]), handle_error=False)
    page.find(ipyvuetify.Btn, children=["Cut colony"]).widget.click()
    assert (model_of(session.colony).digestion, model_of(session.colony).dimensions) == (0.5, 1)
    page.close()


def test_run_starts_in_python_and_is_the_same_once_compiled():
    class NewAnt(FairAnt):
        """No other test can have compiled her."""

    colony = colony_of(Session(Rules(ant_class=NewAnt), {"rng": "1"}))
    play(colony, 5)
    assert runner_of(model_of(colony)).engines_used == {"agents"}
    play(compiled(colony), 25)
    assert "compiled" in runner_of(model_of(colony)).engines_used
    model = run(TrophallaxisModel(ant_class=FairAnt, rng=1), 30)
    assert (loads(model_of(colony)), colony.warnings) == (loads(model), "")


def test_page_says_why_it_takes_the_agents_engine():
    class Noisy(TrophallaxisModel):
        def tick(self):
            print()

    colony = compiled(page_colony(Noisy, n_ants=3))
    assert re.search(r"test_colony.py, line \d+, in Noisy.tick.*run in Python", colony.warnings)
    assert "--engine" not in colony.warnings


class Doubling(TrophallaxisModel):
    def __init__(self, count=1, **kwargs):
        super().__init__(**kwargs)
        self.count = count

    def tick(self):
        super().tick()
        self.count = self.count * 2**20 + 1 // self.count


def test_run_goes_on_in_python_after_a_limit():
    colony = compiled(page_colony(Doubling, n_ants=6))
    play(colony, 9)
    assert loads(model_of(colony)) == loads(run(Doubling(n_ants=6, rng=1), 9))
    assert [row.ticks for row in colony.snapshot.history.rows] == [*range(10)]
    assert re.search("too large.*run in Python", colony.warnings)


def test_error_in_a_compiled_rule_is_shown_by_its_line():
    colony = compiled(page_colony(Doubling, n_ants=6, count=0))
    colony.step()
    assert re.search(
        r"line \d+, in tick: ZeroDivisionError[^(]*\n.*1 // self.count", colony.problem
    )
    assert not colony.running
