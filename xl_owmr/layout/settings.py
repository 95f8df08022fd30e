"""Every row that the Settings sheet may have, with its line of help."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

from xl_owmr.layout.fields import DEVIATION, RATE, TIME, Field, Kind
from xl_owmr.layout.tables import FORMAT_VERSION, MOST_ROWS
from xl_owmr.model import settings as engine
from xl_owmr.model.problem import LARGEST

_AMOUNT, _COUNT = (0, LARGEST, False), (1, MOST_ROWS, True)


@dataclass(frozen=True)
class Setting:
    """A row. With neither words nor limits it takes any text, or what its kind says."""

    key: str
    label: str
    default: str | float | None
    help: str
    words: tuple[str, ...] = ()
    limits: tuple[float, float, bool] | None = None
    others: tuple[str, ...] = ()
    _: KW_ONLY
    #: These three are as in a `Field`.
    kind: Kind = "amount"
    power: float = 0.0
    unit: str = ""
    since: int = 1

    @property
    def field(self) -> Field:
        """The row as a column of one cell."""
        return Field(self.key, self.label, self.kind, "", self.unit, self.others, power=self.power)


def _engine(key: str, label: str, text: str, *others: str, **traits: Any) -> Setting:
    """A row for a field of `Settings`, which knows its own default and limits."""
    default = getattr(engine.Settings, key)
    words = engine.WORDS.get(key, ("auto",) if default is None else ())
    shown = "auto" if default is None else default
    return Setting(key, label, shown, text, words, engine.LIMITS.get(key), others, **traits)


def _optional(key: str, label: str, text: str, **traits: Any) -> Setting:
    """A row for a field of `Settings` that has no effect while it is empty."""
    return Setting(key, label, None, text, (), engine.LIMITS.get(key), **traits)


def _amount(
    key: str, label: str, text: str, *others: str, default: float | None = None, **traits: Any
) -> Setting:
    return Setting(key, label, default, text, (), _AMOUNT, others, **traits)


def _choice(key: str, label: str, words: str, text: str, since: int = 1) -> Setting:
    """One of some words, of which the first is the default."""
    return Setting(key, label, words.split()[0], text, tuple(words.split()), since=since)


def _text(key: str, label: str, text: str, default: str | None = None) -> Setting:
    """A row of format 3 that takes any text."""
    return Setting(key, label, default, text, kind="text", since=3)


def _column(key: str, what: str) -> Setting:
    text = f"The header of the column with {what}."
    return Setting(key, f"Sales {key} column", "auto", text)


# fmt: off
#: The groups that every planner sees. The first four rows keep their cells in every format.
OPEN_GROUPS: dict[str, tuple[Setting, ...]] = {
    "Fill these in": (
        _amount(
            "warehouse_order_cost", "Warehouse order cost",
            "What the warehouse pays for each of its orders (k0). Suppliers have their own.",
            "k0", "Ko", "Costo de ordenar de la bodega", "Costo de ordenar bodega",
        ),
        _amount(
            "warehouse_lead_time", "Warehouse lead time",
            "Time units from the warehouse's order to its arrival (L0).",
            "L0", "Tiempo de entrega de la bodega", default=0, power=TIME,
        ),
        _amount(
            "default_cv", "Demand CV",
            "Deviation divided by demand, such as 0.2, for items that give none.",
            "CV", "Coeficiente de variación", kind="ratio", power=DEVIATION - RATE,
        ),
        _engine(
            "time_unit", "Time unit", "Such as day, week or month. Every rate and time uses it.",
            "Unidad de tiempo",
        ),
    ),
    "Calendar and targets, if you have them": (
        _engine(
            "calendar", "Calendar",
            "none: cycles of any length. periods: whole time units. weekdays: named days.",
        ),
        _optional(
            "start_date", "Start date",
            "When the plan begins. All order then, or on their first order day after it.",
            kind="date",
        ),
        _optional(
            "warehouse_order_days", "Warehouse order days",
            "With weekdays: such as Mon-Fri or Mon, Thu. Empty: any day.", kind="days",
        ),
        _optional(
            "min_fill_rate", "Min fill rate",
            "The least share of units met from the shelf, for items that give none.", kind="share",
        ),
        _optional(
            "current_cycle", "Current cycle",
            "Time units between orders today, where Items and Retailers give none.", power=TIME,
        ),
        _choice(
            "forecast", "Forecast", "no yes",
            "yes: an import of sales plans for the coming periods, not for the past mean.",
        ),
    ),
    "The shelf, and prices": (
        _engine(
            "shortages", "Shortages",
            "backorder: a customer who finds the shelf empty waits. lost: the sale is lost.",
            since=3,
        ),
        _engine(
            "warehouse_shortages", "Warehouse shortages",
            "expedite: rush in what it lacks. wait: ship what it has. either: rush only what pays.",
            since=3,
        ),
        _choice(
            "whole_units", "Whole units", "no yes",
            "yes: orders are whole units, and a slow mover's demand is a count.", since=3,
        ),
        _amount(
            "carrying_rate", "Holding rate",
            "Such as 25% per year. Times the Unit cost, it gives each empty Holding cost.",
            kind="ratio", power=RATE, since=3,
        ),
    ),
    "The morning": (
        _text(
            "sales_files", "Sales files",
            "A path from this workbook's folder, such as exports/sales*.csv.",
        ),
        _text("stock_file", "Stock file", "Likewise. Of several, the newest is used."),
        _text(
            "open_orders_file", "Open orders file",
            "Likewise, if your system exports what is on order.",
        ),
        _text("send_to", "Send to", "The folder in which Send puts the orders' files."),
    ),
}

#: The groups that are folded away
FOLDED_GROUPS: dict[str, tuple[Setting, ...]] = {
    "Sending orders: the form of the files": (
        _text(
            "send_columns", "Send columns",
            "Which columns, and their headers, as in order=PO, product=SKU, quantity=Qty.",
        ),
        _choice(
            "send_separator", "Send separator", "comma semicolon tab bar",
            "What stands between two columns.", since=3,
        ),
        _choice(
            "send_decimal_mark", "Send decimal mark", "point comma", "For numbers.", since=3
        ),
        _text("send_date_format", "Send date format", "Such as dd/mm/yyyy.", "yyyy-mm-dd"),
    ),
    "Importing sales: how to read them": (
        Setting(
            "source", "Sales source", "Sales",
            "The name of a sheet here, or the full path of a CSV file or workbook.",
        ),
        Setting(
            "sheet", "Sales sheets", "auto",
            "The sheets to read, as in Jan / Feb. auto: all with the same columns.",
        ),
        _column("product", "the product"),
        _column("retailer", "the retailer"),
        _column("period", "the date or period number"),
        _column("year", "the year; or none, or order"),
        _column("quantity", "the units sold"),
        _column("price", "the unit price, for a holding rate"),
        Setting(
            "site", "Sales site", "auto",
            "The retailer's name, for sales with no column of retailers.",
        ),
        Setting(
            "keep", "Sales lines to keep", "auto",
            "Such as Status=Shipped,Invoiced. auto leaves out what was cancelled or is no sale.",
        ),
        _choice(
            "repeats", "Repeated lines", "auto keep drop",
            "Lines that repeat earlier ones. auto drops those of an overlap.",
        ),
        _choice(
            "minus", "Negative quantities", "auto returns sales sales-only",
            "What a minus means. sales-only leaves out the other lines.",
        ),
        _choice(
            "absent", "Absent periods", "zero unknown",
            "A period with no line sold zero, or is unknown and left out.",
        ),
        _choice(
            "dates", "Date order", "auto dmy mdy",
            "For dates held as text: day first (dmy) or month first (mdy).",
        ),
        _text(
            "week_start", "Week start",
            "The day on which a week begins, such as Sun. Empty: that of weekly dates, or Monday.",
        ),
        _choice("decimal", "Decimal mark", "auto point comma", "For numbers held as text."),
        Setting(
            "encoding", "Sales encoding", "auto",
            "For a CSV file that is neither Unicode nor Western, such as cp1251.",
        ),
    ),
    "Importing sales: costs for new rows": (
        _amount("order_cost", "New order cost", "The order cost of the items that it adds."),
        _amount(
            "holding_cost", "New holding cost", "Their holding cost, unless the next row is given.",
            power=RATE,
        ),
        _amount(
            "holding_rate", "New holding rate",
            "Their holding cost as a share of the price, per time unit.", kind="ratio", power=RATE,
        ),
        _amount(
            "shortage_factor", "New shortage factor", "For new items and new products.",
            kind="ratio", power=TIME,
        ),
        _amount("joint_cost", "New joint order cost", "For new retailers."),
        _amount("lead_time", "New lead time", "For new retailers.", power=TIME),
        _amount(
            "warehouse_holding_cost", "New warehouse holding cost",
            "For new products, unless the next row is given.", power=RATE,
        ),
        _amount(
            "warehouse_holding_rate", "New warehouse holding rate",
            "For them as a share of the price, per time unit.", kind="ratio", power=RATE,
        ),
    ),
    "Model and method": (
        _engine(
            "model", "Model",
            "corrected charges every delivery and all stock; thesis is as printed.", "Modelo",
        ),
        _engine(
            "method", "Method", "auto: exact for the corrected model, tabu for the thesis's.",
            "Método",
        ),
        _engine(
            "cycle", "Warehouse cycle",
            "t0: optimal, the thesis's formula, or a number of time units.",
            "t0", "Ciclo de la bodega", power=TIME,
        ),
        _engine(
            "min_service", "Min service", "The least chance of no shortage in a cycle. auto: 60%.",
            "Nivel de servicio mínimo", kind="share",
        ),
        _engine(
            "max_service", "Max service", "auto: 99.9%, or 95% in the thesis model.",
            "Nivel de servicio máximo", kind="share",
        ),
        _engine(
            "service_step", "Service step",
            "0 allows any level. auto: 0, or 5% in the thesis model.", kind="share",
        ),
        _engine("max_ratio", "Max ratio", "The largest f, 1/f and Cte."),
    ),
    "Search (tabu and original)": (
        _engine(
            "seed", "Seed", "The same seed repeats a search, a simulation or an instance.",
            "Semilla",
        ),
        _engine(
            "iterations", "Iterations", "auto: 500 moves for tabu, 1,000 outer moves for original.",
            "Iteraciones",
        ),
        _engine(
            "inner_iterations", "Inner iterations", "Moves of Cte for each move of f, in original."
        ),
        _engine("tenure", "Tenure", "Moves for which tabu forbids going back.", "Tabu tenure"),
        _engine(
            "time_limit", "Time limit",
            "Seconds for each version. auto: none, so that runs repeat exactly.", unit="seconds",
        ),
    ),
    "Simulate and Generate": (
        _engine(
            "simulations", "Simulations",
            "Sets of demands to draw, and warehouse cycles to replay.", "Simulaciones",
        ),
        _choice(
            "replay_demand", "Replay demand", "normal gamma steady",
            "gamma suits lumpy demand, and is never negative.",
        ),
        Setting(
            "generate_retailers", "Generate retailers", 20, "Retailers in a random instance.",
            limits=_COUNT,
        ),
        Setting(
            "generate_products", "Generate products", 10, "Products in a random instance.",
            limits=_COUNT,
        ),
        _amount(
            "generate_cv", "Generate CV", "Its demand's coefficient of variation.",
            default=0.1, kind="ratio",
        ),
    ),
    "This workbook": (
        Setting(
            "format_version", "Format version", FORMAT_VERSION,
            "The layout of these sheets. Leave it as it is.", limits=(1, LARGEST, True),
        ),
    ),
}
# fmt: on
GROUPS = OPEN_GROUPS | FOLDED_GROUPS
ROWS = {setting.key: setting for group in GROUPS.values() for setting in group}
