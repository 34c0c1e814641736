"""Print the benchmarks' tables, and write them into docs/performance.md."""

import argparse
import platform
from importlib import import_module
from importlib.metadata import version

import loky
from llvmlite.binding import get_host_cpu_name
from rich.console import Console
from rich.table import Table

from .docs import markdown_table, write_section

PARTS = [
    *("engine", "rules", "natural", "short_runs", "nests", "release", "tracks"),
    *("paper", "page", "sweeps", "compare"),
]
HEADER = ("what", "measured", "ratio")


def machine() -> str:
    """The hardware and the versions behind a table."""
    packages = ", ".join(f"{name.title()} {version(name)}" for name in ("mesa", "numba"))
    return (
        f"{platform.system()}, {loky.cpu_count()} cores ({get_host_cpu_name()}), "
        f"Python {platform.python_version()}, {packages}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", choices=PARTS, help="run one part")
    only = parser.parse_args().only
    console = Console()
    for part in [only] if only else PARTS:
        rows = []
        with console.status(f"Measuring {part}") as status:
            for row in import_module(f"benchmarks.{part}").measure():
                rows.append(row)
                status.update(f"Measuring {part}: done with {row[0]}")
        table = Table(*HEADER, title=part, caption=machine())
        for row in rows:
            table.add_row(*row)
        console.print(table)

        write_section("performance.md", part, f"{markdown_table(HEADER, rows)}\n\n{machine()}")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        raise SystemExit(130) from None
