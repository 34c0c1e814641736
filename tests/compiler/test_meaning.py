"""Hand-written rules, each for one way in which a translation could go silently wrong."""

from functools import cache

import pytest

from mesa_trophallaxis import InputError

from .trials import colony_of, differences, outcome, pack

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
CONTAINERS = {
    "a deque forgets": NEAR + "self.recent.extend(near)\nself.recent.appendleft(self)\n"
    "return self in self.recent, len(self.recent), self.recent[-1]",
    "a defaultdict makes what is missing": "for a in self.model.ants: self.trust[a] += a.food\n"
    "return max(self.trust, key=self.trust.get), sum(self.trust.values())",
    "a large dict keeps its order": "d = {(k * 7 % 23, 'x'): k for k in range(40)}\n"
    "del d[7, 'x']\nd[7, 'x'] = d.pop((0, 'x'))\nreturn d, d.get((99, 'x'), -1)",
    "1 and 1.0 are one key": "d = {1: 'a', 0.5: 'b'}\nd[1.0] = d[True] = 'c'\nreturn d",
    "a Counter counts": "self.model.counts[self.job] += 1\n"
    "self.model.counts.update(a.state for a in self.model.ants)\n"
    "return self.model.counts.most_common(2), self.model.counts['nobody']",
    "a set has each once": NEAR + "self.met |= {a.unique_id for a in near}\n"
    "self.met.discard(2)\nreturn sorted(self.met - {3}), len(self.met & {1, 4, 9})",
    "two ants share one list": "self.log.append(self.food)\nreturn len(self.log), self.log",
    "a list of dicts": "self.history.append({'t': self.model.ticks, 'who': self.job, 'x': 0.5})\n"
    "self.history = self.history[-3:]\nreturn self.history[0]['t']",
    "a list of lists": "m = [[i * j for i in range(3)] for j in range(2)]\nm[1][2] += 0.5\n"
    "m.insert(0, m[1])\ndel m[1]\nreturn m",
    "slices of a list": "x = list(range(7))\nx[1:3] = [9]\ndel x[-2:]\nreturn x[::-2], x[5:1:-1]",
    "a dataclass": "self.traits.meals.append(Meal(self.count))\n"
    "self.traits = self.traits.doubled() if self.flag else self.traits\n"
    "return self.traits == Traits(0.5), Meal(1, amount=2.5)._replace(tick=3)",
    "a frozen dataclass is a key": "d = {Cell(k % 11): k for k in range(30)}\nreturn d[Cell(3, 0)]",
    "an attribute may appear late": "had = hasattr(self, 'late')\n"
    "self.late = getattr(self, 'late', 0) + 1\nreturn had",
    "text is made and compared": "self.job = f'{self.job[:5]} {self.food:.1f}'.upper()\n"
    "return self.job.startswith('NU'), round(self.food / 3, 2), self.state.name",
    "match, and else after a loop": "for a in self.model.ants:\n match a.state:\n"
    "  case State.BUSY | None: break\n  case _ if a.food > 2: break\nelse: return 1",
    "generators and recursion": "return sum(loads(self.model.ants)), factorial(self.unique_id)",
    "try runs its body": "try: x = self.model.table['sugar']\nexcept KeyError: x = 0\nreturn x",
    "sum is compensated as Python's is": "return sum([0.1] * 10), sum([1e16, 1, 1.0, -1e16]), "
    "sum([0.1] * 9 + [np.float64(0.1)]), math.fsum([0.1] * 10)",
}
ARRAYS = {
    "a view changes its array": "self.patch[1:] += self.food\nself.model.grid[:, 0] *= 0.5\n"
    "return self.model.grid.T[1], self.patch[::-1]",
    "a kept view of a position follows the ant": "here = self.position\nhere[0] = 0.5\n"
    "self.position = here * 0.5\nreturn here[0], ids(self.available_neighbours())",
    "an overlap is copied first": "self.weights += self.weights[::-1]\n"
    "self.weights[1:] = self.weights[:-1]",
    "an array keeps its type of number": "v = self.model.visited\nv[1, self.count] += 1\n"
    "v[0, 0] = 2.7\nreturn v[1], v[1, 1] + 1, v.sum(), v[0] / 2, np.float32(0.1) * self.level",
    "whole numbers stay whole": "return np.array([1, self.count]) // 2, np.array([self.flag, 0.5])",
    "reductions": "g = self.model.grid * self.food\nreturn g.sum(), g.mean(axis=0), g.sum(axis=1), "
    "np.std(g), g.argmax(), np.min(g[1]), np.any(g > 1), np.cumsum(g[2])",
    "a long sum is pairwise": "x = np.sin(np.arange(300) * self.level)\nreturn x.sum(), x.var()",
    "products": "g, w = self.model.grid, self.weights / 3\n"
    "return g @ w, w @ w, g.T @ g, w[:3] @ g, np.linalg.norm(g, axis=1), np.dot(w, [1, 2, 3, 4])",
    "masks and where": "w = self.weights - 1.5\nw[w < 0] = 0\n"
    "return w[w > 1], np.where(w > 1, w, -1), w[np.array([3, 0])], np.clip(w, 0.2, 1)",
    "broadcasting": "return self.model.grid + self.weights, self.weights[:, None] * self.heading",
    "NumPy's numbers divide by zero quietly": "return np.float64(1) / self.food, np.log(self.food)",
    "other functions run in Python": "g = self.model.grid\nnp.fill_diagonal(g, self.food)\n"
    "g.ravel()[5] = 1\nreturn np.roll(g, 1, axis=0), np.median(g), "
    "np.argsort(-g[0]), g.reshape(2, 6)",
    "a position names a cell": "cell = tuple((self.position * 2).astype(int))\n"
    "self.trust[cell] += 1\nreturn self.model.grid[cell], math.hypot(*self.position)",
    "Mesa's space measures": "near, far = self.get_neighbors_in_radius(0.2)\n"
    "return near, far, self.space.calculate_difference_vector(self.position, self.model.ants)",
}
LIFE = {
    "an ant is born": "if self.food > 0.7:\n self.food -= 0.5\n"
    " return Scout(self.model, self.position, -self.heading)",
    "a dead ant is remembered": NEAR + "if near and self.flag:\n self.friend = near[0]\n"
    " near[0].remove()\nreturn self.friend and (self.friend.food, self.friend.space is None)",
    "the newborn are found at once": "if len(self.model.ants) < 12:\n"
    " Worker(self.model, self.position.copy(), self.heading)\n"
    "return ids(self.available_neighbours())",
    "the selected are removed": "for a in self.model.ants.select(lambda a: a.food == 0.25):\n"
    " a.remove()",
    "all may die": "self.remove()",
}
HANDED_BACK = {
    "return self.unique_id * 2**62": "too large",
    "self.model.visited[0] += np.int32(2**30)": "does not fit",
    "try: return 1 / self.count\nexcept ZeroDivisionError: return 0": "raises an error",
    "g = (a for a in self.model.ants)\nreturn next(g), next(g)": "a second time",
    "return sorted([math.nan, self.food, 0.3])": "NaN",
}
GROUPS = [TRAPS, RARER, CONTAINERS, ARRAYS, LIFE]
packed = cache(pack)


def compared(rules, body, **options):
    return differences(packed(tuple(rules)), list(rules).index(body), **options)


@pytest.mark.parametrize(
    ("rules", "fact"), [pytest.param(each, fact, id=fact) for each in GROUPS for fact in each]
)
def test_rule_gives_the_same_bits(rules, fact):
    state, _ = outcome(packed(tuple(rules.values())), list(rules).index(fact), "agents")
    assert isinstance(state, dict) or "is an error" in fact, state
    assert compared(rules.values(), rules[fact]) == []


@pytest.mark.parametrize("fact", TRAPS)
def test_rule_gives_the_same_bits_on_a_line(fact):
    assert compared(TRAPS.values(), TRAPS[fact], dimensions=1) == []


@pytest.mark.parametrize("body", ERRORS)
def test_error_is_pythons_own(body):
    error, _ = outcome(packed((*ERRORS, *HANDED_BACK)), list(ERRORS).index(body), "compiled")
    assert error.startswith(ERRORS[body].__name__)
    assert compared((*ERRORS, *HANDED_BACK), body) == []


@pytest.mark.parametrize("body", HANDED_BACK)
def test_python_takes_over_what_compiled_code_cannot_hold(body):
    bodies = (*ERRORS, *HANDED_BACK)
    assert compared(bodies, body, may_hand_back=True) == []
    model = colony_of(packed(bodies), bodies.index(body), "compiled")
    with pytest.warns(UserWarning, match=f"Worker.rule_.*{HANDED_BACK[body]}.*run in Python"):
        model.step()


def test_list_that_grows_without_end_meets_a_limit():
    model = colony_of(pack(["while True: self.history.append(1)"]), 0, "compiled")
    with pytest.raises(InputError, match=r"Worker.rule_0.*10,000,000 items"):
        model.step()
