"""A model's arguments, checked: those passed on by a subclass, and those of a scenario."""

import inspect
import warnings
from typing import Any, NamedTuple

import mesa

from ..observables import OBSERVABLES
from ..parameters import DECLARATIONS, Parameters
from ..support import checks, constructing
from ..support.collecting import Reporter, check_reporters
from . import shipped
from .settings import FOLLOWERS

MODEL_REPORTERS = {"time": "elapsed_time", **OBSERVABLES, "half_time": "half_time", "seed": "seed"}
MODEL_COLUMNS = (*MODEL_REPORTERS, "run")
AGENT_COLUMNS = ("run", "time", "ant", "x", "y", "food")


class Setup(NamedTuple):
    """What `TrophallaxisModel.__init__` was asked for."""

    parameters: Parameters
    following: set[str]  # the parameters that were left to follow another
    seed: Any
    scenario: Any
    engine: str
    ticks_per_step: int
    record_ants: bool
    ant_class: Any
    source_class: Any
    model_reporters: dict[str, Reporter]
    agent_reporters: dict[str, Reporter]

    @property
    def has_reporters(self) -> bool:
        return bool(self.model_reporters or self.agent_reporters)

    def collector(self, model: Any) -> mesa.DataCollector:
        """The built-in reporters, and those that were added."""
        added = {name: [reporter, [model]] for name, reporter in self.model_reporters.items()}
        of_ants = {"food": _food, **self.agent_reporters} if self.record_ants else None
        return mesa.DataCollector(MODEL_REPORTERS | added, agent_reporters=of_ants)


def _food(agent: Any) -> float | None:
    return getattr(agent, "food", None)


class Probed(BaseException):
    """Ends a construction of which only the `Setup` was wanted."""


def _base(model_class: type) -> Any:
    return shipped.built_in_base(model_class, "TrophallaxisModel")


def built_in_defaults(model_class: type) -> dict[str, Any]:
    """The keywords of `TrophallaxisModel` itself."""
    return _base(model_class).__init__.__kwdefaults__


def named_by(model_class: type) -> tuple[dict[str, Any], bool]:
    """The keywords that a subclass names, and whether it passes others on."""
    return constructing.keywords_of(model_class, _base(model_class))


def own_defaults(model_class: type) -> dict[str, Any]:
    """The parameters that a subclass adds, each with its default."""
    ours = {*built_in_defaults(model_class), "scenario"}
    return {name: value for name, value in named_by(model_class)[0].items() if name not in ours}


def read(model: Any, local: dict[str, Any]) -> Setup:
    """The setup, from the `locals()` of `TrophallaxisModel.__init__`."""
    kind, imposed, unknown = type(model), model._imposed, local["kwargs"]
    defaults = built_in_defaults(kind)
    values = {name: local[name] for name in defaults}
    scenario = unknown.pop("scenario", None) or imposed.get("scenario")
    names = [*defaults, *own_defaults(kind)]
    checks.known_names(unknown, names)
    if unknown:
        raise checks.InputTypeError(
            f"{kind.__name__} must not pass {min(unknown)} on: it is its own."
        )
    given = {name: value for name, value in values.items() if not _is_same(value, defaults[name])}
    if scenario is not None:
        values |= constructing.scenario_values(scenario, defaults, given)
        constructing.warn_of_misspelling(scenario, names)
    _warn_of_lost_arguments(model, defaults, given)

    seeds = (
        imposed.get("rng"),
        constructing.one_seed(values["rng"], values["seed"]),
        *(model._given.get(name) for name in ("rng", "seed")),  # which a subclass has not passed on
        getattr(scenario, "rng", None),
    )
    values |= imposed
    parameters = Parameters(**{name: values[name] for name in DECLARATIONS})
    reporters = {}
    for name, taken in [("model_reporters", MODEL_COLUMNS), ("agent_reporters", AGENT_COLUMNS)]:
        forms = check_reporters(name, values[name], taken) | imposed.get(f"more_{name}", {})
        reporters[name] = {
            n: Reporter(form, name == "model_reporters") for n, form in forms.items()
        }
    setup = Setup(
        parameters,
        following={name for name in FOLLOWERS if values[name] is None},
        seed=next((seed for seed in seeds if seed is not None), None),
        scenario=scenario,
        engine=shipped.check_engine(values["engine"]),
        ticks_per_step=values["ticks_per_step"],
        record_ants=checks.flag("record_ants", values["record_ants"]),
        ant_class=shipped.check_class("ant_class", values["ant_class"], "Ant"),
        source_class=shipped.check_class("source_class", values["source_class"], "FoodSource"),
        **reporters,
    )
    if imposed.get("is_probe"):
        raise Probed(setup)
    checks.whole_number(
        "n_ants, for a model of Mesa agents,", parameters.n_ants, 1, shipped.MAX_AGENTS
    )
    if setup.agent_reporters and not setup.record_ants and "record_ants" not in imposed:
        raise checks.InputError("agent_reporters need record_ants=True.")
    return setup


def _is_same(value: Any, default: Any) -> bool:
    return value is default or (type(value) is type(default) and value == default)


def _warn_of_lost_arguments(model: Any, defaults: dict[str, Any], arrived: dict[str, Any]) -> None:
    """A subclass that takes `**kwargs`, and forgets to pass them on."""
    named = named_by(type(model))[0]
    for name, value in model._given.items():
        is_ours = name not in named and name not in ("rng", "seed", "scenario")
        is_known = name in defaults
        if is_ours and is_known and name not in arrived and not _is_same(value, defaults[name]):
            code = inspect.unwrap(type(model).__init__).__code__
            message = f"{type(model).__name__} was given {name}, but does not pass it on to "
            warnings.warn_explicit(
                f"{message}super().__init__.", UserWarning, code.co_filename, code.co_firstlineno
            )
