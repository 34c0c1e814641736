"""Rules whose behaviour starts late, written without sight of what compiles."""

import bisect
import heapq
import itertools
import math
import statistics
from collections import Counter, defaultdict, deque
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from operator import attrgetter
from typing import NamedTuple

import mesa
import numpy as np

from mesa_trophallaxis import Ant, FoodSource, TrophallaxisModel


class Worker(Ant):
    """Digests a little on every tick, so that the colony is never full."""

    def move(self):
        self.food *= 0.98
        super().move()


def face(ant, target):
    offset = np.asarray(target) - ant.position
    distance = np.linalg.norm(offset)
    if distance > 1e-9:
        ant.heading = offset / distance


def gini(values):
    ordered = sorted(values)
    n, total = len(ordered), sum(ordered)
    if total == 0:
        return 0.0
    return sum((2 * rank - n - 1) * x for rank, x in enumerate(ordered, start=1)) / (n * total)


class Season(Enum):
    SUMMER = auto()
    AUTUMN = auto()
    WINTER = auto()


class SeasonalSource(FoodSource):
    """Nectar grows scarce in autumn and fails in winter."""

    def season(self):
        if self.model.ticks < 120:
            return Season.SUMMER
        return Season.AUTUMN if self.model.ticks < 220 else Season.WINTER

    def feed(self):
        match self.season():
            case Season.SUMMER:
                super().feed()
            case Season.AUTUMN if self.random.random() < 0.3:
                super().feed()


class AgeingAnt(Worker):
    """Old workers die with a Gompertz hazard."""

    def move(self):
        super().move()
        old_age = self.model.ticks - 150
        if old_age > 0 and len(self.model.ants) > 4:
            hazard = 0.002 * math.exp(0.02 * old_age)
            if self.random.random() < -math.expm1(-hazard):
                self.remove()


class EclosingColony(TrophallaxisModel):
    """Callows emerge beside the best-fed worker."""

    def tick(self):
        super().tick()
        if self.ticks >= 100 and self.ticks % 25 == 0:
            nurse = max(self.ants, key=lambda ant: ant.food)
            angle = self.random.uniform(0, math.tau)
            callow = Worker(self, nurse.position.copy(), (math.cos(angle), math.sin(angle)))
            callow.speed = nurse.speed / 2


class RepleteAnt(Worker):
    """An ant that has been filled 25 times hangs still and serves only the hungry."""

    fillings = 0

    def receive(self, amount, donor):
        super().receive(amount, donor)
        self.fillings += self.is_full
        if self.fillings >= 25:
            self.speed = 0.0

    def offer_to(self, partner):
        if self.fillings >= 25 and partner.food > 0.5:
            return 0.0
        return super().offer_to(partner)


class MovedFeeder(TrophallaxisModel):
    """The experimenter moves the feeder to the corner with the fewest ants."""

    def tick(self):
        if self.ticks == 130:
            corners = list(itertools.product((0.1, 0.9), repeat=2))
            crowds = [len(self.ants_in_range(np.array(corner))) for corner in corners]
            self.source.position = np.array(corners[crowds.index(min(crowds))])
        super().tick()


class Protocol(TrophallaxisModel):
    """Treatments are applied on a timetable."""

    def tick(self):
        timetable = {
            80: {"exchange_fraction": 0.5},
            160: {"interaction_radius": 0.15, "exchange_fraction": 0.1},
            240: {"interaction_radius": 0.4},
        }
        for name, value in timetable.get(self.ticks, {}).items():
            setattr(self, name, value)
        super().tick()


class CautiousAnt(Worker):
    """Once its memory is full, it holds back whenever it has less than usual."""

    def __init__(self, *args):
        super().__init__(*args)
        self.loads = deque(maxlen=70)

    def move(self):
        super().move()
        self.loads.append(self.food)

    def offer_to(self, partner):
        if len(self.loads) == self.loads.maxlen and self.food < statistics.median(self.loads):
            return 0.02 * self.food
        return super().offer_to(partner)


class Health(IntEnum):
    SUSCEPTIBLE = 0
    INFECTED = 1
    IMMUNE = 2


class InfectiousAnt(Worker):
    """A pathogen arrives with the food, passes from mouth to mouth, and slows its host."""

    health = Health.SUSCEPTIBLE

    def receive(self, amount, donor):
        super().receive(amount, donor)
        exposed = donor.health is Health.INFECTED if donor.is_ant else self.model.ticks > 90
        if exposed and self.health is Health.SUSCEPTIBLE and self.random.random() < 0.4:
            self.health, self.speed = Health.INFECTED, 0.01

    def move(self):
        super().move()
        if self.health is Health.INFECTED and self.random.random() < 0.03:
            self.health, self.speed = Health.IMMUNE, self.parameters.speed


class PolyethicAnt(Worker):
    """Workers change their job, and their pace, as they age."""

    JOBS = ("nurse", "builder", "forager")
    job = "nurse"

    def move(self):
        age = self.model.ticks + 3 * self.unique_id
        job = self.JOBS[bisect.bisect([110, 210], age)]
        if job != self.job:
            self.job = job
            self.speed = {"builder": 0.02, "forager": 0.12}[job]
        super().move()


class ReciprocalAnt(Worker):
    """After enough gifts it favours the nestmates that gave the most."""

    def __init__(self, *args):
        super().__init__(*args)
        self.gifts = Counter()

    def receive(self, amount, donor):
        super().receive(amount, donor)
        if donor.is_ant:
            self.gifts[donor.unique_id] += 1

    def choose_partner(self):
        if self.gifts.total() < 35:
            return super().choose_partner()
        return max(self.available_neighbours(), key=lambda a: self.gifts[a.unique_id], default=None)


class Granary(TrophallaxisModel):
    """The colony lays up a store in summer and lives on it once the source is gone."""

    store = 0.0

    def tick(self):
        if self.ticks < 180:
            super().tick()
            for ant in self.ants.select(lambda ant: self.ticks > 60 and ant.food > 0.8):
                self.store += ant.food - 0.8
                ant.food = 0.8
            return
        self.ants.do("move").shuffle_do("share")
        hungriest = min(self.ants, key=attrgetter("food", "unique_id"))
        ration = min(self.store, hungriest.room, 0.1)
        hungriest.food += ration
        self.store -= ration


class ScentedNest(TrophallaxisModel):
    """Fed ants mark the floor, and the hungry later learn to follow the marks."""

    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.scent = np.zeros((6, 6))

    def tick(self):
        self.scent *= 0.95
        for ant in self.ants:
            i, j = np.clip((ant.position * 6).astype(int), 0, 5)
            self.scent[i, j] += ant.food
        if self.ticks > 110:
            peak = np.unravel_index(self.scent.argmax(), self.scent.shape)
            for ant in self.ants.select(lambda ant: ant.food < 0.6):
                face(ant, (np.array(peak) + 0.5) / 6)
        super().tick()


class Larva(mesa.Agent):
    def __init__(self, model):
        super().__init__(model)
        self.mass = 0.0

    def beg(self):
        nurse = self.random.choice(list(self.model.ants))
        meal = 0.1 * nurse.food
        nurse.food -= meal
        self.mass += meal
        if self.mass > 2:
            self.remove()


class Nursery(TrophallaxisModel):
    """Two clutches hatch, and the larvae beg until they pupate."""

    def tick(self):
        super().tick()
        if self.ticks in (75, 190):
            Larva.create_agents(self, 4)
        if Larva in self.agent_types:
            self.agents_by_type[Larva].shuffle_do("beg")


class Droplet(FoodSource):
    """A drop of syrup that gives smaller sips as it runs out."""

    volume = 45.0

    def feed(self):
        if self.volume > 15:
            if ant := self.choose_ant():
                self.volume -= ant.room
                ant.receive(ant.room, self)
        elif self.volume > 0.5 and (ant := self.choose_ant()):
            sip = min(ant.room, 0.1 * math.sqrt(self.volume))
            self.volume -= sip
            ant.receive(sip, self)


class HuddlingAnt(Worker):
    """In the cold, ants walk towards the middle of their neighbours."""

    def move(self):
        temperature = 24 - 0.08 * self.model.ticks
        if temperature < 12:
            others = [a.position for a in self.model.ants_in_range(self.position) if a is not self]
            if len(others) >= 2:
                face(self, np.mean(others, axis=0))
        super().move()


@dataclass
class Liver:
    toxin: float = 0.0
    tolerance: float = 1.5

    @property
    def overload(self):
        return max(0.0, self.toxin - self.tolerance)


class BaitedAnt(Worker):
    """The feeder is laced with a slow poison, which makes its visitors sluggish."""

    def __init__(self, *args):
        super().__init__(*args)
        self.liver = Liver(tolerance=0.5 + 0.25 * (self.unique_id % 5))

    def receive(self, amount, donor):
        super().receive(amount, donor)
        if not donor.is_ant and self.model.ticks >= 70:
            self.liver.toxin += amount
        if self.liver.overload:
            self.speed = self.parameters.speed / (1 + self.liver.overload) ** 2


class ForagerRemoval(TrophallaxisModel):
    """The three best-fed ants are taken away, and the others speed up."""

    def tick(self):
        super().tick()
        if self.ticks == 140:
            for ant in list(self.ants.sort("food").select(at_most=3)):
                ant.remove()
            self.ants.set("speed", 0.09)


class LevyAnt(Worker):
    """Late in the year, hungry ants search with heavy-tailed steps."""

    def walk(self, distance):
        if self.model.ticks > 160 and self.food < 0.7:
            distance *= min(self.random.paretovariate(1.5), 10)
        super().walk(distance)

    def choose_turn(self):
        if self.model.ticks > 200:
            return self.random.vonmisesvariate(math.pi, 3) - math.pi
        return super().choose_turn()


class HomingAnt(Worker):
    """After twenty visits it knows where the food is, and returns there when hungry."""

    def __init__(self, *args):
        super().__init__(*args)
        self.sites = []

    def receive(self, amount, donor):
        super().receive(amount, donor)
        if not donor.is_ant:
            self.sites.append(tuple(self.position))

    def move(self):
        if len(self.sites) >= 20 and self.food < 0.7:
            xs, ys = zip(*self.sites[-6:], strict=True)
            face(self, (statistics.fmean(xs), statistics.fmean(ys)))
        super().move()


class BanditAnt(Worker):
    """Learns which size of offer is most often taken whole."""

    def __init__(self, *args):
        super().__init__(*args)
        self.values = dict.fromkeys((0.1, 0.3, 0.5), 1.0)

    def offer_to(self, partner):
        if self.model.ticks < 60:
            return super().offer_to(partner)
        explore = self.random.random() < 0.2
        best = max(self.values, key=self.values.get)
        share = self.random.choice(list(self.values)) if explore else best
        reward = share if share * self.food <= partner.room else 0.0
        self.values[share] += 0.3 * (reward - self.values[share])
        return share * self.food


class Levelling(TrophallaxisModel):
    """From midsummer, sharing follows how unequal the crops are."""

    def tick(self):
        super().tick()
        if self.ticks >= 125 and self.ticks % 10 == 5:
            inequality = gini(self.ants.get("food"))
            self.exchange_fraction = round(min(0.9, 0.05 + 3 * inequality), 2)


class NoveltyAnt(Worker):
    """Having fed ten nestmates, it seeks out those that it has not."""

    def __init__(self, *args):
        super().__init__(*args)
        self.met = set()

    def give(self, partner, offer):
        self.met.add(partner.unique_id)
        super().give(partner, offer)

    def available_neighbours(self):
        neighbours = super().available_neighbours()
        if len(self.met) < 10:
            return neighbours
        return [ant for ant in neighbours if ant.unique_id not in self.met] or neighbours


class Flood(TrophallaxisModel):
    """Water rises over the floor and drives the ants up the nest."""

    def tick(self):
        super().tick()
        if 170 <= self.ticks < 230:
            level = np.interp(self.ticks, [170, 200, 230], [0.0, 0.6, 0.0])
            for ant in self.ants:
                x, y = ant.position
                if y < level:
                    ant.position = np.array([x, level])
                    ant.food *= 0.9


class NocturnalAnt(Worker):
    """Ants entrain to a day of forty ticks and sleep through part of it."""

    def asleep(self):
        day, hour = divmod(self.model.ticks, 40)
        return day >= 2 and math.sin(math.tau * hour / 40 + self.unique_id / 8) > 0.4

    @property
    def is_refractory(self):
        return super().is_refractory or self.asleep()

    def walk(self, distance):
        if not self.asleep():
            super().walk(distance)


class StarvingAnt(Worker):
    """In the famine, ants that stay hungry die and leave their food to a neighbour."""

    hungry_for = 0

    def move(self):
        super().move()
        self.hungry_for = self.hungry_for + 1 if self.food < 0.15 else 0
        if self.model.ticks > 200 and self.hungry_for > 12 and len(self.model.ants) > 5:
            others = (ant for ant in self.model.ants if ant is not self)
            heir = min(others, key=lambda ant: math.dist(ant.position, self.position))
            heir.food += min(self.food, heir.room)
            self.remove()


class Succession(TrophallaxisModel):
    """The queen dies, and the winner of a contest is fed by all who are near."""

    gamergate = None

    def tick(self):
        super().tick()
        if self.ticks == 105:
            ants = list(self.ants)
            [self.gamergate] = self.random.choices(ants, weights=[a.food + 0.01 for a in ants])
            self.gamergate.speed = 0
        if self.gamergate is not None:
            self.gamergate.food *= 0.5
            for ant in self.gamergate.available_neighbours()[:2]:
                ant.give(self.gamergate, 0.3 * ant.food)


class SoftmaxAnt(Worker):
    """Experienced donors antennate first and prefer the emptier partners."""

    donations = 0

    def choose_partner(self):
        neighbours = self.available_neighbours()
        if not neighbours:
            return None
        self.donations += 1
        if self.donations < 40:
            return self.random.choice(neighbours)
        weights = np.exp(4 * np.array([ant.room for ant in neighbours]))
        return neighbours[self.rng.choice(len(neighbours), p=weights / weights.sum())]


class HubQuarantine(TrophallaxisModel):
    """After an outbreak, the busiest ants of the food network are isolated for a while."""

    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.flow = defaultdict(float)

    def tick(self):
        super().tick()
        for donor, receiver, amount in self.exchanges:
            self.flow[donor] += amount
            self.flow[receiver] += amount
        if self.ticks in {115, 215}:
            for hub in heapq.nlargest(4, self.ants, key=lambda ant: self.flow[ant.unique_id]):
                hub.free_at = self.ticks + 40
            self.flow.clear()


class OdourAnt(Worker):
    """Colony odour blends with each meal, and in time strangers are refused."""

    def __init__(self, *args):
        super().__init__(*args)
        self.odour = self.rng.dirichlet(np.ones(3))

    def receive(self, amount, donor):
        super().receive(amount, donor)
        if donor.is_ant:
            self.odour += 0.05 * amount * (donor.odour - self.odour)

    def offer_to(self, partner):
        if self.model.ticks > 145 and np.abs(self.odour - partner.odour).sum() > 0.5:
            return 0.0
        return super().offer_to(partner)


class Shower(NamedTuple):
    start: int
    length: int


class RainySource(FoodSource):
    """Showers close the entrance, and the hungriest ant goes first just after one."""

    showers = (Shower(85, 15), Shower(150, 30), Shower(245, 20))

    def choose_ant(self):
        now = self.model.ticks
        if any(0 <= now - shower.start < shower.length for shower in self.showers):
            return None
        if any(0 <= now - start - length < 10 for start, length in self.showers):
            queue = sorted(self.model.ants_in_range(self.position), key=lambda ant: ant.food)
            return next((ant for ant in queue if not ant.is_refractory), None)
        return super().choose_ant()


class Districts(TrophallaxisModel):
    """Mould settles in the most crowded quarter of the nest and spoils the food there."""

    def tick(self):
        super().tick()
        if self.ticks < 135 or self.ticks % 5:
            return
        quarters = {}
        for ant in self.ants:
            x, y = ant.position
            name = f"{'north' if y > 0.5 else 'south'}-{'east' if x > 0.5 else 'west'}"
            quarters.setdefault(name, []).append(ant)
        _, crowd = max(quarters.items(), key=lambda item: (len(item[1]), item[0]))
        for ant in crowd:
            ant.food *= 0.7


class Raid(TrophallaxisModel):
    """Robber ants drain crops at random, and their victims flee."""

    def tick(self):
        super().tick()
        if self.ticks not in range(195, 240):
            return
        victims = min(int(self.rng.poisson(1.5)), len(self.ants))
        for ant in self.random.sample(list(self.ants), victims):
            ant.food *= self.rng.beta(2, 5)
            ant.heading = -ant.heading


class TandemAnt(Worker):
    """Hungry ants follow a fed leader for a while."""

    leader = None
    patience = 0

    def move(self):
        if self.leader is not None:
            face(self, self.leader.position)
            self.patience -= 1
            if not self.patience:
                self.leader = None
        elif self.model.ticks > 95 and self.food < 0.6:
            fed = filter(lambda ant: ant.food > 0.75, self.available_neighbours())
            self.leader, self.patience = next(fed, None), 8
        super().move()


class Forecasting(TrophallaxisModel):
    """With a long enough record, the colony walks faster whenever its stock is falling."""

    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.record = []

    def tick(self):
        super().tick()
        self.record.append(self.ants.agg("food", sum))
        if len(self.record) > 100 and self.ticks % 20 == 0:
            changes = [b - a for a, b in itertools.pairwise(self.record[-15:])]
            falling = statistics.mean(changes) < 0
            self.ants.set("speed", 0.1 if falling else 0.03)


class FermentingAnt(Worker):
    """Meals that were taken long ago ferment and are spat out."""

    def __init__(self, *args):
        super().__init__(*args)
        self.meals = deque()

    def receive(self, amount, donor):
        super().receive(amount, donor)
        self.meals.append((self.model.ticks, amount))

    def share(self):
        while self.meals and self.model.ticks - self.meals[0][0] > 120:
            _, amount = self.meals.popleft()
            self.food = max(0.0, self.food - 0.3 * amount)
        super().share()


class AphidHerd(FoodSource):
    """The herd grows logistically, and a large one feeds several ants at once."""

    aphids = 2.0

    def feed(self):
        self.aphids += 0.03 * self.aphids * (1 - self.aphids / 100)
        super().feed()
        for _ in range(int(self.aphids // 40)):
            ant = self.choose_ant()
            if ant is None:
                break
            ant.receive(ant.room * math.tanh(self.aphids / 100), self)


class CasteAnt(Worker):
    """Carries the caste that its colony gives it."""

    caste = "minor"

    def offer_to(self, partner):
        if (self.caste, partner.caste) == ("major", "minor"):
            return 0.0
        return super().offer_to(partner) * (2 if partner.caste == "major" else 1)


class CasteColony(TrophallaxisModel):
    """The best-fed quarter become majors, and each caste pools its food now and then."""

    def tick(self):
        super().tick()
        if self.ticks == 155:
            threshold = np.percentile(self.ants.get("food"), 75)
            self.ants.select(lambda ant: ant.food >= threshold).set("caste", "major")
        if self.ticks > 155 and self.ticks % 30 == 0:
            for _, group in self.ants.groupby("caste"):
                group.set("food", float(group.agg("food", np.mean)))


class AlarmedNest(TrophallaxisModel):
    """An alarm pheromone diffuses along the nest and makes the ants run."""

    alarm = None

    def tick(self):
        if self.ticks == 185:
            self.alarm = np.where(np.arange(10) == 0, 20.0, 0.0)
        if self.alarm is not None:
            padded = np.pad(self.alarm, 1, mode="edge")
            self.alarm = 0.97 * np.convolve(padded, [0.25, 0.5, 0.25], mode="valid")
            for ant in self.ants:
                level = self.alarm[min(int(ant.position[0] * 10), 9)]
                ant.speed = 0.05 + 0.1 * level / (1 + level)
        super().tick()


class BroadcastAnt(Worker):
    """In autumn a laden ant feeds up to three nestmates at once."""

    def share(self):
        if self.model.ticks < 175 or self.food < 0.6 or self.is_refractory:
            super().share()
            return
        guests = sorted(self.available_neighbours(), key=lambda ant: -ant.room)[:3]
        portions = [0.3 * self.food / 2**rank for rank, _ in enumerate(guests)]
        for guest, portion in zip(guests, portions, strict=True):
            self.give(guest, portion)


class FungusGarden(TrophallaxisModel):
    """Droppings feed a garden, which is harvested once it is ripe, until the study ends."""

    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.garden = {"biomass": 0.0, "harvests": 0}

    def tick(self):
        super().tick()
        self.garden["biomass"] += math.fsum(0.02 * ant.food for ant in self.ants)
        if self.garden["biomass"] > 14:
            self.garden.update(biomass=6.0, harvests=self.garden["harvests"] + 1)
            for ant in self.ants.shuffle().select(at_most=0.5):
                ant.food += ant.room / 2
        if self.garden["harvests"] >= 4:
            self.running = False


ALL = {
    "seasons": {"ant_class": Worker, "source_class": SeasonalSource},
    "ageing": {"ant_class": AgeingAnt},
    "eclosion": {"ant_class": Worker, "model_class": EclosingColony},
    "repletes": {"ant_class": RepleteAnt},
    "moved_feeder": {"ant_class": Worker, "model_class": MovedFeeder},
    "protocol": {"ant_class": Worker, "model_class": Protocol},
    "full_memory": {"ant_class": CautiousAnt},
    "epidemic": {"ant_class": InfectiousAnt},
    "polyethism": {"ant_class": PolyethicAnt},
    "reciprocity": {"ant_class": ReciprocalAnt},
    "granary": {"ant_class": Worker, "model_class": Granary},
    "scent_grid": {"ant_class": Worker, "model_class": ScentedNest},
    "larvae": {"ant_class": Worker, "model_class": Nursery},
    "droplet": {"ant_class": Worker, "source_class": Droplet},
    "huddling": {"ant_class": HuddlingAnt},
    "poison_bait": {"ant_class": BaitedAnt},
    "forager_removal": {"ant_class": Worker, "model_class": ForagerRemoval},
    "levy_search": {"ant_class": LevyAnt},
    "homing": {"ant_class": HomingAnt},
    "bandit": {"ant_class": BanditAnt},
    "levelling": {"ant_class": Worker, "model_class": Levelling},
    "novelty": {"ant_class": NoveltyAnt},
    "flood": {"ant_class": Worker, "model_class": Flood},
    "sleep": {"ant_class": NocturnalAnt},
    "famine": {"ant_class": StarvingAnt, "source_class": SeasonalSource},
    "succession": {"ant_class": Worker, "model_class": Succession},
    "softmax": {"ant_class": SoftmaxAnt},
    "quarantine": {"ant_class": Worker, "model_class": HubQuarantine},
    "colony_odour": {"ant_class": OdourAnt},
    "rain": {"ant_class": Worker, "source_class": RainySource},
    "mould": {"ant_class": Worker, "model_class": Districts},
    "raid": {"ant_class": Worker, "model_class": Raid},
    "tandem": {"ant_class": TandemAnt},
    "forecast": {"ant_class": Worker, "model_class": Forecasting},
    "fermenting": {"ant_class": FermentingAnt},
    "aphids": {"ant_class": Worker, "source_class": AphidHerd},
    "castes": {"ant_class": CasteAnt, "model_class": CasteColony},
    "alarm": {"ant_class": Worker, "model_class": AlarmedNest},
    "broadcast": {"ant_class": BroadcastAnt},
    "fungus_garden": {"ant_class": Worker, "model_class": FungusGarden},
}
