"""``owmr doctor``: each thing that Excel needs, whether it is there, and the mend if not."""

from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import xlwings

from xl_owmr.excel.install import Machine
from xl_owmr.model.errors import InputError


class Finding(NamedTuple):
    """A thing that was looked for. ``mend`` is None if it is in order."""

    name: str
    mend: str | None


def examine(machine: Machine) -> Iterator[Finding]:
    """Look at the engine, and then at Excel's side if this platform has one."""
    yield _engine()
    if not machine.has_excel:
        return
    bridge, package = ("win32com", "pywin32") if machine.platform == "win32" else ("appscript",) * 2
    reinstall = f'Run "{machine.python}" -m pip install --force-reinstall'
    yield _finding(
        f"The {package} package", find_spec(bridge) is not None, f"{reinstall} {package}"
    )
    try:
        for piece in machine.pieces():
            state = "is for another release or Python" if piece.target.exists() else "is missing"
            mend = f"{piece.target} {state}. Close Excel, and run `owmr setup`."
            yield _finding(piece.name, piece.in_place, mend)
    except InputError as error:
        yield Finding("Excel", str(error))
    if machine.platform == "win32":
        folders = list(Path(machine.python).parents)[:2]  # Where the xlwings add-in looks
        files = [f"xlwings{bits}-{xlwings.__version__}.dll" for bits in (32, 64)]
        yield _finding(
            "The xlwings DLLs, for the worksheet functions",
            all(any((folder / file).exists() for folder in folders) for file in files),
            f"{' or '.join(files)} is not in {folders[0]} or above it. A virus scanner may have "
            f"taken it. Solve works without it. {reinstall} xlwings",
        )
    else:
        yield _finding(
            "A path to Python that xlwings can pass to the shell",
            not set(machine.python) & set(" '\"&|;()$"),
            f"{machine.python} has a space or a sign in it. Make a virtual environment in a "
            "folder without any, install xl_owmr there, and run `owmr setup` from it.",
        )


def _finding(name: str, fine: bool, mend: str) -> Finding:
    return Finding(name, None if fine else mend)


def _engine() -> Finding:
    name = "The engine, on Example 1"
    try:
        from xl_owmr.excel.self_test import OPTIMUM
        from xl_owmr.model.example import example_1
        from xl_owmr.search.solver import solve

        plan = solve(example_1()).stochastic
    except ImportError as error:
        return Finding(name, f"{error}. Install xl_owmr again.")
    right = plan is not None and round(plan.cost.total, 2) == OPTIMUM
    return _finding(name, right, "It misses the known optimum. Install xl_owmr again.")
