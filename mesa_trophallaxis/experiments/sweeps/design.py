"""What a sweep consists of: its points, what they have in common, and each run's seed."""

import hashlib
import inspect
import itertools
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ... import checkpoints
from ...base.colony import runner_of
from ...base.warning import Advice
from ...engine.recording import Request
from ...nest import Nest
from ...parameters import DECLARATIONS, Parameters
from ...support import checks
from ...support.checks import InputError, InputTypeError
from ...support.seeds import SEED_BITS
from ...user_code.overrides import is_built_in
from ..identity.digests import Identity
from ..rules import LABELLED, Rules
from ..runs import check_size, needs_no_agents, prepare
from ..sampling import plan_recording
from .columns import Point
from .labels import storable

MAX_POINTS = 200_000
MAX_CACHED_POINTS = 20_000
MODELS_TRIED = 50
POINTS_TRIED = 8
IMPLIED = {"nest": ("nest_size", "dimensions"), "tracks": ("n_ants", "nest_size", "dimensions")}
PLAIN = (bool, int, float, str, type(None))


@checkpoints.stored
@dataclass(frozen=True)
class Protocol:
    """What all runs of a study share. Two sweeps belong to one study if this is equal."""

    swept: list[str]
    fixed: dict[str, Any]  # only those that differ from their defaults
    times: list[float] | None
    until: float | None
    seed: int
    engine: str  # "agents", or "compiled" wherever that is possible
    rules: str  # their label; the hashes are in an `Identity`
    record_ants: bool
    record_events: bool
    has_chambers: bool = False

    @property
    def tables(self) -> list[str]:
        """The tables that are recorded. The summary comes last."""
        optional = ["ants"] * self.record_ants + ["events"] * self.record_events
        optional += ["chambers"] * self.has_chambers
        return ["observables", *optional, "summary"]

    def request(self, colony: Parameters) -> Request:
        """What to record of one run."""
        return plan_recording(
            colony, 1, self.times, self.until, self.record_ants, self.record_events
        )

    def seeds(self, rules: Rules, runs: Sequence[int]) -> list[int]:
        """Seeds from the master seed, the colony's values and the runs' numbers, and no more.

        Defaults are left out of the digest, so a parameter added in a later release changes none.
        """
        colony = rules.parameters
        values = colony.as_keywords()
        for name in ("source_period", "time_step"):
            values[name] = None if values[name] == colony.refractory_period else values[name]
        if colony.forager_speed == colony.speed:
            values["forager_speed"] = None
        values |= {name: values[name].digest for name in LABELLED.intersection(values)}
        values = {name: v for name, v in values.items() if v != DECLARATIONS[name].default}
        for name, value in rules.values.items():
            if name not in DECLARATIONS and not _is_default(value, rules.own_defaults[name]):
                values[name] = int(value) if type(value) is float and value.is_integer() else value
        text = json.dumps([self.seed, values], sort_keys=True)
        digests = (hashlib.sha256(f"{text}{run}".encode()).digest() for run in runs)
        return [int.from_bytes(digest[: SEED_BITS // 8]) for digest in digests]


class Study(NamedTuple):
    """A sweep's arguments, checked."""

    protocol: Protocol
    rows: list[Point]
    runs: int
    rules: Rules  # with the fixed values
    identity: Identity
    stored_types: dict[str, str]
    assume_same_rules: bool
    advice: tuple[Advice, ...]  # the warnings that the first models have given
    is_python: bool = False  # whether the rules run in Python, as asked or because they must
    is_strict: bool = False  # whether engine="compiled" was asked for
    mismatch: str = ""  # what a check of the rules has found already

    @property
    def nests(self) -> dict[str, Nest]:
        """Those that are swept, by their labels."""
        return {key: each for key, each in self.rules.labelled.items() if isinstance(each, Nest)}


def rules_at(rules: Rules, swept: Sequence[str], point: Point) -> Rules:
    """The rules with the values of one point."""
    key = (*point, *map(type, point))
    known = vars(rules).setdefault("_at_points", {})  # a point is looked at several times
    if key not in known:
        if len(known) >= MAX_CACHED_POINTS:
            known.clear()
        known[key] = rules.with_values(dict(zip(swept, point, strict=True)))
    return known.get(key) or rules_at(rules, swept, point)


def plain_defaults(rules: Rules, others: Iterable[str] = ()) -> dict[str, Any]:
    """The defaults for which giving the value and leaving it out make the same colony.

    `others` names parameters that are given besides those in `rules`. Only the signature of the
    model's own `__init__` is used, since it may pass on any value for a parameter that it omits.
    """
    named = inspect.signature(rules.model_class.__init__).parameters
    given = {*others, *(name for name, value in rules.values.items() if value is not None)}
    implied = {name for cause in LABELLED & given for name in IMPLIED[cause]}
    return {
        name: named[name].default
        for name in (*DECLARATIONS, *rules.own_defaults)
        if name not in implied
        if name in named and type(named[name].default) in PLAIN
        if named[name].default == named[name].default  # NaN cannot be given
    }


def _is_default(value: Any, default: Any) -> bool:
    return isinstance(default, PLAIN) and value == default


def read_design(design: Any, rules: Rules) -> tuple[list[str], list[Point]]:
    """The names and the points of a grid or a table, not yet checked for their values."""
    allowed = "a dict of lists, such as {'speed': [0, 0.1]}, or a DataFrame of points"
    if not isinstance(design, Mapping | pd.DataFrame):
        raise checks.refusal("design", allowed, design, InputTypeError)
    names: list[Any] = list(design)
    known = [name for name in (*DECLARATIONS, *rules.own_defaults) if name != "positions"]
    checks.known_names(names, known, "swept parameter")
    if not names or len(set(names)) < len(names):
        raise checks.refusal("design", "over one or more different parameters", names)
    if isinstance(design, pd.DataFrame):
        checks.whole_number("The number of rows in design", len(design), 1, MAX_POINTS)
        for name in {*rules.own_defaults, *LABELLED}.intersection(
            names
        ):  # a table holds None as NaN
            column = design[name].astype(object)
            design = design.assign(**{name: column.where(column.notna(), None)})
        return names, list(design.itertuples(index=False, name=None))
    axes = []
    for name, values in design.items():
        if isinstance(values, str | Mapping | pd.DataFrame) or not np.iterable(values):
            raise checks.refusal(f"design[{name!r}]", "a list of values", values, InputTypeError)
        axes.append(list(itertools.islice(values, MAX_POINTS + 1)))
    checks.whole_number("The number of points in design", math.prod(map(len, axes)), 1, MAX_POINTS)
    return names, list(itertools.product(*axes))


def check_fixed(rules: Rules, swept: list[str]) -> dict[str, Any]:
    """The fixed parameters as plain values, without those at their defaults."""
    if both := [name for name in swept if name in rules.values]:
        raise InputError(f"{both[0]} is both swept and fixed. Give it in one place.")
    values = {name: _storable(name, value) for name, value in rules.values.items()}
    if isinstance(values.get("positions"), np.ndarray | pd.DataFrame | tuple | list):
        try:
            values["positions"] = np.asarray(values["positions"]).tolist()
        except ValueError:
            raise checks.refusal("positions", "an array of numbers", values["positions"]) from None
    values |= {name: storable(values[name]) for name in LABELLED if values.get(name)}
    defaults = plain_defaults(rules, swept)
    return {n: v for n, v in values.items() if n not in defaults or not _is_default(v, defaults[n])}


def _storable(name: str, value: Any) -> Any:
    if name in DECLARATIONS:
        return value
    if type(value) not in PLAIN or value != value:
        allowed = "a number, True, False, text or None"
        raise checks.refusal(f"In a sweep, {name}", allowed, value, InputTypeError)
    if type(value) is int:
        checks.whole_number(f"In a sweep, {name}", value, -(2**53), 2**53)
    return value


def check_points(protocol: Protocol, rules: Rules, points: list[Point]) -> list[Point]:
    """Every point, checked, with its values as the model takes them."""
    checked: list[Point] = []
    tried: set[Point] = set()
    for index, point in enumerate(points):
        with _naming_point_in_errors(index, protocol.swept, point):
            here = rules_at(rules, protocol.swept, point)
            values = {name: _storable(name, here.values[name]) for name in protocol.swept}
            check_size(here.parameters, protocol.engine)
            protocol.request(here.parameters)
            own = tuple(value for name, value in values.items() if name not in DECLARATIONS)
            if is_built_in(rules.model_class):
                values = {name: getattr(here.parameters, name) for name in values}
            elif own not in tried and len(tried) < MODELS_TRIED:
                tried.add(own)
                with _only_input_errors():
                    here.build(0, "agents")
        values |= {n: v for n, v in zip(protocol.swept, point, strict=True) if n in LABELLED}
        checked.append(tuple(values.values()))
    return checked


def prepared(study: Study, engine: str) -> Study:
    """Compile the rules for a few of the points, so that workers find them in the cache.

    Mostly one program serves all: it depends on the types of the values, and not on the values.
    Gives the study with what that has shown.
    """
    protocol, rules, points = study.protocol, study.rules, study.rows
    study = study._replace(is_strict=engine == "compiled")
    if engine == "agents" or all(
        needs_no_agents(rules_at(rules, protocol.swept, point), engine) for point in points
    ):
        first = prepare(rules_at(rules, protocol.swept, points[0]), engine)
        return study._replace(is_python=first.is_python)
    by_types = {tuple(map(type, point)): point for point in reversed(points)}
    spread = points[:: math.ceil(len(points) / POINTS_TRIED)]
    in_python, advice = set(), list[Advice]()
    for point in dict.fromkeys([points[0], *by_types.values(), *spread]):
        with _only_input_errors():
            here = rules_at(rules, protocol.swept, point)
            is_python, model, mismatch = prepare(here, engine)
            advice += runner_of(model).warnings.gathered if model else ()
            study = study._replace(mismatch=study.mismatch or mismatch)
            in_python.add(is_python)
    return study._replace(is_python=in_python == {True}, advice=tuple(advice))


@contextmanager
def _only_input_errors() -> Iterator[None]:
    """A model may refuse the values of its own parameters. Any other error costs only its run."""
    try:
        yield
    except Exception as error:
        if isinstance(error, InputError):
            raise


@contextmanager
def _naming_point_in_errors(index: int, swept: Sequence[str], point: Point) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        where = describe_point(swept, point)
        raise type(error)(f"At point {index} of the design ({where}): {error}") from None


def describe_point(swept: Sequence[str], point: Point) -> str:
    """`name = value, ...`."""
    return ", ".join(f"{name} = {value}" for name, value in zip(swept, point, strict=True))
