"""A model's arguments, checked: those passed on by a subclass, and those of a scenario."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, NamedTuple, TypeVar

import mesa

from ..observables import OBSERVABLES
from ..parameters import DECLARATIONS, Parameters
from ..support import checks
from ..user_code import overrides
from . import constructing
from .collecting import Reporter, check_reporters
from .settings import FOLLOWERS

ENGINES = ("agents", "compiled", "auto")
MAX_AGENTS = 1_000_000  # a Mesa agent takes about 1 kB
MAX_TICKS = 10**12

MODEL_REPORTERS = {"time": "elapsed_time", **OBSERVABLES, "half_time": "half_time", "seed": "seed"}
MODEL_COLUMNS = (*MODEL_REPORTERS, "run")
AGENT_COLUMNS = ("run", "time", "ant", "x", "y", "food")
REPORTERS = {"model_reporters": MODEL_COLUMNS, "agent_reporters": AGENT_COLUMNS}

Constructor = TypeVar("Constructor", bound=Callable[..., None])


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


class Probed(BaseException):
    """Ends a construction of which only the `Setup` was wanted."""


def check_engine(engine: object) -> str:
    return checks.choice("engine", engine, ENGINES)


def make_collector(model: Any, of_model: Any, of_ants: Any, record_ants: bool) -> Any:
    """A DataCollector with the built-in reporters, and these."""
    added = {name: [Reporter(form, True), [model]] for name, form in of_model.items()}
    for_each = {name: Reporter(form, False) for name, form in of_ants.items()}
    for_each = {"food": _food, **for_each} if record_ants else {}  # type: ignore[dict-item]
    return mesa.DataCollector(MODEL_REPORTERS | added, agent_reporters=for_each or None)


def _food(agent: Any) -> float | None:
    return getattr(agent, "food", None)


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


def checked_arguments(body: Constructor) -> Constructor:
    """For `TrophallaxisModel.__init__`, which so gets values that are checked and complete.

    They come from the caller, from a Mesa `Scenario`, and from `simulate`.
    """

    @wraps(body)
    def __init__(self: Any, **keywords: Any) -> None:
        values = _complete(self, keywords)
        try:
            body(self, **values)
        except AttributeError as error:
            if error.obj is self and error.name in own_defaults(type(self)):
                error.add_note(
                    f"Set self.{error.name} before calling super().__init__, which makes the "
                    "ants and the sources."
                )
            raise
        self._after_colony_is_built()

    vars(__init__)["body"] = body
    return __init__  # type: ignore[return-value]


def _complete(model: Any, keywords: dict[str, Any]) -> dict[str, Any]:
    imposed, defaults = model._imposed, built_in_defaults(type(model))
    scenario = keywords.pop("scenario", None) or imposed.get("scenario")
    names = [*defaults, *own_defaults(type(model))]
    checks.known_names(keywords, names)
    for name in sorted(keywords.keys() - defaults.keys()):
        raise checks.InputTypeError(
            f"{type(model).__name__} must not pass {name} on: it is its own."
        )
    given = {name: value for name, value in keywords.items() if not _is_same(value, defaults[name])}
    values = defaults | keywords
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
    values |= {name: value for name, value in imposed.items() if name in defaults}
    values |= {"rng": next((seed for seed in seeds if seed is not None), None), "seed": None}
    values |= {
        name: check_reporters(name, values[name], taken) for name, taken in REPORTERS.items()
    }
    is_given = {*keywords, *(n for n in DECLARATIONS if not _is_same(values[n], defaults[n]))}
    parameters = Parameters(**{name: values[name] for name in DECLARATIONS if name in is_given})
    following = {name for name in FOLLOWERS if values[name] is None}
    reporters = (_reporters(name, values, imposed) for name in REPORTERS)
    model._setup = Setup(parameters, set(keywords), following, *reporters)
    values["record_ants"] = checks.flag("record_ants", values["record_ants"])
    overrides.check_class("ant_class", values["ant_class"], "Ant")
    overrides.check_class("source_class", values["source_class"], "FoodSource")
    if imposed.get("is_probe"):
        raise Probed(model._setup)
    checks.whole_number("n_ants, for a model of Mesa agents,", parameters.n_ants, 1, MAX_AGENTS)
    if values["agent_reporters"] and not values["record_ants"] and "record_ants" not in imposed:
        raise checks.InputError("agent_reporters need record_ants=True.")
    checked = {name: getattr(parameters, name) for name in DECLARATIONS}
    return values | checked | {"scenario": scenario}


def _reporters(name: str, values: Mapping[str, Any], imposed: Mapping[str, Any]) -> Any:
    forms = values[name] | imposed.get(f"more_{name}", {})
    return {column: Reporter(form, name == "model_reporters") for column, form in forms.items()}


def _is_same(value: Any, default: Any) -> bool:
    return value is default or (type(value) is type(default) and value == default)


def _warn_of_lost_arguments(model: Any, defaults: dict[str, Any], arrived: dict[str, Any]) -> None:
    """A subclass that takes `**kwargs`, and forgets to pass them on."""
    named = named_by(type(model))[0]
    for name, value in model._given.items():
        is_ours = name in defaults and name not in named and name not in ("rng", "seed")
        if is_ours and name not in arrived and not _is_same(value, defaults[name]):
            model._warn(
                f"{type(model).__name__} was given {name}, but does not pass it on to "
                "super().__init__.",
                inspect.unwrap(type(model).__init__).__code__,
            )
