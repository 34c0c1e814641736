"""What lies under `model.py`: the arguments, the steps on either engine, and the end of a run."""

import math
import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from ..observables import mean_food
from ..parameters import DECLARATIONS, Parameters
from ..support import checks, collecting, constructing
from ..support.checks import InputError
from ..support.mesa_versions import FiniteModel, Living
from ..support.seeds import as_seed, draw_stream_key
from . import arguments as argument_rules
from . import idle_code, idle_names, settings, shipped
from .cut_off import Survey
from .translation.faults import NotYetSet


class SteppedModel(FiniteModel):
    """A colony that takes steps of `ticks_per_step` ticks, until it ends."""

    space: Any
    source: Any
    running: bool
    _stored: dict[str, Any]  # parameters that a subclass set before our `__init__`
    _is_translated = False  # whether the compiled engine has had to translate its rules
    _is_watched = True  # whether anyone will read the DataCollector

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if shipped.is_built_in(cls):
            shipped.built_in_classes[cls.__name__] = cls
        for name in DECLARATIONS.keys() & vars(cls):
            if not hasattr(vars(cls)[name], "__get__"):
                warnings.warn(
                    f"{cls.__name__}.{name} is not the colony's parameter, so the built-in rules "
                    f"ignore it. Pass {name} to super().__init__ instead.",
                    stacklevel=3,
                )

    def _prepare(self, keywords: dict[str, Any], imposed: dict[str, Any], positional: Any) -> None:
        scenario = keywords.get("scenario", imposed.get("scenario"))
        named = [name for name in argument_rules.named_by(type(self))[0] if name not in positional]
        keywords.update(constructing.scenario_values(scenario, named, keywords))
        self.__dict__.update(_given=dict(keywords), _imposed=imposed, _stored={})

    def __init__(self, given: dict[str, Any]) -> None:
        self._setup = setup = argument_rules.read(self, given)
        super().__init__(as_seed(setup.seed), setup.scenario)
        self._parameters, self._following = setup.parameters, setup.following
        self.engine, self.ticks_per_step = setup.engine, setup.ticks_per_step
        self._ants = Living([], random=self.random)
        self._survey: Survey | None = None
        self._listeners: list[Any] = []
        self._warned: set[tuple[str, str]] = set()
        self._steps_taken = 0

    def _open(self, collector: Any) -> None:
        """The last part of our own `__init__`, once the ants and the source are there."""
        self._stream_key = draw_stream_key(self.rng)  # for the compiled engine
        stored, self._stored = self._stored, {}
        for name, value in stored.items():
            setattr(self, name, value)
        self.datacollector = collector
        self._is_watched = self._imposed.get("is_watched", True) or self._has_own_step
        ours: Any = shipped.built_in_base(type(self), "TrophallaxisModel")
        is_last = type(self).__init__ is ours.__init__
        # Own reporters may need what a subclass has yet to set.
        if self._is_watched and not is_last and not self._setup.has_reporters:
            collector.collect(self)

    def _complete(self) -> None:
        """After the outermost `__init__`: the first row shows the colony as that left it."""
        if "_setup" not in vars(self):
            raise InputError(
                f"{type(self).__name__}.__init__ must call super().__init__(**kwargs)."
            )
        given = self._given
        del self._given, self._imposed
        self._is_complete = True
        self._random_state = self.random.getstate()
        if self._is_watched:
            self._collect_again(0)
        self._is_plain = all(map(shipped.is_built_in, {type(self), *self.agent_types}))
        if not self._is_plain:
            idle_names.warn_of_idle_names(self, given)
            idle_code.listen_for_steps(self)
            idle_code.warn_of_live_views(self)
        self._survey = None
        self._surveyed()
        if self.engine == "compiled" and self._is_watched:
            with suppress(NotYetSet):
                self._check_compiles()

    def _check_compiles(self) -> None:
        """Refuse, before any work, what the compiled engine cannot run."""
        if shipped.changed_rule(type(self), *self.agent_types):
            from . import programs  # loads Numba

            programs.program_for(self)

    def _compiled_key(self) -> np.ndarray:
        """The compiled engine leaves `random` alone, so if that has changed, so must its stream."""
        if (state := self.random.getstate()) != self._random_state:
            self._random_state = state
            self._stream_key = draw_stream_key(np.random.default_rng(state[1]))
        return self._stream_key

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "engine":
            value = shipped.check_engine(value)
        elif name == "ticks_per_step":
            value = checks.whole_number(name, value, 1, shipped.MAX_TICKS)
        super().__setattr__(name, value)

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
        old = self._parameters
        changed = [n for n in DECLARATIONS if not np.array_equal(getattr(old, n), getattr(new, n))]
        for name in set(changed) & set(settings.FIXED):
            raise settings.cannot_change(name)
        self._parameters = new
        self._following = self._following - set(changed)
        settings.hand_on(self, old, new)
        if changed:
            self._survey = None

    def register_agent(self, agent: Any) -> None:
        super().register_agent(agent)
        if getattr(agent, "is_ant", False):
            self._ants.add(agent)

    def deregister_agent(self, agent: Any) -> None:
        super().deregister_agent(agent)
        self._ants.discard(agent)

    def _surveyed(self) -> Survey:
        if self._survey is None:
            self._survey = Survey(self)
        return self._survey

    @property
    def cut_off_ants(self) -> set[Any]:
        """The ants that food can never reach."""
        return self._surveyed().cut_off

    @cut_off_ants.setter
    def cut_off_ants(self, ants: set[Any]) -> None:
        self._surveyed().cut_off = ants

    @property
    def _has_own_step(self) -> bool:
        return type(self).step is not SteppedModel.step

    def step(self) -> None:
        """Run `ticks_per_step` ticks, or until the end, and collect the data."""
        if self.running:
            self._advance(self.ticks_per_step)
            self.datacollector.collect(self)

    def _advance(self, ticks: int) -> None:
        self._steps_taken += 1
        if self._steps_taken > 1:
            idle_code.warn_of_uncalled_steps(self)
        self.outcome = "running"
        if not len(self.ants):
            self.outcome = "extinct"
        elif self.engine == "agents":
            self._advance_agents(ticks)
        else:
            from . import kernel_steps  # loads Numba

            self._surveyed().review(self)
            kernel_steps.advance(self, ticks)
        self.running = self.running and self.outcome == "running"
        self._note_end()
        if not self._is_plain and self._steps_taken.bit_count() == 1:  # ever more seldom
            idle_code.warn_of_live_views(self)

    def _advance_agents(self, ticks: int) -> None:
        for _ in range(ticks):
            self.ticks += 1
            self.exchanges: list[tuple[int, int, float]] = []
            self.tick()
            if math.isnan(self.half_time) and mean_food(self) >= self.parameters.half_load:
                self.half_time: float = self.elapsed_time
            self._surveyed().review(self)
            cut_off = self.cut_off_ants
            if all(ant.is_full or ant in cut_off for ant in self.ants):
                self.outcome = "stalled" if cut_off else "full" if len(self.ants) else "extinct"
            if self.outcome != "running" or not self.running:
                return

    def _note_end(self, is_over: bool = False) -> None:
        if not self.running and self.outcome == "running":
            self.outcome = "stopped"
        if not self.running or is_over:
            idle_code.warn_of_uncalled_steps(self)

    def _needs_whole_steps(self) -> bool:
        """Whether steps matter: own code is in them or counts them, or Mesa 3.5 has events."""
        has_events = len(getattr(self, "_event_list", ())) > 1
        return self._has_own_step or has_events or idle_code.counts_steps(self)

    def _forget_rows(self) -> None:
        """Keep the collector from growing, where only the latest row can be of use."""
        collector = self.datacollector
        for records in ("_agent_records", "_agenttype_records"):
            getattr(collector, records, {}).clear()
        if collecting.count_rows(collector) > 100_000:
            collecting.keep_rows(collector, 0)


for _name in DECLARATIONS:
    setattr(SteppedModel, _name, settings.Setting(_name))
