"""The loop over ticks, and what the model does beside its rules."""

from typing import Any

from ...base import nest_changes, settings
from ...compiler.codegen.callbacks import in_python_like
from ...compiler.codegen.raw import (
    check_fuel,
    hand_back,
    is_read_by_user,
    memory_top,
    spend_fuel,
    this_run,
)
from ...compiler.registry import apart, merged, stands_for
from ...compiler.stdlib.space import forget_neighbours, number_rows
from ...nest.geometry.grid import Grid
from ...nest.geometry.walls import Walls
from ..recorder import Recorder
from ..ticks import no_exchanges, play

apart(Recorder._take_sample)
apart(Recorder._log_events)
for _often_called in (Grid.cell_at, Walls._wall_in_question, Walls._apart, Walls.in_sight):
    merged(_often_called)
for _seldom_called in (Walls._is_blocked, Walls._search_for_bounce, Walls.off_walls):
    apart(_seldom_called)


def run_ticks() -> None:
    """What the machine code does."""
    run = this_run()
    number_rows(run.space, 0)
    run.recorder.note(run.model)
    while run.model.running and run.done < run.ticks and memory_top() < run.crowded_at:
        spend_fuel(100)
        check_fuel()
        play(run.model, run.recorder, run.counts_steps)
        run.done += 1
        if run.search is not None and run.search.is_outgrown():
            break


@stands_for(no_exchanges)
def emptied_exchanges(model: Any) -> Any:
    """The last tick's list serves again, if nobody can have kept it."""
    if is_read_by_user("model.exchanges") or not this_run().done:
        return []
    model.exchanges.clear()
    return model.exchanges


@stands_for(nest_changes.with_sources)
def with_sources(nest: Any, places: Any) -> Any:
    return in_python_like(nest, nest_changes.with_sources, nest, places)


@stands_for(settings.NestSetting.__set__, settings.TracksSetting.__set__)
def set_nest(setting: Any, model: Any, value: Any) -> None:
    hand_back("a rule sets the nest or the tracks")


@stands_for(settings.Setting.__set__)
def set_parameter(setting: Any, model: Any, value: Any) -> None:
    if setting.name == "n_ants" and value == len(model.ants):
        model._stored["n_ants"] = value
        return
    old = model._parameters, model._following
    new, model._following = in_python_like(old, settings.changed, *old, setting.name, value)
    model._parameters = new
    settings.hand_on(model, old[0], new)
    forget_neighbours()
