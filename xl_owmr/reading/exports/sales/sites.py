"""Sales with no column of retailers: those of one site, or of a site to each sheet or file."""

from collections.abc import Sequence

from xl_owmr.model.names import name_of
from xl_owmr.reading.exports.coding import constant, count, groups, is_number
from xl_owmr.reading.exports.columns import option, splits
from xl_owmr.reading.exports.headings import measure_of, vocabulary, words_of
from xl_owmr.reading.exports.sales.roles import period_in, source_name, year_in
from xl_owmr.reading.exports.sales.table import SalesTable

ONE_SITE = "Main"
_SITE = "--site (the setting Sales site)"
_PLACES = vocabulary(
    "region area zone city town market country territory dealer distributor agency account "
    "zona ciudad agencia restaurant hotel office pharmacy station kiosk"
)


def name_sites(
    tables: Sequence[SalesTable], named: str | None, usual: str
) -> tuple[list[SalesTable], str | None]:
    """Give a retailer to the tables that have none. Return it too, if they all have the same."""
    if not (bare := [lines for lines in tables if "retailer" not in lines.labels]):
        return list(tables), None
    if not named and len(bare) < len(tables):
        text = (
            f"Only this table has no column of retailers. Add one, or name its site with {_SITE}."
        )
        raise bare[0].refusal(text)
    site = named or (None if _each_a_site(bare) else usual)

    def with_site(lines: SalesTable) -> SalesTable:
        lines = lines if named else _check_one_site(lines)
        name = site or source_name(lines)
        said = f"no column, so all is sold at {name!r}" if site else f"the name {name!r}"
        return lines.serving("retailer", constant(name, lines.size, said))

    return [with_site(lines) if lines in bare else lines for lines in tables], site


def _each_a_site(tables: Sequence[SalesTable]) -> bool:
    """Tables that share their periods, and are not named after any, each stand for a site."""
    names = {source_name(lines) for lines in tables}
    if len(names) < 2 or len({(period_in(name), year_in(name)) for name in names}) > 1:
        return False
    first, *others = (
        set(lines.labels["period"].among(lines.kept) if not lines.across else lines.periods()[0])
        for lines in tables
    )
    return any(2 * len(periods & first) > len(periods) for periods in others)


def _check_one_site(table: SalesTable) -> SalesTable:
    """A column under an unknown heading may name the retailers."""
    kept = table.kept
    place = groups(*(cells.keys[kept] for cells in table.labels.values()))
    if not kept.any() or count(place) == len(place):
        return table
    for column in table.strangers():
        heading, sample = table.heading(column), table.sample(column)
        fractions = any(is_number(value) and not name_of(value).isdecimal() for value in sample)
        if measure_of(heading) or fractions:
            continue
        cells = table.cells(column)
        if not splits(cells, table.labels["product"], table):
            continue
        # Retailers each have one line for most products in most periods. Customers do not.
        once = count(groups(place, cells.codes[kept])) == len(place)
        full = len(place) > 0.6 * count(place) * count(cells.codes[kept])
        text = (
            f"There is no 'Retailer' column, but {cells.name} may name them. If it does, say so "
            f"with {option('retailer')}. If all is sold at one site, name that with {_SITE}."
        )
        if once and full:
            raise table.refusal(text, column)
        if _PLACES.intersection(words_of(heading)):
            table = table.warning(text, column)
    return table
