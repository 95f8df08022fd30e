"""Periods in which the export, and not the trade, falls silent. They would pull a forecast down."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, where
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.model.wording import counted, figure, some
from xl_owmr.planning.account import Choice
from xl_owmr.planning.ledger import Ledger
from xl_owmr.reading.exports.coding import coded
from xl_owmr.reading.exports.mapping import LEAVE_OUT, RULE, SITE, Answers

#: How many periods show what is usual, and the fewest that can
RECENT, FEWEST = 13, 4
#: A period is thin below this share of the lowest recent one, if it is also this many
#: deviations below their median.
THIN, DEVIATIONS = 0.75, 4
#: A period that has under this share of the usual items has only stray lines.
STRAY = 0.5
#: A shop that usually sells this much in a period does not sell nothing by chance.
BUSY = 10
KEEP, UNKNOWN, CLOSED = "keep", "unknown", "closed"


def without_false_lulls(ledger: Ledger, present: Bools, answers: Answers) -> Ledger:
    """Leave out a thin end, and make a silent shop's periods unknown. ``present`` is by line."""
    ledger = _without_thin_end(ledger, present, answers)
    present = present[:, : len(ledger.calendar.whole)]
    ledger = _with_silent_shops(ledger, present, answers)
    return replace(ledger, warnings=(*ledger.warnings, *_doubts(ledger, present)))


def _without_thin_end(ledger: Ledger, present: Bools, answers: Answers) -> Ledger:
    """The last period may be unfinished, and those after it may hold a few lines dated ahead."""
    sold, calendar = np.nan_to_num(ledger.sold), ledger.calendar
    end, lines = sold.shape[1], present.sum(axis=0)
    usual = np.median(lines[lines > 0][-4 * RECENT :]) if lines.any() else 0
    usual = max(usual, np.median(np.sort(lines[-4 * RECENT :])[-2 * FEWEST :]))
    last = int(np.flatnonzero(lines >= STRAY * usual)[-1])
    starts = (n for n in (last, last + 1) if n < end and _is_thin(ledger, sold, n))
    if (start := next(starts, None)) is None:
        return ledger
    labels = [calendar.label(n) for n in calendar.whole[start:]]
    name = f"Thin periods from {labels[0]}"
    cause = (
        "It looks unfinished"
        if last == end - 1
        else "They have only a few lines, which look dated ahead"
    )
    typical = np.median(sold[:, max(start - RECENT, 0) : start].sum(axis=0))
    text = (
        f"The sales end in {some(labels)}, with {figure(sold[:, start:].sum())} units where a "
        f"period usually has {figure(typical)}. {cause}, so the last period used is "
        f"{calendar.label(calendar.whole[start - 1])}."
    )
    taken = answers.get(RULE, name, (LEAVE_OUT, KEEP))
    choice = Choice(RULE, name, taken or LEAVE_OUT, "", None if taken else text, (LEAVE_OUT, KEEP))
    if taken == KEEP:
        return _choosing(ledger, choice)
    cut = (*(n for n in calendar.partial if n < calendar.whole.start), *calendar.whole[start:])
    return replace(
        _choosing(ledger, choice),
        calendar=replace(calendar, whole=calendar.whole[:start], partial=cut),
        sold=ledger.sold[:, :start],
        priced=ledger.priced and (ledger.priced[0][:, :start], ledger.priced[1][:, :start]),
        in_stock=None if ledger.in_stock is None else ledger.in_stock[:, :start],
        sold_out=None if ledger.sold_out is None else ledger.sold_out[:, :start],
    )


def _is_thin(ledger: Ledger, sold: Floats, start: int) -> bool:
    """Whether all periods from one on are far below the recent ones, and for most items."""
    recent, rest = sold[:, max(start - RECENT, 0) : start], sold[:, start:]
    if recent.shape[1] < FEWEST or rest.shape[1] > start:
        return False
    if any(t is not None and t[:, start:].mean() > 0.5 for t in _empty_shelves(ledger)):
        return False
    totals, most = recent.sum(axis=0), rest.sum(axis=0).max()
    usual = float(np.median(totals))
    # The median absolute deviation, but no less than that of a Poisson count
    deviation = max(1.4826 * np.median(np.abs(totals - usual)), max(usual, 1) ** 0.5)
    year = {"day": 364, "week": 52, "month": 12}.get(
        ledger.calendar.unit or ledger.calendar.span or "week", 12
    )
    before = sold[:, start - year - 1 : start - year + 2].sum(axis=0) if start > year else totals
    floor = THIN * min(totals.min(), before.min())
    if most >= min(floor, usual - DEVIATIONS * deviation) and most >= floor / 3:
        return False
    level = np.median(recent, axis=1)
    fallen = (rest.mean(axis=1) < THIN * level)[level > 0]
    return usual >= BUSY and (not len(fallen) or fallen.mean() > 0.6)


def _empty_shelves(ledger: Ledger) -> tuple[Bools | None, Bools | None]:
    return ledger.sold_out, None if ledger.in_stock is None else ledger.in_stock < 1


def _with_silent_shops(ledger: Ledger, present: Bools, answers: Answers) -> Ledger:
    """A busy shop with no sale at all in the last periods, while others trade, has not reported."""
    shops, shop = coded(retailer for _, retailer in ledger.items)
    sold, calendar = ledger.sold, ledger.calendar
    totals = np.zeros((len(shops), sold.shape[1]))
    np.add.at(totals, shop, np.abs(np.nan_to_num(sold)))
    trading = totals.max(axis=0) > 0
    for n in where((totals[:, trading][:, -1:] == 0).any(axis=1) & totals.any(axis=1)):
        start, own = int(np.flatnonzero(totals[n])[-1]) + 1, shop == n
        recent = totals[n, :start][trading[:start]][-RECENT:]
        explained = any(t is not None and t[own, start:].all() for t in _empty_shelves(ledger))
        lone_item = own.sum() < 2 and present[own, start:].any()
        if len(recent) < FEWEST or not recent.all() or np.median(recent) < BUSY:
            continue
        if explained or lone_item:
            continue
        silent, label = sold.shape[1] - start, calendar.label(calendar.whole[start])
        name = f"{shops[n]}, silent from {label}"
        answer = answers.get(SITE, name, (UNKNOWN, CLOSED))
        taken = answer or (UNKNOWN if silent <= RECENT or ledger.absent == UNKNOWN else CLOSED)
        outcome = (
            "They were taken as not reported, so its demand stays. If it has closed, say so."
            if taken == UNKNOWN
            else "It was taken as closed. If its sales are missing, export them again."
        )
        span = counted(silent, "period")
        text = f"{shops[n]} has no sale in the last {span}, from {label}. {outcome}"
        sold = sold.copy()
        sold[own, start:] = np.nan if taken == UNKNOWN else 0.0
        choice = Choice(SITE, name, taken, "", None if answer else text, (UNKNOWN, CLOSED))
        ledger = _choosing(replace(ledger, sold=sold), choice)
    return ledger


def _choosing(ledger: Ledger, choice: Choice) -> Ledger:
    *accounts, last = ledger.accounts
    return replace(
        ledger,
        accounts=(*accounts, replace(last, choices=(*last.choices, choice))),
        warnings=(*ledger.warnings, *filter(None, [choice.question])),
    )


def _doubts(ledger: Ledger, present: Bools) -> Iterator[str]:
    calendar, sold, empty = ledger.calendar, np.nan_to_num(ledger.sold), present.sum(axis=0) == 0
    if calendar.unit == "day" and len(empty) >= 14:  # The shops may close on a day of the week.
        weekday = np.arange(len(empty)) % 7
        empty &= (np.bincount(weekday, empty) < 0.8 * np.bincount(weekday))[weekday]
    if labels := [calendar.label(calendar.whole[n]) for n in where(empty)]:
        text = f"Periods with no line for any item, taken as {ledger.absent}: {some(labels)}."
        yield f"{text} Check the dates."
    if rows := where(sold.min(axis=1) < -ROUNDING):
        worst = ((ledger.items[n], calendar.whole[sold[n].argmin()], sold[n].min()) for n in rows)
        found = [
            f"{p} at {r} in {calendar.label(when)} ({figure(net)})" for (p, r), when, net in worst
        ]
        yield (
            f"Returns outweigh the sales of a period for {counted(len(rows), 'item')}, which "
            f"distorts the estimates: {some(found)}. Remove any return that will not recur."
        )
