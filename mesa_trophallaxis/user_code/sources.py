"""Finding the syntax tree of a function that is running.

Its file may have been edited since Python read it. So every text that a file has had is kept, and
one is used only if it compiles to the function's own bytecode.
"""

import __future__

import ast
import hashlib
import linecache
import sys
import sysconfig
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from types import CodeType
from typing import Any

_PACKAGE = str(Path(__file__).parents[1])
Function = ast.FunctionDef | ast.Lambda
_IGNORED_FIELDS = {"annotation", "returns", "ctx", "kind", "type_comment", "type_params"}

UNNAMED = "<dynamic-code>"  # all that cloudpickle 3.1.3 leaves of a function's file name
_RELOADED = "__autoreload_class__"

_seen: dict[str, dict[str, None]] = {}  # by file name, each text that it has had
_used: dict[str, dict[str, None]] = {}  # those in which a running function was found


class StaleSourceError(OSError):
    """The file no longer holds the code that runs."""


def remember(filename: str, module_globals: dict[str, Any] | None = None) -> None:
    """Keep a file's text as it is now, so that a later edit cannot hide the code that runs."""
    for _ in range(2):  # as Python last read it, and as it is on disk
        if text := "".join(linecache.getlines(filename, module_globals)):
            _seen.setdefault(filename, {})[text] = None
        linecache.checkcache(filename)


def remember_defining_file() -> None:
    """Keep the text of the file that is defining a subclass. Call it from `__init_subclass__`."""
    frame: Any = sys._getframe(1)
    while frame.f_code.co_name in ("__init_subclass__", "__new__"):
        frame = frame.f_back
    remember(frame.f_code.co_filename, frame.f_globals)


def texts_in_use() -> dict[str, list[str]]:
    """What another process needs to find the same syntax: it has no notebook's cells."""
    return {filename: list(texts) for filename, texts in _used.copy().items()}


def adopt(texts: Mapping[str, list[str]]) -> None:
    """Take over another process's `texts_in_use`."""
    for filename, versions in texts.items():
        _seen.setdefault(filename, {}).update(dict.fromkeys(versions))


def syntax_of(function: Any) -> Function:
    """The function's syntax tree, not to be changed. Raises OSError if no source matches."""
    code = function.__code__
    if code.co_filename not in _seen:
        remember(code.co_filename, function.__globals__)
    return _syntax(code, file_of(code))


def is_standard_library(code: CodeType) -> bool:
    """Whether the code is of Python's own library, and not of a user's file with such a name."""
    return code.co_filename.startswith(("<frozen ", sysconfig.get_path("stdlib")))


def file_of(code: CodeType) -> str:
    """The name of the code's file, even if it was lost on the way to this process."""
    if code.co_filename == UNNAMED:
        for filename, text in _texts():
            with suppress(SyntaxError):
                if _find(code, text):
                    return filename
    return code.co_filename


def file_with(function: str, line: int) -> str:
    """The one file in which a function of this name spans this line, or else `UNNAMED`."""
    found = set()
    for filename, text in _texts():
        with suppress(SyntaxError):
            for node in ast.walk(_parse(text)):
                is_named = (
                    isinstance(node, Function) and getattr(node, "name", "<lambda>") == function
                )
                if is_named and node.lineno <= line <= node.end_lineno:  # type: ignore[attr-defined]
                    found.add(filename)
    own = {filename for filename in found if not filename.startswith(_PACKAGE)} or found
    return own.pop() if len(own) == 1 else UNNAMED


def _texts() -> list[tuple[str, str]]:
    return [(name, text) for name, texts in _seen.copy().items() for text in list(texts)][::-1]


@lru_cache(maxsize=4096)
def _syntax(code: CodeType, filename: str) -> Function:
    remember(filename)
    for text in reversed(list(_seen.get(filename, ()))):
        with suppress(SyntaxError):
            if node := _find(code, text):
                _used.setdefault(filename, {})[text] = None
                return node
    if filename in _seen:
        raise StaleSourceError(f"{filename} has changed since Python read it")
    raise OSError(f"Python has kept no source for {code.co_qualname}")


def _find(code: CodeType, text: str) -> Function | None:
    return _find_in_place(code, text) or _find_reloaded(code, text)


def _find_reloaded(code: CodeType, text: str) -> Any:
    """IPython 9's %autoreload compiles an edited function alone, from its own layout of it."""
    is_method = code.co_qualname.startswith(f"{_RELOADED}.")
    name = code.co_qualname.removeprefix(f"{_RELOADED}.").partition(".")[0]
    for node in ast.walk(_parse(text)):
        if isinstance(node, ast.FunctionDef) and node.name == name:
            alone = ast.unparse(node)
            alone = f"class {_RELOADED}:\n{textwrap.indent(alone, '    ')}" if is_method else alone
            if found := _find_in_place(code, alone):
                copy: Any = _parse(alone).body[0]
                copy = copy.body[0] if is_method else copy
                pairs = zip(ast.walk(copy), ast.walk(node), strict=False)
                return next((ours for theirs, ours in pairs if theirs is found), None)
    return None


def _find_in_place(code: CodeType, text: str) -> Function | None:
    tree, flags = _parse(text), code.co_flags & __future__.annotations.compiler_flag
    for index, statement in enumerate(tree.body):
        if not _first_line(statement) <= code.co_firstlineno <= (statement.end_lineno or 0):
            continue
        nodes: list[Any] = [node for node in ast.walk(statement) if _defines(node, code)]
        # IPython compiles each statement alone, which changes the bytecode. pytest edits asserts.
        if nodes and (
            "@pytest_ar" in code.co_names
            or any(_comparable(code) in _compiled(text, part, flags) for part in (None, index))
        ):
            return nodes[-1]  # the innermost, where lambdas nest
    return None


def _first_line(node: Any) -> int:
    return min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))


def _defines(node: ast.AST, code: CodeType) -> Any:
    if not isinstance(node, Function) or _first_line(node) != code.co_firstlineno:
        return False
    if isinstance(node, ast.FunctionDef):
        return node.name == code.co_name
    body = node.body
    span = (body.lineno, body.end_lineno, body.col_offset, body.end_col_offset)
    inside = [
        (span[0], span[2]) <= (line, start) and (last, end) <= (span[1], span[3])
        for line, last, start, end in code.co_positions()
        if line and last and end and start is not None and (start, end) != _columns(node)
    ]
    if code.co_name != "<lambda>":
        return False
    return all(inside) if inside else _gives_same_constant(node, code)


def _gives_same_constant(node: ast.Lambda, code: CodeType) -> bool:
    """Python 3.12 keeps no columns for a lambda that only returns a constant."""
    with suppress(SyntaxError):
        outer = compile(ast.Expression(node), "", "eval", dont_inherit=True)
        return _comparable(code) in map(_comparable, nested_code(outer))
    return False


def _columns(node: ast.Lambda) -> tuple[int, int | None]:
    return node.col_offset, node.end_col_offset


@lru_cache(maxsize=64)
def _parse(text: str) -> ast.Module:
    return ast.parse(text)


@lru_cache(maxsize=256)
def _compiled(text: str, part: int | None, flags: int) -> set[Any]:
    tree = _parse(text)
    module = tree if part is None else ast.Module([tree.body[part]], [])
    flags |= ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
    return set(map(_comparable, nested_code(compile(module, "", "exec", flags, dont_inherit=True))))


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """The code itself, and that of every function and comprehension within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def _comparable(code: Any) -> Any:
    if not isinstance(code, CodeType):
        return code if isinstance(code, frozenset) else repr(code)
    names = code.co_name, code.co_firstlineno, code.co_names, code.co_varnames, code.co_freevars
    return *names, code.co_code, tuple(map(_comparable, code.co_consts))


def digest(node: ast.AST) -> str:
    """A hash of the code. Comments, docstrings, annotations and layout do not change it."""
    return hashlib.sha256(repr(_as_nested_lists(node)).encode()).hexdigest()[:12]


def _as_nested_lists(node: Any) -> Any:
    if isinstance(node, list):
        return [_as_nested_lists(each) for each in node if not _is_docstring(each)]
    if not isinstance(node, ast.AST):
        return node
    fields = [(name, value) for name, value in ast.iter_fields(node) if name not in _IGNORED_FIELDS]
    return type(node).__name__, [
        (n, _as_nested_lists(v)) for n, v in fields if v is not None and v != []
    ]


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
