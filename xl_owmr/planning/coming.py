"""Coming demand as the order rule takes it: usual sales, times events, under what is typed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from xl_owmr.forecasting.effects import Effect, Effects
from xl_owmr.forecasting.event_calendar import EventCalendar
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.names import key_of
from xl_owmr.model.problem import Problem, data_of
from xl_owmr.model.records import Event
from xl_owmr.model.tolerances import INSTANT, ROUNDING
from xl_owmr.model.wording import item_name, some
from xl_owmr.ordering.clock import Clock
from xl_owmr.ordering.flow import Flow
from xl_owmr.planning.matching import Pair, rows_of

#: A forecast is stale once this many of its periods have passed.
STALE = 2
#: Orders see events this many days ahead.
DAYS_AHEAD = 400


@dataclass(frozen=True, eq=False)
class Expected:
    """Events that may come, and what has been learnt of their kind."""

    events: Sequence[Event] = ()
    effects: Sequence[Effect] = ()
    #: The promotions that sales mark. Only a backtest has coming ones.
    marked: Sequence[Event] = ()
    days_ahead: int = DAYS_AHEAD

    def impact(self, items: Sequence[Pair], days: Ints) -> tuple[Floats, Floats] | None:
        """By item and period, in multiples of usual sales: the sales, and their added deviation.

        ``days`` has the ordinal on which each period begins, and one more. None with no event.
        """
        typed, marked = (_between(each, days[0], days[-1]) for each in (self.events, self.marked))
        if not (typed or marked):
            return None
        calendar = EventCalendar(items, typed, marked)
        effects, shape = Effects.listed(calendar, self.effects), (len(items), len(days) - 1)
        factor, spread = np.ones(shape), np.zeros(shape)
        for period in range(shape[1]):
            if spells := calendar.between(*days[period : period + 2].tolist()):
                factor[:, period], spread[:, period], *_ = effects.impact(spells)
        return factor, spread

    def warnings(self, day: date) -> Iterator[str]:
        """Name the coming events of which nothing is known."""
        seen = {key_of(effect.event) for effect in self.effects}
        coming = _between(self.events, day.toordinal(), day.toordinal() + self.days_ahead)
        new = [e for e in coming if e.change is None and key_of(e.name) not in seen]
        if names := list(dict.fromkeys(event.name for event in new if not event.discount)):
            yield (
                f"No earlier sales show what these events do, so they change nothing: "
                f"{some(names)}. Type a Change, or list earlier ones and import the sales again."
            )
        if names := list(dict.fromkeys(event.name for event in new if event.discount)):
            yield (
                f"No earlier sales show what these events do, so their Discount alone counts: "
                f"{some(names)}. Type a Change if you know better."
            )

    def last_day(self, first: int) -> int:
        """The ordinal of the last day of any event that orders see from a day on."""
        last = first + self.days_ahead
        seen = _between([*self.events, *self.marked], first, last)
        return min(max((event.end.toordinal() for event in seen), default=first), last)


def _between(events: Sequence[Event], first: int, end: int) -> list[Event]:
    return [e for e in events if e.start.toordinal() < end and e.end.toordinal() >= first]


@dataclass(frozen=True, eq=False)
class ForecastTable:
    """Figures by item and coming period. NaN is none."""

    items: list[Pair]
    #: Each period's first day, its month, or its number
    labels: list[str]
    #: With no event
    usual: Floats
    #: What a planner has put in place of the forecast, or as a change to it: 0.5 is +50%.
    typed: Floats | None = None
    change: Floats | None = None
    #: Where it was read from, and what was noticed there
    sheet: str = "Forecast"
    warnings: tuple[str, ...] = ()

    @property
    def first_day(self) -> date | None:
        """When the first period begins, unless the sales number their periods."""
        return day_of(self.labels[0])

    def flow(
        self, problem: Problem, clock: Clock | None, day: date, expected: Expected
    ) -> tuple[Flow, list[str]]:
        """The demand for a problem's items in its plan's time, as of ``day``; and warnings."""
        rows = rows_of([item[:2] for item in problem.items], self.items)
        notes = [*self.warnings, *self._mismatches(problem, rows)]
        now, first, begins = clock.time(day) if clock else 0.0, self.labels[0], self.first_day
        if clock and begins:
            origin = clock.period(begins)
            if day < begins:
                notes.append(
                    f"The forecast begins after this date, in {first}. That was used for it."
                )
            elif now - origin >= STALE:
                notes.append(f"The forecast was made for {first} on. Import the sales since then.")
        else:
            origin = float(np.floor(now + INSTANT))
            notes.append(
                f"The sales have no dates, so {day} was taken to be in period {first}, the first "
                f"on {self.sheet}. If it is later, import the sales since then."
            )
        flow = self.flow_from(origin, problem, rows, clock, expected)
        return flow, [*notes, *expected.warnings(day)]

    def flow_from(
        self, origin: float, problem: Problem, rows: Ints, clock: Clock | None, expected: Expected
    ) -> Flow:
        """The same, if the first period begins at ``origin``. ``rows`` has each item's, or -1."""

        def taken(table: Floats | None) -> Floats | None:
            return None if table is None else np.where(rows[:, None] < 0, np.nan, table[rows])

        usual = np.where(rows[:, None] < 0, np.nan, self.usual[rows])
        usual = np.where(np.isnan(usual), data_of(problem).demand[:, None], usual)
        begins = self.first_day if clock else None
        return with_events(
            problem, usual, origin, clock, expected, begins, taken(self.typed), taken(self.change)
        )

    def _mismatches(self, problem: Problem, rows: Ints) -> Iterator[str]:
        typed = np.zeros(len(self.items), bool)
        if self.typed is not None:
            typed |= (self.typed > 0).any(axis=1)
        typed[rows[rows >= 0]] = False
        for text, names in {
            "have no row here, so their Demand is taken for every period": [
                problem.items[n][:2] for n in np.flatnonzero(rows < 0).tolist()
            ],
            "have typed figures, but no Demand on Items, so nothing is ordered for them": [
                self.items[n] for n in np.flatnonzero(typed).tolist()
            ],
        }.items():
            if names:
                named = some([item_name(*item) for item in names])
                yield f"{self.sheet}: {len(names):,} items {text}: {named}."


def steady_flow(
    problem: Problem, origin: float, clock: Clock | None, expected: Expected
) -> Flow | None:
    """A problem's own demand from ``origin`` on, with events. None if none is coming."""
    flow = with_events(problem, data_of(problem).demand[:, None], origin, clock, expected)
    return None if flow.extra_variance is None else flow


def with_events(
    problem: Problem,
    usual: Floats,
    origin: float,
    clock: Clock | None,
    expected: Expected,
    begins: date | None = None,
    typed: Floats | None = None,
    change: Floats | None = None,
) -> Flow:
    """A flow from usual sales by item and period, which go on as in the last one.

    The periods are the clock's, unless they begin on a day of their own.
    """
    rates, spread, width = usual, None, usual.shape[1]
    if clock and clock.days >= 1 and (expected.events or expected.marked):
        periods, zero = (Clock(begins, clock.days), 0.0) if begins else (clock, origin)
        last = date.fromordinal(expected.last_day(periods.day(zero).toordinal()))
        # One period more than the last event, since a flow's last rate goes on.
        count = max(width, int(periods.time(last) - zero) + 1) + 1
        days = np.array([periods.day(zero + n).toordinal() for n in range(count)])
        if impact := expected.impact([item[:2] for item in problem.items], days):
            rates = usual[:, np.arange(count).clip(max=width - 1)]
            spread = rates * np.pad(impact[1], ((0, 0), (0, 1)))
            rates[:, :-1] *= impact[0]
    if typed is not None and change is not None:
        rates = np.hstack([overtyped(rates[:, :width], typed, change), rates[:, width:]])
        if spread is not None:
            spread[:, :width] *= np.nan_to_num(1 + change, nan=1.0) * (typed != 0)
    return Flow(rates, origin, None if spread is None else spread**2)


def overtyped(computed: Floats, typed: Floats, change: Floats) -> Floats:
    """Figures with what a planner has typed over them."""
    return np.where(np.isnan(typed), computed * (1 + np.nan_to_num(change)), typed)


def rounded(units: Floats) -> Floats:
    """To four digits, or to whole units if that is finer, as the Forecast sheet shows them."""
    scale = 10.0 ** (3 - np.floor(np.log10(units.clip(ROUNDING, 1000))))
    return np.rint(units * scale) / scale


def day_of(label: str) -> date | None:
    """The day on which a period begins, unless its label is a bare number."""
    return date.fromisoformat(f"{label}-01"[:10]) if "-" in label[1:] else None
