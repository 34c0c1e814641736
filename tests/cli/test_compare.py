import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from ..comparison.walkers import recording

ROOT = Path(__file__).parents[2]
EXAMPLE = "compare log.csv --foragers F1,F2,F3 --runs 39"


@pytest.fixture
def example(command):
    return Path(shutil.copy(ROOT / "docs" / "simulated_colony.csv", "log.csv"))


def test_example_gets_a_verdict_and_a_report_that_is_never_overwritten(command, example):
    code, text = command(f"{EXAMPLE} --out report.html")
    assert (code, text.startswith("Verdict")) == (0, True)
    report = Path("report.html").read_text(encoding="utf-8")
    assert report.count('src="data:image/png') == report.count("src=") > 0
    assert "exists already" in command(f"{EXAMPLE} --out report.html")[1]


def test_tags_units_and_file_names_stay_text(command, example):
    content = example.read_text().replace("F1", "<script>").replace("(ul)", "($\\x<u>$)")
    Path("a&lt;.csv").write_text(content)
    assert command("compare a&lt;.csv --foragers <script>,F2,F3 --runs 19 --out folder")[0] == 0
    report = Path("folder/report.html").read_text(encoding="utf-8")
    assert "<script>" not in report
    assert "<u>" not in report
    assert "&lt;script&gt;" in report
    assert "a&amp;lt;.csv" in report


def test_own_saved_tables_are_valid_input(command):
    command("run --n-ants 20 --runs 2 --rng 1 --until 50 --record-events --out run")
    assert "--colony 0" in command("compare run/events.csv")[1]
    log, curve = (
        json.loads(command(f"compare run/{name}.csv --colony 1 --runs 19 --json")[1])
        for name in ("events", "observables")
    )
    assert log["total_intake"] == pytest.approx(20 * curve["total_intake"])
    assert log["half_intake_time"] == curve["half_intake_time"]
    assert (curve["n_ants"], curve["n_events"]) == (None, None)


def test_bad_file_leaves_nothing_behind(command):
    code, text = command("compare missing.csv --out folder")
    assert (code, "missing.csv cannot be read" in text) == (2, True)
    assert list(Path().iterdir()) == []


def test_all_colonies_are_printed_reported_and_given_as_json(command):
    rows = [f"{nest},{time},{time % 3},{3 + time % 4}" for nest in "AB" for time in range(9)]
    Path("log.csv").write_text("\n".join(["nest,time,ant1,ant2", *rows[:-1], "<C>,soon,1,2"]))
    code, text = command("compare log.csv --colony all --runs 19 --out all.html")
    assert (code, "7 ants, 8 contacts" in text, "Not read" in text) == (0, True, True)
    report = Path("all.html").read_text(encoding="utf-8")
    assert (report.count("How the file was read"), report.count("<body>")) == (2, 1)
    assert "<C>" not in report
    found = json.loads(command("compare log.csv --colony all --runs 19 --json")[1])
    assert [row["n_events"] for row in found["summary"]] == [9, 8, None]
    assert list(found["colonies"]) == ["A", "B"]


def test_flags_reach_the_reader_and_details_stay_off_the_screen(command):
    Path("log.txt").write_text("1 5 a b x\n7 9 b a x\n30 35 a c y\n")
    line = "compare log.txt --time-column 1 --end-column 2 --donor-column 3 --receiver-column 4"
    line += " --chamber-column 5 --undirected --merge-gap 2 --runs 19"
    found = json.loads(command(f"{line} --json")[1])
    assert (found["n_events"], found["total_intake"]) == (2, None)
    assert "Unit of time: not stated." in found["reading"]
    assert "Unit of time" not in command(line)[1]


def test_where_may_be_repeated(command):
    rows = [f"{n * n},{n % 3},{3 + n % 4},{'abc'[n % 3]}" for n in range(9)]
    Path("log.csv").write_text("\n".join(["time,ant1,ant2,kind", *rows]))
    line = "compare log.csv --runs 19 --json --where kind=a"
    counts = [json.loads(command(line + more)[1])["n_events"] for more in ("", " --where kind=b")]
    assert counts == [3, 6]


def test_tracks_and_their_nest_are_read_as_the_flags_say(command):
    log, tracks, *_ = recording(np.random.default_rng(1), 300, speed=0.05, interaction_radius=0.25)
    log.drop(columns="amount").assign(time=log["time"] + 100).to_csv("log.csv", index=False)
    tracks.assign(x=800 * tracks["x"], y=800 * tracks["y"]).to_csv("pixels.csv", index=False)
    Path("plan.wkt").write_text("POLYGON ((0 0, 5 0, 5 5, 0 5, 0 0))")
    line = "compare log.csv --runs 19 --tracks pixels.csv --nest plan.wkt --nest-size 1"
    assert "do not fit the nest" in command(line)[1]
    line += " --track-option scale=0.00125"
    assert "start=100" in command(line)[1]
    assert "Did you mean 'start'" in command(f"{line} --track-option strat=100")[1]
    line += " --track-option start=100 --interaction-radius 0.25 --json"
    found = json.loads(command(line)[1])
    assert (found["space"]["interaction_radius"], found["well_mixed"]) == (0.25, False)


@pytest.mark.slow
def test_readme_quotes_the_examples_verdict(command, example):
    quoted = (ROOT / "README.md").read_text(encoding="utf-8").split("```text\nVerdict")[1]
    found = json.loads(command("compare log.csv --foragers F1,F2,F3 --json")[1])
    assert quoted.partition("```")[0].split() == found["verdict"].split()
