"""What the headings of a stock export suggest. The file's own figures may overrule them."""

from typing import NamedTuple

from xl_owmr.cells.grid import Value
from xl_owmr.reading.exports import headings
from xl_owmr.reading.exports.headings import MONEY, AnyOf, phrase_of
from xl_owmr.reading.exports.mapping import IGNORE
from xl_owmr.reading.exports.names import VARIANT

# What a column can be taken as
ON_HAND, ON_ORDER, BACKORDERS = FIGURES = "on hand", "on order", "backorders"
UNUSABLE, RECEIVED, WITHIN = "not usable", "received", "on order, within on hand"
UNIT, ORDER_UNIT, PACK_SIZE = "unit", "order unit", "pack size"
STATE, LOT, ORDER = "status", "lot or bin", "order number"
COUNTED, EXPIRES, ARRIVES, PLACED = DATES = "count date", "expiry", "arrival date", "order date"
#: What a column adds to on hand, on order and backorders
EFFECTS = {
    ON_HAND: (1, 0, 0),
    ON_ORDER: (0, 1, 0),
    BACKORDERS: (0, 0, 1),
    UNUSABLE: (-1, 0, 0),
    RECEIVED: (0, -1, 0),
    WITHIN: (-1, 1, 0),
}
ROLES = ("product", "retailer", VARIANT, *EFFECTS, UNIT, ORDER_UNIT, PACK_SIZE, STATE, LOT, ORDER)
ROLES += (*DATES, IGNORE)
# What else a heading can suggest
AVAILABLE, POSITION, QUANTITY = "available", "position", "quantity"
OPENING, MOVED, ORDERED, OUTSTANDING = "opening", "moved", "ordered", "outstanding"
RESERVED, OTHER_FIGURE, UNKNOWN = "reserved", "other figure", "unknown"


class Hint(NamedTuple):
    """What a heading suggests, and whether every word of it is known."""

    kind: str
    sure: bool = True


UNFIT = (
    "quarantin* damag* block* unavailable unusable unsellable unsaleable defect* faulty broken "
    "reject* scrap* expired spoil* recall* hold held inspection insp quality qc qa qi restricted "
    "destroyed lost missing (not|non|no)_(available|usable|sellable|saleable|nettable|disponible) "
    "write_off written_off cuarentena danad* bloquead* averia* vencid* caducad* rechaz* merma "
    "gesperrt* sperr* defekt* bloque* endommag*"
)
TRANSIT = "(in_)?transit transito transfer* camino unterwegs on_the_way en_route"
PROMISED = (
    "reserv* commit* allocat* assigned picked picking outgoing outbound promised earmarked "
    "(sales|customer)_orders? so to_(ship|deliver|pick) due_out comprometid* apartad* asignad*"
)
_STOCK = (
    "on_hand (in_)?stock soh qoh oh inventory physical closing ending final balance bal actual "
    "c_f(wd)? counted count existencias? inventario saldo (lager|end)?bestand estoque giacenza "
    "voorraad physique fisic[oa]"
)
#: In the order in which they decide
_FIGURES = {
    PACK_SIZE: "(units?|pieces|pcs|qty|quantity|items|uds|unidades)_(per|por)_\\w+ conversion "
    "(pack|case|box|carton)_(size|pack|qty|quantity) factor",
    OPENING: "opening beginning begin start* initial inicial anfangs* brought b_f(wd)? previous "
    "prior",
    OTHER_FIGURE: "min* max* reorder* re_order rop safety target par low threshold cover* days? "
    "weeks? months? age ag(e)?ing lead turn* rate % percent* weight volume length width height "
    "avg average last ytd mtd moq eoq multiple suggest* recommend* to_order order_up_to capacity "
    "preferred ideal optimal optimum desired required norm buffer limit trigger ly "
    "alert facings? year rank variance difference diff dias cobertura peso seguridad mindest* "
    "melde*",
    UNUSABLE: UNFIT,
    POSITION: "projected position virtual forecasted expected_stock economic atp proyectad*",
    BACKORDERS: "back_order* backlog owed unfilled por_entregar pendientes ruckstand",
    RESERVED: PROMISED,
    OUTSTANDING: "outstanding remaining open due to_receive not_(yet_)?received unreceived "
    "to_come undelivered por_recibir offen*",
    RECEIVED: "received receipts? recd rcvd delivered recibid* geliefert*",
    ON_ORDER: f"on_order on_po on_purch* incoming inbound awaiting {TRANSIT} pedidos zulauf",
    ORDERED: "ordered order po purchase_orders? requested indented pedid[oa] bestell*",
    MOVED: "issue* sold sales usage consum* adjust* movement* change inwards? outwards? out "
    "(?<!\\S)in(?=_(qty|quantity|units)|$) purchase[sd] entradas? salidas? ventas? zugang abgang",
    AVAILABLE: "avail* free sellable saleable usable fulfillable net disponibles? libre verfugbar*",
    ON_HAND: f"{_STOCK} unrestricted good frei_verwendbar",
    QUANTITY: "qty quantity quantities units pieces pcs total cantidad unidades menge quantite",
}
_FILLING = AnyOf(
    f"{_STOCK} qty quantity quantities units? pieces pcs each ea total current now today level use "
    "on in of at to for and de en the from sum orders? po purchase supplier cantidad unidades "
    "000 s thousands? dozens? qte quantite em ty "
    "menge kg cases boxes packs cartons cajas sale sell no number # item product store"
)
_LABELS = {
    STATE: "status state condition disposition (stock|inventory)_(type|category) estado estatus "
    "life_cycle statut zustand bestandsart availability",
    LOT: "lot lote batch charge serial bin shelf rack aisle slot pallet lpn sscc zone area room "
    "(sub|storage)_(location|inventory) sloc location ubicacion lagerplatz lagerort",
    ORDER: "po order purchase document doc reference ref voucher asn shipment transfer pedido",
    IGNORE: "name title description desc category class group family brand supplier vendor barcode "
    "ean upc gtin sku code id handle department dept currency buyer by user abc type notes? "
    "comments? remarks? manufacturer region city address nombre descripcion categoria proveedor",
}
_ADJUSTING = AnyOf(
    " ".join(_FIGURES[kind] for kind in (UNUSABLE, BACKORDERS, RESERVED, ON_ORDER))
    + " expir* due arriv* deliver(y|ies) expected next pending open outstanding"
)
_AN_ORDER = AnyOf("(purchase|transfer)?_order po p_o transfer pedido bestellung")
_NUMBERED = AnyOf("lot lote batch charge serial bin aisle sloc (sub|storage)_location")
_NUMBERING = AnyOf("(no|nr|num|number|#|line)$ id code ref ean upc gtin barcode sku numero codigo")
_DATES = {
    EXPIRES: "expir* exp best_before bbd bbe use_by sell_by sled mhd caducidad vencimiento dlc",
    IGNORE: "last created modified received manufactur* mfg production launch since first ultim*",
    ARRIVES: "expected eta due arriv* deliver* promised required schedule* receipt llegada entrega "
    "prevista liefer*",
    PLACED: "order* placed po sent shipped pedido bestell*",
    COUNTED: "stock count* snapshot as_(of|at|on) report export* inventory posting balance week "
    "period month ^(date|day|fecha|datum|timestamp|time|date_time)$ corte stichtag",
}
_FIGURE_RULES, _LABEL_RULES, _DATE_RULES = (
    {kind: AnyOf(words) for kind, words in rules.items()} for rules in (_FIGURES, _LABELS, _DATES)
)


def _first(rules: dict[str, AnyOf], phrase: str) -> str:
    return next((kind for kind, rule in rules.items() if rule.found_in(phrase)), UNKNOWN)


def figure_hint(heading: Value) -> Hint:
    """What a column of numbers may be."""
    phrase = phrase_of(heading)
    words, label = set(phrase.split()), _first(_LABEL_RULES, phrase)
    if words & (MONEY - {"amount", "amt"}) or "valuation" in words:
        return Hint(IGNORE)
    kind = _first(_FIGURE_RULES, phrase)
    if label == STATE or (label == LOT and kind == UNKNOWN and _NUMBERED.is_all_of(phrase)):
        return Hint(label)
    if _NUMBERING.found_in(phrase) and kind in (UNKNOWN, ORDERED):
        return Hint(IGNORE if label == UNKNOWN else label)
    if kind == OTHER_FIGURE and _ADJUSTING.found_in(phrase):
        return Hint(UNKNOWN)
    if kind in (UNKNOWN, OTHER_FIGURE, PACK_SIZE):
        return Hint(kind)
    if kind == ON_ORDER and "out" in words:  # It may have left the stock already, or not.
        return Hint(UNKNOWN)
    # An amount is money in one system, and units in the next.
    if words & {"amount", "amt"} or ("not" in words and kind not in (UNUSABLE, OUTSTANDING)):
        return Hint(UNKNOWN)
    rest = _FILLING.cut_from(_FIGURE_RULES[kind].cut_from(phrase))
    vague = kind == ORDERED and (
        words & {"order", "requested", "indented"} or names_an_order(heading)
    )
    return Hint(kind, not rest.strip() and not vague)


def names_an_order(heading: Value) -> bool:
    """Whether a heading such as PO may be that of an order's number as well as of its units."""
    return _AN_ORDER.is_all_of(phrase_of(heading))


def label_hint(heading: Value) -> Hint:
    """What a column of words may be."""
    return Hint(_first(_LABEL_RULES, phrase_of(heading)))


def date_hint(heading: Value) -> Hint:
    """What a column of dates may be."""
    return Hint(_first(_DATE_RULES, phrase_of(heading)))


def meaning(value: Value) -> tuple[str, int] | None:
    """The role and the rank of a heading, by which the header row is found."""
    if not isinstance(value, str):
        return None
    found, (kind, sure) = headings.meaning(value), figure_hint(value)
    if found and found[0] in ("product", "retailer", "unit"):
        return found
    if sure and kind in (ON_HAND, AVAILABLE, QUANTITY):
        return ON_HAND, (ON_HAND, AVAILABLE, QUANTITY).index(kind)
    if found and found[0] != "quantity":
        return None if found[0] == "across" else found
    return (kind, 0) if sure and kind in (*EFFECTS, ORDERED, OUTSTANDING, RESERVED) else None
