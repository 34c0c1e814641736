import json
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
REAL = ROOT.parent / "shared" / "data"
EXAMPLE = "compare log.csv --foragers F1,F2,F3 --runs 39"
needs_real_data = pytest.mark.skipif(not REAL.is_dir(), reason="real records are not shipped")


@pytest.fixture
def example(command):
    return Path(shutil.copy(ROOT / "docs" / "simulated_colony.csv", "log.csv"))


def test_example_gets_a_verdict_and_a_report_that_is_never_overwritten(command, example):
    code, text = command(f"{EXAMPLE} --out report.html")
    assert (code, "follow the donor's load less" in text) == (0, True)
    report = Path("report.html").read_text(encoding="utf-8")
    assert report.count('src="data:image/png') == report.count("src=") == 1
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


@needs_real_data
@pytest.mark.parametrize(
    ("colony", "figures"),
    [
        ("A", [76, 681, 1003507, 5609]),
        ("B", [57, 602, 472301, 9704]),
        ("C", [48, 858, 3101536, 3575]),
    ],
)
def test_real_colonies_give_their_known_figures(command, colony, figures):
    shutil.copy(next(REAL.glob("*.xlsx")), "real.xlsx")
    found = json.loads(command(f"compare real.xlsx --colony {colony} --runs 19 --json")[1])
    names = ["n_ants", "n_events", "total_intake", "half_intake_time"]
    assert [round(found[name]) for name in names] == figures
    assert found["overdrawn_ants"] > found["n_ants"] / 4


@needs_real_data
@pytest.mark.parametrize("pattern", ["Colony2*.csv", "Colony_1*.txt"])
def test_real_contact_logs_are_told_what_they_lack(command, pattern):
    shutil.copy(next(REAL.glob(pattern)), "contacts")
    code, text = command("compare contacts")
    assert (code, "a direction" in text, "a volume" in text) == (2, True, True)
