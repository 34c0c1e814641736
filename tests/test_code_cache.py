"""Whatever goes wrong with the cache of machine code only costs a compilation."""

import gc
import os
import sys
import types

import pytest

from mesa_trophallaxis.engine.kernels import jit
from mesa_trophallaxis.support import code_cache


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(code_cache, "_announced", set())
    return code_cache.folder()


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-1], lambda b: b[:-1] + b"!"])
def test_damaged_code_is_not_loaded(folder, damage):
    code_cache.write("key", b"code")
    assert code_cache.read("key") == b"code"
    (folder / "key").write_bytes(damage((folder / "key").read_bytes()))
    assert code_cache.read("key") is None


def test_code_under_another_key_is_not_loaded(folder):
    code_cache.write("for one processor", b"code")
    (folder / "for one processor").rename(folder / "for another")
    assert code_cache.read("for another") is None


def test_least_recently_used_code_is_removed(folder, monkeypatch):
    monkeypatch.setattr(code_cache, "MAX_BYTES", 300)
    for age, key in enumerate(["used", "unused"]):
        code_cache.write(key, bytes(100))
        os.utime(folder / key, (age, age))
    code_cache.read("used")
    code_cache.write("new", bytes(100))
    assert {file.name for file in folder.iterdir()} == {"used", "new"}


def test_folder_that_cannot_be_made_is_explained(folder, capsys):
    folder.write_text("a file is in the way")
    code_cache.write("key", b"code")
    code_cache.announce("your rules")
    assert code_cache.read("key") is None
    assert "set NUMBA_CACHE_DIR" in capsys.readouterr().err


def test_user_without_a_home_has_no_cache(monkeypatch):
    def unknown_user(_):
        raise KeyError

    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(code_cache.platformdirs, "user_cache_dir", unknown_user)
    code_cache.write("key", b"code")
    assert code_cache.read("key") is None


def test_numbas_code_is_keyed_by_what_was_imported(folder, monkeypatch):
    def compiled(factor):
        module = types.ModuleType("mesa_trophallaxis.loop")
        monkeypatch.setitem(sys.modules, module.__name__, module)  # Numba imports it to load code
        exec(f"FACTOR = {factor}\ndef loop(x): return FACTOR * x", vars(module))
        gc.collect()  # so that nothing is left of the earlier function
        return jit.on_first_call("a loop")(module.loop)

    assert [compiled(factor)(7) for factor in (2, 3, 2)] == [14, 21, 14]
    assert len(list(folder.iterdir())) == 2
