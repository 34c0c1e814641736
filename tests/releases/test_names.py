"""What was written for releases 0.1.0 (8fe9353), 0.2.0 (7bd14a8) and 0.3.0 (d346ef5) still works.

To hold another release, run this file with a clone of it as `PYTHONPATH`, which writes its data,
and add it to `RELEASES`.
"""

import inspect
import json
import re
import subprocess
import sys
import tomllib
from dataclasses import fields
from importlib import import_module
from pathlib import Path

import mesa
import pandas as pd
import pytest
import typer.main
from mesa.experimental.continuous_space import ContinuousSpace, ContinuousSpaceAgent

import mesa_trophallaxis as package
from mesa_trophallaxis import cli

RELEASES = ["0.1", "0.2", "0.3"]


def folder_of(release):
    return Path(__file__).parents[1] / "data" / f"release-{release}"


def arguments(function):
    """Each as its kind, its name, and its default if it has one."""

    def text(each):
        default = getattr(each.default, "__name__", None) or repr(each.default)
        ending = "" if each.default is each.empty else f"={default}"
        return f"{each.kind.name.lower()} {each.name}{ending}"

    return [text(each) for each in inspect.signature(function).parameters.values()]


def options(command):
    """A command's arguments and flags, in the same form."""
    return [
        f"{'flag' if flag.startswith('-') else 'positional'} {flag}{'' if each.required else '=…'}"
        for each in command.params
        for flag in [*each.opts, *each.secondary_opts]
    ]


def mesas_names():
    """These differ between Mesa's versions, and are not ours to keep."""
    model = mesa.Model()
    agent = ContinuousSpaceAgent(ContinuousSpace([[0, 1]], random=model.random), model)
    return {*dir(model), *dir(agent)} - {"position"}


def contents(value):
    """What can be looked up in a value: a table's columns, or a dictionary's keys."""
    return list(value) if isinstance(value, pd.DataFrame | dict) else []


def describe():
    """The package's `calls` with their arguments, and its `names` with what each holds."""
    colony = {"n_ants": 20, "interaction_radius": 2, "rng": 1, "engine": "agents"}
    run = colony | {"until": 30, "workers": 1, "record_ants": True, "record_events": True}
    model, result = package.TrophallaxisModel(**colony), package.simulate(**run)
    comparison = package.compare(result.events, runs=19)
    curve = result.observables[["time", "mean_food"]][:4]
    owners = {
        "package": package,
        "theory": package.theory,
        "model": model,
        "ant": next(iter(model.ants)),
        "source": model.source,
        "result": result,
        "study": package.sweep({"speed": [0]}, **run),
        "comparison": comparison,
        "prediction": package.theory.predict(),
        "gallery": package.gallery,
        "comparisons": package.compare(result.events, colony="all", runs=19),
        "nest": package.Nest.named("two_chambers"),
        "tracks": package.Tracks.read(result.ants[["time", "ant", "x", "y"]]),
        "fit": package.fit(curve, {"speed": (0.01, 0.2)}, n_ants=5, runs=200, rng=1, workers=1),
    }
    names = {
        "model.parameters": [field.name for field in fields(model.parameters)],
        "model's table": contents(model.datacollector.get_model_vars_dataframe()),
        "ants' table": contents(model.datacollector.get_agent_vars_dataframe()),
        "comparison.to_dict()": contents(comparison.to_dict()),
        "comparison.tests.test": list(comparison.tests["test"]),
        "comparison.fit.index": list(comparison.fit.index),
        "comparison.rule": list(comparison.rule.index),
        "comparison.contacts": list(comparison.contacts.index),
    }
    calls, inherited = {}, mesas_names()
    for label, owner in owners.items():
        foreign = inherited if isinstance(owner, mesa.Model | mesa.Agent) else ()
        public = [name for name in dir(owner) if name[0] != "_" and name not in foreign]
        names[label] = list(getattr(owner, "__all__", public))
        for name in names[label]:
            value = getattr(owner, name)
            if callable(value) and value is not getattr(package, "InputError", None):
                calls[f"{label}.{name}"] = arguments(value)
            elif contents(value):
                names[f"{label}.{name}"] = contents(value)
    root = typer.main.get_command(cli.app)
    calls["trophallaxis"] = options(root)
    calls |= {f"trophallaxis {name}": options(each) for name, each in root.commands.items()}
    return {"names": names, "calls": calls}


def write_data():
    folder = folder_of(package.__version__.rpartition(".")[0])
    folder.mkdir(exist_ok=True)
    sections = (
        f' "{kind}": {{\n'
        + ",\n".join(
            f'  "{name}": {json.dumps(each, ensure_ascii=False)}' for name, each in found.items()
        )
        + "\n }"
        for kind, found in describe().items()
    )
    (folder / "names.json").write_text("{\n" + ",\n".join(sections) + "\n}\n", encoding="utf-8")
    clone, examples = Path(package.__file__).parents[1], []
    for page in [clone / "README.md", *sorted(clone.glob("docs/*.md"))]:
        if blocks := re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
            examples.append(f"{page.stem} = '''\n" + "\n".join(blocks) + "'''\n")
    (folder / "examples.toml").write_text("\n".join(examples), encoding="utf-8")


def released(release, kind):
    return json.loads((folder_of(release) / "names.json").read_text(encoding="utf-8"))[kind]


def examples(release):
    return tomllib.loads((folder_of(release) / "examples.toml").read_text(encoding="utf-8"))


def breaks(old, new):
    """The ways in which a call that suited the `old` arguments could fail with the `new`."""
    # "auto" runs all that "compiled" ran, and also what that refused.
    old = [each.replace("engine='compiled'", "engine='auto'") for each in old]
    if lost := [each for each in old if each not in new]:
        return [f"lost or changed: {each}" for each in lost]
    added = [each for each in new if each not in old]
    found = [f"now needed: {each}" for each in added if "=" not in each and each[:4] != "var_"]
    before, after = (
        [each for each in both if each.startswith("positional")] for both in (old, new)
    )
    kept = [each for each in new if each in old and not each.startswith("flag")]
    if after[: len(before)] != before or kept != [each for each in old if each in kept]:
        found.append("in another order")
    return found


@pytest.fixture(scope="module")
def today():
    return describe()


@pytest.mark.parametrize("release", RELEASES)
def test_names_attributes_and_columns_are_kept(today, release):
    lost = [
        f"{owner}: {name}"
        for owner, names in released(release, "names").items()
        for name in names
        if name not in today["names"].get(owner, [])
    ]
    assert lost == []


@pytest.mark.parametrize("release", RELEASES)
def test_functions_methods_and_commands_take_what_they_took(today, release):
    calls = today["calls"]
    found = {
        name: breaks(old, calls[name]) if name in calls else ["gone"]
        for name, old in released(release, "calls").items()
    }
    assert {name: ways for name, ways in found.items() if ways} == {}


@pytest.mark.parametrize(
    ("changed", "is_safe"),
    [
        (lambda a, b=1, e=0, *, c=2, f=0, d=3, **more: None, True),
        (lambda a, b=1, *, c=2: None, False),
        (lambda a, *, b=1, c=2, d=3: None, False),
        (lambda a, b=5, *, c=2, d=3: None, False),
        (lambda a, e=0, b=1, *, c=2, d=3: None, False),
        (lambda a, b=1, *, d=3, c=2: None, False),
        (lambda a, b=1, *, c=2, d=3, e: None, False),
    ],
    ids=["added", "lost", "kind", "default", "inserted", "swapped", "needed"],
)
def test_only_optional_additions_count_as_safe(changed, is_safe):
    old = arguments(lambda a, b=1, *, c=2, d=3: None)
    assert (breaks(old, arguments(changed)) == []) == is_safe


@pytest.mark.parametrize(
    "module",
    [
        *("agents", "model", "parameters", "observables", "placement", "reachability", "gallery"),
        *("theory", "nest", "tracks", "cli", "experiments.result", "experiments.sweeps.result"),
        *("comparison.result", "comparison.several", "fitting.result"),
    ],
)
def test_module_that_a_manual_named_can_be_imported(module):
    assert import_module(f"mesa_trophallaxis.{module}").__doc__


def test_input_error_is_where_the_manual_had_it():
    with pytest.raises(import_module("mesa_trophallaxis.checks").InputError):
        package.TrophallaxisModel(n_ants=0)
    assert issubclass(package.checks.InputError, ValueError)


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_examples_of_the_manual_still_run(release, tmp_path):
    """All pages run as one program, since each start of Python costs seconds."""
    (tmp_path / "examples.py").write_text("\n".join(examples(release).values()), encoding="utf-8")
    command = [sys.executable, "-X", "utf8", "examples.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert "Warning" not in done.stderr


if __name__ == "__main__":
    write_data()
