"""When the warnings of `base/advice.py` are looked for. That is the same for every way to run."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..base import advice
from ..base.colony import setup_of
from ..base.warning import Warnings
from ..compiler.refusal import GLOBAL_DRAW
from ..user_code import overrides


class Reviewer:
    """It looks over one model's own code, and does nothing for a colony of our classes alone."""

    def __init__(self, model: Any, warnings: Warnings) -> None:
        self.model, self.warnings = model, warnings
        self.has_own_classes = False
        self.about_rules: list[str] = []  # the warnings that the new colony has given
        self.listener: advice.StepListener | None = None
        self._references = 0  # to the space's positions, when live views were last looked for

    def review(self, given: dict[str, Any], global_draws: Any) -> None:
        """For a colony that has just been built from the `given` arguments.

        `global_draws` is the state that the global generators had before, if it was taken.
        """
        model = self.model
        classes = {type(model), *model.agent_types, type(model.source)}
        self.has_own_classes = not all(map(overrides.is_built_in, classes))
        if not self.has_own_classes:
            return
        self.about_rules = list(advice.review_rules(model, setup_of(model), given))
        self.warnings.extend(self.about_rules)
        self.listener = advice.StepListener(model)
        self._look_for_live_views()
        if global_draws and global_draws != advice.global_state():
            self.warnings.add(advice.GLOBAL_DRAWS)

    def repeat(self, earlier: "Reviewer") -> None:
        """In place of `review`, for the same colony with another seed."""
        self.has_own_classes, self.about_rules = earlier.has_own_classes, earlier.about_rules
        self.warnings.extend(self.about_rules)

    @property
    def is_listening(self) -> bool:
        """Whether it is still waiting to see if an agent's own `step` is called."""
        return bool(self.listener and self.listener.agents)

    def stop_listening(self) -> None:
        if self.listener:
            self.warnings.extend(self.listener.stop())

    def look_at_objects(self) -> None:
        """Look for live views again, if anything new refers to the space's positions."""
        if self.has_own_classes and self._count_references() != self._references:
            self._look_for_live_views()

    def _look_for_live_views(self) -> None:
        self.warnings.extend(advice.live_views(self.model))
        self._references = self._count_references()

    def _count_references(self) -> int:
        return sys.getrefcount(self.model.space._agent_positions)

    def note_refusal(self, reason: str) -> None:
        if GLOBAL_DRAW in reason:  # which says the same
            self.warnings.messages.add(advice.GLOBAL_DRAWS)

    @contextmanager
    def watching_global_draws(self) -> Iterator[None]:
        """Around some ticks in Python."""
        is_open = self.has_own_classes and advice.GLOBAL_DRAWS not in self.warnings.messages
        before = advice.global_state() if is_open else None
        yield
        if before and before != advice.global_state():
            self.warnings.add(advice.GLOBAL_DRAWS)
