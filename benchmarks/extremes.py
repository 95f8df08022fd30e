"""Small workbooks whose cost is nearly flat in the cycle: how long `owmr solve` takes on them."""

import json
import sys
import tempfile
from pathlib import Path

from timing import header, row, run

from xl_owmr import write_workbook

sys.path.append(str(Path(__file__).parent.parent / "tests"))
CALENDARS = ("none", "periods", "weekdays")


def main() -> None:
    from support.extremes import STUBBORN, stubborn_case

    header("Two products at two shops", *(f"`{name}`: time, proven gap" for name in CALENDARS))
    with tempfile.TemporaryDirectory() as folder:
        for name in STUBBORN:
            cells = []
            for calendar in CALENDARS:
                book = Path(folder, f"{name} {calendar}.xlsx")
                write_workbook(book, *stubborn_case(name, calendar))
                output, seconds, _ = run("-m", "xl_owmr", "solve", book, "--json")
                plan = json.loads(output)["stochastic"]
                cells.append(
                    f"{seconds:.1f} s, {1 - plan['lower_bound'] / plan['cost']['total']:.2%}"
                )
            row(name.capitalize(), *cells)


if __name__ == "__main__":
    main()
