"""The names and hashes that identify a set of rules."""

import hashlib
import sys
from collections.abc import Mapping
from contextlib import suppress
from types import FunctionType
from typing import Any, NamedTuple

from ...parameters import DECLARATIONS
from ...user_code import overrides, sources
from ...user_code.names import function_of
from ..rules import CLASSES, REPORTERS, Rules
from . import bytecode
from .contents import SIMPLE_TYPES, attributes, members
from .libraries import is_library_code
from .reach import Reach

BUILT_IN = "built-in"
SHIPPED_VALUES = {"Ant.is_ant", "FoodSource.is_ant"}  # what our classes hold beside code
# The gallery's methods that have been rewritten with the same results: each one's present hash,
# and the one under which studies know it. The new code must read the same globals as the old.
RELEASED_HASHES = {"8ba50b455d88": "fc86d7471781"}  # CommutingAnt.move


class Identity(NamedTuple):
    """What tells one set of rules from another. The parameters' values are no part of it."""

    names: dict[str, Any]  # the user's classes and reporters, by the argument that takes them
    digests: dict[str, str]  # of the source if there is one, and of this Python's bytecode
    unseen: list[str]  # the ways in which a change could leave the digests as they are
    for_workers: dict[str, str]  # digests that cover more, and are never stored

    @property
    def label(self) -> str:
        """The rules in a few words."""
        names = [name if key in CLASSES else key for key, name in self.names.items()]
        return ", ".join(names) or BUILT_IN

    def agrees_with(self, digests: Mapping[str, str]) -> bool | None:
        """Whether those are of the same rules, or None if they cannot be compared."""
        return agree(self.digests, digests)


def agree(ours: Mapping[str, str], theirs: Mapping[str, str]) -> bool | None:
    """Whether two sets of digests are of the same rules, or None if they cannot be compared."""
    if not (ours and theirs):
        return not (ours or theirs)
    shared = ours.keys() & theirs.keys()
    return any(ours[form] == theirs[form] for form in shared) if shared else None


def identify(rules: Rules) -> Identity:
    """The identity of these rules as they would run now."""
    reach, edited = Reach(), overrides.edited_rules()
    names: dict[str, Any] = {}
    for argument in CLASSES:
        if not overrides.is_built_in(cls := getattr(rules, argument)):
            names[argument] = cls.__name__
            reach.add(argument, cls)
    for argument in REPORTERS:
        for name, reporter in sorted(getattr(rules, argument).items()):
            names.setdefault(argument, []).append(name)
            reach.add(f"{argument}[{name!r}]", reporter)
    if rules.scenario is not None:
        known = (*DECLARATIONS, *rules.own_defaults, "rng", "model", "_scenario_id")
        if others := {k: v for k, v in sorted(rules.scenario.to_dict().items()) if k not in known}:
            names["scenario"] = list(others)
            reach.add("scenario", others)
    for rule, member in sorted(edited.items()):
        reach.add(rule, member, is_edited=True)
    added = _add_new_members(reach, has_edited_file=any(map(_is_in_our_files, edited.values())))
    for argument, cls in CLASSES.items():
        if any(rule.startswith(f"{cls}.") for rule in (*edited, *added)):
            names.setdefault(argument, f"{cls} (edited)")
    digests, unseen = _digests(reach) if names else {}, list(reach.unseen)
    covers_more = _add_what_workers_import(reach, rules)
    return Identity(names, digests, unseen, _digests(reach) if covers_more else digests)


def _add_what_workers_import(reach: Reach, rules: Rules) -> bool:
    """Add values such as functions, and modules that are read as a whole. Says if there are any."""
    lines = len(reach.lines)
    for name, value in sorted(rules.values.items()):
        if name not in DECLARATIONS and type(value) not in SIMPLE_TYPES:
            reach.add(name, value)
    for module in reach.whole_modules:  # the list may grow meanwhile
        reach.add(module.__name__, attributes(module))
    return len(reach.lines) > lines


def _is_in_our_files(member: Any) -> bool:
    function = function_of(member)
    return isinstance(function, FunctionType) and is_library_code(function)


def _add_new_members(reach: Reach, has_edited_file: bool) -> list[str]:
    """What our classes have beside the rules, such as `Ant.greed = 2`, where it may be the user's.

    Once one of our files is edited, that goes for all of it.
    """
    added = []
    for class_name, cls in sorted(overrides.built_in_classes.items()):
        for name, member in ({"__init__": vars(cls).get("__init__")} | members(cls)).items():
            is_code = isinstance(function_of(member), FunctionType)
            rule = f"{class_name}.{name}"
            is_ours = _is_in_our_files(member) and not has_edited_file
            if is_ours or rule in overrides.SHIPPED or rule in SHIPPED_VALUES:
                continue
            if reach.lines or (is_code and hasattr(cls.__base__, name)):  # or nothing uses it
                reach.add(rule, member, is_edited=True)
                added.append(rule)
    return added


def _digests(reach: Reach) -> dict[str, str]:
    codes = {sys.implementation.cache_tag: [bytecode.listing(f.__code__) for f in reach.functions]}
    with suppress(OSError):
        found = (sources.digest(sources.syntax_of(f)) for f in reach.functions)
        codes["source"] = [RELEASED_HASHES.get(digest, digest) for digest in found]
    return {
        form: hashlib.sha256(ascii([reach.lines, code]).encode()).hexdigest()[:24]
        for form, code in codes.items()
    }
