"""What a visitor's changes do to the colony, without a browser."""

import re
from contextlib import suppress

import numpy as np
import pytest

from mesa_trophallaxis import Ant, Nest, Tracks, TrophallaxisModel
from mesa_trophallaxis.app import watchdog
from mesa_trophallaxis.app.run import pacing
from mesa_trophallaxis.app.run.colony import colony_of
from mesa_trophallaxis.app.run.session import Session
from mesa_trophallaxis.app.settings import nests
from mesa_trophallaxis.app.settings.controls import CONTROLS, describe_colony, describe_nests
from mesa_trophallaxis.app.settings.link import Experiment, read_link, write_link
from mesa_trophallaxis.app.settings.menu import Menu
from mesa_trophallaxis.app.settings.own_parameters import can_change_in_mid_run
from mesa_trophallaxis.app.settings.presets import PRESETS, preset_of
from mesa_trophallaxis.app.view.frames import pack
from mesa_trophallaxis.experiments.rules import Rules
from mesa_trophallaxis.gallery import HungryColony

from ..conftest import loads, run
from .colonies import choose, compiled, model_of, page_colony, play, send
from .test_look import words

MENU = Menu(Rules())


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(pacing, "BURST_SECONDS", 1000)


def started(model_class=TrophallaxisModel, **settings):
    colony = page_colony(model_class, **{"n_ants": 12} | settings)
    play(colony, 2)
    return colony.session


@pytest.mark.parametrize("end", [0, -1])
def test_every_slider_works_at_its_ends(end):
    session = started(n_ants=60)
    sliders = {name: stops[end] for name, (_, stops) in CONTROLS.items() if stops}
    n_ants = sliders.pop("n_ants")
    for name, value in sliders.items():
        assert choose(session, name, value) == ""
    play(session.colony, 1)
    assert session.colony.snapshot.history.table({}).iloc[3][list(sliders)].to_dict() == sliders
    choose(session, "n_ants", n_ants)
    assert (session.colony.ticks, len(session.colony.snapshot.state.ids)) == (0, n_ants)


@pytest.mark.parametrize("name", PRESETS)
def test_every_preset_sets_its_colony(name):
    session = started(nest=Nest.named("maze"))
    choose(session, "@preset", name)
    settings = {key: value for key, value in PRESETS[name].settings.items() if key != "rng"}
    assert session.colony.parameters.as_keywords().items() >= settings.items()
    assert preset_of(session.settings.value) == name


def test_refused_value_is_told_in_plain_words_and_the_run_goes_on():
    session = started()
    assert "the number of foragers must be" in choose(session, "n_foragers", 50)
    assert (session.colony.ticks, "n_foragers" in session.settings.value) == (2, False)


def test_longer_reach_lets_a_stalled_run_go_on():
    colony = page_colony(n_ants=3, dimensions=1, speed=0, positions=[[0.0], [0.5], [1.0]])
    assert "Stalled" in play(colony, 1)[0]
    choose(colony.session, "interaction_radius", 1)
    assert colony.running
    assert "every ant is full" in play(colony, 9)[0]


def test_own_parameter_changes_in_mid_run_and_the_download_follows():
    session = started(HungryColony, interaction_radius=2)
    assert "digestion must be" in choose(session, "digestion", 2)
    choose(session, "digestion", 1)
    assert "digestion = 1.0" in play(session.colony, 1)[0]
    table = session.colony.snapshot.history.table({"digestion": 0.01})
    assert table["digestion"].tolist() == [0.01, 0.01, 0.01, 1]
    assert table["mean_food"].iloc[-1] == 0 < table["mean_food"].iloc[-2]


class Derived(TrophallaxisModel):
    def __init__(self, stored=0.1, derived=0.1, copied=0.1, captured=0.1, renamed=0.1, **kwargs):
        super().__init__(**kwargs)
        self.stored, self.derived, self.copied, self.captured = stored, derived, copied, captured
        self._kept, self.other_name, self.rule = 1 - derived, renamed, lambda: captured
        for ant in self.ants:
            ant.rate = self.copied


def test_own_parameter_that_the_constructor_uses_needs_a_new_run():
    rules = Rules(Derived, values={"n_ants": 5})
    assert [n for n in rules.own_defaults if can_change_in_mid_run(rules, n, 0.5)] == ["stored"]
    session = started(Derived)
    choose(session, "derived", 0.5)
    assert (session.colony.ticks, model_of(session.colony)._kept) == (0, 0.5)


def test_wall_through_an_ant_leaves_her_on_one_side():
    session = started(n_ants=1, speed=0, positions=[[0.5, 0.6]])
    send(session, "wall", [[0, 0.6], [1, 0.6]])
    model = model_of(session.colony)
    sides = [model.nest.in_sight(model.ants[0].position, (0.5, y)) for y in (0.55, 0.65)]
    assert sorted(sides) == [False, True]


def test_sealed_source_feeds_nobody_until_a_door_is_erased():
    session = page_colony(n_ants=12, interaction_radius=0.5).session
    send(session, "wall", [[0.45, 0.01], [0.45, 0.05], [0.55, 0.05], [0.55, 0.01]])
    assert "Stalled: food cannot reach 12" in play(session.colony, 1)[0]
    send(session, "erase", [[0.4, 0.05], [0.6, 0.05]])
    play(session.colony, 5)
    assert session.colony.ticks == 6
    assert sum(loads(model_of(session.colony))) > 0


def test_sources_are_added_and_removed_but_not_the_last():
    session = started(dimensions=1)
    assert "needs a source" in send(session, "erase", [[0, 1]])
    send(session, "source", [[1.2, 0.3]])
    send(session, "erase", [[0, 1]])
    assert model_of(session.colony).nest.sources == ((1.0,),)
    assert "no room for walls" in send(session, "wall", [[0, 0], [1, 1]])


@pytest.mark.parametrize(
    "value",
    [None, "x", [], [[0]], [[0, "1"]], [[0, float("nan")]], [[1e9, 0]], [[0, 0]] * 401, {"a": 1}],
    ids=lambda value: repr(value)[:12],
)
def test_malformed_message_changes_nothing(value):
    session = started()
    for name in ("wall", "erase", "source", "drag", "move", "sketch", "select", "colour", "axis"):
        send(session, name, value)
    for name in ("speed", "nest", "pace", "@rules", "@preset", "tracks", "__class__"):
        choose(session, name, value)
    assert (session.colony.ticks, session.colony.snapshot.history.marks) == (2, ())
    assert (session.sketch, session.settings.value) == ((), {"rng": "1", "n_ants": 12})


def test_drawing_and_the_rate_of_changes_are_limited(monkeypatch):
    monkeypatch.setattr(nests, "MAX_SEGMENTS", 2)
    session, waits = started(), []
    assert "Erase some" in send(session, "wall", [[0.1, 0.1], [0.2, 0.5], [0.3, 0.1], [0.4, 0.5]])
    monkeypatch.setattr(pacing, "BURST_SECONDS", 0)
    monkeypatch.setattr(pacing, "ACTION_SECONDS", 1000)
    monkeypatch.setattr(pacing.time, "sleep", waits.append)
    for _ in range(2):
        send(session, "select", 0)
    assert max(waits) > 900


LABORATORY = Nest([(100, 50), (300, 50), (300, 100), (100, 100)], sources=[(100, 75)])


@pytest.mark.parametrize(
    "first",
    [{}, {"nest_size": 2.0}, {"nest": Nest.named("maze")}, {"nest": LABORATORY, "speed": 9.0}],
)
def test_link_holds_a_drawn_nest_exactly(first):
    session = started(**first)
    first = session.first_settings
    for action in [["wall", [[0.1, 0.03], [0.8, 0.21]]], ["erase", [[0.45, 0.12]]]]:
        assert send(session, *action) == ""
    send(session, "source", [[0.9, 0.1]])
    experiment = Experiment("paper", session.settings.value, {})
    query, is_complete = write_link(experiment, first)
    linked, complaint = read_link(query, MENU, first)
    assert (is_complete, complaint) == (True, "")
    assert linked.settings["nest"] == session.colony.snapshot.state.nest
    assert Rules(values={k: v for k, v in linked.settings.items() if k != "rng"}).parameters


def test_nest_that_is_too_large_for_a_link_is_left_out():
    zigzag = Nest.square().replace(walls=[[(n / 301, 0.5 + n % 2 / 7) for n in range(200)]])
    query, is_complete = write_link(
        Experiment("paper", {"rng": "", "nest": zigzag}, {}), {"rng": ""}
    )
    assert (query, is_complete) == ("rules=paper&nest=square", False)


def test_tracks_are_shown_in_their_own_units_and_can_be_left_and_taken_up_again():
    places = np.full((30, 2, 2), (200.0, 75.0))
    places[:, 0, 0] += np.arange(30)
    places[1:20, 1] = np.nan
    tracks = Tracks(("q", "w"), places, 1.0)
    session = started(n_ants=2, nest=LABORATORY, tracks=tracks, interaction_radius=7.0)
    ants = words(pack(session.colony.snapshot)["ants"], 4)
    assert (ants[0, :2] / 0xFFFF).tolist() == pytest.approx([0.51, 0.125], abs=1e-4)
    assert (ants[:, 3] & 8).tolist() == [0, 8]
    controls = {c["name"]: c for c in describe_colony({}, session.shown, session.colony.strategy)}
    assert ("speed" in controls, max(controls["interaction_radius"]["stops"])) == (False, 150)
    send(session, "select", 0)
    assert session.colony.snapshot.inspection.ant["title"] == "Ant 1, tag q"
    assert "follows her track" in send(session, "move", [[0.2, 0.1]])

    for name, reach in [("maze", 0.15), ("own", 7)]:
        choose(session, "nest", name)
        assert (session.colony.problem, session.shown.interaction_radius) == ("", reach)
        assert describe_nests(session.shown, session.first_settings)["value"] == name
    assert session.shown.tracks is tracks


class Moody(Ant):
    gifts = 0

    @property
    def mood(self):
        return self.random.choice(["calm", "cross"])

    def give(self, partner, offer):
        super().give(partner, offer)
        self.gifts += 1


def test_own_attributes_are_shown_and_colour_the_ants_without_changing_the_run():
    rules = Rules(ant_class=Moody, agent_reporters={"broken": lambda ant: 1 / 0})
    colony = colony_of(Session(rules, {"rng": "1", "n_ants": 12, "interaction_radius": 0.5}))
    send(colony.session, "select", 2)
    send(colony.session, "colour", "gifts")
    play(colony, 9)
    model = run(TrophallaxisModel(ant_class=Moody, rng=1, n_ants=12, interaction_radius=0.5), 9)
    gifts, seen = model.ants.get("gifts"), colony.snapshot.inspection
    assert loads(model_of(colony)) == loads(model)
    assert dict(seen.ant["rows"])["gifts"] == str(gifts[2])
    assert dict(seen.ant["rows"])["broken"].startswith("ZeroDivisionError")
    assert seen.legend == {"low": str(min(gifts)), "high": str(max(gifts))}
    assert (seen.tints.argmax(), seen.tints.max()) == (np.argmax(gifts), 31)


class Looping(Ant):
    def share(self):
        while self.model.ticks > 30: self.food = 0.0  # fmt: skip  # noqa: E701


class LoopingAtBirth(Ant):
    def __init__(self, *arguments):
        while True:
            with suppress(Exception):
                sum(range(10))


@pytest.mark.parametrize("cls", [LoopingAtBirth, pytest.param(Looping, marks=pytest.mark.slow)])
def test_endless_loop_is_stopped_and_shown_by_its_line(monkeypatch, cls):
    monkeypatch.setattr(watchdog, "RULE_SECONDS", 1)
    colony = colony_of(Session(Rules(ant_class=cls), {"rng": "1", "n_ants": 3}))
    if colony.running:
        compiled(colony)
    while colony.running:
        colony.step()
    assert re.match(r".*test_changes.py, line \d+, in (share|__init__): .*too long", colony.problem)
