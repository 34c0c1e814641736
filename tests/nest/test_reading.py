import json
import math

import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw, ImageFilter

from mesa_trophallaxis import InputError, Nest

MAP = """\
#######
#  #  #
S     #
#######
"""
MAP_FLOOR = shapely.box(0, 0, 5, 2) - shapely.box(2, 1, 3, 2)
SQUARE = {"type": "Polygon", "coordinates": [[[0, 0], [2, 0], [2, 2], [0, 2], [0, 0]]]}
CORNERS = [(20, 180), (280, 180), (280, 100), (140, 20), (20, 20)]  # in pixels, from the top left
PICTURE_FLOOR = shapely.Polygon([(x - 20, 180 - y) for x, y in CORNERS])
RED = (237, 28, 36)


@pytest.fixture
def read(tmp_path):
    """Save some text, JSON or a picture, and read it as a nest."""

    def save_and_read(content, name=None, encoding="utf-8", **options):
        if isinstance(content, Image.Image):
            content.save(path := tmp_path / (name or "plan.png"))
        else:
            text = content if isinstance(content, str) else json.dumps(content)
            (path := tmp_path / (name or "plan.txt")).write_bytes(text.encode(encoding))
        return Nest.read(path, **options)

    return save_and_read


def feature(geometry, **properties):
    return {"type": "Feature", "geometry": geometry, "properties": properties or None}


def collection(*features):
    return {"type": "FeatureCollection", "features": list(features)}


def drawing(spot=(60, 100), width=2, scale=1):
    """A floor with one slanted wall, outlined in black on white paper."""
    image = Image.new("RGB", (300 * scale, 200 * scale), "white")
    pen = ImageDraw.Draw(image)
    pen.line(
        np.multiply([*CORNERS, *CORNERS[:2]], scale).ravel().tolist(),
        "black",
        width * scale,
        "curve",
    )
    if spot:
        x, y = spot
        pen.ellipse(np.multiply([x - 6, y - 6, x + 6, y + 6], scale).tolist(), RED)
    return image


def drawn_on(image, shape, *arguments, **options):
    getattr(ImageDraw.Draw(image), shape)(*arguments, **options)
    return image


def assert_is_the_drawn_floor(nest):
    assert nest.size == 260
    assert shapely.hausdorff_distance(nest.floor, PICTURE_FLOOR) < 4


def test_geojson_without_kinds_is_read_by_its_shapes(read):
    wall = {"type": "MultiLineString", "coordinates": [[[1, 0, 9], [1, 1, 9]]]}
    source = {"type": "Point", "coordinates": [0, 1]}
    features = feature(source), feature(None), feature(SQUARE), feature(wall)
    nest = read(collection(*features, feature(SQUARE, Kind="Chamber", name=1)), "lab.geojson")
    floor = shapely.box(0, 0, 2, 2)
    assert nest == Nest(floor, [(0, 1)], [[(1, 0), (1, 1)]], {"1": floor})
    assert nest.label == "lab"


@pytest.mark.parametrize("data", [SQUARE, feature(SQUARE), "Polygon((0 0,2 0,\n2 2,0 2,0 0))\n"])
def test_file_may_hold_a_floor_alone(read, data):
    assert read(data) == Nest(shapely.box(0, 0, 2, 2))
    assert read(data, size=6, sources=[(6, 3)]) == Nest(shapely.box(0, 0, 6, 6), [(6, 3)])


def test_size_scales_every_part(read):
    nest = read(Nest.named("two_chambers").to_geojson(), size=10)
    assert (nest.sources, nest.walls[0]) == (((5, 0),), ((0, 5), (4, 5)))
    assert nest.chambers["back"].bounds == (0, 5, 10, 10)
    assert read(Nest.square().to_geojson(), size=3) == Nest.square(3)
    assert read(Nest.line().to_geojson(), size=3) == Nest.line(3)


def test_square_whose_file_was_edited_is_no_longer_plain(read):
    data = Nest.square().to_geojson()
    data["features"].append(feature({"type": "LineString", "coordinates": [[0, 0.5], [0.5, 0.5]]}))
    nest = read(data)
    assert (nest.is_plain, nest.name, len(nest.walls)) == (False, None, 1)


def test_wkt_file_may_list_walls_and_sources_too(read):
    nest = read("POLYGON ((0 0, 2 0, 2 2, 0 0))\n\nPOINT (2 1)\nLINESTRING (1 0, 1 0.5)")
    assert nest == Nest([(0, 0), (2, 0), (2, 2)], [(2, 1)], [[(1, 0), (1, 0.5)]])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (MAP, "utf-8"),
        (MAP.replace("\n", "  \r\n"), "utf-16"),
        ("\n\n" + "".join(f"    {line}\n" for line in MAP.splitlines()) + "\n", "utf-8-sig"),
        (MAP.replace(" ", ".").lower(), "utf-8"),
        (MAP.replace(" ", "\xa0"), "cp1252"),
    ],
)
def test_map_is_read_however_it_was_typed(read, text, encoding):
    nest = read(text, encoding=encoding, size=5)
    assert nest.floor.equals(MAP_FLOOR)
    assert nest.sources == ((0, 0.5),)  # an S in the outer wall lies on the wall's inner face


def test_map_has_the_size_1_unless_told(read):
    assert read(MAP).bounds == (0, 0, 1, 0.4)


def test_blanks_around_a_map_are_not_floor(read):
    nest = read("  ###\n### #\n#S  #\n#####", size=3)
    assert (nest.area, nest.sources) == (4, ((0.5, 0.5),))


@pytest.mark.parametrize("text", ["S..\n.#.\n...", ". S\n # .\n   ."])
def test_map_needs_no_outer_wall(read, text):
    assert len(read(text).floor.interiors) == 1


def test_walls_that_touch_at_a_corner_seal_a_map(read):
    nest = read("S.#\n.#.\n#..", size=3)
    assert nest.distance_to_source((2.5, 0.5)) == math.inf
    assert not nest.in_sight((0.5, 1.5), (1.5, 0.5))


def test_sources_replace_those_of_a_map(read):
    assert read(MAP.replace("S", "#"), size=5, sources=[(5, 1)]).sources == ((5, 1),)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (MAP.replace("S", "#"), "plan.txt: The map has no source"),
        ("\n" + MAP.replace("  #  ", "  #x "), "Line 3, column 5 has 'x'"),
        ("#\tS#", r"Line 1, column 2 has '\\t'"),
        ("\n S###\n #  #\n ####", "S at line 2, column 2 is inside a wall"),
        ("S" + "." * 1000, "1 lines of up to 1,001 characters"),
        ("S" * 101, "101 sources"),
        (" \n", "empty"),
        ('{"type": "Polygon",\n"coordinates": [}', "not valid JSON at line 2, column 17"),
        ("[" * 100_000, "nested too deeply"),
        ([[0, 0], [1, 0], [1, 1]], "GeoJSON must be an object"),
        (collection(), "no floor"),
        (collection(feature(SQUARE), 5), "Feature 2 must be a GeoJSON feature"),
        (feature({"type": "Polygon", "coordinates": [[0, 1]]}), "Feature 1 cannot be read"),
        (feature(SQUARE, kind="flor"), 'Feature 1: "kind" must be'),
        (feature(SQUARE, kind="chamber"), 'needs a "name"'),
        ({**SQUARE, "plain": "line"}, "not a line"),
        ("POLYGON ((0 0, 1 0, 1 1, 0 0))\nPOINT (0,5 0)", "line 2 cannot be read"),
        ("POLYGON ((0 0, 1 0, 1 1, 0 0)", "at the end cannot be read"),
        ("POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))", r"plan.txt: The floor crosses.* \(1, 1\)"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_file_is_refused_with_the_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_nest_is_written_only_as_geojson(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.geojson"):
        Nest.square().write(tmp_path / "plan.png")
    with pytest.raises(InputError, match="cannot be written"):
        Nest.square().write(tmp_path / "missing" / "plan.geojson")


@pytest.mark.parametrize("width", [1, 2, 4])
@pytest.mark.parametrize("name", ["plan.png", "plan.JPG", "plan.gif", "plan.bmp"])
def test_slanted_wall_of_a_picture_is_not_a_staircase(read, name, width):
    nest = read(drawing(width=width), name, size=260)
    assert_is_the_drawn_floor(nest)
    assert len(nest.floor.exterior.coords) <= 10
    assert nest.sources == (pytest.approx((40, 80), abs=2),)
    normal = np.array([80, 140]) / math.hypot(80, 140)
    assert nest._walk(170, 100, *normal, 60)[2:] == pytest.approx(-normal, abs=0.03)


def test_photograph_with_blur_noise_and_uneven_light_is_traced(read):
    sharp = np.asarray(drawing((20, 100), scale=7).filter(ImageFilter.GaussianBlur(4)), np.float32)
    noise = 8 * np.random.default_rng(1).standard_normal(sharp.shape, np.float32)
    photo = (0.6 * sharp + 40) * np.linspace(0.7, 1, 2100, dtype=np.float32)[:, np.newaxis] + noise
    nest = read(Image.fromarray(photo.clip(0, 255).astype(np.uint8)), "plan.jpg", size=260)
    assert_is_the_drawn_floor(nest)
    assert nest.sources == (pytest.approx((0, 80), abs=3),)


def test_picture_is_read_as_it_is_shown(read, tmp_path):
    pixels = np.array(drawing().convert("RGBA"))
    pixels[(pixels == 255).all(axis=2)] = 0  # transparent black
    assert read(Image.fromarray(pixels)) == read(drawing())

    turned = Image.Exif()
    turned[0x0112] = 6  # "turn clockwise to show"
    drawing().rotate(90, expand=True).save(tmp_path / "turned.png", exif=turned)
    assert Nest.read(tmp_path / "turned.png") == read(drawing())

    deep_grey = np.asarray(drawing(None).convert("L"), np.uint16) * 200 + 3000
    assert read(Image.fromarray(deep_grey), sources=[]).floor == read(drawing()).floor


def test_red_spot_may_close_a_gap_in_the_outer_wall(read):
    image = drawn_on(drawing(None), "rectangle", [15, 97, 25, 103], "white")
    nest = read(drawn_on(image, "ellipse", [14, 94, 26, 106], RED), size=260)
    assert_is_the_drawn_floor(nest)
    assert nest.sources == (pytest.approx((0, 80), abs=2),)


def test_red_spot_wider_than_a_corridor_leaves_the_corridor_as_it_is(read):
    image = drawn_on(Image.new("RGB", (200, 100)), "rectangle", [10, 45, 189, 54], "white")
    nest = read(drawn_on(image, "ellipse", [90, 40, 109, 59], RED), size=180)
    assert nest == Nest(shapely.box(0, 0, 180, 10), [(90, 5)])


def test_picture_needs_no_outer_wall(read):
    image = drawn_on(Image.new("RGB", (40, 20), "white"), "rectangle", [20, 0, 21, 14], "black")
    nest = read(drawn_on(image, "point", (2, 4), "red"), size=40)
    assert nest.floor.equals(shapely.box(0, 0, 40, 20) - shapely.box(20, 5, 22, 20))
    assert nest.sources == ((2.5, 15.5),)


def test_dirt_is_ignored_and_a_sealed_area_is_pointed_out(read):
    assert read(drawn_on(drawing(), "point", (100, 100), "black")) == read(drawing())
    ring = drawn_on(drawing(), "rectangle", [100, 100, 130, 130], outline="black")
    with pytest.warns(UserWarning, match="101 pixels from the left and 101 from the top is sealed"):
        assert len(read(ring).floor.geoms) == 2


@pytest.mark.parametrize(
    ("image", "message"),
    [
        (drawing(None), "no source"),
        (drawing((270, 30)), "a red spot is outside it"),
        (
            drawn_on(
                drawn_on(drawing(), "rectangle", [200, 0, 300, 60], "black"),
                "ellipse",
                [255, 15, 266, 26],
                RED,
            ),
            "red spot at 261 pixels from the left and 21 from the top is outside the floor",
        ),
        (drawn_on(drawing(), "rectangle", [15, 50, 25, 60], "white"), "not closed"),
        (drawn_on(drawing(), "line", [40, 150, 260, 150], RED, 3), "too large for a source"),
        (drawn_on(Image.new("RGB", (50, 50)), "ellipse", [9, 9, 19, 19], RED), "no floor"),
        (Image.new("1", (8001, 8000)), "8,001 × 8,000.*64,000,000 pixels"),
    ],
)
def test_bad_picture_is_refused(read, image, message):
    with pytest.raises(InputError, match=message):
        read(image)


def test_damaged_picture_is_refused(tmp_path):
    drawing().save(path := tmp_path / "plan.png")
    for data in (path.read_bytes()[:200], b"not a picture"):
        path.write_bytes(data)
        with pytest.raises(InputError, match="damaged"):
            Nest.read(path)
