"""Taking the samples and logging the events of one run. This is compiled with the rules."""

from typing import Any

import numpy as np

from ..observables import OBSERVABLES
from ..support.columns import COLUMNS
from .recording import Request

NO_REQUEST = Request(np.empty(0, np.int64))
MEASURES = tuple(OBSERVABLES[name] for name in COLUMNS)
# The numbers in a row of each list:
WIDTHS = {"values": len(COLUMNS), "ants": 5, "events": 4, "chambers": 2, "event_chambers": 1}


class Sampler:
    """It only adds plain numbers to lists. With no request, it does nothing."""

    def __init__(self, request: Request = NO_REQUEST) -> None:
        self.request, self.n_samples = request, len(request.ticks)
        # The compiler gives an array of one or two numbers a type, and so a program, of its own.
        self.sample_ticks = np.zeros(self.n_samples + 3, np.int64)
        self.sample_ticks[: self.n_samples] = request.ticks
        self.sample_ticks.flags.writeable = False
        self.records_ants, self.records_events = request.record_ants, request.record_events
        self.taken, self.has_ended = 0, False
        self.logged_tick, self.logged = 0, 0  # how many of which tick's exchanges are in the log
        self.values: list[float] = []
        self.ants: list[float] = []  # sample, id, x, y, food
        self.events: list[float] = []  # tick, donor, receiver, amount
        self.chambers: list[float] = []  # for each chamber in turn, its head count and its food
        self.event_chambers: list[float] = []  # the number of the receiver's chamber

    def note(self, model: Any) -> None:
        """Log what has happened since the last call, and take a sample if one is due."""
        if self.records_events:
            self._log_events(model)
        if self.taken < self.n_samples and not self.has_ended:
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
        self.skip_events(model)

    def skip_events(self, model: Any) -> None:
        """Take the events so far for logged."""
        self.logged_tick, self.logged = model.ticks, len(model.exchanges)

    def _take_sample(self, model: Any) -> None:
        add_observables(self.values, model)
        if self.records_ants:
            for ant in model.ants:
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


def add_observables(values: list[float], model: Any) -> None:
    for measure in MEASURES:
        values.append(float(measure(model)))


def _chamber_of(ant: Any) -> int:
    return ant.model.parameters.nest._chamber_number(ant.position)
