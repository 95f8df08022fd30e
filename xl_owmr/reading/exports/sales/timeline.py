"""From the periods as they are spelt to a calendar, and each line's place in it."""

import itertools
import re
from collections.abc import Callable, Sequence
from datetime import date

import numpy as np

from xl_owmr.model.arrays import Floats, Ints, where
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import name_of
from xl_owmr.planning.periods import Periods
from xl_owmr.reading.exports.coding import Cells, firsts, groups
from xl_owmr.reading.exports.sales import codes, periods, roles, years
from xl_owmr.reading.exports.sales.day_first import Dates
from xl_owmr.reading.exports.sales.options import BY_ORDER, NO_YEAR, SalesOptions
from xl_owmr.reading.exports.sales.table import SalesTable
from xl_owmr.reading.exports.table import FAULTS_PER_COLUMN
from xl_owmr.reading.values import dates
from xl_owmr.reading.values.dates import Moment

_ENDING = re.compile(r"(week|wk|period)[\W_]*end|\bw[/.]?e\b|ending|\bfin\b|cierre", re.IGNORECASE)


class Timeline:
    """The different moments of all tables, in the order of their first use."""

    def __init__(
        self, tables: Sequence[SalesTable], options: SalesOptions, faults: list[Fault]
    ) -> None:
        self._tables, self._reading = tables, options
        self.notes: list[str] = []
        self.warnings: list[str] = []
        spelt = [lines.periods() for lines in tables]
        used = [lines.flat(at) for lines, (_, at) in zip(tables, spelt, strict=True)]
        parser = Dates(
            (
                v[n]
                for (v, _), at in zip(spelt, used, strict=True)
                for n in where(np.bincount(at) > 0)
            ),
            options.dates,
        )
        if parser.swapped:
            text = (
                "The dates after the 12th are text and the others are not, as when a spreadsheet "
                "has swapped day and month. They were swapped back. Check the periods."
            )
            self.warnings.append(str(tables[0].fault(text)))
        #: The table and the code of each moment's first cell
        self._places: dict[Moment, tuple[SalesTable, int]] = {}
        found = [
            self._read(lines, at, parser, faults) for lines, at in zip(tables, used, strict=True)
        ]
        numbers = {moment: n for n, moment in enumerate(self._places)}
        #: For each line, the number of its moment
        self.moment: Ints = np.concatenate(
            [np.array([numbers[m] for m in own], np.intp)[which] for own, which in found]
        )

    def _read(
        self, lines: SalesTable, code: Ints, parser: Dates, faults: list[Fault]
    ) -> tuple[list[Moment], Ints]:
        values, (year, day) = lines.periods()[0], self._beside(lines, faults)
        which = groups(code, year, day) if year.any() else code
        kinds = np.flatnonzero((first := firsts(which)) < len(which))
        moments, errors = [Moment("number", 0)] * (int(which.max()) + 1), {}
        month = self._month(lines)
        for line in np.sort(first[kinds]).tolist():
            try:
                moment = _completed(
                    parser.read(values[code[line]]), int(year[line]), int(day[line]), month
                )
            except dates.NotAPeriod as error:
                errors[int(code[line])], moment = str(error), Moment("number", 0)
            moments[which[line]] = moment
            self._places.setdefault(moment, (lines, int(code[line])))
        faults += [
            lines.period_fault(*e) for e in itertools.islice(errors.items(), FAULTS_PER_COLUMN)
        ]
        stand_in = moments[kinds[0]]
        return [m if m in self._places else stand_in for m in moments], which

    def _beside(self, lines: SalesTable, faults: list[Fault]) -> tuple[Ints, Ints]:
        """Each line's year and day of the month from other cells than its period's, or 0."""

        def column(cells: Cells | None, parse: Callable[[str], int | None], what: str) -> Ints:
            if cells is None:
                return np.zeros((1, 1), np.intp)
            numbers = [parse(name_of(value)) or 0 for value in cells.values]
            wrong = {
                n: f"{name_of(v)!r} is no {what}. Type one."
                for n, v in enumerate(cells.values)
                if not numbers[n]
            }
            faults.extend(lines.faults(cells, wrong))
            return np.array(numbers)[cells.codes][:, None]

        year = column(lines.labels.get("year"), lambda text: dates.year_of(text, True), "year")
        day = column(lines.labels.get("day"), lambda t: int(t) if t.isdecimal() else None, "day")
        if any(head.year for head in lines.across):
            year = np.array([[head.year or 0 for head in lines.across]])
        elif not year.any() and len(self._tables) > 1 and self._reading.year is None:
            year = year + (roles.year_in(roles.source_name(lines)) or 0)
        return lines.flat(year), lines.flat(day)

    def _month(self, lines: SalesTable) -> Moment | None:
        """The month in the name of a table whose periods are the days of one."""
        name = roles.period_in(roles.source_name(lines))
        moment = dates.readings(name).get("dmy")
        numbers = (m.number for v in lines.periods()[0] for m in dates.readings(v).values())
        days = lines.span == "day" or (lines.span is None and 28 <= max(numbers, default=0) <= 31)
        return moment if moment and moment.span in ("month", "pair") and days else None

    def lay_out(self, moment: Ints, series: Callable[[], Ints]) -> tuple[Periods, Ints, Floats]:
        """The calendar, and each line's period and its share in that. The rest is in the next."""
        options, moments = self._reading, list(self._places)
        span = next((lines.span for lines in self._tables if lines.span), None)
        if options.year != NO_YEAR:
            moments = codes.decoded(moments, span, self.notes)
        moments = self._with_days(codes.settled(moments, span))
        fixed = np.array([bool(m.year) or m.span == "date" for m in moments])
        if fixed.any() and not fixed.all():
            odd = int(np.argmax(fixed == (fixed[moment].mean() < 0.5)))
            raise self._refusal(odd, "Dates and period numbers are mixed. Use one.")
        spans = [m.span for m in moments]
        if len(set(spans)) > 1 and not (fixed.all() and set(spans) <= {"date", "week", "month"}):
            odd = spans.index(min(spans, key=spans.count))
            raise self._refusal(odd, f"This is a {spans[odd]}, and other periods are not. Use one.")
        if not fixed.any():
            number = self._run_on(np.array([m.number for m in moments])[moment], series, spans[0])
            if not options.first_year or spans[0] not in ("week", "month"):
                return periods.numbered(number, spans[0], options.unit)
            found, moment = np.unique(number, return_inverse=True)
            moments = [
                periods.counted_from(options.first_year, n, spans[0]) for n in found.tolist()
            ]
        if spans[0] in ("period", "quarter"):
            calendar, period = periods.fiscal(moments, options.unit)
            return calendar, period[moment], np.ones(len(moment))
        weekday, ending = periods.weekday_of(options.week_start), self._are_ends()
        calendar, period, share = periods.dated(moments, options.unit, weekday, ending, self.notes)
        return calendar, period[moment], share[moment]

    def _are_ends(self) -> bool:
        """Whether a heading, or the first period itself, says that weeks end on their dates."""
        lines = self._tables[0]
        columns = () if lines.across else lines.labels["period"].columns
        texts = [*map(lines.heading, columns), *lines.periods()[0][:1]]
        return any(_ENDING.search(name_of(text)) for text in texts)

    def _with_days(self, moments: list[Moment]) -> list[Moment]:
        """Make dates of days that have a year. Those of named months take the one given."""
        year, last, found = self._reading.first_year, 1, []
        for n, m in enumerate(moments):
            if m.span == "day" and m.month and not m.year:
                if not year:
                    text = f"The dates have no year. Give the first with {years.YEAR.format(2026)}."
                    raise self._refusal(n, text)
                year, last = year + (m.month < last - 6), m.month
                m = m._replace(year=year)
            try:
                m = _checked(m)
            except ValueError:
                raise self._refusal(n, f"No sale can have this {m.span}. Mend it.") from None
            found.append(m)
        return found

    def _run_on(self, number: Ints, series: Callable[[], Ints], span: str) -> Ints:
        told = self._reading.year == BY_ORDER or self._reading.first_year is not None
        if self._reading.year == NO_YEAR or number.max() > 53:
            return number
        try:
            found = years.run_on(number, series(), span, told, all(t.across for t in self._tables))
        except years.TwoReadings as error:
            raise self._refusal(0, str(error)) from None
        if found.max() > number.max():
            self.notes.append(
                f"The {span}s begin again with a new year, and were numbered on to {found.max()}."
            )
        return found

    def _refusal(self, moment: int, text: str) -> InputError:
        lines, code = list(self._places.values())[moment]
        return InputError(lines.period_fault(code, text))


def _completed(moment: Moment, year: int, day: int, month: Moment | None) -> Moment:
    """A period with what other cells, or the name of its table, add to it."""
    if moment.span == "date":
        return moment
    if day:
        return Moment("day", day, moment.year or year or None, moment.number)
    if month and moment.span in ("number", "day") and moment.number <= 31 and not moment.month:
        return Moment("day", moment.number, month.year or year or None, month.number)
    return moment._replace(year=moment.year or year or None)


def _checked(m: Moment) -> Moment:
    """A day of a year as a date. Raise `ValueError` for what no calendar of sales has."""
    if m.span == "day" and m.year:
        day = date(m.year, m.month, m.number) if m.month else date(m.year, 1, 1)
        m = Moment("date", day.toordinal() + (0 if m.month else m.number - 1))
    year = date.fromordinal(m.number).year if m.span == "date" else m.year
    if year and not 1900 < year < 2200:
        raise ValueError(year)
    if m.year and not (m.span != "week") <= m.number <= dates.MOST[m.span]:
        raise ValueError(m.number)
    return m
