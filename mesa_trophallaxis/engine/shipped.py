"""The two engines, and which of the rules are still those that we ship."""

from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any

from ..support import checks, sources

MAX_AGENTS = 1_000_000  # a Mesa agent takes about 1 kB
MAX_TICKS = 10**12

PACKAGE = __name__.partition(".")[0]
HOMES = {
    "Ant": f"{PACKAGE}.agents",
    "FoodSource": f"{PACKAGE}.agents",
    "TrophallaxisModel": f"{PACKAGE}.model",
}

# The methods that `kernels/` restates by hand, as digests of their code.
SHIPPED = {
    "Ant.__init__": "a91049ea824a",
    "Ant.is_empty": "ff60b5721837",
    "Ant.is_full": "fd8569484755",
    "Ant.is_refractory": "6379c4c8523d",
    "Ant.room": "5fae7dacc5b9",
    "Ant.move": "c28d450c328e",
    "Ant.walk": "871151f42ec2",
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
    "FoodSource.__init__": "dfccabcb861d",
    "FoodSource.is_refractory": "6379c4c8523d",
    "FoodSource.feed": "30302db90680",
    "FoodSource.choose_ant": "d6f2dcb59844",
    "TrophallaxisModel.__init__": "25585c796bd1",
    "TrophallaxisModel.ants": "4ba457aa3b84",
    "TrophallaxisModel.elapsed_time": "39384c0aa8dd",
    "TrophallaxisModel.ants_in_range": "69ee53199285",
    "TrophallaxisModel.tick": "f4516470a446",
}

built_in_classes: dict[str, type] = {}  # model.py fills this, and so needs no import here


def built_in_base(kind: Any, name: str) -> type | None:
    """Our class of this name, if `kind` descends from it. After %autoreload there are several."""
    bases = kind.__mro__ if isinstance(kind, type) else ()
    return next((b for b in bases if b.__name__ == name and b.__module__ == HOMES[name]), None)


def is_built_in(kind: type) -> bool:
    """Whether this is one of our three classes, edited or not."""
    return HOMES.get(kind.__name__) == kind.__module__


def check_class(argument: str, kind: Any, name: str) -> type:
    """`kind`, if it is our class of this name or a subclass."""
    if built_in_base(kind, name) is None:
        raise checks.refusal(argument, f"{name} or a subclass", kind, checks.InputTypeError)
    return kind


def check_engine(engine: object) -> str:
    """The name of the engine."""
    return checks.choice("engine", engine, ("agents", "compiled"))


def function_of(member: Any) -> Any:
    """A method, or the function that reads a property."""
    return member.fget if isinstance(member, property) else member


def is_shipped(rule: str, member: Any) -> bool:
    """Whether a method or property is the one that we ship under a name such as "Ant.share"."""
    function = function_of(member)
    if not isinstance(function, FunctionType) or function.__qualname__ != rule:
        return False
    is_at_home = function.__globals__.get("__name__") == HOMES[rule.partition(".")[0]]
    return is_at_home and digest_of(function, function.__code__) in (SHIPPED.get(rule), None)


@lru_cache(maxsize=512)
def digest_of(function: FunctionType, code: CodeType) -> str | None:
    """None in an installation without source files, which nobody can have edited."""
    try:
        return sources.digest(sources.syntax_of(function))
    except sources.StaleSourceError:
        return "unknown"
    except OSError:
        return None


def keeps(kind: type, *rules: str) -> bool:
    """Whether a class has these rules as we ship them."""
    return all(is_shipped(rule, getattr(kind, rule.partition(".")[2], None)) for rule in rules)


def edited_rules() -> dict[str, Any]:
    """The methods of our own classes that were edited in their files, or replaced since."""
    edited = {}
    for rule in SHIPPED:
        kind, _, name = rule.partition(".")
        if not is_shipped(rule, member := vars(built_in_classes[kind]).get(name)):
            edited[rule] = member
    return edited


def replaced_rules() -> list[str]:
    """The edited methods that another process, which reads the files, would not see."""
    return [
        rule
        for rule, member in edited_rules().items()
        if getattr(function_of(member), "__qualname__", None) != rule
    ]


def changed_rule(*kinds: type) -> str | None:
    """How a colony of these classes may differ from the built-in one, if it does."""
    for kind in kinds:
        base = next((name for name in HOMES if built_in_base(kind, name)), "")
        if base != "TrophallaxisModel" and not is_built_in(kind):
            return f"{kind.__name__} is a class of your own"
        for rule in SHIPPED:
            if rule.startswith(f"{base}.") and not keeps(kind, rule):
                return f"{rule} has been changed"
    return None
