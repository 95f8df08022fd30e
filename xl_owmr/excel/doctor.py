"""``owmr doctor``: each thing that Excel needs, whether it is there, and the mend if not."""

from collections.abc import Iterator
from importlib.util import find_spec
from typing import NamedTuple

from xl_owmr.excel import dlls
from xl_owmr.excel.install import Machine, Piece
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
        with machine.access():
            yield from map(_piece, machine.pieces())
    except InputError as error:
        yield Finding("Excel", str(error))
    if machine.platform == "win32":
        yield _dlls(machine, reinstall)
    else:
        yield _finding(
            "A path to Python that xlwings can pass to the shell",
            not set(machine.python) & set(" '\"&|;()$"),
            f"{machine.python} has a space or a sign in it. Make a virtual environment in a "
            "folder without any, install xl_owmr there, and run `owmr setup` from it.",
        )


def _piece(piece: Piece) -> Finding:
    state = "is for another release or Python" if piece.target.exists() else "is missing"
    mend = f"{piece.target} {state}. Close Excel, and run `owmr setup`."
    return _finding(piece.name, piece.in_place, mend)


def _dlls(machine: Machine, reinstall: str) -> Finding:
    name = "The xlwings DLLs, for the worksheet functions"
    if launcher := machine.launcher:
        return _finding(
            f"{name}, by way of {launcher}",
            launcher.exists() and dlls.beside(str(launcher)),
            f"They are in {dlls.installed()[0].parent} and not beside Python, where Excel looks. "
            "That is usual with the Store's Python and with pip --user. Run `owmr setup`.",
        )
    return _finding(
        name,
        dlls.beside(machine.python),
        f"This Python has no {' or '.join(dlls.NAMES)}. conda's xlwings may lack them, or a virus "
        f"scanner took them. Buttons work without them. {reinstall} --no-deps xlwings, and then "
        "`owmr setup`.",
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
