"""The model as a page needs it: Play steps it in one thread while another one draws."""

from __future__ import annotations

import json
import logging
import os
import secrets
import time
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import mesa

from ... import theory
from ...base.colony import runner_of, setup_of
from ...engine.live import LiveRun
from ...experiments.rules import Rules
from ...parameters import Parameters
from ...support import checks
from ...support.checks import InputError, InputTypeError
from ...user_code.mistakes import describe_mistake
from ..settings.controls import in_plain_words
from ..settings.link import MAX_ANTS, check_seed
from ..settings.menu import classes_of
from ..settings.own_parameters import adjustable
from ..watchdog import EndlessLoop, describe_loop, rule_seconds, run_limited
from . import pacing
from .ensemble import Ensemble, ensemble_of
from .history import History, Mark
from .inspection import Inspection, inspect_ants
from .snapshots import Snapshot, row_of

if TYPE_CHECKING:
    from .session import EarlierRun, Session

DRAWN_SEEDS = range(1000, 10_000)  # short enough to read aloud
MISTAKES = (Exception, SystemExit, EndlessLoop)  # what a user's code may raise


class PageColony(mesa.Model):
    """What Mesa's buttons drive in one tab. Its `live` run holds the model, which may be a user's.

    What goes wrong is kept as `problem`, for the page to show.
    """

    session: Session
    running: bool
    live: LiveRun
    snapshot: Snapshot

    def __init__(self) -> None:
        super().__init__(rng=0)
        session = self.session
        self.problem, self.is_compiling = "", False
        self.strategy_name = session.strategy.peek()
        self.strategy = session.menu.strategies[self.strategy_name]
        self.rules = self.strategy.rules
        settings, own = dict(session.settings.peek()), session.own.peek()
        own = {name: own[name] for name in own if name in adjustable(self.rules)}
        seed = settings.pop("rng").strip() or session.next_seed or str(secrets.choice(DRAWN_SEEDS))
        session.next_seed = ""
        self.ensembles: dict[str, Ensemble] = {}  # by the class of their bands
        self.backdrop: tuple[Any, Any] = None, None  # kept here for the plots
        try:
            self.rules = self.rules.with_values(settings | own)
            run_limited(lambda: self._start(self.rules, seed), rule_seconds(0))
        except MISTAKES as error:  # raised on Reset, it would replace the whole page
            self._give_up(error)
            self._start(Rules(values={"n_ants": 1}), "0")
            if isinstance(error, InputTypeError):  # the model does not take it, at any value
                session.settings.set(session.working_settings)
        else:
            session.working_settings, session.shown = session.settings.peek(), self.parameters
        self.prediction = _predict(self.parameters) if self.rules.is_built_in else None
        self.previous: EarlierRun | None = None
        session.replace_colony(self)

    def _start(self, rules: Rules, seed: str) -> None:
        check_size(rules)
        self.live = LiveRun(rules.build(check_seed(seed), "auto", may_compile=False))
        with self.live.model() as model:
            self.seed: int = model.seed
            self.parameters: Parameters = model.parameters  # as they were at the start
            self.running = self.running and model.running
            self._has_reporters = bool(setup_of(model).model_reporters)
        self._look(History(), Inspection([]), needs_model=True)
        if not self.problem:
            paper = ensemble_of(Rules(values=self.parameters.as_keywords()))
            own = {"band": paper} if rules.is_built_in else {"band": ensemble_of(rules)}
            self.ensembles = own if rules.is_built_in else own | {"paper": paper}

    @property
    def ticks(self) -> int:
        """Those of the latest snapshot."""
        return self.snapshot.state.ticks

    @property
    def is_untouched(self) -> bool:
        """Whether nothing would be lost by building the colony again."""
        return not (self.ticks or self.snapshot.history.marks)

    @property
    def can_go_on(self) -> bool:
        """Whether a change to the colony can still affect this run."""
        return not self.problem and (self.running or self.snapshot.state.outcome == "stalled")

    @property
    def warnings(self) -> str:
        """Those about the rules, such as a misspelt method, or why they run in Python."""
        messages = [*self.strategy.warnings, *self.live.warnings]
        return "\n".join(messages).replace(f"{Path.cwd()}{os.sep}", "") if messages else ""

    @property
    def _needs_model(self) -> bool:
        return bool(self._has_reporters or self.session.selected or self.session.colour)

    def _look(self, history: History, inspection: Inspection, needs_model: bool) -> None:
        """Take a snapshot. Reporters are called here, since the DataCollector may be the user's."""
        own, session = {}, self.session
        if needs_model:
            with self.live.model() as model:
                own = {name: each(model) for name, each in setup_of(model).model_reporters.items()}
                inspection = inspect_ants(model, session.selected, session.colour)
        state = self.live.state
        checks.whole_number("The number of ants on the page", len(state.ids), 0, MAX_ANTS)
        history = history.after(row_of(state, history, self.seed, own))
        self.snapshot = Snapshot(state, history, inspection)

    def _limited(self, work: Callable[[], Any]) -> None:
        run_limited(work, rule_seconds(len(self.snapshot.state.ids)))

    def inspect(self) -> None:
        """Read the ants again, after the visitor has selected another ant or colour."""

        def read() -> None:
            with self.live.model() as model:
                found = inspect_ants(model, self.session.selected, self.session.colour)
            self.snapshot = self.snapshot._replace(inspection=found)

        with self.session.pacer.stepping:
            try:
                self._limited(read)
            except MISTAKES as error:
                self._give_up(error)

    def intervene(self, words: str, change: Callable[[Any], None], own: dict[str, Any]) -> None:
        """Apply `change` to the model, and mark the plots. It may refuse with an InputError.

        `own` are the model's own parameters that it sets.
        """

        def apply() -> None:
            with self.live.model() as model:
                change(model)
                runner_of(model).survey.forget()  # other ants may be cut off now
                if model.outcome in ("stalled", "full"):
                    model.outcome, model.running = "running", True
                self.running = model.running
            history = self.snapshot.history.marked(Mark(self.ticks, words, own))
            self._look(history, self.snapshot.inspection, needs_model=True)
            self.snapshot = self.snapshot._replace(state=self.live.state._replace(exchanges=[]))

        with self.session.pacer.stepping:
            try:
                self._limited(apply)
            except InputError:
                raise
            except MISTAKES as error:
                self._give_up(error)

    def _give_up(self, error: BaseException) -> None:
        self.running = False
        self.problem = describe_problem(error, self.rules)

    def _wrapped_step(self) -> None:
        # In place of Mesa's own counting of steps, which nothing here reads.
        pacer, is_played = self.session.pacer, pacing.is_play_thread()
        if is_played:
            pacer.wait_for_turn(self.session.pace.peek())
        with pacer.stepping:
            # After Pause or Reset, Mesa's thread has one step left in it.
            if self.running and (pacer.is_playing or not is_played) and not pacer.skips_step:
                PageColony.step(self)

    def step(self) -> None:
        spent = time.thread_time()
        try:
            try:
                self._limited(self._advance)
            except EndlessLoop:
                if not self.live.keep_to_python():
                    raise
                self._limited(self._advance)  # only Python can tell the line
        except MISTAKES as error:
            self._give_up(error)
            return
        self.running = self.running and self.snapshot.state.outcome == "running"
        self.session.pacer.rest_after(time.thread_time() - spent)

    def _advance(self) -> None:
        ticks, needs_model = max(int(self.session.pace.peek()), 1), self._needs_model
        self.live.advance(ticks, pacing.step_seconds(), needs_model)
        if self.live.state.ticks > self.ticks or self.live.state.outcome != "running":
            self._look(self.snapshot.history, self.snapshot.inspection, needs_model)


def describe_problem(error: BaseException, rules: Rules) -> str:
    """What the page says about an error. A mistake in the rules also goes to the log."""
    log = logging.getLogger(__name__)
    if isinstance(error, EndlessLoop):
        mistake = describe_loop(error)
    else:
        mistake = describe_mistake(error, classes_of(rules)) or ""
    if mistake:
        log.error(mistake)
        return mistake
    if isinstance(error, InputError):
        return in_plain_words(str(error))
    log.error("The rules failed.", exc_info=error)
    return f"The rules raised {error!r}. The terminal or log shows where."


def _predict(colony: Parameters) -> theory.Prediction:
    keywords = colony.as_keywords()
    return (
        _predict_once(json.dumps(keywords)) if colony.is_papers_nest else theory.predict(**keywords)
    )


@lru_cache(maxsize=64)
def _predict_once(keywords: str) -> theory.Prediction:
    return theory.predict(**json.loads(keywords))


def check_size(rules: Rules) -> None:
    """Refuse a colony that is too large to draw."""
    checks.whole_number("n_ants, on the page,", rules.parameters.n_ants, 1, MAX_ANTS)


def colony_of(session: Session) -> PageColony:
    """A colony whose class knows its session: Mesa's Reset calls the class for the next one."""
    return type("TabColony", (PageColony,), {"session": session})()
