"""Which of the plan's sites each site of an export is."""

import re
from dataclasses import replace

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Bools, Ints
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.wording import figure
from xl_owmr.planning.account import Choice
from xl_owmr.reading.exports.arithmetic import agree
from xl_owmr.reading.exports.headings import any_of, phrase_of
from xl_owmr.reading.exports.mapping import LEAVE_OUT, SITE
from xl_owmr.reading.exports.stock.headings import TRANSIT, UNFIT
from xl_owmr.reading.exports.stock.table import NOTHING, Points, StockTable
from xl_owmr.reading.exports.totals import TOTALS, is_bare_total
from xl_owmr.reading.values.text import nearest, suggestion

WAREHOUSE, NO_NAME, ELSEWHERE = "warehouse", "(empty)", "sites that the plan does not have"
_WAREHOUSE = any_of(
    "warehouse wh whs whse dc depot distribution central main hub bodega almacen cedis? deposito "
    "(zentral|haupt)?lager entrepot magazzino"
)
_UNFIT = any_of(f"{UNFIT} returns? rma repairs? waste devolucion* retour*")
_TRANSIT = any_of(TRANSIT)
#: Words that may stand beside a site's name, and leave it the same site
_PLAIN = any_of(
    "stock store stores shop branch shelf shelves bin rack aisle row floor sales front back "
    r"(back|stock|store)_room room zone bay level main bulk pick* storage tienda \d+ \w"
)
_STEPS = re.compile(r"\s*[/\\>:|]\s*|\s+[-–]\s+|\s*[()\[\]]\s*")


def is_warehouse(name: Value) -> bool:
    """Whether a name that no retailer has is that of a warehouse."""
    return bool(_WAREHOUSE.search(phrase_of(name)))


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
                    plain = not _PLAIN.sub("", rest).strip() and not rest.isdecimal()
                    return self._phrases[part], rest, plain
        return -1, phrase_of(name), False

    def is_known(self, name: Value) -> bool:
        """Whether a cell surely names a retailer or a warehouse."""
        bare = _WAREHOUSE.sub("", phrase_of(name))
        return self.split(name)[2] or (is_warehouse(name) and not bare.strip())


def with_sites(table: StockTable, product: Ints) -> tuple[StockTable, Ints]:
    """Each row's site: a retailer's number, that of the warehouse, or -1 if it is left out."""
    points, cells = table.occasion.points, table.roles["retailer"]
    finder, site = SiteFinder(points), np.full(len(cells.values), -1)
    table = _without_totals(table)
    used = cells.used(table.kept) if cells.columns else range(len(cells.values))
    names = {n: name_of(cells.values[n]) for n in used}
    found = {n: finder.split(name) for n, name in names.items()}
    answers = {n: _answer(table, name or NO_NAME) for n, name in names.items()}
    unfit = {n for n, (_, rest, _) in found.items() if _UNFIT.search(rest)}
    transit = {n for n, (_, rest, _) in found.items() if _TRANSIT.search(rest)}
    strange = {n: names[n] for n in used if found[n][0] < 0 and answers[n] is None}
    absent = (
        set(range(points.warehouse)) - {at for at, _, _ in found.values()} - {*answers.values()}
    )
    lacking = [points.retailer_names[n] for n in sorted(absent)]
    ours, sure = _warehouse([v for n, v in strange.items() if n not in unfit | transit], lacking)
    if points.warehouse in answers.values():
        ours = None
    held = np.bincount(cells.codes, table.figure * (table.kept & (product >= 0)), len(site))
    options, choices = (WAREHOUSE, LEAVE_OUT, *points.retailer_names), []
    for n, name in names.items():
        site[n], _, plain = found[n]
        why, doubt = "A place at that retailer", None
        if (answer := answers[n]) is not None:
            site[n] = answer
        elif site[n] >= 0:
            doubt = None if plain or n in unfit | transit else "has a retailer's name in it"
        elif _root(name) == ours:
            site[n], why = points.warehouse, "Its name" if name else "No site is named"
            doubt = None if sure else "is no retailer of the plan"
        else:
            why = "Its goods cannot be sold" if n in unfit else "The plan has no such site"
            if n not in unfit and (held[n] or not cells.columns):
                doubt = "is no site of the plan" if n not in transit else "does not say where to"
        taken = LEAVE_OUT if site[n] < 0 else [*points.retailer_names, WAREHOUSE][site[n]]
        if answer is None and site[n] >= 0 and n in unfit | transit:
            why = "Its goods cannot be sold, and count as none" if n in unfit else "It is on order"
        if (n and not cells.columns) or (key_of(name) == key_of(taken) != WAREHOUSE and not answer):
            continue
        question = doubt and _question(table, n, doubt, taken, suggestion(name, lacking))
        choices.append(Choice(SITE, name or NO_NAME, taken, why, question, options))
    counts_as = np.zeros(len(site), np.intp)
    for n in (n for n in unfit | transit if answers[n] is None):
        counts_as[n] = NOTHING if n in unfit else 1
    table = replace(table.choosing(*choices), counts_as=counts_as[cells.codes])
    return table.without(site[cells.codes] < 0, ELSEWHERE), site[cells.codes]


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
