"""What would not mean the same is refused before any work, with its place and the way out."""

import numpy as np
import pytest

from mesa_trophallaxis import Ant, InputError, TrophallaxisModel

from .trials import colony_of, first, pack, run_cell

# A rule whose last line is at fault, and the words that name the construct.
REFUSED = {
    "print(self.food)": "calling print",
    "try: pass\nexcept ValueError: pass": "`try`",
    "global LIMIT": "`global`",
    "yield 1": "`yield`",
    "return {self: 1}": "a dict",
    "return RATES['a']": "a dict",
    "return {1, 2}": "a set",
    "return f'{self.food}'": "an f-string",
    "from math import sin": "import",
    "return random.random()": "Draw from self.random",
    "return np.random.rand()": "Draw from self.random",
    "return self.random.betavariate(1, 2)": "betavariate",
    "return self.rule_0()": "calls itself",
    "self.remove()": "a death",
    "Ant(self.model, self.position, self.heading)": "a birth",
    "self.novel = 1": "set it in __init__",
    "return self.fod": "Check its spelling",
    "self.trips = 1": "Set it in __init__",
    "Worker.visits += 1": "changing Worker",
    "self.history.append(self.food)": "a list that outlasts the rule",
    "self.history = self.available_neighbours()": "keeping a list",
    "self.model.ticks += 1": "setting ticks",
    "self.model.n_ants = 3": "setting n_ants",
    "self.parameters.speed = 1": "changing the parameters",
    "self.count = 'many'": "setting count",
    "self.home = self.position": "Store a .copy()",
    "self.heading = self.model.ants[0].heading": "Store a .copy()",
    "here = self.position\nhere[0] = 0.5": "a second name",
    "old = self.position\nself.position = old * 0.5\nreturn old[0]": "a second name",
    "a = b = self.position * 2\na += 1\nreturn b[0]": "a second name",
    "return self.heading * self.flip()": "a second name",
    "self.heading[0] += self.flip()": "a second name",
    "ORIGIN[0] = 1": "a second name",
    "v = np.array([0, 1])\nv[0] = 0.5": "whole numbers",
    "return np.array([0, 1]) // self.count": "whole numbers",
    "return self.parameters.source_position * 2": "this operator",
    "xs = [1.0]\nxs += self.position": "changing a list",
    "near = self.available_neighbours(); near.append(None)": "anything but ants",
    "return (self.position[0] > 0) + (self.position[1] > 0)": "Put int() around",
    "return (self.position[0] > 0) is True": "Use ==",
    "return self.home == None": "Use `is None`",
    "return self.position.size == 2": "size of a vector",
    "return self.state.name == 'IDLE'": "name of a text",
    "return self.rank == 1": "Enum",
    "return self.food == HALF": "a Fraction",
    "return self.worth == 0": "`==`",
    "return self is QUEEN": "Reach it through self",
    "return MODEL.ticks": "Reach it through self",
    "return round(self.food, 2)": "rounding to digits",
    "return 18446744073709551616": "63 bits",
    "return float('many')": "a text",
    "return np.mean(a.food for a in self.model.ants)": "a generator",
    "loads = (a.food for a in self.model.ants)": "Make it a list",
    "return code(a.food for a in self.model.ants)": "Make it a list",
    "return max(self.model.ants)": "give key=",
    "if self.flag: x = 1\nreturn x": "where it may not be set",
    "if self.flag or (x := self.food): return x": "where it may not be set",
    "return self if self.flag else 0": "sometimes an ant",
    "self.friend = (self.friend, 1)": "setting friend",
    "return blend(1, 2, 3)": "with these arguments",
}


@pytest.mark.parametrize("body", REFUSED)
def test_refusal_gives_the_place_the_construct_and_the_way_out(body):
    cell = pack([body])
    model = colony_of(cell, 0, "compiled")
    cell.space.update(MODEL=model, QUEEN=first(model), HALF=cell.Fraction(1, 2))
    with pytest.raises(InputError) as refusal:
        model.step()
    line = cell.lines.index("    def rule_0(self):") + 2
    line += 0 if body.startswith("try") else body.count("\n")
    assert f"{cell.file}, line {line}, in Worker.rule_0" in str(refusal.value)
    assert REFUSED[body] in str(refusal.value)
    assert "engine='agents'" in str(refusal.value)
    assert model.ticks == 0


def test_class_without_source_is_refused():
    space = {"Ant": Ant, "__name__": "__main__"}
    exec("class Typed(Ant):\n def offer_to(self, partner): return 0.1", space)
    with pytest.raises(InputError, match=r"no source.*engine='agents'"):
        TrophallaxisModel(ant_class=space["Typed"], engine="compiled")


def test_own_equality_is_refused():
    cell = run_cell("class Falsy(Ant):\n def __bool__(self): return False")
    with pytest.raises(InputError, match="__bool__ of your own"):
        TrophallaxisModel(ant_class=cell.Falsy, engine="compiled").step()


def test_method_set_on_one_ant_is_refused():
    model = colony_of(pack(["return self.worth()"]), 0, "compiled")
    first(model).worth = lambda: 0
    with pytest.raises(InputError, match="worth that was set on agent"):
        model.step()


@pytest.mark.parametrize("small", [np.uint8(250), np.int16(1), np.uint64(0)])
@pytest.mark.parametrize("body", ["self.count -= 1", "return SMALL - 1", "return PAIR[0] - 1"])
def test_whole_number_that_numpy_would_wrap_is_refused(body, small):
    cell = pack([body])
    cell.space.update(SMALL=small, PAIR=np.array([small, small]))
    model = colony_of(cell, 0, "compiled")
    first(model).count = small
    with pytest.raises(InputError, match=f"{small.dtype}.*engine='agents'"):
        model.step()


def test_position_kept_as_a_view_is_refused():
    model = colony_of(pack(["return self.home[0]"]), 0, "compiled")
    first(model).home = first(model).position
    with pytest.raises(InputError, match=r"the very same array as a position"):
        model.step()
