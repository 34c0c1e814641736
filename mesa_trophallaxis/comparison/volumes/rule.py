"""Which rule do the amounts follow? The log among imitations of it, made under each rule.

The imitations' traits give each rule a synthetic likelihood (Wood, Nature 466:1102). They are
drawn from a fixed seed, so the answer depends on the log alone. What luck remains in a finite
number of imitations is counted into the support, by resampling them.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from ... import checkpoints
from ..inference import Interval, nearest, regressed_to
from .imitation import RULES, ImitatedColony, draw_colony
from .traits import Traits

ANSWERS = ("donor_load", "recipient_space", "neither")  # the first two are also the first RULES
SEED = 0
IMITATIONS, MORE_IMITATIONS = 500, 3500  # under each rule; the second only for a close result
CLEAR_LEAD = 8  # in log-likelihood; the luck of the first imitations moves it by about 2
RESAMPLINGS = 30
SHARE_POOL, SHARE_NEAREST = 1500, 300  # imitations under the favoured rule, to estimate its share
LEAST_SUPPORT = 0.9  # the support from which a rule is favoured
OUTLIER_FACTOR = 2  # a log this many times further out than 99% of imitations is an outlier
DEGREES_OF_FREEDOM = 5  # of Student's t
RIDGE = 0.02  # the variance that is added to each standardised trait

# Imitates the log once for each colony, and reports the given amount of progress in all.
Imitator = Callable[[list[ImitatedColony], np.random.Generator, float], Traits]


@checkpoints.stored
class Sample(NamedTuple):
    """Imitations under one rule, one in each row."""

    traits: np.ndarray
    shares: np.ndarray

    def resampled(self, rng: np.random.Generator) -> "Sample":
        rows = rng.integers(len(self.shares), size=len(self.shares))
        return Sample(self.traits[rows], self.shares[rows])


@checkpoints.stored
class Rule(NamedTuple):
    """The answer, and the imitations that it rests on."""

    support: dict[str, float]  # the probability of each of the ANSWERS
    favoured: str | None
    share: Interval  # σ of the favoured rule
    is_outlier: bool  # the log is unlike every imitation
    samples: list[Sample]  # for each of the RULES

    def odds_against_paper(self, traits: np.ndarray) -> np.ndarray:
        """For each row of traits, the odds against the paper's rule as a power of ten."""
        evidence, _ = _log_likelihoods(traits, self.samples)
        return (logsumexp(evidence[:, 1:], axis=1) - evidence[:, 0]) / math.log(10)


def find_rule(own: np.ndarray, imitate: Imitator) -> Rule:
    """`own` is one row with the log's traits. The progress reported adds up to 1."""
    rng = np.random.default_rng(SEED)

    def sample(rule: int, count: int, progress: float, earlier: Sample | None = None) -> Sample:
        colonies = [draw_colony(rule, rng) for _ in range(count)]
        new = Sample(imitate(colonies, rng, progress).rule, np.array([c.share for c in colonies]))
        return Sample(*map(np.concatenate, zip(earlier, new, strict=True))) if earlier else new

    part = 0.5 / len(RULES)
    samples = [sample(rule, IMITATIONS, part) for rule in range(len(RULES))]
    evidence, is_outlier = _log_likelihoods(own, samples)
    second, first = np.sort(evidence[0])[-2:]
    is_close = first - second < CLEAR_LEAD and not is_outlier
    if is_close:
        samples = [sample(rule, MORE_IMITATIONS, part, each) for rule, each in enumerate(samples)]
        _, is_outlier = _log_likelihoods(own, samples)
        resampled = ([each.resampled(rng) for each in samples] for _ in range(RESAMPLINGS))
        evidence = np.vstack([_log_likelihoods(own, each)[0] for each in resampled])
    support = softmax(evidence, axis=1).mean(axis=0)

    best = int(support.argmax())
    favoured = ANSWERS[best] if support[best] >= LEAST_SUPPORT and not is_outlier else None
    share = Interval.unknown()
    if favoured not in (None, "neither"):
        pool = samples[best]
        pool = pool if is_close else sample(best, SHARE_POOL - IMITATIONS, 0.5, pool)
        share = _share(own[0], pool)
    named = dict(zip(ANSWERS, support.tolist(), strict=True))
    return Rule(named, favoured, share, is_outlier, samples)


def _log_likelihoods(judged: np.ndarray, samples: list[Sample]) -> tuple[np.ndarray, bool]:
    """Each row's log-likelihood of each answer, and whether the first row is an outlier.

    A rule's traits follow a mixture of two Student's t distributions, one fitted to the imitations
    with small shares and one to those with large shares.
    """
    scale = np.vstack([sample.traits for sample in samples]).std(axis=0) + 1e-6
    width, likelihoods, is_outlier = len(scale), [], True
    for traits, shares in samples:
        clouds = []
        for rows in np.array_split(shares.argsort(kind="stable"), 2):
            cloud = traits[rows] / scale
            covariance = np.cov(cloud.T) + RIDGE * np.eye(width)
            gaps = np.vstack([judged / scale, cloud]) - cloud.mean(axis=0)
            squares = (gaps @ np.linalg.inv(covariance) * gaps).sum(axis=1)
            is_outlier &= bool(
                squares[0] > OUTLIER_FACTOR * np.quantile(squares[len(judged) :], 0.99)
            )
            tails = (DEGREES_OF_FREEDOM + width) * np.log1p(
                squares[: len(judged)] / DEGREES_OF_FREEDOM
            )
            clouds.append(-(np.linalg.slogdet(covariance)[1] + tails) / 2)
        likelihoods.append(logsumexp(clouds, axis=0))
    neither = logsumexp(likelihoods[2:], axis=0) - math.log(len(likelihoods) - 2)
    return np.column_stack([*likelihoods[:2], neither]), is_outlier


def _share(own: np.ndarray, sample: Sample) -> Interval:
    """The shares of the nearest imitations, corrected for how they differ from the log."""
    scale = sample.traits.std(axis=0) + 1e-9
    rows = nearest(own / scale, sample.traits / scale, SHARE_NEAREST)
    logs = regressed_to(own, sample.traits[rows], np.log(sample.shares[rows]))
    widened = logs.mean() + (logs - logs.mean()) * (1 + 2 * len(own) / len(rows))  # for overfitting
    return Interval(*np.exp(np.quantile(widened, [0.5, 0.025, 0.975])).clip(max=1).tolist())
