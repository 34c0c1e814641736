"""Checks that a log makes sense as one colony.

Each `refuse_...` function raises an InputError, and each `about_...` function returns warnings.
"""

import re
from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ...support.checks import InputError
from ...tabular.headers import END_WORDS, rank, split_header
from ...tabular.notes import Caution, counted
from ...tabular.options import way_out
from ...tabular.table import Table, quoted
from ...tabular.tags import as_label, as_tag
from ..record import Log
from .events import Events, is_among

LEAST_RUN = 5  # rows in order of time, for a stretch to be a recording of its own
KINDS = {"behaviour", "behavior", "type", "interaction", "event", "action", "status"}
KINDS |= {"direction", "role", "kind", "category", "contact"}
GIVES = re.compile(r"giv|gave|donat|donor|feeds", re.IGNORECASE)
RECEIVES = re.compile(r"rec[ei]+[vp]|gets|got|tak|accept|is fed", re.IGNORECASE)
OUTLIER_FACTOR = 20
NO_VOLUMES = re.compile(r"pos|coord|dur|index|frame|time|dist|angle|\b([xy]\d?|id|row|day)\b")


def refuse_restart(table: Table, events: Events) -> None:
    """Long stretches in order of time that cover the same times are separate recordings."""
    starts = np.flatnonzero(np.diff(events.time) < 0) + 1
    if table.options.refuses("colony") or not 0 < len(starts) < len(events) / LEAST_RUN:
        return
    parts = np.split(np.arange(len(events)), starts)
    chambers = [i for i in table.unused() if rank(table.header[i], "chamber") is not None]
    places = [events.chamber, *(np.array(table.column(index), object) for index in chambers)]
    # The file may be sorted by ant or by chamber first, and time restarts as that changes.
    keys = list(filter(_is_grouped, [events.donor, events.receiver, events.pairs(False)]))
    keys += [each for each in places if each is not None and _is_grouped(each, slack=2)]
    for before, after in pairwise(parts):
        if any(key[before[-1]] != key[after[0]] for key in keys):
            continue
        first, last = events.time[[before[0], after[0]]], events.time[[before[-1], after[-1]]]
        overlaps = last.min() - first.max() > (last - first).max() / 4
        is_long = min(len(before), len(after)) >= LEAST_RUN
        is_feedings = min(len(set(events.donor[part])) for part in (before, after)) == 1
        earlier = sorted(zip(events.donor[before], events.receiver[before], strict=True))
        mirrored = sorted(zip(events.receiver[after], events.donor[after], strict=True))
        if overlaps and is_long and not is_feedings and earlier != mirrored:
            raise InputError(
                f"{table.where}, row {events.row[after[0]]}: time restarts, from "
                f"{table.clock.show(last[0])} to {table.clock.show(first[1])}. If another "
                "recording begins here, name the column that tells them "
                f"apart ({way_out('colony_column', 'NAME')}). If it is all one, sort the rows or "
                f"give {way_out('colony_column', 'none')}."
            )


def _is_grouped(column: np.ndarray, slack: int = 0) -> bool:
    """Whether equal values stand together, but for `slack` more runs for each value."""
    return (column[1:] != column[:-1]).sum() < (1 + slack) * len(set(column))


def refuse_modifier_as_ant(table: Table, events: Events) -> None:
    """BORIS's modifiers may hold anything. They are the partners only if they hold ants."""
    index = table.taken.get("partner")
    is_modifier = index is not None and "modifier" in as_label(table.header[index])
    if is_modifier and set(events.donor).isdisjoint(events.receiver):
        raise InputError(
            f"{table.where}: {table.title('partner')} does not hold the tags of ants, so the "
            "log lacks partners. Name the two columns of ants with --donor-column and "
            "--receiver-column, and add --undirected if neither ant gave."
        )


def refuse_trait_as_amount(table: Table, events: Events) -> None:
    """A weight that is always the same for an ant is her own."""
    index = table.taken["amount"]
    if table.options.amount_column or not rank(table.header[index], "amount"):
        return
    assert events.amount is not None
    for side in (events.donor, events.receiver):
        ants = len(set(side))
        if len(set(zip(side, events.amount, strict=True))) == ants <= len(events) - 10:
            raise InputError(
                f"{table.where}: {table.title('amount')} is always the same for an ant, as her own "
                f"weight would be. To do without it, give {way_out('amount_column', 'none')}. Or "
                "name the column of the volumes passed, even if it is this one: "
                f"{way_out('amount_column', table.name_of(index))}."
            )


def refuse_reversed_rows(table: Table) -> None:
    """A column that says "gives" or "receives" turns some rows round."""
    for index in () if table.options.donor_column else table.unused():
        values = sorted(set(map(str, table.column(index))))
        ways = [[each for each in values[:7] if way.match(each)] for way in (GIVES, RECEIVES)]
        if len(values) <= 6 and all(ways):
            raise InputError(
                f"{table.where}: {quoted([table.header[index]])} says {quoted(ways[0] + ways[1])}, "
                f"so {table.title('donor')} may not always be the donor. Put the donor first in "
                "every row, or give --undirected. If she is first already, name her column "
                f"({way_out('donor_column', table.name_of(table.taken['donor']))})."
            )


def about_outlying_amounts(events: Events, sources: set[str]) -> list[str]:
    """A few volumes far above all others are slips, or a code such as 999 for a missing one."""
    assert events.amount is not None
    is_feeding, notes = is_among(events.donor, sources), list[str]()
    for kind in (events.where(is_feeding), events.where(~is_feeding)):
        assert kind.amount is not None
        top = np.argsort(-kind.amount)[: np.count_nonzero(kind.amount) // 10 + 1]
        if (
            gaps := np.flatnonzero(kind.amount[top[:-1]] > OUTLIER_FACTOR * kind.amount[top[1:]])
        ).size:
            outlying = top[: gaps[-1] + 1]
            rows = quoted(sorted(kind.row[outlying].tolist()), 5)
            share = kind.amount[outlying].sum() / events.amount.sum()
            notes.append(
                Caution(
                    f"Check the volume in row {rows}: it is over {OUTLIER_FACTOR} times any other "
                    f"like it, and {share:.0%} of all that was passed."
                )
            )
    return notes


def about_unused_columns(table: Table, may_have_volumes: bool) -> list[str]:
    """Those that may hold volumes, or tell kinds of contact apart."""
    notes: list[str] = []
    numeric, chosen = [], table.conditions()
    for index in table.unused():
        title, values = table.header[index], set(table.column(index)) - {""}
        words = split_header(title)[0]
        kinds = [*{as_label(cell): as_tag(cell) for cell in values}.values()]
        if index not in chosen and 1 < len(kinds) <= 20:
            kinds.sort(key=lambda kind: ("troph" not in kind.lower(), kind))  # trophallaxis first
            if (words and KINDS.issuperset(words)) or "troph" in kinds[0].lower():
                notes.append(_about_kinds(table, index, kinds))
        is_other = not words or END_WORDS & set(words) or NO_VOLUMES.search(" ".join(words))
        is_numeric = sum(str(cell)[0].isdigit() for cell in values) > max(len(values) / 2, 2)
        if is_numeric and not is_other:
            numeric.append(title)
    if numeric and may_have_volumes:
        advice = f"If {quoted(numeric, 3)} holds them, give --amount-column."
        notes.append(Caution(f"No volumes were found. {advice}"))
    return notes


def _about_kinds(table: Table, index: int, kinds: list[str]) -> Caution:
    advice = way_out("where", f"{table.name_of(index)}={kinds[0]}")
    text = f"Rows of every {quoted([table.header[index]])} count alike: {quoted(kinds, 3)}."
    return Caution(f"{text} To keep one kind, give {advice}.")


def about_donors(events: Events, entrances: set[str], intake: float) -> list[str]:
    """A donor that gives much and never receives may be a feeder or a forager."""
    assert events.amount is not None
    given, fed = defaultdict[str, float](float), entrances | set(events.receiver)
    for donor, amount in zip(events.donor, events.amount, strict=True):
        if donor not in fed:
            given[donor] += amount
    if sum(given.values()) < 0.02 * intake:
        return []
    return [
        Caution(
            f"A donor that never receives may be a feeder or a forager (--source, --foragers): "
            f"{quoted(sorted(given, key=given.__getitem__, reverse=True), 3)} gave as much as "
            f"{sum(given.values()) / intake:.0%} of the intake."
        )
    ]


def about_repeats(events: Events) -> list[str]:
    """Rows that are kept although another says the same."""
    amount = np.zeros(len(events)) if events.amount is None else events.amount
    pair = events.pairs(is_ordered=events.amount is None)
    if not (repeats := len(events) - len(set(zip(events.time, pair, amount, strict=True)))):
        return []
    text = f"{repeats:,} of the rows repeat another, and are counted too."
    return [Caution(f"{text} If they list one event twice, remove them.")]


def about_separate_groups(log: Log) -> list[str]:
    """Ants that fall into groups which never meet may be several colonies."""
    met = log.donor >= 0
    links = (np.ones(met.sum()), (log.donor[met], log.receiver[met]))
    group = connected_components(coo_array(links, shape=(log.n_ants,) * 2), directed=False)[1]
    large = sum(size >= max(4, log.n_ants / 10) for size in Counter(group.tolist()).values())
    if large < 2:
        return []
    text = f"The ants form {counted(large, 'group')} that never meet."
    return [Caution(f"{text} If these are colonies, give --colony-column.")]
