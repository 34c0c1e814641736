"""Every ant, source and colony in the manual and the lessons compiles as written."""

import ast
import linecache

import nbformat
import pytest

from mesa_trophallaxis import simulate
from mesa_trophallaxis.engine import choice
from mesa_trophallaxis.experiments.rules_file import KINDS

from .conftest import assert_same_table
from .test_docs import PAGES, blocks
from .test_notebooks import LESSONS, solutions

MODULES = ("mesa", "collections", "dataclasses")


def classes_in(name, pieces):
    """Run the classes among these pieces of code, and the imports that they may need."""
    kept = []
    for piece in pieces:
        for node in ast.parse(piece.replace("\n%", "\n#")).body:
            if isinstance(node, ast.ClassDef | ast.Import | ast.FunctionDef) or (
                isinstance(node, ast.ImportFrom) and node.module.startswith(MODULES)
            ):
                kept.append(ast.unparse(node))
    text, file, module = "\n".join(kept) + "\n", f"<{name}>", {"__name__": name}
    linecache.cache[file] = (len(text), None, text.splitlines(keepends=True), file)
    exec(compile(text, file, "exec"), module)
    return {
        f"{name}:{key}": value
        for key, value in module.items()
        if isinstance(value, type) and value.__module__ == name
        if issubclass(value, tuple(KINDS.values()))
    }


def published():
    found = {}
    for page in PAGES:
        pieces = [code for _, code in blocks(page, "python") + blocks(page, "py")]
        found |= classes_in(page.name, pieces) if "class " in "".join(pieces) else {}
    for path in LESSONS:
        lesson = nbformat.read(path, 4)
        pieces = [cell.source for cell in lesson.cells if cell.cell_type == "code"]
        found |= classes_in(path.name[0], pieces + solutions(lesson))
    return found


PUBLISHED = published()


def keywords(name):
    """An ant and a colony of one name, as ThriftyAnt and ThriftyColony, belong together."""
    stem = name.removesuffix("Ant").removesuffix("Colony")
    names = [each for each in (name, f"{stem}Ant", f"{stem}Colony") if each in PUBLISHED]
    kinds = [PUBLISHED[each] for each in names]
    return {key: kind for kind in kinds for key, base in KINDS.items() if issubclass(kind, base)}


def test_classes_are_found_in_pages_cells_and_solutions():
    assert {"extending.md:LeakyColony", "gallery.md:ShyAnt", "5:FairAnt", "5:WiseAnt"} <= {
        *PUBLISHED
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLISHED)
def test_class_gives_the_same_runs_on_both_engines(name, monkeypatch):
    monkeypatch.setattr(choice, "_fits_kernels", lambda _: False)  # they draw other numbers
    study = {"n_ants": 8, "interaction_radius": 0.45, "times": [8, 60], "runs": 3, "rng": 1}
    agents, compiled = (
        simulate(**keywords(name), **study, engine=engine).observables
        for engine in ("agents", "compiled")
    )
    assert_same_table(compiled, agents)
