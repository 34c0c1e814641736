"""Upgrading a model that release 0.2.0 or 0.3.0 has pickled."""

from functools import cache
from typing import Any

import mesa

from .. import checkpoints
from ..support.checks import InputError
from .agent_sets import LivingAgentSet
from .arguments import Setup
from .collecting import FoodReporter

# The engine's state, which those releases kept on the model itself.
DROPPED = """_advice _awaits_compiler _cut_off _engines_used _fits_kernels _global_draws _hand_backs
    _handed_back _is_plain _is_translated _is_watched _listeners _python_until _random_state
    _steps_taken _stream_key _survey _translations _warned""".split()  # noqa: SIM905


class OldSetup:
    """Opens as a `Setup`."""

    def __new__(cls, parameters: Any, *fields: Any) -> Any:
        passed_on, following = fields[:2] if len(fields) == 4 else (set(), fields[0])
        return Setup(parameters, passed_on, following, *fields[-2:])


class OldSurvey:
    cut_off: set[Any]
    layout: Any = None


def food(agent: Any) -> Any:
    return getattr(agent, "food", None)


def first_call(model: Any, agent: Any, *args: Any, **keywords: Any) -> Any:
    """It stood in for an agent's own `step`."""
    return type(agent).step(agent, *args, **keywords)


def upgraded(model: Any, old: dict[str, Any]) -> dict[str, Any]:
    """The attributes that the model has today."""
    is_first_format = "_sources" not in old
    if missing := _mesas_attributes() - old.keys():
        release = "0.2.0" if is_first_format else "0.3.0"
        raise InputError(
            f"This model was pickled by mesa-trophallaxis {release} under another Mesa than "
            f"{mesa.__version__}, and so lacks {min(missing)}. Install the Mesa that wrote it."
        )
    state = {name: value for name, value in old.items() if name not in DROPPED}
    if is_first_format:
        state |= _added_since_first_format(state)
    state["_ants"].keeps_list = True
    state["_runner"] = runner = object.__new__(checkpoints.find("Runner"))
    runner.__setstate__(_state_of_runner(model, old))
    for agent in old["_listeners"]:
        vars(agent).pop("step", None)
    reporters = getattr(state["datacollector"], "agent_reporters", {})
    for name, reporter in reporters.items():
        if getattr(reporter, "form", None) is food:
            reporters[name] = FoodReporter()
    return state


@cache
def _mesas_attributes() -> set[str]:
    return set(vars(mesa.Model(rng=0)))


def _added_since_first_format(state: dict[str, Any]) -> dict[str, Any]:
    sources = LivingAgentSet([state["source"]], random=state["random"])
    collector = state["datacollector"]
    is_ours = "half_time" in getattr(collector, "model_reporters", ())
    for name in ("nest", "tracks"):  # a subclass's own attributes, which are parameters' names now
        if name in state:
            state["_stored"][name] = state.pop(name)
    return {
        "sources": state.get("sources", sources),
        "_sources": sources,
        "_nest": state["_parameters"].nest,
        "_ticks_per_step": state.pop("ticks_per_step"),
        "_our_collector": collector if is_ours else None,
    }


def _state_of_runner(model: Any, old: dict[str, Any]) -> dict[str, Any]:
    survey = old["_survey"] or OldSurvey()
    fits_kernels = old.get("_fits_kernels", not old.get("_is_translated"))
    return {
        "model": model,
        "kernel_key": old["_stream_key"],
        "random_state": old["_random_state"],
        "cut_off": old.get("_cut_off", getattr(survey, "cut_off", ())),
        "layout": survey.layout,
        "departure": "" if fits_kernels else "The kernels could not run it before it was pickled.",
        "has_own_classes": not old["_is_plain"],
        "warned": [each for each in old["_warned"] if isinstance(each, str)],
    }
