"""Verdicts that the paper's own ants pass, however their bouts were logged."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mesa_trophallaxis import compare
from mesa_trophallaxis.comparison.contacts.bouts import join_bouts
from mesa_trophallaxis.comparison.contacts.shuffling import shuffles
from mesa_trophallaxis.comparison.reading.record_from_tables import read_record
from mesa_trophallaxis.comparison.reporting.answers import would_food_spread
from mesa_trophallaxis.comparison.reporting.verdicts import finding
from mesa_trophallaxis.tabular.options import Options

from ..conftest import SIGNIFICANCE
from . import walkers
from .colonies import bouts_trial
from .laboratory import ALL_FLAWS, random_contacts, record, split_bouts

quickly = partial(compare, runs=99, display_progress=False)
PLAIN_NESTS = [name for name, colony in walkers.COLONIES.items() if "nest" not in colony]
PLAIN_NESTS.remove("well mixed")


def is_rare(errors):
    return sum(errors) <= stats.binom(len(errors), 0.05).isf(SIGNIFICANCE)


@pytest.mark.parametrize("kind", ["slow", "with foragers"])
def test_papers_ants_are_not_well_mixed_and_do_not_depart_from_the_model(kind):
    log, _, options, _ = walkers.recording(np.random.default_rng(1), 400, **walkers.COLONIES[kind])
    found = quickly(log, **options)
    assert (found.well_mixed, found.p_value > 0.05, found.beats_chance) == (False, True, False)
    assert found.verdict.startswith("No sign")
    assert "zones and favourite partners cannot be told apart" in found.verdict
    tests = found.tests.set_index("test")
    assert tests.loc["partners", "finding"].startswith("partners are less varied")
    assert found.p_value == tests.query("reliable")["p_value"].min()
    assert tests.loc["shape", "reliable"] == (kind == "slow")  # foragers refill unseen


@pytest.mark.slow
@pytest.mark.usefixtures("fewer_imitations")
def test_papers_ants_rarely_depart_with_their_tracks():
    colonies = [walkers.COLONIES[name] | {"contacts": 400} for name in PLAIN_NESTS] * 4
    trial = partial(walkers.trial, runs=39, has_tracks=True)
    assert is_rare([found["departs"] for found in map(trial, colonies, range(len(colonies)))])


@pytest.mark.parametrize("has_ends", [True, False])
def test_split_bouts_change_no_test_and_get_a_note(has_ends):
    rng = np.random.default_rng(1)
    whole = random_contacts(rng, has_ends)
    first, second = quickly(whole), quickly(split_bouts(whole, 0.15, rng))
    assert second.tests["observed"].tolist() == pytest.approx(first.tests["observed"], rel=0.01)
    assert (second.well_mixed, second.p_value > 0.05) == (True, True)
    assert ("split" in repr(first), "split" in repr(second)) == (False, True)


def test_merge_gap_of_zero_counts_every_row():
    rng = np.random.default_rng(1)
    log = split_bouts(random_contacts(rng, True), 0.3, rng)
    assert quickly(log, merge_gap=0).well_mixed is False


@pytest.mark.slow
def test_split_gifts_do_not_pass_for_even_sharing():
    rng = np.random.default_rng(1)
    whole, options, _ = record(rng, has_foragers=False, events=400)
    logs = whole, split_bouts(whole, 0.3, rng)
    first, second = (
        quickly(log, **options).tests.set_index("test").loc["evenness"] for log in logs
    )
    assert second["observed"] == pytest.approx(first["observed"], abs=0.01)
    assert second["null_mean"] == pytest.approx(first["null_mean"], abs=0.01)


@pytest.mark.parametrize("has_ends", [True, False])
def test_shuffles_hold_no_rows_that_the_record_would_have_merged(has_ends):
    table = random_contacts(np.random.default_rng(1), has_ends)
    log = join_bouts(read_record(table, Options(merge_gap=600)).log).log
    for donor, receiver in shuffles(log, 3, np.random.default_rng(1)):
        pair = np.sort([donor, receiver], axis=0)
        rows = pd.DataFrame({"a": pair[0], "b": pair[1], "time": log.time, "end": log.ends})
        assert (rows["time"] - rows.groupby(["a", "b"])["end"].shift()).min() > 600
    assert (donor + receiver != log.donor + log.receiver).mean() > 0.5


@pytest.mark.slow
@pytest.mark.parametrize("logged", [{"split": 0.15}, {"merge_gap": 300}])
def test_random_contacts_rarely_differ_if_split_or_merged(logged):
    found = [bouts_trial(seed, runs=39, **logged) for seed in range(30)]
    assert is_rare([each["not_mixed"] or each["departs"] for each in found])


@pytest.mark.slow
def test_rule_depends_on_neither_the_seed_nor_the_runs_nor_the_ants_names():
    rng = np.random.default_rng(3)
    log, options, _ = record(rng, True, "recipient_space", events=120, **ALL_FLAWS)
    log["time"] = log["time"] // 30  # so that events share their times
    names = {ant: f"w{new}" for ant, new in enumerate(rng.permutation(100))}
    renamed = log.assign(donor=log["donor"].map(names), receiver=log["receiver"].map(names))
    foragers = [names[ant] for ant in options["foragers"]]
    first, second = quickly(log, **options), quickly(renamed, foragers=foragers, rng=2, runs=19)
    assert 0.5 < max(first.rule.support.values()) < 0.999  # close enough for luck to show
    assert first.rule.to_dict() == second.rule.to_dict()


@pytest.mark.slow
def test_source_that_passes_over_full_ants_does_not_make_the_contacts_look_fast():
    colony = walkers.COLONIES["well mixed"] | {"n_ants": 30, "exchange_fraction": 0.5}
    effects = []
    for seed in range(6):
        log = walkers.recording(np.random.default_rng(seed), **colony | {"contacts": 1200}).log
        effects.append(quickly(log.drop(columns="amount"), runs=39).tests["effect"][1])
    assert abs(np.mean(effects)) < stats.norm.isf(SIGNIFICANCE) / np.sqrt(len(effects))


@pytest.mark.parametrize(("at_smallest_share", "is_said"), [(1.05, True), (0.95, False)])
def test_finding_on_speed_says_where_it_changes_sign(at_smallest_share, is_said):
    log = walkers.recording(np.random.default_rng(1), 400, speed=0.01).log
    analysis = quickly(log.drop(columns="amount"))._analysis
    usual = analysis.spreading.nulls.mean(axis=0)
    spreading = analysis.spreading._replace(observed=usual * [at_smallest_share, 1, 1, 1, 0.8])
    analysis = analysis._replace(spreading=spreading, p_values=analysis.p_values | {"speed": 0.01})
    said = "5.0% fuller at σ = 0.03, but 20.0% emptier at σ = 0.5"
    assert (said in would_food_spread(analysis)) == is_said
    assert ("sign changes with σ" in finding(analysis, "speed")) == is_said


def test_large_imbalance_of_food_is_printed_and_times_read_as_in_the_file():
    log, options, _ = record(np.random.default_rng(1), True, events=200)
    assert "does not balance" not in repr(quickly(log, runs=19, **options))
    log = log[~log["donor"].isin(options["foragers"]) | (log.index % 2 == 0)]
    log = log.assign(time=pd.to_datetime(log["time"] + 50_000, unit="s").dt.strftime("%H:%M:%S"))
    found = quickly(log, runs=19, **options)
    hours, seconds = divmod(int(found.half_intake_time), 3600)
    assert "Warning:    The food does not balance" in repr(found)
    assert f"half of that by {hours}:{seconds // 60:02}:{seconds % 60:02}." in repr(found)
    assert "does not balance" in found.to_html().partition("<h2>")[0]
