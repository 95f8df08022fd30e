"""The data of one warehouse, its retailers and the products that they carry."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.calendar import as_bits
from xl_owmr.model.errors import InputError
from xl_owmr.model.records import Item as Item
from xl_owmr.model.records import Product as Product
from xl_owmr.model.records import Retailer as Retailer

# Products of a few numbers in this range neither overflow nor vanish.
SMALLEST, LARGEST = 1e-12, 1e15
HIGHEST_FILL_RATE = 0.99999
#: The range of each optional number that has a narrower one than 0 to `LARGEST`
RANGES = {
    "pack_size": (SMALLEST, LARGEST),
    "max_cycle": (SMALLEST, LARGEST),
    "current_cycle": (SMALLEST, LARGEST),
    "min_fill_rate": (0, HIGHEST_FILL_RATE),
    "error_growth": (0.05, 1),
    "skew": (0, 50),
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
    #: For each table, the first row that gives each optional field
    first_given: dict[str, dict[str, int]]

    @property
    def upstream_holding_cost(self) -> Floats:
        """h0 of each item's product."""
        return self.holding_cost_by_product[self.product]

    def by_product(self, values: Floats) -> Floats:
        """Add up item values for each product."""
        return np.bincount(self.product, values).astype(float, copy=False)

    def by_retailer(self, values: Floats) -> Floats:
        """Add up item values for each retailer."""
        return np.bincount(self.retailer, values).astype(float, copy=False)


@dataclass(frozen=True)
class Problem:
    """What is given. Every rate uses the same time unit.

    Items without demand, and products and retailers without items, are left out: nothing is
    ever ordered for them. Policies and plans follow the order of what remains.
    """

    products: Sequence[Product]
    retailers: Sequence[Retailer]
    items: Sequence[Item]
    warehouse_order_cost: float
    warehouse_lead_time: float = 0.0
    _data: Data = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        _refuse([*self._name_faults(), *self._number_faults()])
        items = tuple(item for item in self.items if item.demand > 0)
        if not items:
            raise InputError("No item has any demand. Give at least one a demand above 0.")
        sold, selling = {i.product for i in items}, {i.retailer for i in items}
        keep = object.__setattr__
        keep(self, "items", items)
        keep(self, "products", tuple(p for p in self.products if p.name in sold))
        keep(self, "retailers", tuple(r for r in self.retailers if r.name in selling))
        data = self._as_arrays()
        keep(self, "_data", data)
        if not (
            self.warehouse_order_cost or data.order_cost.any() or data.joint_cost_by_retailer.any()
        ):
            raise InputError(
                "Every order cost is 0, so ordering all the time would be best. "
                "Give the warehouse, a retailer or an item an order cost above 0."
            )

    @property
    def is_stochastic(self) -> bool:
        """Whether any item's demand varies."""
        return bool(self._data.demand_sd.any())

    def _name_faults(self) -> Iterable[str]:
        known = {}
        for kind, names in (
            ("product", Counter(p.name for p in self.products)),
            ("retailer", Counter(r.name for r in self.retailers)),
        ):
            known[kind] = names
            yield from (f"The {kind} {n!r} is given twice." for n, c in names.items() if c > 1)
        for (product, retailer), count in Counter(item[:2] for item in self.items).items():
            if count > 1:
                yield f"The item {product!r} at {retailer!r} is given twice."
            if product not in known["product"]:
                yield f"An item names the product {product!r}, which is not among the products."
            if retailer not in known["retailer"]:
                yield f"An item names the retailer {retailer!r}, which is not among the retailers."

    def _number_faults(self) -> Iterable[str]:
        for name in ("warehouse_order_cost", "warehouse_lead_time"):
            if not 0 <= getattr(self, name) <= LARGEST:
                yield f"{name} must be a number from 0 to {LARGEST:g}."
        for records, keys in ((self.products, 1), (self.retailers, 1), (self.items, 2)):
            numbers = np.array([record[keys:] for record in records], dtype=float, ndmin=2)
            for row, column in np.argwhere(~((numbers >= 0) & (numbers <= LARGEST))):
                record = records[row]
                name = record._fields[keys + column]
                yield f"{record}: {name} must be a number from 0 to {LARGEST:g}."
            for record in records:
                for name, value in vars(record).items():
                    low, high = RANGES.get(name, (0, LARGEST))
                    if name != "order_days" and not low <= value <= high:
                        yield f"{record}: {name} must be a number from {low:g} to {high:g}."
        for item in self.items:
            if item.demand > 0 and min(item.demand, item.holding_cost) < SMALLEST:
                yield f"{item}: demand and holding_cost must be at least {SMALLEST:g}."

    def _as_arrays(self) -> Data:
        product_index = {p.name: i for i, p in enumerate(self.products)}
        retailer_index = {r.name: j for j, r in enumerate(self.retailers)}
        products, retailers, *numbers = zip(*self.items, strict=True)
        retailer = np.array([retailer_index[name] for name in retailers])
        demand, order, holding, deviation, shortage, minimum = np.array(numbers, dtype=float)
        product = np.array([product_index[name] for name in products])
        tables = {name: getattr(self, name) for name in ("products", "retailers", "items")}
        first_given = {name: _first_given(records) for name, records in tables.items()}

        def optional(table: str, name: str, default: float) -> Floats:
            if name not in first_given[table]:
                return np.full(len(tables[table]), float(default))
            return np.array([vars(record).get(name, default) for record in tables[table]], float)

        longest = optional("products", "max_cycle", np.inf)
        growth = optional("items", "error_growth", 0.5)
        # A product's own deviation is shared out among its items, in proportion to theirs.
        summed = np.sqrt(np.bincount(product, deviation**2))
        scale = (optional("products", "demand_sd", np.nan) / np.maximum(summed, 1e-100))[product]
        upstream_growth = optional("products", "error_growth", np.nan)[product]
        return Data(
            product=product,
            retailer=retailer,
            demand=demand,
            order_cost=order,
            holding_cost=holding,
            demand_sd=deviation,
            shortage_cost=shortage,
            min_service=minimum,
            lead_time=np.array([r.lead_time for r in self.retailers], float)[retailer],
            joint_cost_by_retailer=np.array([r.joint_order_cost for r in self.retailers], float),
            holding_cost_by_product=np.array([p.holding_cost for p in self.products], float),
            shortage_cost_by_product=np.array([p.shortage_cost for p in self.products], float),
            lead_time_by_product=optional("products", "lead_time", self.warehouse_lead_time),
            pack_size=optional("items", "pack_size", 0),
            pack_size_by_product=optional("products", "pack_size", 0),
            max_cycle=np.minimum(optional("items", "max_cycle", np.inf), longest[product]),
            max_cycle_by_product=longest,
            min_fill_rate=optional("items", "min_fill_rate", np.nan),
            error_growth=growth,
            skew=optional("items", "skew", 0),
            skew_by_product=optional("products", "skew", 0),
            upstream_sd=deviation * np.nan_to_num(scale, nan=1.0),
            upstream_growth=np.where(np.isnan(upstream_growth), growth, upstream_growth),
            days_by_retailer=np.array([as_bits(r.order_days) for r in self.retailers]),
            first_given=first_given,
        )


def _first_given(records: Sequence[Any]) -> dict[str, int]:
    first: dict[str, int] = {}
    for row, record in enumerate(records):
        for name in vars(record):
            first.setdefault(name, row)
    return first


def data_of(problem: Problem) -> Data:
    """Return the arrays of a problem. They are the engine's, and no part of the public API."""
    return problem._data


def _refuse(faults: list[str]) -> None:
    if faults:
        raise InputError(*faults)
