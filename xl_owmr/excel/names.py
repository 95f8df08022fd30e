"""The names that Python, the VBA and the installer must agree on."""

from pathlib import Path

TEMPLATE_FILE, ADDIN_FILE = "workbook_template.xlsm", "owmr.xlam"
#: Under the user's home folder or, on a Mac, Excel's sandbox
OWN_FOLDER = ".xl_owmr"
INTERPRETER_FILE = f"{OWN_FOLDER}/interpreter.txt"
CONFIG_SHEET = "xlwings.conf"
#: In A1 of that sheet if it is ours; xlwings takes it for a setting that it does not know.
CONFIG_MARK = "WRITTEN BY XL_OWMR"
#: Begins what a macro returns to Python in place of raising an error
FAILED_MARK = "OWMR FAILED: "
#: Goes up in a release that adds a routine to vba/OwmrSheets.bas, so that Python knows which it has
EDITION = 3


def shipped(name: str) -> Path:
    """One of the two built files: inside the installed package, or at the top of a checkout."""
    here = Path(__file__).parent
    return here / name if (here / name).exists() else here.parent.parent / name
