"""The kernels' own random numbers, which follow the model's seed."""

import random
from typing import Any

import numpy as np

from ..support.seeds import draw_stream_key


class KernelStream:
    """The key that fixes them. The kernels never draw from the model's `random`."""

    key: np.ndarray
    state: Any = None  # that of the model's `random`, when it was last seen

    def draw_key(self, rng: np.random.Generator) -> None:
        self.key = draw_stream_key(rng)

    def key_for(self, generator: random.Random) -> np.ndarray:
        """If the model's `random` has changed since the run began, so must the stream."""
        if (state := generator.getstate()) != self.state:
            self.state = state
            self.draw_key(np.random.default_rng(state[1]))
        return self.key
