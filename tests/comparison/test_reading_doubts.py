"""Files that invite a wrong reading get the right one, or a question. All data is invented."""

import pandas as pd
import pytest

from mesa_trophallaxis import InputError, compare
from mesa_trophallaxis.comparison.reading.record_from_tables import read_records
from mesa_trophallaxis.tabular.options import Options

from .files import lines, read_and_try_advice, save, workbook

HEADER = "time,donor,receiver,amount"
# F gives 21 in all, to three ants who pass a little on.
ROWS = [
    row
    for n in range(1, 7)
    for row in ([20 * n, "F", f"a{n % 3}", n], [20 * n + 7, f"a{n % 3}", "b", n / 10])
]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        return read_and_try_advice(save(tmp_path, content), **{"foragers": ["F"]} | options)

    return read


def test_rare_minus_one_is_no_source(read):
    content = lines(HEADER, [*ROWS, [200, -1, "b", 0.1]])
    assert read(content).total_intake == 21
    with pytest.raises(InputError, match=r"--source -1, or --source none"):
        read(content, foragers=None)
    assert read(content, source="-1").total_intake == 0.1


def test_minus_one_that_supplies_the_food_is_the_source(read):
    assert read(lines(HEADER, [[1, -1, "F", 30], *ROWS])).total_intake == 30


def test_donor_that_never_receives_is_a_feeder_or_is_named(read):
    content = lines(HEADER, [*ROWS, [200, "dish", "b", 7]]).replace("F", "source")
    assert read(content.replace("dish", "sugar feeder"), foragers=None).total_intake == 28
    assert "'dish' gave as much as 33%" in read(content, foragers=None).notes[0]
    assert read(content, foragers=None, source="source,dish").total_intake == 28


def test_volumes_without_an_entrance_can_be_ignored(read):
    with pytest.raises(InputError, match=r"where food enters.*--amount-column none"):
        read(lines(HEADER, ROWS), foragers=None)
    assert not read(lines(HEADER, ROWS), foragers=None, amount_column="none").log.has_volumes


TWICE = [[*row, name] for name in ("x", "y") for row in ROWS]
ASKED = {
    "restarts where 'treatment' changes": lines(HEADER + ",treatment", TWICE),
    "restarts where 'video' changes": lines(HEADER + ",video", TWICE),
    "overlaps between values of 'diet'": lines(HEADER + ",diet", sorted(TWICE)),
    "row 14: time restarts, from 127 to 20": lines(HEADER, ROWS * 2),
    "'food', 'weight' could each be the amount": lines(
        "time,donor,receiver,food,weight", [[*row, 7] for row in ROWS]
    ),
    "always the same for an ant": lines(
        "time,donor,receiver,weight", sorted([*row[:3], len(row[1])] for row in ROWS * 2)
    ),
    "must be a number, not 'ca. 1'": lines(HEADER, [[*row[:3], f"ca. {row[3]}"] for row in ROWS]),
    "each amount in both directions": lines(
        HEADER, sorted(ROWS + [[t, b, a, amount] for t, a, b, amount in ROWS])
    ),
}


@pytest.mark.parametrize("question", ASKED)
def test_competing_readings_are_asked_about(read, question):
    with pytest.raises(InputError, match=question):
        read(ASKED[question])


def test_treatments_are_chosen_or_pooled_on_request(read):
    content = lines(HEADER + ",treatment", TWICE)
    assert read(content, colony="y").total_intake == 21
    assert read(content, colony_column="none").total_intake == 42


def test_phases_of_one_clock_and_rows_sorted_by_donor_are_one_colony(read):
    phases = [[*row, "early" if row[0] < 70 else "late"] for row in ROWS]
    assert read(lines(HEADER + ",treatment", phases)).total_intake == 21
    assert read(lines(HEADER, sorted(ROWS, key=lambda row: row[1] != "F"))).total_intake == 21


def test_groups_that_never_meet_and_mixed_behaviours_are_pointed_out(read):
    rows = [[n * n, n, n + 2, ("groom", "feed")[n % 2]] for n in range(10)]
    notes = " ".join(read(lines("time,ant1,ant2,behaviour", rows), foragers=None).notes[:2])
    assert "2 groups that never meet" in notes
    assert "'feed', 'groom'" in notes


def test_food_that_is_text_is_said_to_hold_no_volumes(read):
    with pytest.raises(InputError, match="'Food' holds no volumes"):
        read("Ant_ID,Food,start\n1,s,10\n2,p,30\n", foragers=None)


@pytest.fixture
def book():
    return workbook({"log": [HEADER.split(","), *ROWS]})


def test_hidden_rows_and_sheets_are_mentioned(read, book):
    book["log"].row_dimensions[3].hidden, book["log"].sheet_state = True, "hidden"
    first, second = read(book).notes[:2]
    assert ("'log' is hidden" in first, "1 row (3)" in second) == (True, True)


def test_broken_reference_is_no_ant(read, book):
    book["log"]["C3"] = "#REF!"
    record = read(book)
    assert (record.log.n_ants, "#REF!" in record.notes[0]) == (5, True)


@pytest.mark.parametrize("cell", ["C3", "D3"])
def test_formula_without_a_value_is_called_so(read, book, cell):
    book["log"][cell] = "=A1"
    with pytest.raises(InputError, match=r"row 3.*formula with no stored value"):
        read(book)


def test_formatted_time_may_pass_24_hours(read, book):
    for (cell,) in book["log"]["A2:A13"]:
        cell.value, cell.number_format = cell.value / 48, "h:mm:ss"
    assert read(book).log.time.tolist() == [1800 * row[0] for row in ROWS]


def test_one_unreadable_colony_does_not_lose_the_others():
    rows = [*TWICE[:-2], [1, "F", "b", -2, "z"]]
    frame = pd.DataFrame(rows, columns=[*HEADER.split(","), "colony"])
    result = compare(frame, colony="all", foragers=["F"], runs=19)
    assert result.summary["total_intake"].dropna().to_dict() == {"x": 21, "y": 15}
    assert (result["y"].n_events, list(result), list(result.errors)) == (10, ["x", "y"], ["z"])
    assert "0 or more" in result.summary.loc["z", "error"]
    assert "z: Not read" in repr(result)
    with pytest.raises(InputError, match="where food enters"):
        compare(frame, colony="all", runs=19)


def test_one_list_names_the_foragers_of_all_colonies():
    rows = [[t, a.replace("F", name), b, amount, name] for t, a, b, amount, name in TWICE]
    frame = pd.DataFrame(rows, columns=[*HEADER.split(","), "colony"])
    records = read_records(frame, Options(foragers=["x", "y"]))
    assert [each.total_intake for each in records.values()] == [21, 21]
    assert "tag 'z'" in str(read_records(frame, Options(foragers=["x", "y", "z"]))["x"])


def test_colony_within_a_sheet_is_named_by_both(read):
    sheet = [[*HEADER.split(","), "treatment"], *TWICE[:-2]]
    with pytest.raises(InputError, match="'B/x', 'B/y'"):
        read({"A": sheet, "B": sheet}, colony="B")
    assert read({"A": sheet, "B": sheet}, colony="B/y").total_intake == 15


@pytest.mark.parametrize("words", [("gives", "receives"), ("Donor", "Recipient")])
def test_column_that_turns_rows_round_is_asked_about(read, words):
    content = lines(f"{HEADER},way", [[*row, words[index % 2]] for index, row in enumerate(ROWS)])
    with pytest.raises(InputError, match=r"'way' says.*may not always be the donor"):
        read(content)
    assert read(content, donor_column="donor").total_intake == 21
    assert not read(content, undirected=True).log.is_directed


def test_column_of_directions_in_other_words_gets_a_caution(read):
    content = lines(f"{HEADER},direction", [[*row, "<>"[row[0] % 2]] for row in ROWS])
    assert "Rows of every 'direction' count alike" in read(content).notes[0]


def test_wild_volume_is_named_by_its_row(read):
    rows = [[time + 200 * n, *rest] for n in range(3) for time, *rest in ROWS]
    assert not any("Check the volume" in note for note in read(lines(HEADER, rows)).notes)
    rows[4][3] = rows[8][3] = 999
    assert "Check the volume in row 6, 10" in read(lines(HEADER, rows)).notes[0]
    with pytest.raises(InputError, match=r"no food enters.*Check the volume in row 6, 10, 38"):
        read(lines(HEADER, [*rows, [900, "b", "F", 9999]]))
