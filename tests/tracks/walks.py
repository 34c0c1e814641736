"""Three invented walks, and ways to write them down."""

import numpy as np
import pandas as pd

TAGS = ("2", "10", "q")
TIMES = np.arange(40) * 0.5
# Each ant walks round a circle of her own, by about 1 in each frame.
_ANGLE = 0.1 * np.arange(40)[:, None] + [0, 2, 4]
WALKS = (np.stack([np.cos(_ANGLE), np.sin(_ANGLE)], axis=2) * 10 + [[20], [50], [80]]).round(2)


def long(positions=WALKS, times=TIMES):
    x, y = positions.reshape(-1, 2).T
    ants = np.tile(TAGS, len(times))
    return pd.DataFrame({"time": np.repeat(times, len(TAGS)), "ant": ants, "x": x, "y": y})


def wide(x="x_{}", y="y_{}", positions=WALKS):
    names = [name.format(tag) for tag in TAGS for name in (x, y)]
    table = pd.DataFrame(positions.reshape(len(TIMES), -1), columns=names)
    table.insert(0, "time", TIMES)
    return table


def csv(table, **options):
    return table.to_csv(**{"index": False, "lineterminator": "\n"} | options)


def assert_are_the_walks(tracks, tags=TAGS, interval=0.5, start=0):
    assert (tracks.tags, tracks.frame_interval, tracks.start) == (tags, interval, start)
    np.testing.assert_array_equal(tracks.positions, WALKS)
