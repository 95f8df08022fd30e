"""The lines of a sales table: one to a row, or a row for each item with the periods across."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

from xl_owmr.cells.grid import Grid, Value, address
from xl_owmr.layout.tables import PRODUCT, RETAILER, Field
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.reading import dates, numbers
from xl_owmr.reading.sales.csv_file import CsvGrid
from xl_owmr.reading.sales.options import Reading
from xl_owmr.reading.table import Column, find_header
from xl_owmr.reading.text import is_blank, is_total, key_of, name_of, suggestion

#: Each column, with the headers that find it when the user names none
FIELDS = (
    replace(PRODUCT, others=(*PRODUCT.others, "Item", "SKU", "Article", "Artículo", "Brand")),
    replace(RETAILER, others=(*RETAILER.others, "Store", "Shop", "Location", "Tienda")),
    Field("period", "Period", others=("Date", "Day", "Week", "Month", "Fecha", "Semana", "Mes")),
    Field("quantity", "Quantity", others=("Qty", "Units", "Sold", "Sales", "Cantidad", "Unidades")),
    Field("price", "Price", others=("Unit price", "Precio")),
)


@dataclass(frozen=True)
class Lines:
    """Columns with an entry for each line, by their field's key, and the rows left out."""

    columns: dict[str, Column]
    skipped: list[int]


def find_lines(grid: Grid, reading: Reading, with_price: bool) -> Lines:
    """Find the table on a sheet."""
    fields = {
        field.key: replace(field, header=named, others=())
        if (named := getattr(reading, field.key))
        else field
        for field in FIELDS
        if with_price or field.key != "price"
    }
    try:
        header, places = find_header(grid, list(fields.values()), len(grid.rows))
    except InputError as error:
        mend = " Or name the one to use, with its option or setting."
        raise InputError(*(replace(f, message=f.message + mend) for f in error.faults)) from None
    heads = grid.rows.get(header, [])
    across = [n for n, v in enumerate(heads) if n not in places.values() and dates.readings(v)]
    wide = len(across) > 1 and "period" not in places
    lacking = [key for key in fields if key not in places]
    if lacking := [key for key in lacking if not (wide and key in ("period", "quantity"))]:
        known = [name_of(value) for n, value in enumerate(heads) if n not in places.values()]
        raise InputError(
            *(
                Fault(
                    f"There is no {fields[key].header!r} column."
                    f"{suggestion(fields[key].header, known)} Name the column with --{key} "
                    f"(the setting Sales {key} column).",
                    grid.name,
                    address(header, len(heads)),
                )
                for key in lacking
            )
        )
    rows, skipped = _records(grid, header, places, across if wide else [places["quantity"]])
    columns: Sequence[int] = ()
    if wide:
        pairs = [(r, c) for r in rows for c in across if not is_blank(grid.at(r, c))]
        rows, columns = [row for row, _ in pairs], [column for _, column in pairs]

    def column(key: str) -> Column:
        down = [header] * len(rows) if wide and key == "period" else rows
        at = columns if wide and key in ("period", "quantity") else [places[key]] * len(rows)
        return Column(fields[key], grid.name, down, at, list(map(grid.at, down, at)))

    if not rows:
        raise InputError(Fault("There are no sales here.", grid.name, address(header + 1, 0)))
    return Lines({key: column(key) for key in fields}, skipped)


def _records(
    grid: Grid, header: int, places: dict[str, int], amounts: list[int]
) -> tuple[list[int], list[int]]:
    """Return the rows that hold sales, and those that hold totals, units or the header again."""
    heads, rows, skipped = grid.rows[header], list[int](), list[int]()
    labels = [places[key] for key in ("product", "retailer", "period") if key in places]
    for row, cells in itertools.dropwhile(lambda pair: pair[0] <= header, grid.rows.items()):
        if isinstance(grid, CsvGrid) and any(not is_blank(value) for value in cells[len(heads) :]):
            text = (
                "This row has more fields than the header. "
                f"Put quotes around a value that has {grid.separator!r} in it."
            )
            raise InputError(Fault(text, grid.name, address(row, len(heads))))
        names = [cells[n] if n < len(cells) else None for n in labels]
        if rows and _is_ordinary(*names) and cells != heads:
            rows.append(row)
            continue
        figures = [value for n in amounts if not is_blank(value := grid.at(row, n))]
        if not figures and all(map(is_blank, names)):
            continue
        words = all(isinstance(value, str) and not numbers.readings(value) for value in figures)
        unnamed = all(key_of(name)[:1] in "([-" for name in names[:2])
        undated = len(names) == 3 and not dates.readings(names[2])
        units = not rows and words and (unnamed or undated)
        (skipped if units or cells == heads or _is_total(*names) else rows).append(row)
    return rows, skipped


@functools.lru_cache(maxsize=1 << 16)
def _is_plain(name: Value) -> bool:
    return not is_blank(name) and not is_total(key_of(name))


def _is_ordinary(*names: Value) -> bool:
    return all(map(_is_plain, names))


def _is_total(*names: Value) -> bool:
    """A shop may be called Total, but then its line has a product and a period as well."""
    totals = [key for key in map(key_of, names) if is_total(key)]
    if len(names) == 3 and not any(map(is_blank, names)):
        return is_total(key_of(names[2])) or len(totals) > 1
    return bool(totals) and (any(map(is_blank, names)) or all(" " not in key for key in totals))
