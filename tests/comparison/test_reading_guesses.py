"""A guess must be the only plausible reading, or else the reader asks. All data is invented."""

import gzip
import io
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import typer.main

import mesa_trophallaxis
from mesa_trophallaxis import InputError, cli, compare
from mesa_trophallaxis.tabular import sheets

from .files import lines, read_and_try_advice, save

HEADER = "time,donor,receiver,amount"
# F and G give 78 in all, in 12 events at uneven times.
ROWS = [[3570 + 7 * n * n, "FG"[n % 2], f"a{n % 5}", n] for n in range(1, 13)]
TIMES = [row[0] for row in ROWS]
CONTACTS = [[time, f"a{n % 4}", f"a{n % 4 + 1 + n % 3}"] for n, time in enumerate(TIMES)]


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: read_and_try_advice(save(tmp_path, content), **options)


def test_every_flag_that_the_reader_names_exists():
    command = typer.main.get_command(cli.app).commands["compare"]
    flags = {flag for parameter in command.params for flag in parameter.opts}
    package = Path(mesa_trophallaxis.__file__).parent
    files = [*package.glob("comparison/reading/*.py"), *package.glob("tabular/*.py")]
    source = "".join(file.read_text(encoding="utf-8") for file in files)
    named = re.findall(r"""(?:--|way_out\(['"]|advice\(['"])([a-z][a-z_-]+)""", source)
    assert len(set(named)) > 12
    assert {"--" + name.replace("_", "-") for name in named} <= flags


@pytest.mark.parametrize("role", ["active forager", "Ex-forager", "forager?", "forrager"])
def test_role_that_may_mean_forager_is_asked_about(read, role):
    ants = [["tag", "role"], ["F", "forager"], ["G", role], ["a0", "non-forager"], ["a1", "nurse"]]
    book = {"events": [HEADER.split(","), *ROWS], "ants": ants}
    with pytest.raises(InputError, match=r"--foragers F,G or --foragers F\."):
        read(book)
    assert read(book, foragers=["F", "G"]).total_intake == 78


def test_name_that_is_only_partly_known_rules_out_no_other_column(read):
    def with_column(title):
        return lines(f"time,donor,receiver,weight,{title}", [[*r, r[3] / 100] for r in ROWS])

    assert read(with_column("volume_error"), foragers=["F", "G"]).total_intake == 78
    with pytest.raises(InputError, match="--amount-column volume_left or --amount-column weight"):
        read(with_column("volume_left"), foragers=["F", "G"])
    alone = read(with_column("volume left").replace("weight", "z"), foragers=["F", "G"])
    assert "'volume left' is taken for the volume" in alone.notes[0]


@pytest.mark.parametrize("is_sorted", [True, False])
def test_duration_is_not_taken_for_the_time(read, is_sorted):
    rows = [[*row, 5 + row[0] * 7 % 11] for row in CONTACTS]
    content = lines("T start,ant1,ant2,time_sec", rows if is_sorted else rows[::2] + rows[::-2])
    with pytest.raises(InputError, match=r'duration. Give --time-column "T start" or'):
        read(content)
    assert read(content, time_column="T start").log.time.tolist() == TIMES


def test_column_that_orders_rows_as_the_time_does_is_no_rival(read):
    rows = [[*row, 25 * row[0]] for row in CONTACTS[::2] + CONTACTS[::-2]]
    assert read(lines("time,ant1,ant2,frame", rows)).log.time.tolist() == TIMES


@pytest.mark.parametrize("dates", [["16/05/2024 06:26"] * 6, ["Monday"] * 6, ["03/04/2024"] * 6])
def test_dates_beside_plain_times_are_no_reason_to_refuse(read, dates):
    dates = dates + [
        date.replace("16", "17").replace("03", "04").replace("Mo", "Su") for date in dates
    ]
    rows = [[*row, date] for row, date in zip(CONTACTS, dates, strict=True)]
    assert read(lines("t,i,j,DateTime", rows), time_column="t").log.time.tolist() == TIMES


BORIS_HEADER = "Time,FPS,Subject,Behavior,Modifier 1,Status"
BORIS = sorted(
    [time + 30 * (status == "STOP"), 25, ant, "trophallaxis", partner, status]
    for time, ant, partner in CONTACTS
    for status in ("START", "STOP")
)


def test_start_and_stop_rows_are_one_contact(read):
    log = read(lines(BORIS_HEADER, BORIS)).log
    assert (log.time.tolist(), (log.end - log.time).tolist()) == (TIMES, [30] * 12)
    named = read(lines(BORIS_HEADER, BORIS), donor_column="Subject", receiver_column="Modifier 1")
    assert (len(named.log.time), named.log.is_directed, log.is_directed) == (12, True, False)
    with pytest.raises(InputError, match="'Modifier 1' does not hold the tags"):
        read(lines(BORIS_HEADER, [[*row[:4], "long", row[5]] for row in BORIS]))


def test_phases_called_start_and_end_lose_no_rows(read):
    rows = [[*row, "start" if n < 6 else "end"] for n, row in enumerate(CONTACTS)]
    assert read(lines("time,ant1,ant2,phase", rows)).log.time.tolist() == TIMES


def test_start_and_stop_rows_with_volumes_are_asked_about(read):
    rows = [
        [row[0] + lag, *row[1:], mark] for row in ROWS for lag, mark in enumerate(["begin", "end"])
    ]
    with pytest.raises(InputError, match="--where event=begin or --where event=end"):
        read(lines(f"{HEADER},event", rows), foragers=["F", "G"])


def test_one_behaviour_is_chosen(read):
    kinds = ["Trophallaxis", "allo grooming", "antennation"]
    rows = [[*row, kinds[n % 3]] for n, row in enumerate(CONTACTS)]
    assert "give --where act=Trophallaxis." in read(lines("time,i,j,act", rows)).notes[0]
    table = pd.DataFrame(rows, columns=["time", "i", "j", "behaviour"])
    for where, count in [("behaviour=trophallaxis", 4), ({"behaviour": kinds[1:]}, 8)]:
        found = compare(table, where=where, runs=19)
        assert (found.n_events, "count alike" in str(found)) == (count, False)
    with pytest.raises(InputError, match=r"never 'feeding'. It holds 'Trophallaxis', 'allo"):
        compare(table, where={"behaviour": "feeding"})
    with pytest.raises(InputError, match="no column 'act'"):
        compare(table, where={"act": "feeding"})
    with pytest.raises(InputError, match="where must be a column and its value"):
        compare(table, where="feeding")


@pytest.mark.parametrize(
    ("title", "amounts"),
    [
        ("consumed", [0, 5.2, 5.4, 5.2, 4.4, 5.5, 5.2, 4.8]),
        ("food", [2, 6, 3, 9, 4, 8, 5, 9]),
        ("food per day", [0, 1, 2, 3, 4, 5, 6, 7]),
    ],
)
def test_amounts_that_may_be_per_interval_are_asked_about(read, title, amounts):
    content = lines(f"day,{title}", enumerate(amounts))
    with pytest.raises(InputError, match="--food-values cumulative or --food-values per-interval"):
        read(content)
    assert read(content, food_values="per-interval").total_intake == pytest.approx(sum(amounts))
    assert read(content, food_values="cumulative").total_intake == amounts[-1]


def test_noisy_running_total_needs_no_flag(read):
    food = (1 - np.exp(-np.arange(60) / 8)) * np.random.default_rng(1).normal(1, 0.05, 60)
    assert read(lines("time,food", enumerate(food))).total_intake == food[-1]


def test_colonies_are_offered_under_the_names_that_choose_them(read):
    days = [("before", "N1"), ("after", "N1"), ("before", "N2"), ("after", "N2")]
    rows = [[t + 9000 * n, *ants, *day] for n, day in enumerate(days) for t, *ants in CONTACTS]
    content = lines("time,ant1,ant2,treatment,treatment_rep", rows)
    for colony in (None, "before"):
        with pytest.raises(InputError, match="--colony before/N1"):
            read(content, colony=colony)
    assert read(content, colony="after/N1").log.time.tolist() == [t + 9000 for t in TIMES]


def test_restart_within_a_chosen_colony_can_be_accepted(read):
    rows = [[*row, colony] for colony in "AAB" for row in CONTACTS]
    with pytest.raises(InputError, match=r"time restarts.*--colony-column none"):
        read(lines("time,actor,target,colony", rows), colony="A")


def test_restart_is_told_in_clock_times(read):
    rows = [[f"9:{n:02}:00", *row[1:]] for n, row in enumerate(CONTACTS)]
    with pytest.raises(InputError, match="from 9:11:00 to 9:00:00"):
        read(lines("time,actor,target", rows * 2))


def test_log_sorted_by_chamber_is_one_recording(read):
    rows = [[t + n, *ants, box] for n, box in enumerate([1, 4, 1]) for t, *ants in CONTACTS]
    assert len(read(lines("time,ant1,ant2,Location", rows), merge_gap=0).log.time) == 36
    with pytest.raises(InputError, match="chambers of one nest, give --chamber-column box"):
        read(lines("time,ant1,ant2,box", rows[:24]), merge_gap=0)


def split(time):
    return time // 3600, time // 60 % 60, time % 60


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Hour,Minute,Second", split),
        ("h,m,s", split),
        ("start_hr,start_min,start_sec", split),
        ("time (h),time (min),time (s)", split),
        ("min,sec", lambda time: divmod(time, 60)),
        ("year,month,day,hh,mm,ss", lambda time: (2024, 5, 31, *split(time))),
    ],
)
def test_time_may_be_split_over_columns(read, titles, cells):
    rows = [[*cells(time), *ants] for time, *ants in CONTACTS]
    assert read(lines(f"{titles},ant1,ant2", rows)).log.time.tolist() == TIMES


def test_split_time_competes_with_a_duration_headed_time(read):
    rows = [[*split(time), time * 7 % 11, *ants] for time, *ants in CONTACTS]
    with pytest.raises(InputError, match='--time-column "clock time" or'):
        read(lines("h,min,s,time,ant1,ant2", rows))


def test_bad_part_of_a_time_is_refused_with_its_row(read):
    rows = [[*split(time), *ants] for time, *ants in CONTACTS]
    with pytest.raises(InputError, match=r"row 14.*not '9:about 5:0'"):
        read(lines("h,min,s,ant1,ant2", [*rows, [9, "about 5", 0, "a1", "a2"]]))


def test_one_time_in_two_units_is_not_joined(read):
    with pytest.raises(InputError, match="'min', 'sec' could each be the time"):
        read(lines("min,sec,ant1,ant2", [[row[0] // 60, *row] for row in CONTACTS]))


@pytest.mark.parametrize(
    "units", ["s,ID,ID,mm3", "[hh:mm:ss],-,-,[µl]", "(since start),,,(microlitres)", "sec,tag,tag,"]
)
def test_row_of_units_is_no_event(read, units):
    record = read(lines(f"{HEADER}\n{units}", ROWS), foragers=["F", "G"])
    assert (record.log.time.tolist(), record.log.n_ants) == (TIMES, 7)


@pytest.mark.parametrize("blank", ["", "NA", "n/a", "?"])
@pytest.mark.parametrize("write", [str, lambda time: "{}:{:02}:{:02}".format(*split(time))])
def test_few_rows_without_a_time_are_left_out_and_mentioned_once(read, blank, write):
    rows = [[blank, "a1", "a2"], *([write(t), *ants] for t, *ants in CONTACTS), [blank, "a1", "a3"]]
    record = read(lines("time,ant1,ant2", [*rows, [write(9000), "a1", "?"]]))
    assert record.log.time.tolist() == TIMES
    assert [note for note in record.notes if re.search("no time|unidentified|[Ll]eft", note)] == [
        "Left out: 2 rows with no time (rows 2, 15).",
        "Left out: 1 row with an unidentified ant ('?') (row 16).",
    ]
    with pytest.raises(InputError, match=r"row 2, column 'time'.*nearly every row"):
        read(lines("time,ant1,ant2", rows + rows[:1] * 9))


def test_compressed_log_is_read_within_the_limit_on_its_unpacked_size(read, monkeypatch):
    text = lines("time,ant1,ant2", CONTACTS)
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as writing:
        writing.writestr("log.csv", text)
    parquet = pd.read_csv(io.StringIO(text)).to_parquet()
    for content in (gzip.compress(text.encode()), archive.getvalue(), parquet):
        assert read(content).log.time.tolist() == TIMES
    monkeypatch.setattr(sheets, "MAX_MEGABYTES", 1)
    with pytest.raises(InputError, match="more than the 1 MB"):
        read(gzip.compress(b" " * 2_000_000))
