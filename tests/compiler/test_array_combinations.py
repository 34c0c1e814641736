"""NumPy's operators, functions and draws, with each type and layout, are exact or are refused.

A sample runs by default. For all of them, which takes about a quarter of an hour:

    ALL_COMBINATIONS=1 pytest tests/compiler/test_array_combinations.py --dist load
"""

import numpy as np
import pytest

from .batches import cell_of, exactly, forms, on_request, sample_of, tried

CLASSES = """
import mesa
Level = enum.IntEnum("Level", "LOW HIGH")
State = enum.Enum("State", "IDLE BUSY")

class Pair(namedtuple("Pair", "x y")):
    def __add__(self, other):
        return 7

class Bench(mesa.Model):
    def tick(self):
        play(self)
"""
# The names of the operands. A capital is a matrix.
KINDS = {"f": float, "g": float, "i": int, "b": bool, "s": np.float32, "h": np.int8, "u": np.uint8}
VECTORS, MATRICES = [*KINDS, "point"], ["F", "G", "I", "B", "S", "U"]
ARRAYS = [*VECTORS, *MATRICES]
NUMBERS = ["x", "n", "flag", "x64", "n64", "x32", "n8", "flag8", "either"]
OTHERS = ["floats", "ints", "queue", "pair", "levels", "level", "words", "nothing"]
NAMES = [*ARRAYS, *NUMBERS, *OTHERS, "rng", "random"]

LAYOUTS = {
    "with gaps": lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
    "by rows": lambda a: a,
    "by columns": np.asfortranarray,
    "reversed": lambda a: np.flip(np.flip(a).copy()),
    "by columns, with gaps": lambda a: np.asfortranarray(np.repeat(a, 2, axis=0))[::2],
}
# The layout of most arrays, that of `g` and `G`, the shape, and the numbers. The first scene has
# the widest types, so that its program serves for all.
SCENES = [
    ("with gaps", "with gaps", (12, 12), 0.5, 2),
    ("by rows", "by rows", (12, 12), 2.0, 3),
    ("by rows", "by rows", (40, 37), 0.5, 1),
    ("by columns", "by columns", (12, 12), -1.0, -1),
    ("by columns", "by rows", (19, 11), 1.7, 2),
    ("reversed", "by rows", (12, 12), 0.3, 2),
    ("by columns, with gaps", "reversed", (12, 12), 0.5, 300),
    ("by rows", "by columns", (12, 12), -0.0, 0),
    ("by rows", "by rows", (9, 9), np.nan, -3),
    ("by rows", "by rows", (1, 1), 0.5, 0),
    ("by rows", "by columns", (20, 1), 2.0, 1),
    ("by columns", "by rows", (1, 20), 0.5, 1),
    ("by rows", "by rows", (0, 0), 1.5, 0),
    ("by rows", "by rows", (3, 2), 3.0, 2),
]


def numbers(rng, kind, shape, x):
    """If x is zero or NaN, many of the floats are as unusual."""
    if kind not in (float, np.float32):
        return rng.integers(0 if kind in (bool, np.uint8) else -2, 2 if kind is bool else 6, shape)
    found = rng.uniform(-0.5, 3, shape)
    unusual = [0.0, -0.0] if x == 0 else [np.nan, np.inf, -np.inf, 0.0] if np.isnan(x) else []
    if unusual:
        found = np.where(rng.random(shape) < 0.6, rng.choice(unusual, shape), abs(found))
    return found


def operands(scene):
    layout, other_layout, shape, x, n = scene
    rng, found = np.random.default_rng(0), {}
    for name in set(ARRAYS) - {"point"}:
        kind, own = KINDS[name.lower()], shape if name.isupper() else shape[1:]
        values = numbers(np.random.default_rng(ord(name)), kind, own, x).astype(kind)
        found[name] = LAYOUTS[other_layout if name in "gG" else layout](values)
    found |= {"point": rng.random(2), "x": x, "n": n, "flag": n > 1, "flag8": np.bool_(n > 1)}
    found |= {"x64": np.float64(x), "n64": np.int64(n), "x32": np.float32(x)}
    found |= {"n8": np.int8(n % 100), "pair": (x, n), "words": ["left", "right"], "nothing": None}
    floats = rng.random(max(shape[1], 1)).tolist()
    return found | {"floats": floats, "ints": [n % len(floats)] * len(floats)}


def tally_of(bodies):
    cell = cell_of(CLASSES, bodies, NAMES)

    def make(rule, scene):
        model = cell.Bench(rng=1)
        model.random.seed(1)
        vars(model).update(operands(scene), rule=rule, level=cell.Level.HIGH)
        model.queue, model.levels = cell.deque(model.floats), [*cell.Level]
        model.kinds = [2, 0.5, np.float64(2)]  # `either` may be any of them
        model.either = model.kinds[scene[-1] % 3]
        return model

    def state_of(model):
        seen, names = [], [*NAMES, f"result_{model.rule}"]
        return {name: exactly(getattr(model, name), seen) for name in names}

    return tried(make, bodies, SCENES, state_of)


ARITHMETIC = ["+", "-", "*", "/", "//", "%", "**", "@", "&", "|", "^", "<<", ">>"]
SOME = ["f", "i", "b", "s", "u", "G", "I", "x", "n", "x64", "n8", "floats"]
DTYPES = ["float", "int", "bool", "None", "np.float32", "np.uint8", "'i2'", "np.uint64", "complex"]
DTYPES += ["np.float16", "object", "'>f8'", "2.0"]
UNARY = """sin cos tan exp log log1p log2 log10 expm1 sqrt cbrt tanh arcsin arctan abs sign
    floor ceil rint square reciprocal isnan isfinite logical_not negative deg2rad"""
BINARY = "power arctan2 hypot minimum maximum fmax fmod mod copysign logaddexp add logical_and less"
REDUCTIONS = "sum mean var std argmin argmax min max any all"
INDICES = """n; n64; flag; level; x; :; 1:; ::-1; n:; ::n; x:; b; i; f; u; ints; None; ...; pair;
    (); n, 0; :, n; 1:, ::2; ::-1, 0; i, i; B"""
INDEX = [each.strip() for each in INDICES.split(";")]
ALL = {
    "operators": forms(
        "{a} {op} {c}",
        a=["f", "i", "b", "s", "h", "u", "F", "I"],
        op=[*ARITHMETIC, "<", "=="],
        c=[*SOME, "flag", "x32"],
    )
    + forms(
        "{a} {op} {c}",
        a=["x", "n", "n64", "floats", "pair", "level", "nothing", "Pair(x, x)"],
        op=["+", "-", "*", "/", "//", "**", "@", "<", "!="],
        c=["f", "i", "u", "F", "point"],
    )
    + forms("-{a}; +{a}; ~{a}; abs({a}); not {a}; x in {a}; {a} ** 2; {a} ** -1", a=ARRAYS),
    "numbers with sequences": forms(
        "{a} {op} {c}; {c} {op} {a}",
        a=["floats", "pair", "queue", "range(3)"],
        op=["*", "+", "==", "<"],
        c=["n64", "x64", "n8", "flag8", "m.kinds[n % 3]"],
    )
    + forms("floats {op}= {c} THEN floats", op=["+", "*"], c=["n64", "x64", "f", "i"]),
    "in place": forms(
        "{a} {op}= {c} THEN {a}",
        a=["f", "i", "b", "s", "F"],
        op=["+", "-", "*", "/", "//", "**", "@", "|"],
        c=["g", "i", "G", "x", "n", "floats"],
    )
    + forms(
        """f {op}= f[::-1] THEN f; F {op}= F.T THEN F; F {op}= F[0] THEN F;
        f[1:] {op}= f[:-1] THEN f; F[:, 0] {op}= F[0] THEN F; f[i] {op}= 1 THEN f;
        F[B] {op}= x THEN F""",
        op=["", "+", "*", "**"],
    ),
    "ufuncs": forms("np.{name}({a})", name=UNARY.split(), a=["f", "i", "b", "s", "F", "x", "n"])
    + forms(
        "np.{name}({a}, {c})",
        name=BINARY.split(),
        a=["f", "i", "s", "F", "x"],
        c=["g", "G", "x", "n", "g[:1]"],
    ),
    "reductions": forms(
        "{a}.{name}(); np.{name}({a}, axis=0); {a}.{name}(-1)", a=ARRAYS, name=REDUCTIONS.split()
    )
    + forms(
        """np.{name}(floats); np.{name}(levels); np.{name}(x); F.{name}(flag); F.{name}(n);
        (F * G).{name}(); F.T.{name}(); np.{name}([f, g], axis=0); np.{name}(np.tile(F, (9, 9)));
        np.{name}(np.tile(f, 900))""",
        name=REDUCTIONS.split(),
    ),
    "functions": forms(
        """np.dot({a}, {c}); np.where(b, {a}, {c}); np.clip({a}, {c}, 2); np.clip({a}, 0, {c});
        np.array([{a}, {c}])""",
        a=["f", "i", "s", "u", "F", "x", "floats"],
        c=["g", "i", "G", "x", "n", "n8"],
    )
    + forms(
        """np.linalg.norm({a}); np.linalg.norm({a}, axis=0); np.linalg.norm({a}, axis=-1);
        np.cumsum({a}); np.array({a}); np.asarray({a}); np.copy({a}); np.zeros_like({a})""",
        a=[*ARRAYS, "floats", "pair", "levels", "queue", "words"],
    )
    + forms(
        """{a}.copy(); {a}.T; {a}.tolist(); {a}.shape; {a}.size; {a}.strides; {a}.item(n); len({a});
        list({a}); {a}.fill(x); {a}.fill(g); {a}.clip(x); {a}.clip(0, 1); {a}.T @ {a}""",
        a=["f", "i", "b", "F", "U"],
    )
    + forms(
        """{a}.astype({t}); np.asarray({a}, {t}); np.ones_like({a}, {t}); np.zeros(2, {t});
        np.full(2, x, {t}); np.array(floats, {t})""",
        a=["f", "I"],
        t=DTYPES,
    )
    + forms(
        "np.zeros({a}); np.full({a}, n)",
        a=["n", "x", "flag", "n64", "pair", "(n, 2)", "(x, 2)", "[n, 2]", "()", "(n,)", "level"],
    ),
    "indexing": forms("{a}[{k}]", a=["f", "u", "F"], k=INDEX)
    + forms("{a}[{k}] = {c} THEN {a}", a=["f", "i", "F"], k=INDEX, c=["x", "g", "floats"]),
    "callbacks": forms(
        """{a}.sort(); {a}.ravel(); {a}.reshape(-1); np.flip({a}); np.roll({a}, n); np.diag({a});
        np.median({a}); np.add({a}, 1, out={a}); np.add.at({a}, ints, 1); np.copyto({a}, x);
        np.broadcast_to({a}, (2, len({a}))); np.put({a}, 0, n); np.nonzero({a}); np.squeeze({a});
        np.atleast_1d({a}); np.round({a}, 1); np.nan_to_num({a}, copy=False);
        statistics.mean({a})""",
        a=["f", "i", "F", "floats"],
    ),
    "draws": forms(
        """rng.random({a}); rng.standard_normal({a}); rng.normal(1, {a}); rng.uniform({a}, 2);
        rng.normal(size={a}); rng.exponential({a}); rng.gamma({a}); rng.beta({a}, 2);
        rng.poisson({a}); rng.integers({a}); rng.integers(-2, {a}); rng.lognormal(sigma={a});
        rng.vonmises(0, {a}); rng.laplace({a}); rng.logistic(0, {a}); rng.gumbel(0, {a}, 2);
        random.getrandbits({a}); random.randrange({a}); random.randint(0, {a});
        random.gauss(0, {a}); random.uniform({a}, 2); random.sample(floats, {a})""",
        a=["x", "n", "flag", "n64", "x32", "level", "point", "nothing"],
    )
    + forms(
        """rng.choice({a}); rng.choice({a}, p=abs(g) / abs(g).sum()); rng.choice({a}, 2);
        rng.shuffle({a}); rng.shuffle({a}, axis=0); rng.permutation({a}); random.choice({a});
        random.shuffle({a}); random.sample({a}, 1); random.choices({a}, weights=abs(g), k=2)""",
        a=[
            *("f", "u", "F", "n", "n64", "flag", "range(n)", "[*State]", "[x, None]", "[pair] * 2"),
            *("dict(a=1)", *OTHERS),
        ],
    )
    + forms("rng.vonmises(); rng.lognormal(loc=1); rng.vonmises(mu=x, kappa=2)"),
}
EVERY = [body for bodies in ALL.values() for body in bodies]

# Each of these once gave another result than Python's, and must still compile.
CORE = forms(
    """floats * n64; n8 * pair; rng.shuffle(queue); rng.shuffle(floats, axis=0); F.T.sum();
    (F * G).sum(axis=0); np.power(f, x); np.exp(f); np.array(levels).mean(); I.mean();
    np.array(F); np.dot(f, g); f.min(); np.clip(f, x, 1); rng.choice(F); np.linalg.norm(F);
    np.zeros([n, 2]); F @ G; np.dot(F, g); F[1:, 1:].mean();
    level // u;
    np.fmax(f, n); Pair(x, x) + point; np.clip(u, 0, x); np.all([f, g], axis=0);
    F[:, 0] **= F[0] THEN F"""
)
# These are errors in Python, have a type that compiled code lacks, or are too rare to imitate.
NEVER_COMPILED = forms(
    """n64 * range(3);
    np.zeros((2.0, 2)); np.zeros(flag); rng.choice(words); u.sum(); np.zeros(2, complex);
    f[f[:0]]; rng.vonmises(); floats * x64; np.diag(F);
    np.array([f, G])"""
)


def test_usual_operations_compile_and_are_exact():
    tally = tally_of(CORE + NEVER_COMPILED)
    tally.check(must_compile=CORE)
    assert tally.compiled.isdisjoint(NEVER_COMPILED)


def test_sample_is_exact_or_refused():
    tally = tally_of(sample_of(EVERY, 12, seed=0))
    tally.check()
    assert len(tally.compiled) >= 4


@pytest.mark.slow
def test_larger_sample_is_exact_or_refused():
    tally_of(sample_of(EVERY, 60, seed=1)).check()


@on_request(sample_of(EVERY, len(EVERY), seed=2))
def test_every_combination_is_exact_or_refused(bodies):
    tally_of(bodies).check()
