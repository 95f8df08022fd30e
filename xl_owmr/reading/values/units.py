"""The names of `model.units`."""

from xl_owmr.model.units import CURRENCIES as CURRENCIES
from xl_owmr.model.units import PER as PER
from xl_owmr.model.units import Span as Span
from xl_owmr.model.units import Stated as Stated
from xl_owmr.model.units import is_unit as is_unit
from xl_owmr.model.units import span_named as span_named
from xl_owmr.model.units import split_cell as split_cell
from xl_owmr.model.units import stated as stated
from xl_owmr.model.units import words_of as words_of
