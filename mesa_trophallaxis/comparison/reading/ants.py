"""Tags, and the sheet that lists a colony's ants."""

import re
import unicodedata
from collections import Counter
from functools import lru_cache
from itertools import compress

from .headers import rank
from .sheets import Cell
from .table import Table, quoted

SOURCE_TAG = re.compile(r"-1|food|(food[ _-]?)?(source|feeder)[ _-]?\d*", re.IGNORECASE)
UNKNOWN_TAGS = {"?", "-", "na", "n/a", "#n/a", "nan", "none", "null", "unknown"}
YES = {"1", "true", "yes", "y", "x", "forager", "foragers"}
NO = {"0", "false", "no", "n", "", "worker", "non-forager"}


@lru_cache(maxsize=2**16)
def as_tag(cell: Cell) -> str:
    """One spelling for 7, "7", "7.0" and "007", which a spreadsheet turns into each other."""
    text = unicodedata.normalize("NFC", str(cell).strip()).replace("−", "-")
    whole = re.fullmatch(r"'?(-?)0*(\d+)(?:[.,]0{1,2})?", text)
    return whole[1] + whole[2] if whole else text


def read_tags(table: Table, role: str) -> list[str]:
    """A whole column of tags. An empty cell is refused."""
    tags = [as_tag(cell) for cell in table.cells(role)]
    if "" in tags:
        raise table.bad_cell(role, tags.index(""), "a tag")
    return tags


def doubts_about(tags: set[str]) -> list[str]:
    """Notes on tags that may not be one ant each."""
    notes = []
    if unknown := sorted(tag for tag in tags if tag.lower() in UNKNOWN_TAGS):
        notes.append(f"{quoted(unknown)} counts as one ant. If it means unknown, remove its rows.")
    spellings = Counter(tag.casefold() for tag in tags)
    if alike := sorted((tag for tag in tags if spellings[tag.casefold()] > 1), key=str.swapcase):
        notes.append(
            f"These tags differ only in case, and count as different ants: {quoted(alike)}."
        )
    return notes


def read_roster(table: Table, seen: set[str]) -> tuple[set[str], set[str]]:
    """The ants that a sheet lists, and those that forage. The tags `seen` show their column."""
    if table.has("forager"):
        table.take("forager")
    shared = {
        index: (len(seen.intersection(map(as_tag, table.column(index)))), rank(title, "ant") == 0)
        for index, title in enumerate(table.header)
        if index not in table.taken.values()
    }
    table.taken["ant"] = max(shared, key=lambda index: shared[index])
    table.tidy()
    tags = read_tags(table, "ant")
    if "forager" not in table.taken:
        return set(tags), set()
    marks = [as_tag(cell).lower() for cell in table.cells("forager")]
    if rank(table.header[table.taken["forager"]], "forager"):  # a column of roles
        forages = [mark == "f" or mark.startswith("forag") for mark in marks]
    else:
        for place, mark in enumerate(marks):
            if mark not in YES | NO:
                raise table.bad_cell("forager", place, "1 or 0, or yes or no")
        forages = [mark in YES for mark in marks]
    return set(tags), set(compress(tags, forages))
