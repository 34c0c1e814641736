"""Which columns of a table hold the positions, and whose they are.

A long table has a column of tags. A wide one has a pair of columns, x and y, for each ant. A table
with neither is of one ant. Any of them may have several pairs for an ant, one for each body part.
"""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..support.checks import InputError
from ..tabular.cells import Cell
from ..tabular.headers import plain_words
from ..tabular.numbers import as_number
from ..tabular.table import Table, quoted
from ..tabular.tags import as_label, as_tag
from .options import TrackOptions

# The letter x or y as a word of a header: 12-x, x1, X#centroid, posX, xpos, Xmm.
_AXIS = re.compile(
    r"(?<![A-Za-z])[XxYy](?![A-Za-z])|(?<=[a-z])[XY](?![a-z])|^[xy](?=[A-Z])"
    r"|(?i:^[xy](?=pos|coord|cent|[cm]m$|px$)|(?<=pos)[xy])"
)
_UNIT = re.compile(r"\s*[(\[]([^()\[\]\d]*)[)\]]\s*$|[\s_/.]*(?<![a-wzA-WZ])([cmµu]m|px|pixels?)$")
_FILLER = re.compile(r"(?<![a-z])(pos(ition)?|coord(inate)?s?|loc(ation)?)(?![a-z])", re.IGNORECASE)
_BODY_PART = re.compile(
    r"(?<![a-z])([wp]?centroid|cent(er|re)|body|head|neck|thorax|petiole|gaster|abdomen|tail|nose"
    r"|snout|mouth|mandible|antenna|leg|midline).*",
    re.IGNORECASE,
)
_NO_POSITION = {"v", "vel", "velocity", "speed", "acc", "acceleration", "std", "sd", "err", "error"}
_ARENA = re.compile(r"Arena(\d+)_Ind(\d+)")  # as AnimalTA names its animals
_SEPARATORS = " _-.#:/()[]"


class Pair(NamedTuple):
    """The columns of one point's x and y."""

    x: int
    y: int
    tag: str = ""  # "" if the header names no ant
    part: str = ""  # of her body


def find_pairs(header: list[Cell]) -> list[Pair]:
    """The columns whose headers differ only in an x and a y. The rest of the header is the name."""
    places: dict[tuple[str, str, str], list[int]] = defaultdict(list)
    keys = []
    for index, cell in enumerate(header):
        text = _UNIT.sub("", str(cell)[:200])
        axes = [(m[0].lower(), text[: m.start()], text[m.end() :]) for m in _AXIS.finditer(text)]
        for key in axes:
            places[key].append(index)
        keys.append([key[1:] for key in axes if key[0] == "x"])
    pairs, used = [], set[int]()
    for x, own in enumerate(keys):
        free = [(y, key) for key in own for y in places["y", *key] if y not in used]
        if free and x not in used:
            y, (before, after) = min(free, key=lambda each: abs(each[0] - x - 0.5))
            used |= {x, y}
            name = f"{before.strip(_SEPARATORS)}_{after.strip(_SEPARATORS)}"
            if _NO_POSITION.isdisjoint(plain_words(name)):
                pairs.append(Pair(x, y, *_tag_and_part(_FILLER.sub("", name))))
    return pairs


def _tag_and_part(name: str) -> tuple[str, str]:
    """`ant1_head` gives `ant1` and `head`. So does `head_ant1`, if its last word has a digit."""
    if not (part := _BODY_PART.search(name)):
        return name.strip(_SEPARATORS), ""
    tag, rest = name[: part.start()].strip(_SEPARATORS), part[0].strip(_SEPARATORS)
    if not tag and (split := re.fullmatch(r"(.+?)[ _.-]+([A-Za-z]*\d+)", rest)):
        return split[2], split[1]
    return tag, rest


def choose_pairs(
    table: Table, above: list[list[Cell]], options: TrackOptions, mark: str
) -> list[Pair]:
    """One pair for each ant of a wide table, or else a single pair without a tag."""
    if options.x_column or options.y_column:
        return [_named_pair(table)]
    if not (pairs := _with_names_from(above, find_pairs(table.header))):
        raise InputError(
            f"{table.where} has no columns for x and y. Its header is {quoted(table.header)}. Name "
            "them with x_column= and y_column=, by header or by number from 1."
        )
    if len(pairs) == 1 and options.body_part is None:
        return [pairs[0]._replace(tag="")]
    tags = {pair.tag for pair in pairs}
    is_numbered = any(tag.isdecimal() for tag in tags)
    if ("" in tags and not is_numbered) or ("ant" in table.taken and any(p.part for p in pairs)):
        # The names are not those of ants, but of other points on the same ant.
        pairs = [p._replace(tag="", part=f"{p.tag} {p.part}".strip()) for p in pairs]
    elif "ant" in table.taken or "" in tags:
        wide = ' If each pair is an ant, give ant_column="none".' * ("" not in tags)
        raise _which_pair(table, pairs, wide)
    pairs = _one_body_part(table, pairs, options.body_part, mark)
    if len({as_tag(pair.tag) for pair in pairs}) < len(pairs):
        raise _which_pair(table, pairs, " If each pair is an ant, head them x1, y1, x2, y2.")
    return pairs


def _named_pair(table: Table) -> Pair:
    for axis in "xy":
        if table.options.column(axis) is None:
            raise InputError("Give both x_column= and y_column=, or neither.")
        take_named(table, axis)
    return Pair(table.taken["x"], table.taken["y"])


def take_named(table: Table, role: str) -> None:
    """Give a role to the column that the user named for it."""
    if not table.has(role):
        name = quoted([table.options.column(role)])
        raise InputError(
            f"{table.where} has no column {name} for the {role}. Its header is "
            f"{quoted(table.header)}."
        )
    table.take(role)


def _which_pair(table: Table, pairs: list[Pair], other_way: str) -> InputError:
    x, y = table.name_of(pairs[0].x), table.name_of(pairs[0].y)
    return InputError(
        f"{table.where}: {quoted((table.header[pair.x] for pair in pairs), 6)} could each be an "
        f"ant's x. Choose a pair, as in x_column={x!r}, y_column={y!r}.{other_way}"
    )


def _with_names_from(above: list[list[Cell]], pairs: list[Pair]) -> list[Pair]:
    """A header that only repeats x and y leaves the names to the rows above it."""
    if not above or len(pairs) < 2 or any(pair.tag or pair.part for pair in pairs):
        return pairs

    def names(row: list[Cell]) -> list[str]:
        return [as_tag(row[pair.x]) if pair.x < len(row) else "" for pair in pairs]

    rows = {row[0]: names(row) for row in above}
    if "bodyparts" in rows:  # DeepLabCut, which calls fixed landmarks the individual "single"
        tags, parts = rows.get("individuals", [""] * len(pairs)), rows["bodyparts"]
        named = [p._replace(tag=t, part=b) for p, t, b in zip(pairs, tags, parts, strict=True)]
        return [pair for pair in named if pair.tag != "single"] or named
    both = map(_tag_and_part, names(above[-1]))
    return [p._replace(tag=tag, part=part) for p, (tag, part) in zip(pairs, both, strict=True)]


def _one_body_part(table: Table, pairs: list[Pair], wanted: str | None, mark: str) -> list[Pair]:
    """The part that was asked for, or the point without a name, or the middle of the body."""
    parts = list(dict.fromkeys(pair.part for pair in pairs))
    names = quoted(filter(None, parts))
    if wanted is not None:
        chosen = next((part for part in parts if as_label(part) == as_label(wanted)), None)
        if chosen is None:
            others = f", only {names}" if names else ""
            raise InputError(f"{table.where} has no body part {quoted([wanted])}{others}.")
    elif len(parts) == 1:
        return pairs
    elif "" in parts:
        chosen = ""
        table.notes.append(f"The plain x and y are used. body_part= chooses among {names}.")
    else:
        chosen = _central_part(table, pairs, mark)
        table.notes.append(
            f"An ant's position is that of her {quoted([chosen])}, the part nearest to her middle. "
            f"body_part= chooses among {names}."
        )
    kept = [pair for pair in pairs if pair.part == chosen]
    if lacking := {pair.tag for pair in pairs} - {pair.tag for pair in kept}:
        raise InputError(
            f"{table.where}: {quoted(sorted(lacking))} have no columns for {quoted([chosen])}. "
            "Choose a body_part= that all ants have, or remove the other columns."
        )
    return kept


def _central_part(table: Table, pairs: list[Pair], mark: str) -> str:
    """The part that lies nearest to the median of an ant's parts, in the table's first rows."""

    def numbers(index: int) -> list[float]:
        return [as_number(c, mark) if isinstance(c, str) else c for c in table.column(index)]

    ranks: dict[str, float] = dict.fromkeys((pair.part for pair in pairs), 0)
    for tag in list(dict.fromkeys(pair.tag for pair in pairs))[:20]:
        own = [pair for pair in pairs if pair.tag == tag]
        points = np.ma.masked_invalid([[numbers(pair.x), numbers(pair.y)] for pair in own])
        distance = abs(points - np.ma.median(points, axis=0)).sum(axis=1).filled(np.inf)
        # Ranks, so that a part that is often missed counts as far from the middle.
        order = distance.argsort(axis=0, kind="stable").argsort(axis=0).mean(axis=1)
        for pair, rank in zip(own, order, strict=True):
            ranks[pair.part] += rank - len(own)
    return min(ranks, key=ranks.__getitem__)


def in_chosen_arenas(table: Table, pairs: list[Pair], wanted: list[str]) -> list[Pair]:
    """Ants in separate arenas are separate colonies, so the user must choose among them."""
    names = [_ARENA.fullmatch(pair.tag) for pair in pairs]
    found = [(name[1], name[2], pair) for name, pair in zip(names, pairs, strict=True) if name]
    if len(found) < len(pairs):
        return pairs
    arenas = list(dict.fromkeys(arena for arena, _, _ in found))
    chosen = {as_tag(arena) for arena in wanted} or set(arenas[:1])
    if not chosen <= set(arenas) or (len(arenas) > 1 and not wanted):
        raise which_colony(table, "arena", arenas)
    return [
        pair._replace(tag=ant if len(chosen) == 1 else f"{arena}/{ant}")
        for arena, ant, pair in found
        if arena in chosen
    ]


def has_arenas_in_header(table: Table) -> bool:
    """Whether the arenas are named in the headers of x and y, and have no column of their own."""
    return any(_ARENA.search(str(cell)) for cell in table.header)


def which_colony(table: Table, column: str, values: list[str]) -> InputError:
    """The question to ask when a file holds several colonies."""
    return InputError(
        f"{table.where} holds separate colonies or runs: {quoted([column])} is {quoted(values)}. "
        f"Choose one with where={ {column: values[0]} }. If they belong together, list them, as in "
        f"where={ {column: values[:2]} }."
    )
