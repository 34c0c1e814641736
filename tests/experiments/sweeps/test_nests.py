"""Sweeps in one nest, and over several."""

import pandas as pd
import pytest

from mesa_trophallaxis import InputError, Nest, load, sweep

from .conftest import assert_same_tables, swept

BOX = [(0, 0), (2, 0), (2, 1), (0, 1)]


def door(width, **options):
    return Nest(BOX, [(0, 0.5)], [[(1, 0), (1, 1 - width)]], **options)


def test_study_holds_the_geometry_and_not_the_path(tmp_path):
    plan, study = tmp_path / "plan.geojson", {"out": tmp_path / "study", "runs": 2}
    door(0.2).write(plan)
    first = swept({"speed": [0.1]}, nest=plan, **study)
    door(0.5).write(plan)
    assert_same_tables(sweep(**load(study["out"]).arguments), first)
    with pytest.raises(InputError, match="another nest"):
        swept({"speed": [0.1]}, nest=plan, **study)
    assert len(swept({"speed": [0.1, 0.2]}, nest=door(0.2), **study).summary) == 4


def test_nests_are_swept_stored_and_resumed(tmp_path):
    nests = [door(0.2, name="door"), door(0.5, name="door"), "two_chambers", None]
    swept({"nest": nests[:2]}, out=tmp_path, runs=2, record_ants=True)
    result = swept({"nest": nests[::-1]}, out=tmp_path, record_ants=True)
    wide = f"door-{nests[1].digest[:6]}"
    assert result.points["nest"].tolist() == [None, "two_chambers", wide, "door"]
    assert set(result.chambers["nest"]) == {"two_chambers"}
    assert set(pd.read_parquet(tmp_path / "ants").dropna(subset="chamber")["nest"]) == {
        "two_chambers"
    }
    again = sweep(**load(tmp_path).arguments)
    assert again.summary["seed"].tolist() == result.summary["seed"].tolist()
    assert again.observables["msd"].tolist() == result.observables["msd"].tolist()


def test_size_that_contradicts_a_swept_nest_is_refused():
    with pytest.raises(InputError, match="nest_size is 1, but"):
        swept({"nest": [door(0.2)]}, nest_size=1.0)
