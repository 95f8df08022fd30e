"""The parameter tables, declared once. The reader, the template and the VBA follow from it."""

from dataclasses import dataclass, replace
from typing import Literal

#: Raised when a workbook that this release writes would be misread by an earlier one.
FORMAT_VERSION = 1
MOST_ROWS = 300_000


@dataclass(frozen=True)
class Field:
    """A column. Its header, its symbol and its other names all find it."""

    key: str
    header: str
    kind: Literal["name", "amount", "positive", "share"] = "amount"
    symbol: str = ""
    unit: str = ""
    others: tuple[str, ...] = ()
    required: bool = True

    @property
    def names(self) -> tuple[str, ...]:
        return self.header, *([self.symbol] if self.symbol else []), *self.others


@dataclass(frozen=True)
class TableLayout:
    """A sheet with one table."""

    name: str
    others: tuple[str, ...]
    fields: tuple[Field, ...]

    def __getitem__(self, key: str) -> Field:
        return next(field for field in self.fields if field.key == key)


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


PRODUCT = Field("product", "Product", "name", others=_names("Products, Producto, Productos"))
RETAILER = Field("retailer", "Retailer", "name", others=_names("Retailers, Minorista, Minoristas"))
_HOLDING = "h, Costo de mantener, Costo mantener, Costo de mantener inventario"
_FACTOR = "λ, lambda, Factor de faltantes, Penalización, Penalización por faltantes"
_SHORTAGE = "CF, Costo de faltantes, Costo faltantes, Costo por faltantes, Costo de faltante"
_PER_UNIT_TIME = "per unit per {time}"

SETTINGS = TableLayout(
    "Settings",
    _names("Setting, Configuración, Ajustes, Parámetros"),
    (
        Field(
            "setting", "Setting", "name", others=_names("Settings, Parámetro, Parámetros, Ajuste")
        ),
        Field("value", "Value", others=_names("Values, Valor, Valores, Bodega")),
    ),
)
PRODUCTS = TableLayout(
    "Products",
    _names("Product, Productos"),
    (
        PRODUCT,
        Field(
            "holding_cost",
            "Holding cost",
            "amount",
            "h0",
            _PER_UNIT_TIME,
            _names(f"Ho, h0i, {_HOLDING}"),
        ),
        Field(
            "shortage_factor",
            "Shortage factor",
            "amount",
            "λ0",
            "times h0",
            _names(f"λo, λ0i, lambda0, {_FACTOR}"),
            required=False,
        ),
        Field(
            "shortage_cost",
            "Shortage cost",
            "amount",
            "CF0",
            "per unit short",
            _names(f"CFo, CF0i, {_SHORTAGE}"),
            required=False,
        ),
    ),
)
RETAILERS = TableLayout(
    "Retailers",
    _names("Retailer, Minoristas"),
    (
        RETAILER,
        Field(
            "joint_order_cost",
            "Joint order cost",
            "amount",
            "A",
            "per delivery",
            _names(
                "Aj, Joint cost, Costo conjunto, Costo conjunto de ordenar, Costo de ordenar "
                "conjunto, Costo fijo de reabastecimiento conjunto"
            ),
        ),
        Field(
            "lead_time",
            "Lead time",
            "amount",
            "L",
            "in {time}s",
            _names("Lj, Tiempo de entrega, Plazo de entrega"),
            required=False,
        ),
    ),
)
ITEMS = TableLayout(
    "Items",
    _names("Item, Artículos"),
    (
        PRODUCT,
        RETAILER,
        Field("demand", "Demand", "amount", "d", "units per {time}", _names("Dj, dij, Demanda")),
        Field(
            "order_cost",
            "Order cost",
            "amount",
            "k",
            "per order",
            _names(
                "Kj, kij, Ordering cost, Costo de ordenar, Costo ordenar, Costo de pedido, "
                "Costo fijo de reabastecimiento"
            ),
        ),
        Field(
            "holding_cost",
            "Holding cost",
            "positive",
            "h",
            _PER_UNIT_TIME,
            _names(f"Hj, hij, {_HOLDING}"),
        ),
        Field(
            "demand_sd",
            "Demand SD",
            "amount",
            "σ",
            "units, in one {time}",
            _names(
                "σj, σij, sigma, SD, Standard deviation, Desviación, Desviación estándar, "
                "Desviación de la demanda"
            ),
            required=False,
        ),
        Field(
            "demand_cv",
            "Demand CV",
            "amount",
            "CV",
            "σ / d",
            _names("Coefficient of variation, Coeficiente de variación"),
            required=False,
        ),
        Field(
            "shortage_factor",
            "Shortage factor",
            "amount",
            "λ",
            "times h",
            _names(f"λj, λij, lambdaj, {_FACTOR}"),
            required=False,
        ),
        Field(
            "shortage_cost",
            "Shortage cost",
            "amount",
            "CF",
            "per unit short",
            _names(f"CFj, CFij, {_SHORTAGE}"),
            required=False,
        ),
        Field(
            "min_service",
            "Min service",
            "share",
            "",
            "optional",
            _names(
                "Minimum service, Min service level, Nivel de servicio mínimo, Servicio mínimo,"
                " NS mínimo"
            ),
            required=False,
        ),
    ),
)
TABLES = (SETTINGS, PRODUCTS, RETAILERS, ITEMS)
#: Today's stock. Only Orders needs it, and a row without a retailer is the warehouse's.
STOCK = TableLayout(
    "Stock",
    (),
    (
        PRODUCT,
        replace(RETAILER, unit="empty: the warehouse"),
        Field("on_hand", "On hand", unit="units"),
        Field("on_order", "On order", unit="units, optional", required=False),
        Field("backorders", "Backorders", unit="units, optional", required=False),
    ),
)
