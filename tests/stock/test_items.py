"""An ERP system's list of items."""

import pytest

from xl_owmr import InputError
from xl_owmr.reading.exports.csv_file import read_text
from xl_owmr.reading.exports.item_list import read_item_list


def read(content, known=()):
    return read_item_list(read_text(content.encode(), "s.csv", None, 100), known)


def test_the_columns_are_found_and_a_zero_is_no_figure():
    found = read(
        "No.,Description,Vendor Item No.,Vendor Name,Unit Cost,Unit Price,Lead Time,MOQ,Preferred\n"
        "007,Tea,X1,Acme,1.5,2.5,2W,0,No\n007,Tea,X2,Brew,1.25,2.5,3D,24,Yes\n"
        "008,Jam,X3,Acme,0,4,1 week,,Yes\nEnd of report"
    )
    assert (found.products, found.warnings) == (["007", "008"], ())
    assert found.columns == {
        "min_order": [24, None],
        "lead_days": [3, 7],
        "unit_cost": [1.25, None],
        "price": [2.5, 4],
        "supplier": ["Brew", "Acme"],
        "description": ["Tea", "Jam"],
    }


def test_the_workbooks_names_tell_the_products_and_a_guess_is_named():
    found = read("SKU,Name,Standard cost,Purchase price,Lead time\n1,Tea,2,3,14", ["Tea"])
    assert (found.products, found.columns["lead_days"]) == (["Tea"], [14])
    assert "and 'Purchase price' (D) was not" in found.warnings[0]
    assert "taken to be in days" in found.warnings[1]


def test_a_bad_figure_is_refused_at_its_cell():
    with pytest.raises(InputError, match="B2: 'ask' is not a number"):
        read("SKU,Cost\nTea,ask")
