"""Running a user's Python file, and the helper modules beside it, as they are at this moment.

None of these modules stays in `sys.modules`. So the next load sees every edit, and their classes
are pickled by value, for workers that do not have the files.
"""

import linecache
import sys
import threading
from collections.abc import Sequence
from importlib.machinery import FileFinder, ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import decode_source
from pathlib import Path
from types import CodeType, ModuleType

from ..support.text_files import decode, read_bytes
from . import sources

MAX_MEGABYTES = 10
MODULE_NAME = "<rules>"  # whatever the file is called, it hides no module and is not __main__

_loading = threading.RLock()


def run_file(path: Path) -> tuple[ModuleType, CodeType]:
    """The module that the file makes, and the file's code."""
    module = ModuleType(MODULE_NAME)
    module.__file__ = str(path.resolve())
    with _loading:
        code = _compile(path)
        helpers = _Helpers(path.resolve())
        sys.meta_path.insert(0, helpers)
        sys.modules[MODULE_NAME] = module  # a dataclass looks itself up there
        try:
            exec(code, vars(module))
        finally:
            sys.meta_path.remove(helpers)
            for name in (MODULE_NAME, *helpers.names):
                sys.modules.pop(name, None)
    return module, code


def _compile(path: Path) -> CodeType:
    data, name = read_bytes(path, MAX_MEGABYTES), str(path.resolve())
    try:
        text = decode_source(data)
    except (SyntaxError, UnicodeError):  # as Notepad or PowerShell may save it
        text = decode(path, data)[0]
    # With no time of change, linecache keeps these lines when the file is edited.
    linecache.cache[name] = (len(data), None, [f"{line}\n" for line in text.split("\n")], name)
    sources.remember(name)
    return compile(text, name, "exec", dont_inherit=True)


class _FreshLoader(SourceFileLoader):
    """Takes no .pyc, which can hide an edit made within a second of the last."""

    def get_code(self, fullname: str) -> CodeType:
        return _compile(Path(self.path))


class _Helpers:
    """Finds the modules and packages beside a file, for this thread's imports."""

    def __init__(self, file: Path) -> None:
        self.file = file
        self.names: list[str] = []
        self.thread = threading.current_thread()

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package = name.rpartition(".")[0]
        is_foreign = package not in self.names if package else name in sys.stdlib_module_names
        if is_foreign or threading.current_thread() is not self.thread:
            return None
        folder = next(iter(path)) if path else str(self.file.parent)
        spec = FileFinder(folder, (_FreshLoader, [".py"])).find_spec(name)
        if spec is None or spec.origin == str(self.file):
            return None
        if spec.loader is None and not package and _is_installed(name):
            return None  # a mere folder of that name
        self.names.append(name)
        return spec


def _is_installed(name: str) -> bool:
    spec = PathFinder.find_spec(name)
    return spec is not None and spec.origin is not None
