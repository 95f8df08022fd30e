"""Stock, as it was counted."""

from typing import NamedTuple

from xl_owmr.model.arrays import Floats


class Counts(NamedTuple):
    """Units at some stocking points. ``on_hand`` is NaN where it is not known."""

    on_hand: Floats
    on_order: Floats
    backorders: Floats

    @property
    def position(self) -> Floats:
        return self.on_hand + self.on_order - self.backorders
