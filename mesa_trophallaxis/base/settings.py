"""The colony's parameters as attributes of the model: read, checked, and changed in mid-run."""

from __future__ import annotations

from dataclasses import dataclass, replace
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from ..nest import Nest, as_nest
from ..parameters import DECLARATIONS, Parameters
from ..support.checks import InputError
from ..tracks.value import Tracks
from . import nest_changes

if TYPE_CHECKING:
    from ..engine.stepping import SteppedModel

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
        name = self.name
        if "_parameters" not in vars(model):  # before `super().__init__`
            model._stored[name] = value
        elif name == "n_ants" and model._is_complete and value == len(model.ants):
            model._stored[name] = value  # a head count, after a birth or a death
        else:
            new, following = changed(model.parameters, model._following, name, value)
            model.parameters = new
            model._following = following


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
        return model._nest_now

    def __set__(self, model: Any, value: Any) -> None:
        if not isinstance(value, Nest | str | PathLike):
            model._stored[self.name] = value
            return
        model._stored.pop(self.name, None)
        if "_parameters" in vars(model):
            nest_changes.check_successor(model, value := as_nest(value))
        super().__set__(model, value)
        if "_parameters" in vars(model):
            nest_changes.move_in(model, model.parameters.nest)


SPECIAL = {"nest": NestSetting, "tracks": TracksSetting}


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


def hand_on(model: SteppedModel, old: Parameters, new: Parameters) -> None:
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
