"""The nest: its floor, walls, sources and chambers. Start reading at `nest.py`.

| files                       | job                                                          |
|-----------------------------|--------------------------------------------------------------|
| nest, plain, named          | the `Nest` value, and the nests that come with the package   |
| reading, editing            | a nest from the argument `nest=`, or from another nest       |
| shapes, suitability         | checks on a nest, and on a colony within it                  |
| files/                      | from a file to the plan of a nest, and back                  |
| geometry/                   | what ants ask on every tick, and the tables that answer them |
| arrays, placing, drawing    | many points at once, first positions, pictures               |
"""

from .nest import Nest
from .reading import as_nest

__all__ = ["Nest", "as_nest"]
