"""Cases made from CPython's own tests of containers, if the installed Python has them.

A statement is kept if it uses only plain syntax and known names. What a test asserts is recorded,
and what should raise an error becomes a case of its own.
"""

import ast
import re
import sysconfig
from collections import deque
from pathlib import Path
from types import SimpleNamespace

from .cases import Case

FOLDER = Path(sysconfig.get_path("stdlib"), "test")
# Each file, and what its tests call the class that they test.
FILES = [
    ("list_tests", "list"),
    ("seq_tests", "list"),
    ("seq_tests", "tuple"),
    ("test_dict", "dict"),
    ("test_set", "set"),
    ("test_deque", "deque"),
]
RELATIONS = {
    "Equal": "({}) == ({})",
    "NotEqual": "({}) != ({})",
    "In": "({}) in ({})",
    "NotIn": "({}) not in ({})",
    "Is": "({}) is ({})",
    "IsNot": "({}) is not ({})",
    "True": "{}",
    "False": "{}",
}
KNOWN = (list, tuple, dict, set, deque, range, len, sorted, reversed, zip, enumerate, min, max, sum)
UNWANTED = re.compile(r"\b(class|def|with|try|import|while|lambda)\b|\d{4}|\*\*|__|self\.(?!seen)")


class Recorder(ast.NodeTransformer):
    """Turns each assertion into a statement that records its truth."""

    def visit_Call(self, call):
        name = ast.unparse(call.func).removeprefix("self.assert")
        if name not in RELATIONS or len(call.args) < RELATIONS[name].count("{}"):
            return call
        truth = RELATIONS[name].format(*map(ast.unparse, call.args))
        return ast.parse(f"self.seen.append(bool({truth}))").body[0].value


def _runs(lines):
    names = {each.__name__: each for each in (*KNOWN, bool)}
    try:
        exec("\n".join(lines), {"__builtins__": names, "self": SimpleNamespace(seen=[])})
    except Exception:
        return False
    return True


def _failing_call(statement):
    match statement:
        case ast.Expr(ast.Call(ast.Attribute(_, "assertRaises"), [_, function, *arguments])):
            return ast.unparse(ast.Call(function, arguments, []))
    return None


def _cases_of(test):
    kept = []
    for statement in test.body:
        if call := _failing_call(statement):
            if not re.search(r"self\.|\*\*", call):
                yield Case("\n".join([*(line for line in kept if "self." not in line), call]))
            continue
        line = ast.unparse(Recorder().visit(statement))
        if not UNWANTED.search(line) and _runs([*kept, line]):
            kept.append(line)
    if any("self.seen" in line for line in kept):
        yield Case("\n".join(kept))


def cases():
    found = []
    for name, tested in FILES:
        if (path := FOLDER / f"{name}.py").exists():
            text = re.sub(r"self\.(type2test|thetype)\b", tested, path.read_text(encoding="utf-8"))
            for node in ast.walk(ast.parse(text)):
                if isinstance(node, ast.FunctionDef) and node.name.startswith("test"):
                    found += _cases_of(node)
    return list(dict.fromkeys(found))
