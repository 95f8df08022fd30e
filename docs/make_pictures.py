"""Run the walkthrough's commands, and picture the sheets that they write, beside this script.

It needs a POSIX shell, ``owmr``, openpyxl, LibreOffice and poppler's ``pdftoppm``.
"""

import re
import subprocess
import tempfile
from pathlib import Path

import openpyxl

HERE = Path(__file__).resolve().parent
GROCER = "examples/grocer/plan.xlsx"
#: Each picture's workbook and sheet, and the most points to keep across and down
PICTURES = {
    "attention": (GROCER, "Attention", 1030, 338),
    "orders": (GROCER, "Orders", 1508, 322),
    "item": (GROCER, "Item chart", 1032, 410),
    "summary": (GROCER, "Summary", 1235, 470),
    "schedule": (GROCER, "Schedule", 1433, 419),
    "forecast": ("draft.xlsx", "Forecast chart", 1100, 410),
    "backtest": ("trial.backtest.xlsx", "Backtest", 925, 880),
}
PAGE_FOR_EACH_SHEET = 'pdf:calc_pdf_Export:{"SinglePageSheets":{"type":"boolean","value":"true"}}'


def main(folder: Path) -> None:
    def run(*command: object) -> None:
        subprocess.run(list(map(str, command)), cwd=folder, check=True)

    page = (HERE / "walkthrough.md").read_text("utf-8")
    run("sh", "-ec", "".join(re.findall(r"^```sh\n(.*?)^```", page, re.M | re.S)))
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    books = {book for book, *_ in PICTURES.values()}
    run("soffice", "--headless", profile, "--convert-to", PAGE_FOR_EACH_SHEET, *books)
    for name, (book, sheet, width, height) in PICTURES.items():
        number = openpyxl.load_workbook(folder / book).sheetnames.index(sheet) + 1
        crop = "-r", 72, "-f", number, "-W", width, "-H", height
        pdf = Path(book).with_suffix(".pdf").name
        run("pdftoppm", "-png", "-singlefile", *crop, pdf, HERE / "pictures" / name)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
