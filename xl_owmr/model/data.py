"""A problem's figures as the arrays that the engine works on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from xl_owmr.model.arrays import Bools, Floats, Ints
from xl_owmr.model.calendar import ANY_DAY, as_bits
from xl_owmr.model.records import Supplier
from xl_owmr.model.tolerances import TINY

if TYPE_CHECKING:
    from xl_owmr.model.problem import Problem

#: What an empty field means, where a number can say the same. To spell it out changes nothing.
DEFAULTS = {
    ("items", "error_growth"): 0.5,
    ("items", "skew"): 0,
    ("items", "min_stock"): 0,
    ("products", "skew"): 0,
    ("products", "min_order"): 0,
    ("suppliers", "min_order_value"): 0,
}


@dataclass(frozen=True, eq=False)
class Data:
    """A problem's numbers as arrays, by item unless the name says otherwise."""

    product: Ints
    retailer: Ints
    demand: Floats
    order_cost: Floats
    holding_cost: Floats
    demand_sd: Floats
    shortage_cost: Floats
    min_service: Floats
    lead_time: Floats
    joint_cost_by_retailer: Floats
    holding_cost_by_product: Floats
    shortage_cost_by_product: Floats
    lead_time_by_product: Floats
    #: 0 where there is no pack, and infinite where there is no longest cycle
    pack_size: Floats
    pack_size_by_product: Floats
    max_cycle: Floats
    max_cycle_by_product: Floats
    #: NaN where the item leaves it to the settings
    min_fill_rate: Floats
    error_growth: Floats
    skew: Floats
    skew_by_product: Floats
    #: The item adds ``upstream_sd``²·τ^(2·``upstream_growth``) to the variance at the warehouse.
    upstream_sd: Floats
    upstream_growth: Floats
    #: Sets of days, as `calendar.as_bits` gives them
    days_by_retailer: Ints
    days_by_supplier: Ints
    delivery_days_by_retailer: Ints
    delivery_days_by_supplier: Ints
    #: Whether a lead time counts Monday to Friday alone
    working_days_by_retailer: Bools
    working_days_by_product: Bools
    #: The suppliers are the problem's and then, if a product names none, the one that those share.
    supplier_by_product: Ints
    order_cost_by_supplier: Floats
    #: 0 where there is no such minimum, or no cost is given
    min_value_by_supplier: Floats
    min_order_by_product: Floats
    unit_cost_by_product: Floats
    #: 0, and infinite, where there is no such limit
    min_stock: Floats
    max_stock: Floats
    #: For each table, the first row that gives each optional field another value than its default
    first_given: dict[str, dict[str, int]]

    @property
    def upstream_holding_cost(self) -> Floats:
        """h0 of each item's product."""
        return self.holding_cost_by_product[self.product]

    def uses(self, *fields: str) -> bool:
        """Whether any record gives one of these optional fields."""
        return any(field in given for given in self.first_given.values() for field in fields)

    def by_product(self, values: Floats) -> Floats:
        """Add up item values for each product."""
        return np.bincount(self.product, values).astype(float, copy=False)

    def by_retailer(self, values: Floats) -> Floats:
        """Add up item values for each retailer."""
        return np.bincount(self.retailer, values).astype(float, copy=False)

    def by_supplier(self, values: Floats) -> Floats:
        """Add up product values for each supplier."""
        return np.bincount(self.supplier_by_product, values).astype(float, copy=False)


def as_arrays(problem: "Problem") -> Data:
    """Lay out the records of a problem, which has checked them."""
    product_index = {p.name: i for i, p in enumerate(problem.products)}
    retailer_index = {r.name: j for j, r in enumerate(problem.retailers)}
    products, retailers, *numbers = zip(*problem.items, strict=True)
    retailer = np.array([retailer_index[name] for name in retailers])
    demand, order, holding, deviation, shortage, minimum = np.array(numbers, dtype=float)
    product = np.array([product_index[name] for name in products])
    tables = {
        name: getattr(problem, name) for name in ("products", "retailers", "items", "suppliers")
    }
    given = {name: set().union(*map(vars, records)) for name, records in tables.items()}

    def optional(table: str, name: str, default: float) -> Floats:
        if name not in given[table]:
            return np.full(len(tables[table]), float(default))
        return np.array([vars(record).get(name, default) for record in tables[table]], float)

    longest = optional("products", "max_cycle", np.inf)
    growth = optional("items", "error_growth", 0.5)
    # A product's own deviation is shared out among its items, in proportion to theirs.
    summed = np.sqrt(np.bincount(product, deviation**2))
    scale = (optional("products", "demand_sd", np.nan) / np.maximum(summed, TINY))[product]
    upstream_growth = optional("products", "error_growth", np.nan)[product]
    supplier_index = {s.name: n for n, s in enumerate(problem.suppliers)}
    supplier = np.array(
        [supplier_index.get(p.supplier or "", len(supplier_index)) for p in problem.products]
    )
    shared = Supplier("", problem.warehouse_order_cost, problem.warehouse_lead_time)
    sources = [*problem.suppliers, shared][: supplier.max() + 1]
    own_lead = optional("products", "lead_time", np.nan)
    lead = np.array([source.lead_time for source in sources], float)[supplier]
    working = np.array([bool(source.working_days) for source in sources])[supplier]
    upstream_growth = np.where(np.isnan(upstream_growth), growth, upstream_growth)
    first = {name: _first_given(name, records) for name, records in tables.items()}
    # These two are defaults only where nothing else gives another value.
    if (upstream_growth == growth).all() and "error_growth" not in first["items"]:
        first["products"].pop("error_growth", None)
    if not optional("items", "min_fill_rate", 0).any():
        first["items"].pop("min_fill_rate", None)
    return Data(
        product=product,
        retailer=retailer,
        demand=demand,
        order_cost=order,
        holding_cost=holding,
        demand_sd=deviation,
        shortage_cost=shortage,
        min_service=minimum,
        lead_time=np.array([r.lead_time for r in problem.retailers], float)[retailer],
        joint_cost_by_retailer=np.array([r.joint_order_cost for r in problem.retailers], float),
        holding_cost_by_product=np.array([p.holding_cost for p in problem.products], float),
        shortage_cost_by_product=np.array([p.shortage_cost for p in problem.products], float),
        lead_time_by_product=np.where(np.isnan(own_lead), lead, own_lead),
        pack_size=optional("items", "pack_size", 0),
        pack_size_by_product=optional("products", "pack_size", 0),
        max_cycle=np.minimum(optional("items", "max_cycle", np.inf), longest[product]),
        max_cycle_by_product=longest,
        min_fill_rate=optional("items", "min_fill_rate", np.nan),
        error_growth=growth,
        skew=optional("items", "skew", 0),
        skew_by_product=optional("products", "skew", 0),
        upstream_sd=deviation * np.nan_to_num(scale, nan=1.0),
        upstream_growth=upstream_growth,
        days_by_retailer=np.array([as_bits(r.order_days) for r in problem.retailers]),
        days_by_supplier=np.array([as_bits(source.order_days) for source in sources]),
        delivery_days_by_retailer=np.array([as_bits(r.delivery_days) for r in problem.retailers]),
        delivery_days_by_supplier=np.array([as_bits(source.delivery_days) for source in sources]),
        working_days_by_retailer=optional("retailers", "working_days", 0) > 0,
        working_days_by_product=np.where(
            np.isnan(own_lead), working, optional("products", "working_days", 0) > 0
        ),
        supplier_by_product=supplier,
        order_cost_by_supplier=np.array([source.order_cost for source in sources], float),
        min_value_by_supplier=np.array([s.min_order_value or 0 for s in sources], float),
        min_order_by_product=optional("products", "min_order", 0),
        unit_cost_by_product=optional("products", "unit_cost", 0),
        min_stock=optional("items", "min_stock", 0),
        max_stock=optional("items", "max_stock", np.inf),
        first_given=first,
    )


def _first_given(table: str, records: Sequence[Any]) -> dict[str, int]:
    first: dict[str, int] = {}
    for row, record in enumerate(records):
        for name, value in vars(record).items():
            if name not in first and not _is_default(table, name, value):
                first[name] = row
    return first


def _is_default(table: str, name: str, value: Any) -> bool:
    if name == "delivery_days":
        return as_bits(value) == ANY_DAY
    return value is False or bool(value == DEFAULTS.get((table, name)))
