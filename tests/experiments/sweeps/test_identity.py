import itertools
import sys
from textwrap import dedent
from types import ModuleType

import pytest

from mesa_trophallaxis import Ant, TrophallaxisModel, gallery
from mesa_trophallaxis.experiments.identity.digests import identify
from mesa_trophallaxis.experiments.rules import Rules

HEAD = """\
import collections, dataclasses, enum, functools, math, operator, os, random, threading, types
import numpy as np, pandas as pd
import helpers
from mesa_trophallaxis import Ant
"""
ANT = "\nclass Own(Ant):\n    def offer_to(self, partner):\n        return {}\n"
NUMBERS = itertools.count()


@pytest.fixture
def identity(tmp_path, monkeypatch):
    """That of the class Own in some text, run as a new file, or with no file at all."""

    def run(name, text, has_source):
        module, path = ModuleType(name), tmp_path / f"{name}{next(NUMBERS)}.py"
        if has_source:
            path.write_text(text)
        monkeypatch.setitem(sys.modules, name, module)
        exec(compile(text, str(path), "exec"), vars(module))
        return module

    def of(text, helpers="", has_source=True):
        run("helpers", helpers, has_source)
        return identify(Rules(ant_class=run("own", HEAD + text, has_source).Own))

    return of


# In each, VALUE is 1 and then 2.
CHANGES = {
    "property": "class Own(Ant):\n    @property\n    def room(self): return VALUE",
    "cached property": "class Own(Ant):\n    a = functools.cached_property(lambda self: VALUE)",
    "static method": "class Own(Ant):\n    @staticmethod\n    def a(): return VALUE",
    "class attribute": "class Own(Ant):\n    shares = {'a': [VALUE]}",
    "special method": "class Own(Ant):\n    def __lt__(self, other): return VALUE",
    "mixin": "class Mixin:\n    a = VALUE\nclass Own(Mixin, Ant): pass",
    "mixin after Ant": "class Mixin:\n    a = VALUE\nclass Own(Ant, Mixin): pass",
    "default": "A = VALUE\nclass Own(Ant):\n    def move(self, a=A): pass",
    "keyword default": "A = VALUE\nclass Own(Ant):\n    def move(self, *, a=A): pass",
    "keyword's name": ANT.format("dict(aVALUE=0)"),
    "lambda": "A = VALUE" + ANT.format("min([1], key=lambda x: A)"),
    "comprehension": "A = VALUE" + ANT.format("sum(A for _ in [x for x in 'a'])"),
    "closure": "f = (lambda a: lambda: a)(VALUE)" + ANT.format("f()"),
    "recursive helper": "def f(n): return g(n)\ndef g(n): return f(VALUE)" + ANT.format("f(1)"),
    "helper's attribute": "def f(): pass\nf.a = VALUE" + ANT.format("f.a"),
    "helper class": "class C:\n    def f(self): return VALUE" + ANT.format("C().f()"),
    "decorator": "def d(f):\n    return functools.wraps(f)(lambda: f() * VALUE)\n"
    "@d\ndef f(): return 1" + ANT.format("f()"),
    "lru_cache": "@functools.lru_cache\ndef f(): return VALUE" + ANT.format("f()"),
    "singledispatch": "@functools.singledispatch\ndef f(x): pass\n"
    "f.register(int, lambda x: VALUE)" + ANT.format("f(1)"),
    "partial": "f = functools.partial(max, VALUE)" + ANT.format("f(0)"),
    "itemgetter": "f = operator.itemgetter(VALUE)" + ANT.format("f('abc')"),
    "library function": "f = [0, math.sin, np.sin][VALUE]" + ANT.format("f(0)"),
    "vectorize": "f = np.vectorize(lambda x: VALUE)" + ANT.format("f(0)"),
    "bound method": "f = {'a': VALUE}.get" + ANT.format("f('a')"),
    "large array": "A = np.zeros(5000); A[2500] = VALUE" + ANT.format("A.sum()"),
    "NumPy number": "A = np.float32(VALUE)" + ANT.format("A"),
    "table": "A = pd.DataFrame({'a': [VALUE], 'b': ['x']})" + ANT.format("A.a[0]"),
    "set": "A = {'a', ('b', VALUE)}" + ANT.format("len(A)"),
    "deque": "A = collections.deque([VALUE])" + ANT.format("A[0]"),
    "defaultdict": "A = collections.defaultdict(lambda: VALUE)" + ANT.format("A[0]"),
    "cycle": "A = [VALUE]; A.append(A)" + ANT.format("A[0]"),
    "enum": "class E(enum.Enum):\n    a = VALUE" + ANT.format("E.a.value"),
    "enum member": "A = enum.IntEnum('E', 'a b')(VALUE)" + ANT.format("A"),
    "namespace": "A = types.SimpleNamespace(a=VALUE)" + ANT.format("A.a"),
    "namedtuple": "A = collections.namedtuple('N', 'a')(VALUE)" + ANT.format("A.a"),
    "slots": "class C:\n    __slots__ = ['a']\nA = C(); A.a = VALUE" + ANT.format("A.a"),
    "state that is not pickled": "class C:\n    def __getstate__(self): return {}\n"
    "A = C(); A.a = VALUE" + ANT.format("A.a"),
    "dataclass": "@dataclasses.dataclass\nclass C:\n"
    "    a: list = dataclasses.field(default_factory=lambda: [VALUE])" + ANT.format("C().a[0]"),
}


@pytest.mark.parametrize("has_source", [True, False])
@pytest.mark.parametrize("change", CHANGES)
def test_identity_follows_all_that_a_rule_can_reach(identity, change, has_source):
    one, again, two = (
        identity(CHANGES[change].replace("VALUE", value), has_source=has_source) for value in "112"
    )
    assert one.unseen == []
    assert one.digests == again.digests
    assert one.agrees_with(two.digests) is False


@pytest.mark.parametrize(
    "text",
    [
        ANT.format("helpers.f()"),
        "from helpers import f" + ANT.format("f()"),
        "class Own(Ant):\n    def move(self):\n        import helpers as h\n        h.f()",
        "class Own(Ant):\n    def move(self):\n        from helpers import B, f\n        f()",
    ],
)
def test_identity_takes_from_another_module_only_what_is_used(identity, text):
    helpers = "A = {}\nB = 0\nUNUSED = {}\ndef f(): return A"
    one = identity(text, helpers.format(1, 1))
    assert one.unseen == []
    assert one.digests == identity(text, helpers.format(1, 2)).digests
    assert one.agrees_with(identity(text, helpers.format(2, 1)).digests) is False


@pytest.mark.parametrize("has_source", [True, False])
def test_comments_docstrings_and_unrelated_globals_do_not_count(identity, has_source):
    noted = dedent('''
        food = 3  # as the attribute is called

        class Own(Ant):
            """An ant."""

            def offer_to(self, partner):
                """Half."""
                # of the load
                return (
                    self.food / 2
                )
    ''')
    plain = identity(ANT.format("self.food/2"), has_source=has_source)
    assert plain.digests == identity(noted, has_source=has_source).digests


def test_code_is_known_again_without_its_source(identity):
    text = ANT.format("0.5")
    assert identity(text).agrees_with(identity(text, has_source=False).digests)
    assert identity(text, has_source=False).agrees_with({"source": "a", "cpython-30": "b"}) is None


def test_edited_file_does_not_stand_for_the_code_that_runs(identity, tmp_path):
    path, names = tmp_path / "stale.py", {}
    path.write_text(HEAD + ANT.format("0.25"))
    edited = identity(ANT.format("0.25"))
    exec(compile(HEAD + ANT.format("0.75"), str(path), "exec"), names)
    assert identify(Rules(ant_class=names["Own"])).agrees_with(edited.digests) is False


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ANT.format("float(open('share').read())"), "open"),
        (ANT.format("np.loadtxt('share')"), "numpy.loadtxt"),
        ("from pandas import read_csv" + ANT.format("read_csv('share')"), "read_csv"),
        (ANT.format("os.environ['SHARE']"), "os.environ"),
        (ANT.format("eval('A')"), "eval"),
        (ANT.format("globals()['A']"), "globals"),
        (ANT.format("getattr(helpers, self.name)"), "module helpers"),
        (ANT.format("helpers.__dict__[self.name]"), "module helpers"),
        ("A = threading.Lock()" + ANT.format("A"), "lock"),
        ("A = iter(x for x in 'a')" + ANT.format("next(A)"), "generator"),
        ("A = np.random.default_rng()" + ANT.format("A.random()"), "Generator"),
    ],
)
def test_what_cannot_be_seen_is_named(identity, text, cause):
    (unseen,) = identity(text).unseen
    assert unseen.startswith("Own.offer_to uses")
    assert cause in unseen


def test_replaced_methods_and_what_they_read_count(monkeypatch):
    found = [identify(Rules())]
    for kind, name, value in [
        (Ant, "offer_to", lambda ant, partner: ant.greed),
        (Ant, "greed", 0.1),
        (Ant, "greed", 0.2),
        (TrophallaxisModel, "tick", lambda model: None),
        (TrophallaxisModel, "step", lambda model: None),
    ]:
        monkeypatch.setattr(kind, name, value, raising=False)
        found.append(identify(Rules()))
    assert found[0].label == "built-in"
    assert not any(a.agrees_with(b.digests) for a, b in itertools.combinations(found, 2))


def test_gallery_counts_as_the_users_code(monkeypatch):
    rules = Rules(gallery.HungryColony, gallery.FairAnt)
    before = identify(rules)
    assert (before.label, before.unseen) == ("HungryColony, FairAnt", [])
    monkeypatch.setattr(gallery.FairAnt, "offer_to", lambda ant, partner: 0)
    assert identify(rules).agrees_with(before.digests) is False


def test_identity_is_the_same_in_every_python_and_release(identity):
    """Stored studies depend on this digest. Each run of the tests has other hash seeds."""
    text = dedent("""
        KINDS = {"nurse", "forager", "guard", "queen", ("a", 1.5)}
        Pair = collections.namedtuple("Pair", "a b", defaults=[1])
        class Caste(enum.IntEnum):
            minor = 1
        @dataclasses.dataclass(frozen=True, order=True)
        class Diet:
            sugar: float = 0.5
        class Own(Ant):
            weights = np.arange(3.0)
            @functools.cached_property
            def diet(self):
                return Diet(), Pair(0), Caste.minor, f"{self.food:.2f}"
            def offer_to(self, partner, least=0.1):
                near = [ant.food for ant in self.model.ants if ant.kind in KINDS]
                return super().offer_to(partner) * min(near, key=lambda x: math.exp(x))
    """)
    assert identity(text).digests["source"] == "4fb93b189e28fa9f4baa68c2"
