import copy
import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
import shapely

from mesa_trophallaxis import InputError, Nest
from mesa_trophallaxis.nest import arrays, as_nest
from mesa_trophallaxis.nest.named import PLANS

BOX = [(0, 0), (2, 0), (2, 1), (0, 1)]
FRONT = [(0, 0), (1, 0), (1, 1), (0, 1)]
WALL = [(1, 0), (1, 0.8)]
NEST = Nest(BOX, [(0, 0.5)], [WALL], {"front": FRONT})
AWKWARD = Nest(
    "MULTIPOLYGON (((0 0, 1 0.1, 0.3 1, 0 0), (0.3 0.3, 0.4 0.3, 0.3 0.4, 0.3 0.3)),"
    "((2 2, 3 2, 3 3, 2 2)))",
    [(1 / 3, 1 / 30), (0.6666667, 0.0666666)],
    [[(0.1 + 0.2, 0.5), (math.pi, math.e)]],
    {"Königin, =1+1": FRONT, "a": BOX},
    name="awkward",
)
EVERY_KIND = [NEST, AWKWARD, Nest(BOX), Nest.line(0.3), Nest.line(3).replace(sources=[1, 2])]
EVERY_KIND += [Nest.square(0.7), *map(Nest.named, PLANS)]


@pytest.mark.parametrize(
    "floor",
    [
        BOX[::-1],
        [*BOX[2:], *BOX[:3]],
        np.array(BOX),
        [(-0.0, 0), (2, 0), (2, 0), (2, 1), (0, 1)],
        "polygon((0 0,2 0,2 1,0 1,0 0))",
        "POLYGON Z ((0 0 5, 2 0 5, 2 1 5, 0 1 5, 0 0 5))",
        shapely.box(0, 0, 2, 1),
        shapely.box(0, 0, 2, 1).exterior,
        shapely.MultiPolygon([shapely.box(0, 0, 2, 1)]),
    ],
)
def test_every_way_to_give_a_floor_gives_the_same_nest(floor):
    nest = Nest(floor, shapely.Point(0, 0.5), shapely.LineString(WALL), {"front": FRONT})
    assert (nest, hash(nest), nest.digest) == (NEST, hash(NEST), NEST.digest)


def test_parts_of_a_floor_that_share_an_edge_are_joined():
    halves = shapely.MultiPolygon([shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1)])
    assert Nest(halves).in_sight((0.5, 0.5), (1.5, 0.5))


@pytest.mark.parametrize(
    "change",
    [{"floor": FRONT}, {"sources": [(0, 0.6)]}, {"walls": []}, {"chambers": {"back": FRONT}}],
)
def test_each_part_counts_in_equality_and_in_the_digest(change):
    changed = NEST.replace(**change)
    assert changed != NEST
    assert changed.digest != NEST.digest


def test_name_is_the_label_but_does_not_count_in_equality():
    named = NEST.replace(name="one door")
    assert (named, named.label) == (NEST, "one door")
    assert NEST.label == f"nest-{NEST.digest[:6]}"
    assert named.replace(sources=[(2, 1)]).name is None


def test_digest_stays_as_stored_studies_have_it():
    assert [NEST.digest, Nest.named("four_chambers").digest] == ["41b534035b1c", "2a40be299b94"]


@pytest.mark.parametrize("nest", EVERY_KIND, ids=lambda nest: nest.label)
def test_nest_survives_json_a_file_and_pickling(nest, tmp_path):
    nest.write(tmp_path / "plan.geojson")
    stored = json.loads(json.dumps(nest.to_geojson()))
    copies = [as_nest(stored), pickle.loads(pickle.dumps(nest)), copy.copy(nest)]
    assert [each.to_geojson() for each in copies] == [stored] * 3
    for each in [*copies, Nest.read(tmp_path / "plan.geojson"), as_nest(tmp_path / "plan.geojson")]:
        assert each == nest
        assert (each.is_plain, each.sources, each.walls) == (
            nest.is_plain,
            nest.sources,
            nest.walls,
        )


def test_nest_cannot_be_changed():
    with pytest.raises(AttributeError, match="replace"):
        NEST.sources = ()
    with pytest.raises(TypeError):
        NEST.chambers["back"] = FRONT


@pytest.mark.parametrize("nest", [NEST, Nest(BOX)])
def test_tables_hold_only_what_compiled_code_can_treat_as_constants(nest):
    for table in (nest._wall_index, nest._routes, nest._floor_index, nest._chamber_index):
        for value in vars(table).values():
            if type(value) not in (int, float):
                assert value.dtype in (np.float64, np.int64, np.int16)
                assert (value.flags.c_contiguous, value.flags.writeable) == (True, False)


def test_only_the_papers_own_nests_are_plain():
    square, line = Nest.square(2), Nest.line(2)
    assert (square.is_plain, square.dimensions, square.sources) == (True, 2, ((1, 0),))
    assert (line.is_plain, line.dimensions, line.sources) == (True, 1, ((0,),))
    lookalike = Nest(square.floor, square.sources)
    assert lookalike != square
    assert not lookalike.is_plain
    assert not square.replace(sources=[(0, 0)]).is_plain
    assert not line.replace(sources=[1]).is_plain


def test_line_answers_with_one_coordinate():
    line = Nest.line(2).replace(sources=[0.5, 2])
    assert line.walk([1.5], [1], 1) == ((1.5,), [-1])
    assert [line.distance_to_source([x]) for x in (0, 1, 1.75)] == [0.5, 0.5, 0.25]
    assert [line.direction_to_source([x]).tolist() for x in (0, 1, 2)] == [[1], [-1], [0]]
    assert [line.contains([x]) for x in (-0.1, 2, 2.1)] == [False, True, False]
    points = (np.arange(10_000)[:, np.newaxis] + 0.5) / 5000
    mean = (arrays.distances_to_source(line, points) ** 2).mean()
    assert line.mean_squared_distance == pytest.approx(mean)


def test_edge_is_on_the_floor_and_a_pillar_is_not():
    inside, outside = [(0, 0), (0.5, 0.05), (0.3, 0.35), (2.9, 2.5)], [(0.32, 0.32), (1.5, 1.5)]
    outside += [(0.5, 0.0499), (1e300, 0), (math.nan, 0.1)]
    assert all(map(AWKWARD.contains, inside))
    assert not any(map(AWKWARD.contains, outside))


def test_first_chamber_that_holds_a_point_counts():
    nest = Nest(BOX, chambers={"front": FRONT, "low": shapely.box(0, 0, 2, 0.5)})
    points = [(0.5, 0.2), (1, 0.2), (1.001, 0.2), (1.5, 0.7)]
    assert [nest.chamber_at(point) for point in points] == ["front", "front", "low", None]
    assert arrays.chamber_numbers(nest, np.array(points)).tolist() == [0, 0, 1, -1]
    assert Nest(BOX).chamber_at((1, 1)) is None


@pytest.mark.parametrize("name", PLANS)
def test_named_nest_is_one_piece_of_about_the_squares_area(name):
    nest = as_nest(name)
    assert (nest.label, nest.area) == (name, pytest.approx(1, rel=0.01))
    points = np.random.default_rng(1).random((500, 2)) * nest.bounds[2:]
    points = points[arrays.contains_each(nest, points)]
    assert np.isfinite(arrays.distances_to_source(nest, points)).all()
    assert not nest.chambers or arrays.chamber_numbers(nest, points).min() == 0


def test_four_chambers_has_the_laboratory_nests_area_and_length_of_wall():
    floor = Nest.named("four_chambers").floor
    assert (floor.area, floor.length) == pytest.approx((0.9998, 13.06))


def test_source_a_rounding_error_outside_the_floor_is_moved_onto_its_edge():
    assert AWKWARD.sources[1] == pytest.approx((2 / 3, 2 / 30), abs=1e-7)
    assert AWKWARD.contains(AWKWARD.sources[1])


def test_nest_with_other_sources_is_remembered_and_shares_the_walls():
    moved = NEST.replace(sources=[(2, 0.5)])
    assert moved is NEST.replace(sources=np.array([[2, 0.5]]))
    assert moved._wall_index is NEST._wall_index
    assert moved.distance_to_source((1.5, 0.5)) == 0.5
    assert NEST.replace(sources=[(0, 0.5)]) is NEST


GRID_OF_WALLS = [[(0, i / 99), (2, i / 99)] for i in range(99)]
GRID_OF_WALLS += [[(i / 50, 0), (i / 50, 1)] for i in range(99)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"floor": [(0, 0), (2, 2), (2, 0), (0, 2)]}, r"crosses or touches itself at \(1, 1\)"),
        ({"floor": [(0, 0), (1, 1), (2, 2)]}, r"no area.*\(0, 0\)"),
        ({"floor": [(0, 0), (1, 0), (1, 1e-9)]}, r"\(0, 0\) to \(1, 1e-09\).*almost no area"),
        ({"floor": "POLYGON EMPTY"}, "no area"),
        ({"floor": shapely.Polygon(BOX, [[(5, 5), (6, 5), (5, 6)]])}, r"\(5, 5\): hole lies"),
        ({"floor": [(0, 0), (1, 0)]}, "three or more corners"),
        ({"floor": [(0, 0), (1, 0), (1,)]}, "three or more corners"),
        ({"floor": None}, "three or more corners"),
        ({"floor": "LINESTRING (0 0, 1 1)"}, "three or more corners"),
        ({"floor": "plan.wkt"}, "cannot be read as a shape: 'plan.wkt'"),
        ({"floor": [(0, 0), (1, 0), (1, math.nan)]}, r"point at \(1, nan\)"),
        ({"floor": np.add(BOX, 1e11)}, "Move it nearer"),
        ({"floor": np.multiply(BOX, 1e-13)}, "too small"),
        ({"floor": shapely.Point(0, 0).buffer(1, quad_segs=2501)}, "10,000 .* not 10,004"),
        ({"sources": [(0, 0), (3, 0.5)]}, r"Source 2, at \(3, 0.5\), is outside.*\(2, 0.5\)"),
        ({"sources": [(1, 0.4)], "walls": [WALL]}, r"Source 1, at \(1, 0.4\), is on a thin wall"),
        ({"sources": (0, 0.5)}, "a list of points"),
        ({"sources": [(0, 0)] * 101}, "100 sources, not 101"),
        ({"walls": WALL}, "a list of lines"),
        ({"walls": [WALL, [(1, 1), (1, 1)]]}, r"Wall 2, at \(1, 1\), has no length"),
        ({"walls": [[(100, 0), (100, 80)]]}, r"Wall 1, from \(100, 0\).*outside the floor"),
        ({"walls": [shapely.box(0, 0, 1, 1)]}, "cut a hole"),
        ({"walls": GRID_OF_WALLS}, "cut wherever two walls cross"),
        ({"walls": [[(0, 0.5), (2, 0.5)]] * 600}, "1,203 times as long"),
        ({"walls": [[(x, 0.4), (x, 0.5)] for x in np.linspace(0.1, 1.9, 501)]}, "walls, not 501"),
        ({"chambers": [FRONT]}, "a dict from names"),
        ({"chambers": {1: FRONT}}, "name must be one line of text, not 1"),
        ({"chambers": {"far": np.add(FRONT, 7)}}, r"'far', around \(7.5, 7.5\), is wholly out"),
        ({"chambers": {"bow": [(0, 0), (1, 1), (1, 0), (0, 1)]}}, r"'bow' crosses.*\(0.5, 0.5\)"),
    ],
)
def test_bad_nest_is_refused_with_the_place(arguments, message):
    with pytest.raises(InputError, match=message):
        Nest(**{"floor": BOX, **arguments})


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("four_chamber", "Did you mean 'four_chambers'"),
        ("missing.geojson", "neither a file nor a named nest"),
        (Path("missing.png"), "missing.png.*cannot be read"),
        (BOX, "a Nest, the name of one, or a file"),
        ({"floor": BOX}, "GeoJSON must be"),
        ({"floor": shapely.box(0, 0, 1, 1)}, "GeoJSON, if it is a dict"),
    ],
)
def test_bad_nest_argument_is_refused(value, message):
    with pytest.raises(InputError, match=message):
        as_nest(value)
