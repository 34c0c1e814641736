"""`--nest` and `--tracks`."""

import json
import shlex
from pathlib import Path

import pandas as pd
import pytest
from PIL import Image

from mesa_trophallaxis import Nest, load, simulate

RUN = "run --n-ants 12 --until 8 --seed 1"
BOX = [(0, 0), (1, 0), (1, 1), (0, 1)]


def test_run_keeps_the_geometry_and_the_chambers_as_text(command):
    nest = Nest(BOX, [(0, 0)], chambers={"=1+1": BOX})
    nest.write("plan.geojson")
    assert command(f"{RUN} --nest plan.geojson --out a --record-ants")[0] == 0
    record = json.loads(Path("a/run.json").read_text(encoding="utf-8"))
    assert simulate(**record["arguments"]).arguments["nest"] == nest
    assert {*pd.read_csv("a/chambers.csv")["chamber"], *pd.read_csv("a/ants.csv")["chamber"]} == {
        "'=1+1"
    }
    assert command(f"{shlex.join(shlex.split(record['command'])[1:])} --out b")[0] == 0
    assert Path("b/observables.csv").read_text() == Path("a/observables.csv").read_text()


def test_nest_size_scales_a_map_and_contradicts_a_plan(command):
    Path("map.txt").write_text("#####\nS   #\n#####\n")
    assert "λ = 0.075" in command(f"{RUN} --nest map.txt --nest-size 2")[1]
    code, text = command(f"{RUN} --nest maze --nest-size 2")
    assert (code, "nest_size is 2, but" in text) == (2, True)


@pytest.mark.slow
def test_tracks_are_animated(command):
    walked = simulate(nest="maze", n_ants=5, until=4, record_ants=True, rng=1).ants
    walked[["time", "ant", "x", "y"]].to_csv("tracks.csv", index=False)
    assert command("run --tracks tracks.csv --nest maze --animate a.gif")[0] == 0
    with Image.open("a.gif") as animation:
        assert animation.n_frames > 2


def test_sweep_takes_a_nest_from_the_flag_or_from_beside_its_file(command):
    Path("plans").mkdir()
    Nest(BOX, [(0, 0)]).write("plans/box.geojson")
    Path("plans/s.toml").write_text('until = 3\n[design]\nnest = ["box.geojson", "maze"]')
    assert command("sweep plans/s.toml --out a")[0] == 0
    assert load("a").points["nest"].tolist() == ["box", "maze"]
    Path("s.toml").write_text("until = 3\n[design]\nn_ants = [3]")
    assert command("sweep s.toml --nest maze --out b")[0] == 0
    assert load("b").arguments["nest"] == Nest.named("maze")
