"""The base class of `TrophallaxisModel`: how it is constructed, and how Mesa steps it.

The functions at the end are all that other files know of a model beyond its public attributes.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .. import checkpoints
from ..nest import Nest
from ..parameters import DECLARATIONS, Parameters
from ..placement import place
from ..support import checks
from ..support.checks import InputError
from ..support.seeds import Seed, as_seed
from ..user_code import overrides, sources
from . import advice, arguments, collecting, constructing, old_models, settings, tracked
from .arguments import Construction, Setup
from .mesa_versions import OnSet, steps_before_event
from .population import forgot_super_init
from .space import NestAgent
from .warning import Warnings

if TYPE_CHECKING:
    from ..engine.runner import Runner


@checkpoints.stored
class ColonyModel(settings.LiveParameters, constructing.Constructed):
    """A colony that takes steps of `ticks_per_step` ticks, until it ends."""

    space: Any
    running: bool
    ticks: int
    outcome: str
    exchanges: list[tuple[int, int, float]]
    _setup: Setup
    _construction: Construction  # only until the model is complete

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        sources.remember_defining_file()
        if overrides.is_built_in(cls):
            overrides.built_in_classes[cls.__name__] = cls
        for name in DECLARATIONS.keys() & vars(cls):
            if not hasattr(vars(cls)[name], "__get__"):
                warnings.warn(
                    f"{cls.__name__}.{name} is not the colony's parameter, so the built-in rules "
                    f"ignore it. Pass {name} to super().__init__ instead.",
                    stacklevel=3,
                )

    def _before_init(self, keywords: Any, imposed: dict[str, Any], positional: list[str]) -> None:
        scenario = keywords.get("scenario", imposed.get("scenario"))
        named = [name for name in arguments.named_by(type(self))[0] if name not in positional]
        keywords.update(constructing.scenario_values(scenario, named, keywords))
        draws = advice.global_state() if imposed.get("has_own_code", True) else None
        self._construction = Construction(type(self), dict(keywords), imposed, global_draws=draws)
        self._stored = {}

    def __init__(
        self,
        new_runner: Callable[..., Runner],
        *,
        rng: Seed,
        engine: str,
        ticks_per_step: int,
        scenario: Any,
    ) -> None:
        super().__init__(as_seed(rng), scenario)
        imposed = self._construction.imposed
        gathered = Warnings(is_gathering=not imposed.get("is_watched", True))
        self._runner = new_runner(self, gathered, imposed.get("may_compile", True))
        self._runner.warnings.extend(self._construction.advice)
        self.engine, self.ticks_per_step = engine, ticks_per_step
        self._following = self._setup.following
        self._user_step = self._whole_step  # which Mesa calls for each step

    @contextmanager
    def _around_our_init(self, keywords: dict[str, Any]) -> Iterator[dict[str, Any]]:
        values, self._setup = arguments.complete(self._construction, keywords)
        try:
            yield values
        except AttributeError as error:
            if isinstance(error.obj, NestAgent) and not hasattr(error.obj, "model"):
                error.add_note(str(forgot_super_init(type(error.obj))))
            if error.obj is self and error.name in arguments.own_defaults(type(self)):
                error.add_note(
                    f"Set self.{error.name} before calling super().__init__, which makes the "
                    "ants and the sources."
                )
            raise
        if self.agent_id_counter <= values["n_ants"] + len(self._sources):  # each takes an id
            raise forgot_super_init(values["ant_class"])
        self._after_placing()
        stored, self._stored = self._stored, {}  # parameters that a subclass has set before
        for name, value in stored.items():
            setattr(self, name, value)
        self._our_collector = self.datacollector
        # A subclass's `__init__` may read the first row, and its reporters may need what it sets.
        ours: Any = overrides.built_in_base(type(self), "TrophallaxisModel")
        has_own_init = type(self).__init__ is not ours.__init__
        if has_own_init and self._are_rows_read and not self._setup.has_reporters:
            self.datacollector.collect(self)

    def _after_placing(self) -> None:
        self._runner.stream.draw_key(self.rng)
        if self.parameters.tracks is not None:
            tracked.start_tracks(self)
        self._runner.warnings.extend(self.parameters.doubts)

    @property
    def _are_rows_read(self) -> bool:
        """Whether anyone may look at the DataCollector. `simulate` does not."""
        is_watched = self._construction.imposed.get("is_watched", True)
        return is_watched or overrides.has_own_step(type(self))

    def _after_init(self) -> None:
        """The first row shows the colony as the outermost `__init__` has left it."""
        if "_setup" not in vars(self):
            name = type(self).__name__
            raise InputError(f"{name}.__init__ must call super().__init__(**kwargs).")
        needs_row = self._are_rows_read or self.datacollector is not self._our_collector
        construction = self.__dict__.pop("_construction")
        self._is_complete = True
        if needs_row:
            collecting.collect_again(self, 0)
        self._runner.reviewer.review(construction.given, construction.global_draws)
        self._runner.start()
        if self.engine == "compiled" and construction.imposed.get("is_watched", True):
            self._runner.check_compiles()

    def _restart(self, seed: int, parameters: Parameters) -> None:
        """See `restart`."""
        old, has_new_parameters = self._runner, parameters is not self._parameters
        self._runner = old.successor(keeps_colony=not has_new_parameters)
        if has_new_parameters:
            self._setup = self._setup._replace(parameters=parameters)
            settings.hand_on(self, self._parameters, parameters)
            self._parameters, self._nest = parameters, parameters.nest
        self._seed_again(seed)
        positions, headings = place(parameters, self.rng)
        self.space.agent_positions[: len(positions)] = positions
        for ant, heading in zip(self._ants, headings, strict=True):
            ant.heading[...] = heading
        self._after_placing()
        if has_new_parameters:
            self._runner.reviewer.review({}, None)
        else:
            self._runner.reviewer.repeat(old.reviewer)
        self._runner.start()

    def __setstate__(self, state: dict[str, Any]) -> None:
        is_old = "_stream_key" in state
        self.__dict__.update(old_models.upgraded(self, state) if is_old else state)

    @cached_property
    def _runner(self) -> Runner:
        """Reached only in an old pickle that a subclass's own `__setstate__` has opened."""
        if "_stream_key" not in vars(self):
            raise AttributeError("The model has no runner before super().__init__ is called.")
        self.__dict__ = old_models.upgraded(self, self.__dict__)
        return self._runner

    def _choose_engine(self, engine: str) -> None:
        arguments.check_engine(engine)
        if "_runner" in vars(self):
            self._runner.try_compiling_again()

    engine: Any = OnSet(_choose_engine)

    @property
    def ticks_per_step(self) -> int:
        return self._ticks_per_step

    @ticks_per_step.setter
    def ticks_per_step(self, ticks: int) -> None:
        self._ticks_per_step = checks.whole_number("ticks_per_step", ticks, 1, arguments.MAX_TICKS)

    @property
    def cut_off_ants(self) -> set[Any]:
        """The ants that food can never reach. There are none unless that can be proved."""
        return self._runner.survey.current()

    @cut_off_ants.setter
    def cut_off_ants(self, ants: set[Any]) -> None:
        self._runner.survey.current()
        self._runner.survey.cut_off = ants

    def _check_new_nest(self, new: Nest) -> None:
        super()._check_new_nest(new)
        if self._runner.recorder and new.chambers != self.parameters.nest.chambers:
            raise InputError("The chambers cannot change while a run is recorded in tables.")

    def _after_new_parameters(self) -> None:
        self._runner.survey.forget()

    def _play_tick(self) -> None:
        raise NotImplementedError

    def _whole_step(self, *args: Any, **keywords: Any) -> None:
        """A subclass's step may collect once more, or change and end the run after ours."""
        if not self.running:
            return
        collector = self.datacollector
        rows = collecting.count_rows(collector)
        type(self).step(self, *args, **keywords)
        if overrides.has_own_step(type(self)) and collector is self.datacollector:
            self._runner.after_step()
            if not self.running or collecting.count_rows(collector) > rows + 1:
                collecting.collect_again(self, rows)
        if not self.running and not self._runner.recorder:
            self._show_last_row()


def runner_of(model: ColonyModel) -> Runner:
    """A function, because users' models may have an attribute `runner` of their own."""
    return model._runner


def setup_of(model: ColonyModel) -> Setup:
    return model._setup


def play_tick(model: ColonyModel) -> None:
    model._play_tick()


def forget_exchanges(model: ColonyModel) -> None:
    """A function, so that the compiler can put a quicker one in its place."""
    model.exchanges = []


def has_our_steps(model: ColonyModel) -> bool:
    """Whether a step does nothing but run the ticks, and collect what we collect."""
    return not overrides.has_own_step(type(model)) and model.datacollector is model._our_collector


def bare_steps(model: ColonyModel) -> float:
    """How many of the next steps would be one tick each, with no other code that matters."""
    is_bare = model.ticks_per_step == 1 and len(model._ants) and has_our_steps(model)
    return (
        steps_before_event(model) if is_bare and vars(model)["step"] == model._wrapped_step else 0
    )


def restart(model: ColonyModel, seed: int, parameters: Parameters) -> None:
    """Make a model what its constructor would have made of this seed and these parameters.

    That is far quicker than building another. It holds only for a model that our own constructors
    have built, whose objects have taken no tick, and whose fixed parameters and nest stay the same.
    """
    model._restart(seed, parameters)
