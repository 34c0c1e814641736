"""The nest: its floor, walls, sources and chambers. Start reading at `nest.py`.

| files                                       | job                                             |
|---------------------------------------------|-------------------------------------------------|
| nest, line, named, editing                  | the `Nest` value, and ways to get one           |
| shapes, suitability                         | checks on a nest, and on a colony within it     |
| reading, geojson, text_map, picture, raster | files                                           |
| grid, walls, regions, routes                | what ants ask on every tick, in compilable code |
| layout, wall_lists, visibility, route_lists | building the tables for those questions         |
| arrays, placing, drawing                    | many points at once, first positions, pictures  |
"""

from .nest import Nest
from .reading import as_nest

__all__ = ["Nest", "as_nest"]
