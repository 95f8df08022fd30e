"""A CSV file as a grid of text, whatever its encoding and separator."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from xl_owmr.cells.book import too_many_rows
from xl_owmr.cells.grid import Value
from xl_owmr.model.errors import Fault, InputError
from xl_owmr.reading.exports.long_text import LongText
from xl_owmr.reading.exports.other_files import is_markup, read_markup
from xl_owmr.reading.exports.source import Export
from xl_owmr.reading.exports.store import CsvGrid
from xl_owmr.reading.header import MOST_TITLE_ROWS

#: In order of preference: a file with semicolons has commas too, in its numbers.
SEPARATORS = "\t;|,"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
#: From this many characters on, arrays split a file faster than the `csv` module.
LONG = 50_000
_NAME_IT = "Save it as CSV UTF-8, or name its encoding, as in --encoding cp1251."


def read_text(content: bytes, name: str, encoding: str | None, most_rows: int) -> Export:
    """Decode and split a file."""
    text, warnings = _decode(content, name, encoding)
    if not text or text.isspace():
        raise InputError(f"{name} is empty. Export it again.")
    if is_markup(text):
        return Export((read_markup(text, name),), warnings)
    told = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    separator = told[1] if told else max(SEPARATORS, key=lambda s: _fit(text[:100_000], s))
    if len(text) > LONG and (store := LongText.split(text.encode(), separator.encode())):
        if len(store.on_sheet) > most_rows + MOST_TITLE_ROWS:
            raise too_many_rows(name, most_rows)
        top = enumerate(store.on_sheet[: 2 * MOST_TITLE_ROWS].tolist())
        grid = CsvGrid(name, {row: store.row(n) for n, row in top}, separator, store=store)
        return Export((grid,), warnings)
    rows: dict[int, list[Value]] = {}
    shared: dict[str, Value] = {"": None}  # Most values repeat, so each is kept once.
    row = -1
    try:
        for row, cells in enumerate(_split(text, separator, strict=True)):
            if any(cells):
                rows[row] = list(map(shared.setdefault, cells, cells))
                if row > most_rows and len(rows) > most_rows + MOST_TITLE_ROWS:
                    raise too_many_rows(name, most_rows)
    except csv.Error as error:
        mend = f"The row cannot be split ({error}). Look for a quotation mark without its pair."
        raise InputError(Fault(mend, name, f"A{row + 2}")) from None
    if '="' in text:  # ="007" keeps a spreadsheet from changing a code.
        rows = {n: list(map(_unguarded, cells)) for n, cells in rows.items()}
    return Export((CsvGrid(name, rows, separator),), warnings)


def _unguarded(value: Value) -> Value:
    guarded = isinstance(value, str) and re.fullmatch(r'="([^"]*)"', value)
    return (guarded[1] or None) if guarded else value


def _split(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    stream = io.StringIO(text, newline="")
    return csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=strict)


def _fit(sample: str, separator: str) -> float:
    """How many of the first rows this separator cuts into the same fields. Two count for little."""
    widths = Counter(map(len, itertools.islice(_split(sample, separator), 200)))
    return max(
        (n if width > 2 else n / 1000 for width, n in widths.items() if width > 1), default=0
    )


def _decode(content: bytes, name: str, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    marked = next((kind for mark, kind in _MARKS.items() if content.startswith(mark)), None)
    if not marked and 3 * content[:1000].count(0) > len(content[:1000]):
        marked = "utf-16-le" if content[0] else "utf-16-be"
    try:
        return content.decode(marked or encoding or "utf-8"), ()
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}. {_NAME_IT}") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    # Western text has accents here and there. Whole words of them are another alphabet, and
    # valid pairs of bytes are UTF-8 with a flaw.
    western = not re.search(
        rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]", content
    )
    if marked or encoding or not western:
        text = f"This is not {marked or encoding or 'UTF-8'} text. {_NAME_IT}"
        raise InputError(Fault(text, name, f"A{line}"))
    guess = f"{name} was read as Western text (cp1252). If names look wrong: {_NAME_IT}"
    return content.decode("cp1252"), (guess,)
