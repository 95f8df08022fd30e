"""Writing the result sheets, beside XlsxWriter writing the same cells with no formats."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import xlsxwriter
from measure import instance
from timing import header, row

from xl_owmr import Settings, solve, write_workbook
from xl_owmr.cells.page import Page
from xl_owmr.planning.comparing import compare
from xl_owmr.tasks.solving import Solved, check_book, draw_results
from xl_owmr.xlsx.book import FileBook

#: The instance, its calendar, and whether it has packs and skewed demand
CASES = (
    ("50x30/1", "none", False),
    ("50x30/1", "periods", True),
    ("50x30/1", "weekdays", True),
    ("100x300/1", "none", False),
)


def with_xlsxwriter(pages: list[Page], path: Path) -> None:
    with xlsxwriter.Workbook(path) as book:
        for page in pages:
            sheet = book.add_worksheet(page.name)
            for block in page.blocks:
                for n, values in enumerate(block.columns):
                    formulas = block.formulas[n] if block.formulas else [None] * len(values)
                    for m, (value, formula) in enumerate(zip(values, formulas, strict=True)):
                        place = block.area.row + m, block.area.column + n
                        if formula:
                            sheet.write_formula(*place, formula, None, value)
                        else:
                            sheet.write(*place, value)


def measure(name: str, calendar: str, packed: bool, path: Path) -> None:
    problem = instance(name)
    if packed:
        items = [item._replace(pack_size=24, skew=1) for item in problem.items]
        problem = replace(problem, items=items)
    write_workbook(path, problem, Settings(calendar=calendar, time_unit="week", cycle=2))
    book = FileBook.open(path)
    workbook = check_book(book, {})
    result = solve(workbook.problem, workbook.settings)
    solved, began = Solved(workbook, result, compare(result)), time.process_time()
    draw_results(book, pages := solved.pages())
    book.save(path)
    ours, size = time.process_time() - began, path.stat().st_size
    began = time.process_time()
    with_xlsxwriter(pages, path)
    theirs = time.process_time() - began
    shape = name.partition("/")[0].replace("x", " by ") + ", packs and skew" * packed
    row(shape, f"`{calendar}`", f"{ours:.2f} s", f"{theirs:.1f} s", f"{size / 1e6:.1f} MB")


if __name__ == "__main__":
    header("Retailers by products", "Calendar", "Ours", "XlsxWriter", "File")
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            measure(*case, Path(folder) / "book.xlsx")
