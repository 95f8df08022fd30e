"""What the headings of exports mean, in English and Spanish and a little of their neighbours.

A rank says how sure a heading is: 0 for the plain word, and more for each step away from it.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property, lru_cache

from xl_owmr.cells.grid import Value
from xl_owmr.model.names import name_of
from xl_owmr.reading.values import dates
from xl_owmr.reading.values.text import fold, look_up

#: From this rank on, a column serves only for want of a better one.
WEAK = 10


def vocabulary(text: str) -> frozenset[str]:
    """A set of words."""
    return frozenset(text.split())


_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)")
_WORD = re.compile(r"[^\W\d_]+|\d+|[$%#]")
_FILLERS = vocabulary("de del la el of the en in for por")
_CODES = ("code", "id", "no", "nr", "num", "number", "key", "ref", "cod", "codigo", "numero", "#")
_NAMES = ("name", "title", "nombre")
_DESCRIPTIONS = ("description", "desc", "descripcion")
MONEY = vocabulary(
    "$ amount amt value revenue revenues turnover price cost costs margin profit tax vat discount "
    "dollars euros pesos usd eur gbp cop mxn chf cad aud importe valor valores monto ingresos "
    "ingreso facturacion precio costo coste margen iva descuento umsatz betrag"
)
_QUANTITY = vocabulary(
    "quantity quantities qty qnty units pieces pcs cases cartons cantidad cantidades cant unidades "
    "uds und unds piezas cajas menge quantite quantidade qte"
)
_SALES = vocabulary("sales sold ventas venta vendido vendidas vendidos vendida demand demanda")
_SALES |= vocabulary("volume volumen usage consumption consumo absatz")
_PLAIN_SALES = _SALES | vocabulary("net total gross sum suma netas neta totales weekly monthly")
#: A quantity with one of these words is not what was sold.
NOT_SOLD = vocabulary(
    "returned return returns refunded cancelled canceled received purchased forecast budget plan "
    "planned target stock hand inventory remaining outstanding open backordered per pack ly prior "
    "previous last average avg mean min max % devuelta devueltas devoluciones recibida pendiente "
    "pronostico presupuesto meta inventario existencias existencia promedio anterior"
)
_DATE = vocabulary("date fecha datum data datetime timestamp time")
_SALE_DATE = vocabulary(
    "sale sales sold invoice order posting pstng transaction trans txn business billing document "
    "doc receipt start ending end venta factura pedido contable transaccion inicio"
)
_OTHER_DATE = vocabulary(
    "due expiry expiration printed report export run launch birth modified updated lead "
    "vencimiento caducidad reporte"
)
_SPANS = {word: span for word, span in dates.SPAN_WORDS.items() if len(word) > 2} | {
    "wk": "week",
    "kw": "week",
    "cw": "week",
    "weeknum": "week",
    "yearweek": "week",
    "isoweek": "week",
    "calweek": "week",
    "yyyyww": "week",
    "yearmonth": "month",
    "calmonth": "month",
    "yyyymm": "month",
}
del _SPANS["per"]
_DOCUMENTS = "invoice order receipt ticket document doc transaction txn trans entry line voucher "
_DOCUMENTS += "bill factura pedido recibo documento transaccion folio comprobante remision boleta"


def _ranks(role: str, plain: str, others: str, weak: str = "") -> dict[str, tuple[str, int]]:
    """A noun alone, and with a word for its code, its name or its description."""
    ranks: dict[str, tuple[str, int]] = {}
    for base, nouns in ((WEAK, weak), (2, others), (0, plain)):
        for noun in nouns.split():
            for step, words in ((6, _DESCRIPTIONS), (4, _NAMES), (2, _CODES)):
                for word in words:
                    ranks[noun + word] = ranks[word + noun] = role, base + step
            ranks[noun] = role, base
    return ranks


_KNOWN = {
    **_ranks("document", _DOCUMENTS, "salesorder orderline materialdocument"),
    **_ranks("unit", "uom um udm unitmeasure unidadmedida", "unit unidad salesunit packaging"),
    **_ranks(
        "product",
        "product products producto productos item sku article articulo",
        "items articulos material part stockcode stockitem variantsku lineitemsku referencia "
        "artikel produit produto productservice lineitem inventoryitem",
        "brand marca",
    ),
    **dict.fromkeys(("ean", "ean13", "upc", "gtin", "barcode", "plu", "asin"), ("product", 8)),
    **dict.fromkeys(("codigobarras", "codigo", "code"), ("product", 8)),
    **dict.fromkeys(_DESCRIPTIONS, ("product", 9)),
    **_ranks(
        "retailer",
        "retailer retailers minorista minoristas store shop location tienda",
        "stores tiendas branch site outlet poslocation sucursal puntoventa pdv local sede filiale "
        "magasin loja",
        "plant warehouse depot almacen bodega centro ubicacion",
    ),
    **dict.fromkeys(("year", "yr", "ano", "anio", "jahr", "annee", "yyyy"), ("year", 0)),
    **dict.fromkeys(("isoyear", "weekyear", "calendaryear", "salesyear", "years"), ("year", 0)),
    **dict.fromkeys(("fiscalyear", "fy", "anofiscal", "ejercicio", "finyear"), ("year", 2)),
    **dict.fromkeys(("period", "date", "day", "week", "month"), ("period", 0)),
    **dict.fromkeys(("fecha", "semana", "mes", "periodo", "dia"), ("period", 0)),
    **dict.fromkeys(("createdat", "paidat", "months", "weeks", "meses"), ("period", 4)),
    **dict.fromkeys(("quantity", "qty", "units", "sold", "cantidad", "unidades"), ("quantity", 0)),
    **dict.fromkeys(("price", "unitprice", "precio"), ("price", 0)),
    **dict.fromkeys(("preciounitario", "salesprice", "sellingprice"), ("price", 2)),
}


def phrase_of(value: Value) -> str:
    """A heading or a label as small, plain words between spaces. Any sign of a currency is $."""
    text = _HUMP.sub(" ", name_of(value)).casefold()
    if not text.isascii():
        text = "".join(
            "$" if unicodedata.category(c) == "Sc" else c
            for c in unicodedata.normalize("NFKD", text)
            if not unicodedata.combining(c)
        )
    return " ".join(_WORD.findall(text))


@lru_cache(maxsize=1 << 15, typed=True)
def words_of(value: Value) -> tuple[str, ...]:
    """The same words, without "of", "in" and the like."""
    return tuple(word for word in phrase_of(value).split() if word not in _FILLERS)


class AnyOf:
    """Finds whole words in a phrase. It is compiled only when it is first used.

    The ``patterns`` are parted by spaces. In them, _ is a space or none, and * is any ending.
    """

    def __init__(self, patterns: str) -> None:
        self._patterns = patterns

    @cached_property
    def _compiled(self) -> re.Pattern[str]:
        either = "|".join(self._patterns.split()).replace("_", " ?").replace("*", r"\w*")
        return re.compile(rf"(?<!\S)(?:{either})(?!\S)")

    def found_in(self, phrase: str) -> bool:
        return bool(self._compiled.search(phrase))

    def is_all_of(self, phrase: str) -> bool:
        return bool(self._compiled.fullmatch(phrase))

    def cut_from(self, phrase: str) -> str:
        """The other words of a phrase."""
        return " ".join(self._compiled.sub("", phrase).split())


def meaning(value: Value) -> tuple[str, int] | None:
    """The role and the rank of a heading. One that names a period is "across"."""
    if any(moment.span != "number" for moment in dates.readings(value).values()):
        return "across", 0
    if not isinstance(value, str):
        return None
    words = words_of(value)
    measure = measure_of(value)
    if measure == "money" and "price" not in words and "precio" not in words:
        return "money", 0
    known, loosely = look_up(value, _KNOWN)
    if known := _KNOWN.get("".join(words)) or known:
        return known[0], known[1] + (loosely and "".join(words) not in _KNOWN)
    if measure == "quantity":
        return "quantity", 2 if _QUANTITY.intersection(words) else WEAK
    if measure == "money":
        return "money", 0
    if not measure and (_DATE.intersection(words) or span_of(value)):
        rank = 2 if _SALE_DATE.intersection(words) or span_of(value) else 4
        return "period", WEAK if _OTHER_DATE.intersection(words) else rank
    return None


def measure_of(value: Value) -> str | None:
    """Whether a label speaks of a "quantity" sold, of "money", or of some "other" figure."""
    words = set(words_of(value))
    if words & MONEY:
        return "money"
    if words & NOT_SOLD:
        return "other"
    plain = set(words_of(re.sub(r"\(.*?\)|\[.*?\]", "", name_of(value))))
    return "quantity" if words & _QUANTITY or (plain & _SALES and plain <= _PLAIN_SALES) else None


def likely_units(labels: Sequence[str]) -> list[str]:
    """Those of some labels that are the most likely to mean the units sold."""
    possible = [label for label in labels if measure_of(label) in ("quantity", None)]
    counted = [label for label in possible if _QUANTITY.intersection(words_of(label))]
    return counted or [label for label in possible if measure_of(label)] or possible


def span_of(value: Value) -> str | None:
    """The day, week, month or quarter that a heading says its periods are."""
    spans = {_SPANS[word] for word in (*words_of(value), fold(value)) if word in _SPANS}
    return next((s for s in ("day", "week", "month", "quarter", "period") if s in spans), None)


def without_measure(value: Value) -> str:
    """A heading without its words for a measure: "Jan 2025" for "Qty Jan 2025"."""
    gone = MONEY | NOT_SOLD | _QUANTITY | _PLAIN_SALES | vocabulary("actual actuals real")
    text = re.sub(
        r"[^\W\d_]+|[$€£%]", lambda m: "" if {*words_of(m[0])} <= gone else m[0], name_of(value)
    )
    return text.strip(" -_:()[]/|,")
