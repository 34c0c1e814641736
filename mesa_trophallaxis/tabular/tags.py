"""The tags by which a file names its ants."""

import re
import unicodedata
from functools import lru_cache

from .cells import Cell

UNIDENTIFIED = re.compile(
    r"|-+|\.|.*\?.*|#(?:n/a|[a-z/0]+!)|-9+|n/?a|<na>|nan|none|null|missing|no[ _-]?(?:id|tag)"
    r"|(?:unk|unknown|unid|unidentified|unmarked|untagged|unreadable)(?:[ _-]?ant)?",
    re.IGNORECASE,
)


@lru_cache(maxsize=2**16)
def as_tag(cell: Cell) -> str:
    """One spelling for 7, "7", "7.0" and "007", which a spreadsheet turns into each other."""
    text = unicodedata.normalize("NFC", str(cell).strip()).replace("−", "-")
    whole = re.fullmatch(r"'?(-?)0*(\d+)(?:[.,]0{1,2})?", text)
    return whole[1] + whole[2] if whole else text


def as_label(cell: Cell) -> str:
    """One spelling for a behaviour, a chamber or the like, in which case does not matter."""
    return as_tag(cell).casefold()


@lru_cache(maxsize=2**16)
def is_unidentified(tag: str) -> bool:
    """Whether a tag is blank, a spreadsheet's error, or a way to say that it was not read."""
    return bool(UNIDENTIFIED.fullmatch(tag))
