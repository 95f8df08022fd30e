"""The files that carry orders to an ERP system, in the form that the settings ask for."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from xl_owmr.cells.page import Content
from xl_owmr.model.errors import InputError
from xl_owmr.model.problem import Problem
from xl_owmr.model.wording import some
from xl_owmr.ordering.orders import Place, point_names
from xl_owmr.planning.record import SentLine
from xl_owmr.reading.parameters.settings import SettingsSheet
from xl_owmr.reading.values.text import fold, suggestion
from xl_owmr.report.csv_lines import CsvFormat, csv_file, is_guarded

COLUMNS = (
    *("order", "date", "supplier", "product", "description", "retailer"),
    *("quantity", "packs", "unit_cost", "value", "arrives"),
)
_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|"}


class Catalogue:
    """What an order says of its goods, besides their names."""

    def __init__(self, problem: Problem) -> None:
        self.products = {product.name: product for product in problem.products}
        packs = [item.pack_size for item in problem.items]
        packs += [product.pack_size for product in problem.products]
        self.packs: dict[Place, float | None] = dict(zip(point_names(problem), packs, strict=True))

    def fields(self, line: SentLine) -> dict[str, Content | date]:
        """A line under the `COLUMNS`."""
        product, pack = self.products.get(line.product), self.packs.get(line.place)
        cost, description = (product.unit_cost, product.description) if product else (None, None)
        values = (
            *(line.order, line.placed, line.supplier, line.product, description, line.retailer),
            *(line.quantity, round(line.quantity / pack, 6) if pack else None, cost),
            *(None if cost is None else round(cost * line.quantity, 2), line.arrives),
        )
        return dict(zip(COLUMNS, values, strict=True))


@dataclass(frozen=True)
class FileForm:
    """``headers`` has the header of each of the `COLUMNS` that is wanted, in their order."""

    headers: Mapping[str, str]
    csv: CsvFormat

    @classmethod
    def on(cls, settings: SettingsSheet) -> "FileForm":
        """Read the settings that begin with Send."""
        dates = settings.get("send_date_format")
        if not all(part in dates.lower() for part in ("d", "m", "yy")) or "mmm" in dates.lower():
            text = "A date needs yyyy or yy, mm and dd. Type them as in dd/mm/yyyy."
            raise InputError(settings.fault("send_date_format", text))
        try:
            headers = _headers(settings.get("send_columns") or ",".join(COLUMNS))
        except ValueError as error:
            raise InputError(settings.fault("send_columns", str(error))) from None
        decimal = "," if settings.get("send_decimal_mark") == "comma" else "."
        return cls(headers, CsvFormat(_SEPARATORS[settings.get("send_separator")], decimal, dates))

    def file(self, lines: Sequence[SentLine], catalogue: Catalogue) -> bytes:
        """One file. Transfers always have their retailer."""
        rows, headers = list(map(catalogue.fields, lines)), dict(self.headers)
        if lines[0].retailer:
            headers.setdefault("retailer", "retailer")
        return csv_file({h: [row[key] for row in rows] for key, h in headers.items()}, self.csv)

    def read(self, content: bytes) -> Iterator[tuple[str | None, str, str | None, float]]:
        """Each line's order, product, retailer and quantity, from a `file`; or `ValueError`."""
        text = io.StringIO(content.decode("utf-8-sig"), newline="")
        try:
            for row in csv.DictReader(text, delimiter=self.csv.separator):
                order, product, retailer, quantity = (
                    _unguarded(row.get(self.headers.get(key, key)) or "")
                    for key in ("order", "product", "retailer", "quantity")
                )
                units = float(quantity.replace(self.csv.decimal, "."))
                yield order or None, product, retailer or None, units
        except csv.Error as error:
            raise ValueError(error) from None


def guarded_names(lines: Sequence[SentLine]) -> list[str]:
    """A warning of the names that do not reach the file as they are, if there are any."""
    names = {name for line in lines for name in (*line.place, line.supplier) if name}
    if not (changed := sorted(filter(is_guarded, names))):
        return []
    return [f"These gain an apostrophe, or a spreadsheet would run them: {some(changed)}."]


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and is_guarded(text[1:]) else text


def _headers(text: str) -> dict[str, str]:
    keys, headers = {fold(key): key for key in COLUMNS}, dict[str, str]()
    for entry in filter(str.strip, text.replace(";", ",").split(",")):
        name, _, header = map(str.strip, entry.partition("="))
        if not (key := keys.get(fold(name))):
            choices = f"The columns are {', '.join(COLUMNS)}."
            raise ValueError(f"There is no column {name!r}.{suggestion(name, COLUMNS)} {choices}")
        if key in headers or (header or name) in headers.values():
            raise ValueError(f"{entry.strip()!r} repeats a column or a header. Give each once.")
        headers[key] = header or name
    if missing := [key for key in ("product", "quantity") if key not in headers]:
        raise ValueError(f"An order needs its {' and '.join(missing)}. List every column.")
    return headers
