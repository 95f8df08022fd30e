"""An ERP system's list of items: each product's supplier, costs, pack and lead time."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from xl_owmr.cells.grid import Unreadable, Value
from xl_owmr.model.arrays import Floats, where
from xl_owmr.model.errors import InputError
from xl_owmr.model.names import NameIndex, key_of, name_of
from xl_owmr.model.wording import some
from xl_owmr.planning.account import Account, Choice
from xl_owmr.reading.exports import headings
from xl_owmr.reading.exports.amounts import read_amounts
from xl_owmr.reading.exports.coding import firsts, groups, is_first, is_number, parsed
from xl_owmr.reading.exports.columns import no_column, tables_in
from xl_owmr.reading.exports.headings import AnyOf, phrase_of
from xl_owmr.reading.exports.mapping import COLUMN, IGNORE, PRODUCT, RULE, Answers
from xl_owmr.reading.exports.names import checked_name
from xl_owmr.reading.exports.source import Export
from xl_owmr.reading.exports.table import ExportTable
from xl_owmr.reading.exports.totals import TOTALS, is_bare_total
from xl_owmr.reading.values.text import yes_or_no

_SUPPLIER = "supplier vendor proveedor lieferant fournisseur"
#: For each role, in the order in which they decide: its key, and the words of its headings
_ROLES = {
    "min order value": "min(imum)?_(order_)?(value|amount) mov importe_minimo mindestbestellwert",
    "order cost": "order(ing)?_(cost|fee) delivery_(charge|fee) coste?o?_(de_)?pedido",
    "min order": "moq min(imum)?_(order|purchase|buy) pedido_minimo mindestbestellmenge",
    "pack size": "(pack|case|box|carton)_(size|pack|qty|quantity) (order_)?multiple rounding_value "
    r"(units|pieces|pcs|qty|unidades)_(per|por)_\w+",
    "lead time": "lead(_time)? deliver\\w*_time plazo lieferzeit",
    "unit cost": f"cost coste? (purchas*|buy*|{'|'.join(_SUPPLIER.split())})_(price|rate) "
    "precio_(de_)?compra einkaufspreis costo",
    "price": "price rrp msrp pvp precio verkaufspreis selling_rate",
    "supplier": _SUPPLIER,
    "description": "description desc descripcion bezeichnung name nombre title",
}
_RULES = {role: AnyOf(words) for role, words in _ROLES.items()}
ROLES = ("product", *_ROLES, IGNORE)
_WORDS = ("supplier", "description")
#: A heading with one of these is about something else, such as the supplier's own code for an item.
_OTHER = AnyOf("total extended date currency method costing group tax includes email phone address")
_OF_ITEM = AnyOf("item sku part product article")
_PLAIN = AnyOf("unit name sales selling retail purchase standard preferred default main primary")
_PREFERRED = AnyOf("preferred default primary")
_DAYS = {"day": 1, "week": 7, "month": 30}
_SPAN = re.compile(r"\s*([\d.,]+)\s*(?:(d|w|m|s)[a-zíé]*\.?)\s*", re.IGNORECASE)
Column = list[str | float | None]
LEAD_UNIT = "Lead times are in"


@dataclass(frozen=True)
class ItemList:
    """Each product once, as the file spells it."""

    products: list[str]
    #: By the key of a field of Products or Suppliers: each product's value, or None. The lead
    #: time is ``lead_days``.
    columns: dict[str, Column]
    accounts: tuple[Account, ...]
    warnings: tuple[str, ...]


def meaning(value: Value) -> tuple[str, int] | None:
    """The role and the rank of a heading."""
    phrase, found = phrase_of(value), headings.meaning(value)
    role = next((role for role, rule in _RULES.items() if rule.found_in(phrase)), None)
    if (
        role
        and not _OTHER.found_in(phrase)
        and not (role == "supplier" and _OF_ITEM.found_in(phrase))
    ):
        return role, len(_PLAIN.cut_from(_RULES[role].cut_from(phrase)).split())
    if phrase in ("no", "number", "id", "internal reference", "reference"):
        return "product", 8
    return found if found and found[0] == "product" else None


def read_item_list(
    export: Export,
    known: Iterable[str] = (),
    decimal: str | None = None,
    answers: Answers | None = None,
) -> ItemList:
    """Read the tables of an export. The ``known`` products tell which column names them."""
    index, records = NameIndex(known), dict[str, dict[str, str | float | None]]()
    accounts, warnings = [], list(export.warnings)
    for grid in export.grids:
        for table in (t for t in tables_in(grid, meaning, answers or Answers()) if t.size):
            table = _with_one_row_each(_with_columns(table, index))
            table, values = _values(table, decimal)
            for row in where(table.kept):
                record = {key: column[row] for key, column in values.items()}
                records.setdefault(key_of(record["product"]), record)
            accounts.append(table.account({}))
            warnings += table.said()
    keys = dict.fromkeys(key for record in records.values() for key in record)
    columns = {key: [record.get(key) for record in records.values()] for key in keys}
    if not records:
        raise InputError(f"{export.grids[0].name} lists no product. Export it again.")
    products = list(map(str, columns.pop("product")))
    return ItemList(products, columns, tuple(accounts), tuple(warnings))


def _with_columns(table: ExportTable, known: NameIndex) -> ExportTable:
    named = [n for n in range(len(table.header.cells)) if table.heading(n)]
    told = {n: table.answers.get(COLUMN, table.heading(n), ROLES) for n in named}
    hits = {n: sum(known.find(v) >= 0 for v in set(table.sample(n))) for n in named if not told[n]}
    taken, questions = {n: role for n, role in told.items() if role}, {}
    for role in (role for role in ROLES[:-1] if role not in taken.values()):
        found = table.header.found.get(role, [])
        if role == "product":
            figures = {
                n for r in _ROLES if r != "description" for _, n in table.header.found.get(r, ())
            }
            ranks = {n: rank for rank, n in found}
            best = sorted(
                (-hits[n], ranks.get(n, 99), n) for n in hits if hits[n] and n not in figures
            )
            found = (
                [(0, n) for *_, n in best[:1]]
                or found[:1]
                or table.header.found.get("description", [])[:1]
            )
        if not (found := [(rank, n) for rank, n in found if n not in taken and table.sample(n)]):
            continue
        (rank, column), *others = found
        taken[column] = role
        rivals = [n for r, n in others if r == rank and table.sample(n) != table.sample(column)]
        if role != "description" and (rivals or rank > 2) and role != "product":
            instead = f", and {table.name(rivals[0])} was not" if rivals else ""
            text = f"{table.name(column)} was taken as the {role}{instead}."
            questions[column] = table.question(text, column)
    choices = [
        Choice(COLUMN, table.heading(n), taken.get(n, IGNORE), "", questions.get(n), ROLES)
        for n in named
    ]
    for column, role in taken.items():
        table = table.serving(role, table.cells(column)) if role != IGNORE else table
    if "product" not in table.roles or len(table.roles) < 2:
        lacking = "supplier" if "product" in table.roles else "product"
        raise table.unanswered(no_column(table, lacking, None, "Say which it is."), *choices)
    return table.choosing(*choices)


def _with_one_row_each(table: ExportTable) -> ExportTable:
    """Of a product's several suppliers, the preferred one counts, or else the first."""
    cells = table.roles["product"]
    cells = replace(cells, values=[table.answers.get(PRODUCT, v) or v for v in cells.values])
    table = table.serving("product", cells).without(cells.blank, "rows with no product")
    table = table.without(cells.test(is_bare_total), TOTALS)
    bare = np.all([other.blank for role, other in table.roles.items() if role != "product"], axis=0)
    table = table.without(np.logical_and.accumulate(bare[::-1])[::-1], "text under the table")
    for column in (n for n in table.unused() if _PREFERRED.found_in(phrase_of(table.heading(n)))):
        chosen = table.cells(column).test(yes_or_no) & table.kept
        passed = ~chosen & (np.bincount(cells.keys, chosen)[cells.keys] > 0)
        table = table.without(passed, "suppliers that are not preferred")
    again = table.kept.copy()
    again[table.kept] = ~is_first(cells.keys[table.kept])
    whole = groups(*(column.keys for column in table.roles.values()))
    if (differs := again & (whole != whole[firsts(cells.keys)[cells.keys]])).any():
        names = some(list(map(name_of, cells.among(differs))))
        text = f"Several rows differ for {names}, and the first was taken. Remove the others."
        table = table.warning(text, cells.column, int(differs.argmax()))
    return table.without(again, "further rows of a product")


def _values(table: ExportTable, decimal: str | None) -> tuple[ExportTable, dict[str, Column]]:
    """By key and row. A system writes 0 where it has no figure, so that is None too."""
    cells = table.roles["product"]
    names, errors = parsed(cells.values, lambda value: checked_name(value, "product"), "")
    faults = table.faults(cells, errors)
    values: dict[str, Column] = {"product": [names[n] for n in cells.codes]}
    figures = [c.column for role, c in table.roles.items() if role not in ("product", *_WORDS)]
    for role, cells in ((r, c) for r, c in table.roles.items() if r != "product"):
        if role in _WORDS:
            errors = {
                n: v.complaint() for n, v in enumerate(cells.values) if isinstance(v, Unreadable)
            }
            column: Column = [name_of(cells.values[n]) or None for n in cells.codes]
        else:
            scale: Floats | float = 1.0
            if role == "lead time":
                table, scale = _in_days(table)
                bare = [m[1] if (m := _SPAN.fullmatch(name_of(v))) else v for v in cells.values]
                cells = replace(cells, values=bare)
            amounts = read_amounts(table, cells, decimal, figures)
            below = dict.fromkeys(cells.used(amounts.numbers < 0), f"The {role} cannot be below 0.")
            errors, table = amounts.errors | below, table.telling(amounts.warnings)
            column = [
                None if math.isnan(n) else n or None for n in (amounts.numbers * scale).tolist()
            ]
        faults += table.faults(cells, errors)
        values["lead_days" if role == "lead time" else role.replace(" ", "_")] = column
    if faults:
        raise InputError(*faults)
    return table, values


def _in_days(table: ExportTable) -> tuple[ExportTable, Floats]:
    """The days in each row's unit of lead time, which its cell or the heading gives, as in 2W."""
    cells, options = table.roles["lead time"], tuple(f"{span}s" for span in _DAYS)
    said = next(
        (s for s in _DAYS if re.search(rf"\b{s}", phrase_of(table.heading(cells.column)))), None
    )
    taken = table.answers.get(RULE, LEAD_UNIT, options) or f"{said or 'day'}s"
    if any(map(is_number, cells.values)):
        text = f"{cells.name} names no unit, and was taken to be in days."
        question = None if said else table.question(text, cells.column)
        table = table.choosing(Choice(RULE, LEAD_UNIT, taken, "Its heading", question, options))
    letters = {"d": 1, "w": 7, "s": 7, "m": 30}
    spans = (_SPAN.fullmatch(name_of(value)) for value in cells.values)
    days = [letters[span[2].lower()] if span else _DAYS[taken[:-1]] for span in spans]
    return table, np.array(days, float)[cells.codes]
