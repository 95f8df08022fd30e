"""Lines that are no sales: cancelled ones, other movements of stock, and rows of money."""

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Bools
from xl_owmr.model.names import key_of, name_of
from xl_owmr.model.wording import listed
from xl_owmr.reading.exports.body import Body, Cells, is_word
from xl_owmr.reading.exports.columns import no_column, splits
from xl_owmr.reading.exports.headings import likely_units, measure_of, vocabulary, words_of
from xl_owmr.reading.values import dates
from xl_owmr.reading.values.text import fold, is_blank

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
_YES = vocabulary("y yes true x 1 si s ja oui")


def keep_sales(body: Body, product: Cells, keep: str | None, quantity: str | None) -> Bools:
    """Leave out what is no sale, and return the rows that a column calls returns."""
    returns = np.zeros(len(body.rows), bool)
    if key_of(keep) == "all":
        return returns
    for rule in filter(str.strip, (keep or "").split(";")):
        _by_rule(body, rule)
    for column in body.unused():
        _by_flag(body, column)
    for cells in body.categories():
        if not _by_measure(body, cells, product, quantity):
            returns |= _by_kind(body, cells, product)
    return returns


def _by_rule(body: Body, rule: str) -> None:
    heading, equals, wanted = map(str.strip, rule.partition("="))
    if not equals:
        raise body.refusal(f"{rule!r} has no =. Give {KEEP} as in Status=Shipped,Invoiced.")
    columns = [n for n, value in enumerate(body.header.cells) if fold(value) == fold(heading)]
    if not columns:
        raise body.refusal(no_column(body, "", heading, f"Mend {KEEP}.").message)
    cells, keys = body.cells(columns[0]), {*map(key_of, wanted.split(",")), key_of(wanted)}
    if not (
        (rows := cells.test(lambda v: (key_of(v) or str(v).lower()) in keys)) & body.kept
    ).any():
        text = f"No line has {wanted!r} here, only {_some(cells, body.kept)}. Mend {KEEP}."
        raise body.refusal(text, columns[0])
    _leave_out(body, cells, ~rows)


def _by_flag(body: Body, column: int) -> None:
    """A column such as Cancelled or Voided at."""
    words = set(words_of(body.heading(column)))
    if words & _CANCELLED and words - _CANCELLED <= {"is", "at", "on", "date", "flag", "fecha"}:
        cells = body.cells(column)
        rows = cells.test(
            lambda v: v is True or fold(v) in _YES or dates.only_day(dates.readings(v).values())
        )
        body.served[f"filter on {body.heading(column)}"] = cells
        body.leave_out(rows, f"marked in {cells.name}")


def _by_measure(body: Body, cells: Cells, product: Cells, named: str | None) -> bool:
    """Keep the rows of units, where a column tells them from those of money or of a budget."""
    labels = [name_of(value) for value in cells.among(body.kept) if is_word(value)]
    said = {measure_of(label) for label in labels}
    headed = not _MEASURE.isdisjoint(words_of(body.heading(cells.columns[0])))
    plain = "money" in said and "quantity" in said
    planned = {"actual", "actuals", "real"} & set(map(fold, labels)) and "other" in said
    if len(labels) < 2 or not (headed or plain or planned) or not splits(cells, product, body):
        return False
    if headed and "unit" in words_of(body.heading(cells.columns[0])):
        return False
    fitting = [label for label in labels if fold(label) == fold(named)] or likely_units(labels)
    if len(fitting) != 1:
        example = f"{body.heading(cells.columns[0])}={(fitting or labels)[0]}"
        raise body.refusal(
            f"An item has several rows, one for each measure: {_some(cells, body.kept)}. "
            f"Say which holds the units sold with {KEEP}, as in {example!r}.",
            cells.columns[0],
        )
    _leave_out(body, cells, cells.test(lambda value: name_of(value) != fitting[0]))
    return True


def _by_kind(body: Body, cells: Cells, product: Cells) -> Bools:
    """A Transfer is a movement only in a column that has sales too: it may be a way to pay."""
    kinds = np.array(list(map(_kind, cells.values)))[cells.codes]
    found = {_kind(value) for value in cells.among(body.kept)}
    words = set(words_of(body.heading(cells.columns[0])))
    headed = bool(words & _STATUS or (words & _TYPE and words & _OF_LINE))
    typed = "sale" in found or ("done" in found and (headed or words <= _TYPE))
    gone = ["cancelled"] if headed or typed or "done" in found or len(found) < 3 else []
    gone += ["unbooked"] * (headed or typed) + ["other"] * typed + ["receipt"] * ("sale" in found)
    cancelled = body.kept & (kinds == "cancelled")
    if (
        body.figure[cancelled].sum()
        * body.figure[body.kept & np.isin(kinds, ("sale", "done"))].sum()
        < 0
    ):
        gone.remove("cancelled")  # Each reverses a line that is still there.
        kinds[cancelled] = "done"
    _leave_out(body, cells, np.isin(kinds, gone))
    sure = np.isin(kinds, ("sale", "done", "blank", *["return"] * typed))
    doubtful = body.kept & ~sure
    mixed = found & set(gone) - {"cancelled"} or (words <= _TYPE and found > {"unknown"})
    if doubtful.any() and (headed or mixed) and splits(cells, product, body):
        body.warn(
            f"Lines with {_some(cells, doubtful)} in {cells.name} were counted as sales. If any is "
            f"cancelled or no sale, name those that are with {KEEP}.",
            cells.columns[0],
            int(doubtful.argmax()),
        )
    return (kinds == "return") & typed


def _kind(value: Value) -> str:
    words = set(words_of(value))
    if is_blank(value) or words & {"not", "no", "non", "partially", "partial", "partly"}:
        return "blank" if is_blank(value) else "unknown"
    if fold(value) in ("in", "stockin", "goodsin", "received", "goodsreceived"):
        return "receipt"
    return next(
        (kind for kind, known in _KINDS.items() if words & known and len(words) < 5), "unknown"
    )


def _leave_out(body: Body, cells: Cells, rows: Bools) -> None:
    if (rows := rows & body.kept).any():
        body.served[f"filter on {body.heading(cells.columns[0])}"] = cells
        body.leave_out(rows, f"lines with {_some(cells, rows)} in {cells.name}")


def _some(cells: Cells, rows: Bools) -> str:
    return listed([repr(name_of(value)) for value in cells.among(rows)])
