"""Recording runs on either engine."""

from collections.abc import Callable, Sequence

from ..engine.recording import Recording, Request
from ..engine.shipped import MAX_AGENTS
from ..parameters import Parameters
from ..support import checks
from . import model_runs
from .rules import Rules


def check_size(colony: Parameters, engine: str) -> None:
    """Refuse a colony that the engine cannot hold."""
    if engine == "agents":
        checks.whole_number("n_ants, on the agents engine,", colony.n_ants, 1, MAX_AGENTS)


def record_runs(
    rules: Rules,
    request: Request,
    seeds: Sequence[int],
    workers: int,
    report: Callable[[float], object],
    engine: str,
) -> list[Recording]:
    """One recording for each seed. `report` is told of each further share of a run."""
    if engine == "agents":
        return model_runs.record_runs(rules, request, seeds, workers, report)
    from . import compiled_runs  # loads Numba

    return compiled_runs.record_runs(rules, request, seeds, workers, report)
