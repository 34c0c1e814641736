"""What lies under `model.py`: its construction, its steps, and the end of a run."""

import warnings
from types import CodeType
from typing import Any

import numpy as np

from ..base import advice, arguments, collecting, constructing, nest_changes, settings, tracked
from ..base.mesa_versions import FiniteModel, LivingAgentSet, OnSet, steps_before_event
from ..parameters import DECLARATIONS, Parameters
from ..support import checks
from ..support.checks import InputError
from ..support.seeds import Seed, as_seed, draw_stream_key
from ..user_code import overrides
from . import engines
from .cut_off_ants import Survey
from .recording import Advice
from .ticks import play_tick


class SteppedModel(FiniteModel):
    """A colony that takes steps of `ticks_per_step` ticks, until it ends."""

    space: Any
    running: bool
    ticks: int
    outcome: str
    exchanges: list[tuple[int, int, float]]
    _setup: arguments.Setup
    _stored: dict[str, Any]  # parameters that a subclass set before our `__init__`
    _advice: list[Advice] | None  # warnings, if the caller gathers them to give them later

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if overrides.is_built_in(cls):
            overrides.built_in_classes[cls.__name__] = cls
        for name in DECLARATIONS.keys() & vars(cls):
            if not hasattr(vars(cls)[name], "__get__"):
                warnings.warn(
                    f"{cls.__name__}.{name} is not the colony's parameter, so the built-in rules "
                    f"ignore it. Pass {name} to super().__init__ instead.",
                    stacklevel=3,
                )

    def _prepare(self, keywords: dict[str, Any], imposed: dict[str, Any], positional: Any) -> None:
        """Before the outermost `__init__`."""
        scenario = keywords.get("scenario", imposed.get("scenario"))
        named = [name for name in arguments.named_by(type(self))[0] if name not in positional]
        keywords.update(constructing.scenario_values(scenario, named, keywords))
        self._given, self._imposed, self._stored = dict(keywords), imposed, {}
        self._advice, self._warned = imposed.get("advice"), set[str]()
        self._global_draws = advice.global_state() if imposed.get("has_own_code", True) else None

    def __init__(self, *, rng: Seed, engine: str, ticks_per_step: int, scenario: Any) -> None:
        super().__init__(as_seed(rng), scenario)
        self.engine, self.ticks_per_step = engine, ticks_per_step
        self._following = self._setup.following
        self._ants = LivingAgentSet([], random=self.random)
        self._ants.keeps_list = True
        self._sources = self.sources = LivingAgentSet([], random=self.random)
        self._survey: Survey | None = None
        self._cut_off: set[Any] = set()
        self._listeners: list[Any] = []
        self._engines_used: set[str] = set()
        self._fits_kernels = True  # until it is seen not to
        self._awaits_compiler = False
        self._handed_back = ""  # why compiled code has first left a tick to Python
        self._hand_backs = self._translations = self._steps_taken = 0

    def _after_colony_is_built(self) -> None:
        """After our own `__init__`."""
        self._stream_key = draw_stream_key(self.rng)  # for the kernels
        if self.parameters.tracks is not None:
            tracked.start_tracks(self)
        for doubt in self.parameters.doubts:
            self._warn(doubt)
        stored, self._stored = self._stored, {}
        for name, value in stored.items():
            setattr(self, name, value)
        self._our_collector = self.datacollector
        ours: Any = overrides.built_in_base(type(self), "TrophallaxisModel")
        is_watched = self._imposed.get("is_watched", True) or self._has_own_step
        # A subclass's `__init__` may read the first row, and its reporters may need what it sets.
        if (
            is_watched
            and type(self).__init__ is not ours.__init__
            and not self._setup.has_reporters
        ):
            self.datacollector.collect(self)

    def _complete(self) -> None:
        """After the outermost `__init__`: the first row shows the colony as that left it."""
        if "_setup" not in vars(self):
            name = type(self).__name__
            raise InputError(f"{name}.__init__ must call super().__init__(**kwargs).")
        given, is_watched = self._given, self._imposed.get("is_watched", True)
        del self._given, self._imposed
        self._is_complete = True
        self._random_state = self.random.getstate()
        if is_watched or self._has_own_step or self.datacollector is not self._our_collector:
            self._collect_again(0)
        self._is_plain = all(
            map(overrides.is_built_in, {type(self), *self.agent_types, type(self.source)})
        )
        if not self._is_plain:
            advice.review_new_colony(self, given)
        self._survey = None
        self._review_cut_off()
        if self.engine == "compiled" and is_watched:
            engines.check_compiles(self)

    def _warn(self, message: str, code: CodeType | None = None) -> None:
        """Once for each model, and if there is `code`, as from its first line."""
        if message not in self._warned:
            self._warned.add(message)
            note = Advice(message, code and code.co_filename, code and code.co_firstlineno)
            note.give() if self._advice is None else self._advice.append(note)

    def _kernel_key(self) -> np.ndarray:
        """The kernels leave `random` alone, so if that has changed, so must their stream."""
        if (state := self.random.getstate()) != self._random_state:
            self._random_state = state
            self._stream_key = draw_stream_key(np.random.default_rng(state[1]))
        return self._stream_key

    def _choose_engine(self, engine: str) -> None:
        arguments.check_engine(engine)
        self._python_until: float = 0  # the tick before which no compiled code is tried

    engine: Any = OnSet(_choose_engine)

    def _put_source_first(self, source: Any) -> None:
        old = vars(self).get("source")
        others = [each for each in self._sources if each not in (old, source)]
        for each in list(self._sources):
            self._sources.discard(each)
        for each in (source, *others):
            self._sources.add(each)

    source: Any = OnSet(_put_source_first)
    _nest_now = property(nest_changes.nest_as_it_stands)

    @property
    def ticks_per_step(self) -> int:
        return self._ticks_per_step

    @ticks_per_step.setter
    def ticks_per_step(self, ticks: int) -> None:
        self._ticks_per_step = checks.whole_number("ticks_per_step", ticks, 1, arguments.MAX_TICKS)

    @property
    def parameters(self) -> Parameters:
        """The colony's parameters. Each is an attribute of the model too, and most can be set."""
        return self._parameters

    @parameters.setter
    def parameters(self, new: Parameters) -> None:
        if not isinstance(new, Parameters):
            raise checks.refusal(
                "parameters", "the colony's Parameters", new, checks.InputTypeError
            )
        if "_parameters" not in vars(self):
            self._parameters, self._nest = new, new.nest
            return
        old = self._parameters
        changed = [n for n in DECLARATIONS if not np.array_equal(getattr(old, n), getattr(new, n))]
        for name in set(changed) & set(settings.FIXED):
            raise settings.cannot_change(name)
        if new.nest is not old.nest:
            nest_changes.check_successor(self, new.nest)
        self._parameters = new
        self._following = self._following - set(changed)
        settings.hand_on(self, old, new)
        if "nest" in changed:
            nest_changes.move_in(self, new.nest)
        if changed:
            self._survey, self._cut_off = None, set()

    def register_agent(self, agent: Any) -> None:
        super().register_agent(agent)
        if getattr(agent, "is_ant", False):
            self._ants.add(agent)

    def deregister_agent(self, agent: Any) -> None:
        super().deregister_agent(agent)
        self._ants.discard(agent)
        self._sources.discard(agent)

    def _review_cut_off(self) -> None:
        if self._survey is None:
            self._survey = Survey(self)
            self._cut_off = self._survey.cut_off
        elif self._cut_off and not self._survey.still_holds(self):
            self._cut_off = set()

    @property
    def cut_off_ants(self) -> set[Any]:
        """The ants that food can never reach. There are none unless that can be proved."""
        if self._survey is None:
            self._review_cut_off()
        return self._cut_off

    @cut_off_ants.setter
    def cut_off_ants(self, ants: set[Any]) -> None:
        self._review_cut_off()
        self._cut_off = ants

    @property
    def _has_own_step(self) -> bool:
        return type(self).step is not SteppedModel.step

    def step(self) -> None:
        """Run `ticks_per_step` ticks, or until the end, and collect the data."""
        if self.running:
            self._advance(self.ticks_per_step)
            self.datacollector.collect(self)

    def _advance(self, ticks: int) -> None:
        self._begin_step()
        recorder = self._recorder
        while self.running and ticks > 0:
            count = ticks if recorder is None else min(ticks, recorder.before_ticks(self))
            if count == 0:
                break
            ticks -= engines.run_compiled(self, count) or self._run_python(count)
        self._end_step()

    def _run_python(self, count: int) -> int:
        """Up to so many ticks. Gives how many it has run."""
        if self._python_until > self.ticks:
            count = int(min(count, self._python_until - self.ticks))
        self._engines_used.add("agents")
        with advice.watching_global_draws(self):
            for done in range(count):
                if not self.running:
                    return done
                play_tick(self)
                if self._handed_back:  # and Python has raised no error
                    self._warn(self._handed_back)
        return count

    def _begin_step(self) -> None:
        self._steps_taken += 1
        if self._steps_taken > 1:
            advice.warn_of_uncalled_steps(self)
        self.outcome = "running" if len(self.ants) else "extinct"
        self.running = self.outcome == "running"
        self._review_cut_off()

    def _end_step(self) -> None:
        self._note_end()
        if not self._is_plain and self._steps_taken.bit_count() == 1:  # ever more seldom
            advice.warn_of_live_views(self)

    def _note_end(self, is_over: bool = False) -> None:
        if not self.running and self.outcome == "running":
            self.outcome = "stopped"
        if not self.running or is_over:
            advice.warn_of_uncalled_steps(self)

    def _bare_steps(self) -> float:
        """How many of the next steps would be one tick each, with no other code that matters."""
        is_bare = not self._has_own_step and self.ticks_per_step == 1
        is_bare &= vars(self)["step"] == self._wrapped_step
        return (
            steps_before_event(self) if is_bare and self.datacollector is self._our_collector else 0
        )

    def _run_to(self, tick: int) -> None:
        """As stepping by hand would. Mesa's step is skipped only where all the code is known."""
        while self.running and (before := self.ticks) < tick:
            count = int(min(tick - before, self._bare_steps()))
            if not (count and engines.skip_steps(self, count)):
                if not collecting.count_rows(self.datacollector):
                    self.datacollector.collect(self)
                if self._recorder is not None:
                    self._recorder.before_ticks(self)
                self.step()
                if self.running and self.ticks <= before:
                    name = type(self).__name__
                    raise InputError(f"{name}.step must call super().step(), or no time passes.")
            if self._recorder is not None:
                self._recorder.before_ticks(self)


for _name in DECLARATIONS:
    setattr(SteppedModel, _name, settings.SPECIAL.get(_name, settings.Setting)(_name))
