"""Hand-written rules, each for one way in which a translation could go silently wrong."""

from functools import cache

import pytest

from .trials import differences, outcome, pack

NEAR = "near = self.available_neighbours()\n"
TRAPS = {
    "neighbours come in the order of their numbers": "return ids(self.available_neighbours())",
    "the first of a tie wins": NEAR + "return min(near, key=lambda a: a.food, default=None)",
    "a decision sees earlier exchanges of its tick": NEAR
    + "if near and not self.is_refractory: self.give(near[0], self.food / 2)\n"
    "return len(near), len(self.model.exchanges)",
    "an ant is found where a rule has put her": "self.position = self.position * 0.5\n"
    "return ids(self.model.ants_in_range(self.position))",
    "a position is a view": "self.position[0] += 0.125 - self.position[0] / 4",
    "negative numbers round down": "return self.count // 2, self.count % -3, self.count % 0.75",
    "divmod of whole numbers is an index": "return STEPS[divmod(self.unique_id, 3)[1]]",
    "round goes to the even number": "return round(self.count / 2), int(self.count / 2)",
    "booleans count": "return self.flag * 0.5 + self.flag, float(self.flag), -self.flag",
    "a counter stays whole and a flag a boolean": "self.count += 1; self.flag = not self.flag",
    "a class attribute starts each ant's own counter": "self.visits += self.bonus",
    "super follows the order of each class": "return self.worth(), self.worth(extra=0.5)",
    "a setter runs": "self.hunger -= 0.125",
    "an ant remembers her partner": "old = self.friend\n"
    "self.friend = self.model.ants[self.bump() % 7]\nreturn old and old.food",
    "only scouts count trips": "if isinstance(self, Scout): self.trips += 1",
    "the model keeps a tally": "self.model.tally += self.flag",
    "steps and time are Mesa's": "return self.model.steps, self.model.elapsed_time",
    "texts and enums are states": "self.state = State.BUSY if self.job == 'nurse' else State.IDLE\n"
    "self.job = 'guard' if self.flag else 'nurse'",
    "two names share a list": "a = b = [1]\nb.append(2.5)\nb += [3]\nreturn code(a)",
    "a name set late in `and` holds in the body": "if self.flag and (k := self.bump()) > 1:\n"
    " return k\nreturn self.bump()",
    "a name set late in `or` holds after a return": "if self.flag or not (k := self.bump() % 2):\n"
    " return -1\nreturn k if self.count and (j := self.bump()) and j > k else 0",
    "a name set late in a loop's test holds in its body": "n = 0\n"
    "while n < 9 and (k := self.bump() % 4):\n n += k\nreturn n",
    "an offer that was checked for None can be given": "x = 0.125 if self.flag else None\n"
    "if x is not None: self.give(self.model.ants[self.unique_id % 7], x)",
    "None stays None on the side that did not use it": "x = 0.5 if self.flag else None\n"
    "for n in range(2):\n if self.flag and n: self.level += x\nreturn x",
    "closures bind late": "k = 1\nf = lambda x, j=k: x * k + j\nk = 5\nreturn f(2)",
}
ERRORS = {
    "return 1 / self.count": ZeroDivisionError,
    "return self.level % self.food": ZeroDivisionError,
    "return sum(a.position for a in self.model.ants if a.food > 1) / self.count": ZeroDivisionError,
    "return [1, 2][self.count]": IndexError,
    "return self.position[2]": IndexError,
    "return self.friend.food": AttributeError,
    "return self.trips": AttributeError,
    "return self.friend < 1": TypeError,
    "return math.sqrt(self.count)": ValueError,
    "return math.log2(self.food)": ValueError,
    "return min(a.food for a in self.available_neighbours())": ValueError,
    "self.give(self.model.ants[0], -1)": ValueError,
    "self.position = self.position + 1": ValueError,
    "assert self.food < 1": AssertionError,
}
RARER = {
    "a reversed sort keeps ties in order": "return ids(sorted(self.model.ants, "
    "key=lambda a: a.food, reverse=True))",
    "keys are made from the front": "return ids(sorted(self.available_neighbours(), "
    "key=lambda a: self.bump(), reverse=True))",
    "removing while looping skips": NEAR + "for a in near: near.remove(a)\nreturn ids(near)",
    "a loop reaches what is appended": "xs = [1]\nfor x in xs:\n if x < 4: xs.append(x + 1)\n"
    "return code(xs)",
    "enumerate follows a shrinking list": NEAR + "for k, a in enumerate(near): near.pop()\n"
    "return ids(near)",
    "enumerate is lazy": "for k, a in enumerate(a for a in self.model.ants if self.count < 2):\n"
    " self.count += 1",
    "zip follows a growing list": "xs = [1]\nfor x, y in zip(xs, STEPS): xs.append(x + y)\n"
    "return code(xs)",
    "any stops at the first": "return any(a.bump() > 1 for a in self.model.ants)",
    "NaN is never least": "return min(math.nan, 1), min(1, math.nan), max([math.nan, 2.0])",
    "NumPy's max passes NaN on": "return np.array([1.0, math.nan]).max()",
    "a vector divides by zero quietly": "return self.heading / self.food, self.home % self.food",
    "zeros have no sign": "return math.copysign(1, np.zeros_like(-self.heading)[0])",
    "lists compare by their items": NEAR + "return near == [], [1, 2] != [1.0, 2], code([2] * 3)",
    "a lambda's list may widen": "f = lambda: code([1, self.food])\n"
    "return f(), np.array([code([1, 0.5]), 1])",
    "the source's position is a tuple": "return self.parameters.source_position",
    "a default stands in for a missing attribute": "return getattr(self, 'trips', -1)",
    "a loop is left from within a generator": "for x in (a.food * s for a in self.model.ants "
    "for s in STEPS):\n if x < 0: continue\n if x > 1: break\n self.level += x",
    "an AgentSet selects": "return sum(self.model.ants.select(lambda a: a.flag).get('food'))",
    "powers": "return self.count**3, 2**self.count, self.food**0.5, math.pow(self.food, 2)",
    "logarithms": "return math.log2(8 * self.level), math.log10(100), math.log1p(self.food)",
    "a parameter changes in mid-tick": "self.model.exchange_fraction = self.food / 2 + 0.25\n"
    "return self.offer_to(self)",
    "reach changes in mid-tick": "self.model.interaction_radius = self.unique_id / 32\n"
    "return ids(self.available_neighbours())",
    "a period changes in mid-tick": "self.model.source_period = 3 * self.parameters.time_step\n"
    "return self.parameters.source_ticks",
    "a bad parameter is an error": "self.model.exchange_fraction = 2.5",
    "a view may leave the nest": "self.position[0] += 1e3\nreturn ids(self.available_neighbours())",
    "a rule may stop the run": "self.model.running = self.model.ticks < 1",
}
BEYOND = {
    "return self.unique_id * 2**62": OverflowError,
    "return (-(2**62) - 2**62) // (self.count + 1)": OverflowError,
    "while True: pass": RuntimeError,
    "xs = [1]\nfor x in xs: xs.append(x)": MemoryError,
}
packed = cache(pack)


def compared(rules, body, dimensions=2):
    return differences(packed(tuple(rules)), list(rules).index(body), dimensions)


@pytest.mark.parametrize("dimensions", [1, 2])
@pytest.mark.parametrize("fact", TRAPS)
def test_rule_means_the_same(fact, dimensions):
    assert not isinstance(
        outcome(packed(tuple(TRAPS.values())), list(TRAPS).index(fact), "agents"), Exception
    )
    assert compared(TRAPS.values(), TRAPS[fact], dimensions) == []


@pytest.mark.slow
@pytest.mark.parametrize("fact", RARER)
def test_rarer_rule_means_the_same(fact):
    assert compared([RARER[fact]], RARER[fact]) == []


@pytest.mark.parametrize("body", ERRORS)
def test_error_is_pythons_and_names_the_method(body):
    index = list(ERRORS).index(body)
    error = outcome(packed((*ERRORS, *BEYOND)), index, "compiled")
    assert type(error) is ERRORS[body]
    assert f"Worker.rule_{index}" in str(error)
    assert compared((*ERRORS, *BEYOND), body) == []


@pytest.mark.parametrize("body", BEYOND)
def test_rule_beyond_the_engines_limits_raises(body):
    index = len(ERRORS) + list(BEYOND).index(body)
    error = outcome(packed((*ERRORS, *BEYOND)), index, "compiled")
    assert type(error) is BEYOND[body]
    assert f"Worker.rule_{index}" in str(error)
