"""Recording some runs of one colony, on one core."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.arguments import MAX_AGENTS
from ..base.settings import FIXED, FOLLOWERS
from ..engine import engines
from ..engine.recorder import Recorder
from ..engine.recording import Recording, Request
from ..parameters import DECLARATIONS, Parameters
from ..support import checks, code_cache
from .rules import Rules
from .scheduling import Report

if TYPE_CHECKING:
    from ..model import TrophallaxisModel

ANTS_PER_BATCH = 4096  # on the kernels; batching larger colonies gains no speed
SAMPLE_ANTS, SAMPLE_TICKS = 520, 8  # enough ants for the neighbour search of large colonies


def check_size(colony: Parameters, engine: str) -> None:
    """Refuse a colony that the engine cannot hold."""
    if engine == "agents":
        checks.whole_number("n_ants, on the agents engine,", colony.n_ants, 1, MAX_AGENTS)


def needs_no_agents(rules: Rules, engine: str) -> bool:
    """Whether the kernels can run these rules from arrays alone."""
    is_compiled = engine != "agents" and not code_cache.is_compiling_disabled()
    is_papers = rules.is_built_in and not rules.has_reporters
    return is_compiled and is_papers and rules.parameters.is_papers_nest


def prepare(rules: Rules, engine: str, seed: int = 0) -> tuple[str, TrophallaxisModel | None]:
    """Compile or load what these rules need, in the calling thread, so that Ctrl-C can stop it.

    Gives the engine that will run them, and the model for this seed if one had to be built.
    """
    if needs_no_agents(rules, engine):
        from ..engine import kernel_backend  # loads Numba

        kernel_backend.prepare()
        return "compiled", None
    if engine == "agents":
        return engine, None
    model = rules.build(seed, engine)
    if engines.prepare(model) == "compiled" and engines.is_too_large_to_check(model):
        _check_on_a_sample(rules, seed)
    return engines.prepare(model), model


def _check_on_a_sample(rules: Rules, seed: int) -> None:
    """Run a smaller colony, which uses the same compiled code, through the check at first use."""
    foragers = min(rules.parameters.n_foragers, SAMPLE_ANTS // 10)
    changes = {"n_ants": SAMPLE_ANTS, "positions": None, "n_foragers": foragers}
    given = {name: new for name, new in changes.items() if name in (*rules.values, "n_ants")}
    with suppress(Exception):  # as when the model's class sets its own size
        sample = rules.with_values(given).build(seed, "auto")
        if not engines.is_too_large_to_check(sample):
            record_model(sample, Request(np.array([SAMPLE_TICKS])))


def record_runs(
    rules: Rules,
    request: Request,
    seeds: Sequence[int],
    engine: str,
    report: Report = bool,
    first: TrophallaxisModel | None = None,
) -> list[Recording]:
    """One recording for each seed. `first` is the model for the first seed, if it is built."""
    if needs_no_agents(rules, engine):
        return _record_on_kernels(rules.parameters, request, seeds, report)
    recordings: list[Recording] = []

    def report_share(share: float) -> None:
        report(len(recordings) + share)

    may_repeat = (
        engine != "agents" and rules.is_built_by_us and not code_cache.is_compiling_disabled()
    )
    key = rules.model_class, rules.ant_class, rules.source_class, *map(rules.is_given, FOLLOWERS)
    while (done := len(recordings)) < len(seeds):
        model, first = first, None
        if may_repeat:
            from ..engine import repeats  # loads LLVM

            spare = None if model else repeats.spare_model(key, rules.parameters)
            model = model or spare or rules.build(seeds[done], engine)
            for recording in repeats.record_repeats(model, request, seeds[done:], report_share):
                recordings.append(recording)
            if len(recordings) > done:
                repeats.keep_spare(key, model)
                continue
            model = None if spare else model  # a spare one was built from another seed
        model = model or rules.build(seeds[done], engine)
        changes = {} if rules.is_built_by_us else _changes(rules.parameters, model)
        recordings.append(replace(record_model(model, request, report_share), changes=changes))
    return recordings


def _changes(given: Parameters, model: TrophallaxisModel) -> dict[str, Any]:
    """What a subclass has changed while building the model, as by adding ants or setting σ."""
    names = [name for name in DECLARATIONS if name not in FIXED]
    built = {name: getattr(model.parameters, name) for name in names} | {"n_ants": len(model.ants)}
    return {name: value for name, value in built.items() if value != getattr(given, name)}


def record_model(model: TrophallaxisModel, request: Request, report: Report = bool) -> Recording:
    """Run a model to the last sample. `report` is told the share of the run that is done."""
    recorder = model._recorder = Recorder(request, report)
    try:
        recorder.start(model)
        model._run_to(int(request.ticks[-1]))
        recorder.before_ticks(model)
        model._note_end(is_over=True)
        return recorder.recording(model)
    finally:
        del model._recorder


def _record_on_kernels(
    colony: Parameters, request: Request, seeds: Sequence[int], report: Report
) -> list[Recording]:
    from ..engine.kernel_backend import first_state  # loads Numba
    from ..engine.kernels.batch import Batch
    from ..engine.kernels.state import RUNS_PER_BATCH

    size = max(1, min(RUNS_PER_BATCH, ANTS_PER_BATCH // colony.n_ants))
    recordings: list[Recording] = []
    for first in range(0, len(seeds), size):
        starts = [first_state(colony, seed) for seed in seeds[first : first + size]]
        batch = Batch(colony, starts, request)
        for runs in batch.advance(int(request.ticks[-1])):
            report(first + runs)
        recordings += map(batch.recording, range(len(starts)))
        report(len(recordings))
    return recordings
