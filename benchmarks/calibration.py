"""How often `compare` is wrong about simulated colonies. Writes the tables in docs/compare.md.

python -m benchmarks.calibration                    # every row: about 90 minutes of one core
python -m benchmarks.calibration four_chambers      # the rows whose names hold these words
python -m benchmarks.calibration bouts: --trial 40  # a table, on other seeds; writes nothing
"""

import argparse
import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import loky
import pandas as pd
from tqdm import tqdm

from mesa_trophallaxis import gallery
from tests.comparison import colonies, walkers
from tests.comparison.laboratory import ALL_FLAWS

from .docs import DOCS, markdown_table, write_section

PAGE, RUNS = "compare.md", 99
FIRST_SEED = 10_000  # of the manual's tables. Tests and trials use the seeds from 0.
HEADINGS = {
    "departs": "departs",
    "beats": "beats chance",
    "not_mixed": "not well mixed",
    "right": "rule right",
    "wrong": "rule wrong",
    "covered": "σ covered",
    "identified": "identified",
    "time_scale": "time scale covered",
    "capacity": "capacity covered",
}

Rows = dict[str, Callable[..., dict[str, Any]]]  # each compares one colony, given a seed


class Table(NamedTuple):
    colonies: int  # in each row
    columns: str
    rows: Rows


def in_space(name: str, colony: dict[str, Any], **recorded: Any) -> Rows:
    """A colony from `simulate`, without its tracks and with them."""
    trial = partial(walkers.trial, colony, **recorded)
    return {name: trial, f"{name}; with tracks": partial(trial, has_tracks=True)}


def from_laboratory(kinds: dict[str, Any], **recorded: Any) -> Rows:
    return {
        f"{name}; {entrance}": partial(
            colonies.laboratory_trial, kind | {"has_foragers": has_foragers}, **recorded
        )
        for name, kind in kinds.items()
        for entrance, has_foragers in (("source", False), ("foragers", True))
    }


def tables() -> dict[str, Table]:
    walking, slow = walkers.COLONIES["walking"], walkers.COLONIES["slow"]
    tracked = partial(walkers.trial, has_tracks=True)
    model: Rows = {}
    for name, colony in walkers.COLONIES.items():
        model |= in_space(name, colony)
    del model["well mixed; with tracks"]  # their reach would have to be given
    model |= in_space("slow; no volumes or direction", slow, has_volumes=False)
    model["slow; 30% of contacts missed; with tracks"] = partial(tracked, slow, missed=0.3)
    model["slow; with tracks that err by 10% of the reach"] = partial(tracked, slow, error=0.1)

    contacts, merged = colonies.bouts_trial, "`--merge-gap 120`"
    bouts: Rows = {
        "random contacts": contacts,
        "15% split": partial(contacts, split=0.15),
        "15% split; no ends, parts 20 s apart": partial(
            contacts, split=0.15, has_ends=False, pause=20
        ),
        merged: partial(contacts, has_ends=False, merge_gap=120),
        f"15% split; {merged}": partial(contacts, split=0.15, merge_gap=120),
        **from_laboratory({"15% split; volumes": {}}, split=0.15),
        "15% split; walking; with tracks": partial(tracked, walking, split=0.15),
    }

    ordinary = {"speed": 0.05, "contacts": 1000}
    by_space = {"transfer_rule": "recipient_space"}
    choosers = {
        "cliques, 6 to 1; with tracks": partial(
            tracked, ordinary | {"ant_class": walkers.CliqueAnt}
        ),
        "`ChoosyAnt`; with tracks": partial(tracked, ordinary | {"ant_class": gallery.ChoosyAnt}),
        "recipient's space; walking": partial(walkers.trial, walking | by_space),
    }

    flawed = {
        **from_laboratory({"volumes": ALL_FLAWS}),
        "no volumes": partial(colonies.contacts_trial, ALL_FLAWS, True),
        "no volumes or direction": partial(colonies.contacts_trial, ALL_FLAWS, False),
    }
    others = {
        "recipient's space, all flaws": {"rule": "recipient_space", **ALL_FLAWS},
        "evening out, all flaws": {"rule": "neither", **ALL_FLAWS},
    }
    fitted = {
        "log with a source": colonies.source_log,
        "… that ends early": colonies.short_log,
        "… rounded, and without empty contacts": colonies.rounded_log,
        "log with foragers": colonies.forager_log,
        "intake curve": colonies.curve,
        "… with errors of 2% of capacity": partial(colonies.curve, error=0.02),
    }
    fits: Rows = {name: partial(colonies.trial, make) for name, make in fitted.items()}

    verdicts = "departs beats not_mixed right wrong"
    return {
        "model": Table(200, verdicts, model),
        "bouts": Table(200, verdicts, bouts),
        "choosers": Table(200, verdicts, choosers),
        "others": Table(50, verdicts, from_laboratory(others)),
        "flaws": Table(50, f"{verdicts} covered", flawed),
        "fits": Table(100, "identified time_scale capacity", fits),
    }


def written_rows(section: str) -> dict[str, list[str]]:
    """The cells of each row that the manual's table has now, by the row's name."""
    text = re.split(f"<!-- /?{section} -->", (DOCS / PAGE).read_text(encoding="utf-8"))[1]
    lines = [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.strip().splitlines()]
    return {name: cells for name, *cells in lines[2:]}


def write_row(section: str, table: Table, name: str, cells: list[str]) -> None:
    """Put one row into the manual, and keep the others."""
    known = written_rows(section) | {name: cells}
    header = ["record", *(HEADINGS[column] for column in table.columns.split())]
    rows = [[each, *known[each]] for each in table.rows if each in known]
    write_section(PAGE, section, markdown_table(header, rows))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("words", nargs="*", help="run rows with any of these in 'table: row'")
    parser.add_argument("--trial", type=int, metavar="N", help="print only, from N colonies a row")
    parser.add_argument("--workers", type=int, help="processes; by default one for each core")
    given = parser.parse_args()
    chosen = [
        (section, table, name)
        for section, table in tables().items()
        for name in table.rows
        if any(word in f"{section}: {name}" for word in given.words or [""])
    ]
    if not chosen:
        parser.error(f"no row has {' or '.join(given.words)} in its name")
    pool = loky.get_reusable_executor(given.workers)
    for section, table, name in chosen:
        seeds = (
            range(given.trial) if given.trial else range(FIRST_SEED, FIRST_SEED + table.colonies)
        )
        found = pool.map(partial(table.rows[name], runs=RUNS), seeds)
        found = tqdm(found, name, len(seeds), leave=False, disable=None)
        shares = pd.DataFrame(found).astype(float).mean().reindex(table.columns.split())
        cells = ["" if pd.isna(share) else f"{share:.1%}" for share in shares]
        print(f"{section}: {name}", *cells, sep="  ", flush=True)
        if not given.trial:
            write_row(section, table, name, cells)


if __name__ == "__main__":
    main()
