"""Recording runs on the compiled engine, on several threads: its kernels release the GIL."""

import threading
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np

from ..engine.kernel_steps import start_of
from ..engine.kernels.batch import Batch, Start
from ..engine.kernels.state import RUNS_PER_BATCH
from ..engine.programs import fits_kernels, open_world
from ..engine.recording import Recording, Request
from ..engine.runtime.world import compile_for
from ..engine.shipped import MAX_AGENTS
from ..model import TrophallaxisModel
from ..parameters import Parameters
from ..placement import place, reachable
from ..support.seeds import draw_stream_key
from .model_runs import record_model
from .rules import Rules
from .workers import threads

ANTS_PER_BATCH = 4096  # larger colonies gain nothing from company, and would crowd the cache
ANTS_AT_ONCE = 20_000_000  # in all threads together: about 3 GB


def first_state(parameters: Parameters, seed: int) -> Start:
    """The same first state as `TrophallaxisModel(rng=seed)`."""
    rng = np.random.default_rng(seed)
    positions, headings = place(parameters, rng)
    return Start(draw_stream_key(rng), positions, headings, reachable(positions, parameters))


def record_runs(
    rules: Rules,
    request: Request,
    seeds: Sequence[int],
    workers: int,
    report: Callable[[float], object],
) -> list[Recording]:
    """One recording for each seed. `report` is told of each further share of a run."""
    n_ants = rules.parameters.n_ants
    is_plain = rules.is_built_in and not rules.has_reporters
    at_once = ANTS_AT_ONCE if is_plain else 2 * MAX_AGENTS
    workers = max(1, min(workers, len(seeds), at_once // n_ants))
    size = max(1, min(RUNS_PER_BATCH, ANTS_PER_BATCH // n_ants, len(seeds) // workers))
    firsts = iter(range(0, len(seeds), size))
    recordings: dict[int, Recording] = {}
    cancelled, lock = threading.Event(), threading.Lock()
    done = [0.0] * workers
    record = _record_plain if is_plain else _record_models

    def work(worker: int) -> None:
        def note(share: float) -> None:
            done[worker] += share
            if cancelled.is_set():
                raise _CancelledError

        while not cancelled.is_set():
            with lock:
                if (first := next(firsts, None)) is None:
                    return
            own, before = seeds[first : first + size], done[worker]
            recordings.update(enumerate(record(rules, request, own, note), first))
            done[worker] = before + len(own)

    get_ready(rules)
    reported = 0.0
    with threads(work, workers, cancelled) as is_working:
        while is_working():
            total = min(sum(done), len(seeds))
            report(total - reported)
            reported = total
    return [recordings[run] for run in range(len(seeds))]


class _CancelledError(Exception):
    """Ends a thread whose work is no longer wanted."""


def _follow(shares: Iterable[float], note: Callable[[float], None]) -> None:
    reported = 0.0
    for share in shares:
        note(share - reported)
        reported = share


def _record_plain(
    rules: Rules, request: Request, seeds: Sequence[int], note: Any
) -> list[Recording]:
    """The built-in rules need no agents at all."""
    starts = [first_state(rules.parameters, seed) for seed in seeds]
    return _record_batch(rules.parameters, starts, request, note)


def _record_batch(parameters: Parameters, starts: list[Start], request: Request, note: Any) -> Any:
    batch = Batch(parameters, starts, request)
    _follow(batch.advance(int(request.ticks[-1])), note)
    return [batch.recording(row) for row in range(len(starts))]


def _record_models(
    rules: Rules, request: Request, seeds: Sequence[int], note: Any
) -> list[Recording]:
    """Each model is built in Python, since its `__init__` may do anything."""
    return [_record_model(rules.build(seed, "compiled", False), request, note) for seed in seeds]


def _record_model(model: TrophallaxisModel, request: Request, note: Any) -> Recording:
    ids = model.ants.get("unique_id")
    is_fresh = ids and model.running and model.ticks == 0
    if model._setup.has_reporters or model._needs_whole_steps() or not is_fresh:
        return record_model(model, request, note)
    model._surveyed().review(model)
    model._note_end(is_over=True)
    if not fits_kernels(model):
        world = open_world(model, request)
        _follow(world.advance(int(request.ticks[-1])), note)
        return world.recording()
    if ids != list(range(1, len(ids) + 1)):
        return record_model(model, request, note)
    return _record_batch(model.parameters, [start_of(model)], request, note)[0]


def get_ready(rules: Rules) -> None:
    """Compile or load what these rules need, on the calling thread, where Ctrl-C can reach."""
    if program := None if rules.is_built_in else rules.program:
        compile_for(program, rules.parameters.n_ants)
    else:
        load_kernels()


@cache
def load_kernels() -> None:
    """Compile or load the kernels on the calling thread, where Ctrl-C can reach."""
    parameters = Parameters(n_ants=1)
    list(Batch(parameters, [first_state(parameters, 0)], None).advance(1))
