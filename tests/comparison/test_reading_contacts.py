"""Logs without volumes, and what is merged in them. All data here is invented."""

import numpy as np
import pytest

from mesa_trophallaxis import InputError, simulate
from mesa_trophallaxis.comparison.reading.record_from_tables import read_record
from mesa_trophallaxis.tabular.options import Options

from .files import lines, read_and_try_advice, save

ROWS = [[3, "a", "b"], [10, "c", "a"], [31, "b", "d"], [44, "a", "b"], [70, "d", "c"]]
TIMES = [row[0] for row in ROWS]


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: read_and_try_advice(save(tmp_path, content), **options)


def scans(lengths, step=1):
    """Contacts of these lengths, each between a pair of its own."""
    return [
        [round((start + scan) * step, 3), f"a{start}", f"a{start + 1}"]
        for start, length in enumerate(lengths)
        for scan in range(length)
    ]


@pytest.mark.parametrize(
    ("header", "is_directed"),
    [
        ("time,ID1,ID2", False),
        ("t,i,j", False),
        ("start,Ant_ID,Ant_ID_(partner)", False),
        ("time,ant_a,ant_b", False),
        ("time,first ant,second ant", False),
        ("Time,Actor,Target", True),
        ("time,donor,partner", True),
    ],
)
@pytest.mark.parametrize("delimiter", [",", " "])
def test_headers_tell_whether_contacts_have_a_direction(read, header, is_directed, delimiter):
    record = read(lines(header.replace(" ", "_").replace(",", delimiter), ROWS, delimiter))
    log = record.log
    assert (log.is_directed, log.time.tolist(), log.n_ants) == (is_directed, TIMES, 4)
    assert (log.donor.tolist(), log.receiver.tolist()) == ([0, 2, 1, 0, 3], [1, 0, 3, 1, 2])
    assert len(log.amount) == len(record.time) == len(record.intake) == 0


@pytest.mark.parametrize("delimiter", ",\t; ")
def test_columns_without_a_header_are_named_by_number(read, delimiter):
    content = lines("", [[a, b, time] for time, a, b in ROWS], delimiter)
    with pytest.raises(InputError, match=r"no header.*3 columns by number"):
        read(content)
    named = {"time_column": "3", "donor_column": "1", "receiver_column": "2"}
    assert read(content, **named).log.time.tolist() == TIMES
    assert not read(content, undirected=True, **named).log.is_directed


def test_tags_that_are_also_headers_do_not_make_a_header(read):
    named = {"time_column": "1", "donor_column": "2", "receiver_column": "3"}
    assert read("1 s t\n4 t u\n9 s u", **named).log.time.tolist() == [1, 4, 9]


def test_missing_cell_between_spaces_does_not_shift_the_others(read):
    with pytest.raises(InputError, match="row 3: it has 3 cells"):
        read("Actor Target Time PosX\na b 5 70\na 9 70\nb c 12 70\n")


@pytest.mark.parametrize(
    ("header", "lag"), [("ant,partner", 0), ("ant,partner", 1), ("from,to", 0)]
)
def test_contact_listed_from_both_sides_counts_once(read, header, lag):
    rows = [[t, a, b, t + 5] for t, a, b in ROWS] + [[t + lag, b, a, t + 5] for t, a, b in ROWS]
    record = read(lines(f"start,{header},end", rows))
    assert (record.log.time.tolist(), record.log.is_directed) == (TIMES, False)
    assert "Merged: 5 contacts listed from both sides." in record.notes


def test_two_sides_at_different_instants_are_asked_about(read):
    rows = [[n * n + side, n + side, n + 1 - side] for n in range(5, 25) for side in (0, 1)]
    with pytest.raises(InputError, match=r"both sides.*--merge-gap"):
        read(lines("time,ant,partner", rows))
    assert len(read(lines("time,ant,partner", rows), merge_gap=1).log.time) == 20


def test_two_directed_touches_in_one_second_are_two_events(read):
    assert len(read(lines("time,actor,target", [*ROWS, [3, "b", "a"]])).log.time) == 6


@pytest.mark.parametrize(("title", "step"), [("time", 30), ("time", 1 / 30), ("frame", 1)])
def test_run_of_scans_is_one_contact(read, title, step):
    rows = [*scans([4, 1, 3, 5] * 5, step), [round(9 * step, 3), "a1", "a0"]]
    content = lines(f"{title},ant1,ant2", rows)
    record = read(content)
    assert len(record.log.time) == 21
    assert "66 rows were merged into 21" in " ".join(record.notes)
    assert len(read(content, merge_gap=0).log.time) == 66
    assert len(read(content, merge_gap=7 * step).log.time) == 20


def test_log_that_may_be_of_scans_is_asked_about(read):
    with pytest.raises(InputError, match=r"--merge-gap 1\.5.*--merge-gap 0"):
        read(lines("time,ant1,ant2", scans([1, 2] * 30)))


def test_pairs_that_repeat_by_chance_are_not_merged(read):
    rng = np.random.default_rng(1)
    rows = [[t, *pair] for t in range(200) for pair in rng.permutation(6).reshape(3, 2)]
    assert len(read(lines("time,ant1,ant2", rows)).log.time) == 600


@pytest.mark.parametrize("options", [{}, {"amount_column": "none"}])
def test_ticks_of_a_simulation_are_never_merged(options):
    events = simulate(n_ants=20, until=60, rng=1, record_events=True).events
    log = read_record(events, Options(**options)).log
    assert (len(log.time), log.has_source, log.has_volumes) == (len(events), True, not options)


@pytest.mark.parametrize("tag", ["", "?", "NA", "unknown", "-1", "#REF!"])
def test_unidentified_partner_is_reported_and_left_out(read, tag):
    record = read(lines("time,ant,partner", [*ROWS, [80, "a", tag], [95, "e", tag]]))
    assert (record.log.time.tolist(), record.log.n_ants) == (TIMES, 5)
    assert record.notes[0].startswith("Left out: 2 rows with an unidentified ant")


def test_chambers_follow_their_rows_and_do_not_split_the_colony(read):
    rows = [
        [7 * n * n + (zone == "in"), n, n + len(zone), zone]
        for zone in ("out", "in")
        for n in range(6)
    ]
    content = lines("time,ant1,ant2,Location", rows)
    assert read(content).log.chamber.tolist() == [1, 0] * 6
    assert read(content, chamber_column="none").log.chamber is None


@pytest.mark.parametrize(
    ("header", "amounts", "said"),
    [
        ("donor,receiver,amount", [1] * 5, "always 1"),
        ("ant1,ant2,volume", range(5), "nothing says who gave"),
        ("donor,receiver,food", "spsps", "holds no volumes"),
        ("donor,receiver,Menge", range(5), "If 'Menge' holds them"),
    ],
)
def test_column_that_gives_no_volumes_is_named_first(read, header, amounts, said):
    rows = [[*row, amount] for row, amount in zip(ROWS, amounts, strict=True)]
    record = read(lines(f"time,{header}", rows), foragers=["d"])
    assert (record.log.has_volumes, record.log.n_foragers) == (False, 1)
    assert said in record.notes[0]


def test_sheets_are_read_on_the_clock_that_they_share(read):
    header = ["ant", "partner", "synced_start"]
    high = [header, *([a, b, t] for t, a, b in ROWS)]
    low = [[*header, "start_time"], *([a, b, t, t + 6] for t, a, b in ROWS)]
    assert read({"high": high, "low": low}, colony="low").log.time.tolist() == TIMES
