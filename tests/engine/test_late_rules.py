"""Rules whose behaviour starts late give Python's run, and the check finds no fault in them."""

import warnings

import pytest

from mesa_trophallaxis import simulate

from ..compiler.late_rules import ALL
from ..conftest import assert_same_table

STUDY = {"n_ants": 16, "interaction_radius": 0.3, "until": 300, "rng": 1, "workers": 1}
STUDY |= {"record_ants": True, "record_events": True}


@pytest.mark.slow
@pytest.mark.parametrize("name", ALL)
def test_rules_give_the_run_of_the_agents_engine(name):
    expected = simulate(**STUDY | ALL[name], engine="agents")
    with warnings.catch_warnings(record=True, action="always") as told:
        found = simulate(**STUDY | ALL[name])
    for table in ("observables", "summary", "ants", "events"):
        assert_same_table(getattr(found, table), getattr(expected, table))
    reasons = [str(each.message) for each in told]
    print(found.engine, *reasons)
    assert not [reason for reason in reasons if "please report it" in reason]
