"""The rows of the input. Those with costs are tuples, with optional figures given by name."""

from dataclasses import dataclass, make_dataclass
from datetime import date
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from xl_owmr.model.frames import is_missing


class Options:
    """Adds keyword-only attributes to a named tuple, and leaves it its length and order.

    They are the annotated attributes of the final class, and None unless given.
    """

    __slots__ = ()
    options: ClassVar[tuple[str, ...]] = ()
    #: pandas makes columns of a dataclass's fields, but only of a tuple's positions. From 3.1 on it
    #: takes what is both for a tuple, unless that has no dimensions.
    __dataclass_fields__: ClassVar[dict[str, Any]]
    ndim: ClassVar[int] = 0

    def __init_subclass__(cls) -> None:
        cls.options = cls.options or tuple(cls.__annotations__)
        if positions := vars(cls.__bases__[-1]).get("_fields"):
            twin = make_dataclass(cls.__name__, [*positions, *cls.options])
            cls.__dataclass_fields__ = vars(twin)["__dataclass_fields__"]

    def __new__(cls, *values: Any, **named: Any) -> Self:
        given = {name: named.pop(name) for name in cls.options if name in named} if named else {}
        record = super().__new__(cls, *values, **named)
        if given := {name: value for name, value in given.items() if not is_missing(value)}:
            vars(record).update(given)
        return record

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{name} cannot be set. Use _replace({name}=...).")

    def __eq__(self, other: object) -> bool:
        same = super().__eq__(other)
        return vars(self) == getattr(other, "__dict__", {}) if same is True else same

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return super().__hash__()

    def __repr__(self) -> str:
        given = "".join(f", {name}={value!r}" for name, value in vars(self).items())
        return f"{super().__repr__()[:-1]}{given})"

    if not TYPE_CHECKING:  # A type checker takes these from the named tuple.

        def _asdict(self):
            return super()._asdict() | vars(self)

        def _replace(self, **changes):
            return type(self)(**self._asdict() | changes)

        __replace__ = _replace


class _Product(NamedTuple):
    name: str
    holding_cost: float
    shortage_cost: float = 0.0


class _Retailer(NamedTuple):
    name: str
    joint_order_cost: float
    lead_time: float = 0.0


class _Supplier(NamedTuple):
    name: str
    order_cost: float
    lead_time: float = 0.0


class _Item(NamedTuple):
    product: str
    retailer: str
    demand: float
    order_cost: float
    holding_cost: float
    demand_sd: float = 0.0
    shortage_cost: float = 0.0
    min_service: float = 0.0


class Product(Options, _Product):
    """A product at the warehouse: h0 per unit and time unit, and CF0 per unit short."""

    #: In place of its supplier's, or of the problem's ``warehouse_lead_time``
    lead_time: float | None = None
    #: The warehouse buys whole packs of this many units.
    pack_size: float | None = None
    #: The longest time between two orders, of the warehouse and of every retailer
    max_cycle: float | None = None
    #: As on an item, for the product's sales at all retailers together. Without them the
    #: warehouse takes its retailers to be independent.
    demand_sd: float | None = None
    error_growth: float | None = None
    skew: float | None = None
    #: Whether its own ``lead_time`` counts Monday to Friday alone
    working_days: bool | None = None
    #: The name of a `Supplier`. Products with none share one, whose figures are the problem's.
    supplier: str | None = None
    #: What the warehouse pays for a unit, and what a customer does
    unit_cost: float | None = None
    price: float | None = None
    description: str | None = None
    #: The fewest units that the warehouse may buy at a time
    min_order: float | None = None
    #: The first and the last day on which it sells, at every retailer
    on_sale_from: date | None = None
    on_sale_until: date | None = None
    #: The product whose season, errors and shares among retailers a new one borrows
    like: str | None = None


class Supplier(Options, _Supplier):
    """A supplier of the warehouse: the cost of each order, whatever is on it, and the lead time."""

    #: As for a retailer
    order_days: tuple[str, ...] | str | None = None
    current_cycle: float | None = None
    delivery_days: tuple[str, ...] | str | None = None
    working_days: bool | None = None
    #: The least that an order may come to, at its products' ``unit_cost``
    min_order_value: float | None = None


class Retailer(Options, _Retailer):
    """A retailer: A for each delivery, whatever is on it, and the lead time L."""

    #: The days on which it may order, such as ``("Mon", "Thu")`` or ``"Mon-Fri"``
    order_days: tuple[str, ...] | str | None = None
    current_cycle: float | None = None
    #: A delivery that would come on another day comes on the next of these.
    delivery_days: tuple[str, ...] | str | None = None
    #: Whether the lead time counts Monday to Friday alone. It is still given in time units.
    working_days: bool | None = None


class Item(Options, _Item):
    """A product carried by a retailer: d, k, h, σ over one time unit, and CF per unit short."""

    pack_size: float | None = None
    max_cycle: float | None = None
    #: The least share of units that are met from the shelf
    min_fill_rate: float | None = None
    #: Today's practice, which is priced beside the plan and does not change it
    current_cycle: float | None = None
    current_safety_stock: float | None = None
    #: b, where demand over a time τ has the deviation σ·τᵇ. Independent periods have 0.5.
    error_growth: float | None = None
    #: Above 0, demand is a shifted lognormal with this skewness, and not normal.
    skew: float | None = None
    #: The units that a display needs, and those that the shelf holds
    min_stock: float | None = None
    max_stock: float | None = None
    #: As on a product, for this retailer alone
    on_sale_from: date | None = None
    on_sale_until: date | None = None
    #: The demand that was expected of a new item. An import keeps it here, as it replaces demand.
    launch_demand: float | None = None


@dataclass(frozen=True)
class Holiday:
    """Days on which no order is placed or delivered: at a retailer, at a supplier, or anywhere."""

    start: date
    #: The last such day
    end: date
    retailer: str | None = None
    supplier: str | None = None


@dataclass(frozen=True)
class Event:
    """A promotion, a fair or a closure. With no product or no retailer it is for all of them."""

    name: str
    start: date
    #: Its last day
    end: date
    product: str | None = None
    retailer: str | None = None
    #: What it does to sales: 0.5 is half as much again, and -1 is none. None is to be learnt.
    change: float | None = None
    #: The share taken off the price
    discount: float | None = None
