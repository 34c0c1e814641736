"""What `--rules` names: classes from the gallery, or a file's classes and reporters."""

import inspect
import re
import reprlib
import warnings
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from .. import gallery
from ..agents import Ant, FoodSource
from ..model import TrophallaxisModel
from ..support import checks
from ..support.checks import InputError
from ..user_code.names import names_in
from ..user_code.source_files import MODULE_NAME, run_file
from .rules import REPORTERS, Rules

KINDS: dict[str, type] = {
    "model_class": TrophallaxisModel,
    "ant_class": Ant,
    "source_class": FoodSource,
}
GALLERY: dict[str, type] = {name: getattr(gallery, name) for name in gallery.__all__}


def split_rules(rules: str) -> tuple[Path | None, list[str]]:
    """The file, if there is one, and the classes named in FILE.py:A,B or in A,B."""
    match = re.fullmatch(r"(.*\.py)(?::([^/\\]*))?", rules, re.IGNORECASE | re.DOTALL)
    path, names = (Path(match[1]).expanduser(), match[2] or "") if match else (None, rules)
    return path, [name.strip() for name in names.split(",") if name.strip()]


def load_rules(rules: str) -> dict[str, Any]:
    """The classes and reporters, as keywords. A file is run anew, and may raise anything."""
    path, names = split_rules(rules)
    if path is None:
        is_known = bool(names) and names[0].lower() in map(str.lower, GALLERY)
        if not is_known and (
            not names or re.search(r"[./\\]", rules) or Path(f"{rules[:200]}.py").is_file()
        ):
            allowed = f"a file whose name ends in .py, or one of {', '.join(GALLERY)}"
            raise checks.refusal("--rules", allowed, rules)
        return _named(names, GALLERY, "strategy")

    module, code = run_file(path)
    classes = {
        name: value
        for name, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, tuple(KINDS.values()))
    }
    built_in = {cls.__name__: cls for cls in KINDS.values()}
    chosen = _named(names, built_in | classes, f"class in {path}:")
    # `from mesa_trophallaxis.gallery import *` asks for none of them.
    wanted = [
        value
        for name, value in classes.items()
        if value not in KINDS.values() and (name in code.co_names or name not in GALLERY)
    ]
    for keyword in KINDS:
        if keyword not in chosen and (found := _choose(keyword, wanted, chosen, path, names)):
            chosen[keyword] = found
    reporters = {name: vars(module)[name] for name in REPORTERS if name in vars(module)}
    for name in vars(module).keys() - reporters.keys() - names_in(code.co_consts):
        is_dict = isinstance(vars(module)[name], dict)
        for meant in get_close_matches(name.lower(), REPORTERS, n=1, cutoff=0.7) if is_dict else ():
            if meant not in reporters:
                warnings.warn(f"{path}: {name} is not used. Did you mean {meant}?", stacklevel=2)
    if not chosen and not reporters:
        raise InputError(
            f"{path} holds no rules. It needs a subclass of Ant, FoodSource or TrophallaxisModel, "
            'or model_reporters or agent_reporters, outside any function or "__main__" block.'
        )
    return {key: value for key, value in chosen.items() if value is not KINDS[key]} | reporters


def describe_rules(rules: Rules) -> str:
    """The classes that are not ours, and their own parameters."""
    names = [cls.__name__ for key in KINDS if (cls := getattr(rules, key)) is not KINDS[key]]
    own = {name: rules.values.get(name, default) for name, default in rules.own_defaults.items()}
    return ", ".join([*names, *(f"{name} = {reprlib.repr(value)}" for name, value in own.items())])


def _named(names: list[str], classes: dict[str, type], noun: str) -> dict[str, Any]:
    spelling = {name.lower(): name for name in classes} | {name: name for name in classes}
    chosen: dict[str, Any] = {}
    for name in names:
        name = spelling.get(name) or spelling.get(name.lower(), name)
        checks.known_names([name], classes, noun)
        keyword = next(key for key, cls in KINDS.items() if issubclass(classes[name], cls))
        if chosen.setdefault(keyword, classes[name]) is not classes[name]:
            raise InputError(
                f"--rules takes one {KINDS[keyword].__name__}, not both {chosen[keyword].__name__} "
                f"and {name}. To combine them, write a class that inherits from both."
            )
    return chosen


def _choose(
    keyword: str, classes: list[type], chosen: dict[str, Any], path: Path, names: list[str]
) -> type | None:
    """The most derived class of one kind. The file's own go before those that it imports."""
    cls = KINDS[keyword]
    constructors = [
        inspect.unwrap(vars(each)["__init__"])
        for each in chosen.get("model_class", TrophallaxisModel).__mro__
        if "__init__" in vars(each) and each not in TrophallaxisModel.__mro__
    ]
    if any(_chooses_class(constructor, keyword) for constructor in constructors):
        return None
    found = [each for each in dict.fromkeys(classes) if issubclass(each, cls)]
    found = [each for each in found if each.__module__ == MODULE_NAME] or found
    found = [each for each in found if sum(issubclass(other, each) for other in found) == 1]
    if len(found) == 1 and any(found[0].__name__ in names_in(c.__code__) for c in constructors):
        found.append(cls)  # the model makes some itself, such as a queen: are all meant to be?
    if len(found) > 1:
        ways = [f"--rules {path}:{','.join([*names, each.__name__])}" for each in found]
        raise InputError(f"{path} leaves open which {keyword} to use. Give {', or '.join(ways)}.")
    return found[0] if found else None


def _chooses_class(constructor: Any, keyword: str) -> bool:
    """Whether a model's `__init__` chooses this class itself."""
    if parameter := inspect.signature(constructor).parameters.get(keyword):
        return parameter.default not in (parameter.empty, None, KINDS[keyword])
    return keyword in names_in(constructor.__code__)
