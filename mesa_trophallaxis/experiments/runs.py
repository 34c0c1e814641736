"""Recording the runs of some rules, on one core."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..base.arguments import MAX_AGENTS
from ..base.colony import restart, runner_of
from ..base.settings import FIXED, FOLLOWERS
from ..engine.check_plan import plan_for
from ..engine.choice import EXACT_ANTS, Backend, Mismatch, choose_backend
from ..engine.recorded_run import record
from ..engine.recording import Recording, Request
from ..parameters import DECLARATIONS, Parameters
from ..support import checks
from .rules import Rules
from .scheduling import Report

if TYPE_CHECKING:
    from ..model import TrophallaxisModel

SAMPLE_ANTS, SAMPLE_TICKS = 520, 8  # enough ants for the neighbour search of large colonies


def check_size(colony: Parameters, engine: str) -> None:
    """Refuse a colony that the engine cannot hold."""
    if engine == "agents":
        checks.whole_number("n_ants, on the agents engine,", colony.n_ants, 1, MAX_AGENTS)


def expected_backend(rules: Rules, engine: str) -> Backend:
    """As far as that can be told with no model."""
    departure = "" if rules.is_built_in else "The rules are not all the paper's."
    return choose_backend(engine, rules.parameters, departure).backend


def needs_no_agents(rules: Rules, engine: str) -> bool:
    """Whether the kernels can run these rules from arrays alone."""
    return expected_backend(rules, engine) is Backend.KERNELS and not rules.has_reporters


class Prepared(NamedTuple):
    is_python: bool  # whether the rules will run in Python, as asked or because they must
    model: TrophallaxisModel | None = None  # if one had to be built. It has taken no tick
    mismatch: str = ""  # what a check of these rules has found in this process, if any has failed


def prepare(rules: Rules, engine: str, seed: int = 0) -> Prepared:
    """Compile or load what these rules need, in the calling thread, so that Ctrl-C can stop it."""
    if engine == "agents":
        return Prepared(is_python=True)
    if needs_no_agents(rules, engine):
        from ..engine import kernel_backend  # loads Numba

        kernel_backend.prepare()
        return Prepared(is_python=False)
    runner = runner_of(model := rules.build(seed, engine))
    backend = runner.prepare().backend
    if backend is Backend.COMPILED and len(model.ants) > EXACT_ANTS:
        if plan_for(runner.program()).needs_first_check:
            _check_on_a_sample(rules, seed)
        backend = runner.prepare().backend
    return Prepared(backend is Backend.PYTHON, model, runner.refusal * runner.has_mismatch)


def _check_on_a_sample(rules: Rules, seed: int) -> None:
    """Run a smaller colony, which uses the same compiled code, through the first check."""
    foragers = min(rules.parameters.n_foragers, SAMPLE_ANTS // 10)
    changes = {"n_ants": SAMPLE_ANTS, "positions": None, "n_foragers": foragers}
    given = {name: new for name, new in changes.items() if name in (*rules.values, "n_ants")}
    with suppress(Exception):  # as when the model's class sets its own size
        sample = rules.with_values(given).build(seed, "auto")
        if len(sample.ants) <= EXACT_ANTS:
            record(sample, Request(np.array([SAMPLE_TICKS])))


class Series:
    """Runs that are made one after another, within one task.

    Building a model costs as much as a short run does. So a model that has run in compiled code's
    memory alone, and whose objects are still as they were built, is restarted for the next run.
    """

    def __init__(self, built: dict[int, TrophallaxisModel] | None = None) -> None:
        """`built` holds new models by their seeds. Each is taken out when it is used."""
        self.mismatch = ""  # if there is one, no translated rules are run
        self._built = {} if built is None else built
        self._spare: tuple[Hashable, TrophallaxisModel] | None = None

    def record(
        self,
        rules: Rules,
        request: Request,
        seeds: Sequence[int],
        engine: str,
        report: Report = bool,
    ) -> list[Recording]:
        """One recording for each seed, or the error of the first run that fails, or a Mismatch."""
        if needs_no_agents(rules, engine):
            from ..engine import kernel_backend  # loads Numba

            return kernel_backend.record_runs(rules.parameters, request, seeds, report)
        recordings: list[Recording] = []
        shape = _shape_of(rules, engine)
        for seed in seeds:
            model = self._model_for(rules, shape, seed, engine)
            runner_of(model).compiled.is_new_point = not recordings
            if self.mismatch:
                runner_of(model).refusal = self.mismatch
            changes = {} if rules.is_built_by_us else _changes(rules.parameters, model)
            recording = record(
                model, request, lambda share: report(len(recordings) + share), is_seen=not shape
            )
            recordings.append(replace(recording, changes=changes) if changes else recording)
            if runner_of(model).colony and not model.ticks:
                self._spare = shape, model
            else:
                runner_of(model).discard()
        return recordings

    def _model_for(
        self, rules: Rules, shape: Hashable, seed: int, engine: str
    ) -> TrophallaxisModel:
        spare, self._spare = self._spare, None
        if spare and spare[0] == shape:
            restart(spare[1], seed, rules.parameters)
            return spare[1]
        if spare:
            runner_of(spare[1]).discard()
        return self._built.pop(seed, None) or rules.build(seed, engine)

    def close(self) -> None:
        """Give the spare model's memory back."""
        if self._spare:
            runner_of(self._spare[1]).discard()
        self._spare = None


def record_runs(
    rules: Rules, request: Request, seeds: Sequence[int], engine: str
) -> list[Recording]:
    """A few trial runs, outside any task."""
    series = Series()
    try:
        return series.record(rules, request, seeds, engine)
    except Mismatch as mismatch:
        if engine == "compiled":
            raise
        series.mismatch = mismatch.reason
    return series.record(rules, request, seeds, engine)


def _shape_of(rules: Rules, engine: str) -> Hashable:
    """All that a restart cannot change, or None if these models cannot be restarted at all."""
    if not rules.is_built_by_us:
        return None
    colony = rules.parameters
    fixed = [getattr(colony, name) for name in (*FIXED, "nest") if name != "positions"]
    classes = rules.model_class, rules.ant_class, rules.source_class
    return engine, *classes, *fixed, *map(rules.is_given, FOLLOWERS), id(rules.scenario)


def _changes(given: Parameters, model: TrophallaxisModel) -> dict[str, Any]:
    """What a subclass has changed while building the model, as by adding ants or setting σ."""
    names = [name for name in DECLARATIONS if name not in FIXED]
    built = {name: getattr(model.parameters, name) for name in names} | {"n_ants": len(model.ants)}
    return {name: value for name, value in built.items() if value != getattr(given, name)}
