"""What the machine code does."""

from ..codegen.paths import unchecked_paths
from ..codegen.raw import check_fuel, hand_back, memory_top, spend_fuel, this_run
from ..layout import NEW_PATH
from .space import number_rows


def run_ticks() -> None:
    run = this_run()
    if run.space is not None:
        number_rows(run.space, 0)
    run.before_ticks()
    while run.model.running and run.done < run.wanted and memory_top() < run.crowded_at:
        if run.must_pause():
            break
        spend_fuel(100)
        check_fuel()
        run.tick()
        for index in range(run.path_words):
            if unchecked_paths(index):
                hand_back(NEW_PATH)
        run.done += 1
    run.after_ticks()
