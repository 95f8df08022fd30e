"""What an edit costs a workbook with 5,000 items and worksheet functions that need Python.

They are called through xlwings's Windows engine, over the tests' stand-in for Excel, on Linux.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from timing import header, row

sys.path.append(str(Path(__file__).parent.parent / "tests"))

from support.windows.pywin32 import load_windows_engine
from support.windows.saved import Application

from xl_owmr import solve_workbook, write_workbook
from xl_owmr.study.instances import draw_instance

#: The arguments of the nth function
FORMULAS = {
    "`OWMR_COST()`": lambda n: (),
    "`OWMR_COST(,,,,,t0)`, each with its own t0": lambda n: ("", "", "", "", "", 1 + n / 10),
}


def after_an_edit(app: Application, sheet: str, arguments, functions: int, shared: bool) -> float:
    """The median seconds of processor time in one recalculation."""
    from xl_owmr.excel import recalculation

    seconds = []
    for edit in range(8 if shared else 2):
        app.enter(sheet, 1, 2, 1000.0 + edit)
        began = time.process_time()
        for n in range(functions):
            if not shared:
                recalculation._workbooks.clear()
            assert app.ask("Summary", f"H{n + 1}", "OWMR_COST", *arguments(n)) > 0
        seconds.append(time.process_time() - began)
    return statistics.median(seconds[1:])


def main() -> None:
    load_windows_engine()
    with tempfile.TemporaryDirectory() as folder:
        write_workbook(path := Path(folder, "book.xlsx"), draw_instance(100, 50, 0.2, 1))
        solve_workbook(path, path)
        app = Application(path)
    header("Formula", "The edit is", "One", "Ten", "Ten ÷ one", "Ten that each read the sheets")
    for name, arguments in FORMULAS.items():
        for place, sheet in ("a demand", "Items"), ("elsewhere", "Summary"):
            runs = (1, True), (10, True), (10, False)
            one, ten, apart = (after_an_edit(app, sheet, arguments, *run) for run in runs)
            row(name, place, f"{one:.2f} s", f"{ten:.2f} s", f"{ten / one:.2f}", f"{apart:.2f} s")


if __name__ == "__main__" and sys.platform == "linux":
    main()
