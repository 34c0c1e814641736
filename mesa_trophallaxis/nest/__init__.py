"""The nest: its floor, walls, sources and chambers. Start reading at `nest.py`.

| files                                       | job                                             |
|---------------------------------------------|-------------------------------------------------|
| nest, plain, named, editing                 | the `Nest` value, and ways to get one           |
| shapes, layout, suitability                 | checks on a nest, and on a colony within it     |
| reading, geojson, text_map, picture, raster | files                                           |
| grid, wall_table, walls, regions, routes    | what ants ask on every tick, in compilable code |
| wall_lists, open_space, route_lists         | building the tables for those questions         |
| visibility                                  | the region in sight from a point                |
| arrays, placing, drawing                    | many points at once, first positions, pictures  |
"""

from .nest import Nest
from .reading import as_nest

__all__ = ["Nest", "as_nest"]
