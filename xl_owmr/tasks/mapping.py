"""Reading an export with a workbook's Mapping sheet, and bringing that sheet up to date."""

import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from xl_owmr.cells.book import Book
from xl_owmr.cells.draft import Draft
from xl_owmr.layout import results
from xl_owmr.layout.mapping import ABSENT, ASKING, CONFIRM_ALL, FILES, MAPPING, MappingRow
from xl_owmr.model.errors import InputError
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.wording import some
from xl_owmr.planning.account import Choice
from xl_owmr.reading.exports.mapping import (
    COLUMN,
    EXAMPLE,
    IGNORE,
    KINDS,
    LEAVE_OUT,
    PRODUCT,
    RULE,
    UNIT,
    Answers,
    Unanswered,
)
from xl_owmr.reading.exports.packs import is_in_packs
from xl_owmr.reading.exports.source import Export
from xl_owmr.reading.header import MOST_TITLE_ROWS
from xl_owmr.reading.saved.mapping import read_mapping
from xl_owmr.report.mapping import answer_cell, mapping_page
from xl_owmr.xlsx.book import FileBook

#: What a reader returns: a dataclass with ``accounts`` and ``warnings``
Read = TypeVar("Read", bound=Any)
NOT_SAVED = " A refusal saves nothing, so first write the question there with"
_FLAGS = dict(zip(FILES, ("--sales", "--stock", "--open", "--items"), strict=True))


class MappingSheet:
    """What a workbook remembers of one kind of ``file``, as far as it applies to an export."""

    def __init__(self, book: Book, file: str, export: Export) -> None:
        self._book, self._file = book, file
        self._found = results.own_sheet(book, MAPPING)
        self._name = self._found or results.free_name(book, MAPPING)
        self._rows = read_mapping(book, self._found) if self._found else []
        self._own = {(r.kind, key_of(r.name)): r for r in self._rows if r.file == file}
        tops = (itertools.islice(grid.rows.values(), MOST_TITLE_ROWS) for grid in export.grids)
        self._headings = {key_of(value) for top in tops for row in top for value in row}
        self._source = export.grids[0].name if export.grids else file

    def answers(self) -> Answers:
        """Links between codes, and the sizes of units, hold for every kind of file."""
        shared = (r for r in self._rows if r.kind in (PRODUCT, UNIT) and r.answer != LEAVE_OUT)
        rows = (r for r in (*shared, *self._own.values()) if r.answer and not self._is_gone(r))
        given = {(row.kind, key_of(row.name)): (row.answer, row.cell) for row in rows}
        for row in self._rows if self._file != FILES[0] else ():  # A plan counts as its sales do.
            if (row.file, row.kind, row.taken) == (FILES[0], UNIT, "1") and is_in_packs(row.name):
                given.setdefault((UNIT, key_of(row.name)), ("1", row.cell))
        return Answers(given, self._name)

    def read(self, reader: Callable[[Answers], Read], always: bool = False) -> Read:
        """Read the export, draw the sheet, and give each question the cell that answers it.

        Unless it is ``always`` wanted, the sheet is added only when there is something to ask.
        """
        try:
            found = reader(self.answers())
        except Unanswered as error:
            raise self._refusal(error) from None
        except InputError as error:
            raise InputError(*error.faults, *self._changes(())) from None
        choices = [choice for account in found.accounts for choice in account.choices]
        packs = any(choice.kind == UNIT and is_in_packs(choice.name) for choice in choices)
        if not (always or self._own or packs or any(choice.question for choice in choices)):
            return found
        cells = self.draw(choices)
        warnings = (f"{t} Answer in {cells[t]}." if t in cells else t for t in found.warnings)
        return replace(found, warnings=(*self._changes(choices), *warnings, *self._units(choices)))

    def draw(self, choices: Sequence[Choice]) -> dict[str, str]:
        """Put these choices in place of the file's rows. Return the cells of each question."""
        made: dict[tuple[str, str], Choice] = {}
        for choice in choices:
            if (key := (choice.kind, key_of(choice.name))) not in made or choice.question:
                made[key] = choice
        own = [self._row(key, choice) for key, choice in made.items()]
        own += [
            replace(r, why=ABSENT) for key, r in self._own.items() if r.answer and key not in made
        ]
        rows = [*own, *(row for row in self._rows if row.file != self._file)]
        for file in {row.file for row in rows if row.why.startswith(ASKING) and row.taken}:
            why = "Type yes to accept every row of this file that is still to confirm."
            rows.append(MappingRow(file, RULE, CONFIRM_ALL, "no", why=why, options=("yes",)))
        order = (*KINDS, EXAMPLE)
        rows.sort(key=lambda r: (FILES.index(r.file), r.name != CONFIRM_ALL, order.index(r.kind)))
        self._book.draw([replace(mapping_page(rows), name=self._name)])
        cells: dict[str, list[str]] = {}
        for number, row in enumerate(rows):
            asked = made.get((row.kind, key_of(row.name))) if row.file == self._file else None
            if asked and asked.question:
                cells.setdefault(asked.question, []).append(answer_cell(number))
        return {question: f"{self._name}!{some(own)}" for question, own in cells.items()}

    def _row(self, key: tuple[str, str], choice: Choice) -> MappingRow:
        answer = self._own[key].answer if key in self._own else ""
        why = (
            ASKING + re.sub(r"^.*?![A-Z]+\d+: ", "", choice.question)
            if choice.question
            else choice.why
        )
        return MappingRow(
            self._file, choice.kind, choice.name, choice.taken, answer, why, tuple(choice.options)
        )

    def _is_gone(self, row: MappingRow) -> bool:
        spellings = {key_of(row.name), key_of(re.sub(r"\([A-Z]+\)$", "", row.name))}
        return row.kind == COLUMN and self._headings.isdisjoint(spellings) and "" not in spellings

    def _changes(self, choices: Iterable[Choice]) -> list[str]:
        """Name the columns that counted in the last file, and that this one lacks."""
        gone = [
            f"{row.name!r} ({row.answer or row.taken})"
            for row in self._own.values()
            if self._is_gone(row)
            and row.why != ABSENT
            and (row.answer or row.taken) not in ("", IGNORE)
        ]
        new = [
            f"{name_of(c.name)!r} ({c.taken})"
            for c in choices
            if c.kind == COLUMN and (COLUMN, key_of(c.name)) not in self._own
        ]
        text = f"The headers of {self._source} have changed. It no longer has {', '.join(gone)}."
        added = f" It now has {', '.join(dict.fromkeys(new))}." * bool(new)
        return [f"{text}{added} See the {self._name} sheet."] * bool(gone)

    def _units(self, choices: Iterable[Choice]) -> list[str]:
        """Warn if the sales are all in packs, and this file counts in something else."""
        sold = [row for row in self._rows if (row.file, row.kind) == (FILES[0], UNIT)]
        packs = all(is_in_packs(r.name) and r.taken == "1" and not r.answer for r in sold)
        names = {key_of(row.name) for row in sold}
        units = dict.fromkeys(c.name.partition(": ")[0] for c in choices if c.kind == UNIT)
        others = [repr(unit) for unit in units if key_of(unit) not in names]
        if self._file == FILES[0] or not (sold and packs and others):
            return []
        return [
            f"The sales count in {some([repr(row.name) for row in sold])}, and {self._source} in "
            f"{some(others)}. Give the pieces in the sales' unit in {self._name}!{sold[0].cell}, "
            "and import them again."
        ]

    def _refusal(self, error: Unanswered) -> InputError:
        changes, cells = self._changes(()), self.draw(error.choices)
        faults = list(error.faults)
        if cell := cells.get(str(faults[0])):
            text = f"{faults[0].message} Answer in {cell}."
            book = self._book.book if isinstance(self._book, Draft) else self._book
            if isinstance(book, FileBook):  # One that is open in Excel has the sheet now.
                text += f"{NOT_SAVED} `owmr mapping BOOK {_FLAGS[self._file]} FILE`."
            faults[0] = replace(faults[0], message=text)
        return Unanswered(*faults, *changes)
