"""The chain's goods, shops and suppliers. Days count from the morning for which it is made."""

from datetime import date, timedelta
from typing import NamedTuple

from xl_owmr.model.records import Event


class Good(NamedTuple):
    name: str
    description: str
    supplier: str
    unit_cost: float
    price: float
    #: The units in a supplier's pack, and in a shop's
    packs: tuple[int, int]
    #: Units a week in a shop of size 1, over the year
    rate: float
    #: The share by which it sells more in midwinter; below 0, in midsummer
    winter: float = 0.0
    min_order: int | None = None


class Shop(NamedTuple):
    name: str
    size: float
    delivery_cost: float
    order_days: tuple[int, ...]


class Source(NamedTuple):
    name: str
    order_cost: float
    #: In working days
    lead_time: int
    order_day: int
    #: How often it is ordered from today
    current_weeks: int = 1
    min_order_value: float | None = None


ROASTERY, PANTRY, IMPORTER = "Kiln Roastery", "Orchard Pantry", "Levante Imports"
SUPPLIERS = (
    Source(ROASTERY, 15, 3, 0),
    Source(PANTRY, 10, 2, 0, min_order_value=2500),
    Source(IMPORTER, 150, 10, 2, current_weeks=4, min_order_value=5000),
)
SHOPS = (
    Shop("High Street", 1.7, 14, (0,)),
    Shop("Station", 1.1, 10, (0,)),
    Shop("Riverside", 0.8, 8, (3,)),
    Shop("Village", 0.4, 18, (1,)),
)
GOODS = (
    Good("Coffee beans", "500 g bag", ROASTERY, 7.4, 11.9, (24, 6), 62),
    Good("Black tea", "80 bags", ROASTERY, 2.9, 4.8, (48, 12), 45, winter=0.2),
    Good("Cocoa", "250 g tin", ROASTERY, 3.6, 5.9, (24, 6), 20, winter=0.45),
    Good("Honey", "340 g jar", PANTRY, 4.2, 6.9, (24, 6), 30),
    Good("Granola", "500 g box", PANTRY, 3.1, 5.2, (32, 8), 52),
    Good("Lemonade", "750 ml bottle", PANTRY, 1.9, 3.4, (60, 12), 70, winter=-0.4),
    Good("Olive oil", "1 l tin", IMPORTER, 8.8, 13.5, (36, 6), 38, min_order=360),
    Good("Pasta", "500 g bag", IMPORTER, 1.3, 2.4, (120, 20), 110),
    Good("Saffron", "1 g jar", IMPORTER, 5.5, 9.9, (12, 1), 1.5),
)
#: It has yet to sell, and is expected to go as another does.
NEW = Good("Decaf beans", "500 g bag", ROASTERY, 7.9, 12.5, (24, 6), 14)
NEW_FROM, NEW_IS_LIKE = 6, "Coffee beans"
#: The first and the last day on which the roastery is shut
STOCKTAKING = 7, 11
PAST_WEEKS = 104
_IN_THE_LEAFLET = "Coffee beans", "Pasta", "Granola"


def events(today: date) -> list[Event]:
    """A leaflet every eight weeks, whose effect is left to be learnt, and a fair that is typed."""

    def days(first: int, count: int) -> tuple[date, date]:
        return today + timedelta(first), today + timedelta(first + count - 1)

    # Leaflets run from Monday to Sunday, and the next begins in the coming week.
    weeks = reversed(range(1, 8 - PAST_WEEKS, -8))
    leaflets = [
        Event(
            "Leaflet",
            *days(7 * week - today.weekday(), 7),
            product=_IN_THE_LEAFLET[week // 8 % 3],
            discount=(0.2, 0.3)[week // 8 % 2],
        )
        for week in weeks
    ]
    return [*leaflets, Event("Street fair", *days(12, 2), retailer="High Street", change=0.4)]
