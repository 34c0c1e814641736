"""Each stage of the compiler, apart from the others."""

import ast
import ctypes
import operator
import os
import subprocess
import sys

import numpy as np
import pytest

from mesa_trophallaxis import TrophallaxisModel, gallery
from mesa_trophallaxis.compiler.codegen import machine_code
from mesa_trophallaxis.compiler.domain import Domain
from mesa_trophallaxis.compiler.frontend import nodes
from mesa_trophallaxis.compiler.frontend.simplify import simplify
from mesa_trophallaxis.compiler.inference.schema import Schema
from mesa_trophallaxis.compiler.inference.types import FLOAT, INT, Const, Number, Union, join
from mesa_trophallaxis.compiler.loaded_run import LoadedRun
from mesa_trophallaxis.engine.faults import Faults
from mesa_trophallaxis.engine.sampler import Sampler
from mesa_trophallaxis.engine.stand_ins.colony_run import ColonyRun

from .trials import state_of


def test_simplify_turns_an_operator_into_a_call():
    function = simplify(ast.parse("lambda a: a + 1").body[0].value)
    assert function.variables == {"a"}
    call = function.body.value
    assert isinstance(call, nodes.Call)
    assert call.function.value is operator.add


def test_types_join_to_the_narrowest_that_holds_both():
    assert join(Const(1), Const(1)) == Const(1)
    assert join(Const(1), Const(2)) == INT
    assert join(INT, FLOAT) == Number(frozenset({int, float}))
    assert join(FLOAT, Const(None)) == Union((FLOAT, Const(None)))


def test_schema_gives_a_list_the_type_of_all_its_items():
    [cell] = Schema(Domain()).type_of([1, 2.5], "here").cells
    assert cell.type == Number(frozenset({int, float}))


def test_machine_code_runs():
    text = "define i64 @run(ptr %at) {\n %a = load i64, ptr %at\n %b = mul i64 %a, 3\n ret i64 %b }"
    assert machine_code.compiled(text, {}).call(ctypes.byref(ctypes.c_int64(14))) == 42


@pytest.fixture
def loaded():
    model = TrophallaxisModel(ant_class=gallery.FairAnt, rng=1)
    return LoadedRun(ColonyRun(model, Faults(), Sampler(), as_steps=False))


def test_storing_brings_back_what_was_loaded(loaded):
    ant = loaded.run.model.ants[3]
    place, draws = ant.position.copy(), ant.random.getstate()
    ant.food, ant.position = ant.random.random(), np.array([0.5, 0.5])
    loaded.store()
    assert (ant.food, ant.position.tolist()) == (0, place.tolist())
    assert ant.random.getstate() == draws


def test_check_names_the_first_difference(loaded):
    model = loaded.run.model
    difference = loaded.check({"model": model}, lambda: setattr(model.ants[3], "food", 0.5))
    assert difference == "FairAnt 4.food is 0.5 in Python, but 0.0 when compiled"


def test_check_leaves_the_model_as_it_was_for_python(loaded):
    model, before = loaded.run.model, state_of(loaded.run.model)
    loaded.advance(5)
    assert loaded.check({"model": model}, lambda: None)
    assert state_of(model) == before


def test_machine_code_can_be_freed_by_the_garbage_collector():
    """In a process of its own, since LLVM would end it."""
    script = """
import gc
from mesa_trophallaxis.compiler.codegen import machine_code
for number in range(20):
    text = f"define i64 @run(ptr %at) {{ ret i64 {number} }}"
    circle = [machine_code.compiled(text, {})]
    circle.append(circle)
    assert circle[0].call(None) == number
    del circle
    gc.collect()
"""
    settings = os.environ | {"MALLOC_PERTURB_": "165"}  # glibc then overwrites what is freed
    subprocess.run([sys.executable, "-c", script], env=settings, check=True)
