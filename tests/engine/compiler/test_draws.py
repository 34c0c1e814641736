"""Each random method has Python's or NumPy's law, although the draws are the engine's own."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

from ...conftest import SIGNIFICANCE
from .trials import run_cell

USUAL = (
    "self.random.random()",
    "self.random.uniform(-1, 3)",
    "self.random.gauss(1, 2)",
    "self.random.expovariate(4)",
    "self.random.randint(-1, 2)",
    "self.random.choice((1, 5, 6))",
    "self.random.choices([1, 2, 3], weights=[1, 0, 3])[0]",
    "shuffled(self.random)",
)
RARER = (
    "self.random.randrange(10, 0, -3)",
    "self.random.randrange(10**15)",
    "self.random.normalvariate(0, 1)",
    "self.random.lognormvariate(0, 0.5)",
    "self.random.triangular(0, 4, 1)",
    "sum(self.random.sample([1, 2, 4, 8], 2))",
    "sum(self.random.choices(range(3), k=2))",
    "self.rng.random()",
    "self.rng.uniform(1, 2, size=2).sum()",
    "self.rng.normal(1, 2, 2).sum()",
    "self.rng.exponential(4)",
    "self.rng.integers(1, 4)",
    "self.rng.choice(3)",
)
CELL = """
def shuffled(random):
    items = [1, 2, 3]
    random.shuffle(items)
    return 3 * items[0] + items[1]

class Drawing(Ant):
    draws = None

    def draw(self):
        self.draws = ({},)

class Colony(TrophallaxisModel):
    def tick(self):
        self.ants.do("draw")
"""


@cache
def draws(forms, engine):
    cell = run_cell(CELL.format(", ".join(forms)))
    model = cell.Colony(ant_class=cell.Drawing, n_ants=3000, engine=engine, rng=1)
    model.step()
    return dict(zip(forms, np.array(model.ants.get("draws"), float).T, strict=True))


@pytest.mark.parametrize(
    "form", [*USUAL, *(pytest.param(f, marks=pytest.mark.slow) for f in RARER)]
)
def test_random_method_keeps_its_law(form):
    forms = USUAL if form in USUAL else RARER
    expected, found = (draws(forms, engine)[form] for engine in ("agents", "compiled"))
    assert stats.ks_2samp(expected, found).pvalue > SIGNIFICANCE
    if len(set(expected)) < 20:
        assert set(found) == set(expected)
