"""`Rules`: a user's classes, parameter values and reporters, passed around as one value."""

import inspect
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from .. import checkpoints
from ..agents import Ant, FoodSource
from ..base import arguments as model_arguments
from ..base.arguments import REPORTERS, Probed, Setup
from ..base.collecting import check_reporters
from ..base.constructing import scenario_values
from ..model import TrophallaxisModel
from ..parameters import DECLARATIONS, Parameters
from ..support import checks
from ..support.checks import InputError, InputTypeError
from ..user_code import overrides

CLASSES = {"model_class": "TrophallaxisModel", "ant_class": "Ant", "source_class": "FoodSource"}
LABELLED = {"nest", "tracks"}  # the parameters that tables show by a label


@checkpoints.stored
@dataclass(frozen=True, eq=False)
class Rules:
    """Everything that makes one colony, but for its seed."""

    model_class: type[TrophallaxisModel] = TrophallaxisModel
    ant_class: type[Ant] = Ant
    source_class: type[FoodSource] = FoodSource
    model_reporters: Mapping[str, Any] = field(default_factory=dict)
    agent_reporters: Mapping[str, Any] = field(default_factory=dict)
    values: Mapping[str, Any] = field(default_factory=dict)  # as given, built-in and own alike
    labelled: Mapping[str, Any] = field(default_factory=dict)  # a sweep's nests and tracks
    scenario: Any = None  # Mesa's. What it says of the parameters is among the values too.

    @classmethod
    def read(
        cls, keywords: Mapping[str, Any], options: Collection[str] = (), record_ants: Any = True
    ) -> "Rules":
        """Check and collect the rules.

        Args:
            keywords: Any classes, reporters, scenario and values, named as for `simulate`.
            options: The names of the caller's own arguments, which no parameter may have.
            record_ants: Whether the caller has any use for `agent_reporters`.
        """
        values, given = dict(keywords), dict[str, Any]()
        for name, base in CLASSES.items():
            if name in values:
                given[name] = overrides.check_class(name, values.pop(name), base)
        for name, taken in REPORTERS.items():
            given[name] = check_reporters(name, values.pop(name, None), taken)
        rules = cls(**given, scenario=values.pop("scenario", None))
        if rules.scenario is not None and not hasattr(rules.scenario, "to_dict"):
            raise checks.refusal("scenario", "a Mesa Scenario", rules.scenario, InputTypeError)
        values |= scenario_values(rules.scenario, [*DECLARATIONS, *rules.own_defaults], values)
        for name, default in rules.own_defaults.items():
            if name in options:
                raise InputError(
                    f"{rules._name}'s parameter {name} has the name of an option here. Rename it."
                )
            if default is inspect.Parameter.empty:
                raise InputError(f"{rules._name}'s parameter {name} needs a default.")
        checks.known_names(values, [*DECLARATIONS, *rules.own_defaults, *options])
        if rules.agent_reporters and not record_ants:
            raise InputError("agent_reporters need record_ants=True.")
        return rules.with_values(values)

    @property
    def _name(self) -> str:
        return self.model_class.__name__

    @cached_property
    def own_defaults(self) -> dict[str, Any]:
        """The parameters that the model's class adds, each with its default."""
        return model_arguments.own_defaults(self.model_class)

    def check(self, name: str, value: Any) -> Any:
        """One parameter's value as a plain one, of the same type as its default if it can be."""
        if name in LABELLED and isinstance(value, str) and value in self.labelled:
            return self.labelled[value]
        if name in DECLARATIONS:
            return DECLARATIONS[name].check(name, value)
        checks.known_names([name], [*DECLARATIONS, *self.own_defaults])
        default = self.own_defaults[name]
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(default, float) and type(value) is int:
            return checks.number(name, value, -1e300, 1e300)
        is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
        if isinstance(default, Integral) and not isinstance(default, bool) and is_whole:
            return int(value)  # as from a table's row of floats
        return value

    def is_given(self, name: str) -> bool:
        return self.values.get(name) is not None

    def with_values(self, values: Mapping[str, Any]) -> "Rules":
        """These rules, with further values."""
        checked = {name: self.check(name, value) for name, value in values.items()}
        return replace(self, values={**self.values, **checked})

    def _construct(self, keywords: dict[str, Any], **imposed: Any) -> TrophallaxisModel:
        classes = {name: getattr(self, name) for name in ("ant_class", "source_class")}
        keywords |= {name: cls for name, cls in classes.items() if not overrides.is_built_in(cls)}
        keywords |= self.values
        named, takes_any_keyword = model_arguments.named_by(self.model_class)
        for name in set() if takes_any_keyword else set(keywords) - {*named, "rng"}:
            raise InputTypeError(
                f"{self._name} does not take {name}. Give its __init__ **kwargs, and pass them on "
                "to super().__init__."
            )
        imposed |= {f"more_{name}": dict(getattr(self, name)) for name in REPORTERS}
        keywords |= {} if self.scenario is None else {"scenario": self.scenario}
        return self.model_class.construct((), keywords, imposed)

    def _probe(self) -> Setup:
        """Run the subclass's `__init__` only as far as ours, to see which arguments it passes."""
        try:
            self._construct({"rng": 0}, is_probe=True, has_own_code=False)
        except Probed as probed:
            return probed.args[0]
        raise AssertionError("A model was completed without its arguments being read.")

    @cached_property
    def setup(self) -> Setup:
        """What reaches `TrophallaxisModel.__init__`: a subclass may have defaults of its own."""
        try:
            return self._probe()
        except TypeError as error:
            if not isinstance(error, InputError):
                self._refuse_what_the_class_sets()
            raise

    def _refuse_what_the_class_sets(self) -> None:
        """Refuse n_ants, say, if the class calls `super().__init__(n_ants=3, **kwargs)`."""
        named = model_arguments.named_by(self.model_class)[0]
        own = {name: value for name, value in self.values.items() if name in named}
        try:
            passed_on = (
                replace(self, values=own, ant_class=Ant, source_class=FoodSource)._probe().passed_on
            )
        except TypeError:
            return
        given = [*self.values, *(n for n in CLASSES if not overrides.is_built_in(getattr(self, n)))]
        for name in (name for name in given if name in passed_on and name not in named):
            raise InputTypeError(
                f"{self._name} sets {name!r} itself, so it cannot be given."
            ) from None

    @cached_property
    def parameters(self) -> Parameters:
        """The colony's parameters, as they are when it is built."""
        if overrides.is_built_in(self.model_class):
            return Parameters(**self.values)
        return self.setup.parameters

    @cached_property
    def has_reporters(self) -> bool:
        """Whether any were given here, or by the model's class."""
        is_own = not overrides.is_built_in(self.model_class)
        return bool(
            self.model_reporters or self.agent_reporters or (is_own and self.setup.has_reporters)
        )

    def build(self, seed: Any, engine: str, may_compile: bool = True) -> TrophallaxisModel:
        """A model for `simulate`, `sweep` or the page. It gathers its warnings for the caller."""
        imposed = {"engine": engine, "record_ants": False, "is_watched": False}
        imposed["may_compile"] = may_compile
        return self._construct({"rng": seed}, **imposed, has_own_code=not self.is_built_by_us)

    @cached_property
    def is_built_by_us(self) -> bool:
        """Whether no code of a user's runs while a colony is built, or while it is measured."""
        classes = {base: getattr(self, name) for name, base in CLASSES.items()}
        has_our_constructors = all(
            overrides.keeps(cls, f"{base}.__init__") and overrides.has_plain_state(cls)
            for base, cls in classes.items()
        )
        return has_our_constructors and not self.has_reporters

    @property
    def seed_of_scenario(self) -> Any:
        return getattr(self.scenario, "rng", None)

    @cached_property
    def is_built_in(self) -> bool:
        """Whether the colony acts as the paper's does. Reporters do not count."""
        classes = self.model_class, self.ant_class, self.source_class
        return overrides.is_built_in(self.model_class) and not overrides.changed_rule(*classes)

    @property
    def arguments(self) -> dict[str, Any]:
        """Keywords for `simulate` that give these rules again, with no default left open."""
        if overrides.is_built_in(self.model_class):
            keywords = self.parameters.as_keywords()
        else:
            keywords = {**self.own_defaults, **self.values}
            if keywords.get("positions") is not None:
                keywords["positions"] = np.asarray(keywords["positions"]).tolist()
        return keywords | self.code

    @property
    def code(self) -> dict[str, Any]:
        """Keywords for `simulate` with the user's classes, scenario and reporters."""
        classes = {name: getattr(self, name) for name in CLASSES}
        keywords = {name: cls for name, cls in classes.items() if not overrides.is_built_in(cls)}
        keywords |= {} if self.scenario is None else {"scenario": self.scenario}
        return keywords | {name: dict(r) for name in REPORTERS if (r := getattr(self, name))}

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({each.name: state[each.name] for each in fields(self)})
