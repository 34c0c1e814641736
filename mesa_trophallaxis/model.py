"""The colony: a nest, its sources, the ants, and the order in which they act."""

import math
from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np
from mesa.agent import AgentSet
from numpy.typing import ArrayLike

from .agents import Ant, FoodSource
from .base.collecting import make_collector
from .base.colony import ColonyModel, forget_exchanges
from .base.constructing import checked_arguments
from .base.space import Space
from .base.tracked import follow_tracks
from .engine.runner import Runner
from .nest import Nest
from .observables import MODEL_REPORTERS, is_half_full
from .parameters import Parameters
from .placement import place
from .support.seeds import Seed
from .user_code.overrides import built_in_classes


class TrophallaxisModel(ColonyModel):
    """Ants fill up at a source and share at random, until the colony is full.

    `step()` calls `tick` and then collects the data. The colony's parameters are described in
    docs/parameters.md. Each is an attribute too, and most can be set in mid-run.

    Args:
        nest: A `Nest`, the name of one, or a file. It takes the place of the line or the square.
        tracks: `Tracks` for the ants to follow, or a file or a table of them.
        rng: The seed. `model.seed` keeps it, or the one that was drawn.
        ant_class: A subclass of `Ant` with rules of your own.
        source_class: A subclass of `FoodSource`.
        model_reporters: Further columns for the DataCollector, in Mesa's forms.
        agent_reporters: The same, for each ant.
        engine: "agents" runs the rules as Python. "compiled" runs them far faster, given enough
            `ticks_per_step`, and refuses what it cannot compile. "auto" runs that in Python.
        ticks_per_step: Ticks between two collections of data.
        record_ants: Whether the DataCollector keeps each ant's load.
        seed: The name under which `mesa.batch_run` passes its `rng`. Use `rng` yourself.
    """

    @checked_arguments
    def __init__(
        self,
        *,
        n_ants: int = Parameters.n_ants,
        dimensions: int = Parameters.dimensions,
        nest_size: float = Parameters.nest_size,
        interaction_radius: float = Parameters.interaction_radius,
        exchange_fraction: float = Parameters.exchange_fraction,
        crop_capacity: float = Parameters.crop_capacity,
        refractory_period: float = Parameters.refractory_period,
        source_period: float | None = Parameters.source_period,
        time_step: float | None = Parameters.time_step,
        speed: float = Parameters.speed,
        turning_noise: float = Parameters.turning_noise,
        placement: str = Parameters.placement,
        positions: ArrayLike | None = Parameters.positions,
        feed_full_ants: bool = Parameters.feed_full_ants,
        n_foragers: int = Parameters.n_foragers,
        forager_speed: float | None = Parameters.forager_speed,
        transfer_rule: str = Parameters.transfer_rule,
        nest: Nest | str | PathLike[str] | None = None,
        tracks: Any = None,
        rng: Seed = None,
        ant_class: type[Ant] = Ant,
        source_class: type[FoodSource] = FoodSource,
        model_reporters: Mapping[str, Any] | None = None,
        agent_reporters: Mapping[str, Any] | None = None,
        engine: str = "agents",
        ticks_per_step: int = 1,
        record_ants: bool = True,
        seed: Seed = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(Runner, rng=rng, engine=engine, ticks_per_step=ticks_per_step, **kwargs)
        self.parameters = Parameters(
            n_ants=n_ants,
            dimensions=dimensions,
            nest_size=nest_size,
            interaction_radius=interaction_radius,
            exchange_fraction=exchange_fraction,
            crop_capacity=crop_capacity,
            refractory_period=refractory_period,
            source_period=source_period,
            time_step=time_step,
            speed=speed,
            turning_noise=turning_noise,
            placement=placement,
            positions=positions,
            feed_full_ants=feed_full_ants,
            n_foragers=n_foragers,
            forager_speed=forager_speed,
            transfer_rule=transfer_rule,
            nest=nest,
            tracks=tracks,
        )
        self.ticks = 0
        self.half_time = math.nan
        self.outcome = "running"  # in the end, "full", "stalled", "extinct" or "stopped"
        self.exchanges = []  # the last tick's (donor, receiver, amount)

        nest = self.parameters.nest
        self.space = Space(nest.extent, random=self.random, n_agents=n_ants + len(nest.sources))
        for position, heading in zip(*place(self.parameters, self.rng), strict=True):
            ant_class(self, position, heading)
        for _ in nest.sources:
            self._add_source(source_class)
        self.source = self._sources[0]
        self.datacollector = make_collector(
            self, MODEL_REPORTERS, model_reporters, agent_reporters, record_ants
        )

    @property
    def ants(self) -> AgentSet:
        """Every living ant. The source is not among them."""
        return self._ants

    @property
    def elapsed_time(self) -> float:
        """The time t in the colony. Mesa's own `time` counts steps."""
        return self.parameters.time_at(self.ticks)

    def ants_in_range(self, position: np.ndarray) -> list[Ant]:
        """The ants within the interaction radius of a point, with no wall in between."""
        agents, _ = self.space.get_agents_in_radius(position, self.parameters.reach)
        ants = [agent for agent in agents if getattr(agent, "is_ant", False)]
        nest = self.parameters.nest
        return ants if nest.is_convex else [a for a in ants if nest.in_sight(position, a.position)]

    def step(self) -> None:
        """Run `ticks_per_step` ticks, or until the end, and collect the data."""
        if self.running:
            self._runner.step(self.ticks_per_step)  # calls `_play_tick`, as Python or compiled
            self.datacollector.collect(self)

    def tick(self) -> None:
        """The three phases of one time step Δt."""
        self.ants.do("move")
        self._sources.shuffle_do("feed")
        self.ants.shuffle_do("share")

    def _play_tick(self) -> None:
        """Move the clock on, let everyone act, and see how far the colony has come."""
        self.ticks += 1
        forget_exchanges(self)
        follow_tracks(self)
        self.tick()
        if math.isnan(self.half_time) and is_half_full(self):
            self.half_time = self.elapsed_time
        self._end_if_done()

    def _end_if_done(self) -> None:
        """A run ends when all ants that food can reach are full, or when it is stopped."""
        cut_off, replay = self._runner.survey.cut_off, self.parameters.replay
        if all(ant.is_full or ant in cut_off for ant in self.ants):
            self.outcome = "stalled" if cut_off else "full" if len(self.ants) else "extinct"
            self.running = False
        elif not self.running or (replay is not None and self.ticks >= replay.last_tick):
            self.outcome, self.running = "stopped", False


built_in_classes.update(Ant=Ant, FoodSource=FoodSource)
