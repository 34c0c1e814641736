"""Generated rules, compiled in batches and run on small Mesa models, with no check in between.

A rule that is refused does not spoil its batch: it is compiled as a hand-back.
"""

import os
import random
import warnings
from collections import Counter, deque
from enum import Enum
from itertools import product
from textwrap import dedent, indent

import mesa
import numpy as np
import pytest

from mesa_trophallaxis.compiler.inference.schema import AGENT_SETS
from mesa_trophallaxis.compiler.loaded_run import LoadedRun
from mesa_trophallaxis.compiler.refusal import Refusal
from mesa_trophallaxis.compiler.registry import primitive, stands_for
from mesa_trophallaxis.compiler.run import Run

from .trials import run_cell

REFUSED = "this rule was refused"
BATCH = 40


def unless_refused(rule, model):
    return rule(model)


@stands_for(unless_refused)
@primitive
def _translate_unless_refused(t, rule, *arguments):
    before = set(t.module.instances)
    try:
        return t.call(rule, *arguments)
    except Refusal:
        for key in t.module.instances.keys() - before:
            if not t.module.instances[key].is_finished:
                t.module.instances[key, len(t.module.instances)] = t.module.instances.pop(key)
        t.code.hand_back(REFUSED)


def cell_of(classes, bodies, names):
    """The text `classes`, and `play(m)`, which runs the body that has the number `m.rule`.

    A body may use the model `m`, and those of its attributes that are among the names.
    """
    rules = calls = ""
    for index, body in enumerate(bodies):
        words = set("".join(c if c.isalnum() or c == "_" else " " for c in body).split())
        start = "".join(f"{name} = m.{name}\n" for name in names if name in words)
        rules += f"def rule_{index}(m):\n{indent(start + dedent(body).strip(), '    ')}\n"
        calls += f"    if m.rule == {index}: m.result_{index} = unless_refused(rule_{index}, m)\n"
    cell = run_cell(f"{dedent(classes)}\n{rules}def play(m):\n{calls}")
    cell.space["unless_refused"] = unless_refused
    return cell


class Ticks(Run):
    def tick(self):
        self.model.tick()


def in_python(model, ticks):
    """The error that ends the run, if any."""
    try:
        for _ in range(ticks):
            model.tick()
    except Exception as error:
        return repr(error)
    return None


def compiled(model, ticks):
    """How the ticks were run. Only if that is "compiled" has the model changed."""
    loaded = LoadedRun(Ticks(model))
    if hand_back := loaded.advance(ticks):
        loaded.close()
        return "refused" if hand_back.reason == REFUSED else "handed back"
    loaded.store()
    return "compiled"


def exactly(value, seen):
    """A value that shows every class and every bit, the layout of arrays, and what is shared."""
    if isinstance(value, np.ndarray):
        shares = [np.shares_memory(value, each) for each in seen]
        seen.append(value)
        steps = [step for step, n in zip(value.strides, value.shape, strict=True) if n > 1]
        layout = value.shape, steps if value.size else None, value.flags.writeable
        return str(value.dtype), repr(value.tolist()), layout, np.flatnonzero(shares).tolist()
    if isinstance(value, mesa.Agent):
        return type(value).__name__, value.unique_id
    if isinstance(value, random.Random):
        return hash(value.getstate()[1]), value.gauss_next
    if isinstance(value, np.random.Generator):
        return value.bit_generator.state
    if isinstance(value, list | tuple | deque | AGENT_SETS):
        return type(value).__name__, [exactly(item, seen) for item in value]
    if isinstance(value, dict):
        return [exactly(item, seen) for item in value.items()]
    return value.name if isinstance(value, Enum) else (type(value).__name__, repr(value))


class Tally(Counter):
    """Counts the outcomes of trials, and lists those in which the engines differ."""

    def __init__(self):
        super().__init__()
        self.faults, self.compiled, self.not_always_compiled = {}, set(), set()

    def note(self, body, scene, outcome, expected, found):
        """The states are dicts. In place of one, there may be the text of an error."""
        self[outcome] += 1
        (self.compiled if outcome == "compiled" else self.not_always_compiled).add(body)
        if found == expected:
            return
        if isinstance(found, dict) and isinstance(expected, dict):
            name = next(n for n in expected | found if expected.get(n) != found.get(n))
            expected, found = f"{name} = {expected.get(name)}", found.get(name)
        self.faults.setdefault(
            body, f"{body!r} in {scene}: {expected!s:.200} became {found!s:.200}"
        )

    def check(self, must_compile=()):
        print(dict(self))
        assert not self.faults, "\n".join(self.faults.values())
        assert [body for body in must_compile if body not in self.compiled] == []


def tried(make, bodies, scenes, state_of, ticks=1):
    """Run each body in each scene. `make(rule, scene)` gives a model with no ants."""
    tally = Tally()
    with warnings.catch_warnings(action="ignore"):
        for scene in scenes:
            for rule, body in enumerate(bodies):
                fast, plain = make(rule, scene), make(rule, scene)
                if (outcome := compiled(fast, ticks)) == "compiled":
                    expected = in_python(plain, ticks) or state_of(plain)
                    tally.note(body, scene, outcome, expected, state_of(fast))
                else:
                    tally.note(body, scene, outcome, None, None)
    return tally


def forms(text, **choices):
    """Each form that is set off by semicolons, with each choice of what stands in its braces."""
    found = []
    for form in (each.strip().replace(" THEN ", "\n") for each in text.split(";")):
        used = {name: values for name, values in choices.items() if f"{{{name}}}" in form}
        for chosen in product(*used.values()):
            *steps, last = form.format(**dict(zip(used, chosen, strict=True))).split("\n")
            found.append("\n".join([*steps, f"return {last}"]))
    return found


def in_batches(bodies):
    starts = range(0, len(bodies), BATCH)
    return [pytest.param(bodies[start : start + BATCH], id=str(start)) for start in starts]


def on_request(bodies):
    """A test's parameter `bodies`, with all of them in batches if ALL_COMBINATIONS is set."""
    if "ALL_COMBINATIONS" not in os.environ:
        return pytest.mark.skip(reason="set ALL_COMBINATIONS=1 to run them all")
    return pytest.mark.parametrize("bodies", in_batches(bodies))


def sample_of(bodies, count, seed):
    return random.Random(seed).sample(bodies, count)
