"""What systems export, kind by kind. Each file has the same six positions."""

import re
from datetime import date

import pytest
from support.stock_files import DAY, chain, read

from xl_owmr import InputError
from xl_owmr.ordering.open_orders import OpenOrder
from xl_owmr.reading.exports.stock.open_orders import read_open_orders

PROBLEM = chain(["Tea", "Jam"], ["Hill", "Quay"])
POINTS = [(p, s) for p in ("Tea", "Jam") for s in ("Hill", "Quay")] + [("Tea", "DC"), ("Jam", "DC")]
POSITIONS = [14, 31, 22, 19, 620, 480]


def file(header, rows="", more=""):
    """``rows`` are one point's: {at} is its product and site, q its position, a and b are small."""
    lines = [header]
    for (product, site), q, a, b in zip(
        POINTS, POSITIONS, (3, 0, 7, 2, 9, 5), (1, 4, 0, 6, 2, 0), strict=True
    ):
        names = {"at": f"{product},{site}", "p": product, "s": site, "q": q, "a": a, "b": b}
        lines += [re.sub(r"{(.*?)}", lambda m: str(eval(m[1], names)), rows)] * bool(rows)  # noqa: B023
    return "\n".join([*lines, more])


UNDERSTOOD = {
    "idle columns": file(
        "SKU,Site,Bin,On hand,UOM,Cost,Value,Reorder point,Last counted,ABC,Supplier,Active",
        "{at},A-{a},{q},Each,1.5,{1.5*q},{a+9},2026-02-0{b+1},{'ABC'[a%3]},Acme,Yes",
    ),
    "flows": file("SKU,Site,B/F,Qty in,Qty out,C/F", "{at},{q+b-a},{a},{b},{q}"),
    "flows, unseen": file("SKU,Site,Opening,Zork,Blip,Stock", "{at},{q+b-a},{a},{b},{q}"),
    "a position, unseen terms": file(
        "SKU,Site,Stock,Zork,Blip,Projected", "{at},{q+b-a},{a},{b},{q}"
    ),
    "unseen holds": file("SKU,Site,Zork,Blip,Available,On hand", "{at},{a},{b},{q},{q+a+b}"),
    "sums over a heading": file("SKU,Site,On hand,Ordered,Available", "{at},{q+a},{a},{q}"),
    "a total that has transit": file("SKU,Site,Total stock,In transit,Free", "{at},{q},{a},{q-a}"),
    "net of reserved": file("SKU,Site,Available,Reserved", "{at},{q},{a}"),
    "a minus for outgoing": file("SKU,Site,Stock,Reserved", "{at},{q+a},{-a}"),
    "outstanding": file("SKU,Site,Stock,Ordered,Delivered,Open", "{at},{q-a},{a+b},{b},{a}"),
    "a row for each order": file("SKU,Site,Stock,PO,On order", "{at},{q-5},71,2\n{at},{q-5},72,3"),
    "dead orders": file("SKU,Site,Stock,On order,Status", "{at},{q},{a},{['Draft','Voided'][a%2]}"),
    "a card, newest first": file(
        "Date,SKU,Site,Qty,Zork", "2026-03-08,{at},-{a+1},{q}\n2026-03-01,{at},{q+a+1},{q+a+1}"
    ),
    "months": file("Month,SKU,Site,Stock", "2026-03,{at},{q}\n2026-02,{at},{q+a+1}"),
    "subtotals": file("SKU,Site,Lot,Qty", "{at},,{q}\n{at},K1,{q-3}\n{at},K2,3"),
    "a row for each figure": file(
        "SKU,Site,Type,Qty", "{at},On hand,{q-2}\n{at},On order,5\n{at},Reserved,3"
    ),
    "a flag of lots": file("SKU,Site,Lot,Qty,Sellable", "{at},K1,{q},Y\n{at},K2,{a},N"),
    "a bin of rejects": file("SKU,Site,Bin,Qty", "{at},A-{a},{q}", "Tea,Hill,QUARANTINE,7"),
    "places": file("SKU,Site,Qty", "{at}/Floor,{q-a}\n{at}/Back,{a}", "Tea,Hill/Returns,7"),
    "totals with no site": file("SKU,Site,Qty", "{at},{q}", "Tea,,665\nJam,,521"),
    "a flag beside the stock": file("SKU,Site,In stock?,Stock", "{at},1,{q}"),
    "dust": file("SKU,Site,Stock,On order", "{at},{q},-3.6e-15"),
    "a size for each case": file("SKU,Site,Stock,Unit,Units per case", "{at},{q/2},Case,2"),
    "cases beside units": file("SKU,Site,Stock (cases),Stock (units)", "{at},{q/2},{q}"),
    "a code beside the name": file("SKU,Zork,Site,Stock", "X{len(p)}{p[0]},{at},{q}"),
    "cases and loose": file("SKU,Site,Cases,Loose units,Case size", "{at},{q//6},{q%6},6"),
    "measures": file("SKU,Site,Figure,Value", "{at},On hand,{q-a}\n{at},On order,{a}"),
    "deleted rows": file("SKU,Site,Qty,Deleted", "{at},{q},N\n{at},77,Y"),
    "targets": file("SKU,Site,Qty,Preferred stock level,Last sold", "{at},{q},{a},2025-01-01"),
    "sites across": "SKU,Central,Hill,Quay,Total\nTea,620,14,31,665\nJam,480,22,19,521",
    "two header rows": ",Hill,,Quay,DC\nSKU,Stock,On order,Stock,Stock\nTea,10,4,31,620\n"
    "Jam,22,0,19,480",
    "a pivot": "Site,SKU,Qty\nHill,Tea,14\n,Jam,22\nQuay,Tea,31\n,Jam,19\nDC,Tea,620\n,Jam,480",
    "groups": "SKU,Qty\nStore: Hill\nTea,14\nJam,22\nStore: Quay\nTea,31\nJam,19\nStore: DC\n"
    "Tea,620\nJam,480",
}
#: The file, what its one warning says, and whether it still gives the positions
NAMED = {
    "expired": (file("SKU,Site,Qty,BBE", "{at},{q},12/2026\n{at},{a},01/2026"), "expired", True),
    "twice over": (file("SKU,Site,Qty", "{at},{q}\n{at},{q}"), "counted once", True),
    "movements": (
        file("Date,SKU,Site,Qty", "2026-03-01,{at},{q+5}\n2026-03-08,{at},-5"),
        "look like movements",
        True,
    ),
    "purchases at every site": (
        file("SKU,Site,Qty,On order", "{at},{q-50*(s=='DC')},50"),
        "warehouse's purchases alone",
        True,
    ),
    "a second warehouse": (file("SKU,Site,Qty", "{at},{q}", "Tea,York,30"), "'York'", True),
    "discontinued": (
        file("SKU,Site,Qty,Delisted", "{at},{q},{int(p=='Tea')}"),
        "Tea as disc",
        True,
    ),
    "an old site": (
        file("Count date,SKU,Site,Stock", "2026-0{1 if s=='Quay' else 3}-09,{at},{q}"),
        "counts of Quay are older",
        True,
    ),
    "nothing has moved": (file("SKU,Site,Qty,Last updated", "{at},{q},2025-11-03"), "126 d", True),
    "an unexplained gap": (file("SKU,Site,Stock,Available", "{at},{q+a},{q}"), "by 9 for", False),
    "a vague heading": (file("SKU,Site,Stock,Due next week", "{at},{q-a},{a}"), "'Due next", False),
    "another owner": (file("SKU,Site,Owner,Qty", "{at},Us,{q}", "Tea,Hill,Al,3"), "'Owner'", False),
    "codes": (file("SKU,Site,Status,Qty", "{at},A,{q}\n{at},Q,{a}"), "with 'A', 'Q' in", False),
    "a constant": (file("SKU,Site,Stock,Backroom", "{at},{q-7},7"), "'Backroom'", False),
    "thousands": (file("SKU,Site,Stock (000s)", "{at},{q/1000}"), "1000 to each", True),
    "an empty lot": (file("SKU,Site,Lot,Qty", "{at},K1,{q}", "Tea,DC,K2,"), "no stock", True),
    "a remark": (
        file("SKU,Site,Qty,Notes", "{at},{q},{'all of it is damaged'*(a==7)}"),
        "all of it is damaged",
        True,
    ),
}


@pytest.mark.parametrize("kind", UNDERSTOOD)
def test_a_file_that_explains_itself_gives_its_positions_and_no_warning(kind):
    stock = read(UNDERSTOOD[kind], PROBLEM)
    assert (stock.by_point.position.tolist(), stock.warnings) == (POSITIONS, ())


@pytest.mark.parametrize("kind", NAMED)
def test_a_doubt_is_named(kind):
    content, words, is_right = NAMED[kind]
    stock = read(content, PROBLEM)
    assert [words in warning for warning in stock.warnings] == [True]
    assert (stock.by_point.position.tolist() == POSITIONS) == is_right


def test_goods_in_transit_are_not_on_hand_though_a_total_has_them():
    count = read(UNDERSTOOD["a total that has transit"], PROBLEM).by_point
    assert (count.on_hand[0], count.on_order[0]) == (11, 3)


def test_a_refusal_shows_the_sum_that_it_found():
    with pytest.raises(InputError, match=r"shows that Zork = Blip \+ Frob"):
        read(file("SKU,Site,Zork,Blip,Frob", "{at},{q+a},{q},{a}"), PROBLEM)


def test_movements_with_no_sign_are_refused():
    rows = "2026-03-01,{at},Receipt,{q+5}\n2026-03-08,{at},Issue,5"
    with pytest.raises(InputError, match="may be movements"):
        read(file("Date,SKU,Site,Type,Qty", rows), PROBLEM)


def test_dated_orders_and_the_day_of_the_count_come_with_the_stock():
    rows = "Tea,DC,5,P1,300,200,20/03/2026\nTea,DC,5,P2,40,0,"
    stock = read(f"Stock at 6 Mar 2026\nSKU,Site,Stock,PO,Ordered,Received,ETA\n{rows}", PROBLEM)
    assert (stock.warehouse.on_order[0], stock.counted) == (140, date(2026, 3, 6))
    assert stock.open_orders == (OpenOrder("Tea", None, 100, date(2026, 3, 20), order="P1"),)


@pytest.mark.parametrize(
    ("content", "line"),
    [
        (
            "PO,Due date,Item,Qty,Received,Status\n7,2026-03-09,Tea,100,40,Open\n"
            "8,2026-03-09,Jam,50,0,Cancelled",
            OpenOrder("Tea", None, 60, DAY, order="7"),
        ),
        (
            "Product,Retailer,Order,Placed,Quantity\nTea,Hill,4711,2026-03-09,480",
            OpenOrder("Tea", "Hill", 480, placed=DAY, order="4711"),
        ),
        ("From,To,SKU,Qty,Unit,Pack size\nDC,Quay,Jam,3,Box,6", OpenOrder("Jam", "Quay", 18)),
    ],
)
def test_open_orders(content, line):
    found = read(content, PROBLEM, reader=read_open_orders, orders_only=True)
    assert (found.lines, found.warnings) == ([line], ())


def test_an_open_order_with_no_quantity_is_named():
    found = read("SKU,Qty\nJam,\nTea,4", PROBLEM, reader=read_open_orders, orders_only=True)
    assert found.warnings == ("s.csv!B2: This line has no quantity, and was left out. Fill it in.",)
