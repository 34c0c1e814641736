"""Recording many runs of one colony, on several cores."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ..base.arguments import MAX_AGENTS
from ..engine.recording import Recording, Request
from ..support.progress import progress_bar
from .calls import Call, choose_place
from .rules import Rules
from .runs import Series, needs_no_agents, prepare
from .scheduling import Place
from .tasks import Job, Outcome, Piece, Recipe

ANTS_AT_ONCE = 20_000_000  # on the kernels, in all threads together: about 3 GB


@dataclass(frozen=True)
class EnsembleJob(Job):
    """It keeps each whole recording, by the run's number."""

    rules: Rules
    request: Request
    engine: str
    built: dict[int, Any] = field(default_factory=dict)  # the model from `prepare`, by its seed
    error_costs = "call"

    def new_series(self) -> Series:
        return Series(self.built)

    @property
    def all_rules(self) -> list[Rules]:
        return [self.rules]

    def recipe(self, piece: Piece) -> Recipe:
        return Recipe(
            self.rules, self.request, lambda runs: dict(zip(piece.seeds, runs, strict=True))
        )


def record_ensemble(
    rules: Rules, request: Request, seeds: Sequence[int], engine: str, workers: int, display: object
) -> list[Recording]:
    """A recording for each seed. Gives their warnings, or raises the first run's error."""
    recordings: dict[int, Recording] = {}

    def keep(outcome: Outcome) -> None:
        for numbered in outcome.kept:
            recordings.update(numbered)

    with progress_bar(len(seeds), "Simulating", display) as bar:
        n_ants, (is_python, first, mismatch) = (
            rules.parameters.n_ants,
            prepare(rules, engine, seeds[0]),
        )
        at_once = ANTS_AT_ONCE if needs_no_agents(rules, engine) else 2 * MAX_AGENTS
        workers = max(1, min(workers, len(seeds), at_once // n_ants))
        place = choose_place(workers, None, is_python, len(seeds) * n_ants * int(request.ticks[-1]))
        runs, size = list(enumerate(seeds)), _runs_per_task(len(seeds), place, workers)
        work = [[Piece(None, dict(runs[i : i + size]))] for i in range(0, len(runs), size)]
        built = {seeds[0]: first} if first and place != "processes" else {}
        del first  # so that its memory is freed when its run is over
        call = Call(EnsembleJob(rules, request, engine, built), place, workers)
        attempt = partial(call.run, work, keep, lambda done: bar.update(done - bar.n))
        call.complete(attempt, is_strict=engine == "compiled", known=mismatch)
    call.give_advice()
    return [recordings[run] for run in range(len(seeds))]


def _runs_per_task(runs: int, place: Place, workers: int) -> int:
    if place == "threads":  # the kernels are quickest on eight runs together
        return min(max(runs // (64 * workers), 1) * 8, runs // workers)
    return runs if place == "here" else 1
