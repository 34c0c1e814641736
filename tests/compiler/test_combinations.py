"""Python's operators, functions and containers give Python's result, or are left to Python."""

import math
from functools import cache
from random import Random

import pytest

from mesa_trophallaxis.compiler.loaded_run import LoadedRun

from . import combinations
from .cases import Case, Ticks, verdicts
from .trials import differences, pack, run_cell

INTS = "{1, 9, 17, 25, 33}", "set(range(0, 400, 8)) - {16}", "{33, 9, 2}", "set()"
SETS = tuple((one, other) for one in INTS for other in (*INTS, "a"))
STOCK = (("{1: 1.0, 2: 2.0}", "None"),)
NAN = (("math.nan", "None"),)
random = Random(1)
SUMS = [[random.choice([1, -1, 3]) * 2.0 ** -random.choice([0, 53, 54, 106, 200]) for _ in range(6)]
        for _ in range(60)]  # fmt: skip

# These must compile, and run to their end.
EXACT = {
    "a set that does not change keeps its order": Case("a.add(9)", SETS),
    "a set is in Python's order after each kind of change": Case(
        "a.discard(9)\na |= b\na.add(41)\na -= {17, 25, 8}\nb &= a\na.update([73, 65])", SETS
    ),
    "a new set is in Python's order": Case(
        "return a | b, a & b, a - b, {64, 8, 0, 16, 32}, set({8: 0, 0: 0, 16: 0, 32: 0, 64: 0})",
        SETS,
    ),
    "a set of pairs can be ranked": Case(
        "return sorted(a), min(a), heapq.nlargest(1, a)",
        (("{(2, 'b'), (1, 'c'), (2, 'a')}", "None"),),
    ),
    "a global set is an operand like any other": Case("a |= EVEN\na |= b\nreturn a | EVEN", SETS),
    "sets are in Python's order after many changes at random": Case(
        """
        for _ in range(600):
            key = self.random.randrange(300) * 4
            match self.random.randrange(30):
                case 0: a, b = b, a - b
                case 1: a &= b | {key}
                case 2: b = a.intersection(range(0, 999, 8)).union([key])
                case 3: a -= b & a
                case 4: b |= a.difference((key, 8))
                case 5 | 6 | 7: a.discard(min(a, default=0))
                case _: a.add(key)
            self.seen.append(a)
        return a, b
        """,
        SETS,
    ),
    "a long chain of sets comes back": Case(
        "for k in range(3000):\n a = a | {k % 7 * 8}\nreturn a", SETS[:1]
    ),
    "keys that are hashed by identity stay apart": Case(
        "return {each: 1 for each in a}, a[0] in {a[1]}, (a[0], 1) in {(a[1], 1)}",
        (("[Store(), Store()]", "None"), ("[Store() for _ in range(20)]", "None")),
    ),
    "a dict keeps its order as keys come and go": Case(
        "for k in range(300):\n key = self.random.randrange(b)\n"
        " if key in a: self.seen.append(a.pop(key))\n else: a[key] = k\n"
        "return len(a), list(a.items()), list(reversed(a))",
        (("{}", "6"), ("{}", "14"), ("dict.fromkeys(range(90), 0)", "100")),
    ),
    "zip sees a dict's values as they are now": Case(
        "for key, amount in zip(a, a.values()):\n self.seen.append(amount)\n a[2] += 1", STOCK
    ),
    "product copies its lists when it is made": Case(
        "pairs = itertools.product(a, a)\na.pop()\nreturn list(pairs)", (("[1, 2]", "None"),)
    ),
    "a list looks empty while it is sorted": Case(
        "a.sort(key=lambda x: -x * len(a))", (("[1, 2, 3]", "None"),)
    ),
    "a deque is extended item by item": Case(
        "a.extend(a[-1] + 1 for _ in range(3))", (("deque([1])", "None"),)
    ),
    "a named tuple's own operators come before an array's": Case(
        "return a + b, a * b", (("Step(1.0, 2.0)", "np.array([3.0, 4.0])"),)
    ),
    "a wildcard binds no name": Case("_ = 1\nmatch 2:\n case _: pass\nreturn _"),
    "an object is in a list that holds it": Case("return a in [a]", (("Shy()", "None"),)),
    "a child dataclass may compare as its parent does": Case(
        "return a == b, len({a, b})", (("NamedCell(1, 'x')", "NamedCell(1, 'y')"),)
    ),
    "fsum rounds once": Case("return math.fsum(a)", tuple((str(each), "None") for each in SUMS)),
    "numbers add and divide": Case("return a + b, a // b, a % b", (("7", "-2"), ("0.5", "3"))),
}
# These must be left to Python, for this reason.
LEFT = [
    (Case("a |= {1}", (("frozenset()", "None"),)), "refused: making a frozenset"),
    (Case("return a - [1]", SETS), "raises an error"),
    (Case("return range(2) + range(2)"), "raises an error"),
    (Case("return a.get(3, default=0)", STOCK), "with these arguments"),
    (Case("self.kept = a.keys()", STOCK), "refused: keeping the keys"),
    (Case("for key in reversed(a): a[key + 9] = 0", STOCK), "change while an iterator"),
    (Case("return a in [a]", NAN), "NaN"),
    (Case("return {1: a} == {1: a}", NAN), "NaN"),
    (Case("return a in {1: a}.values()", NAN), "NaN"),
    (Case("return math.hypot(a, a)", (("1e-200", "None"),)), "too small"),
    (Case("return (lambda **named: 'x' in named)(x=1)"), "other than as `**named`"),
    (Case("return a == (0, 0)", (("Loose(1, 2)", "None"),)), "the class Loose"),
    (Case("return a == b", (("np.int64(1)", "deque([1, 2])"),)), "NumPy's numbers and a deque"),
    (Case("return a * b", (("np.uint8(200)", "Level.HIGH"),)), "NumPy's numbers and a Level"),
    (Case("return (1, 2)[0.5:]"), "raises an error"),
    (Case("return (1, 2)[::0]"), "raises an error"),
    (Case("Slim().y = 1"), "raises an error"),
]
ANTS = "ants = self.model.ants\n"
WITH_DEATHS = [
    ANTS + "for n, ant in zip(list(range(9)), ants):\n ant.count += n\n"
    " if self.flag and n == 1 and len(ants) > 4: ant.remove()",
    ANTS + "for n, ant in zip(range(9), ants):\n ant.count += n\n"
    " if n == 1 and len(ants) > 4: ants[3].remove()",
    ANTS + "for n, ant in enumerate(ants):\n ant.count += n\n"
    " if n == 1 and len(ants) < 9: Worker(self.model, self.position.copy(), self.heading)",
    ANTS + "for ant, row in zip(ants, self.model.grid): ant.level += row[1]",
    ANTS + "for ant, row in zip(ants, np.array([a.position for a in ants])): ant.level += row[1]",
]
WITH_DEATHS_IN_PYTHON = [
    ANTS + "for ant in reversed(ants):\n ant.count += 1\n if len(ants) > 5: ants[0].remove()",
    ANTS + "for a, b in zip(ants, ants):\n a.friend = b\n if len(ants) > 5: ants[2].remove()",
]
groups = cache(combinations.groups)


@cache
def named_verdicts():
    cases = [*EXACT.values(), *(case for case, _ in LEFT)]
    return dict(zip(cases, verdicts(cases), strict=True))


@pytest.mark.parametrize("fact", EXACT)
def test_case_compiles_and_gives_pythons_result(fact):
    assert named_verdicts()[EXACT[fact]] == (len(EXACT[fact].values), [], [])


@pytest.mark.parametrize(("case", "reason"), LEFT, ids=[case.body for case, _ in LEFT])
def test_case_is_left_to_python(case, reason):
    exact, left, wrong = named_verdicts()[case]
    assert (exact, wrong) == (0, [])
    assert all(reason in each for each in left), left


def test_iterators_over_the_ants_follow_births_and_deaths():
    bodies = WITH_DEATHS + WITH_DEATHS_IN_PYTHON
    cell = pack(bodies)
    for index, body in enumerate(bodies):
        assert differences(cell, index, may_hand_back=body in WITH_DEATHS_IN_PYTHON) == [], body


def test_removing_keys_takes_little_memory_and_time():
    """A new table for each key would take 800 GB, and many minutes."""
    cell = run_cell("""
        import mesa
        class Trails(mesa.Model):
            def tick(self):
                for key in list(self.scent)[:-3]:
                    del self.scent[key]
                    self.marked.discard(key)
                    self.scent[-1.0] = 1
                    del self.scent[-1.0]
        """)
    model, keys = cell.Trails(rng=1), [math.sqrt(k / 200_000) for k in range(200_000)]
    model.scent, model.marked = dict.fromkeys(keys, 1), set(keys)
    loaded = LoadedRun(Ticks(model))
    assert loaded.advance(1) is None
    assert loaded.new_bytes < 400 * len(keys)
    loaded.store()
    assert list(model.scent) == sorted(model.marked) == keys[-3:]


def check(group, count, seed):
    cases = combinations.sample(groups()[group], count, seed)
    if not cases:
        pytest.skip("this Python was installed without its tests")
    found = list(verdicts(cases))
    assert [each for verdict in found for each in verdict.wrong] == []
    assert any(verdict.exact for verdict in found)


GROUPS = ["numbers", "containers", "mixed", "functions", "methods", "loops", "cpython"]


@pytest.mark.parametrize("group", GROUPS)
def test_sample_of_combinations_agrees(group):
    check(group, 12, seed=0)


@pytest.mark.slow
@pytest.mark.parametrize("group", GROUPS)
def test_larger_sample_of_combinations_agrees(group):
    check(group, 40, seed=1)
