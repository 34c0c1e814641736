"""The models and results that each release was asked to pickle.

Run with a clone of a release as `PYTHONPATH`, this file writes them to the file that it is given.
"""

import lzma
import pickle
import sys
import warnings
from pathlib import Path

import mesa
import pandas as pd

import mesa_trophallaxis as package
from mesa_trophallaxis import TrophallaxisModel, compare, gallery, simulate, sweep

SMALL = {"n_ants": 6, "interaction_radius": 0.5, "rng": 1}
HAS_NESTS = hasattr(package, "Nest")


def tracks():
    ants = simulate(**SMALL, times=range(14), record_ants=True, engine="agents").ants
    return package.Tracks.read(ants[["time", "ant", "x", "y"]])


def with_own_collector():
    model = TrophallaxisModel(**SMALL)
    model.datacollector = mesa.DataCollector({"ticks": "ticks"}, {"load": "food"})
    return model


def with_changes():
    model = TrophallaxisModel(**SMALL)
    model.speed = 0.2  # which the foragers' speed follows
    model.ants[2].remove()
    return model


MODELS = {
    "own ant": lambda: TrophallaxisModel(ant_class=gallery.FairAnt, **SMALL),
    "own model": lambda: gallery.HungryColony(digestion=0.1, **SMALL),
    "kernels": lambda: TrophallaxisModel(engine="compiled", ticks_per_step=2, **SMALL),
    "cut off": lambda: TrophallaxisModel(n_ants=9, dimensions=1, speed=0, rng=3),
    "reporters": lambda: TrophallaxisModel(
        model_reporters={"ticks": "ticks"}, agent_reporters={"room": "room"}, **SMALL
    ),
    "own collector": with_own_collector,
    "changed": with_changes,
}
if HAS_NESTS:
    MODELS["nest"] = lambda: TrophallaxisModel(nest="two_entrances", **SMALL)
    MODELS["tracks"] = lambda: TrophallaxisModel(tracks=tracks(), nest="square", rng=1)
    MODELS["compiled rules"] = lambda: gallery.StarvingColony(endurance=3, engine="auto", **SMALL)


RUN = SMALL | {"until": 30, "engine": "agents", "workers": 1}


def simulations():
    found = {
        "simulate": simulate(**RUN, runs=2, record_ants=True, record_events=True),
        "own ant": simulate(**RUN, ant_class=gallery.FairAnt),
        "sweep": sweep({"speed": [0, 0.1]}, **RUN),
    }
    return found | ({"nest": simulate(**RUN, nest="two_chambers")} if HAS_NESTS else {})


def analyses():
    """These are too large to keep in the repository, so a slow test writes them anew."""
    log = simulate(**RUN | {"n_ants": 20}, record_events=True).events
    found = {
        "compare": compare(log, runs=19, rng=1),
        "compare all": compare(log, colony="all", runs=19, rng=1),
    }
    if HAS_NESTS:
        data = simulate(**RUN | {"until": None}, times=[4, 8, 12]).observables
        fixed = SMALL | {"runs": 200, "workers": 1}
        found["fit"] = package.fit(data[["time", "mean_food"]], {"speed": (0.01, 0.2)}, **fixed)
    return found


def stepped(model):
    for _ in range(4):
        model.step()
    return model


def facts_of_model(model):
    """Plain values that tell how a model has gone on."""
    table = model.datacollector.get_model_vars_dataframe()
    return {
        "loads": [float(ant.food) for ant in model.ants],
        "places": [float(along) for ant in model.ants for along in ant.position],
        "speeds": [ant.speed for ant in model.ants],
        "clocks": [model.ticks, model.steps, len(table), len(model.cut_off_ants)],
        "last row": table.iloc[-1].tolist(),
    }


def facts_of_result(result):
    """Each public table as text, and each public number."""
    values = {name: getattr(result, name) for name in dir(result) if name[0] != "_"}
    facts = {name: each for name, each in values.items() if isinstance(each, int | float)}
    tables = {n: each for n, each in values.items() if isinstance(each, pd.DataFrame | pd.Series)}
    return {name: repr(each) for name, each in facts.items()} | {
        name: table.to_csv() for name, table in tables.items()
    }


def write(path, with_analyses):
    """Each entry is a pickle, and what the release itself makes of it."""
    written = {"models": {}, "results": {}}
    for name, build in MODELS.items():
        saved = pickle.dumps(model := stepped(build()))
        written["models"][name] = saved, facts_of_model(stepped(model))
    for name, result in (simulations() | (analyses() if with_analyses else {})).items():
        written["results"][name] = pickle.dumps(result), facts_of_result(result)
    path.write_bytes(lzma.compress(pickle.dumps(written)))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    write(Path(sys.argv[1]), with_analyses="--analyses" in sys.argv)
