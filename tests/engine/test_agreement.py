import json
import os
import subprocess
import sys

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from mesa_trophallaxis import TrophallaxisModel, simulate
from mesa_trophallaxis.engine.kernels.motion import SINE_SERIES
from mesa_trophallaxis.engine.kernels.pairing_cells import FITS_IN_CACHE
from mesa_trophallaxis.experiments import calls

from ..conftest import each
from ..ensembles import CASES, assert_matches_reference, assert_same_statistics

COLONIES = [
    {"n_ants": 100, "dimensions": 1, "speed": 0, "interaction_radius": 0.06},
    {"n_ants": 150, "speed": 0, "time_step": 0.5},
    {"n_ants": 150},
    {"n_ants": 30, "time_step": 0.25, "source_period": 0.5},
]


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_each_path_agrees_with_the_reference_colonies(case, pairing):
    assert_matches_reference(case, runs=1000, engine="compiled")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n_ants", "dimensions", "radius", "speed"),
    [
        (64, 1, 0.1, 0),  # one word of bits, or two
        (65, 2, 0.3, 0.1),
        (128, 2, 0.2, 0),  # bit sets, or wide ones
        (129, 2, 0.2, 0),
        (128, 1, 0.03, 0.02),  # bit sets, or cells
        (129, 1, 0.03, 0.02),
        (129, 1, 0.49, 0.01),  # two cells, or one
        (129, 1, 0.51, 0.01),
        (512, 1, 0.1, 0),  # wide sets, or cells
        (513, 1, 0.1, 0),
    ],
)
def test_engines_agree_on_either_side_of_each_switch(n_ants, dimensions, radius, speed):
    colony = {"n_ants": n_ants, "dimensions": dimensions, "interaction_radius": radius}
    study = {"times": [4, 8, 16], "speed": speed, "exchange_fraction": 0.4, "rng": 1, **colony}
    agents = simulate(engine="agents", runs=50 if n_ants < 500 else 15, **study)
    assert_same_statistics(agents, simulate(runs=1000, **study | {"rng": 2}))


@pytest.mark.parametrize("colony", COLONIES)
def test_workers_and_sampling_do_not_change_a_run(colony):
    study = {"runs": 19, "rng": 1, **colony}
    plain = simulate(times=[300], workers=1, **study)
    watched = simulate(until=300, workers=3, record_events=True, record_ants=True, **study)
    assert_frame_equal(plain.summary, watched.summary, check_exact=True)
    last = watched.observables.query("time == 300").reset_index(drop=True)
    assert_frame_equal(plain.observables, last, check_exact=True)


@pytest.mark.slow
def test_workers_do_not_change_a_run_of_agents(monkeypatch):
    monkeypatch.setattr(calls, "WORTH_PROCESSES", 0)
    study = {"until": 20, "runs": 3, "rng": 1, "n_ants": 10, "engine": "agents"}
    one, two = (simulate(workers=workers, **study).observables for workers in (1, 2))
    assert_frame_equal(one, two, check_exact=True)


@pytest.mark.parametrize("colony", COLONIES)
def test_ticks_per_step_do_not_change_a_run(colony):
    fine, coarse = (
        TrophallaxisModel(engine="compiled", rng=1, ticks_per_step=k, **colony) for k in (1, 60)
    )
    coarse.step()
    for _ in range(60):
        fine.step()
    for name in ("food", "position", "heading", "free_at"):
        np.testing.assert_array_equal(each(fine, name), each(coarse, name))
    assert fine.exchanges == coarse.exchanges
    np.testing.assert_array_equal(coarse.space.agent_positions[:-1], each(coarse, "position"))


@pytest.mark.parametrize("radius", [0.02, 2])
def test_large_colony_that_looks_ahead_pairs_only_neighbours(radius):
    colony = {"n_ants": FITS_IN_CACHE + 1, "interaction_radius": radius, "speed": 0}
    result = simulate(times=[60], rng=1, record_ants=True, record_events=True, **colony)
    events, places = result.events.query("donor > 0"), result.ants[["x", "y"]].to_numpy()
    apart = places[events["donor"] - 1] - places[events["receiver"] - 1]
    assert np.linalg.norm(apart, axis=1).max() <= radius
    assert not events.melt("time", ["donor", "receiver"]).duplicated(["time", "value"]).any()
    fed = result.events.query("donor < 0")["amount"].sum()
    assert result.ants["food"].sum() == pytest.approx(fed)


def test_sine_series_is_exact_to_rounding():
    angles = np.linspace(-np.pi / 2, np.pi / 2, 1001)
    assert angles * np.polyval(SINE_SERIES, angles**2) == pytest.approx(np.sin(angles), abs=1e-15)


PORTABLE = """
import json, sys
from mesa_trophallaxis import simulate
from mesa_trophallaxis.support.processor import has_fast_pdep, target

assert not has_fast_pdep(*target())
results = [simulate(times=[200], runs=9, rng=1, **colony) for colony in json.loads(sys.argv[1])]
print(json.dumps([result.observables["msd"].tolist() for result in results]))
"""


@pytest.mark.slow
def test_portable_code_gives_the_same_runs_and_is_compiled_only_once(tmp_path):
    command = [sys.executable, "-c", PORTABLE, json.dumps(COLONIES)]
    plain_processor = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    cold, warm = (
        subprocess.run(command, env=plain_processor, capture_output=True, text=True, check=True)
        for _ in range(2)
    )
    assert "Compiling" in cold.stderr
    assert "Compiling" not in warm.stderr
    here = [simulate(times=[200], runs=9, rng=1, **colony) for colony in COLONIES]
    assert json.loads(warm.stdout) == [result.observables["msd"].tolist() for result in here]
