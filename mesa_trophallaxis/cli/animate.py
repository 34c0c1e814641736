"""`trophallaxis run --animate`."""

from pathlib import Path

import numpy as np

from ..experiments.result import Result
from ..plotting.animation import frame_ticks, save_animation
from ..plotting.ant_shape import ant_length
from ..support.checks import InputError

MOST_EVENTS = 2_000_000  # a longer run is shown without its drops of food


def animate_first_run(result: Result, path: Path, label: str) -> None:
    """Replay the first run from its seed, with its ants recorded, and save it as a GIF."""
    parameters, curve = result._parameters, result.observables.query("run == 0")
    # To the sample from which the load stays as it is. Under other rules it may also fall.
    watched = ["mean_food"] if result._is_built_in else ["mean_food", "food_variance", "msd"]
    values = curve[watched].to_numpy()
    is_final = np.isclose(values, values[-1], rtol=1e-12, atol=0, equal_nan=True).all(axis=1)
    sampled = curve["time"].to_numpy()[: np.flatnonzero(~is_final).max(initial=-1) + 2]
    ticks = frame_ticks(round(sampled[-1] / parameters.time_step))
    times = parameters.time_at(ticks)
    as_ants = ant_length(parameters.n_ants, parameters.dimensions) > 0
    if as_ants:  # the tick before a frame gives their headings
        ticks = np.union1d(ticks, ticks[1:] - 1)
    with_events = bool(as_ants and parameters.n_ants * ticks[-1] / 2 <= MOST_EVENTS)
    try:
        replay = result._replay(1, parameters.time_at(ticks), with_events)
    except InputError:  # a step of your own, of several ticks, cannot be sampled just anywhere
        times = sampled[frame_ticks(len(sampled) - 1)]
        replay = result._replay(1, times, with_events)
    assert replay.ants is not None
    save_animation(replay.ants, times, parameters, path, label, replay.events)
