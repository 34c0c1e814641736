"""Mesa's sets, model and space, with births, deaths and moves, are exact or are refused.

A sample runs by default. For all of them, which takes about ten minutes:

    ALL_COMBINATIONS=1 pytest tests/compiler/test_agent_combinations.py --dist load
"""

import warnings

import numpy as np
import pytest

from mesa_trophallaxis import InputError, simulate
from mesa_trophallaxis.base.colony import runner_of

from .batches import REFUSED, Tally, cell_of, exactly, forms, on_request, sample_of
from .trials import run_cell

CLASSES = """
import mesa
from mesa.agent import AgentSet

class Thrift:
    def __init__(self):
        super().__init__()
        self.reserve = 0.3

    def remove(self):
        self.reserve = -1.0  # Mesa never calls this

class Mourned:
    def remove(self):
        self.model.log.append(-self.unique_id)
        super().remove()

class Worker(Mourned, Ant, Thrift):
    pass

class Larva(mesa.Agent, Thrift):
    def __init__(self, model):
        super().__init__(model)
        self.food = 0.25

def larvae_of(m):
    return [agent for agent in m.agents if isinstance(agent, Larva)]

def happen(m):
    m.countdown -= 1
    if m.countdown:
        return
    if m.born == 1:
        Worker(m, np.array([0.5, 0.25]), np.array([1.0, 0.0]))
    if m.born == 2:
        Larva(m)
    if m.dies:
        doomed = list(m.ants)[m.place] if m.dies == 1 else larvae_of(m)[m.place]
        m.remembered.extend([doomed] * m.is_remembered)
        doomed.remove()
    if m.moves:
        m.ants[0].position = (0.125, 0.75)

def visit(agent):
    agent.model.log.append(agent.unique_id)
    happen(agent.model)
    return agent.unique_id

def ids(agents):
    return [agent.unique_id for agent in agents]

class Colony(TrophallaxisModel):
    def __init__(self, **keywords):
        super().__init__(ant_class=Worker, n_ants=5, ticks_per_step=2, rng=1, **keywords)
        self.brood = AgentSet([Larva(self) for _ in range(4)], random=self.random)
        self.crew = AgentSet(list(self.ants), random=self.random)
        self.kept = self.ants.select(lambda ant: ant.unique_id != 2)
        self.of_type = self.agents_by_type[Larva]
        self.log, self.remembered = [], []

    def tick(self):
        self.remembered.clear()
        play(self)
"""
NOTHING = {"born": 0, "dies": 0, "place": 0, "is_remembered": 0, "moves": 0}
EVENTS = [
    {},
    {"moves": 1},
    *({"born": kind} for kind in (1, 2)),
    *({"born": kind, "dies": kind} for kind in (1, 2)),
    *({"dies": kind, "place": place} for kind in (1, 2) for place in (0, -1)),
    *({"dies": kind, "place": -1, "is_remembered": 1} for kind in (1, 2)),
]
SCENES = [event | {"countdown": countdown} for event in EVENTS for countdown in (1, 2)]


def state_of(model):
    names = f"log agents ants brood crew kept of_type random rng result_{model.rule}".split()
    state = {name: exactly(getattr(model, name, None), []) for name in names}
    space = model.space
    return state | {
        "agents' own": [(a.unique_id, a.food, getattr(a, "reserve", None)) for a in model.agents],
        "by type": exactly(list(model.agents_by_type.values()), []),
        "positions": exactly(space.agent_positions, []),
        "in the space": exactly([space.active_agents, space._agent_to_index], []),
        "next id": model.agent_id_counter,
    }


def outcome(cell, rule, scene, engine):
    """How two steps were run, and the state after each, or the error."""
    model = cell.Colony(record_ants=False)
    vars(model).update(NOTHING | scene, rule=rule)
    model.engine, states = engine, {}
    with warnings.catch_warnings(record=True, action="always") as told:
        try:
            for step in (1, 2):
                model.step()
                states |= {f"{name} at step {step}": it for name, it in state_of(model).items()}
        except InputError:
            raise
        except Exception as error:
            return "handed back", type(error).__name__
    if runner_of(model).engines_used == {"compiled"}:
        return "compiled", states
    return "refused" if any(REFUSED in str(w.message) for w in told) else "handed back", states


def tally_of(bodies, scenes=SCENES):
    cell, tally = cell_of(CLASSES, bodies, names=()), Tally()
    for scene in scenes:
        for rule, body in enumerate(bodies):
            how, found = outcome(cell, rule, scene, "compiled")
            tally.note(body, scene, how, outcome(cell, rule, scene, "agents")[1], found)
    return tally


SETS = """m.ants; m.agents; m.sources; m.brood; m.crew; m.kept; m.of_type; m.agents_by_type[Larva];
    m.agents_by_type[Worker]; m.space.agents; m.ants.select(lambda a: a.unique_id > 1);
    m.agents.select(agent_type=Larva); m.ants.shuffle(); m.ants.sort('unique_id')"""
AFTER = """len(s); bool(s); ids(s); s.get('unique_id'); s.agg('unique_id', sum); ids(s.to_list());
    s[-1].unique_id; ids(s[1:]); m.ants[0] in s; ids(s.shuffle()); ids(s.sort('unique_id'));
    s.set('food', 0.5) is None; m.random.choice(s).unique_id; m.rng.choice(s).unique_id;
    isinstance(s, AgentSet); s.select(lambda a: a.unique_id > 2); s.add(m.ants[0]);
    s.discard(m.ants[0]); m.held = s\nm.held"""
DURING = """[visit(a) for a in s]; s.do(visit) is None; s.shuffle_do(visit) is None; s.map(visit);
    ids(s.select(visit)); ids(s.sort(visit)); [visit(a) for a in list(s)]"""
OF_MODEL = """m.space.agent_positions.copy(); m.space.agent_positions.mean(axis=0);
    m.space._n_agents; len(m.space._agent_to_index); len(m.space._index_to_agent);
    ids(m.space.active_agents); len(m.agent_types); len(m.agents_by_type); m.agent_id_counter;
    Larva in m.agents_by_type; [len(s) for s in m.agents_by_type.values()]; m.remove_all_agents();
    m.space.calculate_distances((0.5, 0.5))[0]; m.space.get_agents_in_radius([0.5, 0.5], 0.4)[1];
    m.space.calculate_difference_vector(np.ones(2)); m.ants[0].get_neighbors_in_radius(0.5)[1];
    m.space.calculate_difference_vector((1, 1), m.ants); m.ants[0].get_nearest_neighbors(2)[1];
    m.space.calculate_difference_vector((1, 1), []); m.space.in_bounds(m.ants[-1].position * 2);
    m.ants[-1].pos.copy(); larvae_of(m)[-1].pos; [a.reserve for a in m.agents];
    m.deregister_agent(m.ants[0]); m.steps"""


def listed(text):
    return [each.strip() for each in text.split(";")]


EVERY = [
    *forms("s = {set} THEN happen(m) THEN {use}", set=listed(SETS), use=listed(AFTER)),
    *forms("s = {set} THEN {use}", set=listed(SETS), use=listed(DURING)),
    *forms("happen(m) THEN {use}", use=listed(OF_MODEL)),
    *forms(
        "view = {view} THEN happen(m) THEN view.copy()",
        view=["m.space.agent_positions", "m.ants[2].position", "m.space.agent_positions[1:, 0]"],
    ),
]
# Compiled code runs these to the end, whoever comes or goes.
CORE = forms(
    """happen(m) THEN m.space.agent_positions.mean(axis=0), m.space._n_agents;
    happen(m) THEN [a.reserve for a in m.agents];
    s = m.agents_by_type[Larva] THEN happen(m) THEN len(s), s.get('unique_id');
    m.ants.shuffle_do(visit) is None; [visit(a) for a in m.ants]"""
)
# It leaves these to Python, once it cannot tell what a set holds.
DOUBTFUL = forms(
    """m.brood.do(visit) is None; happen(m) THEN len(m.of_type); [visit(a) for a in m.agents];
    m.ants.map(visit); m.kept.shuffle_do(visit) is None;
    happen(m) THEN m.ants.select(lambda a: a.unique_id > 2)"""
)


def test_usual_operations_compile_and_are_exact():
    tally = tally_of(CORE + DOUBTFUL + sample_of(EVERY, 6, seed=0), SCENES[1::2])
    tally.check(must_compile=CORE + DOUBTFUL)
    assert tally.not_always_compiled.isdisjoint(CORE)


@pytest.mark.slow
def test_larger_sample_is_exact_or_refused():
    tally_of(sample_of(EVERY, 20, seed=1)).check()


@on_request(EVERY)
def test_every_combination_is_exact_or_refused(bodies):
    tally_of(bodies).check()


def test_array_of_a_class_counts_the_meals_of_every_run():
    cell = run_cell("""
        class Counted(Ant):
            meals = np.zeros(1)

            def receive(self, amount, donor):
                super().receive(amount, donor)
                self.meals[0] += 1
    """)
    study = {"ant_class": cell.Counted, "n_ants": 6, "runs": 3, "until": 10, "rng": 1, "workers": 1}
    simulate(**study, interaction_radius=2, engine="agents")
    expected = cell.Counted.meals.copy()
    with pytest.warns(UserWarning, match="global or read-only"):
        simulate(**study, interaction_radius=2)
    assert expected > 0
    assert np.array_equal(cell.Counted.meals, 2 * expected)
