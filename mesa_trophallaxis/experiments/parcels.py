"""`Parcel`: how a job reaches another process, and the check that it means the same there.

A class from a module is pickled by its name, and a worker imports it afresh. So the worker may
find other code or values than the sender has, and must then refuse the work.
"""

import os
import pickle
import threading
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Generic, Protocol, TypeVar

import cloudpickle

from .. import __version__
from ..user_code import sources
from .identity.digests import agree, identify
from .rules import Rules
from .scheduling import ERRORS, UnfitWorkerError

Digests = list[dict[str, str]]  # for each of a job's rules

_PROGRAM = uuid.uuid4().hex
_opening = threading.Lock()
# Running may change what the rules keep, such as a table of known answers. So for each sender's
# digests that a worker has accepted, it notes what its own runs have made of them.
_after_runs: dict[str, Digests] = {}


class HasRules(Protocol):
    @property
    def all_rules(self) -> Sequence[Rules]: ...


Contents = TypeVar("Contents", bound=HasRules)


def digests_of(all_rules: Sequence[Rules]) -> Digests:
    """What a worker must find too."""
    return [identify(rules).for_workers for rules in all_rules]


def this_process() -> tuple[str, int]:
    return _PROGRAM, os.getpid()  # a fork keeps the first, and another computer may have the second


class Parcel(Generic[Contents]):
    """A job in the process that made it. It is hashed and pickled only if it leaves, and once.

    `digests` may be given if they were taken earlier, before any of the user's code ran.
    """

    def __init__(self, contents: Contents, digests: Digests | None = None) -> None:
        self.contents, self._digests = contents, digests

    @contextmanager
    def opened(self) -> Iterator[Contents]:
        yield self.contents

    def can_be_sent(self) -> bool:
        """Whether it can be pickled. Rules that hold a lock or an open file cannot."""
        try:
            return bool(self._packed)
        except Exception:
            return False

    @cached_property
    def _packed(self) -> tuple[Any, ...]:
        digests = self._digests or digests_of(self.contents.all_rules)
        pickled = cloudpickle.dumps(self.contents)
        return (
            uuid.uuid4().hex,
            __version__,
            this_process(),
            digests,
            pickled,
            sources.texts_in_use(),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _Received, self._packed


@dataclass(frozen=True)
class _Received:
    """What a parcel is unpickled as."""

    call: str  # tells this call of `simulate`, `sweep` or `fit` from any other
    version: str
    origin: tuple[str, int]
    digests: Digests
    pickled: bytes
    texts: dict[str, list[str]]  # of the rules' files, since a worker has no notebook's cells

    def __hash__(self) -> int:
        return hash(self.call)

    @contextmanager
    def opened(self) -> Iterator[Any]:
        with _opening:
            contents = _unpack(self)
        try:
            yield contents
        except ERRORS as error:
            if not _survives_pickling(error):
                raise UnfitWorkerError(f"A worker cannot send back {error!r}") from error
            raise
        finally:
            if any(self.digests):
                with _opening, suppress(RuntimeError):  # another task is changing them just now
                    _after_runs[repr(self.digests)] = digests_of(contents.all_rules)


@lru_cache(maxsize=1)
def _unpack(parcel: _Received) -> Any:
    """Once for each call: unpickling renews a notebook's classes, which then compile again."""
    if parcel.version != __version__:
        raise UnfitWorkerError(
            f"A worker has mesa-trophallaxis {__version__}, not {parcel.version}."
        )
    sources.adopt(parcel.texts)
    try:
        contents = pickle.loads(parcel.pickled)
    except Exception as error:
        raise UnfitWorkerError(f"A worker cannot load the rules: {error!r}") from None
    if parcel.origin != this_process():
        found = digests_of(contents.all_rules)
        differ = False in map(agree, found, parcel.digests)
        if differ and found != _after_runs.get(repr(parcel.digests)):
            raise UnfitWorkerError(
                "A worker has other rules than this program: a file differs there, or a method or "
                "a module's value was replaced here. Put the change in the file, and restart both"
            )
    return contents


def _survives_pickling(error: BaseException) -> bool:
    """An error whose class takes arguments of its own often does not."""
    try:
        copy = pickle.loads(cloudpickle.dumps(error))
    except Exception:
        return False
    return type(copy) is type(error) and str(copy) == str(error)
