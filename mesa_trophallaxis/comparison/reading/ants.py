"""Tags, and the sheet that lists a colony's ants."""

import re
from collections import Counter
from difflib import get_close_matches
from itertools import compress

from ...support.checks import InputError
from ...tabular.headers import plain_words, rank
from ...tabular.notes import Caution
from ...tabular.table import Table, quoted
from ...tabular.tags import as_label, as_tag, is_unidentified

YES = {"1", "true", "yes", "y", "x", "forager", "foragers"}
NO = {"0", "false", "no", "n", "", "worker", "non-forager"}


def read_tags(table: Table, role: str) -> list[str]:
    """A whole column of tags."""
    return [as_tag(cell) for cell in table.cells(role)]


def doubts_about(tags: set[str]) -> list[str]:
    """Notes on tags that may not be one ant each."""
    notes: list[str] = []
    spellings = Counter(tag.casefold() for tag in tags)
    if alike := sorted((tag for tag in tags if spellings[tag.casefold()] > 1), key=str.swapcase):
        notes.append(
            Caution(
                f"These tags differ only in case, and count as different ants: {quoted(alike, 6)}."
            )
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
    for place, tag in enumerate(tags):
        if not tag or (tag.startswith("#") and is_unidentified(tag)):
            raise table.bad_cell("ant", place, "a tag")
    if "forager" not in table.taken or table.options.foragers is not None:
        return set(tags), set()
    marks = [as_label(cell) for cell in table.cells("forager")]
    if rank(table.header[table.taken["forager"]], "forager"):
        forages = _forages_by_role(table, tags, marks)
    else:
        for place, mark in enumerate(marks):
            if mark not in YES | NO:
                raise table.bad_cell("forager", place, "1 or 0, or yes or no")
        forages = [mark in YES for mark in marks]
    return set(tags), set(compress(tags, forages))


def _forages_by_role(table: Table, tags: list[str], roles: list[str]) -> list[bool]:
    """Only "forager" is certain. Whether an active or a former forager is one, we must ask."""
    certain = {"f", "forager", "foragers", "foraging", "forage"}
    doubtful = {
        role
        for role in set(roles) - certain
        if not re.match(r"no[nt]?[ _-]*(a )?forag", role)
        and ("forag" in role or get_close_matches("forager", plain_words(role), cutoff=0.8))
    }
    if doubtful:
        lists = (
            compress(tags, (r in each for r in roles)) for each in (certain | doubtful, certain)
        )
        advice = table.options.advice("foragers", *filter(None, map(",".join, lists)))
        raise InputError(
            f"{table.where}: ants whose {table.title('forager')} is {quoted(sorted(doubtful))} may "
            f"or may not bring food in. Name all that do, as in {advice}."
        )
    return [role in certain for role in roles]
