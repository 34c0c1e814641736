"""The nest: its floor, walls, sources and chambers. Start reading at `nest.py`.

| files                       | job                                                          |
|-----------------------------|--------------------------------------------------------------|
| nest, plain, named, editing | the `Nest` value, and ways to get one                        |
| shapes, suitability         | checks on a nest, and on a colony within it                  |
| reading, files/             | files                                                        |
| geometry/                   | what ants ask on every tick, and the tables that answer them |
| arrays, placing, drawing    | many points at once, first positions, pictures               |
"""

from .nest import Nest
from .reading import as_nest

__all__ = ["Nest", "as_nest"]
