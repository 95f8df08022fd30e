"""What the headings of a stock export mean."""

from xl_owmr.cells.grid import Value
from xl_owmr.reading.exports import headings
from xl_owmr.reading.exports.headings import MONEY, WEAK, vocabulary, words_of
from xl_owmr.reading.values.text import look_up

FIGURES = ("on hand", "on order", "backorders")
#: For each figure: its plain names, others, and those that serve for want of a better
_NAMES = {
    "on hand": (
        "onhand",
        "stock instock stockonhand onhandstock soh qoh inventory inventoryonhand onhandinventory "
        "stocklevel closingstock physical physicalstock physicalinventory unrestricted existencia "
        "existencias inventario saldo bestand lagerbestand",
        "available availablestock balance disponible",
    ),
    "on order": (
        "onorder",
        "ordered incoming inbound openpo openorders onpo onpurchaseorder onpurchorder stockonorder "
        "pedido pedidos porrecibir bestellt",
        "intransit transit transito camino",
    ),
    "backorders": (
        "backorders backorder backordered",
        "onbackorder backlog owed pendientes porentregar ruckstand",
        "committed allocated reserved onsalesorder reservado comprometido",
    ),
}
_BESIDE = vocabulary("qty quantity units current total cantidad unidades actual cases boxes packs")
_KNOWN = {
    name: (role, rank)
    for role, ranked in _NAMES.items()
    for rank, names in zip((0, 2, WEAK), ranked, strict=True)
    for name in names.split()
}
_WAREHOUSE = vocabulary(
    "warehouse wh whs whse dc depot distribution bodega almacen cedi cedis lager"
)


def meaning(value: Value) -> tuple[str, int] | None:
    """The role and the rank of a heading."""
    words = words_of(value)
    if isinstance(value, str) and MONEY.isdisjoint(words):
        if found := _KNOWN.get("".join(word for word in words if word not in _BESIDE)):
            return found
        if found := look_up(value, _KNOWN)[0]:
            return found[0], found[1] + 1
    found = headings.meaning(value)
    if found and found[0] == "quantity":
        return (FIGURES[0], WEAK - 1) if _BESIDE.issuperset(words) else None
    return None if found and found[0] == "across" else found


def is_warehouse(name: str) -> bool:
    """Whether a name that no retailer has is that of a warehouse."""
    return not _WAREHOUSE.isdisjoint(words_of(name))
