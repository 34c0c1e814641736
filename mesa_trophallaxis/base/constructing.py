"""Constructing a model, so that the seed and other arguments pass any subclass's `__init__`."""

import difflib
import inspect
import warnings
from abc import ABCMeta
from collections.abc import Callable, Collection, Mapping
from contextlib import AbstractContextManager
from functools import lru_cache, wraps
from typing import Any, TypeVar

import numpy as np

from ..support.checks import InputError
from ..support.seeds import Seed

Parameter = inspect.Parameter
Constructor = TypeVar("Constructor", bound=Callable[..., None])


def one_seed(rng: Seed, seed: Seed) -> Seed:
    """The seed, under either of the names by which Mesa's tools pass it."""
    if rng is not None and seed is not None:
        raise InputError(
            "rng and seed are both given, and only one is allowed. With mesa.batch_run, "
            "give seeds either in parameters or as its own rng argument."
        )
    return seed if rng is None else rng


@lru_cache(maxsize=256)
def _signature(function: Any, code: Any) -> inspect.Signature:
    return inspect.signature(function)  # `code` is in the key since %autoreload replaces it


def _parameters(function: Any) -> list[Parameter]:
    signature = _signature(function, getattr(function, "__code__", None))
    return list(signature.parameters.values())[1:]


def keywords_of(model_class: type, last: type) -> tuple[dict[str, Any], bool]:
    """The keywords that subclasses add to the base class `last`, with their defaults.

    The search stops at the first `__init__` without `**kwargs`. The second value says whether
    there was none, so that other keywords reach `last`.
    """
    named: dict[str, Any] = {}
    for cls in model_class.__mro__[: model_class.__mro__.index(last)]:
        if "__init__" in vars(cls):
            parameters = _parameters(vars(cls)["__init__"])
            for each in parameters:
                if each.kind in (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY):
                    named.setdefault(each.name, each.default)
            if not any(each.kind is Parameter.VAR_KEYWORD for each in parameters):
                return named, False
    return named, True


def scenario_values(scenario: Any, names: Collection[str], given: Mapping[str, Any]) -> Any:
    """What a Mesa `Scenario` says about these `names`. It must not contradict those `given`."""
    values = {} if scenario is None else vars(scenario)
    values = {name: value for name, value in values.items() if name in names and name != "rng"}
    for name in values.keys() & given.keys():
        if not np.array_equal(given[name], values[name]):
            raise InputError(f"{name} is given both as an argument and in the scenario.")
    return values


def warn_of_misspelling(scenario: Any, names: Collection[str]) -> None:
    """A scenario may hold anything, so only a name that is nearly one of ours is pointed out."""
    for name in set(vars(scenario)) - set(names):
        for nearest in difflib.get_close_matches(name, names, n=1, cutoff=0.85):
            warnings.warn(f"The scenario has {name!r}. Did you mean {nearest!r}?", stacklevel=2)


class ModelMeta(ABCMeta):
    """A metaclass that acts before the outermost `__init__`, and after it.

    From Mesa 3.4, `batch_run` overwrites a constructor's `seed` if it has one, and its `rng` if
    not. So every model has both, which keeps `parameters={"rng": ...}` alive.
    """

    @property
    def __signature__(cls) -> inspect.Signature:
        parameters = _parameters(cls.__init__)  # type: ignore[misc]
        if not any(each.name == "seed" for each in parameters):
            parameters.append(Parameter("seed", Parameter.KEYWORD_ONLY, default=None))
        return inspect.Signature(sorted(parameters, key=lambda each: each.kind))

    def __call__(cls, *args: Any, **keywords: Any) -> Any:
        return cls.construct(args, keywords, {})

    def construct(cls, args: Any, keywords: dict[str, Any], imposed: dict[str, Any]) -> Any:
        """Build a model. The `imposed` arguments bypass `__init__`, which might drop them."""
        parameters = _parameters(cls.__init__)  # type: ignore[misc]
        named = [each.name for each in parameters]
        takes_any_keyword = any(each.kind is Parameter.VAR_KEYWORD for each in parameters)
        if "seed" in keywords and "seed" not in named:
            keywords["rng"] = one_seed(keywords.get("rng"), keywords.pop("seed"))
        for name in ("rng", "scenario"):
            if name in keywords and name not in named and not takes_any_keyword:
                imposed = imposed | {name: keywords.pop(name)}
        model: Any = object.__new__(cls)  # type: ignore[arg-type]
        model._before_init(keywords, imposed, positional=named[: len(args)])
        model.__init__(*args, **keywords)
        model._after_init()
        return model


class Constructed(metaclass=ModelMeta):
    """The three moments at which a model can act while it is constructed."""

    def _before_init(self, keywords: Any, imposed: dict[str, Any], positional: list[str]) -> None:
        """Before the outermost `__init__`, whose `keywords` it may change."""
        raise NotImplementedError

    def _around_our_init(self, keywords: dict[str, Any]) -> AbstractContextManager[dict[str, Any]]:
        """Around the one that has `checked_arguments`. Gives the keywords that it is to get."""
        raise NotImplementedError

    def _after_init(self) -> None:
        """After the outermost `__init__`."""
        raise NotImplementedError


def checked_arguments(body: Constructor) -> Constructor:
    """For `TrophallaxisModel.__init__`, which so gets values that are checked and complete.

    They come from the caller, from a Mesa `Scenario`, and from `simulate`.
    """

    @wraps(body)
    def __init__(self: Constructed, **keywords: Any) -> None:
        with self._around_our_init(keywords) as values:
            body(self, **values)

    vars(__init__)["body"] = body
    return __init__  # type: ignore[return-value]
