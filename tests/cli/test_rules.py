"""`--rules` and `--set` on the command: running a file, and showing its mistakes."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from PIL import Image

from .rules_files import write

RUN = "run --engine agents --interaction-radius 2 --rng 1 --until 6"
MORTAL = """
class Mortal(TrophallaxisModel):
    def __init__(self, last_tick=3, mood="calm", n_ants=4, feed_full_ants=True, **kwargs):
        super().__init__(n_ants=n_ants, feed_full_ants=feed_full_ants, **kwargs)
        self.last_tick, self.mood = last_tick, mood

    def tick(self):
        super().tick()
        first = next(iter(self.ants))
        Ant(self, first.position.copy(), first.heading.copy())
        if self.ticks == self.last_tick:
            self.ants.do("remove")

model_reporters = {"mood": "mood", "@debt": lambda model: -1.5}
agent_reporters = {"resting": "is_refractory"}
"""


@pytest.mark.parametrize(
    ("text", "place", "line"),
    [
        ("class A(Ant)\n    pass", "line 2: SyntaxError", "class A(Ant)"),
        ("\nimport missing", "line 3: ModuleNotFoundError", "import missing"),
        ("raise SystemExit(0)", "line 2: SystemExit", "raise SystemExit(0)"),
        (
            "class A(Ant):\n    def move(self):\n        self.random.choice([])",
            "line 4, in move: IndexError",
            "self.random.choice([])",
        ),
        (
            "class A(Ant):\n    def offer_to(self, partner):\n        self.food / 2",
            "line 3, in offer_to: TypeError",
            "def offer_to(self, partner):",
        ),
        (
            "class A(Ant):\n    def choose_partner(self):\n        return [self]",
            "line 3, in choose_partner: AttributeError",
            "def choose_partner(self):",
        ),
        ("model_reporters = {'a': lambda m: m.fod}", "line 2: AttributeError", "m.fod}"),
    ],
)
def test_mistake_is_shown_by_file_and_line_alone(command, text, place, line):
    code, printed = command(f"{RUN} --n-ants 4 --rules {write(text)} --out a")
    assert code == 2
    assert printed.startswith(f"Error: rules.py, {place}")
    assert printed.rstrip().endswith(line)
    assert len(printed.splitlines()) == 2
    assert not Path("a").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    "method",
    ["offer_to(self, partner):\n        if self.food < 1: return 0", "choose_turn(self): 1"],
)
def test_missing_return_is_shown_at_its_method_when_compiled(command, method):
    tick = "class M(TrophallaxisModel):\n    def tick(self): super().tick()"
    write(f"class A(Ant):\n    def {method}\n{tick}")
    code, text = command("run --interaction-radius 2 --rng 1 --until 6 --rules rules.py")
    assert code == 2
    assert f"rules.py, line 3, in {method.partition('(')[0]}: TypeError" in text


def test_warning_is_printed_once_and_without_our_frames(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    write("class A(Ant):\n    def offers_to(self, partner): return 0")
    line = [sys.executable, "-m", "mesa_trophallaxis", *f"{RUN} --runs 2 --rules rules.py".split()]
    told = subprocess.run(line, capture_output=True, encoding="utf-8", check=True).stderr
    assert told.count("offers_to") == 1
    assert "Warning: No rule calls A.offers_to" in told
    assert ".py" not in told


def test_state_that_our_rules_cannot_use_gets_no_traceback(command):
    write("class A(Ant):\n    def rest(self):\n        self.free_at = None")
    code, text = command(f"{RUN} --n-ants 4 --rules rules.py")
    assert (code, "A left an ant in a state that is_refractory" in text) == (2, True)


@pytest.mark.parametrize("name", ["run", "serve --port 0 --no-open"])
@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--rules FiarAnt", "Did you mean 'FairAnt'?"),
        ("--rules FairAnt,ChoosyAnt", "takes one Ant"),
        ("--rules missing.py", "missing.py cannot be read"),
        ("--rules rules", "ends in .py"),
        ("--rules rules.py", "holds no rules"),
        ("--rules rules.py:Nobody", "Unknown class"),
        ("--rules HungryColony --set digestoin=1", "Did you mean 'digestion'?"),
        ("--rules HungryColony --set digestion=0,5", "must be a number"),
        ("--rules HungryColony --set digestion=2", "from 0 to 1"),
        ("--set digestion", "NAME=VALUE"),
        ("--set rng=1", "Unknown parameter"),
        ("--set speed=1 --set speed=2", "twice"),
    ],
)
def test_bad_rules_get_a_message(command, name, flags, message):
    write("")
    code, text = command(f"{name} {flags}")
    assert (code, message in text) == (2, True), text


def test_parameter_is_given_by_flag_or_by_set_but_not_both(command):
    assert "both give speed" in command("run --speed 0 --set speed=1")[1]


def test_model_keeps_its_own_defaults_unless_a_flag_is_given(command):
    write(MORTAL)
    assert "4 ants" in command(f"{RUN} --rules rules.py")[1]
    assert "100 ants" in command(f"{RUN} --rules rules.py --n-ants 100")[1]


def test_saved_command_replays_own_rules_and_text_stays_text(command):
    write(MORTAL)
    flags = "--set mood==1+1 --set feed_full_ants=false --set last_tick=5 --record-ants"
    assert "Mortal, last_tick = 5" in command(f"{RUN} --rules rules.py {flags} --out a")[1]
    record = json.loads(Path("a/run.json").read_text(encoding="utf-8"))
    assert (record["rules"], record["arguments"]["model_class"]) == ("rules.py", "Mortal")
    assert "--set feed_full_ants=False" in record["command"]
    assert command(" ".join(shlex.split(record["command"])[1:]) + " --out b")[0] == 0
    for name in ["observables.csv", "ants.csv", "run.json"]:
        assert Path("a", name).read_bytes() == Path("b", name).read_bytes()
    assert pd.read_csv("a/observables.csv").loc[0, ["mood", "'@debt"]].tolist() == ["'=1+1", -1.5]
    assert "resting" in pd.read_csv("a/ants.csv")


def test_animation_follows_births_and_ends_when_all_have_died(command):
    assert command(f"{RUN} --rules {write(MORTAL)} --animate nest.gif")[0] == 0
    with Image.open("nest.gif") as animation:
        assert animation.n_frames == 4


COMPILED = ["run --until 6 --out a", "sweep s.toml --out a"]


@pytest.fixture
def study_file(tmp_path):
    (tmp_path / "s.toml").write_text(
        "until = 6\nrng = 1\n[design]\nspeed = [0.1]\n", encoding="utf-8"
    )


@pytest.mark.usefixtures("study_file")
@pytest.mark.parametrize(("line", "record"), [(COMPILED[0], "run"), (COMPILED[1], "manifest")])
def test_rules_are_compiled_by_default(command, line, record):
    assert command(f"{line} --rules FairAnt")[0] == 0
    assert '"engine": "compiled"' in Path(f"a/{record}.json").read_text(encoding="utf-8")


@pytest.mark.usefixtures("study_file")
@pytest.mark.parametrize("line", COMPILED)
def test_refusal_is_one_line_with_the_way_out(command, line):
    write("class A(Ant):\n    def move(self):\n        print(1)")
    Path("s.toml").write_text('engine = "compiled"\n' + Path("s.toml").read_text())
    code, text = command(f"{line} --rules rules.py" + " --engine compiled" * line.startswith("run"))
    assert (code, len(text.splitlines()), Path("a").exists()) == (2, 1, False)
    assert re.search(r"rules.py, line 4, in A.move.*calling print.*engine", text)


@pytest.mark.usefixtures("study_file")
@pytest.mark.parametrize(("line", "exit_code"), [(COMPILED[0], 2), (COMPILED[1], 1)])
def test_error_in_a_compiled_rule_is_shown_by_file_and_line(command, line, exit_code):
    write("class A(Ant):\n    def choose_turn(self):\n        return 1 / self.food")
    code, text = command(f"{line} --rules rules.py")
    assert (code, "Traceback" in text) == (exit_code, False)
    assert "rules.py, line 4, in choose_turn: ZeroDivisionError" in text
