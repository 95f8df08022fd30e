"""The warehouse's own costs, in a form that leaves the retailers independent."""

from dataclasses import dataclass

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.service import cost_ratio, safety_factors
from xl_owmr.search.space import Candidate, Space


@dataclass(frozen=True, eq=False)
class Chords:
    """For each product, the line through s0 = √(u·t0 + v·L0) at u = ``low`` and u = ``high``.

    u = Σσ²·w is linear in the retailers' choices and the root is concave. So the line is below
    s0 for every policy whose u lies between the two; with low = high it is a tangent, above s0.
    """

    space: Space
    low: Floats
    high: Floats

    @classmethod
    def widest(cls, space: Space) -> "Chords":
        """The chords that hold for every policy."""
        share = np.zeros_like(space.data.demand)
        low, _ = space.model.warehouse_variance(space.data, share)
        high, _ = space.model.warehouse_variance(space.data, share + 1 - 1 / space.ratios.limit)
        return cls(space, low, high)

    def terms(self, t0: Floats) -> tuple[Floats, Floats | None]:
        """Return the cost that no ratio changes, by cycle, and the charge for a unit of u·t0."""
        space = self.space
        fixed = space.data.order_cost_by_supplier[0] / t0
        if not space.stochastic:
            return fixed, None
        near, far = self._spread(t0, self.low), self._spread(t0, self.high)
        if not space.coupled:
            return fixed + self._shared_risk(t0, near), None
        price = space.warehouse_price(t0)
        charge = np.divide(price, near + far, out=np.zeros_like(price), where=far > 0)
        offset = charge * self.low * t0[:, None]
        return fixed + (price * near - offset).sum(axis=1), charge

    def errors(self, candidate: Candidate) -> tuple[Floats, Floats]:
        """Return a policy's u, and how far its true cost lies above the line, by product."""
        t0 = np.array([candidate.t0])
        u, _ = self.space.model.warehouse_variance(self.space.data, candidate.schedule.share)
        _, charge = self.terms(t0)
        assert charge is not None
        rise = self.space.warehouse_price(t0) * (self._spread(t0, u) - self._spread(t0, self.low))
        return u, (rise - charge * (u - self.low) * candidate.t0)[0]

    def _spread(self, t0: Floats, u: Floats) -> Floats:
        return np.sqrt(np.outer(t0, u) + self.space.lead_variance)

    def _shared_risk(self, t0: Floats, spread: Floats) -> Floats:
        """The cost of the warehouse's safety stock and shortages at one level for all products."""
        data, service = self.space.data, self.space.rules.service
        holding = (spread * data.holding_cost_by_product).sum(axis=-1)
        shortage = (spread * data.shortage_cost_by_product).sum(axis=-1) / t0
        z, loss = safety_factors(service.best(cost_ratio(holding, shortage), service.low))
        return holding * z + shortage * loss
