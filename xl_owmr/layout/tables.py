"""The parameter tables, declared once. The reader, the template and the manual follow from it."""

from dataclasses import replace
from typing import Any

from xl_owmr.layout.fields import DEVIATION, RATE, TIME, Kind
from xl_owmr.layout.fields import Field as Field
from xl_owmr.layout.fields import TableLayout as TableLayout

#: Raised when a workbook that this release writes would be misread by an earlier one.
FORMAT_VERSION = 3
MOST_ROWS = 300_000


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


def added(key: str, header: str, kind: Kind, unit: str, text: str, **traits: Any) -> Field:
    """An optional column of format 2. It has no other names, which a user's own may have."""
    return Field(key, header, kind, "", unit, (), False, help=text, since=2, **traits)


def extra(key: str, header: str, kind: Kind, unit: str, text: str, **traits: Any) -> Field:
    """An optional column of format 3. A workbook has it only on request."""
    return replace(added(key, header, kind, unit, text, **traits), since=3, offered=False)


PRODUCT = Field(
    "product", "Product", "name", others=_names("Products, Producto, Productos"),
    loosely=_names("SKU, Item, Article, Product code, Product ID, Product name"),
)  # fmt: skip
RETAILER = Field(
    "retailer", "Retailer", "name", others=_names("Retailers, Minorista, Minoristas"),
    loosely=_names("Store, Shop, Branch, Outlet, Tienda, Store ID, Store name, Retailer name"),
)  # fmt: skip
_HOLDING = "h, Costo de mantener, Costo mantener, Costo de mantener inventario"
_FACTOR = "λ, lambda, Factor de faltantes, Penalización, Penalización por faltantes"
_SHORTAGE = "CF, Costo de faltantes, Costo faltantes, Costo por faltantes, Costo de faltante"
_PER_UNIT_TIME, _IN_TIME, _ONE_TIME = "per unit per {time}", "in {time}s", "units, in one {time}"
_FORECAST = {"offered": False, "estimated": True}
_ERRORS = (
    added(
        "error_growth", "Error growth", "amount", "0.35 to 1",
        "From a forecast: its error over t time units is the SD times t to this power. Empty: 0.5. "
        "Below 0.5 its errors partly cancel.",
        **_FORECAST,
    ),
    added(
        "skew", "Error skew", "amount", "0: normal",
        "From a forecast: the skewness of its errors. Empty: 0, the normal shape.",
        **_FORECAST,
    ),
)  # fmt: skip
_ON_SALE = (
    extra(
        "on_sale_from", "On sale from", "date", "a date",
        "Its first day on sale. Nothing is ordered for sales before it.",
    ),
    extra(
        "on_sale_until", "On sale until", "date", "a date",
        "Its last day on sale. Nothing is ordered for sales after it.",
    ),
)  # fmt: skip
_DELIVERY_DAYS = extra(
    "delivery_days", "Delivery days", "days", "as in Mon-Fri",
    "A delivery that would come on another day comes on the next of these. Empty: any day.",
)  # fmt: skip
_ORDER_DAYS = added(
    "order_days", "Order days", "days", "as in Mon, Thu",
    "With the Calendar weekdays: the days on which it may order, such as Mon-Fri or Mon, Thu. "
    "Empty: any day.",
)  # fmt: skip

SETTINGS = TableLayout(
    "Settings",
    _names("Setting, Configuración, Ajustes, Parámetros"),
    (
        Field(
            "setting", "Setting", "name", others=_names("Settings, Parámetro, Parámetros, Ajuste"),
            loosely=_names("Parameter, Name"),
        ),
        Field("value", "Value", others=_names("Values, Valor, Valores, Bodega")),
        Field("unit", "Unit", "text", others=_names("Units, Unidad, Unidades"), required=False),
    ),
)  # fmt: skip

# fmt: off
PRODUCTS = TableLayout("Products", _names("Product, Productos"), (
    replace(PRODUCT, help="Its name or code."),
    extra("description", "Description", "text", "", "Shown beside its name on orders."),
    extra(
        "supplier", "Supplier", "text", "",
        "A name on Suppliers. Products with none share one, whose figures are on Settings.",
        refers_to="Suppliers",
    ),
    extra("unit_cost", "Unit cost", "amount", "per unit", "What the warehouse pays for a unit."),
    extra("price", "Price", "amount", "per unit", "What a customer pays for a unit, before tax."),
    Field(
        "holding_cost", "Holding cost", "amount", "h0", _PER_UNIT_TIME,
        _names(f"Ho, h0i, {_HOLDING}"), power=RATE, derivable=True,
        help="What one unit in the warehouse costs for one time unit. "
        "Empty: the Holding rate on Settings times the Unit cost.",
    ),
    Field(
        "shortage_factor", "Shortage factor", "ratio", "λ0", "times h0",
        _names(f"λo, λ0i, lambda0, {_FACTOR}"), required=False, power=TIME,
        help="The shortage cost divided by the holding cost. Give one of the two.",
    ),
    Field(
        "shortage_cost", "Shortage cost", "amount", "CF0", "per unit short",
        _names(f"CFo, CF0i, {_SHORTAGE}"), required=False, offered=False,
        help="What it costs to expedite one unit that the warehouse lacks. "
        "Not needed if Warehouse shortages is wait.",
    ),
    added(
        "lead_time", "Lead time", "amount", _IN_TIME,
        "From the warehouse's order to its arrival. Empty: its supplier's, or else the Warehouse "
        "lead time on Settings.", power=TIME,
    ),
    added(
        "pack_size", "Pack size", "positive", "units",
        "The warehouse buys whole packs of this many units.",
    ),
    extra(
        "min_order", "Min order", "amount", "units",
        "The fewest units that the warehouse may buy at a time.",
    ),
    added(
        "max_cycle", "Max cycle", "positive", _IN_TIME,
        "The longest time between two orders, at the warehouse and at every retailer.", power=TIME,
    ),
    *_ON_SALE,
    extra(
        "like", "Like", "text", "another product",
        "For a new product: the one whose season, errors and shares among retailers it borrows.",
        refers_to="Products",
    ),
    added(
        "demand_sd", "Error SD", "amount", _ONE_TIME,
        "From a forecast: the deviation of its error for all retailers together. "
        "Empty: they are independent.", power=DEVIATION, **_FORECAST,
    ),
    *_ERRORS,
))

RETAILERS = TableLayout("Retailers", _names("Retailer, Minoristas"), (
    replace(RETAILER, help="Its name or code."),
    Field(
        "joint_order_cost", "Joint order cost", "amount", "A", "per delivery",
        _names(
            "Aj, Joint cost, Costo conjunto, Costo conjunto de ordenar, Costo de ordenar "
            "conjunto, Costo fijo de reabastecimiento conjunto"
        ),
        help="What each delivery costs, whatever is on it.",
    ),
    Field(
        "lead_time", "Lead time", "amount", "L", _IN_TIME,
        _names("Lj, Tiempo de entrega, Plazo de entrega"), required=False, power=TIME,
        help="From its order to the delivery, as in 2 days or 2 working days. Empty: 0.",
    ),
    _ORDER_DAYS,
    _DELIVERY_DAYS,
    added(
        "current_cycle", "Current cycle", "positive", _IN_TIME,
        "How often it orders today, for its items that give no cycle of their own.", power=TIME,
    ),
))

ITEMS = TableLayout("Items", _names("Item, Artículos"), (
    replace(PRODUCT, help="A name on Products.", refers_to="Products"),
    replace(RETAILER, help="A name on Retailers.", refers_to="Retailers"),
    Field(
        "demand", "Demand", "amount", "d", "units per {time}", _names("Dj, dij, Demanda"),
        power=RATE, estimated=True,
        help="Mean sales in one time unit. A pair with 0, or with no row, is not carried.",
    ),
    Field(
        "order_cost", "Order cost", "amount", "k", "per order",
        _names(
            "Kj, kij, Ordering cost, Costo de ordenar, Costo ordenar, Costo de pedido, "
            "Costo fijo de reabastecimiento"
        ),
        help="What it costs to put this product on an order, whatever the quantity.",
    ),
    Field(
        "holding_cost", "Holding cost", "positive", "h", _PER_UNIT_TIME,
        _names(f"Hj, hij, {_HOLDING}"), power=RATE, derivable=True,
        help="What one unit at this retailer costs for one time unit. "
        "Empty: the Holding rate on Settings times the product's Unit cost.",
    ),
    Field(
        "demand_sd", "Demand SD", "amount", "σ", _ONE_TIME,
        _names(
            "σj, σij, sigma, SD, Standard deviation, Desviación, Desviación estándar, "
            "Desviación de la demanda"
        ),
        required=False, power=DEVIATION, estimated=True,
        help="The standard deviation of the sales in one time unit.",
    ),
    Field(
        "demand_cv", "Demand CV", "ratio", "CV", "σ / d",
        _names("Coefficient of variation, Coeficiente de variación"),
        required=False, power=DEVIATION - RATE, offered=False, estimated=True,
        help="The Demand SD divided by the Demand. Give one of the two.",
    ),
    Field(
        "shortage_factor", "Shortage factor", "ratio", "λ", "times h",
        _names(f"λj, λij, lambdaj, {_FACTOR}"), required=False, power=TIME,
        help="The shortage cost divided by the holding cost. Give one of the two, "
        "or a Min fill rate.",
    ),
    Field(
        "shortage_cost", "Shortage cost", "amount", "CF", "per unit short",
        _names(f"CFj, CFij, {_SHORTAGE}"), required=False, offered=False,
        help="What it costs when one unit is asked for and is not on the shelf. "
        "Empty, with lost sales: the product's Price less its Unit cost.",
    ),
    Field(
        "min_service", "Min service", "share", "", "as in 95%",
        _names(
            "Minimum service, Min service level, Nivel de servicio mínimo, Servicio mínimo, "
            "NS mínimo"
        ),
        required=False,
        help="The least chance of getting from one delivery to the next with no shortage.",
    ),
    added(
        "min_fill_rate", "Min fill rate", "share", "as in 98%",
        "The least share of units met from the shelf. Empty: that on Settings.",
    ),
    added(
        "pack_size", "Pack size", "positive", "units",
        "The retailer orders whole packs of this many units.",
    ),
    added(
        "max_cycle", "Max cycle", "positive", _IN_TIME,
        "The longest time between two orders, as for shelf life or shelf space.", power=TIME,
    ),
    added(
        "current_cycle", "Current cycle", "positive", _IN_TIME,
        "How often it is ordered today. That is priced beside the plan.", power=TIME,
    ),
    added(
        "current_safety_stock", "Current safety stock", "amount", "units",
        "The safety stock that it has today.",
    ),
    extra("min_stock", "Min stock", "amount", "units", "The units that a display needs."),
    extra("max_stock", "Max stock", "positive", "units", "The units that the shelf holds."),
    *_ON_SALE,
    extra(
        "launch_demand", "Launch demand", "amount", "units per {time}",
        "What was expected of a new item. An import copies its typed Demand here, and lets its "
        "sales take over gradually.", power=RATE,
    ),
    *_ERRORS,
))

SUPPLIERS = TableLayout("Suppliers", (), (
    Field("supplier", "Supplier", "name", help="Its name or code, as Products gives it."),
    Field(
        "order_cost", "Order cost", unit="per order",
        help="What each order costs, whatever is on it. It takes the place of the Warehouse "
        "order cost.",
    ),
    added(
        "lead_time", "Lead time", "amount", _IN_TIME,
        "From an order to its arrival, as in 5 days or 3 working days. "
        "Empty: the Warehouse lead time on Settings.", power=TIME,
    ),
    replace(_ORDER_DAYS, help=_ORDER_DAYS.help.replace("it may order", "it takes orders")),
    replace(_DELIVERY_DAYS, offered=True),
    added(
        "min_order_value", "Min order value", "amount", "at Unit cost",
        "The least that an order may come to. Its products then need a Unit cost.",
    ),
    added(
        "current_cycle", "Current cycle", "positive", _IN_TIME,
        "How often it is ordered from today. That is priced beside the plan.", power=TIME,
    ),
), since=3)

HOLIDAYS = TableLayout("Holidays", (), (
    Field(
        "start", "From", "date", unit="a date",
        help="The first day on which no order is placed or delivered. Sales go on.",
    ),
    Field("end", "To", "date", unit="a date", help="The last such day. Empty: the same day."),
    added(
        "retailer", "Retailer", "text", "",
        "A name on Retailers. With no retailer and no supplier, the holiday is everywhere.",
        refers_to="Retailers",
    ),
    added("supplier", "Supplier", "text", "", "A name on Suppliers.", refers_to="Suppliers"),
    added("holiday", "Holiday", "text", "", "What it is, for you alone."),
), since=3)

#: Today's stock. Only Orders needs it, and a row without a retailer is the warehouse's.
STOCK = TableLayout("Stock", (), (
    PRODUCT,
    replace(RETAILER, unit="empty: the warehouse"),
    Field("on_hand", "On hand", unit="units", help="What is in stock now."),
    Field(
        "on_order", "On order", unit="units, optional", required=False,
        help="What has been ordered and has not arrived.",
    ),
    Field(
        "backorders", "Backorders", unit="units, optional", required=False,
        help="What is owed, and will leave as soon as stock arrives.",
    ),
))
# fmt: on
TABLES = (SETTINGS, PRODUCTS, RETAILERS, ITEMS)
OPTIONAL_TABLES = (SUPPLIERS, HOLIDAYS)
