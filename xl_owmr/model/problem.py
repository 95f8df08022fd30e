"""The data of one warehouse, its retailers and the products that they carry."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from typing import Any

import numpy as np

from xl_owmr.model.data import Data as Data
from xl_owmr.model.data import as_arrays
from xl_owmr.model.errors import InputError
from xl_owmr.model.frames import Frame, Library
from xl_owmr.model.problem_frames import DATES, DAY_LISTS, NAMES, frame_of, records_in
from xl_owmr.model.records import Holiday, Supplier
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
    "max_stock": (SMALLEST, LARGEST),
}
_TABLES = {
    "products": Product,
    "retailers": Retailer,
    "items": Item,
    "suppliers": Supplier,
    "holidays": Holiday,
}
_FIGURES = "warehouse_order_cost", "warehouse_lead_time"


@dataclass(frozen=True)
class Problem:
    """What is given. Every rate uses the same time unit.

    Items without demand are left out, and so are the products, retailers and suppliers that then
    have nothing to order. Policies and plans follow the order of what remains.
    """

    products: Sequence[Product]
    retailers: Sequence[Retailer]
    items: Sequence[Item]
    warehouse_order_cost: float
    warehouse_lead_time: float = 0.0
    _: KW_ONLY
    suppliers: Sequence[Supplier] = ()
    holidays: Sequence[Holiday] = ()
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
        supplying = {product.supplier for product in self.products}
        keep(self, "suppliers", tuple(s for s in self.suppliers if s.name in supplying))
        places = {None, *selling}, {None, *supplying}
        kept = (h for h in self.holidays if h.retailer in places[0] and h.supplier in places[1])
        keep(self, "holidays", tuple(kept))
        data = as_arrays(self)
        keep(self, "_data", data)
        costs = data.order_cost_by_supplier, data.order_cost, data.joint_cost_by_retailer
        if not any(each.any() for each in costs):
            raise InputError(
                "Every order cost is 0, so ordering all the time would be best. "
                "Give the warehouse, a retailer or an item an order cost above 0."
            )

    @property
    def is_stochastic(self) -> bool:
        """Whether any item's demand varies."""
        return bool(self._data.demand_sd.any())

    def to_frames(self, library: Library | None = None) -> dict[str, Any]:
        """Return the arguments of `from_frames`: a frame for each table, and the two figures.

        ``library`` is ``"pandas"`` or ``"polars"``; by default the first of them that is installed.
        """
        tables = {
            name: frame_of(kind, getattr(self, name), library) for name, kind in _TABLES.items()
        }
        return tables | {name: getattr(self, name) for name in _FIGURES}

    @classmethod
    def from_frames(
        cls,
        products: Frame,
        retailers: Frame,
        items: Frame,
        warehouse_order_cost: float = 0.0,
        warehouse_lead_time: float = 0.0,
        *,
        suppliers: Frame = None,
        holidays: Frame = None,
    ) -> "Problem":
        """Make a problem of pandas or Polars frames, with a row for each record.

        Their columns are the fields of `Product`, `Retailer`, `Item`, `Supplier` and `Holiday`,
        with a record's own name under ``product``, ``retailer`` or ``supplier``. A missing value
        is one that is not given. A name that is a whole number becomes text.
        """
        frames = products, retailers, items, suppliers, holidays
        tables: dict[str, Any] = {
            name: records_in(kind, frame, name)
            for (name, kind), frame in zip(_TABLES.items(), frames, strict=True)
        }
        return cls(
            **tables,
            warehouse_order_cost=warehouse_order_cost,
            warehouse_lead_time=warehouse_lead_time,
        )

    def _name_faults(self) -> Iterable[str]:
        known = {}
        for kind, names in (
            ("product", Counter(p.name for p in self.products)),
            ("retailer", Counter(r.name for r in self.retailers)),
            ("supplier", Counter(s.name for s in self.suppliers)),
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
        for record in (*self.products, *self.holidays):
            for kind in ("supplier", "retailer"):
                if (name := getattr(record, kind, None)) is not None and name not in known[kind]:
                    yield f"{record} names the {kind} {name!r}, which is not among the {kind}s."

    def _number_faults(self) -> Iterable[str]:
        for name in _FIGURES:
            if not 0 <= getattr(self, name) <= LARGEST:
                yield f"{name} must be a number from 0 to {LARGEST:g}."
        tables = (self.products, 1), (self.retailers, 1), (self.suppliers, 1), (self.items, 2)
        for records, keys in tables:
            numbers = np.array([record[keys:] for record in records], dtype=float, ndmin=2)
            for row, column in np.argwhere(~((numbers >= 0) & (numbers <= LARGEST))):
                record = records[row]
                name = record._fields[keys + column]
                yield f"{record}: {name} must be a number from 0 to {LARGEST:g}."
            for record in records:
                for name, value in vars(record).items():
                    low, high = RANGES.get(name, (0, LARGEST))
                    if name in DATES:
                        if type(value) is not date:
                            yield f"{record}: {name} must be a date, with no time of day."
                    elif name not in NAMES and name not in DAY_LISTS and not low <= value <= high:
                        yield f"{record}: {name} must be a number from {low:g} to {high:g}."
        yield from (f"{h} ends before it starts." for h in self.holidays if h.end < h.start)
        for item in self.items:
            if item.demand > 0 and min(item.demand, item.holding_cost) < SMALLEST:
                yield f"{item}: demand and holding_cost must be at least {SMALLEST:g}."


def data_of(problem: Problem) -> Data:
    """Return the arrays of a problem. They are the engine's, and no part of the public API."""
    return problem._data


def _refuse(faults: list[str]) -> None:
    if faults:
        raise InputError(*faults)
