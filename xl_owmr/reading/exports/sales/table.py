"""A table of sales, once its quantities are known."""

from dataclasses import dataclass

import numpy as np

from xl_owmr.cells.grid import Value
from xl_owmr.model.arrays import Floats, Ints
from xl_owmr.model.errors import Fault
from xl_owmr.reading.exports.sales.across import Heading
from xl_owmr.reading.exports.table import ExportTable


@dataclass(frozen=True, eq=False, kw_only=True)
class SalesTable(ExportTable):
    """The rows that are no sales have been left out."""

    #: The columns of the periods, if they run across
    across: list[Heading]
    #: By row and, across, by column. NaN where the cell is empty.
    quantity: Floats
    price: Floats | None
    #: What the headings say that the periods are, such as "week"
    span: str | None

    def periods(self) -> tuple[list[Value], Ints]:
        """The different periods as they are spelt, and which of them each quantity has."""
        if self.across:
            return [head.period for head in self.across], np.arange(len(self.across))[None, :]
        return self.labels["period"].values, self.labels["period"].codes[:, None]

    def period_fault(self, code: int, message: str) -> Fault:
        """A fault at the first cell that has one of those periods."""
        if self.across:
            return self.fault(message, self.across[code].column)
        return self.faults(self.labels["period"], {code: message})[0]

    def flat(self, values: np.ndarray) -> np.ndarray:
        """Something by row, by column or by both, as one entry for each quantity that is kept."""
        by_row = values[:, None] if values.ndim == 1 else values
        every = np.broadcast_to(by_row, self.quantity.shape)
        return (every if self.kept.all() else every[self.kept]).ravel()
