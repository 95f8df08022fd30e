"""`owmr send`: its files, its record, and what a run that is killed leaves behind."""

import itertools
import os
import shutil
import sys
from pathlib import Path

import openpyxl
import pytest
from support import books, trading
from support.buyer import FROZEN, day, rows, table

THURSDAY = 3


class Killed(BaseException):
    pass


def test_killed_at_each_step_it_neither_loses_nor_repeats_an_order(buyer, monkeypatch):
    """From some call to the disk on, none has any effect: not even that of a ``finally``.

    Before the next run the ERP system takes the files away, so that they can tell it nothing.
    """
    buyer.count(dict.fromkeys(itertools.product(("Flour", FROZEN), ("Quay",)), 0))
    wanted, fresh = buyer.morning(THURSDAY), buyer.book.read_bytes()
    assert {bool(retailer) for _, retailer in wanted} == {True, False}

    def dying(call):
        def instead(*arguments, **options):
            if next(calls) >= step:
                raise Killed
            return call(*arguments, **options)

        return instead

    def take():
        files = list(buyer.out.glob("*.csv"))
        received.extend(buyer.read(files))
        for file in files:
            file.unlink()

    for step in itertools.count():
        buyer.book.write_bytes(fresh)
        shutil.rmtree(buyer.out, ignore_errors=True)
        calls, received = itertools.count(), []
        with monkeypatch.context() as patch:
            for owner, name in (os, "fsync"), (Path, "rename"), (Path, "replace"), (Path, "unlink"):
                patch.setattr(owner, name, dying(getattr(owner, name)))
            try:
                buyer.send()
            except Killed:
                pass
            else:
                break
        take()
        if step % 4 == 0:
            buyer.morning(THURSDAY)
        buyer.send()
        take()
        assert sorted(received, key=str) == sorted(wanted.items(), key=str), step
        record = rows(buyer.book, "Open orders")
        assert [line["State"] for line in record] == ["open"] * len(wanted)
    assert step > (14 if sys.platform == "win32" else 16)  # Windows flushes no folder.


def test_a_file_for_each_supplier_and_one_of_transfers_with_a_page_to_print(buyer):
    buyer.morning(1, "--all", "-o", buyer.book, command="orders")
    for place in ("Flour", "Quay"), ("Flour", "Tower"), ("Flour", None), (FROZEN, None):
        buyer.type(place, Final=200, Reason="Fair")
    sent = buyer.send()
    assert [Path(file).name for file in buyer.files] == [
        *("PO-20270302-01_Mill.csv", "PO-20270302-02_Polar.csv", "TR-20270302-01_transfers.csv")
    ]
    assert Path(buyer.files[1]).read_text().splitlines() == [
        "order,date,supplier,product,description,retailer,quantity,packs,unit_cost,value,arrives",
        '"PO-20270302-02",2027-03-02,"Polar","-18 frozen",,,200,20,4,800,2027-03-06',
    ]
    numbers = {(n["retailer"], n["order"]) for n in trading.read_csv(Path(buyer.files[2]))}
    assert numbers == {("Quay", "TR-20270302-01"), ("Tower", "TR-20270302-02")}
    record = buyer.record()
    assert {place: line["Quantity"] for place, line in record.items()} == sent
    assert [record[FROZEN, None][key] for key in ("Placed", "Arrives", "Reason")] == [
        *(day(1), day(5), "Fair")
    ]
    assert table(buyer.book, "Orders")[FROZEN, None]["Sent as"] == "PO-20270302-02"
    printed = books.rows_of(buyer.book, "Purchase orders")
    second = books.find(printed, "Purchase order PO-20270302-02")
    sheet = openpyxl.load_workbook(buyer.book)["Purchase orders"]
    assert [page.id for page in sheet.row_breaks.brk] == [second]
    assert (
        printed[second + 1][1] == "Polar" and 800 in printed[books.find(printed, "Total", second)]
    )


def test_the_form_of_the_files_is_the_erp_systems(hire):
    settings = {"Send columns": "product=SKU, quantity=Menge, order=Nr, unit cost=EK, arrives"}
    settings |= {"Send separator": "semicolon", "Send decimal mark": "comma"}
    buyer = hire(settings | {"Send date format": "dd.mm.yyyy"})
    buyer.morning(1)
    buyer.type(("Flour", None), Final=0)
    buyer.type(("Yeast", None), Final=12.5)
    said = buyer.owmr("send", buyer.book, "--json").json
    assert (buyer.folder / "orders/PO-20270302-01_Mill.csv").read_text().splitlines() == [
        *("SKU;Menge;Nr;EK;arrives", '"Yeast";12,5;"PO-20270302-01";0,5;05.03.2027')
    ]
    assert "not whole packs of 10" in said["warnings"][0]


@pytest.mark.parametrize(
    ("label", "text", "said"),
    [
        ("Send columns", "produkt, quantity", "Did you mean 'product'"),
        ("Send columns", "order, product", "needs its quantity"),
        ("Send columns", "product=A, quantity=A", "repeats"),
        ("Send date format", "%Y", "dd/mm/yyyy"),
    ],
)
def test_a_form_that_cannot_be_is_refused(hire, label, text, said):
    buyer = hire({label: text})
    buyer.morning(1)
    assert said in (refusal := buyer.refusal("send")) and refusal.startswith("Settings!B6")


def test_only_orders_that_stand_are_sent(buyer):
    assert "no orders to send" in buyer.refusal("send")
    buyer.morning(1)
    buyer.owmr("solve", buyer.book, "-o", buyer.book)
    assert "out of date" in buyer.refusal("send")


def test_a_line_goes_once_a_day_and_a_later_one_gets_a_file_of_its_own(buyer):
    buyer.morning(1)
    buyer.type(("Yeast", None), Final=0)
    assert list(buyer.send()) == [("Flour", None)]
    first = Path(buyer.files[0]).read_bytes()
    buyer.type(("Flour", None), Final=990)
    buyer.type(("Yeast", None), Final=50)
    assert buyer.send() == {("Yeast", None): 50} and "Final of 990 is not used" in buyer.warnings
    assert (buyer.out / "PO-20270302-01_Mill.csv").read_bytes() == first
    assert not buyer.morning(1) and not buyer.send()


def test_a_copy_that_lacks_the_record_does_not_send_again(buyer):
    wanted, copy = buyer.morning(1), buyer.folder / "copy.xlsx"
    assert buyer.send("-o", copy) == wanted
    assert not buyer.send("-o", copy) and "output had sent orders" in buyer.warnings
    assert not buyer.morning(1, "-o", copy)
    assert not buyer.send() and "was not on the record" in buyer.warnings
    assert {place: line["Quantity"] for place, line in buyer.record().items()} == wanted


def test_a_lost_record_does_not_send_again_and_a_forgotten_send_is_named(buyer):
    buyer.morning(1)
    buyer.send()
    kept, book = buyer.book.read_bytes(), openpyxl.load_workbook(buyer.book)
    del book["Open orders"]
    book.save(buyer.book)
    shutil.rmtree(buyer.out)
    assert not buyer.send() and "under Sent as" in buyer.warnings
    buyer.book.write_bytes(kept)
    assert buyer.morning(2) and "not sent" not in buyer.warnings
    assert buyer.morning(3) and "2027-03-03 were not sent" in buyer.warnings


def test_a_strangers_file_of_the_same_name_is_left_alone(buyer):
    wanted, other = buyer.morning(1), buyer.out / "PO-20270302-01_Mill.csv"
    buyer.out.mkdir()
    other.write_text("a,b\n1,2\n")
    assert buyer.send() == wanted and other.read_text() == "a,b\n1,2\n"


def test_under_periods_a_turn_is_sent_once_in_its_week(hire):
    sheets = {"Suppliers": [["Supplier", "Order cost"], ["Mill", 1], ["Polar", 1]]}
    sheets["Retailers"] = [["Retailer", "Joint order cost"], ["Quay", 1], ["Tower", 1]]
    buyer = hire({"Calendar": "periods"}, **sheets)
    assert buyer.morning(0) == (sent := buyer.send()) and ("Flour", "Quay") in sent
    buyer.count({("Flour", "Quay"): 0})
    assert sent.keys().isdisjoint(buyer.morning(2) | buyer.send())
    assert ("Flour", "Quay") in buyer.morning(7)
