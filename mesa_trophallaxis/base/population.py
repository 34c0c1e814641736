"""A model's living ants and its sources."""

from typing import Any

import numpy as np

from ..support.checks import InputError
from .agent_sets import LivingAgentSet
from .mesa_versions import FiniteModel, OnSet
from .space import forget_neighbour_lists


class Population(FiniteModel):
    """A model that keeps its ants and its sources in sets of their own."""

    def __init__(self, seed: int, scenario: Any) -> None:
        super().__init__(seed, scenario)
        self._ants = LivingAgentSet([], random=self.random)
        self._ants.keeps_list = True
        # A subclass may keep something of its own under the name `sources`.
        self._sources = self.sources = LivingAgentSet([], random=self.random)

    def register_agent(self, agent: Any) -> None:
        super().register_agent(agent)
        if getattr(agent, "is_ant", False):
            self._ants.add(agent)

    def deregister_agent(self, agent: Any) -> None:
        super().deregister_agent(agent)
        self._ants.discard(agent)
        self._sources.discard(agent)
        forget_neighbour_lists(vars(self).get("space"))

    def _add_source(self, source_class: type) -> None:
        if not hasattr(source := source_class(self), "space"):
            raise forgot_super_init(source_class)
        self._sources.add(source)

    def _put_source_first(self, source: Any) -> None:
        old = vars(self).get("source")
        others = [each for each in self._sources if each not in (old, source)]
        for each in list(self._sources):
            self._sources.discard(each)
        for each in (source, *others):
            self._sources.add(each)

    source: Any = OnSet(_put_source_first)

    def _place_sources(self, places: tuple[tuple[float, ...], ...]) -> None:
        """Remove or add sources until there is one for each place, and put them there."""
        source_class = type(self.source)
        for source in list(self._sources)[len(places) :]:
            source.remove()
        while len(self._sources) < len(places):
            self._add_source(source_class)
        for source, place in zip(self._sources, places, strict=True):
            source.position = np.array(place)


def forgot_super_init(cls: type) -> InputError:
    return InputError(f"{cls.__name__}.__init__ must call super().__init__, and do so first.")


def ants_of(model: Population) -> LivingAgentSet:
    """The living ants, whatever a subclass has made of `model.ants`."""
    return model._ants


def sources_of(model: Population) -> LivingAgentSet:
    """The sources, whatever a subclass has made of `model.sources`."""
    return model._sources
