"""Links, the menu, dimmed controls and bands, without a server."""

import pytest

from mesa_trophallaxis import TrophallaxisModel, simulate
from mesa_trophallaxis.app.run import ensemble
from mesa_trophallaxis.app.run.colony import colony_of
from mesa_trophallaxis.app.run.session import Session
from mesa_trophallaxis.app.settings.controls import describe_own, idle_controls
from mesa_trophallaxis.app.settings.link import Experiment, read_link, write_link
from mesa_trophallaxis.app.settings.menu import OWN, Menu
from mesa_trophallaxis.app.settings.own_parameters import is_count
from mesa_trophallaxis.base.colony import runner_of
from mesa_trophallaxis.experiments.rules import Rules
from mesa_trophallaxis.experiments.rules_file import load_rules
from mesa_trophallaxis.gallery import FairAnt
from mesa_trophallaxis.observables import OBSERVABLES
from mesa_trophallaxis.parameters import Parameters

from .colonies import page_colony

MENU = Menu(Rules())
FIRST = {"rng": "", "n_ants": 10, "nest_size": 2.0}


def test_link_of_release_0_2_0_opens_its_settings():
    query = "rules=HungryColony&seed=4711&n_ants=&speed=0&dimensions=1&digestion=0.02&pace=10"
    settings = {"rng": "4711", "nest_size": 2.0, "speed": 0, "dimensions": 1}
    expected = Experiment("HungryColony", settings, {"digestion": 0.02}, 10)
    assert read_link(query, MENU, FIRST) == (expected, "")


def test_link_gives_back_the_experiment_whatever_the_server_started_with():
    settings = {"rng": "12", "speed": 0.0, "feed_full_ants": True, "placement": "even", "n_ants": 7}
    experiment = Experiment("HungryColony", settings, {"digestion": 0.03}, 100)
    assert read_link(write_link(experiment, FIRST)[0], MENU, FIRST) == (experiment, "")


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("n_ants=10001", "from 1 to 10,000"),
        ("speed=nan", "speed must be"),
        ("speed=" + "9" * 400, "speed must be"),
        ("seed=-1", "The seed must be a whole number"),
        ("pace=7", "pace must be"),
        ("rules=mine.py", "rules must be 'paper' or"),
        ("rules=own", "rules must be"),
        ("positions=1", "cannot set 'positions'"),
        ("tracks=tracks.csv", "cannot set 'tracks'"),
        ("nest=README.md", "nest must be 'line' or"),
        ("walls=0_0_1", "walls must be coordinates"),
        ("walls=0_0_nan_1", "must be numbers"),
        ("sources=5_5", "outside the floor"),
        ("sources=", "needs a source"),
        ("digestion=0.5", "cannot set 'digestion'"),
        ("n_ants=5&seed=" + "1" * 2000, "may have 2,000"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_part_of_a_link_is_left_out_with_a_message(query, message):
    experiment, complaint = read_link(query, MENU, FIRST)
    assert experiment == Experiment("paper", FIRST, {}, 1)
    assert message in complaint


class Named(TrophallaxisModel):
    def __init__(self, formula="x", rounds=3, **kwargs):
        super().__init__(**kwargs)


def test_link_sets_no_own_text_and_no_huge_own_number():
    experiment, complaint = read_link("formula=y&rounds=301", Menu(Rules(Named)), FIRST)
    assert experiment.own == {}
    assert "cannot set 'formula'" in complaint
    assert "rounds must be a whole number from -300 to 300" in complaint


class Rates(TrophallaxisModel):
    def __init__(self, decay=0, leak: float = 1, queens: int = 0, n_spies=0, laps=2, **kwargs):
        super().__init__(**kwargs)
        self.laps = list(range(laps))


def test_whole_default_is_a_count_only_if_something_says_so():
    rules = Rules(Rates)
    counts = [name for name in rules.own_defaults if is_count(rules, name)]
    assert counts == ["queens", "n_spies", "laps"]


class Uses(TrophallaxisModel):
    def __init__(self, period=5, memory=3, onset=9, gain=2, cost=1, **kwargs):
        super().__init__(**kwargs)
        vars(self).update(period=period, memory=memory, onset=onset, gain=gain, cost=cost)

    def is_due(self):
        """The gain is in range(0, 1), and is 100% gain at most."""
        return (self.ticks % self.period == 0 and self.gain > 1) or self.ticks == self.onset + 1

    @property
    def latest(self):
        return self.exchanges[-self.memory :], len(range(3)) * self.cost


def test_use_makes_a_count_but_a_comment_or_a_neighbour_on_the_line_does_not():
    rules = Rules(Uses)
    counts = [name for name in rules.own_defaults if is_count(rules, name)]
    assert counts == ["period", "memory", "onset"]


@pytest.mark.parametrize("first", [0, 3, -2, 0.0, 0.012345])
def test_own_slider_keeps_its_type_and_can_return_to_the_start(first):
    stops = describe_own("x", first, 7 * type(first)(1), type(first) is int)["stops"]
    assert first in stops
    assert len(stops) > 5
    assert set(map(type, stops)) == {type(first)}


def test_rules_from_the_gallery_take_their_own_entry():
    menu = Menu(Rules(ant_class=FairAnt), "FairAnt")
    assert (menu.first, OWN in menu.strategies) == ("FairAnt", False)
    assert menu.strategies["FairAnt"].code.endswith("max(self.food - partner.food, 0) / 2")


def test_file_that_vanishes_or_exits_leaves_the_last_rules(tmp_path):
    file = tmp_path / "rules.py"
    file.write_text("from mesa_trophallaxis.gallery import HungryColony\n", encoding="utf-8")
    menu = Menu(Rules(**load_rules(str(file)), values={"digestion": 0.5}), str(file))
    first, text = menu.strategies[OWN], file.read_text(encoding="utf-8")

    def problem():
        menu.refresh()
        menu.refresh()
        return menu.problem

    file.unlink()
    assert "cannot be read" in problem()
    file.write_text("raise SystemExit\n", encoding="utf-8")
    assert "line 1: SystemExit" in problem()
    assert menu.strategies[OWN] is first
    file.write_text(f"{text}\n", encoding="utf-8")
    assert problem() == ""
    assert menu.strategies[OWN] is not first
    assert menu.strategies[OWN].rules.values == {"digestion": 0.5}


@pytest.mark.parametrize(
    ("name", "settings", "idle"),
    [
        ("paper", {}, {"forager_speed"}),
        ("paper", {"speed": 0}, {"forager_speed", "turning_noise"}),
        ("paper", {"speed": 0, "n_foragers": 1, "forager_speed": 0.1}, set()),
        ("paper", {"n_foragers": 100, "dimensions": 1}, {"speed", "turning_noise"}),
        ("FairAnt", {"n_foragers": 1}, {"exchange_fraction", "transfer_rule"}),
        ("ChoosyAnt", {"n_foragers": 1}, set()),
    ],
)
def test_controls_without_effect_are_dimmed(name, settings, idle):
    assert set(idle_controls(Parameters(**settings), MENU.strategies[name])) == idle


@pytest.mark.parametrize(
    "settings",
    [
        {"n_ants": 12, "interaction_radius": 0.4, "n_foragers": 3, "crop_capacity": 2},
        {"n_ants": 12, "dimensions": 1, "speed": 0, "exchange_fraction": 0.5, "nest_size": 1.5},
        {"n_ants": 6, "interaction_radius": 2, "time_step": 0.5},
        {"n_ants": 12, "interaction_radius": 0.4, "nest": "two_entrances"},
    ],
)
def test_page_shows_what_the_model_has_at_every_step_to_the_end(settings):
    colony, model = page_colony(**settings), TrophallaxisModel(rng=1, **settings)
    while colony.running:
        colony.session.pace.set(1 + colony.ticks % 3)
        colony.step()
        runner_of(model).run_to(colony.ticks)
        runner_of(model).store()
        real = {name: column[-1] for name, column in model.datacollector.model_vars.items()}
        real |= {name: measure(model) for name, measure in OBSERVABLES.items()}
        real |= {"time": model.elapsed_time, "half_time": model.half_time}
        assert colony.snapshot.history.rows[-1].measured == pytest.approx(real, nan_ok=True)
    assert (colony.problem, model.running) == ("", False)


def test_band_is_that_of_simulate_and_tabs_share_it(monkeypatch):
    monkeypatch.setattr(ensemble, "FIRST_WORK", 0)
    settings = {"n_ants": 30, "exchange_fraction": 0.01, "crop_capacity": 2, "time_step": 0.5}
    shared = page_colony(**settings).ensembles["band"]
    assert colony_of(Session(Rules(), settings | {"rng": "2"})).ensembles["band"] is shared
    assert page_colony(n_ants=30).ensembles["band"] is not shared
    shared.extend(0, lambda: True)
    assert "runs not half full by 50 T" in shared.band.describe()
    while shared.falls_short_of(0):
        shared.extend(0, lambda: True)
    band = shared.band
    result = simulate(runs=30, rng=0, times=[40, band.times[-1]], **settings)
    assert band.half_times.tolist() == result.summary["half_time"].tolist()
    loads = result.observables.query("time == 40")["mean_food"] / 2
    at = band.times.tolist().index(40)
    assert [band.low[at], band.high[at]] == pytest.approx(loads.quantile([0.1, 0.9]).tolist())
