"""The one value that the compiler is given: a model, and what a tick of it is."""

from typing import Any, ClassVar

from mesa.experimental.continuous_space import ContinuousSpace

from .domain import Domain
from .inference.outside import Globals


class Run:
    """Some ticks of one Mesa model. Compiled code reaches every object from here.

    A subclass says what a tick is. All the methods but `__init__` are compiled, with all that they
    call, and Python never runs them.
    """

    domain: ClassVar[Domain] = Domain()

    def __init__(self, model: Any) -> None:
        self.model = model
        space = getattr(model, "space", None)
        self.space: Any = space if isinstance(space, ContinuousSpace) else None
        self.wanted = self.done = 0  # ticks, since the model was loaded
        self.crowded_at = 0  # the address at which it is time to clear out the memory
        self.path_words = 0  # of the table of paths. With 0, none is left to the check
        self.changes: list[Any] = []  # each agent that was born or has died
        self.set_changes = 0  # how many there have been, to any set
        self.globals = Globals()

    def tick(self) -> None:
        raise NotImplementedError

    def before_ticks(self) -> None:
        """Called each time that the compiled code starts."""

    def after_ticks(self) -> None:
        """Called each time that it ends, unless it hands back."""

    def must_pause(self) -> bool:
        """Whether the model has to be stored and loaded afresh before the next tick."""
        return False

    def after_birth(self, agent: Any) -> None:
        """In place of what the model adds to Mesa's `register_agent`."""

    def before_death(self, agent: Any) -> None:
        """In place of what it adds to `deregister_agent`. The agent may be dead already."""

    def after_move(self, row: int, x: float, y: float) -> None:
        """The agent in this row of the space has been given a new position."""

    def after_moves(self, positions: Any) -> None:
        """This view of the space's positions has been changed in place."""

    def after_renumbering(self) -> None:
        """The rows of the space hold other agents than before."""
