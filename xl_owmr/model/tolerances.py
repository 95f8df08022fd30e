"""How close two numbers must be to count as equal. A limit on a method's effort stays with it."""

#: The share of a figure that floating-point rounding may account for, after many operations
ROUNDING = 1e-9
#: The same after a few operations, and where an iteration has settled
PRECISION = 1e-12
#: Two times this close, in time units, are the same moment.
INSTANT = 1e-8
#: A divisor or a weight below this is nothing. Its square is still above 0.
TINY = 1e-100
