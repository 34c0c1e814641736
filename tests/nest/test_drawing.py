import math
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
import shapely
from matplotlib.colors import to_hex

from mesa_trophallaxis import Nest
from mesa_trophallaxis.nest import arrays, drawing, placing

from .random_nests import random_nest


def test_plot_shows_each_part_in_its_place_and_names_as_plain_text():
    floor, name = shapely.box(0, 0, 2, 1) - shapely.box(0.2, 0.2, 0.4, 0.4), r"$\not maths$"
    nest = Nest(floor, [(1.5, 0.5)], [[(1, 0), (1, 0.8)]], {name: shapely.box(0, 0, 0.7, 1)})
    figure = nest.replace(name=name).plot()
    figure.set_dpi(200)
    figure.canvas.draw()
    (axes,), pixels = figure.axes, np.asarray(figure.canvas.buffer_rgba())[::-1]
    places = axes.transData.transform([(1.8, 0.2), (0.3, 0.3), (1, 0.4), (1.5, 0.5)]).astype(int)
    colours = [to_hex(pixels[y, x] / 255).upper() for x, y in places]
    assert colours == [drawing.FLOOR, "#FFFFFF", drawing.WALL, drawing.SOURCE]
    assert [text.get_text() for text in axes.texts] == [name]
    plt.close(figure)


def test_line_is_drawn_on_the_axes_given():
    figure, axes = plt.subplots()
    assert Nest.line(2).plot(axes) is figure
    assert axes.lines[0].get_xdata().tolist() == [0, 2]
    assert drawing.range_outline(Nest.line(2), [0.1], 0.4).tolist() == [[0, 0], [0.5, 0]]
    plt.close(figure)


@pytest.mark.parametrize(
    ("point", "share"), [((0.5, 0.5), 1), ((0.5, 0), 0.5), ((1, 1), 0.25), ((2, 2), 0)]
)
def test_range_is_a_disc_cut_by_the_outer_wall(point, share):
    outline = drawing.range_outline(Nest.square(), point, 0.1)
    assert shapely.Polygon(outline).area == pytest.approx(share * math.pi * 0.01, rel=0.01)


@pytest.mark.parametrize("seed", [0, 1, 2, 6, 13])
def test_range_holds_the_points_that_are_in_reach_and_in_sight(seed):
    nest, rng = random_nest(seed)
    points, radius = placing.uniform(nest, 500, rng), 0.3 * nest.size
    for ant in points[:5]:
        drawn = shapely.contains_xy(
            shapely.Polygon(drawing.range_outline(nest, ant, radius)), points
        )
        distances = np.hypot(*(points - ant).T) / radius
        expected = arrays.in_sight_each(nest, ant, points) & (distances < 1)
        assert (drawn == expected)[abs(distances - 1) > 0.002].all()


def test_making_a_nest_loads_no_heavy_library():
    code = "import sys; from mesa_trophallaxis import Nest; Nest.named('maze'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "mesa", "numba", "pandas", "PIL", "scipy"} & set(loaded)
