"""Which of the rules are still those that we ship, and which a user has changed."""

import inspect
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any

from ..support import checks
from . import sources
from .names import PACKAGE, function_of, methods_in

LIBRARIES = ("mesa.", "typing", f"{PACKAGE}.base", f"{PACKAGE}.engine")
HOMES = {
    "Ant": f"{PACKAGE}.agents",
    "FoodSource": f"{PACKAGE}.agents",
    "TrophallaxisModel": f"{PACKAGE}.model",
}

# The methods that `kernels/` and the compiler's shortcuts restate, with a hash of each one's code.
SHIPPED = {
    "Ant.__init__": "22f8499eab01",
    "Ant.is_empty": "ff60b5721837",
    "Ant.is_full": "fd8569484755",
    "Ant.is_refractory": "6379c4c8523d",
    "Ant.room": "5fae7dacc5b9",
    "Ant.move": "c28d450c328e",
    "Ant.walk": "eeba8f3f20de",
    "Ant.choose_turn": "0e543612b5d6",
    "Ant.turn": "95a1500bcd39",
    "Ant.share": "3a6fde8c04bd",
    "Ant.available_neighbours": "e6f3020e184d",
    "Ant.choose_partner": "ca2b2bce4908",
    "Ant.offer_to": "19eba0874d0b",
    "Ant.give": "9e7b31686283",
    "Ant.receive": "9dc98b087103",
    "Ant.rest": "52f792fcf41e",
    "Ant.offer_by_room": "29d9191d3622",
    "FoodSource.__init__": "365e79cad0db",
    "FoodSource.is_refractory": "6379c4c8523d",
    "FoodSource.feed": "30302db90680",
    "FoodSource.choose_ant": "d6f2dcb59844",
    "TrophallaxisModel.__init__": "e7c775b3d01f",
    "TrophallaxisModel.ants": "4ba457aa3b84",
    "TrophallaxisModel.elapsed_time": "39384c0aa8dd",
    "TrophallaxisModel.ants_in_range": "0729cb103a11",
    "TrophallaxisModel.step": "68a17b2d5bf3",
    "TrophallaxisModel.tick": "0ce9f5766818",
    "TrophallaxisModel._play_tick": "f351e5bb9429",
    "TrophallaxisModel._end_if_done": "5dcee5d9ab5b",
}

# Those that a tick runs. The kernels do not mind how a colony is built or stepped.
TICK_RULES = [rule for rule in SHIPPED if not rule.endswith((".__init__", ".step"))]
METHODS = {rule.partition(".")[2] for rule in TICK_RULES}
HARMLESS = {"__init__", "__repr__", "__str__", "__init_subclass__", "__getstate__", "__setstate__"}
# The attributes that the rules take for plain data.
STATE = ("food", "free_at", "heading", "speed", "is_forager", "position", "unique_id", "parameters")
STATE += ("random", "register_agent", "deregister_agent", "ticks", "exchanges", "source", "running")  # type: ignore[assignment]

built_in_classes: dict[str, type] = {}  # model.py fills this, and so needs no import here


def built_in_base(cls: Any, name: str) -> type | None:
    """Our class of this name, if `cls` descends from it. After %autoreload there are several."""
    bases = cls.__mro__ if isinstance(cls, type) else ()
    return next((b for b in bases if b.__name__ == name and b.__module__ == HOMES[name]), None)


def is_built_in(cls: type) -> bool:
    """Whether this is one of our three classes, edited or not."""
    return HOMES.get(cls.__name__) == cls.__module__


def check_class(argument: str, cls: Any, name: str) -> type:
    """`cls`, if it is our class of this name or a subclass."""
    if built_in_base(cls, name) is None:
        raise checks.refusal(argument, f"{name} or a subclass", cls, checks.InputTypeError)
    return cls


def is_shipped(rule: str, member: Any) -> bool:
    """Whether a method or property is the one that we ship under a name such as "Ant.share"."""
    function = function_of(member)
    if not isinstance(function, FunctionType) or function.__qualname__ != rule:
        return False
    is_at_home = function.__globals__.get("__name__") == HOMES[rule.partition(".")[0]]
    return is_at_home and digest_of(function, function.__code__) in (SHIPPED.get(rule), None)


def is_edited(function: FunctionType) -> bool:
    """Whether this is a function in agents.py or model.py that is not as we ship it."""
    is_at_home = function.__globals__.get("__name__") in HOMES.values()
    return is_at_home and not is_shipped(function.__qualname__, function)


def own_methods(cls: type) -> Iterator[tuple[str, FunctionType]]:
    """Each method of a class, inherited ones too, that is not as Mesa or we ship it."""
    for base in cls.__mro__[:-1]:
        if not base.__module__.startswith(LIBRARIES):
            for name, member in methods_in(base):
                if not (is_built_in(base) and is_shipped(f"{base.__name__}.{name}", member)):
                    yield name, function_of(member)


@lru_cache(maxsize=512)
def digest_of(function: FunctionType, code: CodeType) -> str | None:
    """None in an installation without source files, which nobody can have edited."""
    try:
        return sources.digest(sources.syntax_of(function))
    except sources.StaleSourceError:
        return "unknown"
    except OSError:
        return None


def keeps(cls: type, *rules: str) -> bool:
    """Whether a class has these rules as we ship them."""
    return all(is_shipped(rule, getattr(cls, rule.partition(".")[2], None)) for rule in rules)


def keeps_every_rule(cls: type) -> bool:
    """Whether the instances of a class act as those of ours do, once they are built."""
    base = next((name for name in HOMES if built_in_base(cls, name)), None)
    rules = (rule for rule in TICK_RULES if rule.startswith(f"{base}."))
    return base is not None and keeps(cls, *rules) and has_plain_state(cls)


def has_own_step(model_class: type) -> bool:
    return not keeps(model_class, "TrophallaxisModel.step")


def has_plain_state(cls: type) -> bool:
    """Whether no property or special method of a user's stands between the rules and their data."""
    own = (each for each in cls.__mro__ if not each.__module__.startswith(LIBRARIES))
    return not any(
        hasattr(member, "__get__") and (name in STATE or name.endswith("__"))
        for each in own
        if each is not object and not is_built_in(each)
        for name, member in vars(each).items()
        if name not in HARMLESS and not inspect.isgetsetdescriptor(member)
    )


def edited_rules() -> dict[str, Any]:
    """The methods of our own classes that were edited in their files, or replaced since."""
    edited = {}
    for rule in SHIPPED:
        cls, _, name = rule.partition(".")
        if not is_shipped(rule, member := vars(built_in_classes[cls]).get(name)):
            edited[rule] = member
    return edited


def replaced_rules() -> list[str]:
    """The edited methods that another process, which reads the files, would not see."""
    return [
        rule
        for rule, member in edited_rules().items()
        if getattr(function_of(member), "__qualname__", None) != rule
    ]


def changed_rule(*classes: type) -> str | None:
    """How a colony of these classes may differ from the built-in one, if it does."""
    for cls in classes:
        base = next((name for name in HOMES if built_in_base(cls, name)), "")
        if base != "TrophallaxisModel" and not is_built_in(cls):
            return f"{cls.__name__} is a class of your own"
        for rule in SHIPPED:
            if rule.startswith(f"{base}.") and not keeps(cls, rule):
                return f"{rule} has been changed"
    return None
