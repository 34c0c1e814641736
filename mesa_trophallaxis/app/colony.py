"""The model as a page needs it: Play steps it in one thread while another one draws."""

from __future__ import annotations

import json
import logging
import math
import os
import secrets
import time
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import mesa

from .. import theory
from ..engine import engines
from ..engine.recording import name_of_engines
from ..experiments.mistakes import describe_mistake
from ..experiments.rules import Rules
from ..model import TrophallaxisModel
from ..parameters import Parameters
from ..support import checks
from ..support.checks import InputError, InputTypeError
from ..support.collecting import forget_old_rows
from . import pacing
from .ensemble import Ensemble, ensemble_of
from .history import History
from .link import MAX_ANTS, Experiment, adjustable
from .menu import classes_of
from .snapshots import KernelRun, Snapshot, take_snapshot

if TYPE_CHECKING:
    from .session import EarlierRun, Session

DRAWN_SEEDS = range(1000, 10_000)  # short enough to read aloud


class PageColony(mesa.Model):
    """What Mesa's buttons drive in one tab. It holds the `model`, which may be a user's.

    What goes wrong is kept as `problem`, for the page to show, and why the rules run on the agents
    engine as `fallback`.
    """

    session: Session

    def __init__(self) -> None:
        super().__init__(rng=0)
        session = self.session
        self.problem, self._engine = "", "agents"
        self.strategy = session.menu.strategies[name := session.strategy.peek()]
        self.rules = self.strategy.rules
        settings = dict(session.settings.peek())
        seed = settings.pop("rng").strip() or str(secrets.choice(DRAWN_SEEDS))
        own = {
            key: each for key, each in session.own.peek().items() if key in adjustable(self.rules)
        }
        self.experiment = Experiment(name, settings | {"rng": seed}, own, pace=1)
        self.ensembles: dict[str, Ensemble] = {}  # by the class of their bands
        self.backdrop: tuple[Any, Any] = None, None  # kept here for the plots
        try:
            self.rules = self.rules.with_values(settings | own)
            self._model = self._build(seed)
            self.snapshot = take_snapshot(self._model, History())
        except (Exception, SystemExit) as error:  # raised on Reset, it would replace the whole page
            self._give_up(error)
            self._model = TrophallaxisModel(n_ants=1, record_ants=False)
            self.snapshot = take_snapshot(self._model, History())
            if isinstance(error, InputTypeError):  # the model does not take it, at any value
                session.settings.set(session.working_settings)
        else:
            self.running = self._model.running
            session.working_settings, session.shown = (
                session.settings.peek(),
                self._model.parameters,
            )
            self.ensembles = self._find_ensembles()
        self.parameters: Parameters = self._model.parameters  # as they were at the start
        keywords = json.dumps(self.parameters.as_keywords())
        self.prediction = _predict(keywords) if self.rules.is_built_in else None
        self._kernel_run: KernelRun | None = None
        self._affordable_ticks = 1
        self._quickest_step = math.inf
        self.previous: EarlierRun | None = None
        session.replace_colony(self)

    @property
    def model(self) -> TrophallaxisModel:
        """Where the kernels have run on without it, it first has to catch up."""
        with self.session.pacer.stepping:
            if self._kernel_run:
                _advance(self._model, self.ticks - self._model.ticks)
            return self._model

    @property
    def seed(self) -> int:
        return self._model.seed

    @property
    def engine(self) -> str:
        return name_of_engines(self._model._engines_used or [self._engine])

    @property
    def ticks(self) -> int:
        """Those of the latest snapshot."""
        return self.snapshot.history.rows[-1].ticks

    def _find_ensembles(self) -> dict[str, Ensemble]:
        """Rules that do not compile get none of their own: it would hold up every tab."""
        paper = ensemble_of(Rules(values=self._model.parameters.as_keywords()))
        if self.rules.is_built_in:
            return {"band": paper}
        own = {"band": ensemble_of(self.rules)} if self._engine == "compiled" else {}
        return own | {"paper": paper}

    def _build(self, seed: str) -> TrophallaxisModel:
        check_size(self.rules)
        model = self.rules.build(seed, "auto")
        self._engine = engines.prepare(model)
        return model

    @property
    def fallback(self) -> str:
        """The warnings about the rules, such as why they run in Python."""
        messages = " ".join(advice.message for advice in self._model._advice or ())
        return messages.replace(f"{Path.cwd()}{os.sep}", "")

    def _next_snapshot(self, ticks: int) -> Snapshot:
        rules = self.rules
        if not self.ticks and rules.is_built_in and not (rules.has_reporters or self.fallback):
            self._kernel_run = KernelRun(self._model, self.snapshot)
        if self._kernel_run:
            return self._kernel_run.advance(ticks, self.snapshot.history)
        _advance(self._model, ticks)
        checks.whole_number("The number of ants on the page", len(self._model.ants), 0, MAX_ANTS)
        return take_snapshot(self._model, self.snapshot.history)

    def _give_up(self, error: BaseException) -> None:
        self.running = False
        log = logging.getLogger(__name__)
        mistake = describe_mistake(error, classes_of(self.rules)) or ""
        # The `__init__` that a dataclass writes for `Parameters` looks like a user's code.
        if mistake and not (isinstance(error, InputError) and mistake.startswith("<string>")):
            self.problem = mistake
            log.error(mistake)
        elif isinstance(error, InputError):
            self.problem = str(error)
        else:
            self.problem = f"The rules raised {error!r}. The terminal or log shows where."
            log.error("The rules failed.", exc_info=error)

    def _wrapped_step(self, *args: Any, **kwargs: Any) -> None:
        # Around Mesa's own counting, which is not safe when a quick Pause and Play overlap.
        pacer, is_played = self.session.pacer, pacing.is_play_thread()
        if is_played:
            pacer.wait_for_turn()
        with pacer.stepping:
            # After Pause or Reset, Mesa's thread has one step left in it.
            if self.running and (pacer.is_playing or not is_played):
                super()._wrapped_step(*args, **kwargs)

    def step(self) -> None:
        ticks = min(self.session.ticks_per_frame.value, self._affordable_ticks)
        start, spent = time.perf_counter(), time.thread_time()
        try:
            self.snapshot = self._next_snapshot(ticks)
        except (Exception, SystemExit) as error:
            self._give_up(error)
            return
        self.running = self.running and self._model.running and self.snapshot.outcome == "running"
        seconds = time.perf_counter() - start
        self.session.pacer.rest_after(time.thread_time() - spent)
        self._quickest_step = min(self._quickest_step, seconds)
        headroom = min((self._quickest_step + pacing.step_seconds()) / seconds, 10)
        self._affordable_ticks = math.ceil(ticks * headroom)


@lru_cache(maxsize=64)
def _predict(keywords: str) -> theory.Prediction:
    return theory.predict(**json.loads(keywords))


def check_size(rules: Rules) -> None:
    """Refuse a colony that is too large to draw."""
    checks.whole_number("n_ants, on the page,", rules.parameters.n_ants, 1, MAX_ANTS)


def _advance(model: TrophallaxisModel, ticks: int) -> None:
    model._run_to(model.ticks + ticks)
    forget_old_rows(model.datacollector)


def colony_of(session: Session) -> PageColony:
    """A colony whose class knows its session: Mesa's Reset calls the class for the next one."""
    return type("TabColony", (PageColony,), {"session": session})()
