"""Tags, and the sheet that lists a colony's ants."""

import re
import unicodedata
from collections import Counter
from functools import lru_cache

from .sheets import Cell
from .table import Table, quoted

SOURCE_TAGS = {"-1", "source", "food source", "food_source", "feeder", "food"}
UNKNOWN_TAGS = {"?", "-", "na", "n/a", "#n/a", "nan", "none", "null", "unknown"}
YES = {"1", "true", "yes", "y", "x", "forager"}
NO = {"0", "false", "no", "n", ""}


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


def read_roster(table: Table) -> tuple[set[str], set[str]]:
    """All the ants of a sheet of ants, and those of them that forage."""
    table.take("forager")
    table.taken["ant"] = table.first("ant")
    table.tidy()
    tags = read_tags(table, "ant")
    marks = [as_tag(cell).lower() for cell in table.cells("forager")]
    if "forager" not in marks:  # else it is a column of roles, and any other role is no forager
        for place, mark in enumerate(marks):
            if mark not in YES | NO:
                raise table.bad_cell("forager", place, "1 or 0, yes or no, or a role")
    return set(tags), {tag for tag, mark in zip(tags, marks, strict=True) if mark in YES}
