"""A stand-in for appscript, on which xlwings's own Mac engine loads and runs on Linux.

As in appscript, a reference is only a description, such as "worksheet 2 of workbook 1", and Excel
looks it up anew for each command. Its words must be in xlwings's copy of Excel's dictionary. Below
it is the object model of `support.windows`. A chart's looks are taken, and not kept.
"""

import atexit
import datetime
import importlib
import struct
import sys
from contextlib import contextmanager
from decimal import Decimal
from functools import cache
from types import ModuleType, SimpleNamespace
from unittest import mock

import xlwings
from xlwings import mac_dict

from support.windows import application, charts, com
from support.windows.cells import Range
from support.windows.pywin32 import desktop
from xl_owmr.excel import link

PID, NO_SUCH_OBJECT, TIMED_OUT = 4242, -1728, -1712
COMMANDS = {entry[0] for entry in mac_dict.commands} | {"get", "set", "activate", "display_alert"}
NOUNS = {entry[0] for entry in (*mac_dict.properties, *mac_dict.elements)}
#: Set by tests: the seconds that a command takes, and what the user does just before one
world = SimpleNamespace(seconds={}, before=None)


class Keyword(str):
    AS_name = property(str)


class Keywords:
    def __getattr__(self, name):
        return Keyword(f"k.{name}")


k = Keywords()
_CALCULATION = {
    k.calculation_automatic: application.AUTOMATIC,
    k.calculation_manual: application.MANUAL,
}
_CHARTS = {
    k.column_clustered: charts.COLUMNS,
    k.line_chart: charts.LINES,
    k.xy_scatter_lines_no_markers: charts.SCATTER,
}
#: The words that are not COM's with underscores
_MEMBERS = {"range_object": "Range", "total": "ShowTotals", "date_1904": "Date1904"}
_MEMBERS |= {"entry_index": "Index", "sheets": "Worksheets", "chart_title_text": "Text"}
_MEMBERS |= {"first_row_index": "Row", "first_column_index": "Column"}
_COUNTED = {k.workbook: "Workbooks", k.worksheet: "Worksheets", k.list_object: "ListObjects"}
_COUNTED |= {k.row: "Rows", k.column: "Columns"}
_LOOKS = {"legend_object", "series_collection", "axes", "chart_style"}


class CommandError(Exception):
    def __init__(self, errornumber, errormessage):
        super().__init__(errornumber, errormessage)
        self.errornumber, self.errormessage = errornumber, errormessage


class Reference:
    AS_appdata = mock.Mock()
    AS_appdata.target().addressdesc.coerce().data = struct.pack("i", PID)
    AS_aemreference = SimpleNamespace(_key=1)

    def __init__(self, *steps):
        self.steps = steps

    def __getattr__(self, name):
        if name in COMMANDS and name not in ("calculation", "position", "path"):
            return Command(self, name)
        if name not in NOUNS | {"after"}:
            raise AttributeError(f"Unknown property, element or command: {name!r}")
        return Reference(*self.steps, name)

    def __getitem__(self, key):
        return Reference(*self.steps, (key,))

    def __call__(self):
        return self.get()

    def ID(self, key):
        return self[key]


class Command:
    def __init__(self, reference, name):
        self.steps, self.name = reference.steps, name

    def __call__(self, *direct, timeout=60, **named):
        if world.before:
            world.before(self, *direct)
        if 0 < timeout < world.seconds.get(self.name, 0):
            raise CommandError(TIMED_OUT, "Apple event timed out.")
        if _LOOKS & set(self.steps) or "axis" in self.name:
            return Reference(*self.steps, "axes") if self.name == "get_axis" else True
        try:
            return getattr(self, f"_{self.name}")(*direct, **named)
        except com.Refusal as error:
            raise CommandError(NO_SUCH_OBJECT, str(error)) from None

    @property
    def target(self):
        return _found(self.steps)

    def _get(self):
        owner, name = _found(self.steps[:-1]), self.steps[-1]
        if name in ("value", "formula", "string_value"):
            return _cells(owner.Formula if name == "formula" else owner.Value, name)
        if name == "properties" and isinstance(owner, Range):
            return {k.left_position: owner.Left, k.top: owner.Top}
        if name == "properties":
            return {k.path: owner.Path, k.full_name: owner.FullName, k.file_format: None}
        if name == "calculation":
            return next(word for word, code in _CALCULATION.items() if code == owner.Calculation)
        if name == "name" and isinstance(owner, charts.ChartObject):
            return owner.name
        return _found(self.steps)

    def _set(self, value):
        value = (_CALCULATION | _CHARTS)[value] if isinstance(value, Keyword) else value
        owner = _found(self.steps[:-1])
        desktop.excel.wire.invoke(owner, _member(self.steps[-1]), [value], put=True)

    def _exists(self):
        try:
            return self.target is not None
        except com.Refusal:
            return False

    def _count(self, each):
        if each == k.chart_object:
            return self.target.ChartObjects().Count
        if isinstance(self.target, charts.Chart):
            return len(self.target.series)
        return getattr(self.target, _COUNTED[each]).Count

    def _make(self, new, at, with_properties=None):
        if new == k.worksheet:
            added = self.target.Worksheets.Add(None, _found(at.steps[:-1]))
            return Reference(*self.steps, "worksheets", (added.Name,))
        size = (with_properties[key] for key in (k.left_position, k.top, k.width, k.height))
        added = _found(at.steps).ChartObjects().Add(*size)
        return Reference(*at.steps, "chart_objects", (added.name,))

    def _run_VB_macro(self, macro, **arguments):
        if any(isinstance(value, str) and len(value) > 255 for value in arguments.values()):
            raise CommandError(-50, "Parameter error.")
        return desktop.excel.Run(macro, *arguments.values())

    def _display_alert(self, title, message, buttons, as_):
        desktop.excel.alerts.append(("critical" if as_ == k.critical else "info", message))
        return {k.button_returned: "OK"}

    def _set_source_data(self, source, plot_by):
        self.target.SetSourceData(_found(source.steps), plot_by)

    def _resize(self, range):
        self.target.Resize(_found(range.steps))

    def _get_address(self):
        return self.target.Address

    def _clear_range(self):
        self.target.Clear()

    def _merge(self, across):
        self.target.Merge(across)

    def _calculate(self):
        self.target.Calculate()

    def _delete(self):
        self.target.Delete()

    def _save(self):
        self.target.Save()

    def _activate(self):
        pass


def _member(word):
    return _MEMBERS.get(word, word.title().replace("_", ""))


def _found(steps):
    if steps[-4:-3] == ("rows",) and steps[-2] == "columns":  # One cell of a sheet
        return _found(steps[:-4]).Cells.Item(*steps[-3], *steps[-1])
    it = desktop.excel
    for step in steps:
        if isinstance(step, str):
            it = it.ChartObjects() if step == "chart_objects" else getattr(it, _member(step))
        elif isinstance(it, Range):
            it = it.sheet.Range(step[0])
        elif isinstance(it, charts.ChartObjects) and isinstance(step[0], str):
            it = it.added[step[0]]
        else:
            it = it.Item(step[0])
    return it


def _cells(found, asked):
    """An error has no value, and shows only in the text."""
    if isinstance(found, tuple):
        return [_cells(part, asked) for part in found]
    if asked == "string_value":
        return "#N/A" if type(found) is int else str(found or "")
    if isinstance(found, datetime.datetime):
        return found.replace(tzinfo=None)
    if isinstance(found, Decimal):
        return float(found)
    return k.missing_value if type(found) is int else "" if found is None else found


@cache
def _engine():
    reference = {"Reference": Reference, "Command": Command, "CommandError": CommandError}
    contents = {
        "appscript": {"app": lambda **_: Reference(), "k": k, "its": None, "mactypes": None},
        "appscript.reference": reference,
        "aem": {"kae": mock.Mock()},
        "osax": {"OSAX": lambda pid: Reference()},
    }
    for name, content in contents.items():
        vars(sys.modules.setdefault(name, ModuleType(name))).update(content)
    mac = importlib.import_module("xlwings._xlmac")
    atexit.unregister(mac.cleanup)
    answers = {"visibleprocesslist": b'ASN:0x0-0x1-"Microsoft_Excel":', "info": b'"pid"=%d' % PID}
    mac.subprocess = SimpleNamespace(check_output=lambda command: answers[command[1]])
    for name in ("appscript", "aem", "osax"):  # `owmr doctor` looks for the real ones.
        del sys.modules[name]
    return xlwings.Engine(impl=mac.engine)


@contextmanager
def on_a_mac():
    """Within the block xlwings uses its Mac engine."""
    world.seconds, world.before = {}, None
    with (
        mock.patch.object(xlwings.engines, "active", _engine()),
        mock.patch.object(link, "over_com", lambda: False),
        mock.patch.object(Command, "__call__", Command.__call__),
    ):
        yield world
