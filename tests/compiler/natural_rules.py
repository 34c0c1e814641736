"""Thirty rule sets, model-written as a new user would write them, with no regard to what compiles.

ALL maps a name to keyword arguments for simulate().
"""

import math
import random
from collections import defaultdict, deque
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from mesa_trophallaxis import Ant, FoodSource, TrophallaxisModel


# 1. An ant remembers her last three partners and avoids them.
class MemoryAnt(Ant):
    def __init__(self, model, position, heading):
        super().__init__(model, position, heading)
        self.recent = deque(maxlen=3)

    def choose_partner(self):
        candidates = [a for a in self.available_neighbours() if a.unique_id not in self.recent]
        if not candidates:
            return None
        partner = self.random.choice(candidates)
        self.recent.append(partner.unique_id)
        return partner


# 2. Never hand food straight back.
class NoReturnAnt(Ant):
    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.last_donor = None

    def receive(self, amount, donor):
        super().receive(amount, donor)
        self.last_donor = donor

    def choose_partner(self):
        options = [a for a in self.available_neighbours() if a is not self.last_donor]
        return self.random.choice(options) if options else None


# 3. Vampire bats: feed those who fed you.
class Bat(Ant):
    def __init__(self, model, position, heading):
        super().__init__(model, position, heading)
        self.trust = defaultdict(float)

    def receive(self, amount, donor):
        super().receive(amount, donor)
        if isinstance(donor, Ant):
            self.trust[donor.unique_id] += amount

    def choose_partner(self):
        neighbours = self.available_neighbours()
        if not neighbours:
            return None
        weights = [0.1 + self.trust[n.unique_id] for n in neighbours]
        return self.random.choices(neighbours, weights=weights, k=1)[0]


# 4. A pheromone grid.
class PheromoneModel(TrophallaxisModel):
    def __init__(self, evaporation=0.05, grid_size=20, **kwargs):
        super().__init__(**kwargs)
        self.evaporation = evaporation
        self.grid_size = grid_size
        self.pheromone = np.zeros((grid_size, grid_size))

    def cell(self, position):
        i = int(position[0] / self.parameters.nest_size * self.grid_size)
        j = int(position[1] / self.parameters.nest_size * self.grid_size)
        return min(max(i, 0), self.grid_size - 1), min(max(j, 0), self.grid_size - 1)

    def tick(self):
        super().tick()
        self.pheromone *= 1 - self.evaporation


class TrailAnt(Ant):
    def move(self):
        super().move()
        i, j = self.model.cell(self.position)
        self.model.pheromone[i, j] += self.food

    def choose_turn(self):
        if self.food > 0.3:
            return super().choose_turn()
        angle = math.atan2(self.heading[1], self.heading[0])
        best, best_smell = 0.0, 0.0
        for turn in (-0.6, 0.0, 0.6):
            probe = self.position + 0.05 * np.array([np.cos(angle + turn), np.sin(angle + turn)])
            smell = self.model.pheromone[self.model.cell(probe)]
            if smell > best_smell:
                best, best_smell = turn, smell
        return best if best_smell > 0 else super().choose_turn()


# 5. Castes as a string.
class CasteAnt(Ant):
    def __init__(self, model, position, heading):
        super().__init__(model, position, heading)
        if self.unique_id == 1:
            self.caste = "queen"
        elif self.random.random() < 0.25:
            self.caste = "larva"
        else:
            self.caste = "worker"
        if self.caste != "worker":
            self.speed = 0

    def share(self):
        if self.caste == "worker":
            super().share()

    def choose_partner(self):
        neighbours = self.available_neighbours()
        needy = [a for a in neighbours if a.caste in ("queen", "larva") and not a.is_full]
        if needy:
            return self.random.choice(needy)
        return super().choose_partner()


# 6. Larvae and a queen as other classes.
class Larva(Ant):
    def move(self):
        pass

    def share(self):
        pass


class Queen(Larva):
    def __init__(self, model, position, heading):
        super().__init__(model, position, heading)
        self.eggs = 0

    def share(self):
        if self.food > 0.5:
            self.food -= 0.5
            self.eggs += 1


class BroodColony(TrophallaxisModel):
    def __init__(self, n_larvae=5, **kwargs):
        super().__init__(**kwargs)
        self.queen = Queen(self, np.array([0.5, 0.8]), np.array([1.0, 0.0]))
        for _ in range(n_larvae):
            position = np.array([self.random.uniform(0.4, 0.6), self.random.uniform(0.6, 0.9)])
            Larva(self, position, np.array([1.0, 0.0]))


# 7. Sugar and protein, in a dict.
class TwoFoodAnt(Ant):
    def __init__(self, model, position, heading):
        super().__init__(model, position, heading)
        self.crop = {"sugar": 0.0, "protein": 0.0}

    def receive(self, amount, donor):
        if donor is self.model.source:
            kind = "protein" if self.random.random() < 0.3 else "sugar"
            self.crop[kind] += amount
        else:
            total = sum(donor.crop.values())
            for kind in self.crop:
                moved = amount * donor.crop[kind] / total if total > 0 else 0.0
                donor.crop[kind] -= moved
                self.crop[kind] += moved
        super().receive(amount, donor)


# 8. Poison bait travels with the food and slows the ant.
class BaitAnt(Ant):
    LETHAL_DOSE = 0.15

    def __init__(self, model, position, heading):
        super().__init__(model, position, heading)
        self.toxin = 0.0
        self.alive = True

    def receive(self, amount, donor):
        if isinstance(donor, FoodSource):
            dose = amount * 0.2
        else:
            dose = donor.toxin * amount / (donor.food + amount + 1e-12)
            donor.toxin -= dose
        self.toxin += dose
        super().receive(amount, donor)

    def move(self):
        if self.toxin > self.LETHAL_DOSE and self.random.random() < 0.05:
            self.alive = False
        if self.alive:
            super().move()

    def share(self):
        if self.alive:
            super().share()

    def available_neighbours(self):
        return [a for a in super().available_neighbours() if a.alive]


# 9. A pathogen, with an Enum.
class Health(Enum):
    SUSCEPTIBLE = auto()
    INFECTED = auto()
    RECOVERED = auto()


class SIRAnt(Ant):
    def __init__(self, model, position, heading):
        super().__init__(model, position, heading)
        self.state = Health.INFECTED if self.unique_id <= 2 else Health.SUSCEPTIBLE
        self.infected_at = 0

    def give(self, partner, offer):
        super().give(partner, offer)
        if self.state == Health.INFECTED and partner.state == Health.SUSCEPTIBLE:
            if self.random.random() < self.model.beta:
                partner.state = Health.INFECTED
                partner.infected_at = self.model.ticks

    def move(self):
        if self.state == Health.INFECTED and self.model.ticks - self.infected_at > 20:
            self.state = Health.RECOVERED
        super().move()


class Epidemic(TrophallaxisModel):
    def __init__(self, beta=0.5, **kwargs):
        super().__init__(**kwargs)
        self.beta = beta


def count_infected(model):
    return sum(1 for a in model.ants if a.state == Health.INFECTED)


# 10. Starvation.
class MortalAnt(Ant):
    def __init__(self, model, position, heading):
        super().__init__(model, position, heading)
        self.hungry_for = 0


class StarvingColony(TrophallaxisModel):
    def __init__(self, metabolism=0.005, survival=25, **kwargs):
        super().__init__(**kwargs)
        self.metabolism = metabolism
        self.survival = survival
        self.deaths = 0

    def tick(self):
        super().tick()
        for ant in list(self.ants):
            ant.food = max(0.0, ant.food - self.metabolism)
            ant.hungry_for = ant.hungry_for + 1 if ant.is_empty else 0
            if ant.hungry_for > self.survival:
                ant.remove()
                self.deaths += 1


# 11. Births.
class GrowingColony(TrophallaxisModel):
    def __init__(self, birth_rate=0.02, **kwargs):
        super().__init__(**kwargs)
        self.birth_rate = birth_rate

    def tick(self):
        super().tick()
        for ant in list(self.ants):
            if ant.food > 0.6 and self.random.random() < self.birth_rate:
                ant.food -= 0.5
                Ant(self, ant.position.copy(), ant.heading.copy())


# 12. Spatial fidelity zones.
class HomingAnt(Ant):
    zone_radius = 0.15

    def __init__(self, model, position, heading):
        super().__init__(model, position, heading)
        self.home = np.array(position)

    def move(self):
        to_home = self.home - self.position
        distance = np.linalg.norm(to_home)
        if distance > self.zone_radius:
            self.heading = to_home / distance
        super().move()


# 13. Vicsek alignment.
class VicsekAnt(Ant):
    def move(self):
        neighbours = self.model.ants_in_range(self.position)
        mean = np.mean([a.heading for a in neighbours], axis=0)
        theta = np.arctan2(mean[1], mean[0]) + self.random.uniform(-0.3, 0.3)
        self.heading = np.array([np.cos(theta), np.sin(theta)])
        self.walk(self.speed * self.parameters.time_step)


# 14. Lévy walk.
class LevyAnt(Ant):
    alpha = 1.5

    def __init__(self, model, position, heading):
        super().__init__(model, position, heading)
        self.steps_left = 0

    def move(self):
        if self.steps_left <= 0:
            self.steps_left = int(self.random.paretovariate(self.alpha))
            self.turn(self.random.uniform(-math.pi, math.pi))
        self.walk(self.speed * self.parameters.time_step)
        self.steps_left -= 1


# 15. Stop while exchanging.
class StoppingAnt(Ant):
    def move(self):
        if not self.is_refractory:
            super().move()


# 16. A finite source.
class FiniteSource(FoodSource):
    def __init__(self, model):
        super().__init__(model)
        self.stock = 5

    def feed(self):
        if self.is_refractory or self.stock <= 0:
            return
        ant = self.choose_ant()
        if ant is not None:
            amount = min(ant.room, self.stock)
            self.stock -= amount
            ant.receive(amount, self)
            self.free_at = self.model.ticks + self.parameters.source_ticks


# 17. Two sources.
class TwoSources(TrophallaxisModel):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.second_source = FoodSource(self)
        self.second_source.position = np.array([0.5, 1.0])

    def tick(self):
        self.ants.do("move")
        self.source.feed()
        self.second_source.feed()
        self.ants.shuffle_do("share")


# 18. A wall with a door.
WALL_Y = 0.5
DOOR = (0.4, 0.6)


class ChamberAnt(Ant):
    def walk(self, distance):
        old = self.position.copy()
        super().walk(distance)
        x, y = self.position
        crossed = (old[1] - WALL_Y) * (y - WALL_Y) < 0
        if crossed and not DOOR[0] <= x <= DOOR[1]:
            self.position = old
            self.heading[1] *= -1

    def available_neighbours(self):
        side = self.position[1] > WALL_Y
        return [a for a in super().available_neighbours() if (a.position[1] > WALL_Y) == side]


# 19. Day and night.
class CircadianColony(TrophallaxisModel):
    def __init__(self, day_length=24, **kwargs):
        super().__init__(**kwargs)
        self.day_length = day_length

    @property
    def is_day(self):
        return self.elapsed_time % self.day_length < self.day_length / 2

    def tick(self):
        activity = 0.5 * (1 + np.sin(2 * np.pi * self.elapsed_time / self.day_length))
        for ant in self.ants:
            ant.speed = self.parameters.speed * activity
        self.ants.do("move")
        if self.is_day:
            self.source.feed()
        self.ants.shuffle_do("share")


# 20. Response thresholds that learn.
class ThresholdAnt(Ant):
    def __init__(self, model, position, heading):
        super().__init__(model, position, heading)
        self.theta = self.random.uniform(0.1, 0.9)

    def share(self):
        neighbours = self.available_neighbours()
        if not neighbours:
            return
        stimulus = np.mean([n.room for n in neighbours])
        p = stimulus**2 / (stimulus**2 + self.theta**2)
        if self.random.random() < p:
            super().share()
            self.theta -= 0.02
        else:
            self.theta += 0.01
        self.theta = float(np.clip(self.theta, 0.01, 1.0))


# 21. Robots that share charge.
class Robot(Ant):
    """A robot whose `food` is its battery."""

    MOVE_COST = 0.002
    EFFICIENCY = 0.9

    @property
    def battery(self) -> float:
        return self.food / self.parameters.crop_capacity

    def move(self) -> None:
        if self.battery < 0.2:
            direction = self.model.source.position - self.position
            norm = np.linalg.norm(direction)
            if norm > 0:
                self.heading = direction / norm
        super().move()
        self.food = max(0.0, self.food - self.MOVE_COST)

    def choose_partner(self):
        lower = [r for r in self.available_neighbours() if r.battery < self.battery]
        if not lower:
            return None
        return sorted(lower, key=lambda r: r.battery)[0]

    def receive(self, amount: float, donor) -> None:
        super().receive(amount * self.EFFICIENCY, donor)


# 22. One's own log of events.
class LoggedColony(TrophallaxisModel):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.log = []


class LoggingAnt(Ant):
    def give(self, partner, offer):
        before = self.food
        super().give(partner, offer)
        self.model.log.append(
            {
                "t": self.model.ticks,
                "from": self.unique_id,
                "to": partner.unique_id,
                "amount": before - self.food,
            }
        )


# 23. The `random` module.
class MoodyAnt(Ant):
    def offer_to(self, partner):
        if random.random() < 0.3:
            return 0
        return self.food * random.uniform(0.1, 0.5)


# 24. np.random, for rotational diffusion.
class DiffusingAnt(Ant):
    D_r = 0.2

    def choose_turn(self):
        return np.sqrt(2 * self.D_r * self.parameters.time_step) * np.random.normal()


# 25. print, for debugging.
class ChattyAnt(Ant):
    def offer_to(self, partner):
        offer = 0.5 * self.food if partner.is_empty else 0.1 * self.food
        if self.unique_id == 1 and self.model.ticks < 5:
            print(f"Ant {self.unique_id} offers {offer:.2f} to {partner.unique_id}")
        return offer


# 26. Personality in a dataclass.
@dataclass
class Personality:
    generosity: float
    boldness: float


class PersonalityAnt(Ant):
    def __init__(self, model, position, heading):
        super().__init__(model, position, heading)
        self.traits = Personality(self.random.betavariate(2, 5), self.random.random())
        self.speed *= 0.5 + self.traits.boldness

    def offer_to(self, partner):
        return self.traits.generosity * self.food


# 27. A forager's state machine, with strings.
class ForagerAnt(Ant):
    def __init__(self, model, position, heading):
        super().__init__(model, position, heading)
        self.state = "searching"
        self.trips = 0

    def move(self):
        if self.state == "searching" and self.food > 0.8:
            self.state = "unloading"
            self.trips += 1
        elif self.state == "unloading" and self.food < 0.2:
            self.state = "searching"
        if self.state == "searching" and self.trips > 0:
            dx, dy = self.model.source.position - self.position
            angle = math.atan2(dy, dx) + self.random.gauss(0, 0.3)
            self.heading = np.array([math.cos(angle), math.sin(angle)])
        super().move()


# 28. Soft repulsion between ants.
class RepellingAnt(Ant):
    def move(self):
        force = np.zeros(2)
        for other in self.model.ants_in_range(self.position):
            if other is self:
                continue
            r = self.position - other.position
            d = np.linalg.norm(r)
            if 0 < d < 0.08:
                force += (0.08 - d) * r / d
        self.position = np.clip(self.position + 0.5 * force, 0, self.parameters.nest_size)
        super().move()


# 29. Softmax choice, with Mesa's NumPy generator.
class SoftmaxAnt(Ant):
    beta = 4.0

    def choose_partner(self):
        neighbours = self.available_neighbours()
        if len(neighbours) == 0:
            return None
        hunger = np.array([n.room for n in neighbours])
        p = np.exp(self.beta * hunger)
        p /= p.sum()
        return neighbours[self.rng.choice(len(neighbours), p=p)]


# 30. Cheaters, picked by the model, and a Gini reporter.
class MaybeCheater(Ant):
    def __init__(self, model, position, heading):
        super().__init__(model, position, heading)
        self.is_cheater = False
        self.given = 0

    def offer_to(self, partner):
        if self.is_cheater:
            return 0
        offer = super().offer_to(partner)
        self.given += offer
        return offer


class CheaterColony(TrophallaxisModel):
    def __init__(self, cheater_fraction=0.25, **kwargs):
        super().__init__(**kwargs)
        for ant in self.random.sample(list(self.ants), int(cheater_fraction * len(self.ants))):
            ant.is_cheater = True


def gini(model):
    x = sorted(a.food for a in model.agents)
    n, total = len(x), sum(x)
    return 0.0 if total == 0 else sum((2 * i - n + 1) * v for i, v in enumerate(x)) / (n * total)


ALL = {
    "last_partners_deque": dict(ant_class=MemoryAnt),
    "no_return_to_donor": dict(ant_class=NoReturnAnt),
    "bat_trust_dict": dict(ant_class=Bat),
    "pheromone_grid": dict(model_class=PheromoneModel, ant_class=TrailAnt, evaporation=0.05),
    "castes_as_strings": dict(ant_class=CasteAnt),
    "queen_and_larva_classes": dict(model_class=BroodColony, n_larvae=5),
    "sugar_protein_dict": dict(ant_class=TwoFoodAnt),
    "poison_bait": dict(ant_class=BaitAnt),
    "pathogen_enum": dict(
        model_class=Epidemic,
        ant_class=SIRAnt,
        beta=0.5,
        model_reporters={"infected": count_infected},
    ),
    "starvation_deaths": dict(model_class=StarvingColony, ant_class=MortalAnt, survival=25),
    "brood_births": dict(model_class=GrowingColony, birth_rate=0.02),
    "home_zones": dict(ant_class=HomingAnt),
    "vicsek_alignment": dict(ant_class=VicsekAnt),
    "levy_walk": dict(ant_class=LevyAnt),
    "stop_while_exchanging": dict(ant_class=StoppingAnt, time_step=0.25),
    "finite_source": dict(source_class=FiniteSource),
    "two_sources": dict(model_class=TwoSources),
    "wall_with_door": dict(ant_class=ChamberAnt),
    "day_and_night": dict(model_class=CircadianColony, day_length=24),
    "learning_thresholds": dict(ant_class=ThresholdAnt),
    "robot_batteries": dict(ant_class=Robot),
    "own_event_log": dict(model_class=LoggedColony, ant_class=LoggingAnt),
    "random_module": dict(ant_class=MoodyAnt),
    "np_random": dict(ant_class=DiffusingAnt),
    "print_debugging": dict(ant_class=ChattyAnt),
    "dataclass_traits": dict(ant_class=PersonalityAnt),
    "forager_state_strings": dict(ant_class=ForagerAnt),
    "soft_repulsion": dict(ant_class=RepellingAnt),
    "softmax_choice": dict(ant_class=SoftmaxAnt),
    "cheaters_gini": dict(
        model_class=CheaterColony,
        ant_class=MaybeCheater,
        cheater_fraction=0.25,
        model_reporters={"gini": gini},
    ),
}
