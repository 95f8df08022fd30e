"""The optional sheets, columns and settings that a workbook is given on request, by their use."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from xl_owmr.model.errors import InputError

_ON_SALE = ("on_sale_from", "on_sale_until")


@dataclass(frozen=True)
class Feature:
    """What one use needs: a sheet of its own, columns by table, and settings, by their keys."""

    sheet: str = ""
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    settings: tuple[str, ...] = ()


FEATURES = {
    "prices": Feature(
        "", {"Products": ("description", "unit_cost", "price")}, ("shortages", "carrying_rate")
    ),
    "suppliers": Feature(
        "Suppliers", {"Products": ("supplier", "unit_cost", "min_order")}, ("calendar",)
    ),
    "holidays": Feature("Holidays", {"Retailers": ("delivery_days",)}, ("calendar", "start_date")),
    "shelves": Feature(
        "",
        {"Items": ("min_stock", "max_stock")},
        ("shortages", "warehouse_shortages", "whole_units"),
    ),
    "launches": Feature("", {"Products": (*_ON_SALE, "like"), "Items": _ON_SALE}, ("calendar",)),
    "events": Feature("Events"),
    "stock": Feature("Stock"),
    "morning": Feature("", {}, ("sales_files", "stock_file", "open_orders_file", "send_to")),
}
#: The help of the option that asks for them
WITH_HELP = f"Optional sheets and columns to add: all, or some of {', '.join(FEATURES)}."


def features_named(texts: Iterable[str]) -> list[Feature]:
    """The features in texts such as ``suppliers,holidays`` or ``all``."""
    names = {word for text in texts for word in text.lower().replace(",", " ").split()}
    if unknown := sorted(names - {"all", *FEATURES}):
        raise InputError(f"--with cannot add {unknown[0]!r}. Use all, or {', '.join(FEATURES)}.")
    return [feature for name, feature in FEATURES.items() if names & {name, "all"}]
