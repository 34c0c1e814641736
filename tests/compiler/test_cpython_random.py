"""The draws that CPython's own tests of `random` make give the same numbers when compiled.

Those tests use mocks and `with`, which do not compile. So only their calls are taken: those whose
arguments are written out. They are read from the Python that runs this, if it has its tests.
"""

import ast
import random
import sysconfig
from pathlib import Path

import pytest

from .batches import cell_of, exactly, sample_of, tried

SOURCE = Path(sysconfig.get_path("stdlib"), "test", "test_random.py")
DRAWS = {name for name in random.__all__ if name.islower()} - {"seed", "getstate", "setstate"}
CLASSES = """
import mesa

class Bench(mesa.Model):
    def tick(self):
        play(self)
"""

pytestmark = pytest.mark.skipif(not SOURCE.exists(), reason="this Python has no tests of its own")


def call_in(node):
    """The function, the arguments and the keywords, in each way that those tests give them."""
    match node:
        case ast.Call(ast.Attribute(attr="assertRaises"), [_, function, *arguments], keywords):
            return function, arguments, keywords
        case ast.Call(function, arguments, keywords):
            return function, arguments, keywords
        case ast.Tuple([function, ast.Tuple(arguments), *_]):
            return function, arguments, []
    return None, [], []


def bodies():
    found = set()
    for node in ast.walk(ast.parse(SOURCE.read_text(encoding="utf-8"))):
        function, arguments, keywords = call_in(node)
        name = getattr(function, "attr", getattr(function, "id", None))
        parts = [part for each in (*arguments, *keywords) for part in ast.walk(each)]
        names = {part.id for part in parts if isinstance(part, ast.Name)}
        if name in DRAWS and names <= {"range", "float", "list", "tuple", "set", "dict"}:
            given = ", ".join(map(ast.unparse, (*arguments, *keywords)))
            found.add(f"return [m.random.{name}({given}) for _ in range(5)]")
    return sorted(found)


def tally_of(chosen):
    cell = cell_of(CLASSES, chosen, names=())

    def make(rule, seed):
        model = cell.Bench(rng=1)
        model.random.seed(seed)
        model.rule = rule
        return model

    def state_of(model):
        return {"drawn": exactly([getattr(model, f"result_{model.rule}"), model.random], [])}

    return tried(make, chosen, range(3), state_of)


def test_sample_of_cpythons_draws_is_exact_or_refused():
    tally = tally_of(sample_of(bodies(), 15, seed=0))
    tally.check()
    assert tally.compiled


@pytest.mark.slow
def test_cpythons_draws_are_exact_or_refused():
    tally = tally_of(bodies())
    tally.check()
    assert len(tally.compiled) >= 30
