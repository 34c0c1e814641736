"""What does not compile is refused before any work, with its line, its cause and the way out."""

import pytest

from mesa_trophallaxis import Ant, InputError, TrophallaxisModel

from .trials import colony_of, pack

# A rule whose last line is at fault, and the words that name the cause.
REFUSED = {
    "print(self.food)": "calling print",
    "global LIMIT": "`global`",
    "return random.random()": "The seed does not fix such draws",
    "Worker.visits += 1": "changing an attribute of Worker",
    "RATES['a'] = 2": "changing a global",
    "for number in {1, 2}: self.count += number": "a loop over a set",
    "return np.zeros((2, 2, 2))": "more than two dimensions",
    "return Fraction(1, 2)": "Fraction",
}


@pytest.mark.parametrize("body", REFUSED)
def test_refusal_gives_the_place_the_cause_and_the_way_out(body):
    cell = pack([body])
    model = colony_of(cell, 0, "compiled")
    with pytest.raises(InputError) as refusal:
        model.step()
    line = cell.lines.index("    def rule_0(self):") + 2
    assert f"{cell.file}, line {line}, in Worker.rule_0" in str(refusal.value)
    assert REFUSED[body] in str(refusal.value)
    assert "engine='agents'" in str(refusal.value)
    assert model.ticks == 0


def test_class_without_source_is_refused():
    space = {"Ant": Ant, "__name__": "__main__"}
    exec("class Typed(Ant):\n def offer_to(self, partner): return 0.1", space)
    with pytest.raises(InputError, match=r"no source.*engine='agents'"):
        TrophallaxisModel(ant_class=space["Typed"], engine="compiled")


def test_own_equality_of_ants_is_refused():
    class Alike(Ant):
        __hash__ = Ant.__hash__

        def __eq__(self, other):
            return self is other

        def share(self):
            super().share()

    with pytest.raises(InputError, match="its own `__eq__`"):
        TrophallaxisModel(ant_class=Alike, engine="compiled")
