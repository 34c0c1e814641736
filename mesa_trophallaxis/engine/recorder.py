"""Taking the samples and the events of one run, on either engine."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from ..nest.arrays import contains_each
from ..observables import OBSERVABLES
from .recording import COLUMNS, Recording, Request

MEASURES = tuple(OBSERVABLES[name] for name in COLUMNS)
# The numbers in a row of each list:
WIDTHS = {"values": len(COLUMNS), "ants": 5, "events": 4, "chambers": 2, "event_chambers": 1}


class Recorder:
    """`note` is compiled with the rules, so it only adds plain numbers to lists."""

    def __init__(self, request: Request, report: Callable[[float], object] = bool) -> None:
        """`report` is told, now and then, the share of the run that is done."""
        self.request, self.report = request, report
        self.sample_ticks = np.array(request.ticks, np.int64)
        self.sample_ticks.flags.writeable = False
        self.last_tick = int(self.sample_ticks.max(initial=1))
        self.records_ants, self.records_events = request.record_ants, request.record_events
        self.taken, self.has_ended = 0, False
        self.logged_tick, self.logged = 0, 0  # how many of which tick's exchanges are in the log
        self.lowest_load = 0.0
        self.values: list[float] = []
        self.ants: list[float] = []  # sample, id, x, y, food
        self.events: list[float] = []  # tick, donor, receiver, amount
        self.chambers: list[float] = []  # for each chamber in turn, its head count and its food
        self.event_chambers: list[float] = []  # the number of the receiver's chamber
        self.chunks: dict[str, list[np.ndarray]] = {name: [] for name in WIDTHS}
        self.n_events = self.n_reported = 0
        self.reports: dict[str, list[Any]] = {}
        self.ant_reports: dict[str, list[list[Any]]] = {}

    def note(self, model: Any) -> None:
        """Log what has happened since the last call, and take a sample if one is due."""
        if self.records_events:
            self._log_events(model)
        if self.taken < len(self.sample_ticks) and not self.has_ended:
            self.has_ended = not model.running
            if self.has_ended or model.ticks >= self.sample_ticks.item(self.taken):
                self._take_sample(model)

    def _log_events(self, model: Any) -> None:
        first = self.logged if model.ticks == self.logged_tick else 0
        for donor, receiver, amount in model.exchanges[first:]:
            self.events.extend((float(model.ticks), float(donor), float(receiver), float(amount)))
        if model.parameters.nest._n_chambers and len(model.exchanges) > first:
            ants = {ant.unique_id: ant for ant in model.ants}
            for _, receiver, _ in model.exchanges[first:]:
                number = _chamber_of(ants[receiver]) if receiver in ants else -1
                self.event_chambers.append(float(number))
        self.logged_tick, self.logged = model.ticks, len(model.exchanges)

    def _take_sample(self, model: Any) -> None:
        for measure in MEASURES:
            self.values.append(float(measure(model)))
        for ant in model.ants:
            if not ant.food >= self.lowest_load:
                self.lowest_load = float(ant.food)
            if self.records_ants:
                x, y = float(ant.position[0]), float(ant.position[-1])
                self.ants.extend((float(self.taken), float(ant.unique_id), x, y, float(ant.food)))
        if model.parameters.nest._n_chambers:
            self._count_chambers(model)
        self.taken += 1

    def _count_chambers(self, model: Any) -> None:
        first = len(self.chambers)
        self.chambers.extend([0.0] * (2 * model.parameters.nest._n_chambers))
        for ant in model.ants:
            if (number := _chamber_of(ant)) >= 0:
                self.chambers[first + 2 * number] += 1.0
                self.chambers[first + 2 * number + 1] += float(ant.food)

    def start(self, model: Any) -> None:
        self.reports = {name: [] for name in model._setup.model_reporters}
        self.ant_reports = {name: [] for name in model._setup.agent_reporters if self.records_ants}
        self.first_loads = _loads(model) if self.records_events else {}
        self.logged_tick, self.logged = model.ticks, len(model.exchanges)

    @property
    def has_reporters(self) -> bool:
        return bool(self.reports or self.ant_reports)

    def ticks_to_sample(self, model: Any) -> int:
        """0 once the last has been taken."""
        return (
            int(self.sample_ticks[self.taken]) - model.ticks
            if self.taken < len(self.sample_ticks)
            else 0
        )

    def before_ticks(self, model: Any) -> int:
        """Catch up with the model, and say how many ticks it may run before it calls again."""
        self.note(model)
        if self.has_reporters and self.n_reported < self.taken:
            self.n_reported += 1
            for name, values in self.reports.items():
                values.append(model._setup.model_reporters[name](model))
            for name, of_ants in self.ant_reports.items():
                of_ants.append(list(map(model._setup.agent_reporters[name], model.ants)))
        self.pack()
        self.show_progress(model.ticks)
        ticks = self.ticks_to_sample(model)
        return min(ticks, 1) if self.records_events else ticks

    def show_progress(self, tick: int) -> None:
        self.report(min(tick / self.last_tick, 1))

    def pack(self) -> None:
        """Move the rows into arrays, which take less memory and are not copied to compiled code."""
        for name, width in WIDTHS.items():
            if numbers := getattr(self, name):
                self.add(name, np.array(numbers).reshape(-1, width))
                numbers.clear()

    def add(self, name: str, rows: np.ndarray) -> None:
        self.chunks[name].append(rows)
        if name == "events":
            self.n_events += len(rows)
            self.request.check_events(self.n_events)

    def take_over(self, model: Any, run: Recording, ids: np.ndarray) -> None:
        """Add what the kernels have recorded, of the ants with these ids."""
        self.add("values", run.observables)
        for number, sample in enumerate(() if run.ants is None else run.ants, self.taken):
            places = sample[:, 0], sample[:, -2]
            self.add(
                "ants", np.column_stack([np.full(len(ids), number), ids, *places, sample[:, -1]])
            )
        if run.events is not None:
            self.add("events", run.events)
        self.taken, self.has_ended = self.taken + len(run.observables), not model.running
        self.logged_tick, self.logged = model.ticks, len(model.exchanges)

    def _rows(self, name: str) -> np.ndarray:
        chunks = self.chunks[name]
        return np.concatenate(chunks) if chunks else np.empty((0, WIDTHS[name]))

    def recording(self, model: Any) -> Recording:
        """The run as it stands."""
        self.pack()
        self._warn_if_suspect(model, self._rows("values"), self._rows("events"))
        half_tick = float(np.rint(model.half_time / model.parameters.time_step))
        used = model._engines_used or {"agents" if model.engine == "agents" else "compiled"}
        return self.as_recording(model, half_tick, model.ticks, model.outcome, used)

    def as_recording(
        self, model: Any, half_tick: float, last_tick: int, outcome: str, engines: set[str]
    ) -> Recording:
        ants = ids = None
        has_chambers = bool(model.parameters.nest.chambers)
        if self.records_ants:
            rows = self._rows("ants")
            columns = [2, 3, 4] if model.parameters.dimensions == 2 else [2, 4]
            ends = np.searchsorted(rows[:, 0], np.arange(1, self.taken))
            ants, ids = (
                np.split(rows[:, columns], ends),
                np.split(rows[:, 1].astype(np.int64), ends),
            )
        return Recording(
            observables=self._rows("values"),
            ants=ants,
            events=self._rows("events") if self.records_events else None,
            half_tick=half_tick,
            last_tick=last_tick,
            outcome=outcome,
            unreachable_ants=len(model._cut_off),
            ant_ids=ids,
            chambers=self._rows("chambers").reshape(self.taken, -1, 2) if has_chambers else None,
            event_chambers=self._rows("event_chambers")[:, 0] if has_chambers else None,
            reports=self.reports,
            ant_reports=self.ant_reports,
            engines=frozenset(engines),
            advice=tuple(model._advice or ()),
        )

    def _warn_if_suspect(self, model: Any, observables: np.ndarray, events: np.ndarray) -> None:
        rounding = 1e-9 * model.parameters.crop_capacity
        is_infinite = np.isinf(observables[:, 0]).any() or np.isnan(self.lowest_load)
        if is_infinite or self.lowest_load < -rounding:
            what = "not a finite number" if is_infinite else "negative"
            model._warn(f"An ant's load has become {what}, so these results are suspect.")
        if _has_left_the_floor(model):
            model._warn(
                "A rule has put an ant within a wall. To have the walls stop her, set her heading "
                "and call self.walk(distance), instead of setting her position."
            )
        if self.records_events and _has_unexplained_food(self.first_loads, model, events, rounding):
            model._warn(
                "Food has reached an ant without an event, so the table of events is incomplete. "
                "Pass food with give or receive, which record it."
            )


def _chamber_of(ant: Any) -> int:
    return ant.model.parameters.nest._chamber_number(ant.position)


def _loads(model: Any) -> dict[int, float]:
    return {ant.unique_id: ant.food for ant in model.ants}


def _has_left_the_floor(model: Any) -> bool:
    nest = model.parameters.nest
    if nest._is_box or model.parameters.tracks is not None:
        return False
    return not contains_each(nest, model.space.agent_positions).all()


def _has_unexplained_food(
    first: dict[int, float], model: Any, events: np.ndarray, rounding: float
) -> bool:
    """Whether an ant holds more than she had and was given. Less may be digestion."""
    expected = Counter(first)
    for column, sign in ((1, -1), (2, 1)):
        ids, places = np.unique(events[:, column], return_inverse=True)
        amounts = sign * np.bincount(places, events[:, 3], len(ids))
        expected.update(dict(zip(ids.tolist(), amounts.tolist(), strict=True)))
    loads = _loads(model).items()
    return any(ant in first and load > expected[ant] + 1000 * rounding for ant, load in loads)
