"""Which of the plan's sites each site of an export is."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Bools, Ints
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.wording import figure
from xl_owmr.planning.account import Choice
from xl_owmr.reading.exports.arithmetic import agree
from xl_owmr.reading.exports.headings import AnyOf, phrase_of
from xl_owmr.reading.exports.mapping import LEAVE_OUT, SITE
from xl_owmr.reading.exports.stock.headings import TRANSIT, UNFIT
from xl_owmr.reading.exports.stock.table import NOTHING, Points, StockTable
from xl_owmr.reading.exports.totals import TOTALS, is_bare_total
from xl_owmr.reading.values.text import nearest, suggestion

WAREHOUSE, NO_NAME, ELSEWHERE = "warehouse", "(empty)", "sites that the plan does not have"
_WAREHOUSE = AnyOf(
    "warehouse wh whs whse dc depot distribution central main hub bodega almacen cedis? deposito "
    "(zentral|haupt)?lager entrepot magazzino"
)
_UNFIT = AnyOf(f"{UNFIT} returns? rma repairs? waste devolucion* retour*")
_TRANSIT = AnyOf(TRANSIT)
#: Words that may stand beside a site's name, and leave it the same site
_PLAIN = AnyOf(
    "stock store stores shop branch shelf shelves bin rack aisle row floor sales front back "
    r"(back|stock|store)_room room zone bay level main bulk pick* storage tienda \d+ \w"
)
_WHY = {NOTHING: "Its goods cannot be sold", 1: "Its goods are on their way"}
_STEPS = re.compile(r"\s*[/\\>:|]\s*|\s+[-–]\s+|\s*[()\[\]]\s*")


def is_warehouse(name: Value) -> bool:
    """Whether a name that no retailer has is that of a warehouse."""
    return _WAREHOUSE.found_in(phrase_of(name))


class SiteFinder:
    """Finds a retailer's name in a longer one, such as North/Stock/Shelf 2."""

    def __init__(self, points: Points) -> None:
        self._exact = points.retailers
        self._phrases = {phrase_of(name): n for n, name in enumerate(points.retailer_names)}

    def split(self, name: Value) -> tuple[int, str, bool]:
        """The retailer or -1, the rest of the name, and whether that is surely a place in it."""
        if (exact := self._exact.find(name)) >= 0:
            return exact, "", True
        steps = _STEPS.split(name_of(name))
        for n, step in enumerate(steps):
            if (exact := self._exact.find(step)) >= 0 and not (n and step.isdecimal()):
                return exact, phrase_of(" ".join(steps[:n] + steps[n + 1 :])), True
        words = phrase_of(name).split()[:8]
        for size in range(len(words), 0, -1):
            for n in range(len(words) - size + 1):
                part = " ".join(words[n : n + size])
                if part in self._phrases and not part.isdecimal():
                    rest = " ".join(words[:n] + words[n + size :])
                    plain = not _PLAIN.cut_from(rest) and not rest.isdecimal()
                    return self._phrases[part], rest, plain
        return -1, phrase_of(name), False

    def is_known(self, name: Value) -> bool:
        """Whether a cell surely names a retailer or a warehouse."""
        bare = _WAREHOUSE.cut_from(phrase_of(name))
        return self.split(name)[2] or (is_warehouse(name) and not bare.strip())


class _Site(NamedTuple):
    """How one site of an export is taken."""

    #: A retailer's, the warehouse's, or -1 to leave it out
    number: int
    why: str
    #: What is wrong with its name, if that calls for a question
    doubt: str | None = None
    counts_as: int = 0


def with_sites(table: StockTable, product: Ints) -> tuple[StockTable, Ints]:
    """Each row's site: a retailer's number, that of the warehouse, or -1 if it is left out."""
    points, cells = table.occasion.points, table.roles["retailer"]
    table = _without_totals(table)
    held = np.bincount(cells.codes, table.figure * (table.kept & (product >= 0)), len(cells.values))
    used = cells.used(table.kept & ((product >= 0) | (table.figure != 0)))
    across = not cells.columns and not cells.codes.any()  # Then the values are all the headings.
    names = {n: name_of(cells.values[n]) for n in (range(len(held)) if across else used)}
    found, lacking = _sites(table, set(names.values()))
    number, counts_as = np.full(len(held), -1), np.zeros(len(held), np.intp)
    options, choices = (WAREHOUSE, LEAVE_OUT, *points.retailer_names), []
    for code, name in names.items():
        number[code], why, doubt, counts_as[code] = found[name]
        taken = [*points.retailer_names, WAREHOUSE, LEAVE_OUT][number[code]]
        if code in used and (key_of(name) != key_of(taken) or taken == WAREHOUSE):
            matters = number[code] >= 0 or held[code]
            alike = suggestion(name, lacking)
            question = _question(table, code, doubt, taken, alike) if doubt and matters else None
            choices.append(Choice(SITE, name or NO_NAME, taken, why, question, options))
    table = replace(table.choosing(*choices), counts_as=counts_as[cells.codes])
    gone = (number[cells.codes] < 0) & np.isin(cells.codes, used)
    return table.without(gone, ELSEWHERE), number[cells.codes]


def _sites(table: StockTable, names: set[str]) -> tuple[dict[str, _Site], list[str]]:
    """How each name is taken, and the retailers that none stands for."""
    points = table.occasion.points
    finder, found, strange = SiteFinder(points), {}, {}
    for name in sorted(names):
        number, rest, plain = finder.split(name)
        counts_as = NOTHING if _UNFIT.found_in(rest) else 1 if _TRANSIT.found_in(rest) else 0
        if (answer := _answer(table, name or NO_NAME)) is not None:
            found[name] = _Site(answer, "")
        elif number >= 0:
            doubt = None if plain or counts_as else "has a retailer's name in it"
            found[name] = _Site(number, _WHY.get(counts_as, "A place there"), doubt, counts_as)
        else:
            strange[name] = counts_as
    taken = {site.number for site in found.values()}
    lacking = [name for n, name in enumerate(points.retailer_names) if n not in taken]
    ours, sure = _warehouse([name for name in strange if not strange[name]], lacking)
    for name, counts_as in strange.items():
        if _root(name) == ours and points.warehouse not in taken:
            why = _WHY.get(counts_as, "Its name" if name else "No site is named")
            doubt = None if sure else "is no retailer of the plan"
            found[name] = _Site(points.warehouse, why, doubt, counts_as)
        else:
            doubt = {0: "is no site of the plan", 1: "does not say where to"}.get(counts_as)
            found[name] = _Site(-1, _WHY.get(counts_as, "The plan has no such site"), doubt)
    return found, lacking


def _question(table: StockTable, code: int, doubt: str, taken: str, alike: str) -> str:
    cells = table.roles["retailer"]
    rows = table.kept & (cells.codes == code)
    name = repr(name_of(cells.values[code])) if name_of(cells.values[code]) else "An empty site"
    outcome = f"left out.{alike}" if taken == LEAVE_OUT else f"taken for {taken}."
    text = f"{name} {doubt}, and its {figure(table.figure[rows].sum())} units were {outcome}"
    return table.question(
        text.replace("for warehouse", "for the warehouse"), cells.column, int(rows.argmax())
    )


def _answer(table: StockTable, name: str) -> int | None:
    points = table.occasion.points
    if (text := table.answers.get(SITE, name)) and (n := points.retailers.find(text)) >= 0:
        return n
    answer = table.answers.get(SITE, name, (WAREHOUSE, LEAVE_OUT, *points.retailer_names))
    return {None: None, WAREHOUSE: points.warehouse, LEAVE_OUT: -1}.get(
        answer, points.retailers.find(answer)
    )


def _root(name: str) -> str:
    """The site that a place is in: WH for WH/Stock/Shelf 2."""
    steps = _STEPS.split(name)
    own = next((step for step in steps if is_warehouse(step)), steps[0])
    return key_of(own)


def _warehouse(names: list[str], lacking: list[str]) -> tuple[str | None, bool]:
    """Which of the sites that are no retailers is the warehouse, and whether that is sure."""
    roots = dict.fromkeys(_root(name) for name in names if not is_bare_total(name))
    named = [root for root in roots if is_warehouse(root)]
    bare = [root for root in named if not _WAREHOUSE.cut_from(phrase_of(root))]
    if len(named) > 1 and len(bare) == 1 and "" not in roots:  # Warehouse, beside East warehouse
        return bare[0], False
    if "" in roots:
        return (named[0], False) if len(named) == 1 else ("", True)
    if len(named) == 1:
        return named[0], not (lacking and nearest(named[0], lacking))
    return (next(iter(roots)), False) if len(roots) == 1 and not lacking else (None, False)


def _without_totals(table: StockTable) -> StockTable:
    """Rows with no site are their products' totals if they are the sums of the other rows."""
    cells, product = table.roles["retailer"], table.roles["product"].keys
    blank = cells.blank & table.kept
    if not blank.any() or table.answers.get(SITE, NO_NAME):
        return table

    def sums(rows: Bools) -> np.ndarray:
        return np.bincount(product, np.where(rows, table.figure, 0))

    own, rest = sums(blank), sums(table.kept & ~blank)
    several = np.bincount(product, table.kept & ~blank & (table.figure != 0)) > 1
    if not (several & (own != 0)).any() or agree(own, rest)[own != 0].mean() < 0.8:
        return table
    named = any(map(is_warehouse, cells.among(table.kept)))
    text = (
        "The rows with no site are the sum of each product's others, and were left out as totals."
    )
    question = None if named else table.question(text, cells.column, int(blank.argmax()))
    choice = Choice(
        SITE, NO_NAME, LEAVE_OUT, "The sum of the others", question, (WAREHOUSE, LEAVE_OUT)
    )
    return table.without(blank, TOTALS).choosing(choice)
