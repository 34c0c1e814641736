"""The parameters that a user's model adds: which a browser may set, to what, and when."""

import inspect
import io
import re
from typing import Any

import cloudpickle

from ...experiments.rules import Rules
from ...nest import Nest
from ...support import checks
from ...tracks.value import Tracks

OWN_RANGE = 100  # an own number can be set to this many times its first value
COUNT_WORDS = {"n", "num", "number", "count", "size", "ants", "ticks", "steps", "rounds", "index"}


def adjustable(rules: Rules) -> dict[str, Any]:
    """The own parameters that a browser may set, with their values.

    These are numbers and flags. A text could be a file's name, or code, to the rules.
    """
    values = {name: rules.values.get(name, each) for name, each in rules.own_defaults.items()}
    return {
        name: value
        for name, value in values.items()
        if isinstance(value, int | float) and abs(value) < 1e15
    }


def is_count(rules: Rules, name: str, code: str) -> bool:
    """Whether a parameter takes only whole numbers. A default of 0 or 1 may well be a rate.

    Its annotation decides. Without one, its name or its use in the `code` must suggest a count.
    """
    if not isinstance(adjustable(rules)[name], int):
        return False
    for cls in rules.model_class.__mro__:
        annotation = inspect.get_annotations(inspect.unwrap(cls.__init__)).get(name)  # type: ignore[misc]
        if annotation is not None:
            return annotation in (int, "int")
    before = r"(\b(range|sample|choices|deque|zeros|randrange|randint)\(.*|(%|==|\w\[:?-?)[\w. ]*)"
    is_used_as_count = re.search(rf"{before}\b{re.escape(name)}\b", code)
    return bool(is_used_as_count or COUNT_WORDS & set(name.lower().split("_")))


def check_own(rules: Rules, name: str, value: Any, code: str) -> Any:
    """A value for one of the `adjustable` parameters."""
    first = adjustable(rules)[name]
    if isinstance(first, bool):
        return checks.flag(name, value)
    most = OWN_RANGE * max(abs(first), 1)
    if is_count(rules, name, code):
        return checks.whole_number(name, value, -most, most)
    return rules.check(name, checks.number(name, value, -most, most))


def can_change_in_mid_run(rules: Rules, name: str, value: Any) -> bool:
    """Whether the constructors do nothing with a parameter but store it under its own name.

    To find out, one colony is built with the new value. Another is built with the old value, and
    then given the new one. They must be alike in every way.
    """
    built = rules.with_values({name: value}).build(0, "agents")
    changed = rules.build(0, "agents")
    if name not in vars(changed):
        return False
    setattr(changed, name, value)
    try:
        return _contents(built) == _contents(changed)
    except Exception:  # the model holds something that cannot be compared, such as an open file
        return False


class _Comparer(cloudpickle.Pickler):
    """Leaves out what is large and constant, and Mesa's running counts of events and scenarios."""

    def reducer_override(self, value: Any) -> Any:
        if type(value).__module__.startswith("mesa.") and hasattr(value, "function_args"):
            return tuple, ((),), value.__getstate__() | {"unique_id": 0}
        return super().reducer_override(value)

    def persistent_id(self, value: Any) -> str | None:
        if isinstance(value, Nest | Tracks):
            return value.digest
        if isinstance(value, type):
            return value.__qualname__
        return "scenario" if type(value).__name__ == "Scenario" else None


def _contents(model: Any) -> bytes:
    model._survey, model._cut_off = None, set()  # a set of ants has no fixed order
    space = model.space
    space._agent_positions[len(space.active_agents) :] = 0  # spare rows hold any old numbers
    file = io.BytesIO()
    _Comparer(file).dump(model)
    return file.getvalue()
