"""Helpers for Mesa's DataCollector: reporters that can be pickled, and removing stored rows."""

import inspect
from collections.abc import Collection, Mapping
from copy import deepcopy
from functools import partial
from types import FunctionType
from typing import Any

import cloudpickle
import mesa

from .. import checkpoints
from ..support.checks import InputError, InputTypeError, refusal

_STORES_STEP_NUMBERS = not mesa.__version__.startswith(("3.3.", "3.4.0"))
_IMMUTABLE = (float, int, bool, str, type(None))


class Reporter:
    """One of Mesa's forms of reporter, as a function of the model or of an agent.

    It copies what it reports: on Mesa 3.3, a position would go on following its ant.
    """

    def __init__(self, form: Any, is_of_model: bool) -> None:
        self.form, self.is_of_model = form, is_of_model

    def __call__(self, subject: Any) -> Any:
        form = self.form
        if isinstance(form, str):
            value = getattr(subject, form)
            value = value() if inspect.ismethod(value) else value
        elif isinstance(form, list):
            value = form[0](*form[1]) if self.is_of_model else form[0](subject, *form[1])
        elif self.is_of_model and not isinstance(form, FunctionType | partial):
            value = form()
        else:
            value = form(subject)
        return value if isinstance(value, _IMMUTABLE) else deepcopy(value)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Reporter":
        return Reporter(deepcopy(self.form, memo), self.is_of_model)

    def __reduce__(self) -> tuple[Any, ...]:
        if isinstance(self.form, FunctionType):  # pickle itself refuses a lambda
            form = cloudpickle.dumps(self.form)
            return checkpoints.as_call(unpickled_reporter, form=form, is_of_model=self.is_of_model)
        return checkpoints.as_call(Reporter, form=self.form, is_of_model=self.is_of_model)


def unpickled_reporter(form: bytes, is_of_model: bool) -> Reporter:
    return Reporter(cloudpickle.loads(form), is_of_model)


class FoodReporter(Reporter):
    """An agent's load. It is None for an agent that has no crop."""

    def __init__(self) -> None:
        super().__init__("food", is_of_model=False)

    def __call__(self, subject: Any) -> Any:
        return getattr(subject, "food", None)

    def __deepcopy__(self, memo: dict[int, Any]) -> "FoodReporter":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return checkpoints.as_call(FoodReporter)


def make_collector(
    model: Any, built_in: dict[str, Any], of_model: Any, of_ants: Any, record_ants: bool
) -> Any:
    """A DataCollector with the built-in reporters of the model, and a user's own."""
    added = {name: [Reporter(form, True), [model]] for name, form in of_model.items()}
    for_each = {name: Reporter(form, False) for name, form in of_ants.items()}
    for_each = {"food": FoodReporter(), **for_each} if record_ants else {}
    return mesa.DataCollector(built_in | added, agent_reporters=for_each or None)


def check_reporters(argument: str, reporters: Any, taken: Collection[str]) -> dict[str, Any]:
    """`reporters` as a dict, if each has one of Mesa's forms and a name of its own."""
    if reporters is None:
        return {}
    if isinstance(reporters, str):
        raise InputTypeError(
            f"{argument} must be a dict, not {reporters!r}. mesa.batch_run sweeps over the keys of "
            f"a dict, so there give it within a list: {argument!r}: [{{...}}]."
        )
    if not isinstance(reporters, Mapping) or not all(isinstance(n, str) for n in reporters):
        raise refusal(argument, "a dict of names and reporters", reporters, InputTypeError)
    for name, form in reporters.items():
        is_pair = isinstance(form, list) and len(form) == 2 and callable(form[0])
        if not (isinstance(form, str) or callable(form) or is_pair):
            allowed = "an attribute's name, a function, or [function, [arguments]]"
            raise refusal(f"{argument}[{name!r}]", allowed, form, InputTypeError)
        if name in taken:
            raise InputError(f"{argument}: {name!r} is a column already. Choose another name.")
    return dict(reporters)


def mend_agent_reporters(collector: Any) -> None:
    """Wrap each of the collector's agent reporters in a `Reporter`.

    Mesa has turned attribute names and lists into closures, which cannot be pickled. So their
    original forms are recovered first.
    """
    if not isinstance(collector, mesa.DataCollector):
        return
    for reporters in (collector.agent_reporters, *collector.agenttype_reporters.values()):
        for name, form in reporters.items():
            if isinstance(form, FunctionType) and form.__module__ == "mesa.datacollection":
                held = inspect.getclosurevars(form).nonlocals
                if "attribute_name" in held:
                    form = held["attribute_name"]
                elif "params" in held:
                    form = [held["func"], held["params"]]
            if not isinstance(form, Reporter):
                reporters[name] = Reporter(form, is_of_model=False)


def count_rows(collector: Any) -> int:
    """How many times the model's own values have been collected."""
    return max(map(len, getattr(collector, "model_vars", {}).values()), default=0)


def keep_rows(collector: Any, count: int) -> None:
    """Drop later rows of the model's values. Those of the agents are replaced step by step."""
    if isinstance(collector, mesa.DataCollector):
        steps = [collector._collection_steps] if _STORES_STEP_NUMBERS else []
        for column in (*collector.model_vars.values(), *steps):
            del column[count:]


def collect_again(model: Any, rows: int) -> None:
    """Collect the present state, in place of all but the first `rows` rows."""
    keep_rows(model.datacollector, rows)
    model.datacollector.collect(model)


def forget_old_rows(collector: Any) -> None:
    """Keep the collector from growing without end, where nobody will ask it for its tables."""
    if isinstance(collector, mesa.DataCollector):
        collector._agent_records.clear()
        collector._agenttype_records.clear()
        if count_rows(collector) > 100_000:
            keep_rows(collector, 0)
