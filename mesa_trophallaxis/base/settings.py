"""The colony's parameters as attributes of the model: read, checked, and changed in mid-run."""

from __future__ import annotations

from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

import numpy as np

from ..nest import Nest, as_nest
from ..nest.arrays import off_walls, onto_floor
from ..parameters import DECLARATIONS, Parameters
from ..support import checks
from ..support.checks import InputError
from ..tracks.value import Tracks
from .population import Population, sources_of

FIXED = (
    "n_ants",
    "dimensions",
    "nest_size",
    "crop_capacity",
    "time_step",
    "placement",
    "positions",
    "tracks",
)
FOLLOWERS = ("source_period", "forager_speed")  # when None, they follow T and v


class LiveParameters(Population):
    """A model whose parameters are attributes too."""

    _stored: dict[str, Any]  # what a subclass has set under a parameter's name, and is not one
    _following: set[str]  # the parameters that follow another
    _parameters: Parameters
    _nest: Nest  # with its sources where they were last seen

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
        names = _differences(old, new)
        for name in names.intersection(FIXED):
            raise cannot_change(name)
        if new.nest is not old.nest:
            self._check_new_nest(new.nest)
        self._parameters, self._following = new, self._following - names
        hand_on(self, old, new)
        if "nest" in names:
            self._move_in()
        if names:
            self._after_new_parameters()

    def _check_new_nest(self, new: Nest) -> None:
        """Refuse a nest that cannot take the place of the model's."""
        old = self._parameters.nest
        if new.bounds != old.bounds:
            raise InputError(
                f"A nest that is set in mid-run must have the old one's bounds, {old.bounds}, and "
                f"not {new.bounds}. For another size, build a new model."
            )

    def _move_in(self) -> None:
        """Put the sources where the new nest has them, and move any ant that is within a wall."""
        nest = self._nest = self._parameters.nest
        self._place_sources(nest.sources)
        if len(self._ants) and not nest._is_box:
            places = onto_floor(nest, np.array([ant.position for ant in self._ants]))
            for ant, place in zip(self._ants, off_walls(nest, places), strict=True):
                ant.position = place

    def _after_new_parameters(self) -> None:
        """Called when Python has changed the value of any."""


@dataclass(frozen=True)
class Setting:
    """`model.exchange_fraction`, and so on."""

    name: str

    def __get__(self, model: Any, cls: type) -> Any:
        if model is None:
            return self
        if self.name in model._stored:
            return model._stored[self.name]
        return getattr(model.parameters, self.name)

    def __set__(self, model: Any, value: Any) -> None:
        if "_parameters" not in vars(model):  # before `super().__init__`
            model._stored[self.name] = value
            return
        old = getattr(model._parameters, self.name)
        set_parameter(model, self.name, value)
        if not np.array_equal(old, getattr(model._parameters, self.name)):
            model._after_new_parameters()


class TracksSetting(Setting):
    """Programs older than this parameter may keep something of their own under its name."""

    def __set__(self, model: Any, value: Any) -> None:
        if isinstance(value, Tracks):
            super().__set__(model, value)
        else:
            model._stored[self.name] = value


class NestSetting(Setting):
    """The same goes for `model.nest`. It shows the sources where they stand now."""

    def __get__(self, model: Any, cls: type) -> Any:
        if model is None:
            return self
        if self.name in model._stored:
            return model._stored[self.name]
        return nest_as_it_stands(model)

    def __set__(self, model: Any, value: Any) -> None:
        if "_parameters" not in vars(model) or not isinstance(value, Nest | str | PathLike):
            model._stored[self.name] = value
            return
        model._stored.pop(self.name, None)
        model._check_new_nest(value := as_nest(value))
        super().__set__(model, value)
        model._move_in()


for _name in DECLARATIONS:
    _kind = {"nest": NestSetting, "tracks": TracksSetting}.get(_name, Setting)
    setattr(LiveParameters, _name, _kind(_name))


def set_parameter(model: Any, name: str, value: Any) -> None:
    """Give one parameter a new value. Python runs this, and the compiler translates it."""
    if name == "n_ants" and model._is_complete and value == len(model.ants):
        model._stored[name] = value  # a head count, after a birth or a death
        return
    old = model._parameters
    model._parameters, model._following = changed(old, model._following, name, value)
    hand_on(model, old, model._parameters)


def _differences(old: Parameters, new: Parameters) -> set[str]:
    return {n for n in DECLARATIONS if not np.array_equal(getattr(old, n), getattr(new, n))}


def changed(old: Parameters, following: set[str], name: str, value: Any) -> tuple[Parameters, Any]:
    """The parameters with one new value, and the names of those that then follow another."""
    if name in FIXED:
        try:
            is_same = np.array_equal(
                getattr(old, name), getattr(replace(old, **{name: value}), name)
            )
        except InputError:
            is_same = False
        if not is_same:
            raise cannot_change(name)
        return old, following
    unset = following - {name}
    values: dict[str, Any] = dict.fromkeys([*unset, "positions"]) | {name: value}
    new = replace(old, **values)
    vars(new)["positions"] = old.positions  # where they started, even if a wall stands there now
    return new, unset | ({name} if value is None and name in FOLLOWERS else set())


def cannot_change(name: str) -> InputError:
    """The error for a parameter that is built into the colony."""
    return InputError(
        f"{name} cannot change once the colony is built: pass it to the constructor "
        f"(in a subclass, to super().__init__). These can: "
        f"{', '.join(each for each in DECLARATIONS if each not in FIXED)}."
    )


def hand_on(model: Any, old: Parameters, new: Parameters) -> None:
    """Bring every agent up to date with new parameters."""
    for agent in model.space.active_agents:
        if getattr(agent, "parameters", None) is old:
            agent.parameters = new
    recast = new.n_foragers != old.n_foragers
    for ant in model.ants:
        was_forager = ant.is_forager
        if recast:
            ant.is_forager = ant.unique_id <= new.n_foragers
        before, now = (each.forager_speed if ant.is_forager else each.speed for each in (old, new))
        if ant.is_forager != was_forager or now != before:
            ant.speed = now


def nest_as_it_stands(model: Any) -> Nest:
    """The model's nest, with its sources where they are now. The compiler translates this."""
    sources = sources_of(model)
    if len(sources) and not _stand_at(sources, model._nest.sources):
        places = [source.position.tolist() for source in sources]
        model._nest = with_sources(model._nest, places)
    return model._nest


def _stand_at(sources: Any, places: tuple[tuple[float, ...], ...]) -> bool:
    if len(sources) != len(places):
        return False
    for index, source in enumerate(sources):
        place, position = places[index], source.position
        if position[0] != place[0] or position[-1] != place[-1]:
            return False
    return True


def with_sources(nest: Nest, places: list[list[float]]) -> Nest:
    """A function, so that compiled code can leave it to Python."""
    return nest.replace(sources=places)
