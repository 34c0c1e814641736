"""How our objects are pickled, so that every later release can open them.

A pickle names the functions that rebuild its objects. Ours name only `empty` and `build` in this
module, which must therefore stay here. Each gets the object's kind, which is a plain word, and the
versions that wrote it. So any other class may move, if its line in `KINDS` follows it.
"""

import json
import platform
from collections.abc import Callable
from functools import cache
from importlib import import_module, metadata
from typing import Any, TypeVar

from .support.checks import InputError

__all__: list[str] = []  # users call `pickle`

T = TypeVar("T", bound=type)

FORMAT = 3  # releases 0.2.0 and 0.3.0 wrote formats 1 and 2, which `support/old_paths.py` opens
# Each module, with the kinds that it defines. A kind is named as its class was when it was added.
KINDS = {
    "base.advice": "FirstStep StepListener",
    "base.agent_sets": "LivingAgentSet",
    "base.arguments": "Setup",
    "base.collecting": "FoodReporter Reporter unpickled_reporter",
    "base.space": "Space",
    "comparison.analysis": "Analysis",
    "comparison.contacts.bouts": "Bouts",
    "comparison.contacts.meeting": "Meeting",
    "comparison.contacts.spreading": "Spreading",
    "comparison.curve.intake": "FamilyFit IntakeFit",
    "comparison.inference": "Interval Measure",
    "comparison.record": "Log Record",
    "comparison.result": "Comparison EarlierComparison",
    "comparison.several": "Comparisons",
    "comparison.space.alignment": "AlignedSpace",
    "comparison.space.choices": "Choices",
    "comparison.space.positions": "Positions",
    "comparison.volumes.amounts": "Amounts",
    "comparison.volumes.balance": "Balance",
    "comparison.volumes.rule": "Rule Sample",
    "comparison.volumes.traits": "Traits",
    "engine.runner": "Runner",
    "experiments.arrival": "Arrivals",
    "experiments.result": "Result",
    "experiments.rules": "Rules",
    "experiments.sweeps.design": "Protocol",
    "experiments.sweeps.manifest": "Manifest",
    "experiments.sweeps.parts": "Parts StoredParts",
    "experiments.sweeps.result": "SweepResult",
    "fitting.findings": "Estimate Link",
    "fitting.observations": "Observations",
    "fitting.problem": "Alternative Problem",
    "fitting.ranges": "Range",
    "fitting.result": "Fit",
    "fitting.running": "Trial",
    "nest.nest": "from_json",
    "parameters": "Parameters",
    "tabular.clock": "Clock",
    "tabular.notes": "Caution Detail",
    "tracks.value": "Tracks",
}
_HOMES = {kind: module for module, kinds in KINDS.items() for kind in kinds.split()}
_WITH_TABLES = ("Comparison", "Comparisons", "EarlierComparison", "Fit", "Result", "SweepResult")
_PACKAGE = __name__.partition(".")[0]


def empty(kind: str | type, versions: str) -> Any:
    """An object that has yet to get its state. A model, or a user's subclass, gives its class."""
    return object.__new__(_checked(kind, versions))


def build(kind: str | type, versions: str, fields: dict[str, Any]) -> Any:
    """A value that is made by calling its class."""
    return _checked(kind, versions)(**fields)


def find(kind: str) -> Any:
    """The class or the function."""
    return getattr(import_module(f"{_PACKAGE}.{_HOMES[kind]}"), kind)


def stored(cls: T) -> T:
    """A decorator for a class whose instances are pickled with their attributes, by name."""

    def __reduce__(self: Any) -> tuple[Any, ...]:
        if isinstance(self, tuple):
            return as_call(type(self), **self._asdict())  # type: ignore[attr-defined]
        if isinstance(self, str):
            return as_call(type(self), object=str(self))
        return empty, (_kind_of(type(self)), _versions()), self.__getstate__()

    cls.__reduce__ = __reduce__  # type: ignore[assignment, method-assign]
    return cls


def as_call(maker: Callable[..., Any], /, **fields: Any) -> tuple[Any, ...]:
    """What `__reduce__` gives for a value that is to be made by `maker(**fields)`."""
    return build, (_kind_of(maker), _versions(), fields)


def _kind_of(maker: Any) -> Any:
    is_listed = maker.__module__ == f"{_PACKAGE}.{_HOMES.get(maker.__name__)}"
    return maker.__name__ if is_listed else maker


@cache
def _versions() -> str:
    own = {"mesa-trophallaxis": import_module(_PACKAGE).__version__}
    libraries = {name: metadata.version(name) for name in ("mesa", "numpy", "pandas")}
    return json.dumps({"format": FORMAT, **own, "python": platform.python_version(), **libraries})


def _checked(kind: str | type, versions: str) -> Any:
    """The class or the function, if this installation can open what those versions wrote."""
    if versions != _versions():
        written, here = json.loads(versions), json.loads(_versions())
        if advice := _obstacle(kind, written, here):
            theirs, ours = (
                ", ".join(f"{name} {each[name]}" for name in each if name != "format")
                for each in (written, here)
            )
            raise InputError(
                f"This pickle was written by {theirs}, and cannot be opened by {ours}. {advice}."
            )
    return find(kind) if isinstance(kind, str) else kind


def _obstacle(kind: str | type, written: dict[str, Any], here: dict[str, Any]) -> str:
    if written["format"] > FORMAT or (isinstance(kind, str) and kind not in _HOMES):
        return f"Install mesa-trophallaxis {written['mesa-trophallaxis']} or later"
    is_model = isinstance(kind, type) and hasattr(kind, "register_agent")
    if is_model and _mesa_layout(written["mesa"]) != _mesa_layout(here["mesa"]):
        return f"A model holds Mesa's private state, so install mesa=={written['mesa']}"
    majors = [int(each["pandas"].partition(".")[0]) for each in (written, here)]
    if kind in _WITH_TABLES and majors[0] > majors[1]:
        return f"Its tables need pandas {majors[0]} or later"
    return ""


def _mesa_layout(version: str) -> tuple[Any, ...]:
    """Mesa has changed a model's attributes in each minor version, and in its first patch."""
    major, minor, patch, *_ = version.split(".")
    return major, minor, patch == "0"
