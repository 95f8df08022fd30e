"""Lines that are no sales: cancelled ones, other movements of stock, and rows of money."""

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Bools
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.wording import listed
from xl_owmr.planning.account import Choice
from xl_owmr.reading.exports.coding import Cells, is_word
from xl_owmr.reading.exports.columns import no_column, splits
from xl_owmr.reading.exports.headings import likely_units, measure_of, vocabulary, words_of
from xl_owmr.reading.exports.mapping import LEAVE_OUT, STATUS
from xl_owmr.reading.exports.table import ExportTable
from xl_owmr.reading.values import dates
from xl_owmr.reading.values.text import fold, is_blank, yes_or_no

KEEP = "--keep (the setting Sales lines to keep)"
_CANCELLED = vocabulary(
    "cancelled canceled cancel cancellation cancelation cxl void voided deleted rejected declined "
    "failed abandoned cancelado cancelada anulado anulada anulacion rechazado rechazada storniert "
    "storno annule annulee annullato"
)
#: In the order in which they decide, so that a Sales return is a return
_KINDS = {
    "cancelled": _CANCELLED,
    "unbooked": vocabulary("draft quote quotation estimate proforma borrador cotizacion"),
    "other": vocabulary(
        "purchase purchases po transfer transfers adjustment adjustments adjmt adjust adj count "
        "stocktake opening scrap waste shrinkage write output production restock replenishment "
        "compra compras traslado traspaso transferencia ajuste merma einkauf umlagerung achat"
    ),
    "return": vocabulary("return returns credit refund devolucion abono retoure gutschrift"),
    "sale": vocabulary(
        "sale sales sold issue issued out outbound consumption venta ventas salida verkauf vente"
    ),
    "receipt": vocabulary("receipt receipts receiving inbound entrada recepcion wareneingang"),
    "done": vocabulary(
        "complete completed paid shipped shipment delivered invoiced invoice fulfilled closed "
        "posted ok confirmed approved dispatched billed success successful valid entregado "
        "entregada facturado facturada factura pagado pagada completado completada enviado"
    ),
}
_STATUS = vocabulary("status estado estatus statut mvt movement movimiento bewegungsart")
_TYPE = vocabulary("type tipo kind activity action event operation operacion direction reason")
_OF_LINE = vocabulary("entry transaction trans txn document doc record voucher posting move")
_MEASURE = vocabulary("measure measures metric values figure medida indicador scenario kennzahl")
_ANSWERS = ("sale", "return", LEAVE_OUT)


def keep_sales(
    table: ExportTable, keep: str | None, quantity: str | None
) -> tuple[ExportTable, Bools]:
    """Leave out what is no sale. Return too the rows that a column calls returns."""
    returns = np.zeros(table.size, bool)
    if key_of(keep) == "all":
        return table, returns
    for rule in filter(str.strip, (keep or "").split(";")):
        table = _by_rule(table, rule)
    for column in table.unused():
        table = _by_flag(table, column)
    for cells in table.categories():
        if measured := _by_measure(table, cells, quantity):
            table = measured
        else:
            table, more = _by_kind(table, cells)
            returns |= more
    return table, returns


def _by_rule(table: ExportTable, rule: str) -> ExportTable:
    heading, equals, wanted = map(str.strip, rule.partition("="))
    if not equals:
        raise table.refusal(f"{rule!r} has no =. Give {KEEP} as in Status=Shipped,Invoiced.")
    columns = [n for n, value in enumerate(table.header.cells) if fold(value) == fold(heading)]
    if not columns:
        raise table.refusal(no_column(table, "", heading, f"Mend {KEEP}.").message)
    cells, keys = table.cells(columns[0]), {*map(key_of, wanted.split(",")), key_of(wanted)}
    if not (
        (rows := cells.test(lambda v: (key_of(v) or str(v).lower()) in keys)) & table.kept
    ).any():
        text = f"No line has {wanted!r} here, only {_some(cells, table.kept)}. Mend {KEEP}."
        raise table.refusal(text, columns[0])
    return _without(table, cells, ~rows)


def _by_flag(table: ExportTable, column: int) -> ExportTable:
    """A column such as Cancelled or Voided at."""
    words = set(words_of(table.heading(column)))
    if words & _CANCELLED and words - _CANCELLED <= {"is", "at", "on", "date", "flag", "fecha"}:
        cells = table.cells(column)
        rows = cells.test(lambda v: yes_or_no(v) or dates.only_day(dates.readings(v).values()))
        table = table.serving(f"filter on {table.heading(column)}", cells)
        return table.without(rows, f"marked in {cells.name}")
    return table


def _by_measure(table: ExportTable, cells: Cells, named: str | None) -> ExportTable | None:
    """Keep the rows of units, where a column tells them from those of money or of a budget."""
    labels = [name_of(value) for value in cells.among(table.kept) if is_word(value)]
    said = {measure_of(label) for label in labels}
    headed = not _MEASURE.isdisjoint(words_of(table.heading(cells.column)))
    plain = "money" in said and "quantity" in said
    planned = {"actual", "actuals", "real"} & set(map(fold, labels)) and "other" in said
    if (
        len(labels) < 2
        or not (headed or plain or planned)
        or not splits(cells, table.roles["product"], table)
    ):
        return None
    fitting = [label for label in labels if fold(label) == fold(named)] or likely_units(labels)
    if len(fitting) != 1:
        example = f"{table.heading(cells.column)}={(fitting or labels)[0]}"
        raise table.refusal(
            f"An item has several rows, one for each measure: {_some(cells, table.kept)}. "
            f"Say which holds the units sold with {KEEP}, as in {example!r}.",
            cells.column,
        )
    return _without(table, cells, cells.test(lambda value: name_of(value) != fitting[0]))


def _by_kind(table: ExportTable, cells: Cells) -> tuple[ExportTable, Bools]:
    """A Transfer is a movement only in a column that has sales too: it may be a way to pay."""
    heading, used = table.heading(cells.column), cells.used(table.kept)
    kinds = np.array(list(map(_kind, cells.values)), dtype=object)
    found, words = set(kinds[used]), set(words_of(heading))
    headed = bool(words & _STATUS or (words & _TYPE and words & _OF_LINE))
    typed = "sale" in found or ("done" in found and (headed or words <= _TYPE))
    gone = ["cancelled"] if headed or typed or "done" in found or len(found) < 3 else []
    gone += ["unbooked"] * (headed or typed) + ["other"] * typed + ["receipt"] * ("sale" in found)
    units = np.bincount(cells.codes, table.figure * table.kept, len(kinds))
    if units[kinds == "cancelled"].sum() * units[np.isin(kinds, ("sale", "done"))].sum() < 0:
        kinds[kinds == "cancelled"] = "done"  # Each reverses a line that is still there.
    out, back = np.isin(kinds, gone), (kinds == "return") & typed
    doubtful = ~out & ~back & ~np.isin(kinds, ("sale", "done", "blank"))
    mixed = set(kinds[used]) & set(gone) - {"cancelled"} or (words <= _TYPE and found > {"unknown"})
    doubtful &= bool(headed or mixed) and splits(cells, table.roles["product"], table)
    names = {n: f"{heading}: {name_of(cells.values[n])}" for n in used if kinds[n] != "blank"}
    for n, name in names.items():
        if answer := table.answers.get(STATUS, name, _ANSWERS):
            out[n], back[n], doubtful[n] = answer == LEAVE_OUT, answer == "return", False
    rows = doubtful[cells.codes] & table.kept
    question = table.question(
        f"Lines with {_some(cells, rows)} in {cells.name} were counted as sales. If any is "
        f"cancelled or no sale, name those that are with {KEEP}.",
        cells.column,
        int(rows.argmax()),
    )
    for n, name in names.items() if headed or typed or out.any() or rows.any() else ():
        taken = LEAVE_OUT if out[n] else "return" if back[n] else "sale"
        table = table.choosing(
            Choice(STATUS, name, taken, "", question if doubtful[n] else None, _ANSWERS)
        )
    return _without(table, cells, out[cells.codes]), back[cells.codes]


def _kind(value: Value) -> str:
    words = set(words_of(value))
    if is_blank(value) or words & {"not", "no", "non", "partially", "partial", "partly"}:
        return "blank" if is_blank(value) else "unknown"
    if fold(value) in ("in", "stockin", "goodsin", "received", "goodsreceived"):
        return "receipt"
    return next(
        (kind for kind, known in _KINDS.items() if words & known and len(words) < 5), "unknown"
    )


def _without(table: ExportTable, cells: Cells, rows: Bools) -> ExportTable:
    if not (rows := rows & table.kept).any():
        return table
    table = table.serving(f"filter on {table.heading(cells.column)}", cells)
    return table.without(rows, f"lines with {_some(cells, rows)} in {cells.name}")


def _some(cells: Cells, rows: Bools) -> str:
    return listed([repr(name_of(value)) for value in cells.among(rows)])
