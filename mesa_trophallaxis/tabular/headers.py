"""What a header means: the role of its column, and its unit."""

import re
import unicodedata
from functools import lru_cache

from .cells import Cell
from .options import Options

# For each role its usual names, the most telling first. Names joined by | are equally good.
SYNONYMS = {
    "time": "time|timestamp|time stamp|datetime|date time|t, start time|time start|initial time|"
    "start|onset|begin, event time|elapsed time|elapsed|clock time|clock|time of day, "
    "seconds|second|secs|sec|s|minutes|minute|mins|min|hours|hour|frame|frames|scan|tick",
    "date": "date|day",
    "donor": "donor|giver|giving|sender|donator, from, source|src, actor|initiator",
    "receiver": "receiver|receiving|recipient|reciever|acceptor|taker, to, target|destination|dst",
    "amount": "amount|volume|vol, quantity|transfer|transferred|flow, weight|mass|food",
    "food": "cumulative|cumulative food|cumulative intake|total food|total intake, "
    "food|intake|uptake|consumed|consumption|eaten|colony load|mean food, total|load, "
    "amount|volume|vol|mass|weight",
    "colony": "colony|nest|run|experiment|trial|replicate|rep|session",
    "ant": "ant|tag|id|node|nodes|individual|barcode|ant 1|ant a|animal|ind|identity, "
    "name|label|track|trajectory|particle|agent|subject|worker|bee",
    "first ant": "focal|i, ant|individual|subject|worker|bee, tag|id|node",
    "partner": "partner|other|j, modifier|modifier 1|modifiers",
    "chamber": "chamber|zone|room|compartment, location|area|region|place",
    "x": "x|x pos|pos x|xpos|posx|x position|position x|x coord|x coordinate",
    "y": "y|y pos|pos y|ypos|posy|y position|position y|y coord|y coordinate",
    "forager": "forager|is forager|foragers, role|caste|status|type|task",
}
RANKS = {
    role: {name: rank for rank, tier in enumerate(text.split(", ")) for name in tier.split("|")}
    for role, text in SYNONYMS.items()
}
FILLERS = {"id", "ant", "tag", "no", "nr", "number", "name", "code", "label"}
NEVER_PART_OF_A_NAME = {
    "modifier",
    "t",
    "s",
    "to",
    "from",
    "day",
    "i",
    "j",
    "other",
    "tick",
    "second",
    "secs",
}
NEVER_PART_OF_A_NAME |= {"sec", "seconds", "min", "mins", "minute", "minutes", "hour", "hours"}
WHOLE_NAMES_ONLY = {"colony", "ant", "first ant", "forager", "chamber", "x", "y"}
START_WORDS = {"start", "begin", "onset", "initial", "first"}
END_WORDS = {"end", "stop", "offset", "final", "finish", "last"}
NOT_PASSED = {"rate", "concentration", "conc", "before", "after", "cumulative", "crop"}
NOT_PASSED |= {"error", "err", "sd", "se", "std", "uncertainty"}
BEARERS = {"ant", "worker", "bee", "individual", "partner", "queen", "focal"}
_ANT = "(?:ant|id|tag|node|individual|ind|worker|bee|animal|subject|partner|participant)"
SIDES = {  # such as ID1 and ID2, or ant_a and ant_b
    "first ant": re.compile(rf"{_ANT}+(?:1|a|i|one)(?:id|tag)?|first{_ANT}+"),
    "partner": re.compile(rf"{_ANT}+(?:2|b|j|two)(?:id|tag)?|second{_ANT}+"),
}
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
_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,:/ T-]*(?:[eE][-+]?\d+)?")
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
    if role in SIDES and SIDES[role].fullmatch("".join(words)):
        return 0
    if role == "partner" and SIDES["first ant"].fullmatch("".join(words)):
        return None
    if role == "time" and SIDES["partner"].fullmatch("".join(words)):
        return None  # the second ant
    is_of_a_body = BEARERS.intersection(words) and {"mass", "weight"}.intersection(words)
    if role == "amount" and (is_of_a_body or NOT_PASSED.intersection(words)):
        return None
    for name in (" ".join(words), " ".join(bare), "".join(bare)):
        if name in ranks:
            return ranks[name]
    if role in WHOLE_NAMES_ONLY or len(words) > 4 or OTHER_MOMENTS.intersection(words):
        return None
    if OF_AN_ANT.intersection(words) and QUANTITIES.intersection(words):
        return None  # such as the donor's weight
    within = [ranks[word] for word in bare if word in ranks and word not in NEVER_PART_OF_A_NAME]
    if len(within) == len(bare) > 1:  # such as "food volume"
        return min(within) + 1
    return min(within) + 1.5 if within else None


def is_partly_known(header: Cell, role: str) -> bool:
    """Whether a header names a role with other words that may change its meaning."""
    return (rank(header, role) or 0) % 1 > 0


def candidates(cells: list[Cell], role: str, options: Options) -> list[int]:
    """The columns that fit a role best. More than one means that the header is ambiguous."""
    if options.refuses(role):
        return []
    if (named := options.column(role)) is not None:
        return columns_named(cells, named)
    ranks = {index: rank(cell, role) for index, cell in enumerate(cells) if isinstance(cell, str)}
    known = {index: each for index, each in ranks.items() if each is not None}
    found = sorted(known, key=known.__getitem__)
    if found and role != "time" and is_partly_known(cells[found[0]], role):
        return found  # a doubtful name rules out no other; for times, their values decide
    return [index for index in found if known[index] == known[found[0]]]


def columns_named(cells: list[Cell], name: str) -> list[int]:
    """The columns that a user means: by header, with or without its unit, or by number from 1."""
    words = plain_words(name)
    exact = [index for index, cell in enumerate(cells) if cell == name]
    alike = [i for i, cell in enumerate(cells) if words and plain_words(str(cell)) == words]
    without_unit = [
        i for i, cell in enumerate(cells) if words and [*split_header(cell)[0]] == words
    ]
    is_number = name.isdecimal() and 1 <= int(name) <= len(cells)
    return exact or alike or without_unit or ([int(name) - 1] if is_number else [])


def header_score(cells: list[Cell], options: Options) -> int:
    """How much a row looks like the header: names that we know, and above all a whole set."""
    if is_data(cells, options):
        return 0
    found = {role: _by_name(cells, role, options)[:1] for role in SYNONYMS}
    time = found["time"] or found["date"]
    sets = [["food"], ["donor", "receiver"], ["donor", "partner"], ["first ant", "partner"]]
    is_whole = any(
        len({*time, *(index for role in roles for index in found[role])}) > len(roles)
        for roles in sets
    )
    return len({index for indices in found.values() for index in indices}) + 10 * is_whole


def is_data(cells: list[Cell], options: Options) -> bool:
    """Whether a row has numbers or times in it, and does not name the column of times."""
    numbers = [not isinstance(cell, str) or bool(_NUMBER.fullmatch(cell)) for cell in cells[:200]]
    place = options.time_column or ""
    if place.isdecimal() and 0 < int(place) <= len(numbers) and numbers[int(place) - 1]:
        return True  # even if an ant is tagged t
    return any(numbers) and not any(_by_name(cells, role, options) for role in ("time", "date"))


def _by_name(cells: list[Cell], role: str, options: Options) -> list[int]:
    """A column's number says nothing of which row is the header."""
    is_by_number = (options.column(role) or "").isdecimal()
    return candidates(cells[:200], role, Options() if is_by_number else options)
