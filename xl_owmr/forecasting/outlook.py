"""What a forecast says: each item's coming demand, and how wrong it may be."""

from dataclasses import dataclass
from typing import NamedTuple

from xl_owmr.model.arrays import Floats


class Errors(NamedTuple):
    """Over a span τ the error has this skew, and the deviation demand_sd·τ^error_growth."""

    demand_sd: Floats
    error_growth: Floats
    skew: Floats


@dataclass(frozen=True, eq=False)
class Outlook:
    """The periods after those learnt from. Every number is finite."""

    #: By item and coming period. After the last, its forecast goes on.
    periods: Floats
    #: The demand to plan cycles for: the mean of the first few periods
    demand: Floats
    #: The errors at that demand, by item
    items: Errors
    #: The same for what all retailers together ask of the warehouse, by product
    products: Errors
