"""How release 0.1.0 named the rules of a study. Its stored studies depend on every detail here."""

import hashlib
import inspect
from collections.abc import Mapping
from numbers import Real
from typing import Any

from ...user_code.overrides import built_in_base
from ...user_code.sources import syntax_of

SHIPPED_RULES = "ad7ced386b1d5412"


def name_rules(ant_class: type) -> str:
    """The class's name, and a digest of its plain methods and the numbers and text they read."""
    code = SHIPPED_RULES
    for cls in ant_class.__mro__[: ant_class.__mro__.index(built_in_base(ant_class, "Ant"))]:
        code += _settings(vars(cls))
        for method in filter(inspect.isfunction, vars(cls).values()):
            outside = inspect.getclosurevars(method)
            code += _settings({**outside.globals, **outside.nonlocals})
            try:
                syntax_of(inspect.unwrap(method))  # a file that has changed proves nothing
                code += inspect.getsource(method)
            except OSError:
                code += method.__name__
    return f"{ant_class.__name__} {hashlib.sha256(code.encode()).hexdigest()[:12]}"


def _settings(variables: Mapping[str, Any]) -> str:
    plain = (name for name, value in variables.items() if isinstance(value, Real | str))
    return str([(name, str(variables[name])) for name in sorted(plain) if name[:2] != "__"])
