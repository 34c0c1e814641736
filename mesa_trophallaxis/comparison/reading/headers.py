"""What a header means: the role of its column, and its unit."""

import re
import unicodedata
from functools import lru_cache

from .options import Options
from .sheets import Cell

# For each role its usual names, the most telling first. Names joined by | are equally good.
SYNONYMS = {
    "time": "time|timestamp|time stamp|datetime|date time|t, start time|time start|initial time|"
    "start|onset|begin, event time|elapsed time|elapsed|clock time|clock|time of day, "
    "seconds|sec|s|minutes|min|hours|frame",
    "date": "date|day",
    "donor": "donor|giver|giving|sender|donator, from, source|src, actor",
    "receiver": "receiver|receiving|recipient|reciever|acceptor|taker, to, target|destination|dst",
    "amount": "amount|volume|vol, quantity|transfer|transferred|flow, weight|mass, food",
    "food": "cumulative|cumulative food|cumulative intake|total food|total intake, "
    "food|intake|uptake|colony load|mean food, total|load, amount|volume|vol|mass|weight",
    "colony": "colony|nest|run|experiment|trial|replicate|rep|session",
    "ant": "ant|tag|id|node|nodes|individual|barcode|ant 1|ant a, name|label",
    "partner": "partner|ant 2|ant b|other",
    "forager": "forager|is forager|foragers, role|caste|status|type|task",
}
RANKS = {
    role: {name: rank for rank, tier in enumerate(text.split(", ")) for name in tier.split("|")}
    for role, text in SYNONYMS.items()
}
FILLERS = {"id", "ant", "tag", "no", "nr", "number", "name", "code", "label"}
NEVER_PART_OF_A_NAME = {"t", "s", "to", "from", "sec", "min", "seconds", "minutes", "hours", "day"}
OTHER_MOMENTS = {"end", "stop", "final", "duration", "half", "full", "step", "period"}
OF_AN_ANT = {"body", "source", *RANKS["donor"], *RANKS["receiver"]} - {"to", "from"}
QUANTITIES = {"load", *RANKS["amount"]}

TIME_UNITS = {
    "ms": "ms|msec|milliseconds",
    "s": "s|sec|secs|second|seconds",
    "min": "min|mins|minute|minutes",
    "h": "h|hr|hrs|hour|hours",
    "frames": "frame|frames",
}
_UNITS = "|".join([*TIME_UNITS.values(), "[µμunm]l|[µμum]g|a\\.?u\\.?|microlit(?:er|re)s?"])
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
_TRAILING = re.compile(rf"(?:[\s_]in)?[\s_/,.]+({_UNITS})$", re.IGNORECASE)


def is_unit(text: Cell) -> bool:
    """Whether a cell holds a unit and no more."""
    return bool(re.fullmatch(rf"[(\[]?({_UNITS})[)\]]?", str(text), re.IGNORECASE))


def time_unit_named(text: str) -> str:
    """The short name of a unit of time, or the text itself."""
    known = (unit for unit, names in TIME_UNITS.items() if text.lower() in names.split("|"))
    return next(known, text)


def plain_words(text: str) -> list[str]:
    """`StartTime` and `start_time` as `start`, `time`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-zA-Z]|\d)", " ", unicodedata.normalize("NFKC", text))
    return re.findall(r"[^\W_]+", spaced.casefold())


@lru_cache(maxsize=4096)
def split_header(header: Cell) -> tuple[tuple[str, ...], str]:
    """A header's words and its unit: `Time (s)` gives `time` and `s`."""
    text = str(header)[:200]
    found = _BRACKETED.search(text) or _TRAILING.search(text)
    if not found or any(
        found[1].lower() in RANKS[role] for role in ("donor", "receiver", "partner")
    ):
        return tuple(plain_words(text)), text if is_unit(text) else ""
    return tuple(plain_words(text[: found.start()])), found[1].strip()


def rank(header: Cell, role: str) -> float | None:
    """How well a header names a role: 0 is best, and None not at all."""
    words, ranks = split_header(header)[0], RANKS[role]
    bare = [word for word in words if word not in FILLERS] or words[:1]
    for name in (" ".join(words), " ".join(bare), "".join(bare)):
        if name in ranks:
            return ranks[name]
    if role in ("colony", "ant", "forager") or len(words) > 4 or OTHER_MOMENTS.intersection(words):
        return None
    if OF_AN_ANT.intersection(words) and QUANTITIES.intersection(words):
        return None  # such as the donor's weight
    within = [ranks[word] for word in bare if word in ranks and word not in NEVER_PART_OF_A_NAME]
    return min(within) + 1.5 if within else None


def candidates(cells: list[Cell], role: str, options: Options) -> list[int]:
    """The columns that fit a role best. More than one means that the header is ambiguous."""
    if (named := options.column(role)) is not None:
        exact = [index for index, cell in enumerate(cells) if cell == named]
        words = [plain_words(str(cell)) for cell in cells]
        like = [i for i, own in enumerate(words) if own and own == plain_words(named)]
        bare = [i for i, cell in enumerate(cells) if [*split_header(cell)[0]] == plain_words(named)]
        return exact or like or bare
    ranks = {index: rank(cell, role) for index, cell in enumerate(cells) if isinstance(cell, str)}
    known = {index: each for index, each in ranks.items() if each is not None}
    best = min(known.values(), default=None)
    return [index for index, each in known.items() if each == best]


def header_score(cells: list[Cell], options: Options) -> int:
    """How much a row looks like the header: names that we know, and above all a whole set."""
    found = {role: candidates(cells[:200], role, options)[:1] for role in SYNONYMS}
    has_time = found["time"] or found["date"]
    is_whole = bool(has_time and (found["food"] or (found["donor"] and found["receiver"])))
    return len({index for indices in found.values() for index in indices}) + 10 * is_whole
