"""``python -m xl_owmr.layout.manual``: the manual's tables, from the declarations."""

import re
import sys
from collections.abc import Iterable
from pathlib import Path

from xl_owmr.layout.events import EVENTS
from xl_owmr.layout.features import FEATURES, Feature
from xl_owmr.layout.fields import Field
from xl_owmr.layout.settings import FOLDED_GROUPS, OPEN_GROUPS, ROWS, Setting
from xl_owmr.layout.tables import ITEMS, OPTIONAL_TABLES, PRODUCTS, RETAILERS

#: A table follows a line with its name in a comment, and runs to the next empty line.
_TABLE = re.compile(r"^(<!-- declared: (.*) -->\n)(?:\|.*\n)*", re.MULTILINE)


def refreshed(page: str) -> str:
    """A page of the manual, with today's tables."""
    tables = {
        layout.name: _table(("Column", "Unit", "Meaning"), map(_column, layout.fields))
        for layout in (PRODUCTS, RETAILERS, ITEMS, *OPTIONAL_TABLES, EVENTS)
    }
    for name, groups in (("open settings", OPEN_GROUPS), ("folded settings", FOLDED_GROUPS)):
        rows = [
            row
            for title, group in groups.items()
            for row in ((f"*{title}*", "", ""), *map(_setting, group))
        ]
        tables[name] = _table(("Setting", "Default", "Meaning"), rows)
    tables["features"] = _table(
        ("`--with`", "Sheet", "Columns", "Settings"), map(_feature, FEATURES.items())
    )
    return _TABLE.sub(lambda match: match[1] + tables[match[2]], page)


def _column(field: Field) -> tuple[str, ...]:
    name = f"**`{field.header}`**" if field.required else f"`{field.header}`"
    unit = field.unit.format(time="time unit") if field.is_number else ""
    return name + (f" ({field.symbol})" if field.symbol else ""), unit, field.help


def _feature(named: tuple[str, Feature]) -> tuple[str, ...]:
    name, feature = named
    layouts = {layout.name: layout for layout in (PRODUCTS, RETAILERS, ITEMS)}
    columns = (layouts[on][key].header for on, keys in feature.columns.items() for key in keys)
    cells = [name], [feature.sheet], columns, (ROWS[key].label for key in feature.settings)
    return tuple(", ".join(f"`{text}`" for text in dict.fromkeys(cell) if text) for cell in cells)


def _setting(row: Setting) -> tuple[str, ...]:
    unnamed = [word for word in row.words if word not in row.help and word != row.default]
    others = f" Also: {', '.join(f'`{word}`' for word in unnamed)}." if unnamed else ""
    return f"`{row.label}`", "" if row.default is None else f"`{row.default}`", row.help + others


def _table(header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = (header, ("---",) * len(header), *rows)
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:] or ("docs/workbook.md", "docs/settings.md")):
        path.write_text(refreshed(path.read_text("utf-8")), "utf-8", newline="\n")
