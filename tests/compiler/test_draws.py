"""Each random method gives the very numbers that Python or NumPy would give."""

from functools import cache

import pytest

from .trials import differences, pack

OF_RANDOM = """random(); uniform(-1, 3); gauss(1, 2); expovariate(4); randint(-1, 2);
    choice((1, 5, 6)); choices([1, 2, 3], weights=[1, 0, 3], k=2); randrange(10, 0, -3);
    randrange(10**15); normalvariate(0, 1); lognormvariate(0, 0.5); triangular(0, 4, 1);
    sample([1, 2, 4, 8], 2); sample(range(100), 7); choices(range(3), k=2); getrandbits(40);
    betavariate(0.5, 2); gammavariate(3, 2); gammavariate(0.3, 1); vonmisesvariate(1, 4);
    paretovariate(1.5); weibullvariate(1, 2); shuffle(self.log)"""
OF_RNG = """random(); random(3); uniform(1, 2, size=2); normal(1, 2, 2); standard_normal();
    exponential(4); integers(1, 4); integers(10, size=2); choice(3); choice([0.5, 2], p=[0.3, 0.7]);
    choice(5, 2, replace=False); lognormal(); gamma(2, 3); beta(1, 2); poisson(40); vonmises(0, 2);
    binomial(9, 0.3); geometric(0.2); dirichlet([1, 2]); permutation(4); shuffle(self.log)"""


def bodies(generator, forms):
    start = "self.log.append(self.food)\nreturn [self.{}.{} for _ in range(30)]"
    return tuple(start.format(generator, form.strip()) for form in forms.split(";"))


GROUPS = bodies("random", OF_RANDOM), bodies("rng", OF_RNG)
packed = cache(pack)


@pytest.mark.parametrize(
    ("group", "body"),
    [pytest.param(g, body, id=body.partition("[self.")[2][:-20]) for g in GROUPS for body in g],
)
def test_draws_are_pythons(group, body):
    assert differences(packed(group), group.index(body)) == []
