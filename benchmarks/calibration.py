"""How often `compare` is wrong about simulated colonies. Writes the table in docs/compare.md."""

from functools import partial

import loky
import pandas as pd
from tqdm import tqdm

from tests.comparison import colonies as made

from .docs import markdown_table, write_section

COLONIES, RUNS = 300, 99
NULL = {
    "log with a source": made.source_log,
    "… that ends early": made.short_log,
    "… with Δt = T/4 and a slower source": made.fine_log,
    "… rounded, and without empty contacts": made.rounded_log,
    "log with foragers": made.forager_log,
    "intake curve": made.curve,
    "… with errors of 2% of capacity": partial(made.curve, error=0.02),
}
OTHERS = {
    "recipient-space rule, log with a source": partial(made.source_log, **made.BY_SPACE),
    "recipient-space rule, log with foragers": partial(made.forager_log, **made.BY_SPACE),
    "ants that walk and reach as by default": partial(
        made.source_log, interaction_radius=0.15, speed=0.05
    ),
}


def main() -> None:
    rows, pool = [], loky.get_reusable_executor()
    for name, make in (NULL | OTHERS).items():
        trials = pool.map(partial(made.trial, make, runs=RUNS), range(COLONIES))
        shares = pd.DataFrame(tqdm(trials, name, COLONIES, leave=False)).astype(float).mean()
        columns = ["rejected", "identified", "time_scale", "capacity"][: 4 if name in NULL else 1]
        cells = ["" if pd.isna(shares[each]) else f"{shares[each]:.1%}" for each in columns]
        rows.append([f"null: {name}" if name[0] != "…" and name in NULL else name, *cells])
        rows[-1] += [""] * (4 - len(cells))
    header = ["record", "rejected", "identified", "time scale covered", "capacity covered"]
    print(table := markdown_table(header, rows))
    write_section("compare.md", "calibration", table)


if __name__ == "__main__":
    main()
