import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from PIL import Image

from mesa_trophallaxis import simulate
from mesa_trophallaxis.cli.flags import flag_name
from mesa_trophallaxis.parameters import DECLARATIONS

SMALL = "run --n-ants 6 --interaction-radius 0.5"
RUN_PY = Path(__file__).parents[2] / "run.py"


def test_summary_tells_how_the_colony_filled(command):
    code, text = command("run --n-ants 10 --interaction-radius 2 --exchange-fraction 1 --rng 3")
    assert code == 0
    assert "1 full" in text
    assert "Half full  t = 5" in text
    assert "Theory     Half full at exactly t = 5" in text


def test_saved_settings_replay_the_run(command):
    assert command(f"{SMALL} --runs 2 --record-ants --record-events --times 3,9 --out a")[0] == 0
    record = json.loads(Path("a/run.json").read_text(encoding="utf-8"))
    assert {"mesa-trophallaxis", "mesa", "numpy"} <= set(record["versions"])
    pd.testing.assert_frame_equal(simulate(**record["arguments"]).ants, pd.read_csv("a/ants.csv"))
    command(record["command"].removeprefix("trophallaxis") + " --out b")
    for name in ["observables.csv", "summary.csv", "ants.csv", "events.csv"]:
        assert Path("a", name).read_bytes() == Path("b", name).read_bytes()
    assert Path("a/overview.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("flags", ["--until 30", "--until 0", "--dimensions 1 --times 5 --out a"])
def test_animation_has_a_frame_for_each_time_shown(command, flags):
    assert command(f"{SMALL} --rng 1 --source-period 9 --animate a/nest.gif {flags}")[0] == 0
    with Image.open("a/nest.gif") as animation:
        assert animation.n_frames == {"30": 29, "0": 1, "a": 6}[flags.split()[-1]]
    assert "exists already" in command(f"{SMALL} --animate a/nest.gif")[1]


def test_earlier_results_are_not_overwritten(command):
    Path("a").mkdir()
    Path("a/summary.csv").write_text("mine")
    code, text = command(f"{SMALL} --out a")
    assert (code, "exists already" in text) == (2, True)
    assert [file.read_text() for file in Path("a").iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--exchange-fraction 2", "exchange_fraction must be a number from 0 to 1"),
        ("--speed nan", "speed must be"),
        ("--n-ants many", "--n-ants"),
        ("--n-ant 5", "No such option"),
        ("--time-step 0.3", "whole number of ticks"),
        ("--animate nest.mp4", "ends in .gif"),
        ("--rng abc", "rng must be"),
        ("--times 1;2", "--times must be"),
        ("--positions missing.csv", "missing.csv cannot be read"),
    ],
)
def test_bad_flag_gets_a_message_and_leaves_nothing_behind(command, flags, message):
    code, text = command(f"run {flags} --out a")
    assert (code, message in text) == (2, True)
    assert not Path("a").exists()


@pytest.mark.parametrize(
    "content",
    [
        b"0.5,0.1\n0.25,1\n",
        b"\xef\xbb\xbfant,Y,X\r\n1,0.1,0.5\r\n\r\n2,1,0.25\r\n",
        "Nest 3\rx;y\r0,5;0,1\r0,25;1\r".encode("utf-16"),
        b"x (mm),y (mm)\n0.5,0.1\n0.25,1\n",
        b"5.0e-01 1.0e-01\n2.5e-01 1.0e+00\n",
        b"0,5;0,1\n0,25;1\n",
        b'"x" "y"\n"1" 0.5 0.1\n"2" 0.25 1\n',
        b'"","x","y"\n"1",0.5,0.1\n"2",0.25,1\n',
    ],
)
def test_positions_are_read_as_spreadsheets_save_them(command, content):
    Path("layout.csv").write_bytes(content)
    command("run --n-ants 2 --positions layout.csv --until 1 --out a")
    record = json.loads(Path("a/run.json").read_text(encoding="utf-8"))
    assert record["arguments"]["positions"] == [[0.5, 0.1], [0.25, 1]]


def test_bad_position_is_named_by_its_line(command):
    Path("layout.csv").write_text("x,y\n0.5,0.1\n0.2,north\n")
    assert "layout.csv, line 3" in command("run --n-ants 2 --positions layout.csv")[1]


def test_help_lists_every_parameter_without_loading_mesa():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", RUN_PY, "run", "--help"],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"COLUMNS": "200", "TERM": "dumb"},
        check=True,
    )
    assert all(flag_name(name) in done.stdout for name in DECLARATIONS)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"mesa", "pandas", "numba", "solara", "matplotlib"}


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send one process a Ctrl-C")
def test_long_run_shows_progress_and_stops_cleanly_on_ctrl_c(engine, tmp_path):
    flags = f"run --n-ants 2000 --exchange-fraction 1e-6 --source-period 1000 --engine {engine}"
    with subprocess.Popen(
        [sys.executable, RUN_PY, *flags.split(), "--runs", "20", "--out", tmp_path / "a"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            shown = b""
            while b"Simulating" not in shown and process.poll() is None:
                shown += process.stderr.read1()
            process.send_signal(signal.SIGINT)
            shown += process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 130
    assert b"Traceback" not in shown
    assert not (tmp_path / "a").exists()
