import errno
import json
import os
import platform
import shutil
import warnings
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import Ant, load, sweep
from mesa_trophallaxis.experiments.sweeps.locking import sole_writer
from mesa_trophallaxis.support import busy_files
from mesa_trophallaxis.support.checks import InputError

from .conftest import GRID, assert_same_tables, saved_files, swept
from .first_release_ant import EvenAnt

VERSION_1 = Path(__file__).parents[2] / "data" / "study-v1"  # simulated; never to be rewritten
OWN_ANT = VERSION_1.with_name("study-v1-own-ant")  # likewise


def test_stored_study_loads_and_pandas_reads_it(tmp_path):
    result = swept(out=tmp_path)
    assert_same_tables(load(tmp_path), swept())
    direct = pd.read_parquet(tmp_path / "summary").sort_values("seed", ignore_index=True)
    assert_frame_equal(direct, result.summary.sort_values("seed", ignore_index=True))


def test_more_values_and_runs_extend_a_study_without_redoing_it(tmp_path):
    small = swept(GRID | {"dimensions": [2]}, runs=3, out=tmp_path).summary
    before = saved_files(tmp_path)
    larger = swept(dict(reversed(GRID.items())), rng=None, out=tmp_path)
    assert before.items() < saved_files(tmp_path).items()
    assert len(pd.read_parquet(tmp_path / "summary")) == 24
    assert set(larger.summary["seed"]) == set(swept().summary["seed"])
    assert_frame_equal(swept(GRID | {"dimensions": [2]}, runs=3, out=tmp_path).summary, small)
    assert len(load(tmp_path).summary) == 24


@pytest.mark.parametrize(
    "change",
    [{"rng": 2}, {"until": 31}, {"n_ants": 9}, {"engine": "agents"}, {"record_ants": True}],
)
def test_different_study_is_refused(tmp_path, change):
    swept(out=tmp_path, runs=1)
    manifest = (tmp_path / "manifest.json").read_bytes()
    with pytest.raises(InputError, match="holds a different study"):
        swept(out=tmp_path, **change)
    assert (tmp_path / "manifest.json").read_bytes() == manifest


def test_second_writer_is_refused(tmp_path):
    with sole_writer(tmp_path), pytest.raises(InputError, match="Another sweep is writing"):
        swept(out=tmp_path)


def test_someone_elses_files_are_left_alone(tmp_path):
    (tmp_path / "points.csv").write_text("mine")
    with pytest.raises(InputError, match=r"not a study, but holds points\.csv"):
        swept(out=tmp_path)
    with pytest.raises(InputError, match="no manifest"):
        load(tmp_path)


@pytest.mark.parametrize("table", ["observables", "summary"])
def test_damaged_part_is_named_and_recomputed(tmp_path, table):
    swept(out=tmp_path)
    part = min((tmp_path / table).iterdir())
    content = bytearray(part.read_bytes())
    content[100] ^= 1
    part.write_bytes(content)
    with pytest.raises(InputError, match=part.name):
        load(tmp_path)
    with pytest.warns(UserWarning, match=part.name):
        assert_same_tables(swept(out=tmp_path), swept())


@pytest.mark.parametrize("writes", [0, 4, 5])  # two manifests, a part, and then a file or two
def test_sweep_resumes_after_the_disk_was_full(tmp_path, monkeypatch, writes):
    left = iter(range(writes))

    def fsync(descriptor):
        if next(left, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(OSError, match="No space"):
            swept(out=tmp_path)
    before = saved_files(tmp_path)
    assert len(before) == max(writes - 2, 0) // 2
    if before:
        with pytest.warns(UserWarning, match="still lacks"):
            load(tmp_path)
    assert_same_tables(swept(out=tmp_path), swept())
    assert before.items() <= saved_files(tmp_path).items()
    assert len(pd.read_parquet(tmp_path / "observables")) == 24 * 31


@pytest.mark.parametrize(
    ("text", "message"), [(json.dumps({"format": 2}), "in format 2.*Upgrade"), ("{", "is damaged")]
)
def test_newer_or_broken_manifest_is_refused(tmp_path, text, message):
    (tmp_path / "manifest.json").write_text(text)
    for use in (load, lambda folder: swept(out=folder)):
        with pytest.raises(InputError, match=message):
            use(tmp_path)


def test_version_1_opens_whole_and_extends_with_the_same_seeds(tmp_path):
    stored = load(VERSION_1)
    assert [len(stored.summary), len(stored.observables), len(stored.ants)] == [8, 16, 128]
    fed = stored.events.query("donor == -1")["amount"].sum()
    assert stored.ants.query("time == 9")["food"].sum() == pytest.approx(fed)
    same = {"until": None, "times": [3, 9], "record_ants": True, "record_events": True, "runs": 3}
    extended = swept(out=shutil.copytree(VERSION_1, tmp_path / "study"), **same).summary
    assert_frame_equal(extended.query("run < 2").reset_index(drop=True), stored.summary)
    assert extended["seed"].tolist() == swept(**same).summary["seed"].tolist()


def extend_with_own_ant(folder, **changes):
    study = {"engine": "agents", "n_ants": 6, "interaction_radius": 0.4, "times": [3, 9], "rng": 1}
    more = {"ant_class": EvenAnt, "runs": 3, "workers": 1, "out": folder}
    return sweep({"speed": [0.1, 0.2]}, **study | more | changes)


def test_first_releases_own_ant_is_judged_once_by_its_digest(tmp_path, monkeypatch):
    stored, folder = load(OWN_ANT), shutil.copytree(OWN_ANT, tmp_path / "study")
    assert (len(stored.observables), stored.arguments["ant_class"]) == (8, "EvenAnt")
    with pytest.warns(UserWarning, match=r"stored by release 0\.1\.0") as warned:
        extended = extend_with_own_ant(folder)
    assert [each.filename for each in warned] == [__file__]
    old_rows = extended.observables.query("run < 2").reset_index(drop=True)
    assert_frame_equal(old_rows, stored.observables)
    assert_frame_equal(extended.observables, extend_with_own_ant(None).observables)
    with warnings.catch_warnings(action="error"):
        extend_with_own_ant(folder)
    monkeypatch.setattr(EvenAnt, "room", property(lambda ant: 0.0))
    with pytest.raises(InputError, match="has changed since"):
        extend_with_own_ant(folder)


def test_first_releases_study_refuses_other_rules(tmp_path, monkeypatch):
    folder = shutil.copytree(OWN_ANT, tmp_path / "study")
    for change in ({"ant_class": Ant}, {"model_reporters": {"ticks": "ticks"}}):
        with pytest.raises(InputError, match="different study, with rules = EvenAnt and not"):
            extend_with_own_ant(folder, **change)
    with monkeypatch.context() as patch:
        patch.setattr(Ant, "rest", lambda ant: None)
        with pytest.raises(InputError, match="assume_same_rules"):
            extend_with_own_ant(folder)
    monkeypatch.setattr(EvenAnt, "least", 0.02)
    with pytest.raises(InputError, match="has changed since"):
        extend_with_own_ant(folder)


def test_versions_are_those_that_added_runs(tmp_path):
    folder = shutil.copytree(VERSION_1, tmp_path / "study")
    manifest = folder / "manifest.json"
    manifest.write_text(manifest.read_text().replace('"3.12.1"', '"3.11.0"'))
    again = load(folder).arguments | {"out": folder}
    assert sweep(**again).versions["python"] == "3.11.0"
    sweep(**again | {"runs": 3})
    assert load(folder).versions["python"] == f"3.11.0, {platform.python_version()}"


def test_values_that_differ_only_by_rounding_are_pointed_out(tmp_path):
    with pytest.warns(UserWarning, match=r"0\.3 and 0\.30000000000000004 in the design differ"):
        swept({"speed": [0.3, 0.1 + 0.2]}, runs=1)
    with warnings.catch_warnings(action="error"):
        swept({"speed": [0, 0.3, 0.300001]}, runs=1, out=tmp_path)
    for near in (0.1 + 0.2, 0.1 + 0.2 - 0.3):
        with pytest.warns(UserWarning, match="and the stored study differ only by rounding"):
            swept({"speed": [near]}, runs=1, out=tmp_path)
    for near in ({"interaction_radius": 0.7 - 0.3}, {"exchange_fraction": 0.3 - 0.1}):
        with pytest.raises(InputError, match=r"different study.*differ only by rounding"):
            swept({"speed": [0]}, runs=1, out=tmp_path, **near)


def test_sweep_waits_for_files_that_another_program_holds(tmp_path, monkeypatch):
    """As Windows does, the system refuses the first two tries at replacing each file."""
    replace, tries = Path.replace, Counter()

    def replace_if_free(source, target):
        tries[target] += 1
        if tries[target] % 3:
            raise PermissionError(errno.EACCES, "The file is in use by another process")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace_if_free)
    study = {"until": 5, "n_ants": 5, "rng": 1, "engine": "agents", "workers": 1, "out": tmp_path}
    monkeypatch.setattr(busy_files, "PATIENCE", 0.0)
    with pytest.raises(PermissionError):
        sweep({"speed": [0.1]}, **study)
    monkeypatch.setattr(busy_files, "PATIENCE", 10.0)
    for runs in (1, 2):
        assert len(sweep({"speed": [0.1, 0.2]}, runs=runs, **study).summary) == 2 * runs


def test_study_that_is_extended_on_another_platform_says_so(tmp_path):
    study = {"until": 5, "n_ants": 5, "rng": 1, "engine": "agents", "workers": 1, "out": tmp_path}
    here = sweep({"speed": [0.1]}, **study).versions["platform"]
    assert here == f"{platform.system()} {platform.machine()}"
    manifest = tmp_path / "manifest.json"
    manifest.write_text(manifest.read_text().replace(here, "Plan9 mips"))
    with pytest.warns(UserWarning, match=f"made on Plan9 mips, and is now extended on {here}"):
        assert (
            sweep({"speed": [0.1]}, runs=2, **study).versions["platform"] == f"Plan9 mips, {here}"
        )
