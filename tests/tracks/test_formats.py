"""The same invented walks, as trackers and spreadsheets write them, give the same tracks."""

import bz2
import gzip
import io
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest

from mesa_trophallaxis import InputError, Tracks
from mesa_trophallaxis.tracks import files, gaps

from .walks import TAGS, TIMES, WALKS, assert_are_the_walks, csv, long, wide

LONG = csv(long())
FRAMES = np.arange(len(TIMES))


def written(write, **options):
    write(buffer := io.BytesIO(), **options)
    return buffer.getvalue()


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def file_for_each_ant(name="day1_{}_xy.csv", **options):
    parts = long().groupby("ant")
    return {name.format(tag): csv(rows.drop(columns="ant"), **options) for tag, rows in parts}


def with_body_parts():
    """As DeepLabCut has it. The thorax, between head and gaster, is the walk."""
    shifts = {"head": 1, "thorax": 0, "gaster": -1.5}
    columns = {
        ("net", tag, part, name): values
        for ant, tag in enumerate(TAGS)
        for part, shift in shifts.items()
        for name, values in zip(
            ["x", "y", "likelihood"], [*WALKS[:, ant].T + shift, 1.0], strict=True
        )
    }
    levels = ["scorer", "individuals", "bodyparts", "coords"]
    return pd.DataFrame(columns).rename_axis(columns=levels)


SAME = {
    "long": LONG,
    "shuffled": csv(long().sample(frac=1, random_state=1)),
    "other names": LONG.replace("time,ant,x,y", "Timestamp (s),Track ID,PosX [mm],PosY [mm]"),
    "decimal commas": csv(long(), sep=";", decimal=","),
    "quoted decimal commas": csv(long(), decimal=","),
    "spaces": csv(long(), sep=" ").replace(" ", "   "),
    "title, units and blank rows": "Colony 3\n\n"
    + LONG.replace("y\n", "y\ns,,mm,mm\n\n")
    + ",,,\n",
    "utf-16": csv(long(), sep="\t", lineterminator="\r\n").encode("utf-16"),
    "carriage returns": LONG.replace("\n", ",,\r"),
    "index": csv(long(), index=True),
    "index without a header": csv(long().set_axis(range(1, 121)), index=True, index_label=False),
    "tag beside a number": csv(long().rename(columns={"ant": "tag"}).assign(ant=[1, 2, 3] * 40)),
    "speeds": csv(long().assign(vx=1, vy=2, vel_x=1, vel_y=2, x_smooth=0, y_smooth=0)),
    "parts in a long table": csv(
        long()
        .assign(head_x=lambda t: t.x + 1, head_y=lambda t: t.y, tail_x=lambda t: t.x - 1)
        .assign(tail_y=lambda t: t.y)
        .rename(columns={"x": "thorax_x", "y": "thorax_y"})
    ),
    "repeated rows": LONG + LONG.split("\n", 1)[1],
    "wide": csv(wide()),
    "wide, tag first": csv(wide("{}-x", "{}-y")),
    "wide, with units": csv(wide("X {} (px)", "Y {} (px)")),
    "wide, each x first": csv(wide().iloc[:, [0, 1, 3, 5, 2, 4, 6]]),
    "wide, tags above": ",2,,10,,q,\n" + csv(wide("x", "y")),
    "gzip": gzip.compress(LONG.encode()),
    "bzip2": bz2.compress(LONG.encode()),
    "xz": lzma.compress(LONG.encode()),
    "zip": zipped({"a/video.csv": LONG, "__MACOSX/._video.csv": "\0"}),
    "parquet": written(long().to_parquet),
    "xlsx": written(long().to_excel, index=False),
    "npz of columns": written(np.savez, **{name: list(each) for name, each in long().items()}),
    "DataFrame with an index": long().set_index(["time", "ant"]),
    "folder": file_for_each_ant() | {"README.txt": "Ants.", "day1_7_xy.csv": "", "a.mp4": "\0"},
    "folder without headers": file_for_each_ant("{}.txt", header=False, sep=" "),
    "zipped folder": zipped(file_for_each_ant()),
    "folder of videos": {"1.csv": csv(long()[:60]), "2.csv": csv(long()[60:])},
}


@pytest.mark.parametrize("kind", SAME)
def test_file_reads_as_the_plain_one(read, kind):
    assert_are_the_walks(read(SAME[kind]))


@pytest.mark.parametrize("kind", ["long", "wide", "spaces", "utf-16", "gzip", "parquet"])
def test_large_file_is_read_in_blocks(read, kind, monkeypatch):
    monkeypatch.setattr(files, "BLOCK_CELLS", 50)
    monkeypatch.setattr(files, "HEAD_BYTES", 300)
    assert_are_the_walks(read(SAME[kind]))


@pytest.mark.parametrize("saved", [False, True])
def test_array_lists_frames_first(read, saved):
    content = written(np.save, arr=WALKS) if saved else WALKS
    assert_are_the_walks(read(content, frame_rate=2, tags=TAGS))
    assert_are_the_walks(read(content), tags=("1", "2", "3"), interval=1)
    with pytest.raises(InputError, match="seems to list the ants first"):
        read(WALKS.transpose(1, 0, 2))


def test_columns_without_a_header_are_named_by_number(read):
    content = csv(long(), header=False)
    with pytest.raises(InputError, match=r"no header\. Name its 4 columns"):
        read(content)
    assert_are_the_walks(read(content, time_column=1, ant_column=2, x_column=3, y_column=4))


def test_ants_tagged_x_and_y_keep_their_columns(read):
    content = csv(wide("{}_x", "{}_y")).replace("2_", "X_").replace("10_", "Y_")
    assert_are_the_walks(read(content), tags=("X", "Y", "q"))


@pytest.mark.parametrize("saved", [False, True])
def test_pose_is_followed_by_its_middle_and_its_likely_points(read, saved):
    table = with_body_parts()
    table.loc[:1, ("net", "q", "head", "likelihood")] = 0.1
    content = table.to_csv() if saved else table
    tracks = read(content, frame_rate=2)
    assert_are_the_walks(tracks)
    assert "her 'thorax'" in str(tracks)
    heads = read(content, body_part="head")
    np.testing.assert_array_equal(heads.positions[2:], WALKS[2:] + 1)
    assert np.isnan(heads.positions[:2, 2]).all()
    assert "2 positions with a likelihood below" in str(heads)
    assert not np.isnan(read(content, body_part="head", min_likelihood=0).positions).any()


def test_one_ant_with_competing_columns_is_read_by_the_plain_ones(read):
    x, y = WALKS[:, 0].T
    names = ["frame", "X#wcentroid (cm)", "X (cm)", "Y#wcentroid (cm)", "Y (cm)", "frame"]
    rows = np.column_stack([FRAMES, x + 1, x, y + 1, y, FRAMES, TIMES, TIMES * 1e6])
    rows[0, 1:5] = np.inf
    content = csv(pd.DataFrame(rows, columns=[*names, "time", "timestamp"]))
    tracks = read(content)
    assert (tracks.tags, tracks.frame_interval, "'wcentroid'" in str(tracks)) == (
        ("video",),
        0.5,
        1,
    )
    np.testing.assert_array_equal(tracks.positions[:, 0], [[np.nan] * 2, *WALKS[1:, 0]])
    assert read(content, body_part="wcentroid").positions[1, 0, 0] == x[1] + 1


def test_arenas_are_separate_colonies(read):
    names = [f"{axis}_Arena{a}_Ind{i}" for a, i in [(0, 0), (0, 1), (1, 0)] for axis in "XY"]
    table = wide().set_axis(["Time", *names], axis=1)
    rows = long().assign(Arena=[0, 0, 1] * 40, ant=[0, 1, 0] * 40)
    for content in (csv(table, sep=";"), csv(rows)):
        with pytest.raises(InputError, match="separate colonies"):
            read(content)
        np.testing.assert_array_equal(read(content, where={"arena": 1}).positions, WALKS[:, 2:])
        assert_are_the_walks(read(content, where={"arena": [0, 1]}), tags=("0/0", "0/1", "1/0"))


def test_one_run_is_chosen(read):
    table = pd.concat([long(WALKS + 1).assign(run=0), long().assign(run=1)])
    with pytest.raises(InputError, match=r"where=\{'run': '0'\}"):
        read(table)
    assert_are_the_walks(read(table, where={"run": 1}))


def test_positions_are_scaled_and_tags_renamed(read):
    tracks = read(LONG, scale=(2, -2), offset=(0, 100), tags={"q": 1})
    assert tracks.tags == ("1", "2", "10")
    np.testing.assert_array_equal(tracks.positions, WALKS[:, [2, 0, 1]] * [2, -2] + [0, 100])


def test_rows_without_a_time_or_tag_are_counted_and_left_out(read):
    tracks = read(LONG + "NA,q,1,1\n3,?,1,1\n4,-1,1,1\n")
    assert_are_the_walks(tracks)
    assert tracks.notes[:2] == (
        "Left out: 1 row without a time (row 122).",
        "Left out: 2 rows with an unidentified ant (rows 123, 124).",
    )


def test_tag_read_in_two_places_is_left_out_there(read):
    tracks = read(LONG + "1.0,q,1,1\n")
    assert "2 rows that put an ant in two places at once, such as ant 'q'" in tracks.notes[0]
    np.testing.assert_allclose(tracks.positions[2, 2], WALKS[[1, 3], 2].mean(axis=0))


def test_data_is_not_changed_by_reading(read):
    array, table = WALKS.copy(), long()
    for data in (array, table):
        read(data, scale=2, missing=tuple(WALKS[0, 0]))
    np.testing.assert_array_equal(array, WALKS)
    pd.testing.assert_frame_equal(table, long())


REFUSED = {
    "no rows of positions": "time,ant,x,y\n",
    "no columns for x and y": LONG.replace("x,y", "east,north"),
    "no column of times or frames": csv(wide()).replace("time", "Zeit"),
    r"row 122, column 'x'.* not 'here'": LONG + "30,q,here,1\n",
    r"row 122: it does not have one cell for each": LONG + "30,q,1,5,2\n",
    r"row 42: it does not have one cell for each": csv(wide(), sep=" ") + "30 1 2 3 4\n",
    "quotation mark": LONG + '30,"q,1,1\n' + LONG,
    "two places at once.*ant_column=": LONG.replace("ant", "Tier"),
    "could each be the ant.*ant_column='ant'": csv(long().assign(id=range(120))),
    "'label' may not tell ants apart": csv(long()[::4]).replace("ant", "label"),
    "could each be an ant's x": csv(wide("x", "y")),
    "at two times or more": csv(long()[:3]),
    "no position of any ant": csv(long().assign(x=np.nan)),
    "damaged or incomplete": gzip.compress(LONG.encode())[:-20],
    "HDF5": b"\x89HDF\r\n",
    "Python objects": written(np.save, arr={"trajectories": WALKS}),
    r"shape \(frames, ants, 2\)": np.zeros((4, 3, 3)),
    "holds no csv": {},
    "a DataFrame or an array": [[1, 2]],
    "from 0 to 1,000,000,000.*50,000,000 positions": LONG + "1e9,q,1,1\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_file_is_refused_with_its_cause(read, message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"frame_rate": 0}, "frame_rate must be"),
        ({"frame_rate": 25}, "holds times and not frame numbers"),
        ({"scale": (1, 2, 3)}, "scale must be a number, or a pair"),
        ({"scale": 0}, "other than 0"),
        ({"missing": "nothing"}, "missing must be"),
        ({"start": "noon"}, "start must be"),
        ({"where": {"ant": "z"}}, "'ant' is never 'z'"),
        ({"where": {"day": 1}}, "no column 'day'"),
        ({"tags": {"q": 2}}, "several ants the tag '2'"),
        ({"tags": {"z": 3}}, "renames 'z'"),
        ({"tags": [1, 2, 3]}, "must be a dict"),
        ({"x_column": "x"}, "both x_column= and y_column="),
        ({"time_column": "when"}, "no column 'when'"),
        ({"body_part": "head"}, "no body part 'head'"),
    ],
)
def test_option_that_cannot_apply_is_refused(read, options, message):
    with pytest.raises(InputError, match=message):
        read(LONG, **options)


def test_limit_is_above_a_day_of_200_ants_and_holds_for_rows(read, monkeypatch):
    assert gaps.MAX_POSITIONS > 200 * 86_400
    monkeypatch.setattr(gaps, "MAX_POSITIONS", 100)
    for kind in ("long", "wide", "parquet", "folder"):
        with pytest.raises(InputError, match="more than the 100 positions"):
            read(SAME[kind])


def test_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"nothing\.csv cannot be read"):
        Tracks.read(tmp_path / "nothing.csv")
