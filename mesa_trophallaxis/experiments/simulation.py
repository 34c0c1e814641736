"""`simulate`: many runs of one colony."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np

from ..agents import Ant, FoodSource
from ..base.arguments import check_engine
from ..engine.recording import name_of_engines
from ..model import TrophallaxisModel
from ..support.seeds import Seed, seeds_for_runs
from .ensembles import record_ensemble
from .result import Result, versions
from .rules import Rules
from .runs import check_size
from .sampling import plan_recording
from .tables import Run, tabulate
from .workers import count_workers


def simulate(
    *,
    times: Iterable[float] | None = None,
    until: float | None = None,
    runs: int | None = None,
    rng: Seed | Sequence[Seed] | np.ndarray = None,
    engine: str = "auto",
    workers: int | None = None,
    record_ants: bool = False,
    record_events: bool = False,
    model_class: type[TrophallaxisModel] = TrophallaxisModel,
    ant_class: type[Ant] = Ant,
    source_class: type[FoodSource] = FoodSource,
    model_reporters: Mapping[str, Any] | None = None,
    agent_reporters: Mapping[str, Any] | None = None,
    display_progress: bool = True,
    **parameters: Any,
) -> Result:
    """Run one colony many times, and return tidy tables.

    Args:
        times: The times at which to sample. Runs stop at the last.
        until: The time at which to stop, with up to 200 even intervals between samples.
            With neither, runs go on until full or stalled, or for 10 million ticks.
        runs: How many runs; 1 if not given.
        rng: One seed, which spawns a seed for each run, or a list with one for each.
        engine: "auto" compiles the rules, yours too, or else runs them in Python with a warning.
            "compiled" refuses rules that do not compile, and "agents" always runs Python.
        workers: How many cores to use; all if not given. Results do not depend on it.
        record_ants: Keep every ant's position and load at each sample.
        record_events: Keep every feeding and exchange.
        model_class: A subclass of `TrophallaxisModel`, perhaps with parameters of its own.
        ant_class: A subclass of `Ant` with rules of your own.
        source_class: A subclass of `FoodSource`.
        model_reporters: Further columns of `observables`, in Mesa's forms.
        agent_reporters: Further columns of `ants`.
        display_progress: Show a progress bar on standard error, after a second.
        **parameters: The colony, as for `TrophallaxisModel`, and the model's own.
            A Mesa `scenario` may hold them too.
    """
    code = {
        "model_class": model_class,
        "ant_class": ant_class,
        "source_class": source_class,
        "model_reporters": model_reporters,
        "agent_reporters": agent_reporters,
    }
    rules = Rules.read(code | parameters, simulate.__kwdefaults__ or (), record_ants)
    colony, engine = rules.parameters, check_engine(engine)
    check_size(colony, engine)
    workers = count_workers(workers)
    rng, seeds = seeds_for_runs(rules.seed_of_scenario if rng is None else rng, runs)
    request = plan_recording(colony, len(seeds), times, until, record_ants, record_events)

    in_order = record_ensemble(rules, request, seeds, engine, workers, display_progress)

    sampled = colony.time_at(request.ticks)
    if times is None and until is None:
        sampled = sampled[: max(len(run.observables) for run in in_order)]
    used = name_of_engines(name for run in in_order for name in run.engines)
    arguments = rules.arguments | {
        "times": None if times is None else sampled.tolist(),
        "until": None if until is None else float(until),
        "runs": len(seeds),
        "rng": rng,
        "engine": "auto" if used == "both" else used,
        "record_ants": request.record_ants,
        "record_events": request.record_events,
    }
    rows = [Run(*each, colony, sampled) for each in zip(count(), seeds, in_order)]
    return Result(
        **tabulate(rows),
        arguments=arguments,
        versions=dict(versions()),
        engine=used,
        _parameters=colony.as_built(in_order[0].changes),
        _colonies_differ=any(run.changes != in_order[0].changes for run in in_order),
        _is_built_in=rules.is_built_in,
    )
