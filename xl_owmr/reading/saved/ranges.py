"""The arguments of the worksheet functions: words, and ranges that hold parts of a policy."""

from collections.abc import Mapping, Sequence
from typing import Any

from xl_owmr.cells.grid import Value
from xl_owmr.model.errors import InputError
from xl_owmr.model.names import key_of
from xl_owmr.model.problem import Problem
from xl_owmr.reading.values.text import fold

Cells = list[list[Value]]


def one_word(cells: Cells | None, name: str, choices: Sequence[str]) -> str | None:
    """Which of the choices an argument is; None if it was left out."""
    if cells is None:
        return None
    for choice in choices:
        if len(cells) == len(cells[0]) == 1 and fold(cells[0][0]) == fold(choice):
            return choice
    raise InputError(f"The {name} must be {' or '.join(choices)}.")


def policy_parts(problem: Problem, ranges: Mapping[str, Cells]) -> dict[str, Any]:
    """Turn ranges, by the name of a `Policy` field, into values for those fields."""
    products = [product.name for product in problem.products]
    parts: dict[str, Any] = {}
    for name, cells in ranges.items():
        if name == "t0":
            parts[name] = _line(cells, name, ["t0"])[0]
        elif name == "f":
            parts[name] = _line(cells, name, [retailer.name for retailer in problem.retailers])
        elif name == "warehouse_service":
            once = len(cells) == len(cells[0]) == 1
            parts[name] = _line([cells[0] * len(products)] if once else cells, name, products)
        else:
            parts[name] = _matrix(cells, name, problem)
    return parts


def _line(cells: Cells, name: str, owners: Sequence[str]) -> list[float]:
    """A row or a column in the owners' order, or one with their names beside it in any order."""
    keys = list(map(key_of, owners))
    for lines in (cells, list(map(list, zip(*cells, strict=True)))):
        if len(lines) == 1 and len(lines[0]) == len(keys):
            return [_number(value, name) for value in lines[0]]
        if len(lines) == 2 and sorted(map(key_of, lines[0])) == sorted(keys):
            named = dict(zip(map(key_of, lines[0]), lines[1], strict=True))
            return [_number(named[key], name) for key in keys]
    raise InputError(f"{name} needs {len(keys)} in a row or a column, with or without the names.")


def _matrix(cells: Cells, name: str, problem: Problem) -> list[float]:
    """Products down and retailers across: in the problem's order, or labelled in any order."""
    down = [key_of(product.name) for product in problem.products]
    across = [key_of(retailer.name) for retailer in problem.retailers]
    if (len(cells), len(cells[0])) != (len(down), len(across)):
        rows, columns = [key_of(row[0]) for row in cells[1:]], list(map(key_of, cells[0][1:]))
        if (sorted(rows), sorted(columns)) != (sorted(down), sorted(across)):
            raise InputError(
                f"{name} needs {len(down)} rows of products by {len(across)} columns of "
                "retailers, with or without their names."
            )
        cells, down, across = [row[1:] for row in cells[1:]], rows, columns
    row_of, column_of = ({key: n for n, key in enumerate(keys)} for keys in (down, across))
    return [
        _number(cells[row_of[key_of(item.product)]][column_of[key_of(item.retailer)]], name)
        for item in problem.items
    ]


def _number(value: Value, name: str) -> float:
    if not isinstance(value, float):
        raise InputError(f"{name} has a cell that is empty, or no number.")
    return value
