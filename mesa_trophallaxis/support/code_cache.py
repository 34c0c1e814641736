"""The cache of machine code on disk. Whatever goes wrong with it only costs a compilation.

A file's name is a hash of all that the code depends on. The file appears whole or not at all, and
begins with a checksum, so any number of processes and computers can share one folder.
"""

import hashlib
import os
import sys
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path

import platformdirs

from . import busy_files
from .checks import InputError

MAX_BYTES = 200_000_000  # the files that were used longest ago are removed
CHECKSUM_BYTES = 32

_announced: set[str] = set()


def is_compiling_disabled() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "0").strip() not in ("", "0")


def check_enabled() -> None:
    if is_compiling_disabled():
        raise InputError(
            "NUMBA_DISABLE_JIT is set, so nothing can be compiled. Unset it, or give "
            "engine='agents' (to the command: --engine agents)."
        )


def folder() -> Path | None:
    """The cache's folder, or None for a user who has no home folder."""
    with suppress(KeyError, OSError, RuntimeError):
        chosen = os.environ.get("NUMBA_CACHE_DIR")
        cache = Path(chosen or platformdirs.user_cache_dir("mesa-trophallaxis"))
        if chosen or cache.is_absolute():
            return cache / "machine-code"
    return None


def _checksum(key: str, code: bytes) -> bytes:
    return hashlib.sha256(key.encode() + code).digest()


def read(key: str) -> bytes | None:
    """The stored code, or None if it is missing or damaged."""
    if (cache := folder()) is None:
        return None
    try:
        content = (cache / key).read_bytes()
    except OSError:
        return None
    with suppress(OSError):
        os.utime(cache / key)
    checksum, code = content[:CHECKSUM_BYTES], content[CHECKSUM_BYTES:]
    return code if checksum == _checksum(key, code) else None


def write(key: str, code: bytes) -> None:
    if (cache := folder()) is None:
        return
    unfinished = cache / f"{uuid.uuid4().hex}.unfinished"
    with suppress(OSError):
        try:
            cache.mkdir(parents=True, exist_ok=True)
            unfinished.write_bytes(_checksum(key, code) + code)
            busy_files.replace(unfinished, cache / key)
        finally:
            busy_files.remove(unfinished)
        _remove_oldest(cache)


def _remove_oldest(cache: Path) -> None:
    files = []
    for file in cache.iterdir():
        with suppress(OSError):  # another process may just have removed it
            files.append((file.stat().st_mtime_ns, file.stat().st_size, file))
    total = 0
    for _, size, file in sorted(files, reverse=True):
        total += size
        if total > MAX_BYTES:
            with suppress(OSError):  # one that is in use goes another time
                file.unlink()


def _is_writable() -> bool:
    if cache := folder():
        with suppress(OSError):
            cache.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=cache).close()
            return True
    return False


def announce(what: str) -> None:
    """Tell the user that `what` is being compiled, once in each process."""
    if what not in _announced:
        _announced.add(what)
        advice = (
            "To keep the result for next time, set NUMBA_CACHE_DIR to a folder you can write in"
        )
        ending = "This happens only once" if _is_writable() else advice
        print(f"Compiling {what}. {ending}...", file=sys.stderr, flush=True)
