"""A refusal names every cell, in few lines."""

from xl_owmr import Fault, InputError


def faults(message, column, rows):
    return [Fault(message, "Items", f"{column}{row}") for row in rows]


def test_a_fault_that_many_cells_share_takes_one_line():
    many, few = faults("Empty.", "E", [*range(2, 38), 40]), faults("Empty.", "F", (2, 3))
    error = InputError(many[0], few[0], *many[1:], few[1], "No sheet.")
    assert str(error).splitlines() == [
        "Items!E2:E37, E40: Empty.",
        "Items!F2: Empty.",
        "Items!F3: Empty.",
        "No sheet.",
    ]
    assert len(error.faults) == 40


def test_what_is_not_shown_is_counted_in_faults():
    error = InputError(*faults("Empty.", "A", range(2, 62, 2)), *faults("Text.", "B", range(2, 12)))
    first, rest = error.describe(1).splitlines()
    assert first.endswith("A22, A24 and 18 more: Empty.") and rest == "... and 10 more."
