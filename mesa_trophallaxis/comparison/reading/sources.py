"""Which tags stand for the food source, and which for an ant that was not identified."""

import re
from collections import defaultdict

from ...support.checks import InputError
from ...tabular.notes import Caution
from ...tabular.options import way_out
from ...tabular.table import Table, quoted
from ...tabular.tags import as_tag, is_unidentified
from .events import Events, is_among

SOURCE_TAG = re.compile(r"food|(food[ _-]?)?(source|feeder)[ _-]?\d*", re.IGNORECASE)
LIKE_A_SOURCE = re.compile(r"source|feeder|food|sugar|sucrose|honey|syrup|nectar", re.IGNORECASE)
AMBIGUOUS_TAG = "-1"  # the source in `simulate`, and an unread tag in many trackers


def find_sources(table: Table, events: Events, foragers: set[str]) -> set[str]:
    """The tags from which food enters."""
    donors, receivers, named = set(events.donor), set(events.receiver), table.options.source
    if not events.is_directed:
        donors, receivers = donors | receivers, set()
    if named is not None:
        if named.lower() == "none" and named not in donors:
            return set()
        sources = {as_tag(named)} if as_tag(named) in donors else {*map(as_tag, named.split(","))}
        if absent := sorted(sources - donors):
            raise InputError(f"{table.where}: the source {quoted(absent)} is never a donor.")
        return sources
    givers = donors - receivers - foragers if events.is_directed else set()
    sources = {tag for tag in donors if SOURCE_TAG.fullmatch(tag)}
    sources |= {tag for tag in givers if LIKE_A_SOURCE.search(tag)}
    numbered = numbered_sources(events) & givers
    if not sources and numbered and _are_sources(table, events, numbered, foragers):
        return numbered
    if (
        sources
        and foragers
        and events.amount is not None
        and _share_supplied(events, sources) < 0.25
    ):
        table.notes.append(
            Caution(
                f"{quoted(sorted(sources))} gives far less than the ants pass on. If feedings went "
                f"unrecorded, {way_out('source', 'none')} lets food enter through the foragers."
            )
        )
    return sources


def numbered_sources(events: Events) -> set[str]:
    """The donors -1, -2, ..., as `simulate` numbers its sources. -9 and -99 mean "missing"."""
    negative = {tag for tag in {*events.donor, *events.receiver} if re.fullmatch(r"-\d+", tag)}
    if "-8" not in negative:
        negative = {tag for tag in negative if not is_unidentified(tag)}
    are_ants = not negative.isdisjoint(events.receiver)
    return negative & {AMBIGUOUS_TAG} if are_ants else negative


def _are_sources(table: Table, events: Events, numbered: set[str], foragers: set[str]) -> bool:
    gives = is_among(events.donor, numbered)
    feeds_foragers_only = set(events.receiver[gives]) <= foragers
    if events.amount is None:
        return feeds_foragers_only or events.time[gives].min() == events.time.min()
    supply = _share_supplied(events, numbered)
    if supply >= (0.5 if feeds_foragers_only or not foragers else 0.999):
        return True
    if supply < 0.5 and foragers:
        return False
    tags = sorted(numbered, key=int, reverse=True)
    raise InputError(
        f"{table.where}: the donor {quoted(tags)} could be the food source, or ants that were not "
        f"identified. It supplies {supply:.0%} of the food that ants give without having got it. "
        f"Give {way_out('source', ','.join(tags))}, or {way_out('source', 'none')} with the "
        f"foragers ({way_out('foragers', 'A,B')})."
    )


def _share_supplied(events: Events, sources: set[str]) -> float:
    """What the sources gave, over what ants gave beyond their receipts from other ants."""
    assert events.amount is not None
    is_feeding, owed = is_among(events.donor, sources), defaultdict[str, float](float)
    for donor, receiver, amount in zip(events.donor, events.receiver, events.amount, strict=True):
        if donor not in sources:
            owed[donor] += amount
            owed[receiver] -= amount
    needed = sum(max(each, 0) for each in owed.values())
    return float(events.amount[is_feeding].sum() / needed) if needed else 1.0
