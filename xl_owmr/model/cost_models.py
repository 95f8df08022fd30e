"""All that differs between the two cost models."""

from abc import ABC, abstractmethod

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.problem import Data
from xl_owmr.model.service import ServiceRange


class CostModel(ABC):
    """How the ratios f and Cte turn into orders and warehouse stock."""

    name: str
    cte_meaning: str
    caveat = ""
    service: ServiceRange
    method: str
    heuristic_cycle: str
    #: Whether the warehouse has one service level for all products.
    shared_service: bool
    #: Whether the warehouse's stock follows each item's own cycle, not only its retailer's.
    follows_items: bool

    @abstractmethod
    def orders(self, f: Floats, cte: Floats) -> Floats:
        """m, the orders of an item in one warehouse cycle."""

    @abstractmethod
    def cte(self, f: Floats, orders: Floats) -> Floats:
        """The Cte, whole or not, that gives these orders."""

    @abstractmethod
    def joint_orders(self, f: Floats) -> Floats:
        """How often a retailer pays A in one warehouse cycle."""

    @abstractmethod
    def warehouse_variance(self, data: Data, share: Floats) -> tuple[Floats, Floats]:
        """For each product, u and v in s0² = u·t0 + v·L0."""

    def warehouse_share(self, f: Floats, orders: Floats) -> Floats:
        """w, the part of a warehouse cycle's demand that waits at the warehouse."""
        return np.maximum(1 - 1 / (orders if self.follows_items else f), 0)


class Corrected(CostModel):
    """Charges every delivery and all the stock that a policy causes."""

    name = "corrected"
    cte_meaning = "the item comes on every Cte-th delivery to its retailer"
    service = ServiceRange(0.6, 0.999, 0.0)
    method = "exact"
    heuristic_cycle = "optimal"
    shared_service = False
    follows_items = True

    def orders(self, f: Floats, cte: Floats) -> Floats:
        return f / cte

    def cte(self, f: Floats, orders: Floats) -> Floats:
        return f / orders

    def joint_orders(self, f: Floats) -> Floats:
        return f

    def warehouse_variance(self, data: Data, share: Floats) -> tuple[Floats, Floats]:
        variance = data.demand_sd**2
        return data.by_product(variance * share), data.by_product(variance)


class Thesis(CostModel):
    """The thesis as printed, errata included."""

    name = "thesis"
    cte_meaning = "the item is delivered Cte times in each cycle of its retailer"
    caveat = (
        "The thesis model leaves out some deliveries and warehouse stock, so these costs "
        "are not what the policy would really cost. Plan with the corrected model."
    )
    service = ServiceRange(0.6, 0.95, 0.05)
    method = "tabu"
    heuristic_cycle = "formula"
    shared_service = True
    follows_items = False

    def orders(self, f: Floats, cte: Floats) -> Floats:
        return f * cte

    def cte(self, f: Floats, orders: Floats) -> Floats:
        return orders / f

    def joint_orders(self, f: Floats) -> Floats:
        return 1 / f

    def warehouse_variance(self, data: Data, share: Floats) -> tuple[Floats, Floats]:
        variance = data.by_product(data.demand_sd) ** 2
        return variance, variance


MODELS: dict[str, CostModel] = {model.name: model for model in (Corrected(), Thesis())}
