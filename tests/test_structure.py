"""What the import contracts cannot check."""

import ast
from pathlib import Path

import mesa

import mesa_trophallaxis
from mesa_trophallaxis import TrophallaxisModel

PACKAGE = Path(mesa_trophallaxis.__file__).parent
# The files that define the model's class and its base classes, and the upgrade of old pickles.
OWNERS = {"model.py", *(f"base/{name}.py" for name in ("colony", "constructing", "mesa_versions"))}
OWNERS |= {f"base/{name}.py" for name in ("population", "settings", "old_models")}


def private_names(model):
    return {name for name in dir(model) if name.startswith("_") and not name.endswith("__")}


def test_model_holds_only_the_colony_and_its_runner():
    own = set(vars(TrophallaxisModel(n_ants=1))) & private_names(TrophallaxisModel(n_ants=1))
    of_colony = {"_ants", "_sources", "_parameters", "_following", "_stored", "_nest"}
    of_arguments = {"_setup", "_ticks_per_step", "_our_collector", "_is_complete"}
    assert own - set(vars(mesa.Model())) == {*of_colony, *of_arguments, "_runner"}


def test_no_other_file_uses_a_private_name_of_the_model():
    private = private_names(TrophallaxisModel(n_ants=1))
    uses = [
        f"{name}:{node.lineno}: {ast.unparse(node)}"
        for path in PACKAGE.rglob("*.py")
        if (name := path.relative_to(PACKAGE).as_posix()) not in OWNERS
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute) and node.attr in private
        if ast.unparse(node.value).endswith(("model", "twin"))
    ]
    assert uses == []
