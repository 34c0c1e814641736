"""Published records, which are not shipped. TROPHALLAXIS_DATA names their folder."""

import os
from pathlib import Path

import pytest

from mesa_trophallaxis import compare
from mesa_trophallaxis.comparison.reading.record_from_tables import read_record, read_records
from mesa_trophallaxis.tabular.options import Options

REAL = Path(os.environ.get("TROPHALLAXIS_DATA", Path(__file__).parents[3] / "shared" / "data"))
pytestmark = pytest.mark.skipif(not REAL.is_dir(), reason="real records are not shipped")


def test_colonies_with_volumes_give_their_known_figures():
    found = {
        name: [
            each.log.n_ants,
            len(each.log.time),
            round(each.total_intake),
            each.time_of_share(0.5),
        ]
        for name, each in read_records(next(REAL.glob("Col ABC*.xlsx")), Options()).items()
    }
    assert found == {
        "A": [76, 681, 1003507, 5609],
        "B": [57, 602, 472301, 9704],
        "C": [48, 858, 3101536, 3575],
    }


@pytest.mark.parametrize(
    ("name", "colony", "figures"),
    [
        ("Colony2_trophallaxis_high_density_4hr.csv", None, (68, 318, False)),
        ("Colony_1_low_formatted.txt", None, (70, 606, False)),
        ("contacts/Colony_1_trophallaxis_final.xlsx", "high density", (74, 496, False)),
        ("contacts/Colony_1_trophallaxis_final.xlsx", "low density", (70, 606, False)),
        ("tracks/colony2_low_contacts.csv", None, (79, 547, False)),
        ("contacts/blonder_ants_1_1.txt", None, (89, 1911, True)),
        ("contacts/blonder_ants_1_2.txt", None, (72, 1820, True)),
    ],
)
def test_contact_logs_give_their_known_counts(name, colony, figures):
    log = read_record(REAL / name, Options(colony=colony)).log
    assert (log.n_ants, len(log.time), log.is_directed) == figures


@pytest.mark.slow
def test_tracked_colony_stands_a_body_length_apart_and_space_explains_most_of_its_partners():
    folder = REAL / "tracks"
    found = compare(
        folder / "colony2_low_contacts.csv",
        tracks=folder / "colony2_low_tracks.csv.gz",
        nest=folder / "four_chambers.wkt",
        merge_gap=0,
        runs=99,
    )
    assert found.tests.set_index("test").loc["partners", "observed"] == pytest.approx(
        6.18, abs=0.01
    )
    assert found.space.interaction_radius == pytest.approx(7.2, abs=0.2)
    assert found.space.explained == pytest.approx(0.75, abs=0.1)
