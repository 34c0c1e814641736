"""Many runs of a colony that our own constructors build, without building it anew for each.

Such colonies differ only in their seeds, their first positions and their first headings. So one is
loaded into memory, and for each run these are replaced there. No user's code could see the models.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.settings import FIXED, hand_on
from ..compiler.runtime.loading import Loader
from ..compiler.runtime.storing import Reader
from ..parameters import Parameters
from ..placement import place
from ..reachability import reachable
from ..support.seeds import draw_stream_key
from . import compiled_backend, engines
from .recorder import WIDTHS, Recorder
from .recording import Recording, Request

if TYPE_CHECKING:
    from .stepping import SteppedModel

# What differs from run to run, and is not replaced.
DIFFERING = {"seed", "_seed", "_rng", "scenario", "_scenario", "datacollector", "_stream_key"}

_spare = threading.local()


def record_repeats(
    model: SteppedModel, request: Request, seeds: Sequence[int], report: Callable[[float], object]
) -> Iterator[Recording]:
    """The runs of the first seeds, for as long as each is plain. The model itself is not run."""
    is_for_kernels = model.parameters.is_papers_nest and engines.keeps_every_rule(model)
    needs_steps = model._bare_steps() < request.ticks[-1]  # as a subclass's own `step` does
    if model._cut_off or request.record_events or is_for_kernels or needs_steps:
        return
    run = compiled_backend.new_run(model, Recorder(request, report))
    run.counts_steps = True
    try:
        with compiled_backend.loaded(run) as loader:
            uses = loader.program.schema.own_uses
            is_plain = not {name.partition(".")[2] for _, name in uses} & DIFFERING
            if is_plain and not compiled_backend.ticks_to_check(loader.program, model):
                yield from _repeat(loader, request, seeds)
    except engines.CannotCompile:
        return


def spare_model(key: Hashable, parameters: Parameters) -> SteppedModel | None:
    """The model that this thread has last repeated, if it can be given these parameters.

    `key` stands for all else that the model was built from.
    """
    known, model = getattr(_spare, "model", (None, None))
    _spare.model = None, None
    if model is None or known != key or parameters.doubts or parameters.positions is not None:
        return None
    if any(getattr(parameters, n) != getattr(model.parameters, n) for n in (*FIXED, "nest")):
        return None
    old, model._parameters = model.parameters, parameters
    hand_on(model, old, parameters)
    return model


def keep_spare(key: Hashable, model: SteppedModel) -> None:
    """A model that has not been run saves the next point of a sweep from building one."""
    colony = model.parameters
    is_plain = colony.positions is None and colony.tracks is None and not colony.doubts
    if is_plain and colony.n_ants <= engines.EXACT_ANTS:
        _spare.model = key, model


def _repeat(loader: Loader, request: Request, seeds: Sequence[int]) -> Iterator[Recording]:
    model, memory, parameters = loader.run.model, loader.memory, loader.run.model.parameters
    first_state, ants = memory.save(), list(model.ants)
    headings = np.array([loader.buffers.address_of(ant.heading) for ant in ants])
    headings = headings[:, np.newaxis] + 8 * np.arange(parameters.dimensions)
    positions = loader.buffers.address_of(model.space._agent_positions)
    random, rng = model.random.getstate(), model.rng.bit_generator.state
    try:
        for seed in seeds:
            generator = np.random.default_rng(seed)
            places, directions = place(parameters, generator)
            if not reachable(places, parameters, has_own_rules=True).all():
                return
            draw_stream_key(generator)
            model.random.seed(seed)
            model.rng.bit_generator.state = generator.bit_generator.state
            memory.restore(first_state)
            if parameters.tracks is None:
                memory.span(positions, places.size).view(float)[:] = places.ravel()
            if headings.all():
                memory.block.view(float)[(headings - memory.start) >> 3] = directions
            for each in (model.random, model.rng):
                if id(each) in loader.addresses:
                    loader.write_generator(each)
            failure, done = compiled_backend.run_loaded(loader, int(request.ticks[-1]))
            if failure or not (recording := _recording(loader, request, done)):
                return
            yield recording
    finally:
        model.random.setstate(random)
        model.rng.bit_generator.state = rng


def _recording(loader: Loader, request: Request, ticks: int) -> Recording | None:
    """None if the run has not ended, or needs a warning."""
    run, reader = loader.run, Reader(loader)
    recorder = Recorder(request)

    def read(holder: Any, name: str) -> Any:
        return reader.attribute(holder, name)

    outcome = read(run.model, "outcome")
    if (outcome == "running" and ticks < request.ticks[-1]) or read(run.recorder, "lowest_load"):
        return None
    recorder.taken = loader.word(run.recorder, "taken")
    for name, width in WIDTHS.items():
        if id(numbers := getattr(run.recorder, name)) in loader.addresses:
            recorder.add(name, loader.floats_in(numbers).reshape(-1, width))
    half_tick = np.rint(read(run.model, "half_time") / run.model.parameters.time_step)
    return recorder.as_recording(run.model, float(half_tick), ticks, outcome, {"compiled"})
