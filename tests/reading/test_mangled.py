"""Whatever is done to a workbook, the answer is right or the message names the cause."""

import datetime
import random

import numpy as np
import pytest
from hypothesis import given, strategies
from support import books
from support.problems import seeds

from xl_owmr import InputError, read_workbook, solve_workbook
from xl_owmr.cells.grid import address
from xl_owmr.model.example import example_1

JUNK = ["#N/A", "#REF!", "=A1", "n/a", "12 kg", "inf", -3, "-0,5", True, datetime.date(2026, 5, 1)]


def untidy(seed):
    """Example 1 with harmless changes, and the new place of each cell."""
    chance = random.Random(seed)
    mark, sheets, places = chance.choice(".,"), {}, {}

    def respell(value):
        if isinstance(value, str):
            return chance.choice([value, value.upper(), value.lower(), f" {value}\u00a0"])
        return chance.choice([value, chance.choice(["", "$ "]) + str(value).replace(".", mark)])

    for name, (header, *records) in books.example_rows().items():
        order = chance.sample(range(len(header) + 2), len(header) + 2)
        rows, title = chance.choice([[], [["Report"], []], [["Exported", "today"]]]), respell(name)
        numbered = chance.sample(list(enumerate(records, 1)), len(records))
        for number, record in [(0, header), *numbered]:
            rows += [[]] * chance.choice([0, 0, 1])
            cells = [*map(respell, record), None, "note" if number else "Comment"]
            places |= {(name, number, c): (title, len(rows), at) for at, c in enumerate(order)}
            rows.append([cells[c] for c in order])
        if chance.random() < 0.4:
            rows.append(["Total" if c == 0 else 1 if c == len(header) - 1 else None for c in order])
        sheets[title] = rows
    return dict(chance.sample(list(sheets.items()), 4)) | {"Notes": [["Demand", 1]]}, places


def assert_is_example_1(problem):
    found = sorted((i.product.upper(), i.retailer.upper(), *i[2:]) for i in problem.items)
    assert found == [tuple(item) for item in example_1().items]
    assert sorted(r[1:] for r in problem.retailers) == sorted(r[1:] for r in example_1().retailers)
    assert [p[1:] for p in problem.products] == [p[1:] for p in example_1().products]
    assert problem.warehouse_order_cost == 459


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("mangled") / "book.xlsx"


@given(seeds)
def test_harmless_changes_change_nothing(path, seed):
    assert_is_example_1(read_workbook(books.save(path, untidy(seed)[0])).problem)


@given(seeds, strategies.sampled_from(JUNK))
def test_junk_in_any_cell_is_named(path, seed, junk):
    sheets, places = untidy(seed)
    clean = books.example_rows()
    cells = [(s, r, c) for s, r, c in places if r and c < len(clean[s][0])]
    sheet, row, column = original = random.Random(seed).choice(cells)
    title, new_row, new_column = places[original]
    sheets[title][new_row][new_column] = junk
    with pytest.raises(InputError) as refusal:
        read_workbook(books.save(path, sheets, formulas=True))
    was = clean[sheet][row][column]
    named = (title, address(new_row, new_column)) in {
        (f.sheet, f.cell) for f in refusal.value.faults
    }
    # Junk can be a fine name for a product or retailer. The old name is then missed on Items.
    assert named or (isinstance(was, str) and was.lower() in str(refusal.value).lower())


@given(seeds)
def test_a_lost_sheet_header_or_name_is_named(path, seed):
    (sheets, places), chance = untidy(seed), random.Random(seed)
    name, clean = chance.choice(list(books.example_rows().items()))
    title, row, column = places[name, 0, lost := chance.randrange(2)]
    if chance.random() < 0.4:
        del sheets[title]
        missed = name
    else:
        sheets[title][row][column], missed = None, clean[0][lost]
    with pytest.raises(InputError, match=missed):
        read_workbook(books.save(path, sheets))


@given(seeds)
def test_a_damaged_file_is_refused_or_solved_and_never_crashes(path, seed):
    chance = np.random.default_rng(seed)

    def damage(content):
        name = chance.choice(sorted(content))
        at, kind = chance.integers(len(content[name])), chance.integers(3)
        if kind == 0:
            del content[name]
        else:
            content[name] = content[name][:at] + (b"<" + content[name][at:] if kind == 1 else b"")

    books.repack(books.save(path), damage)
    try:
        result = solve_workbook(path)
    except InputError as refusal:
        assert "damaged" in str(refusal)
    else:
        assert_is_example_1(result.problem)


@given(seeds, strategies.sampled_from(["#N/A", "=A1", -3, True]))
def test_junk_among_suppliers_prices_and_holidays_is_named(path, seed, junk):
    sheets, chance = books.grocer(), random.Random(seed)
    name = chance.choice(["Suppliers", "Products", "Holidays"])
    row = chance.randrange(1, len(sheets[name]))
    column = chance.randrange(name != "Holidays", len(sheets[name][0]))
    books.set_cell(sheets, name, row, sheets[name][0][column], junk)
    with pytest.raises(InputError) as refusal:
        read_workbook(books.save(path, sheets, formulas=True))
    assert {(f.sheet, f.cell) for f in refusal.value.faults} == {(name, address(row, column))}
