"""`trophallaxis run --animate`."""

from pathlib import Path
from typing import Any

from ..experiments.result import Result
from ..experiments.simulation import simulate
from ..plotting.animation import frame_ticks, save_animation


def animate_first_run(result: Result, path: Path) -> None:
    """Replay the first run from its seed, with its ants recorded, and save it as a GIF."""
    parameters, curve = result._parameters, result.observables.query("run == 0")
    # To the first sample that holds the final load.
    end = curve.loc[curve["mean_food"] >= curve["mean_food"].iloc[-1] * (1 - 1e-12), "time"].iloc[0]
    times = parameters.time_at(frame_ticks(round(end / parameters.time_step)))
    seed = result.summary["seed"].iloc[0]
    changes: dict[str, Any] = {
        "times": times,
        "until": None,
        "runs": 1,
        "rng": [seed],
        "record_events": False,
        "record_ants": True,
    }
    ants = simulate(**result.arguments | changes).ants
    assert ants is not None
    save_animation(ants, parameters, path)
