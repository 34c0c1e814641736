"""From rows to contacts: one may be listed from both sides, or in every scan while it lasts."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ...support.checks import InputError
from ...tabular.headers import split_header
from ...tabular.notes import Caution, counted
from ...tabular.options import way_out
from ...tabular.table import Table
from .events import Events

NEARLY_ALL = 0.9
# The share of rows that continue the scan before: above the first the log is one of scans, and
# above the second it may be.
SCANS, PERHAPS_SCANS = 0.5, 0.2
SLACK = 1.5  # scans are not quite regular, but a missed one doubles the gap


def merge(table: Table, events: Events, may_be_scans: bool) -> Events:
    """One event for each contact of a log without volumes, at its start."""
    gap = table.options.merge_gap
    if events.is_directed and is_listed_twice(events):
        events = replace(events, is_directed=False)
        table.notes.append(Caution("Rows come in mirrored pairs, so they give no direction."))
    if not events.is_directed:
        events = _merge_sides(table, events)
    if gap is None:
        return _merge_scans(table, events, may_be_scans)
    if not gap:
        return events
    merged = _merged(events, gap)
    table.notes.append(
        f"Rows of a pair up to {gap:g} apart were merged: {len(events):,} into {len(merged):,}."
    )
    return merged


def is_listed_twice(events: Events) -> bool:
    """Whether nearly every row has a twin with the ants swapped, and the same amount if any."""
    amount = np.zeros(len(events)) if events.amount is None else events.amount
    rows = Counter(zip(events.time, amount, events.donor, events.receiver, strict=True))
    twins = sum(min(n, rows[time, volume, b, a]) for (time, volume, a, b), n in rows.items())
    return len(events) > 4 and twins >= NEARLY_ALL * len(events)


def _merge_sides(table: Table, events: Events) -> Events:
    """Rows of a pair are one contact if they start together, or overlap as seen from each side."""
    pair, ends = events.pairs(False).tolist(), events.time if events.end is None else events.end
    is_kept, last, is_matched, mirrored = np.ones(len(events), bool), -1, False, 0
    for place in np.lexsort((ends, events.time, pair)).tolist():
        if last >= 0 and pair[place] == pair[last]:
            is_mirror = not is_matched and events.donor[place] != events.donor[last]
            time = events.time[place]
            if time == events.time[last] or (is_mirror and time < ends[last]):
                is_kept[place], is_matched = False, is_matched or is_mirror
                mirrored += is_mirror
                continue
        last, is_matched = place, False
    if mirrored:
        table.notes.append(f"Merged: {counted(mirrored, 'contact')} listed from both sides.")
    if repeats := int((~is_kept).sum()) - mirrored:
        table.notes.append(f"Merged: {counted(repeats, 'row')} with another's ants and time.")
    if table.options.merge_gap is None and 2 * mirrored < NEARLY_ALL * len(events):
        _ask_about_unequal_twins(table, events, int(is_kept.sum()))
    return events.where(is_kept)


def _ask_about_unequal_twins(table: Table, events: Events, n_left: int) -> None:
    listed = Counter(zip(events.donor, events.receiver, strict=True))
    balanced = sum(n == listed[b, a] for (a, b), n in listed.items())
    if len(listed) >= 20 and balanced >= NEARLY_ALL * len(listed) and n_left > 0.55 * len(events):
        raise InputError(
            f"{table.where}: each contact seems to be listed from both sides, at times that "
            f"differ. Give the largest difference, as in {way_out('merge_gap', '2')}, or "
            f"{way_out('merge_gap', '0')} if each row is a contact."
        )


def _pauses(pair: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """For each row, the time since its pair was last seen. Infinite for the first."""
    pauses, seen_until = np.empty(len(pair)), dict[int, float]()
    pairs, starts, ends = pair.tolist(), start.tolist(), end.tolist()
    for row in np.argsort(start, kind="stable").tolist():
        last_seen = seen_until.get(pairs[row], -np.inf)
        pauses[row], seen_until[pairs[row]] = starts[row] - last_seen, max(last_seen, ends[row])
    return pauses


def first_rows(pair: np.ndarray, start: np.ndarray, end: np.ndarray, gap: float) -> np.ndarray:
    """For each row, the row that starts its contact, if a pause shorter than `gap` ends none."""
    order, first = np.lexsort((start, pair)), np.empty(len(pair), np.int64)
    is_start = (_pauses(pair, start, end) >= gap)[order]
    first[order] = order[is_start][is_start.cumsum() - 1]
    return first


def latest_ends(first: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The ends, where each row that starts a contact has the end of the whole contact."""
    latest = end.copy()
    np.maximum.at(latest, first, end)
    return latest


def _merged(events: Events, gap: float) -> Events:
    """One row for all rows of a pair that are up to `gap` apart."""
    end = events.time if events.end is None else events.end
    first = first_rows(events.pairs(events.is_directed), events.time, end, gap * (1 + 1e-9))
    return replace(events, end=latest_ends(first, end), merge_gap=gap).where(np.unique(first))


def _scan_interval(events: Events) -> float | None:
    """The step between times, if they are regular and rows have no durations of their own."""
    steps = np.diff(np.unique(events.time))
    if len(steps) < 2:
        return None
    least = np.quantile(steps, 0.15, method="lower")
    single = steps[(steps > least / SLACK) & (steps < least * SLACK)]
    has_durations = events.end is not None and np.ptp(events.end - events.time) > least / 2
    return float(np.median(single)) if len(single) >= len(steps) / 3 and not has_durations else None


def _merge_scans(table: Table, events: Events, may_be_scans: bool) -> Events:
    if (step := _scan_interval(events)) is None:
        return events
    pauses = _pauses(events.pairs(events.is_directed), events.time, events.time)
    continues = (pauses > 0) & (pauses < SLACK * step)
    count, by_chance = int(continues.sum()), _repeats_by_chance(events, step)
    title = split_header(table.header[table.taken["time"]])[0]
    is_named = not {"scan", "scans", "frame", "frames"}.isdisjoint(title)
    is_plain = count >= SCANS * len(events)
    if may_be_scans and count and (is_named or (is_plain and count > by_chance)):
        merged = _merged(replace(events, end=None), SLACK * step)
        table.notes.append(
            f"Scans {step:.4g} apart: {len(events):,} rows were merged into {len(merged):,} "
            "unbroken contacts (--merge-gap)."
        )
        if (resumed := ((pauses >= SLACK * step) & (pauses < 3.5 * step)).sum()) > len(merged) / 5:
            table.notes.append(
                Caution(
                    f"{resumed:,} contacts resume within three scans. If the pair was only missed, "
                    f"give {way_out('merge_gap', f'{3.5 * step:.3g}')}."
                )
            )
        return merged
    is_beyond_chance = count > 2 * by_chance + 3 * by_chance**0.5
    if may_be_scans and (is_plain or (count >= PERHAPS_SCANS * len(events) and is_beyond_chance)):
        raise InputError(
            f"{table.where}: {count:,} of {len(events):,} rows repeat a pair from {step:.4g} "
            f"earlier. If they are scans of one contact, give "
            f"{way_out('merge_gap', f'{SLACK * step:.3g}')}; if each row is a contact, "
            f"{way_out('merge_gap', '0')}."
        )
    if count and is_beyond_chance:
        table.notes.append(
            f"Not merged: {counted(count, 'row')} with the pair of {step:.4g} ago (--merge-gap)."
        )
    return events


def _repeats_by_chance(events: Events, step: float) -> float:
    """How many rows would find their pair in the scan before, if pairs came in random order."""
    _, scan, sizes = np.unique(events.time, return_inverse=True, return_counts=True)
    follows = np.diff(np.unique(events.time)) < SLACK * step
    before = np.append(0, sizes[:-1] * follows)[scan]
    pair = events.pairs(events.is_directed)
    share = (np.bincount(pair)[pair] - 1) / (len(events) - 1)
    return float((1 - (1 - share) ** before).sum())
