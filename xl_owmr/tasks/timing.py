"""The plan's clock."""

from xl_owmr.ordering.clock import clock_of as clock_of
