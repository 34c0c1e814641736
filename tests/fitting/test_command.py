"""`trophallaxis fit`."""

import json
from pathlib import Path

import pandas as pd
import pytest

from mesa_trophallaxis.cli.fit import _read_range, _without_varied
from mesa_trophallaxis.cli.rules_file import read_rules

from ..cli.conftest import command  # noqa: F401
from .colonies import measured, quick_fit

FIT = "fit data.csv --n-ants 16 --interaction-radius 0.3 --speed 0.1 --runs 200 --seed 1"
SIGMA = "--vary exchange-fraction=0.05:0.9"


@pytest.fixture
def call(command):  # noqa: F811
    measured().to_csv("data.csv")
    return command


def test_the_command_gives_what_the_function_gives(call):
    code, printed = call(f"{FIT} {SIGMA} --error mean_food=0.01 --json")
    assert code == 0
    found = quick_fit("data.csv", runs=200, error={"mean_food": 0.01})
    assert json.loads(printed) == found.to_dict()


def test_the_report_keeps_names_as_text_and_is_not_overwritten(call):
    Path("data.csv").rename("a&b.csv")
    line = f"{FIT} {SIGMA} --out fitted".replace("data.csv", "a&b.csv")
    code, printed = call(line)
    assert (code, "exchange_fraction is about" in printed) == (0, True)
    page = Path("fitted/report.html").read_text(encoding="utf-8")
    assert ("a&amp;b.csv" in page, "a&b" in page, "image/png" in page) == (True, False, True)
    assert list(pd.read_csv("fitted/samples.csv")) == ["exchange_fraction"]
    assert "exists already" in call(line)[1]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--vary turning_noise=0.5", "LOW:HIGH"),
        ("--vary turning_noise=0,1:0,5", "LOW:HIGH"),
        ("--vary turning_noise=0:1:log", "Each end of turning_noise"),
        ("--vary ant_class=Ant,FareAnt", "Did you mean 'FairAnt'"),
        (f"{SIGMA} --error big", "The error of mean_food"),
        (f"{SIGMA} --colony A", "no column 'run'"),
    ],
)
def test_bad_flags_get_a_message(call, flags, message):
    code, printed = call(f"{FIT} {flags}")
    assert (code, message in printed) == (2, True)


def test_alternatives_may_come_from_a_rules_file(tmp_path):
    file = tmp_path / "ants.py"
    file.write_text("from mesa_trophallaxis import Ant\nclass A(Ant): pass\nclass B(Ant): pass\n")
    assert read_rules(_without_varied(str(file), ["ant_class"]), None) == {}
    classes = _read_range("ant_class", "A,B,FairAnt", str(file))
    assert [each.__name__ for each in classes] == ["A", "B", "FairAnt"]
