"""Sales with no column of retailers: those of one site, or of a site to each sheet or file."""

from collections.abc import Sequence

from xl_owmr.model.names import name_of
from xl_owmr.reading.exports.body import constant, count, groups, is_number
from xl_owmr.reading.exports.columns import option, splits
from xl_owmr.reading.exports.headings import measure_of, vocabulary, words_of
from xl_owmr.reading.exports.sales.lines import SalesTable
from xl_owmr.reading.exports.sales.roles import period_in, source_name, year_in

ONE_SITE = "Main"
_SITE = "--site (the setting Sales site)"
_PLACES = vocabulary(
    "region area zone city town market country territory dealer distributor agency account "
    "zona ciudad agencia restaurant hotel office pharmacy station kiosk"
)


def name_sites(tables: Sequence[SalesTable], named: str | None, usual: str) -> str | None:
    """Give a retailer to the tables that have none. Return it, if they all have the same."""
    if not (bare := [lines for lines in tables if "retailer" not in lines.labels]):
        return None
    if not named and len(bare) < len(tables):
        text = (
            f"Only this table has no column of retailers. Add one, or name its site with {_SITE}."
        )
        raise bare[0].body.refusal(text)
    site = named or (None if _each_a_site(bare) else usual)
    for lines in bare:
        if not named:
            _check_one_site(lines)
        name = site or source_name(lines.body)
        said = f"no column, so all is sold at {name!r}" if site else f"the name {name!r}"
        cells = constant(name, len(lines.body.rows), said)
        lines.labels["retailer"] = lines.body.served["retailer"] = cells
    return site


def _each_a_site(tables: Sequence[SalesTable]) -> bool:
    """Tables that share their periods, and are not named after any, each stand for a site."""
    names = {source_name(lines.body) for lines in tables}
    if len(names) < 2 or len({(period_in(name), year_in(name)) for name in names}) > 1:
        return False
    first, *others = (
        set(
            lines.labels["period"].among(lines.body.kept)
            if not lines.across
            else lines.periods()[0]
        )
        for lines in tables
    )
    return any(2 * len(periods & first) > len(periods) for periods in others)


def _check_one_site(lines: SalesTable) -> None:
    """A column under an unknown heading may name the retailers."""
    body, kept = lines.body, lines.body.kept
    place = groups(*(cells.keys()[kept] for cells in lines.labels.values()))
    if not kept.any() or count(place) == len(place):
        return
    for column in body.strangers():
        heading, sample = body.heading(column), body.sample(column)
        fractions = any(is_number(value) and not name_of(value).isdecimal() for value in sample)
        if measure_of(heading) or fractions:
            continue
        cells = body.cells(column)
        if not splits(cells, lines.labels["product"], body):
            continue
        # Retailers each have one line for most products in most periods. Customers do not.
        once = count(groups(place, cells.codes[kept])) == len(place)
        full = len(place) > 0.6 * count(place) * count(cells.codes[kept])
        text = (
            f"There is no 'Retailer' column, but {cells.name} may name them. If it does, say so "
            f"with {option('retailer')}. If all is sold at one site, name that with {_SITE}."
        )
        if once and full:
            raise body.refusal(text, column)
        if _PLACES.intersection(words_of(heading)):
            body.warn(text, column)
