"""The three questions, on simulated logs that are recorded as real ones are."""

import json
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mesa_trophallaxis import compare
from mesa_trophallaxis.comparison.contacts.shuffling import first_meals, shuffles, windows
from mesa_trophallaxis.comparison.record import Log

from ..conftest import SIGNIFICANCE
from .colonies import bare_contacts, laboratory_trial
from .laboratory import ALL_FLAWS, FLAWS, record

quickly = partial(compare, runs=99, display_progress=False)


def made(has_foragers=True, seed=1, **kind):
    return record(np.random.default_rng(seed), has_foragers, **kind)[:2]


def row_of(found, test):
    return found.tests.set_index("test").loc[test]


@pytest.mark.parametrize("is_directed", [True, False])
def test_shuffles_keep_activity_timing_chambers_and_first_meals(is_directed):
    events, options = made(**ALL_FLAWS)
    donor, receiver = events["donor"].to_numpy(), events["receiver"].to_numpy()
    chamber, n_foragers = np.arange(len(events)) % 2, len(options["foragers"])
    time = events["time"].to_numpy()
    log = Log(time, donor, receiver, np.zeros(0), 71, n_foragers, is_directed, chamber)
    *_, shuffled = shuffles(log, 3, np.random.default_rng(1))

    def appearances(*sides):
        return sorted(zip(np.tile(2 * windows(time) + chamber, 2), np.append(*sides), strict=True))

    assert appearances(*shuffled) == appearances(donor, receiver)
    assert (shuffled[0] != shuffled[1]).all()
    assert (sum(shuffled) != donor + receiver).mean() > 0.5
    again = Log(time, *shuffled, np.zeros(0), 71, n_foragers, is_directed)
    np.testing.assert_array_equal(first_meals(again), first_meals(log))


@pytest.mark.slow
@pytest.mark.parametrize("has_foragers", [False, True])
@pytest.mark.parametrize("rule", ["donor_load", "recipient_space", "neither"])
def test_rule_is_found_through_all_the_flaws(rule, has_foragers):
    found = laboratory_trial({"has_foragers": has_foragers, "rule": rule, **ALL_FLAWS}, seed=1)
    assert found["right"]
    assert found["departs"] == (rule != "donor_load")


@pytest.mark.slow
@pytest.mark.parametrize("has_foragers", [False, True])
@pytest.mark.usefixtures("fewer_imitations")
def test_flaws_are_rarely_taken_for_departures(has_foragers):
    kinds = [flaw | {"has_foragers": has_foragers} for flaw in (*FLAWS.values(), ALL_FLAWS)] * 4
    found = pd.DataFrame(map(laboratory_trial, kinds, range(1000, 2000))).sum()
    assert found["departs"] + found["wrong"] <= stats.binom(len(kinds), 0.05).isf(SIGNIFICANCE)
    assert found["right"] >= 0.8 * len(kinds)


@pytest.mark.parametrize("factor", [1.5, 1000])
def test_no_single_cell_decides(factor):
    log, options = made()
    log.loc[log["amount"].idxmax(), "amount"] *= factor
    found = quickly(log, **options)
    assert (found.p_value > 0.05, found.rule.favoured) == (True, "donor_load")


def test_contacts_without_volumes_are_tested_and_the_rest_is_null():
    log, _ = made(activity=0.8)
    found = json.loads(json.dumps(quickly(log.drop(columns="amount")).to_dict(), allow_nan=False))
    mixing = [test["test"] for test in found["tests"] if test["against"] == "well_mixed"]
    assert (mixing, found["well_mixed"]) == (["partners", "speed", "spread"], True)
    assert (found["p_value"] > 0.05, found["beats_chance"]) == (True, False)
    assert found["contacts"]["explains"] == "activity"
    assert [found["total_intake"], found["rule"]["favoured"]] == [None, None]


@pytest.mark.parametrize("is_directed", [True, False])
def test_luck_of_the_replays_moves_the_predicted_speed_by_under_half_a_percent(is_directed):
    log = bare_contacts({"activity": 0.8, "events": 500}, is_directed, seed=1)
    speeds = [row_of(quickly(log, runs=39, rng=seed), "speed") for seed in range(8)]
    assert np.std([row["observed"] / row["null_mean"] for row in speeds]) < 0.005


def contacts_in_rooms(rng, count=900):
    """Three rooms of 12 ants, who meet at random within them."""
    room, one = rng.integers(3, size=count), rng.integers(12, size=count)
    other = (one + rng.integers(1, 12, size=count)) % 12
    columns = {"donor": 12 * room + one, "receiver": 12 * room + other, "chamber": room}
    return pd.DataFrame({"time": rng.exponential(size=count).cumsum(), **columns})


def test_chambers_explain_what_would_pass_for_a_choice_of_partners():
    log = contacts_in_rooms(np.random.default_rng(1))
    unknown, known = quickly(log.drop(columns="chamber"), foragers=[0]), quickly(log, foragers=[0])
    assert unknown.contacts.explains is None
    assert "more slowly than in a well-mixed colony" in row_of(unknown, "speed")["finding"]
    assert not unknown.beats_chance
    assert (known.contacts.explains, known.p_value > 0.05) == ("chambers", True)
    assert (known.well_mixed, row_of(known, "chambers")["p_value"]) == (False, 0.01)
    assert known.contacts.burstiness == pytest.approx(1, abs=0.1)


def test_foragers_that_seek_out_the_emptiest_ant_beat_chance_by_their_contacts_alone():
    rng, load, rows = np.random.default_rng(1), np.zeros(40), []
    for time in range(600):
        load[0] = 1
        donor, receiver = rng.choice(range(1, 40), 2, replace=False)
        donor, receiver = (0, load.argmin()) if time % 3 == 0 else (donor, receiver)
        load[[donor, receiver]] += np.array([-1, 1]) * min(0.25 * load[donor], 1 - load[receiver])
        rows.append((time, donor, receiver))
    found = quickly(pd.DataFrame(rows, columns=["time", "donor", "receiver"]), foragers=[0])
    assert (found.beats_chance, found.well_mixed) == (True, False)


def test_volumes_like_those_of_no_rule_stay_out_of_the_verdict():
    log, options = made()
    log["amount"] = np.where(log["donor"].isin(options["foragers"]), 1e-3, 1) * (1 + log.index % 7)
    log = log[~log["receiver"].isin(options["foragers"])]
    found = quickly(log, **options)
    left_out = found.tests.query("against == 'model' and not reliable")
    assert found.rule.favoured is None
    assert set(left_out["test"]) == {"shape", "evenness", "amounts"}
    assert found.p_value == found.tests.query("reliable")["p_value"].min() > 0.05
    assert found.verdict.startswith("No sign")


def test_answer_opens_with_the_verdict_and_the_report_has_four_pictures():
    log, options = made()
    found = quickly(log, **options)
    assert repr(found).startswith("Verdict:")
    assert len(repr(found)) < 24 * 70
    assert found.to_html().count("<img") == 4
