"""An ERP system's list of items fills in Products and Suppliers."""

import pytest
from support import books
from support.books import grocer, set_cell

from xl_owmr import InputError, read_workbook
from xl_owmr.tasks.item_list import fill_products
from xl_owmr.xlsx.book import FileBook


def fill(folder, sheets, products, every=False, order_cost=None, **columns):
    book = FileBook.open(books.save(folder / "in.xlsx", sheets)) if sheets else FileBook.empty()
    filled = fill_products(book, products, columns, every, order_cost)
    book.save(folder / "out.xlsx")
    return filled


def table(folder, sheet):
    header, *rows = books.rows_of(folder / "out.xlsx", sheet)
    return [{k: v for k, v in zip(header, row, strict=True) if v is not None} for row in rows]


def test_a_list_replaces_what_it_gives_and_leaves_the_rest(tmp_path):
    filled = fill(
        tmp_path,
        grocer(),
        ["TEA", "Oil", "Soap"],
        order_cost=7,
        supplier=["alder", "Cedar", "Dover"],
        unit_cost=[2.2, None, 1],
        pack_size=[12, 6, 1],
        lead_days=[4, 10, 1],
        min_order_value=[None, 300, None],
    )
    problem = read_workbook(tmp_path / "out.xlsx").problem
    assert [
        (p.name, p.supplier, p.unit_cost, p.pack_size, p.lead_time) for p in problem.products
    ] == [
        ("Tea", "Alder", 2.2, 12, None),
        ("Jam", "Alder", 3, None, None),
        ("Oil", "Cedar", 8, 6, None),
    ]
    assert [(*s[:2], round(7 * s.lead_time, 9), s.min_order_value) for s in problem.suppliers] == [
        ("Alder", 40, 4, 500),
        ("Cedar", 7, 10, 300),
    ]
    assert filled.left_out == ["Soap"]
    assert filled.sheets["Suppliers"] == {"added": 1, "filled": 0, "replaced": 1}
    assert ["Jam" in warning for warning in filled.warnings] == [True]


def test_lead_times_that_differ_or_were_typed_stay_with_their_products(tmp_path):
    sheets = grocer()
    set_cell(sheets, "Products", 3, "Lead time", 9)
    suppliers = ["Alder", "Alder", "Birch"]
    fill(tmp_path, sheets, ["Tea", "Jam", "Oil"], supplier=suppliers, lead_days=[1, 2, 14])
    products = read_workbook(tmp_path / "out.xlsx").problem.products
    assert [7 * product.lead_time for product in products] == pytest.approx([1, 2, 14])


def test_a_new_workbook_takes_the_whole_list_and_keeps_codes_as_text(tmp_path):
    filled = fill(
        tmp_path, None, ["007", "=A1"], supplier=["012", "012"], order_cost=None, price=[3, 4]
    )
    assert table(tmp_path, "Products") == [
        {"Product": "007", "Supplier": "012", "Price": 3},
        {"Product": "=A1", "Supplier": "012", "Price": 4},
    ]
    assert (table(tmp_path, "Suppliers"), filled.warnings) == ([{"Supplier": "012"}], [])


def test_codes_that_lost_their_zeros_match_and_others_are_added_on_request(tmp_path):
    sheets = books.example_rows()
    sheets["Products"][1][0] = "00417"
    fill(tmp_path, sheets, ["417", "418"], every=True, price=[3, 4])
    prices = {row["Product"]: row.get("Price") for row in table(tmp_path, "Products")}
    assert prices == {"00417": 3, "P2": None, "418": 4}


def test_a_code_with_its_zeros_is_not_taken_for_one_without(tmp_path):
    sheets = books.example_rows()
    sheets["Products"][1][0] = "00417"
    filled = fill(tmp_path, sheets, ["417", "00417"], price=[3, 4])
    assert (filled.left_out, table(tmp_path, "Products")[0]["Price"]) == (["417"], 4)


def test_a_supplier_that_lost_its_zeros_is_the_one_on_suppliers(tmp_path):
    sheets = grocer()
    sheets["Suppliers"][2][0] = sheets["Products"][3][1] = "0012"
    fill(tmp_path, sheets, ["Tea"], supplier=["12"])
    problem = read_workbook(tmp_path / "out.xlsx").problem
    assert (problem.products[0].supplier, len(problem.suppliers)) == ("0012", 2)


def test_a_supplier_with_two_minimums_gets_neither(tmp_path):
    columns = {"supplier": ["Alder"] * 2, "min_order_value": [100, 200]}
    filled = fill(tmp_path, grocer(), ["Tea", "Jam"], **columns)
    assert "gives Alder several figures for its Min order value" in filled.warnings[-1]
    assert table(tmp_path, "Suppliers")[0]["Min order value"] == 500


@pytest.mark.parametrize(("version", "held"), [(2, 5), (3, "on request"), (None, "on request")])
def test_a_column_of_the_users_is_not_written_over(tmp_path, version, held):
    sheets = books.with_column("Products", "Price", held)
    sheets["Settings"] += [["Format version", version]]
    with pytest.raises(InputError, match=r"Products!D1: .* may be your own\. Rename it"):
        fill(tmp_path, sheets, ["P1"], price=[3])


def test_ours_go_beside_the_users_sheet_and_column(tmp_path):
    sheets = books.with_column("Products", "Price (last year)", 2)
    sheets["Suppliers"] = own = [["Supplier", "Address"], ["Acme", "1 High Street"]]
    fill(tmp_path, sheets, ["P1", "P2"], order_cost=5, supplier=["Bolt"] * 2, price=[3, 4])
    assert books.rows_of(tmp_path / "out.xlsx", "Suppliers") == own
    assert [row["Price (last year)"] for row in table(tmp_path, "Products")] == [2, 2]
    problem = read_workbook(tmp_path / "out.xlsx").problem
    assert (problem.suppliers[0][:2], problem.products[1].price) == (("Bolt", 5), 4)


def test_a_list_of_other_products_is_refused(tmp_path):
    with pytest.raises(InputError, match="none of the list's products"):
        fill(tmp_path, grocer(), ["Soap"], price=[1])


def test_from_two_exports_and_no_costs_but_those_of_ordering_to_a_plan(owmr, tmp_path):
    lines = [
        f"{p},North,2027-01-{d:02},{d + 40}" for p in ("0071", "0072") for d in (4, 11, 18, 25)
    ]
    (sales := tmp_path / "sales.csv").write_text("\n".join(["SKU,Store,Date,Units", *lines]))
    (items := tmp_path / "items.csv").write_text(
        "Item no.;Vendor;Purchase price;Sales price;Lead time (days)\n"
        "71;Alder;8,00;12,00;3\n72;Birch;2,50;4,00;14\n73;Birch;1,00;2,00;14\n"
    )
    path, costs = tmp_path / "plan.xlsx", ("--order-cost", 1, "--joint-cost", 9)
    owmr("history", sales, "-o", path, *costs)
    said = owmr("products", items, "-o", path, "--order-cost", 30, "--json").json
    assert (said["left_out"], said["sheets"]["Suppliers"]["added"]) == (["73"], 2)
    labels = [row[0] for row in books.rows_of(path, "Settings")]
    typed = {"Holding rate": "25% per year", "Shortages": "lost", "Calendar": "periods"}
    books.overtype(path, "Settings", {(labels.index(k), 1): v for k, v in typed.items()})
    problem = read_workbook(path).problem
    assert [item.shortage_cost for item in problem.items] == [4, 1.5]
    assert problem.items[0].holding_cost == pytest.approx(2 * 7 / 365.25)
    plan = owmr("solve", path, "--json").json["stochastic"]
    assert [row["supplier"] for row in plan["suppliers"]] == ["Alder", "Birch"]
    assert (
        "0 rows added, 0 empty cells filled, 0 replaced" in owmr("products", items, "-o", path).out
    )
    assert "in use" in owmr("products", items, "--into", path, "-o", items, code=2).err
