"""A table of events as a `Log`."""

from dataclasses import replace

import numpy as np

from ...parameters import SOURCE_ID
from ...support.checks import InputError, whole_number
from ...tabular.notes import Caution, Detail, percent
from ...tabular.numbers import read_numbers
from ...tabular.options import way_out
from ...tabular.table import Table, left_out, quoted
from ...tabular.tags import as_label, as_tag, is_unidentified
from ...tabular.times import read_ends
from ..record import Log
from . import doubts
from .ants import doubts_about, read_roster, read_tags
from .events import Events, is_among
from .merging import is_listed_twice, merge
from .sources import AMBIGUOUS_TAG, SOURCE_TAG, find_sources, numbered_sources

MAX_ANTS = 100_000


def read_log(
    table: Table, roster: Table | None, sides: list[str], time: np.ndarray, mark: str
) -> Log:
    """The events in order, with the ants numbered."""
    amounts_vary = "amount" in table.taken and len(set(table.cells("amount"))) > 1
    events = _read_events(table, sides, time, mark)
    doubts.refuse_modifier_as_ant(table, events)
    doubts.refuse_restart(table, events)
    if events.is_directed:
        doubts.refuse_reversed_rows(table)
    seen = {*events.donor, *events.receiver}
    listed, foragers = read_roster(roster, seen) if roster else (set(), set())
    if table.options.foragers is not None:
        foragers = {as_tag(tag) for tag in table.options.foragers}
    events = _check_volumes(table, events)
    sources = find_sources(table, events, foragers)
    unknown = set(filter(is_unidentified, seen))
    if AMBIGUOUS_TAG in seen:
        unknown |= numbered_sources(events)
    if table.options.source is not None and not sources:
        unknown |= set(filter(SOURCE_TAG.fullmatch, seen))
    unknown -= sources | foragers | (listed - {AMBIGUOUS_TAG})
    events = _between_ants(table, events, sources, unknown)

    seen -= sources | unknown
    if roster:
        lists = f"The sheet {roster.name!r} lists {len(listed):,} ants in {roster.title('ant')}."
        table.notes += [Detail(lists), *(note for note in roster.notes if type(note) is Caution)]
        if unlisted := sorted(seen - listed):
            text = f"Ants that {roster.name!r} leaves out, counted too: {quoted(unlisted, 5)}."
            table.notes.append(Caution(text))
    tags = (seen | listed) - sources - unknown
    if absent := sorted(foragers - (seen if foragers.isdisjoint(seen) else tags)):
        raise InputError(
            f"{table.where}: no ant in the log has the tag {quoted(absent)}, named a forager. "
            f"The tags are {quoted(sorted(seen))}."
        )
    _check_entrance(table, events, sources, foragers, tags)
    if events.amount is None:
        is_ticks = (
            amounts_vary
            or table.options.refuses("amount")
            or bool(sources & numbered_sources(events))
        )
        events = merge(table, events, may_be_scans=not is_ticks)
    elif table.options.merge_gap:
        raise InputError(
            f"{table.where} has volumes, and such rows are never merged. Leave --merge-gap out, or "
            f"give {way_out('amount_column', 'none')}."
        )

    log = _numbered(table, events, tags, sources, foragers)
    table.notes += doubts_about(tags) + doubts.about_separate_groups(log)
    table.notes += doubts.about_repeats(events)
    if log.has_volumes:
        table.notes += (outlying := doubts.about_outlying_amounts(events, sources))
        if not (intake := float((log.inflow * log.amount).sum())) > 0:
            raise InputError(
                f"{table.where}: no food enters the colony. Check the foragers, and that "
                f"{table.title(sides[0])} gives to {table.title(sides[1])} and not the reverse."
                + "".join(f" {note}" for note in outlying)
            )
        table.notes += doubts.about_donors(events, sources or foragers, intake)
    return log


def _read_events(table: Table, sides: list[str], time: np.ndarray, mark: str) -> Events:
    donor, receiver = (np.array(read_tags(table, role), object) for role in sides)
    is_directed = sides[0] == "donor" and not table.options.undirected
    for index in table.unused():  # as Gephi writes it
        is_directed &= not all(str(cell).lower() == "undirected" for cell in table.column(index))
    events = Events(np.array([row[0] for row in table.rows]), time, donor, receiver)
    events = replace(events, is_directed=is_directed)
    if "end" in table.taken:
        events = replace(events, end=read_ends(table, mark, time))
    if "chamber" in table.taken:
        names = [as_label(cell) for cell in table.cells("chamber")]
        events = replace(events, chamber=np.unique(names, return_inverse=True)[1])
    if "amount" not in table.taken:
        return events
    if not is_directed:
        table.notes.append(
            Caution(
                f"{table.title('amount')} is not used, as nothing says who gave. If one side "
                "always did, give --donor-column and --receiver-column."
            )
        )
        del table.taken["amount"]
        return events
    is_known = np.array(
        [not any(map(is_unidentified, ants)) for ants in zip(donor, receiver, strict=True)]
    )
    amount = read_numbers(table, "amount", mark, needed=is_known)
    if (amount < 0).any():
        allowed = "0 or more (for a flow the other way, swap donor and receiver)"
        raise table.bad_cell("amount", int((amount < 0).argmax()), allowed)
    return replace(events, amount=amount)


def _check_volumes(table: Table, events: Events) -> Events:
    """Drop amounts that never vary, and refuse those that cannot be volumes."""
    if events.amount is None:
        return events
    if len(set(events.donor)) > 1 and len(events) > 2 and np.ptp(events.amount) == 0:
        text = f"{table.title('amount')} is always {events.amount[0]:g}, so the log has no volumes."
        table.notes.append(Caution(text))
        del table.taken["amount"]
        return replace(events, amount=None)
    doubts.refuse_trait_as_amount(table, events)
    if is_listed_twice(events):
        raise InputError(
            f"{table.where} lists each amount in both directions, so it does not say who gave. "
            "Keep the donor's row of each, or give --undirected to do without the volumes."
        )
    return events


def _between_ants(table: Table, events: Events, sources: set[str], unknown: set[str]) -> Events:
    """Leave out rows with an unidentified ant, and refuse gifts to oneself or to a source."""
    if not events.is_directed:
        swap = is_among(events.receiver, sources)
        donor, receiver = np.where(
            swap, [events.receiver, events.donor], [events.donor, events.receiver]
        )
        events = replace(events, donor=donor, receiver=receiver)
    is_lost = is_among(events.donor, unknown) | is_among(events.receiver, unknown)
    is_self = (events.donor == events.receiver) & ~is_lost
    is_bad = (is_self & (events.amount is not None)) | (
        is_among(events.receiver, sources) & ~is_lost
    )
    if is_bad.any():
        role = "receiver" if "receiver" in table.taken else "partner"
        raise table.bad_cell(role, int(is_bad.argmax()), "an ant other than the donor")
    if is_lost.any():
        tags = ", ".join(quoted([tag]) if tag else "blank" for tag in sorted(unknown)[:4])
        reason = f"with an unidentified ant ({tags})"
        if events.amount is not None:
            reason += (
                f" and {percent(events.amount[is_lost].sum(), events.amount.sum())} of the volume"
            )
        table.notes.append(left_out(events.row[is_lost].tolist(), reason))
    if is_self.any():
        table.notes.append(left_out(events.row[is_self].tolist(), "with one ant on both sides"))
    if (is_lost | is_self).all():
        raise InputError(f"{table.where}: no row has two different ants that are both identified.")
    return events.where(~(is_lost | is_self))


def _check_entrance(
    table: Table, events: Events, sources: set[str], foragers: set[str], tags: set[str]
) -> None:
    needs_foragers = not sources and (events.amount is not None or foragers)
    if needs_foragers and not (foragers and tags - foragers):
        raise InputError(
            f"{table.where} does not say where food enters. Name the foragers, who must be some "
            f"of the ants but not all ({way_out('foragers', 'A,B')}), or the donor that stands for "
            f"the food source ({way_out('source', 'TAG')}). In a workbook, a sheet of ants with a "
            "column headed forager does too, if named like the log: 'A ants' for 'A events'. "
            f"To compare the contacts alone, give {way_out('amount_column', 'none')}."
        )
    if foragers:
        table.notes.append(Detail(f"Foragers: {quoted(sorted(foragers))}."))
    if sources:
        table.notes.append(f"Food enters from the donor {quoted(sorted(sources))}.")
    elif events.amount is not None:
        table.notes.append(
            Detail("Intake is what foragers give to other ants, less what they get back.")
        )


def _numbered(
    table: Table, events: Events, tags: set[str], sources: set[str], foragers: set[str]
) -> Log:
    whole_number(f"The number of ants in {table.where}", len(tags), 1, MAX_ANTS)
    n_ants = len(tags) if table.options.n_ants is None else table.options.n_ants
    whole_number("n_ants, which counts every tag in the log,", n_ants, len(tags), MAX_ANTS)
    in_order = sorted(tags, key=lambda tag: (tag not in foragers, len(tag), tag))
    number = {tag: index for index, tag in enumerate(in_order)} | dict.fromkeys(sources, SOURCE_ID)
    donor, receiver = (
        np.array([number[tag] for tag in side]) for side in (events.donor, events.receiver)
    )
    order = order_of_events(events.time, donor, receiver)
    events, chamber = events.where(order), None
    if events.chamber is not None and np.ptp(events.chamber) > 0:
        chamber = np.unique(events.chamber, return_inverse=True)[1]
    amount = np.empty(0) if events.amount is None else events.amount
    return Log(
        time=events.time,
        donor=donor[order],
        receiver=receiver[order],
        amount=amount,
        n_ants=n_ants,
        n_foragers=len(foragers),
        is_directed=events.is_directed,
        chamber=chamber,
        end=events.end,
        tags=tuple(in_order),
        merge_gap=table.options.merge_gap if events.merge_gap is None else events.merge_gap,
    )


def order_of_events(time: np.ndarray, donor: np.ndarray, receiver: np.ndarray) -> np.ndarray:
    """By time. Rows of one time keep their order only if it matters: if an ant is in two."""
    times, ants = np.tile(time, 2), np.append(donor, receiver)
    order = np.lexsort((ants, times))
    is_busy = (np.diff(times[order]) == 0) & (np.diff(ants[order]) == 0)
    rows = np.arange(len(time)) * (-1 if (np.diff(time) <= 0).all() and time[0] > time[-1] else 1)
    return np.lexsort((np.where(np.isin(time, times[order][1:][is_busy]), rows, donor), time))
