"""Stubs of pywin32, on which xlwings's own Windows engine loads and runs on Linux.

They behave as the classes do that makepy generates for Excel.
"""

import ctypes
import datetime
import importlib
import sys
from contextlib import contextmanager
from types import MethodType, ModuleType, SimpleNamespace
from unittest import mock

import xlwings

from support.windows import com

#: The Excel that is running, if any. It has a ``wire``, an ``Hwnd`` and a list of ``alerts``.
desktop = SimpleNamespace(excel=None)
GET, PUT, WARNING = 2, 4, 0x30


class com_error(Exception):
    def __init__(self, hresult, text, excepinfo=None, argerror=None):
        super().__init__(hresult, text, excepinfo, argerror)
        self.hresult, self.excepinfo = hresult, excepinfo


class Hang(BaseException):
    """xlwings would try this again for ever."""


class PyIDispatch:
    def __init__(self, target):
        self.target = target

    def GetIDsOfNames(self, locale, name):
        if name not in com.members(type(self.target)):
            raise com_error(com.UNKNOWN_NAME, "Unknown name.")
        return name

    def Invoke(self, name, locale, flags, wants_result, *arguments, **named):
        arguments, named = (
            list(map(com.variant, arguments)),
            {k: com.variant(v) for k, v in named.items()},
        )
        try:
            result = desktop.excel.wire.invoke(self.target, name, arguments, named, flags == PUT)
        except com.Refusal as error:
            details = 0, "Microsoft Excel", str(error), "xlmain11.chm", 0, com.EXCEL_1004
            raise com_error(com.EXCEPTION, "Exception occurred.", details) from None
        except AttributeError as error:
            raise Hang(f"{name}: {error}") from error
        return Dispatch(result) if isinstance(result, com.Object) else result


class DispatchBaseClass:
    def __init__(self, oleobj):
        self.__dict__["_oleobj_"] = oleobj

    def __getattr__(self, name):
        oleobj = self._oleobj_
        if name not in com.members(type(oleobj.target)):
            raise AttributeError(name)
        if com.is_method(oleobj.target, name):
            return MethodType(lambda _, *a, **k: oleobj.Invoke(name, 0, GET, True, *a, **k), self)
        return oleobj.Invoke(name, 0, GET, True)

    def __setattr__(self, name, value):
        if name not in com.members(type(self._oleobj_.target)):
            raise Hang(f"{name} cannot be set")
        self._oleobj_.Invoke(name, 0, PUT, False, value)

    def __call__(self, *arguments):
        return self.Item(*arguments)

    def __iter__(self):
        return map(Dispatch, desktop.excel.wire.items(self._oleobj_.target))


def Dispatch(target):
    return DispatchBaseClass(target if isinstance(target, PyIDispatch) else PyIDispatch(target))


def _start_excel(name):
    raise com_error(-2147221005, "Invalid class string")


def _unwrap(value):
    raise ValueError("The object is not a PyIUnknown")


def message_box(window, text, title, style):
    desktop.excel.alerts.append(("critical" if style & WARNING == WARNING else "info", text))
    return 1


def _stubs():
    def nothing(*_):
        return None

    client = {"Dispatch": Dispatch, "DispatchEx": _start_excel}
    client |= {"DispatchBaseClass": DispatchBaseClass, "CDispatch": type("CDispatch", (), {})}
    buttons = {"MB_OK": 0, "MB_OKCANCEL": 1, "MB_YESNOCANCEL": 3, "MB_YESNO": 4}
    contents = {
        "pywintypes": {"com_error": com_error, "error": OSError, "TimeType": datetime.datetime},
        "pythoncom": {
            **{"__file__": "", "ole_error": com_error, "CoInitialize": nothing},
            **{"DISPATCH_PROPERTYGET": GET, "DISPATCH_PROPERTYPUT": PUT},
            **{"IID_IDispatch": 0, "TypeIIDs": {0: PyIDispatch}},
        },
        "win32api": {"MessageBox": message_box},
        "win32con": buttons | {"MB_ICONINFORMATION": 0x40, "MB_ICONWARNING": WARNING},
        "win32gui": {"FindWindowEx": lambda window, *_: window},
        "win32process": {"GetWindowThreadProcessId": lambda window: (1, 4242)},
        "win32timezone": {"TimeZoneInfo": SimpleNamespace(utc=lambda: datetime.UTC)},
        **{name: {} for name in ("win32event", "win32com", "win32com.server")},
        "win32com.client": client,
        "win32com.server.util": {"unwrap": _unwrap},
        **{f"win32com.server.{name}": {} for name in ("dispatcher", "policy")},
    }
    modules = {name: ModuleType(name) for name in contents}
    for name, module in modules.items():
        vars(module).update(contents[name])
        if "." in name:
            setattr(modules[name.rpartition(".")[0]], name.rpartition(".")[2], module)
    return modules


class _WindowsSys:
    platform = "win32"

    def __getattr__(self, name):
        return getattr(sys, name)


@contextmanager
def _as_on_windows():
    """Only while xlwings loads, so that no other library takes this for Windows."""
    stubs, windll, library = _stubs(), mock.Mock(), mock.Mock()
    windll.user32.GetTopWindow = lambda _: desktop.excel and desktop.excel.Hwnd
    windll.user32.GetWindow = lambda *_: 0
    library().PyCom_PyObjectFromIUnknown = lambda *_: desktop.excel
    sys.modules.update(stubs)
    try:
        with mock.patch.multiple(
            ctypes, create=True, oledll=mock.Mock(), windll=windll, PyDLL=library
        ):
            yield
    finally:
        for name in stubs:
            del sys.modules[name]


def load_windows_engine():
    """Do for xlwings what its ``__init__`` does on Windows."""
    if sys.platform != "linux" or "xlwings._xlwindows" in sys.modules:
        return
    with _as_on_windows():
        windows = importlib.import_module("xlwings._xlwindows")
        udfs = importlib.import_module("xlwings.com_server") and sys.modules["xlwings.udfs"]
    xlwings.engines.add(engine := xlwings.Engine(impl=windows.engine))
    xlwings.engines.active = engine
    xlwings.func, xlwings.arg = udfs.xlfunc, udfs.xlarg
    xlwings.main.sys = _WindowsSys()
