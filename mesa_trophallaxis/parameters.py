"""The colony's parameters, each declared once: default, range, symbol and help text."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from . import checkpoints
from .nest import Nest, as_nest, suitability
from .nest.plain import plain_nest
from .support import checks
from .support.checks import InputError
from .tabular.notes import Caution
from .tracks.replay import Replay, notes_on_fit
from .tracks.value import Tracks, as_tracks

# Rounding must decide none of these three questions.
RANGE_TOLERANCE = 1e-9  # in range: distance ≤ R (1 + tolerance)
FULL_TOLERANCE = 1e-12  # full: food ≥ c_max (1 - tolerance)
HALF_TOLERANCE = 1e-9  # half full: mean food ≥ c_max (1 - tolerance) / 2

TINY, HUGE = 1e-12, 1e12  # room for any units, and no overflow in a square
MAX_TICKS_PER_PERIOD = 1_000_000
SOURCE_ID = -1  # the first source; further ones count downwards. Ants count from 1 upwards


@dataclass(frozen=True)
class Declaration:
    """What the constructor, the command, the page and the docs know about one parameter."""

    kind: type
    default: Any
    symbol: str
    help: str
    low: float = 0
    high: float = HUGE
    choices: tuple[Any, ...] = ()

    def check(self, name: str, value: Any) -> Any:
        """`value` as this parameter's type, if it is allowed."""
        if self.kind is np.ndarray or (value is None and self.default is None):
            return value
        if self.kind in (Nest, Tracks):
            return as_nest(value) if self.kind is Nest else as_tracks(value)
        if self.choices:
            return checks.choice(name, value, self.choices)
        if self.kind is bool:
            return checks.flag(name, value)
        if self.kind is int:
            return checks.whole_number(name, value, int(self.low), int(self.high))
        return checks.number(name, value, self.low, self.high)


def declare(kind: type, default: Any, symbol: str, help: str, **limits: Any) -> Any:
    """A dataclass field that carries its declaration."""
    declaration = Declaration(kind, default, symbol, help, **limits)
    return field(default=default, metadata={"declaration": declaration})


# The hand-tuned kernels and the formulas know these. Any other rules them out, unless it has its
# default. Of nests, they know the line and the square.
KNOWN_TO_KERNELS = {
    *("n_ants", "dimensions", "nest_size", "interaction_radius", "exchange_fraction", "nest"),
    *("crop_capacity", "refractory_period", "source_period", "time_step", "speed", "placement"),
    *("turning_noise", "positions", "feed_full_ants", "n_foragers", "forager_speed"),
    "transfer_rule",
}


@checkpoints.stored
@dataclass(frozen=True, init=False, eq=False)
class Parameters:
    """One colony's checked parameters. Those that follow from others are filled in."""

    n_ants: int = declare(int, 100, "N", "Number of ants", low=1, high=10_000_000)
    dimensions: int = declare(int, 2, "", "1 for a line, 2 for a square", choices=(1, 2))
    nest_size: float = declare(float, 1.0, "L", "Length of the nest's side", low=TINY)
    interaction_radius: float = declare(
        float, 0.15, "R", "How far an ant reaches for a partner or the source"
    )
    exchange_fraction: float = declare(
        float, 0.2, "σ", "Fraction of its load that an ant offers", high=1
    )
    crop_capacity: float = declare(float, 1.0, "c_max", "Food that one ant can hold", low=TINY)
    refractory_period: float = declare(
        float, 1.0, "T", "Time that an ant rests after an exchange or a feeding", low=TINY
    )
    source_period: float = declare(
        float, None, "T_s", "Time that the source rests after a feeding; T if not given", low=TINY
    )
    time_step: float = declare(float, None, "Δt", "Length of one tick; T if not given", low=TINY)
    speed: float = declare(float, 0.05, "v", "Walking speed; 0 keeps each ant in its own zone")
    turning_noise: float = declare(float, 1.0, "η", "How sharply ants turn in a square")
    placement: str = declare(
        str, "uniform", "", "How ants are spread at first", choices=("uniform", "relaxed", "even")
    )
    positions: np.ndarray | None = declare(  # noqa: RUF009
        np.ndarray, None, "", "Where each ant starts, in place of a placement"
    )
    feed_full_ants: bool = declare(bool, False, "", "Let full ants queue at the source too")

    # Two strategies beyond the paper, both off by default.
    n_foragers: int = declare(
        int, 0, "", "How many ants alone may use the source; 0 lets all", high=10_000_000
    )
    forager_speed: float = declare(float, None, "v_f", "Walking speed of foragers; v if not given")
    transfer_rule: str = declare(
        str,
        "donor_load",
        "",
        "What σ is a fraction of",
        choices=("donor_load", "recipient_space"),
    )

    # Real colonies.
    nest: Nest = declare(Nest, None, "", "A nest with walls, in place of the line or the square")  # noqa: RUF009
    tracks: Tracks | None = declare(Tracks, None, "", "Tracks that the ants follow")  # noqa: RUF009

    @classmethod
    def from_arguments(
        cls, arguments: Mapping[str, Any], unknown: Mapping[str, Any]
    ) -> "Parameters":
        """The parameters among a function's named `arguments` and its catch-all `unknown`."""
        own = [name for name, value in arguments.items() if value is not unknown]
        names = dict.fromkeys([*DECLARATIONS, *own])
        checks.known_names(unknown, [name for name in names if name not in ("self", "__class__")])
        given = {**arguments, **unknown}
        return cls(**{name: given[name] for name in DECLARATIONS if name in given})

    def __init__(self, **given: Any) -> None:
        """A parameter that is not given follows from the nest or the tracks, or has its default."""
        checks.known_names(given, DECLARATIONS)
        values = vars(self)  # writes past the frozen dataclass
        for name, declared in DECLARATIONS.items():
            values[name] = declared.check(name, given[name]) if name in given else declared.default
        values.update(self._from_nest(given))
        if self.tracks is not None:
            values.update(self._from_tracks(self.tracks, given))
        for name in ("source_period", "time_step"):
            values[name] = values[name] or self.refractory_period
        if self.forager_speed is None:
            values["forager_speed"] = self.speed
        checks.whole_number(
            f"With {self.n_ants:,} ants, n_foragers", self.n_foragers, 0, self.n_ants
        )
        if self.positions is not None:
            values["positions"] = self._checked_positions()
        for name in ("refractory_period", "source_period"):
            ticks = checks.whole_ticks(name, values[name], self.time_step)
            checks.whole_number(f"{name} / time_step", ticks, 1, MAX_TICKS_PER_PERIOD)
        if self.has_motion and self.dimensions == 2 and self.tracks is None:
            self._check_turning()
        if self.replay is not None and not self.replay.last_tick:
            raise InputError(f"The tracks are shorter than one time_step of {self.time_step:g}.")
        self.doubts  # noqa: B018 - which also refuses tracks that do not fit the nest

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in DECLARATIONS}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A parameter that is newer than the pickle has its default."""
        values = {name: state.get(name, each.default) for name, each in DECLARATIONS.items()}
        values["nest"] = values["nest"] or plain_nest(values["dimensions"], values["nest_size"])
        if values["positions"] is not None:
            values["positions"].flags.writeable = False
        vars(self).update(values)

    def _from_nest(self, given: Mapping[str, Any]) -> dict[str, Any]:
        shape = {name: getattr(self, name) for name in ("nest_size", "dimensions") if name in given}
        if self.nest is None:
            if self.tracks is not None and not shape:
                raise InputError(
                    "tracks need a nest with a source, in the same units. For example, "
                    "nest=Nest(floor=[(0, 0), (100, 0), (100, 60), (0, 60)], sources=[(0, 30)])."
                )
            return {"nest": plain_nest(self.dimensions, self.nest_size)}
        suitability.check_agreement(self.nest, shape.get("nest_size"), shape.get("dimensions"))
        suitability.check_sources(self.nest)
        return {"nest_size": self.nest.size, "dimensions": self.nest.dimensions}

    def _from_tracks(self, tracks: Tracks, given: Mapping[str, Any]) -> dict[str, Any]:
        if "n_ants" in given and self.n_ants != len(tracks.tags):
            raise InputError(
                f"n_ants is {self.n_ants:,}, but the tracks have {len(tracks.tags):,} ants. "
                "Leave n_ants out."
            )
        for name in ("speed", "forager_speed", "placement", "positions"):
            value = getattr(self, name)
            if not (np.array_equal(value, DECLARATIONS[name].default) or np.array_equal(value, 0)):
                raise InputError(f"The ants follow their tracks, so leave {name} out.")
        step = self.time_step or tracks.frame_interval
        periods = self.refractory_period / step
        if not (self.time_step or math.isclose(periods, round(periods), abs_tol=1e-9)):
            raise InputError(
                f"refractory_period must be a whole number of ticks, and a tick is the tracks' "
                f"frame interval of {step:.12g}. Give refractory_period in the tracks' unit of "
                f"time, or give time_step={self.refractory_period / math.ceil(periods)!r}."
            )
        return {"n_ants": len(tracks.tags), "time_step": step, "speed": 0.0, "forager_speed": 0.0}

    @cached_property
    def doubts(self) -> tuple[str, ...]:
        """What the user is to be warned of."""
        fastest = max(self.speed, self.forager_speed if self.n_foragers else 0)
        steps = fastest, self.time_step, self.refractory_period
        units = suitability.doubt_about_units(self.nest, self.n_ants, self.reach, *steps)
        notes = () if self.tracks is None else (*self.tracks.notes, *self.notes_on_tracks)
        return *([units] if units else []), *(str(n) for n in notes if isinstance(n, Caution))

    @property
    def notes_on_tracks(self) -> list[str]:
        """How often they stray over the nest's walls."""
        return [] if self.tracks is None else notes_on_fit(self.tracks, self.nest)

    def _check_turning(self) -> None:
        if self.turning_noise * self.time_step > 1 + 1e-12:
            raise InputError(
                f"turning_noise × time_step must be at most 1, not {self.turning_noise:g} × "
                f"{self.time_step:g}. Lower turning_noise to {1 / self.time_step:g} or less, "
                "or choose a finer time_step."
            )

    def _checked_positions(self) -> np.ndarray:
        shape = (self.n_ants, self.dimensions)
        allowed = f"numbers in an array of shape (n_ants, dimensions) = {shape}"
        try:
            positions = np.array(self.positions)
        except ValueError:
            raise checks.refusal("positions", allowed, self.positions) from None
        if positions.dtype.kind not in "iuf":
            raise checks.refusal("positions", allowed, self.positions, checks.InputTypeError)
        if positions.ndim == 1 and self.dimensions == 1:
            positions = positions[:, np.newaxis]
        if positions.shape[1:] == shape[1:] and len(positions) != self.n_ants:
            raise InputError(
                f"positions has shape {positions.shape}, so n_ants must be {len(positions)}, "
                f"not {self.n_ants}."
            )
        if positions.shape != shape:
            raise checks.refusal("positions", allowed, positions.shape)
        inside = ((positions >= 0) & (positions <= self.nest_size)).all(axis=1)
        if not self.nest._is_box:
            suitability.check_positions(self.nest, positions.astype(float))
        elif not inside.all():
            row = int(inside.argmin())
            raise InputError(
                f"positions must lie in the nest, from 0 to nest_size = {self.nest_size:g}, "
                f"but ant {row + 1} is at {positions[row].tolist()}."
            )
        positions = np.ascontiguousarray(positions, dtype=float)
        positions.flags.writeable = False
        return positions

    def as_keywords(self) -> dict[str, Any]:
        """Values that rebuild these parameters. All but a nest and tracks are fit for JSON."""
        keywords = {name: getattr(self, name) for name in DECLARATIONS}
        if self.nest.is_plain:
            del keywords["nest"]
        if self.tracks is None:
            del keywords["tracks"]
        if self.positions is not None:
            keywords["positions"] = self.positions.tolist()
        return keywords

    def as_built(self, changes: Mapping[str, Any]) -> "Parameters":
        """These parameters with a subclass's changes, for describing and drawing its colony.

        They are not checked again, since added ants would contradict `positions`, for example.
        """
        if not changes:
            return self
        built = object.__new__(Parameters)
        vars(built).update({name: getattr(self, name) for name in DECLARATIONS}, **changes)
        return built

    def describe(self) -> str:
        """The colony in one line."""
        ants = "1 ant" if self.n_ants == 1 else f"{self.n_ants:,} ants"
        nest = "on a line" if self.dimensions == 1 else "in a square"
        if not self.nest.is_plain:
            nest = f"in {self.nest.label}"
        motion = f"v = {self.speed:g}" if self.speed else "on tracks" if self.tracks else "immobile"
        ratio = self.interaction_radius / self.nest_size
        share = f"σ = {self.exchange_fraction:g}"
        if self.transfer_rule == "recipient_space":
            share += " of the recipient's space"
        if self.n_foragers:
            motion += f", {self.n_foragers:,} foraging"
            motion += "" if self.tracks else f" at v = {self.forager_speed:g}"
        return f"{ants} {nest}, λ = {ratio:.3g}, {share}, {motion}"

    def speeds(self) -> np.ndarray:
        """Each ant's speed. The foragers come first."""
        counts = [self.n_foragers, self.n_ants - self.n_foragers]
        return np.repeat([self.forager_speed, self.speed], counts)

    def time_at(self, ticks: Any) -> Any:
        """The time after a number of ticks, or an array of them. Three ticks of 0.1 give 0.3."""
        per_unit = round(1 / self.time_step)
        if per_unit and 1 / per_unit == self.time_step:
            return ticks / per_unit
        return ticks * self.time_step

    @cached_property
    def has_motion(self) -> bool:
        """Whether any ant walks, or follows a track."""
        foragers_walk = self.n_foragers > 0 and self.forager_speed > 0
        others_walk = self.n_foragers < self.n_ants and self.speed > 0
        return foragers_walk or others_walk or self.tracks is not None

    @cached_property
    def is_papers_nest(self) -> bool:
        """Whether the kernels and the formulas know the nest, and every parameter that is set."""
        newer = (name for name in DECLARATIONS if name not in KNOWN_TO_KERNELS)
        return self.nest.is_plain and all(
            getattr(self, n) == DECLARATIONS[n].default for n in newer
        )

    @cached_property
    def replay(self) -> Replay | None:
        """Where the tracked ants are on each tick."""
        return None if self.tracks is None else Replay.of(self.tracks, self.time_step)

    @cached_property
    def refractory_ticks(self) -> int:
        """T / Δt."""
        return round(self.refractory_period / self.time_step)

    @cached_property
    def source_ticks(self) -> int:
        """T_s / Δt."""
        return round(self.source_period / self.time_step)

    @cached_property
    def reach(self) -> float:
        """The greatest distance that counts as in range."""
        return self.interaction_radius * (1 + RANGE_TOLERANCE)

    @cached_property
    def full_load(self) -> float:
        """The least load that counts as full."""
        return self.crop_capacity * (1 - FULL_TOLERANCE)

    @cached_property
    def half_load(self) -> float:
        """The least mean load that counts as half full."""
        return self.crop_capacity * (1 - HALF_TOLERANCE) / 2

    @cached_property
    def source_position(self) -> tuple[float, ...]:
        """Where the first source stands."""
        return self.nest.sources[0]

    @cached_property
    def full_msd(self) -> float:
        """Mean of load × squared distance from the source in a large, even, full colony."""
        return self.crop_capacity * self.nest.mean_squared_distance


DECLARATIONS: dict[str, Declaration] = {
    each.name: each.metadata["declaration"] for each in fields(Parameters)
}
