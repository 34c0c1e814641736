"""Gathering one run's samples, events and reports into a `Recording`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.colony import setup_of
from .recording import Recording, Request
from .sampler import WIDTHS, Sampler


class Recorder:
    """It takes the rows from a `Sampler` or from the kernels, and calls the user's reporters."""

    def __init__(
        self, model: Any, request: Request, sampler: Sampler, report: Callable[[float], object]
    ) -> None:
        """`report` is told, now and then, the share of the run that is done."""
        self.model, self.request, self.sampler, self.report = model, request, sampler, report
        self.chunks: dict[str, list[np.ndarray]] = {name: [] for name in WIDTHS}
        self.n_events = self.n_reported = 0
        setup = setup_of(model)
        self.reports: dict[str, list[Any]] = {name: [] for name in setup.model_reporters}
        of_ants = setup.agent_reporters if request.record_ants else ()
        self.ant_reports: dict[str, list[list[Any]]] = {name: [] for name in of_ants}
        sampler.skip_events(model)

    @property
    def has_reporters(self) -> bool:
        return bool(self.reports or self.ant_reports)

    def catch_up(self) -> int:
        """Record the model as it stands. Gives the ticks to the next sample, 0 after the last."""
        model, sampler = self.model, self.sampler
        sampler.note(model)
        if self.has_reporters and self.n_reported < sampler.taken:
            self.n_reported += 1
            setup = setup_of(model)
            for name, values in self.reports.items():
                values.append(setup.model_reporters[name](model))
            for name, of_ants in self.ant_reports.items():
                of_ants.append(list(map(setup.agent_reporters[name], model.ants)))
        self.take_rows()
        self.show_progress(model.ticks)
        is_done = sampler.taken >= sampler.n_samples
        return 0 if is_done else int(sampler.sample_ticks[sampler.taken]) - model.ticks

    def show_progress(self, tick: int) -> None:
        self.report(min(tick / max(int(self.request.ticks[-1]), 1), 1))

    def take_rows(self, read: Callable[[list[float]], np.ndarray] | None = None) -> None:
        """Move the sampler's rows into arrays, which are small and not copied to compiled code.

        `read` gives what a list holds in compiled code's memory, if the rows are there.
        """
        for name, width in WIDTHS.items():
            numbers = getattr(self.sampler, name)
            if len(rows := numbers if read is None else read(numbers)):
                self._add(name, np.reshape(rows, (-1, width)))
                numbers.clear()

    def _add(self, name: str, rows: np.ndarray) -> None:
        self.chunks[name].append(rows)
        if name == "events":
            self.n_events += len(rows)
            self.request.check_events(self.n_events)

    def rest_of_request(self) -> Request:
        """For the samples that are still to be taken."""
        return replace(self.request, ticks=self.request.ticks[self.sampler.taken :].copy())

    def take_over(self, run: Recording, ids: np.ndarray) -> None:
        """Add what the kernels have recorded, of the ants with these ids."""
        sampler = self.sampler
        self._add("values", run.observables)
        for number, sample in enumerate(() if run.ants is None else run.ants, sampler.taken):
            columns = np.full(len(ids), number), ids, sample[:, 0], sample[:, -2], sample[:, -1]
            self._add("ants", np.column_stack(columns))
        if run.events is not None:
            self._add("events", run.events)
        sampler.taken += len(run.observables)
        sampler.has_ended = not self.model.running
        sampler.skip_events(self.model)

    def rows(self, name: str) -> np.ndarray:
        chunks = self.chunks[name]
        return np.concatenate(chunks) if chunks else np.empty((0, WIDTHS[name]))

    def recording(self, **ending: Any) -> Recording:
        """The rows so far, with the other fields of a `Recording`."""
        parameters, observables = self.model.parameters, self.rows("values")
        ants = ids = chambers = event_chambers = None
        if self.request.record_ants:
            rows, columns = self.rows("ants"), [2, 3, 4] if parameters.dimensions == 2 else [2, 4]
            ends = np.searchsorted(rows[:, 0], np.arange(1, len(observables)))
            ants, ids = (
                np.split(rows[:, columns], ends),
                np.split(rows[:, 1].astype(np.int64), ends),
            )
        if parameters.nest.chambers:
            chambers = self.rows("chambers").reshape(len(observables), -1, 2)
            event_chambers = self.rows("event_chambers")[:, 0]
        return Recording(
            observables=observables,
            ants=ants,
            events=self.rows("events") if self.request.record_events else None,
            ant_ids=ids,
            chambers=chambers,
            event_chambers=event_chambers,
            reports=self.reports,
            ant_reports=self.ant_reports,
            **ending,
        )
