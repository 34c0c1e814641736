"""A model's arguments, checked: those passed on by a subclass, and those of a scenario."""

import inspect
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .. import checkpoints
from ..parameters import DECLARATIONS, Parameters
from ..support import checks
from ..support.columns import COLUMNS
from ..user_code import overrides
from . import constructing
from .collecting import Reporter, check_reporters
from .settings import FOLLOWERS
from .warning import Advice

ENGINES = ("agents", "compiled", "auto")
MAX_AGENTS = 1_000_000  # a Mesa agent takes about 1 kB
MAX_TICKS = 10**12

MODEL_COLUMNS = ("time", *COLUMNS, "half_time", "seed", "run")
AGENT_COLUMNS = ("run", "time", "ant", "x", "y", "food")
REPORTERS = {"model_reporters": MODEL_COLUMNS, "agent_reporters": AGENT_COLUMNS}


@checkpoints.stored
class Setup(NamedTuple):
    """What `TrophallaxisModel.__init__` was asked for."""

    parameters: Parameters
    passed_on: set[str]  # the keywords that reached it
    following: set[str]  # the parameters that were left to follow another
    # The model's own, and those that `simulate` adds:
    model_reporters: dict[str, Reporter]
    agent_reporters: dict[str, Reporter]

    @property
    def has_reporters(self) -> bool:
        return bool(self.model_reporters or self.agent_reporters)


@dataclass
class Construction:
    """What is known while a model is being built."""

    model_class: type
    given: dict[str, Any]  # to the outermost `__init__`
    imposed: dict[str, Any]  # by `simulate` and the like: arguments, and how the model is used
    advice: list[Advice] = field(default_factory=list)
    global_draws: Any = None  # the state of the global generators, if users' code may draw


class Probed(BaseException):
    """Ends a construction of which only the `Setup` was wanted."""


def check_engine(engine: object) -> str:
    return checks.choice("engine", engine, ENGINES)


def _base(model_class: type) -> Any:
    return overrides.built_in_base(model_class, "TrophallaxisModel")


def built_in_defaults(model_class: type) -> dict[str, Any]:
    """The keywords of `TrophallaxisModel` itself."""
    return inspect.unwrap(_base(model_class).__init__).__kwdefaults__


def named_by(model_class: type) -> tuple[dict[str, Any], bool]:
    """The keywords that a subclass names, and whether it passes others on."""
    return constructing.keywords_of(model_class, _base(model_class))


def own_defaults(model_class: type) -> dict[str, Any]:
    """The parameters that a subclass adds, each with its default."""
    ours = {*built_in_defaults(model_class), "scenario"}
    return {name: value for name, value in named_by(model_class)[0].items() if name not in ours}


def complete(construction: Construction, keywords: dict[str, Any]) -> tuple[dict[str, Any], Setup]:
    """The values for `TrophallaxisModel.__init__`, from the keywords that have reached it."""
    cls, imposed = construction.model_class, construction.imposed
    defaults = built_in_defaults(cls)
    scenario = keywords.pop("scenario", None) or imposed.get("scenario")
    names = [*defaults, *own_defaults(cls)]
    checks.known_names(keywords, names)
    for name in sorted(keywords.keys() - defaults.keys()):
        raise checks.InputTypeError(f"{cls.__name__} must not pass {name} on: it is its own.")
    given = {name: value for name, value in keywords.items() if not _is_same(value, defaults[name])}
    values = defaults | keywords
    if scenario is not None:
        values |= constructing.scenario_values(scenario, defaults, given)
        constructing.warn_of_misspelling(scenario, names)
    construction.advice += _lost_arguments(construction, defaults, given)

    seeds = (
        imposed.get("rng"),
        constructing.one_seed(values["rng"], values["seed"]),
        *(
            construction.given.get(name) for name in ("rng", "seed")
        ),  # which a subclass has not passed on
        getattr(scenario, "rng", None),
    )
    values |= {name: value for name, value in imposed.items() if name in defaults}
    values |= {"rng": next((seed for seed in seeds if seed is not None), None), "seed": None}
    values |= {
        name: check_reporters(name, values[name], taken) for name, taken in REPORTERS.items()
    }
    is_given = {*keywords, *(n for n in DECLARATIONS if not _is_same(values[n], defaults[n]))}
    parameters = Parameters(**{name: values[name] for name in DECLARATIONS if name in is_given})
    following = {name for name in FOLLOWERS if values[name] is None}
    reporters = (_reporters(name, values, imposed) for name in REPORTERS)
    setup = Setup(parameters, set(keywords), following, *reporters)
    values["record_ants"] = checks.flag("record_ants", values["record_ants"])
    overrides.check_class("ant_class", values["ant_class"], "Ant")
    overrides.check_class("source_class", values["source_class"], "FoodSource")
    if imposed.get("is_probe"):
        raise Probed(setup)
    checks.whole_number("n_ants, for a model of Mesa agents,", parameters.n_ants, 1, MAX_AGENTS)
    if values["agent_reporters"] and not values["record_ants"] and "record_ants" not in imposed:
        raise checks.InputError("agent_reporters need record_ants=True.")
    checked = {name: getattr(parameters, name) for name in DECLARATIONS}
    return values | checked | {"scenario": scenario}, setup


def _reporters(name: str, values: Mapping[str, Any], imposed: Mapping[str, Any]) -> Any:
    forms = values[name] | imposed.get(f"more_{name}", {})
    return {column: Reporter(form, name == "model_reporters") for column, form in forms.items()}


def _is_same(value: Any, default: Any) -> bool:
    return value is default or (type(value) is type(default) and value == default)


def _lost_arguments(
    construction: Construction, defaults: dict[str, Any], arrived: dict[str, Any]
) -> Iterator[Advice]:
    """A subclass that takes `**kwargs`, and forgets to pass them on."""
    cls: Any = construction.model_class
    named = named_by(cls)[0]
    for name, value in construction.given.items():
        is_ours = name in defaults and name not in named and name not in ("rng", "seed")
        if is_ours and name not in arrived and not _is_same(value, defaults[name]):
            yield Advice.about(
                inspect.unwrap(cls.__init__).__code__,
                f"{cls.__name__} was given {name}, but does not pass it on to super().__init__.",
            )
