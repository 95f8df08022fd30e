"""The buyer's last word on the Orders sheet."""

import pytest
from support import books
from support.buyer import day, table, type_in

QUAY, DEPOT = ("Flour", "Quay"), ("Flour", None)


def test_a_final_outlives_a_sort_a_solve_and_another_run_but_not_its_date(buyer):
    suggested = buyer.morning(1)[DEPOT]
    buyer.type(DEPOT, backwards=True, Final=1234, Reason="Fair?")
    buyer.owmr("solve", buyer.book, "-o", buyer.book)
    assert buyer.morning(1)[DEPOT] == 1234 and ("broken_pack", *DEPOT) in buyer.kinds
    row = table(buyer.book, "Orders")[DEPOT]
    assert [row[key] for key in ("Suggested", "Final", "Reason")] == [suggested, 1234, "Fair?"]
    assert buyer.morning(8)[DEPOT] == suggested and "were not sent" in buyer.warnings


def test_a_final_in_the_output_outlives_a_run_that_replaces_it(buyer):
    buyer.morning(1, command="orders")
    type_in(buyer.folder / "plan.orders.xlsx", "Orders", DEPOT, Final=70)
    assert buyer.morning(1, command="orders")[DEPOT] == 70


def test_a_changed_transfer_changes_what_is_left_and_bought(buyer):
    before = buyer.morning(1)[DEPOT]
    buyer.type(("flour ", "QUAY"), Final=120)
    assert "has been added" in buyer.refusal("send")
    buyer.morning(1)
    assert table(buyer.book, "Orders")[QUAY]["Warehouse left"] == 30
    buyer.type(QUAY, Final=1000)
    after = buyer.morning(1)
    assert after[QUAY] == 1000 and after[DEPOT] > before + 500
    buyer.type(QUAY, Final=20)
    assert buyer.send()[QUAY] == 20 and "before it allowed for the Finals" in buyer.warnings


@pytest.mark.parametrize("final", ["lots", -5, "10%", day(1), True, "=1/0"])
def test_what_is_no_quantity_is_refused_at_its_cell(buyer, final):
    buyer.morning(1)
    cell = buyer.type(DEPOT, Final=final)
    assert buyer.refusal("send").startswith(cell)
    assert buyer.refusal("morning", "--date", day(1)).startswith(cell)


def test_a_mangled_sheet_is_refused(buyer):
    buyer.morning(1)
    whole = buyer.book.read_bytes()
    for place, said in (("Rye", "Quay"), "does not have Rye"), (("FLOUR", None), "on row 6 too"):
        buyer.type(place, Final=5)
        assert said in buyer.refusal("send")
        buyer.book.write_bytes(whole)
    for cell in (2, 0), (2, 1), (4, 5):
        books.overtype(buyer.book, "Orders", {cell: "mine"})
        assert "is gone" in buyer.refusal("morning", "--date", day(1))
        buyer.book.write_bytes(whole)
