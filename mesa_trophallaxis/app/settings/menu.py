"""The strategies that the page offers. The browser names one of them, and never sends code."""

import ast
import inspect
import linecache
import logging
import textwrap
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ...experiments.rules import CLASSES, Rules
from ...experiments.rules_file import GALLERY, load_rules, split_rules
from ...support.checks import InputError
from ...user_code.mistakes import describe_mistake
from ...user_code.names import function_of
from ...user_code.overrides import is_built_in
from .. import watchdog

PAPER, OWN = "paper", "own"


class Strategy(NamedTuple):
    """One entry of the menu."""

    label: str
    rules: Rules  # with the values of own parameters, but none of the colony's
    code: str
    warnings: tuple[str, ...] = ()  # those that loading its file gave


def load_file(
    load: Callable[[], dict[str, Any]], seconds: float
) -> tuple[dict[str, Any], tuple[str, ...]]:
    """What `load` gives, and its warnings. An endless loop in the file is an InputError."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            keywords = watchdog.run_limited(load, seconds)
    except watchdog.EndlessLoop as error:
        raise InputError(watchdog.describe_loop(error)) from None
    for each in caught:  # the terminal gets them too
        warnings.showwarning(each.message, each.category, each.filename, each.lineno)
    return keywords, tuple(dict.fromkeys(str(each.message) for each in caught))


class Menu:
    """The paper's ants, the gallery, and the rules given at the start. All tabs share it."""

    def __init__(
        self, rules: Rules, given: str | None = None, warned: tuple[str, ...] = ()
    ) -> None:
        """`given` is the text of `--rules`. If it names a file, `refresh` follows that.

        `warned` holds the warnings from loading that file.
        """
        self._given = given or ""
        self.file: Path | None = split_rules(self._given)[0]
        self.problem = ""  # why the file, as it was last saved, cannot be used
        self._lock = threading.Lock()
        self._loaded = self._seen = self._stamp()
        self._values = rules.values
        self.strategies = {PAPER: _strategy("The paper's ants", Rules())}
        for name in GALLERY:
            self.strategies[name] = _strategy(name, Rules.read(load_rules(name)))
        same = (
            name
            for name, each in self.strategies.items()
            if classes_of(each.rules) == classes_of(rules) and not self.file
        )
        self.first = next(same, OWN)
        if self.first == OWN:
            label = self.file.name if self.file else "Your rules"
            self.strategies[OWN] = _strategy(label, rules)._replace(warnings=warned)
        else:
            self.strategies[self.first] = self.strategies[self.first]._replace(rules=rules)

    def _stamp(self) -> tuple[int, int] | None:
        with suppress(OSError):
            if self.file:
                found = self.file.stat()
                return found.st_mtime_ns, found.st_size
        return None

    def refresh(self) -> None:
        """Take up the file again, if it was saved. After a mistake the last good rules stay."""
        with self._lock:
            before, self._seen = self._seen, self._stamp()
            if self._seen != before or self._seen == self._loaded:
                return  # an editor may be halfway through writing it
            self._loaded = self._seen
            try:
                self.strategies[OWN] = self._load()
            except (Exception, SystemExit) as error:
                plain = str(error) if isinstance(error, InputError) else repr(error)
                self.problem = describe_mistake(error) or plain
                logging.getLogger(__name__).error(self.problem)
            else:
                self.problem = ""

    def _load(self) -> Strategy:
        keywords, warned = load_file(lambda: load_rules(self._given), watchdog.FILE_SECONDS)
        rules = Rules.read(keywords)
        kept = self._values.keys() & rules.own_defaults
        rules = rules.with_values({name: self._values[name] for name in kept})
        return _strategy(self.strategies[OWN].label, rules)._replace(warnings=warned)


def classes_of(rules: Rules) -> tuple[type, ...]:
    """The model's, the ants' and the source's."""
    return tuple(getattr(rules, name) for name in CLASSES)


def own_classes(rules: Rules) -> list[type]:
    """Those of a user's or of the gallery's that descend from ours, each after its bases."""
    return [
        kind
        for each in classes_of(rules)
        for kind in each.__mro__[::-1]
        if not is_built_in(kind) and any(map(is_built_in, kind.__mro__))
    ]


def _strategy(label: str, rules: Rules) -> Strategy:
    ant = rules.ant_class
    parts = [_code_of(kind) for kind in own_classes(rules)] or [
        textwrap.dedent(inspect.getsource(rule))
        for rule in (ant.share, ant.choose_partner, ant.offer_to)
        if Path(rule.__code__.co_filename).is_file()
    ]
    return Strategy(label, rules, "\n\n".join(part.strip() for part in parts))


def _code_of(kind: type) -> str:
    """Found by its methods, since `inspect` cannot find a class from a rules file or a notebook."""
    for member in vars(kind).values():
        if code := getattr(function_of(member), "__code__", None):
            lines = linecache.getlines(code.co_filename)
            with suppress(SyntaxError, ValueError):
                for node in ast.walk(ast.parse("".join(lines))):
                    if isinstance(node, ast.ClassDef) and node.name == kind.__name__:
                        first, last = node.lineno, node.end_lineno or node.lineno
                        if first <= code.co_firstlineno <= last:
                            return textwrap.dedent("".join(lines[first - 1 : last]))
    bases = ", ".join(base.__name__ for base in kind.__bases__)
    return f"class {kind.__name__}({bases}): ..."
