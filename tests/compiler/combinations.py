"""Each operator, function and method of Python's that compiles, with each type of operand.

`python -m tests.compiler.combinations` tries them all, and the parts of CPython's own tests that
can be tried. Name some groups to try only those, and give `--sample N` to try N cases of each.
"""

import argparse
import sys
from collections import Counter
from itertools import product
from random import Random

from . import cpython_tests
from .cases import Case, verdicts

NUMBERS = {
    "bool": ["True", "False"],
    "int": ["2", "0", "-7", "300", "2**62"],
    "float": ["2.0", "-0.0", "-1.5", "1e-200", "math.inf", "math.nan"],
    "int or float": ["1", "0.5"],
    "np.bool_": ["np.True_"],
    "np.int64": ["np.int64(2)", "np.int64(-1)"],
    "np.uint8": ["np.uint8(1)", "np.uint8(200)"],
    "np.float64": ["np.float64(2)", "np.float64(0)"],
    "np.float32": ["np.float32(0.1)"],
}
CONTAINERS = {
    "list": ["[2, 0, 1, 2]", "[]", "list(range(40, 0, -3))"],
    "list of floats": ["[0.1, 2.0, 1e16, -1e16]", "[math.nan, 1.0]"],
    "list of pairs": ["[(2, 1), (1, 5), (2, 0)]"],
    "list of objects": ["[Store(), Store(), Shy()]"],
    "tuple": ["(2, 1)"],
    "long tuple": ["tuple(range(10))"],
    "named tuple": ["Pair(2, 1)"],
    "deque": ["deque([2, 0, 1])", "deque([1, 2], 2)", "deque()"],
    "dict": ["{2: 1, 0: 5}", "{}", "{8 * k % 50: k for k in range(30)}"],
    "defaultdict": ["defaultdict(int, {2: 1})"],
    "Counter": ["Counter([2, 2, 0])", "Counter()"],
    "set": ["{1, 9, 17, 2, 33}", "set()", "set(range(0, 400, 8)) - {16}", "{33, 9}"],
    "set of floats": ["{2.0, 9.0, 0.5}"],
    "frozenset": ["frozenset({2, 9, 64})"],
}
OTHERS = {
    "None": ["None"],
    "text": ["'2'", "''"],
    "Enum": ["State.IDLE"],
    "IntEnum": ["Level.HIGH"],
    "IntFlag": ["Rights.GIVE"],
    "named tuple with operators": ["Step(2.0, 1.0)"],
    "named tuple with equality": ["Loose(2, 1)"],
    "frozen dataclass": ["Cell(2)", "NamedCell(2, 'x')", "NamedCell(2, 'y')"],
    "dataclass": ["Store()"],
    "object": ["Shy()"],
    "array": ["np.array([2.0, 1.0])"],
}
# These cannot be loaded, so the rule makes them from a value that can.
MADE = {
    "range": ("range({}, 9, 2)", ["0", "9"]),
    "keys": ("{}.keys()", CONTAINERS["dict"]),
    "values": ("{}.values()", CONTAINERS["dict"]),
    "items": ("{}.items()", CONTAINERS["dict"]),
    "generator": ("(x + self.random.randrange(3) for x in {})", CONTAINERS["list"]),
}
VALUES = NUMBERS | CONTAINERS | OTHERS | {name: values for name, (_, values) in MADE.items()}
ITERABLES = [*CONTAINERS, *MADE, "array", "text", "int"]


def forms(text):
    """They are parted by semicolons. Within one, a line ends with `$`."""
    return [form.strip().replace("$", "\n") for form in text.split(";")]


ARITHMETIC = forms("+; -; *; /; //; %; **; &; |; ^; <<; >>")
OPERATORS = [
    *(f"return a {op} b" for op in (*ARITHMETIC, *forms("==; !=; <; <=; >; >=; in; is"))),
    *(f"a {op}= b\nreturn a" for op in ARITHMETIC),
]
OF_ONE = forms("""-a; +a; ~a; not a; abs(a); bool(a); int(a); float(a); round(a); len(a); list(a);
    tuple(a); set(a); dict(a); deque(a); Counter(a); deque([1, 2, 3], a); sum(a); min(a); max(a);
    any(a); all(a); sorted(a); sorted(a, reverse=True); list(reversed(a)); list(enumerate(a));
    list(range(a)); list(range(1, a)); next(iter(a)); [*a]; {*a}; {**a}; {a: 1}; a in {1, 2};
    a in [a]; [a] == [a]; (a,) == (a,); {1: a} == {1: a}; a in {1: a}.values(); [a].count(a);
    isinstance(a, (int, tuple)); type(a) is float; a[1:]; a[::-2]; math.floor(a); math.ceil(a);
    math.trunc(a); math.sqrt(a); math.log(a); math.log(8, a); math.exp(a); math.fabs(a);
    math.isnan(a); math.fsum(a); math.hypot(a, a); math.radians(a); math.pow(a, 2);
    math.copysign(1, a); list(itertools.accumulate(a)); list(itertools.combinations(a, 2));
    list(filter(None, a)); heapq.nsmallest(2, a); heapq.nlargest(2, a); operator.index(a);
    max(a, key=lambda x: self.random.random()); sorted(a, key=lambda x: self.random.random());
    heapq.nsmallest(0, a, key=lambda x: self.random.random()); min(a, default=None)""")
OF_TWO_NUMBERS = forms("""divmod(a, b); min(a, b); max(a, b); sum([a, 0.1, 0.2, 0.3], b);
    math.isclose(a, b); math.hypot(a, b); math.atan2(a, b); math.fmod(a, b); {a: 1, b: 2};
    list(range(a, 9, b))[:3] if abs(a) < 999 else 0; a in range(b, 9, 2) if abs(b) < 999 else 0""")
OF_TWO_ITERABLES = forms("""list(zip(a, b)); list(zip(a, b, strict=True)); math.dist(a, b);
    list(itertools.chain(a, b)); list(itertools.product(a, b))""")
OF_SEQUENCES = "return a[b]; return a[b:]; return a[::b]; return a.index(b); return a.count(b)"
OF_CHANGING = "a[b] = 7; del a[b]; a.append(b); a.extend(b); a.remove(b); a.clear(); return a.pop()"
OF_LISTS = """a.insert(b, 7); return a.pop(b); a[1:2] = b; del a[b:]; a.reverse(); a.sort();
    return a.copy(); a.sort(key=lambda x: -len(a) * x); return bisect.bisect(a, b)"""
OF_DICTS = """return a[b]; a[b] = 7; del a[b]; return a.get(b); return a.get(b, default=1);
    return a.pop(b); return a.pop(b, 7); return a.setdefault(b, 7); a.update(b); a.clear();
    return a.copy(); return a.most_common(b); return a.total()"""
OF_SETS = """a.add(b); a.discard(b); a.remove(b); a.update(b); a.clear(); return a.copy();
    return a.union(b); return a.intersection(b); return a.difference(b); return a.issubset(b)"""
METHODS = {
    ("list", "list of floats", "list of objects"): f"{OF_SEQUENCES}; {OF_CHANGING}; {OF_LISTS}",
    ("tuple", "long tuple", "named tuple", "range"): OF_SEQUENCES,
    ("deque",): f"{OF_SEQUENCES}; {OF_CHANGING}; a.appendleft(b); return a.popleft()",
    ("dict", "defaultdict", "Counter"): OF_DICTS,
    ("set", "frozenset"): OF_SETS,
}
LOOPS = forms("""<>; iter(<>); enumerate(<>); reversed(<>); zip(<>, range(9)); zip(range(9), <>);
    zip(<>, <>); map(lambda x: x, <>); filter(None, <>); (x for x in <>); itertools.chain(<>, <>);
    itertools.product(<>, <>); itertools.combinations(<>, 2); itertools.accumulate(<>)""")
OF_KEYS = "a[99] = 1; a[2] = 7$a[0] = 7; a.pop(0, 0); a.pop(0, 0)$a[0] = 3; a.clear()"
CHANGES = {
    ("list", "a"): "a.append(7); a.pop(); a.insert(0, 7); a[-1] = a[0] = 7; a.clear()",
    ("deque", "a"): "a.append(7); a.popleft(); a[-1] = a[0] = 7; a.append(a.pop())",
    **{("dict", view): OF_KEYS for view in ("a", "a.values()", "a.items()")},
}


def case(body, one, other=None):
    """With every pair of values of these types. Where the types are the same, a may also be b."""
    values = list(product(VALUES[one], VALUES[other] if other else ["None"]))
    values += [(value, "a") for value in VALUES[one] if one == other]
    if "*" in body and not {one, other} <= NUMBERS.keys():  # or Python would run out of memory
        values = [pair for pair in values if "2**62" not in pair]
    if "**" in body or "<<" in body or "range(" in body:
        values = [pair for pair in values if "2**62" not in pair]
    for name, kind in (("a", one), ("b", other)):
        body = f"{name} = {MADE[kind][0].format(name)}\n{body}" if kind in MADE else body
    return Case(body, tuple(values))


def _methods():
    for kinds, text in METHODS.items():
        for body, kind in product(forms(text), kinds):
            takes_argument = "b" in body.replace("lambda", "")
            yield from (case(body, kind, other) for other in (VALUES if takes_argument else [None]))


def _changes_in_loops():
    for (kind, view), changes in CHANGES.items():
        for loop, change in product(LOOPS, forms(changes)):
            start, indented = f"items = {loop.replace('<>', view)}\n", change.replace("\n", "\n  ")
            turn = "for item in items:\n self.seen.append(item)\n"
            yield case(f"{start}{change}\n{turn}", kind)
            yield case(f"{start}{turn} if len(self.seen) == 1:\n  {indented}\n", kind)


def groups():
    pairs = list(product(VALUES, repeat=2))
    of_numbers = list(product(NUMBERS, repeat=2))
    of_containers = list(product([*CONTAINERS, *MADE], repeat=2))
    mixed = [pair for pair in pairs if pair not in of_numbers and pair not in of_containers]

    def each(bodies, kinds, start=""):
        return [case(start + body, *kind) for body, kind in product(bodies, kinds)]

    return {
        "numbers": each(OPERATORS, of_numbers) + each(OF_TWO_NUMBERS, of_numbers, "return "),
        "containers": each(OPERATORS, of_containers),
        "mixed": each(OPERATORS, mixed),
        "functions": each(OF_ONE, list(zip(VALUES)), "return ")
        + each(OF_TWO_ITERABLES, list(product(ITERABLES, repeat=2)), "return "),
        "methods": list(_methods()),
        "loops": list(_changes_in_loops()),
        "cpython": cpython_tests.cases(),
    }


def sample(cases, count, seed=0):
    return Random(seed).sample(cases, min(count, len(cases)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*")
    parser.add_argument("--sample", type=int, default=sys.maxsize)
    parser.add_argument("--seed", type=int, default=0)
    options, known, has_failed = parser.parse_args(), groups(), False
    for name in options.groups or known:
        cases, counts = sample(known[name], options.sample, options.seed), Counter()
        for verdict in verdicts(cases):
            counts.update(exact=verdict.exact, left=len(verdict.left), wrong=len(verdict.wrong))
            if verdict.wrong:
                print(verdict.wrong[0], flush=True)
        print(f"{name}: {len(cases)} of {len(known[name])} cases, {dict(counts)}", flush=True)
        has_failed |= counts["wrong"] > 0
    sys.exit(has_failed)


if __name__ == "__main__":
    main()
