"""Every row that the Settings sheet may have, with its line of help."""

from dataclasses import dataclass

from xl_owmr.layout.tables import FORMAT_VERSION, MOST_ROWS
from xl_owmr.model import settings as engine
from xl_owmr.model.problem import LARGEST

_AMOUNT = (0, LARGEST, False)


@dataclass(frozen=True)
class Setting:
    """A row. With neither words nor limits it takes any text."""

    key: str
    label: str
    default: str | float | None
    help: str
    words: tuple[str, ...] = ()
    limits: tuple[float, float, bool] | None = None
    others: tuple[str, ...] = ()


def _engine(key: str, label: str, text: str, *others: str) -> Setting:
    """A row for a field of `Settings`, which knows its own default and limits."""
    default = getattr(engine.Settings, key)
    words = engine.WORDS.get(key, ("auto",) if default is None else ())
    return Setting(
        key,
        label,
        "auto" if default is None else default,
        text,
        words,
        engine.LIMITS.get(key),
        others,
    )


def _amount(key: str, label: str, text: str, *others: str, default: float | None = None) -> Setting:
    return Setting(key, label, default, text, (), _AMOUNT, others)


def _column(key: str, what: str) -> Setting:
    text = f"The header of the column with {what}."
    return Setting(key, f"Sales {key} column", "auto", text)


GROUPS: dict[str, tuple[Setting, ...]] = {
    "Your network": (
        _amount(
            "warehouse_order_cost",
            "Warehouse order cost",
            "k0: what the warehouse pays for each of its orders. Required.",
            "k0",
            "Ko",
            "Costo de ordenar de la bodega",
            "Costo de ordenar bodega",
        ),
        _amount(
            "warehouse_lead_time",
            "Warehouse lead time",
            "L0: time units from the warehouse's order to its arrival.",
            "L0",
            "Tiempo de entrega de la bodega",
            default=0,
        ),
        _amount(
            "default_cv",
            "Demand CV",
            "Deviation divided by demand, such as 0.2, for items that give none.",
            "CV",
            "Coeficiente de variación",
        ),
        _engine(
            "time_unit",
            "Time unit",
            "Its name, such as week. Every rate and lead time uses it.",
            "Unidad de tiempo",
        ),
    ),
    "Model and method": (
        _engine(
            "model",
            "Model",
            "corrected charges every delivery and all stock; thesis is as printed.",
            "Modelo",
        ),
        _engine(
            "method",
            "Method",
            "auto: exact for the corrected model, tabu for the thesis's.",
            "Método",
        ),
        _engine(
            "cycle",
            "Warehouse cycle",
            "t0: optimal, the thesis's formula, or a number of time units.",
            "t0",
            "Ciclo de la bodega",
        ),
        _engine(
            "min_service",
            "Min service",
            "The least chance of no shortage in a cycle. auto: 60%.",
            "Nivel de servicio mínimo",
        ),
        _engine(
            "max_service",
            "Max service",
            "auto: 99.9%, or 95% in the thesis model.",
            "Nivel de servicio máximo",
        ),
        _engine(
            "service_step",
            "Service step",
            "0 allows any level. auto: 0, or 5% in the thesis model.",
        ),
        _engine("max_ratio", "Max ratio", "The largest f, 1/f and Cte."),
    ),
    "Search (tabu and original)": (
        _engine(
            "seed",
            "Seed",
            "The same seed repeats a search, a simulation or an instance.",
            "Semilla",
        ),
        _engine(
            "iterations",
            "Iterations",
            "auto: 500 moves for tabu, 1,000 outer moves for original.",
            "Iteraciones",
        ),
        _engine(
            "inner_iterations", "Inner iterations", "Moves of Cte for each move of f, in original."
        ),
        _engine("tenure", "Tenure", "Moves for which tabu forbids going back.", "Tabu tenure"),
        _engine(
            "time_limit",
            "Time limit",
            "Seconds for each version. auto: none, so that runs repeat exactly.",
        ),
    ),
    "Simulate": (
        _engine(
            "simulations",
            "Simulations",
            "Sets of demands to draw, and warehouse cycles to replay.",
            "Simulaciones",
        ),
        Setting(
            "replay_demand",
            "Replay demand",
            "normal",
            "gamma suits lumpy demand, and is never negative.",
            ("normal", "gamma", "steady"),
        ),
    ),
    "Generate": (
        Setting(
            "generate_retailers",
            "Generate retailers",
            20,
            "Retailers in a random instance.",
            (),
            (1, MOST_ROWS, True),
        ),
        Setting(
            "generate_products",
            "Generate products",
            10,
            "Products in a random instance.",
            (),
            (1, MOST_ROWS, True),
        ),
        _amount(
            "generate_cv", "Generate CV", "Its demand's coefficient of variation.", default=0.1
        ),
    ),
    "Import history": (
        Setting(
            "source",
            "Sales source",
            "Sales",
            "The name of a sheet here, or the full path of a CSV file or workbook.",
        ),
        _column("product", "the product"),
        _column("retailer", "the retailer"),
        _column("period", "the date or period number"),
        _column("quantity", "the units sold"),
        _column("price", "the unit price, for a holding rate"),
        Setting(
            "absent",
            "Absent periods",
            "zero",
            "A period with no line sold zero, or is unknown and left out.",
            ("zero", "unknown"),
        ),
        Setting(
            "dates",
            "Date order",
            "auto",
            "For dates held as text: day first (dmy) or month first (mdy).",
            ("auto", "dmy", "mdy"),
        ),
        Setting(
            "decimal",
            "Decimal mark",
            "auto",
            "For numbers held as text.",
            ("auto", "point", "comma"),
        ),
        Setting(
            "encoding",
            "Sales encoding",
            "auto",
            "For a CSV file that is neither Unicode nor Western, such as cp1251.",
        ),
        _amount("order_cost", "New order cost", "k for the items that the history adds."),
        _amount("holding_cost", "New holding cost", "h for them, unless the next row is given."),
        _amount(
            "holding_rate", "New holding rate", "h for them as a share of the price, per time unit."
        ),
        _amount(
            "shortage_factor", "New shortage factor", "λ for new items, and λ0 for new products."
        ),
        _amount("joint_cost", "New joint order cost", "A for new retailers."),
        _amount("lead_time", "New lead time", "L for new retailers."),
        _amount(
            "warehouse_holding_cost",
            "New warehouse holding cost",
            "h0 for new products, unless the next row is given.",
        ),
        _amount(
            "warehouse_holding_rate",
            "New warehouse holding rate",
            "h0 for them as a share of the price, per time unit.",
        ),
    ),
    "This workbook": (
        Setting(
            "format_version",
            "Format version",
            FORMAT_VERSION,
            "The layout of these sheets. Leave it as it is.",
            (),
            (1, LARGEST, True),
        ),
    ),
}
ROWS = {setting.key: setting for group in GROUPS.values() for setting in group}
