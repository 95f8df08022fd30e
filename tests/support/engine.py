"""An xlwings engine over LibreOffice, so that the real Book, Range and converters run here.

It copies those habits of Excel for Windows that could hurt us: text is parsed unless it begins
with an apostrophe, errors come as codes, and money comes rounded to four decimals.
"""

import datetime
import re
from contextlib import suppress
from decimal import Decimal
from types import SimpleNamespace
from urllib.parse import unquote

from xlwings import base_classes as base

NOT_AVAILABLE, OTHER_ERROR = -2146826246, -2146826273
DATE, CURRENCY = 2, 8


def run_macro(document, name, *arguments):
    """Run a VBA procedure of a document, and return its result and its arguments afterwards."""
    libraries = document.BasicLibraries
    for library in libraries.ElementNames:
        modules = libraries.getByName(library)
        for module in modules.ElementNames:
            if re.search(rf"^Public \w+ {name}\(", modules.getByName(module), re.MULTILINE):
                url = f"vnd.sun.star.script:{library}.{module}.{name}"
                script = document.ScriptProvider.getScript(
                    f"{url}?language=Basic&location=document"
                )
                result, _, changed = script.invoke(arguments, (), ())
                return result, changed
    raise LookupError(name)


class Engine:
    name, type = "excel", "desktop"

    @staticmethod
    def prepare_xl_data_element(value, options):
        return "" if value is None else value

    @staticmethod
    def clean_value_data(data, dates, empty, numbers, err_to_str):
        def clean(value):
            if value in (NOT_AVAILABLE, OTHER_ERROR):
                return "#N/A" if err_to_str else None
            return empty if value in ("", None) else value

        return [list(map(clean, row)) for row in data]


class App(base.App):
    engine, pid = Engine(), 1
    screen_updating = enable_events = display_alerts = True

    def __init__(self, document):
        self.document, self.alerts, self.statuses = document, [], []
        #: Set by tests: how to make a blank workbook, and the files that were opened
        self.new_document, self.opened = None, []

    @property
    def books(self):
        return Books(self)

    @property
    def calculation(self):
        return "automatic" if self.document.isAutomaticCalculationEnabled() else "manual"

    @calculation.setter
    def calculation(self, mode):
        self.document.enableAutomaticCalculation(mode != "manual")

    status_bar = property(lambda s: s.statuses[-1], lambda s, text: s.statuses.append(text))

    def calculate(self):
        self.document.calculateAll()

    def alert(self, prompt, title, buttons, mode, callback):
        self.alerts.append((mode, prompt))

    def run(self, macro, arguments):
        # A small int would cross the bridge as a byte, which has no sign in Basic.
        arguments = [float(a) if type(a) is int else a for a in arguments]
        return run_macro(self.document, macro.rpartition("!")[2], *arguments)[0]


class Books(base.Books):
    def __init__(self, app):
        self.app = app

    def add(self):
        self.app.document = self.app.new_document()
        return Book(self.app)

    def __call__(self, name):
        raise KeyError(name)

    def open(self, fullname, *_):
        self.app.opened.append(fullname)
        return Book(self.app)


class Book(base.Book):
    app = None

    def __init__(self, app):
        self.app, self.document = app, app.document

    name = property(lambda self: unquote(self.document.URL.rpartition("/")[2]))
    sheets = property(lambda self: Sheets(self))

    def close(self):
        self.app.closed = self.name


class Sheets(base.Sheets):
    def __init__(self, book):
        self.book, self.all = book, book.document.Sheets

    def __len__(self):
        return self.all.Count

    def __call__(self, which):
        sheet = self.all.getByName(which) if isinstance(which, str) else self.all[which - 1]
        return Sheet(self.book, sheet)

    def __iter__(self):
        return (self(n + 1) for n in range(len(self)))

    def add(self, before, after, name):
        self.all.insertNewByName(name, after.api.RangeAddress.Sheet + 1)
        return self(name)


class Sheet(base.Sheet):
    book = api = None

    def __init__(self, book, api):
        self.book, self.api = book, api

    name = property(lambda self: self.api.Name)
    charts = property(lambda self: Charts(self))

    def range(self, first, last=None):
        if last is not None:
            a, b = first.at, last.at
            corners = a.StartColumn, a.StartRow, b.EndColumn, b.EndRow
            return Range(self, self.api.getCellRangeByPosition(*corners))
        return Range(self, self.api.getCellRangeByName(first))

    @property
    def used_range(self):
        cursor = self.api.createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        return Range(self, cursor)

    def clear(self):
        self.api.merge(False)
        self.api.clearContents(1023 - 128)  # All but drawings, which Excel keeps too

    def delete(self):
        self.book.document.Sheets.removeByName(self.name)


class Range(base.Range):
    sheet = None

    def __init__(self, sheet, cells):
        self.sheet, self.cells, self.at = sheet, cells, cells.RangeAddress

    row = property(lambda self: self.at.StartRow + 1)
    column = property(lambda self: self.at.StartColumn + 1)
    left = property(lambda self: self.cells.Position.X)
    top = property(lambda self: self.cells.Position.Y)
    width = property(lambda self: self.cells.Size.Width)
    height = property(lambda self: self.cells.Size.Height)
    api = property(lambda self: self)
    column_width = property(None, lambda s, n: setattr(s.cells.Columns, "Width", n * 200 + 130))
    row_height = property(None, lambda s, n: setattr(s.cells.Rows, "Height", n * 35.3))

    def __len__(self):
        return self.shape[0] * self.shape[1]

    @property
    def shape(self):
        return self.at.EndRow - self.at.StartRow + 1, self.at.EndColumn - self.at.StartColumn + 1

    def __call__(self, row, column):
        place = self.at.StartColumn + column - 1, self.at.StartRow + row - 1
        return Range(self.sheet, self.sheet.api.getCellByPosition(*place))

    def _flat(self, rows):
        return rows[0][0] if len(self) == 1 else rows

    def _exact(self):
        rows = self.cells.DataArray
        return [[NOT_AVAILABLE if v is None else None if v == "" else v for v in r] for r in rows]

    Value2 = property(lambda self: self._flat(self._exact()))

    @property
    def raw_value(self):
        rows, formats = self._exact(), self.sheet.book.document.NumberFormats
        for part in self.cells.CellFormatRanges:
            kind, at = formats.getByKey(part.NumberFormat).Type, part.RangeAddress
            for r in range(at.StartRow, at.EndRow + 1) if kind & (DATE | CURRENCY) else ():
                row = rows[r - self.at.StartRow]
                for c in range(at.StartColumn, at.EndColumn + 1):
                    if isinstance(value := row[c - self.at.StartColumn], float):
                        day = datetime.datetime(1899, 12, 30) + datetime.timedelta(value)
                        row[c - self.at.StartColumn] = (
                            day if kind & DATE else Decimal(f"{value:.4f}")
                        )
        return self._flat(rows)

    @raw_value.setter
    def raw_value(self, rows):
        formulas = {}

        def parse(value, place):
            if not isinstance(value, str) or value[:1] == "'":
                return value[1:] if isinstance(value, str) else float(value)
            if value[:1] == "=":
                formulas[place] = value
            with suppress(ValueError):
                return float(value)
            return value

        rows = rows if isinstance(rows, list) else [[rows]]
        self.cells.DataArray = [
            [parse(value, (c, r)) for c, value in enumerate(row)] for r, row in enumerate(rows)
        ]
        # LibreOffice calls only a workbook's own functions, and needs no file name.
        cells = [(*at, re.sub(r"'[^']*'!(?=OWMR_)", "", text)) for at, text in formulas.items()]
        if cells:
            self._macro("EnterFormulas", tuple(cells))

    def _macro(self, name, *arguments):
        """LibreOffice's VBA layer is what speaks Excel's language of formulas."""
        document, at = self.sheet.book.document, self.at
        corners = at.StartRow + 1, at.StartColumn + 1, at.EndRow + 1, at.EndColumn + 1
        return run_macro(document, name, self.sheet.name, corners, *arguments)[0]

    @property
    def formula(self):
        rows = self._macro("ReadFormulas", self.cells.FormulaArray)
        return self._flat([[text.removeprefix("'") for text in row] for row in rows])

    @formula.setter
    def formula(self, rows):
        self.raw_value = rows

    def merge(self, across):
        self.cells.merge(True)


class Charts(base.Charts):
    def __init__(self, sheet):
        self.sheet = sheet

    def __iter__(self):
        return (Chart(self.sheet, name) for name in self.sheet.api.Charts.ElementNames)

    def add(self, left, top, width, height, **_):
        from com.sun.star.awt import Rectangle

        name = f"{self.sheet.name} {top} {left} {len(self.sheet.book.app.statuses)}"
        return Chart(self.sheet, name, Rectangle(left, top, width, height))


class Chart:
    """The kind, the data and the title reach LibreOffice. The rest is only accepted."""

    def __init__(self, sheet, name, place=None):
        self.charts, self.name, self.place = sheet.api.Charts, name, place
        self.legend = SimpleNamespace()
        self.category_axis = self.value_axis = SimpleNamespace(set=lambda **_: None)
        self.series = [self.value_axis]

    def set_source_data(self, source, plot_by):
        scatter = self.chart_type.startswith("xy")
        self.charts.addNewByName(self.name, self.place, (source.at,), True, not scatter)
        drawn = self.charts.getByName(self.name).EmbeddedObject
        kind = "XY" if scatter else "Line" if self.chart_type == "line" else "Bar"
        drawn.Diagram = drawn.createInstance(f"com.sun.star.chart.{kind}Diagram")

    def _set_title(self, text):
        drawn = self.charts.getByName(self.name).EmbeddedObject
        drawn.HasMainTitle, drawn.Title.String = True, text

    title = property(None, _set_title)

    def delete(self):
        self.charts.removeByName(self.name)
