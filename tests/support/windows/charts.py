"""Excel's charts. The kind, the data and the title reach LibreOffice; the rest is only kept."""

from support.windows.com import Collection, Object, Refusal

COLUMNS, LINES, SCATTER = 51, 4, 75
CATEGORY, VALUE = 1, 2


class ChartObjects(Collection):
    def __init__(self, sheet):
        self.sheet = sheet
        self.added = sheet.book.charts.setdefault(sheet.Name, {})

    Parent = property(lambda self: self.sheet)

    def __iter__(self):
        names = dict.fromkeys([*self.sheet.sheet.Charts.ElementNames, *self.added])
        return (self.added.get(name) or ChartObject(self, name) for name in names)

    def Add(self, Left, Top, Width, Height):
        from com.sun.star.awt import Rectangle

        name = f"{self.sheet.Name} {self.sheet.book.app.wire.calls.total()}"
        self.added[name] = ChartObject(self, name, Rectangle(Left, Top, Width, Height))
        return self.added[name]


class ChartObject(Object):
    def __init__(self, owner, name, place=None):
        self.owner, self.name, self.place = owner, name, place
        self.charts, self.chart = owner.sheet.sheet.Charts, Chart(self)

    Chart = property(lambda self: self.chart)

    def Delete(self):
        self.owner.added.pop(self.name, None)
        self.charts.removeByName(self.name)


class Chart(Object):
    ChartType, ChartStyle, HasTitle, HasLegend = COLUMNS, 2, False, True

    def __init__(self, frame):
        self.frame, self.series, self.legend = frame, [], Legend()
        self.axes = {kind: Axis(kind == VALUE, self) for kind in (CATEGORY, VALUE)}

    ChartTitle = property(lambda self: _only_if(self.HasTitle, ChartTitle(self)))
    Legend = property(lambda self: _only_if(self.HasLegend, self.legend))

    def SetSourceData(self, Source, PlotBy):
        frame, scatter = self.frame, self.ChartType == SCATTER
        frame.charts.addNewByName(frame.name, frame.place, (Source.at,), True, not scatter)
        kind = {SCATTER: "XY", LINES: "Line", COLUMNS: "Bar"}[self.ChartType]
        self.drawn = frame.charts.getByName(frame.name).EmbeddedObject
        self.drawn.Diagram = self.drawn.createInstance(f"com.sun.star.chart.{kind}Diagram")
        self.series = [Series() for _ in range(Source.area.width - 1)]

    def SeriesCollection(self):
        return SeriesCollection(self.series)

    def Axes(self, Type, AxisGroup):
        return _only_if(self.series, self.axes[Type])

    def HasAxis(self, Index1, Index2):
        return bool(self.series)

    def set_HasAxis(self, Index1, Index2, shown):
        _only_if(self.series and shown, None)


def _only_if(there, part):
    if not there:
        raise Refusal("This object has no such part.")
    return part


class ChartTitle(Object):
    def __init__(self, chart):
        self.drawn = chart.drawn

    def set_text(self, text):
        self.drawn.HasMainTitle, self.drawn.Title.String = True, text

    Text = property(None, set_text)


class Legend(Object):
    Position = -4152


class Axis(Object):
    HasTitle = False

    def __init__(self, of_values, chart):
        self.of_values, self.chart, self.title, self.limits = of_values, chart, AxisTitle(), {}

    def set_limit(self, end, value):
        _only_if(self.of_values or self.chart.ChartType == SCATTER, None)
        self.limits[end] = value

    AxisTitle = property(lambda self: _only_if(self.HasTitle, self.title))
    MinimumScale = property(None, lambda self, value: self.set_limit("least", value))
    MaximumScale = property(None, lambda self, value: self.set_limit("most", value))


class AxisTitle(Object):
    Text = ""


class SeriesCollection(Collection):
    def __init__(self, series):
        self.series = series

    def __iter__(self):
        return iter(self.series)


class Series(Object):
    MarkerStyle = MarkerSize = MarkerForegroundColor = MarkerBackgroundColor = Format = None

    def __init__(self):
        self.Format = ChartFormat()


class ChartFormat(Object):
    Fill = Line = None

    def __init__(self):
        self.Fill, self.Line = FillFormat(), LineFormat()


class _Paint(Object):
    Visible, ForeColor = True, None

    def __init__(self):
        self.ForeColor = ColorFormat()


class FillFormat(_Paint):
    def Solid(self):
        pass


class LineFormat(_Paint):
    DashStyle = 1


class ColorFormat(Object):
    RGB = None
