"""Describing an error in a user's code by its file and line, without the package's traceback."""

import dis
import linecache
import re
import site
import sys
import sysconfig
import traceback
from collections.abc import Collection
from functools import cache
from pathlib import Path
from types import CodeType

import mesa

from . import names, sources
from .overrides import built_in_classes

# Frames are read from the printed traceback, since a worker process sends back nothing else.
FRAME = re.compile(r'^[ |]*File "(.+)", line (\d+)(?:, in (.+))?$', re.MULTILINE)


def describe_mistake(error: BaseException, classes: Collection[type] = ()) -> str | None:
    """Where the user's code raised `error`, or where one of `classes` led to it, if either."""
    report = traceback.TracebackException.from_exception(error)
    if isinstance(error, SyntaxError):
        what = f"{type(error).__name__}: {error.msg}"
    else:
        kind, what = type(error), "".join(report.format_exception_only()).strip()
        what = what.removeprefix(f"{kind.__module__}.").replace(kind.__qualname__, kind.__name__, 1)
    is_remote = type(error.__cause__).__name__.endswith("RemoteTraceback")
    frames = FRAME.findall(str(error.__cause__) if is_remote else "".join(report.format()))
    running = {function for *_, function in frames}
    is_in_rules = False
    for file, line, function in reversed(frames):
        if file == sources.UNNAMED:
            file = sources.file_with(function, int(line))
        if is_users_file(file):
            return _quote(file, int(line), function, what)
        if rule := _rule_at(file, int(line)):
            is_in_rules = True
            # A decision that returned nonsense has left the stack by the time that it hurts.
            for name in _used_before(rule, int(line)):
                if name not in running and (code := _users_method(classes, name)):
                    hint = f"{what} (after {name} returned: check its result)"
                    return _quote(code.co_filename, code.co_firstlineno, name, hint)
    own = [cls.__name__ for cls in classes if not cls.__module__.startswith(names.PACKAGE)]
    if is_in_rules and own:
        return f"{', '.join(own)} left an ant in a state that {frames[-1][2]} cannot use: {what}"
    return None


def _rule_at(file: str, line: int) -> CodeType | None:
    """The method of our ant or source that holds this line. A worker's folders may differ."""
    agents = (cls for cls in built_in_classes.values() if issubclass(cls, mesa.Agent))
    for cls in agents:
        for _, member in names.methods_in(cls):
            code = names.function_of(member).__code__
            is_in_file = Path(code.co_filename).parts[-2:] == Path(file).parts[-2:]
            if is_in_file and any(line == number for *_, number in code.co_lines()):
                return code
    return None


def _used_before(code: CodeType, line: int) -> list[str]:
    """The methods and attributes that the code has asked for by this line, the latest first."""
    return [
        step.argval
        for step in dis.get_instructions(code)
        if step.opname in ("LOAD_ATTR", "LOAD_METHOD")
        and step.positions
        and (step.positions.lineno or 0) <= line
    ][::-1]


def _users_method(classes: Collection[type], name: str) -> CodeType | None:
    codes = (getattr(getattr(cls, name, None), "__code__", None) for cls in classes)
    return next((code for code in codes if code and is_users_file(code.co_filename)), None)


def _quote(file: str, line: int, function: str, what: str) -> str:
    path = Path(file)
    shown = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
    within = f", in {function}" if function.isidentifier() else ""
    text = linecache.getline(file, line).strip()
    return f"{shown}, line {line}{within}: {what}\n    {text}".rstrip()


def is_users_file(file: str) -> bool:
    """Whether code from this file is a user's, and not ours or a library's."""
    if file.startswith("<"):
        return file.startswith(
            ("<string>", "<stdin>", "<ipython-in", "<python-in", sources.UNNAMED)
        )
    if not file.endswith((".py", ".PY")):  # compiled extensions name their sources
        return False
    path = Path(file).resolve()
    is_installed = "site-packages" in path.parts  # on a worker too, wherever it keeps them
    return not is_installed and not any(path.is_relative_to(each) for each in _libraries())


@cache
def _libraries() -> list[Path]:
    packages = [*sys.modules[names.PACKAGE].__path__, *mesa.__path__]
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), *packages]
    # On Windows the list begins with the environment itself, which may be the user's folder.
    return [Path(each).resolve() for each in folders if each != sysconfig.get_path("data")]
