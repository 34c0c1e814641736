"""The modules that the pickles of releases 0.2.0 and 0.3.0 name, and that have moved since.

`pickle` looks for a module in `sys.modules` first, so each gets a stand-in there. A class whose
attributes have changed since then upgrades them in its `__setstate__`.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

PACKAGE = __name__.partition(".")[0]
# For each old module, where its names are now: a module, and the new name if there is one.
MOVED = {
    "comparison.alignment": {"Space": "comparison.space.alignment:AlignedSpace"},
    "comparison.amounts": {"Amounts": "comparison.volumes.amounts"},
    "comparison.balance": {"Balance": "comparison.volumes.balance"},
    "comparison.bouts": {"Bouts": "comparison.contacts.bouts"},
    "comparison.choices": {"Choices": "comparison.space.choices"},
    "comparison.intake": {
        "FamilyFit": "comparison.curve.intake",
        "IntakeFit": "comparison.curve.intake",
        "Interval": "comparison.inference",
        "Match": "comparison.curve.intake:FamilyFit",
    },
    "comparison.meeting": {"Meeting": "comparison.contacts.meeting"},
    "comparison.positions": {"Positions": "comparison.space.positions"},
    "comparison.reading.notes": {"Caution": "tabular.notes", "Detail": "tabular.notes"},
    "comparison.rule": {"Rule": "comparison.volumes.rule", "Sample": "comparison.volumes.rule"},
    "comparison.spreading": {"Spreading": "comparison.contacts.spreading"},
    "comparison.traits": {"Traits": "comparison.volumes.traits"},
    "engine.advice": {"_first_call": "base.old_models:first_call"},
    "engine.arguments": {"Setup": "base.old_models:OldSetup", "_food": "base.old_models:food"},
    "engine.cut_off": {"Survey": "base.old_models:OldSurvey"},
    "engine.idle_code": {"_first_call": "base.old_models:first_call"},
    "support.collecting": {
        "Reporter": "base.collecting",
        "_unpickled": "base.collecting:unpickled_reporter",
    },
    "support.mesa_versions": {
        "Living": "base.agent_sets:LivingAgentSet",
        "LivingAgentSet": "base.agent_sets",
        "Nest": "base.space:Space",
        "Space": "base.space",
    },
}


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        homes = MOVED[self.__name__.removeprefix(f"{PACKAGE}.")]
        if name not in homes:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        module, _, new_name = homes[name].partition(":")
        return getattr(import_module(f"{PACKAGE}.{module}"), new_name or name)


def install() -> None:
    for name in MOVED:
        sys.modules[f"{PACKAGE}.{name}"] = _OldModule(f"{PACKAGE}.{name}")


def accept_other_length(cls: Any, length: int) -> None:
    """Let a named tuple open with the number of fields that it had in release 0.2.0.

    It is then a plain tuple, for its owner's `__setstate__` to read.
    """
    new = cls.__new__

    def __new__(cls: Any, *fields: Any, **named: Any) -> Any:
        return fields if len(fields) == length and not named else new(cls, *fields, **named)

    cls.__new__ = staticmethod(__new__)
