"""Files as laboratories save them read the same as clean ones. All data here is invented."""

import codecs
import datetime
import zipfile

import numpy as np
import pandas as pd
import pytest

from mesa_trophallaxis.comparison.reading.record_from_tables import read_record
from mesa_trophallaxis.support.checks import InputError
from mesa_trophallaxis.tabular import workbooks
from mesa_trophallaxis.tabular.options import Options

from .files import read_and_try_advice, save

HEADER = ["time", "donor", "receiver", "amount"]
ROWS = [[5, "F", 7, 1.5], [65, 7, 12, 0.25], [70, "F", 12, 2.5], [3700, 12, "F", 0.5]]


def text(rows=ROWS, header=HEADER, delimiter=",", end="\n"):
    return "".join(delimiter.join(map(str, row)) + end for row in [header, *rows])


def with_times(*times):
    return text([[time, *row[1:]] for time, row in zip(times, ROWS, strict=True)], delimiter="\t")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        return read_and_try_advice(save(tmp_path, content), **{"foragers": ["F"]} | options)

    return read


def assert_is_the_log(record, start=0):
    log = record.log
    assert (log.time - start).tolist() == [5, 65, 70, 3700]
    assert (log.donor.tolist(), log.receiver.tolist()) == ([0, 1, 0, 2], [1, 2, 2, 0])
    assert log.amount.tolist() == [1.5, 0.25, 2.5, 0.5]
    assert (record.total_intake, record.time_of_share(0.5) - start) == (3.5, 70)


SAME = {
    "clean": text(),
    "tabs": text(delimiter="\t"),
    "spaces": text(delimiter="   "),
    "spaces, units and a comment mark": "# "
    + text(header=["time (s)", *HEADER[1:]], delimiter=" "),
    "singular unit": text(header=["minute", *HEADER[1:]]),
    "an ant's mass": text([[*row, 7] for row in ROWS], [*HEADER[:3], "food", "ant_mass (mg)"]),
    "byte-order mark": codecs.BOM_UTF8 + text().encode(),
    "utf-16": text(delimiter="\t", end="\r\n").encode("utf-16"),
    "code page": text().replace("amount", "Volume (µl)").encode("cp1252"),
    "decimal commas": "sep=;\n" + text(delimiter=";").replace(".", ","),
    "quoted decimal commas": text([[*row[:3], f'"{row[3]}"'.replace(".", ",")] for row in ROWS]),
    "carriage returns": text(end=",,,\r") + ",,,,,,\r" * 300,
    "title": "Food and time, colony 3\nrecorded: Monday\n\n" + text(),
    "blank rows and columns": text(end="\n\n", delimiter=",,").replace("\n", "\n,").join(",\n"),
    "index": pd.DataFrame(ROWS, columns=HEADER).to_csv(sep="\t"),
    "index without a header": text([[n, *row] for n, row in enumerate(ROWS, 1)]),
    "synonyms": text(header=["Start_Time [s]", "GIVER ID", "recipientTag", "vol_ul"]),
    "graph names": text(header=["initial_time", "Source", "Target", "Weight"]),
    "start and end": text([[*row, 9999] for row in ROWS], ["start time", *HEADER[1:], "end time"]),
    "weak names": text(
        [[*row, 9, 9] for row in ROWS],
        ["video time", "giving ant", "receiving ant", "transferred volume", "weight", "seconds"],
    ),
    "days and speeds": text(
        [[*row, 1 + (row[0] > 66), row[0]] for row in ROWS[2:] + ROWS[:2]],
        [*HEADER, "day", "speed"],
    ),
    "row of units": text([["s", "", "", "µl"], *ROWS]),
    "unsorted": text(ROWS[::-1]),
    "mixed tags": text().replace("65,7,12", "65,007, 12.0"),
    "elapsed": with_times("0:00:05", "0:01:05", "0:01:10", "1:01:40"),
    "minutes": with_times("0:05", "1:05", "1:10", "61:40"),
    "twelve hours": with_times("12:00:05 AM", "12:01:05 AM", "12:01:10 am", "1:01:40 AM"),
    "one ambiguous day": with_times(
        *(f"03/04/2024 {clock}" for clock in ("0:00:05", "0:01:05", "0:01:10", "1:01:40"))
    ),
    "workbook": {"notes": [["nothing here"]], "log": [["A title"], [], HEADER, *ROWS]},
    "workbook of text": {"log": [HEADER, *([str(cell) for cell in row] for row in ROWS)]},
    "workbook of clocks": {
        "log": [HEADER, *([datetime.timedelta(seconds=row[0]), *row[1:]] for row in ROWS)]
    },
}


@pytest.mark.parametrize("kind", SAME)
def test_file_reads_as_the_clean_one(read, kind):
    assert_is_the_log(read(SAME[kind]))


NIGHT = ["23:59:05", "00:00:05", "00:00:10", "01:00:40"]


@pytest.mark.parametrize(
    ("days", "options"),
    [
        (["", ""], {}),
        (["2024-03-31T", "2024-04-01T"], {}),
        (["31.03.2024 ", "01.04.2024 "], {}),
        (["3/31/24 ", "4/1/24 "], {}),
        (["31 Mar 2024 ", "1 Apr 2024 "], {}),
        (["03/04/2024 ", "04/04/2024 "], {"date_order": "dmy"}),
    ],
)
def test_record_passes_midnight(read, days, options):
    times = [days[index > 0] + clock for index, clock in enumerate(NIGHT)]
    assert_is_the_log(read(with_times(*times), **options), start=86_340)


def test_dates_may_have_their_own_column(read):
    days = ["2024-03-31", *["2024-04-01"] * 3]
    rows = [[day, clock, *row[1:]] for day, clock, row in zip(days, NIGHT, ROWS, strict=True)]
    assert_is_the_log(read(text(rows[::-1], ["Date", *HEADER])), start=86_340)


def test_data_frame_reads_as_a_file():
    frame = pd.DataFrame(ROWS, columns=HEADER)
    frame["time"] = pd.Timestamp("2024-03-04", tz="UTC") + pd.to_timedelta(frame["time"], "s")
    assert_is_the_log(read_record(frame.set_index("time"), Options(foragers=["F"])))


def test_columns_and_units_are_stated_and_can_be_overridden(read):
    content = text([[*row, 1] for row in ROWS], ["Zeit (min)", "a", "b", "Menge", "volume"])
    named = {"time_column": "zeit", "donor_column": "a", "receiver_column": "b"}
    record = read(content, amount_column="Menge", food_unit="nl", **named)
    assert_is_the_log(record)
    notes = " ".join(record.notes)
    for stated in ["amount = 'Menge'", "time: min", "food: nl", "Unused columns: 'volume'"]:
        assert stated in notes


def test_sheet_of_ants_gives_foragers_and_silent_ants(read):
    ants = [["Nodes", "Label", "Forager"], ["F", "", 1], [7, "", 0], ["12", "", 0], [40, "", 0]]
    book = {"Colony A Nodes": ants[:2], "Colony A Edges": [HEADER, *ROWS[:1]]}
    book |= {"Colony B Nodes": ants, "Colony B Edges": [HEADER, *ROWS]}
    record = read(book, foragers=None, colony="b")
    assert_is_the_log(record)
    assert (record.log.n_ants, record.log.n_foragers) == (4, 1)
    with pytest.raises(InputError, match=r"several colonies: 'A', 'B'.*--colony A"):
        read(book)


def test_one_of_several_colonies_is_chosen_by_its_column(read):
    content = text([[colony, *row] for row in ROWS for colony in (1, 2)], ["Colony", *HEADER])
    record = read(content, colony="2")
    assert_is_the_log(record)
    assert "4 rows belong to other colonies." in record.notes
    with pytest.raises(InputError, match="no colony '3', but these: '1', '2'"):
        read(content, colony="3")


def test_repeated_rows_are_kept_and_mentioned(read):
    record = read(text([*ROWS, ROWS[1]]))
    assert len(record.log.time) == 5
    assert any("1 of the rows repeat" in note for note in record.notes)


def test_intake_curve_is_read(read):
    title = "Date;2024-01-01;Colony;A\n"
    record = read(title + "Time (h);Total food (mg)\n2;1.300,5\n0;0\n1;700\n", foragers=None)
    assert (record.log, record.time_unit, record.food_unit) == (None, "h", "mg")
    np.testing.assert_array_equal([record.time, record.intake], [[0, 1, 2], [0, 700, 1300.5]])


def test_intake_curve_must_be_cumulative(read):
    rows = [[0, 0, 0], [1, 5, 5], [2, 4, 9], [3, 3, 12]]
    assert read(text(rows, ["time", "intake", "cumulative"]), foragers=None).total_intake == 12
    with pytest.raises(InputError, match="'intake' does not rise"):
        read(text([row[:2] for row in rows], ["time", "intake"]), foragers=None)


def test_rows_of_one_time_keep_their_order_where_it_matters(read):
    rows = [[1, "F", 9, 2], [1, 9, 3, 1], [1, 3, 2, 0.5], [2, "F", 2, 1]]
    for ordered in (rows, rows[::-1]):
        assert read(text(ordered)).log.amount.tolist() == [2, 1, 0.5, 1]


def test_tags_in_a_sheet_of_ants_are_found_by_the_log(read):
    ants = [["ID", "Mark", "Role"], [1, "F", "Foragers"], [2, 7, "nurse"], [3, 12, "queen"]]
    record = read({"transfers": [HEADER, *ROWS], "workers": ants}, foragers=None)
    assert (record.log.n_ants, record.log.n_foragers) == (3, 1)


REFUSED = {
    "is empty": "\n\n",
    "no rows below it": text([]),
    r"row 3, column 'amount'.* not 'n\.d\.'": text().replace("0.25", "n.d."),
    "row 3, column 'amount'.* 0 or more": text().replace("0.25", "-0.25"),
    "row 3, column 'amount'.* not '1e999'": text().replace("0.25", "1e999"),
    "row 3.* other than the donor": text().replace("7,12", "7,7"),
    "row 6, column 'time'.* not 'Total'": text([*ROWS, ["Total", "", "", 4.75]]),
    "row 2: it has 5 cells": text().replace("1.5", "1,5"),
    "row 3: a quotation mark": text().replace("0.25", '"0.25'),
    "could each be the time.*--time-column": text([[*row, 1] for row in ROWS], [*HEADER, "Time"]),
    "'1,500' could mark decimals or thousands": "time\tdonor\treceiver\tamount\n1\tF\t2\t1,500\n",
    "hours and minutes, or minutes and": with_times("0:05", "1:05", "1:10", "2:40"),
    "day or month.*--date-order": with_times(*(f"0{day}/04/2024 9:00" for day in range(1, 5))),
    "may pass midnight": with_times(*NIGHT[::-1]),
    "no ant in the log has the tag 'F'": text().replace("F", "G"),
    "no food enters": text(header=["time", "receiver", "donor", "amount"]),
    "12-hour clock": with_times("11:50:00", "12:30:00", "1:10:00", "1:20:00"),
    "with colons": with_times("10.15.05", "10.16.05", "10.17.05", "10.18.05"),
    "start again with each 'day'": "day,time,from,to,vol\n1,10,F,1,1\n1,20,F,2,1\n2,5,F,1,1\n",
    "'1.200' could mark": "time;donor;receiver;amount\n900;F;A;800\n1.200;F;B;2.500\n",
    "several colonies": text([[n, *row] for n, row in enumerate(ROWS)], ["nest_name", *HEADER]),
    "not a text file": bytes(range(256)),
    "cannot be read as an xlsx": b"PK\x03\x04 and no more",
    "Save it as plain xlsx": b"\xd0\xcf\x11\xe0",
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_file_is_refused_with_its_cause(read, message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])


def test_log_must_say_where_food_enters(read):
    with pytest.raises(InputError, match=r"--foragers A,B.*--source TAG"):
        read(text(), foragers=None)
    assert read(text(ROWS[:3]), foragers=None, source="F").total_intake == 4


def test_oversized_files_are_refused(read, tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_MEGABYTES", 1)
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2_000_000)
    with pytest.raises(InputError, match="unpacks to more than the 1 MB"):
        read_record(tmp_path / "packed.xlsx", Options())
    with pytest.raises(InputError, match="2,000,000 rows"):
        read("\n" * 2_000_001)


@pytest.mark.parametrize(
    ("times", "shown"),
    [
        ([5, 65, 5609.25, 9000], "5,609.2"),
        (["14:00:05", "14:01:05", "14:01:10", "15:01:40"], "14:01:10"),
        ([f"2024-03-0{day} 09:30:00" for day in range(4, 8)], "2024-03-06 09:30:00"),
        ([f"03/04/2024 9:0{minute}:00" for minute in range(4)], "9:02:00"),
    ],
)
def test_times_are_shown_as_the_file_writes_them(read, times, shown):
    record = read(with_times(*times))
    assert record.clock.show(record.time_of_share(0.5)) == shown
