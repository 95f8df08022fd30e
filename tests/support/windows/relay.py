"""What a click starts on Windows: ``python relay.py STATEMENT --wb=NAME``.

It shows xlwings a window like Excel's, with COM objects behind it. Each call on one of them goes
through the real pywin32, and then over the standard streams to `support.windows.wine`.
"""

import ctypes
import datetime
import pickle
import sys

import pythoncom
import win32api
import win32con
import win32gui
import winerror
from win32com.server import policy, util
from win32com.server.exception import COMException

EXCEL_1004, WM_GETOBJECT = -2146827284, 0x3D
ASKING, ANSWERS = sys.stdout.buffer, sys.stdin.buffer


def ask(*question):
    pickle.dump(question, ASKING)
    ASKING.flush()
    answer = pickle.load(ANSWERS)
    if isinstance(answer, Exception):
        raise COMException(str(answer), EXCEL_1004, "Microsoft Excel")
    return received(answer)


def received(value):
    """An object comes as a dict, and the items of a collection as a list."""
    if isinstance(value, dict):
        return util.wrap(value, usePolicy=Remote)
    if isinstance(value, list):
        return util.NewEnum(list(map(received, value)))
    return list(value) if isinstance(value, tuple) else value  # A tuple would be several results.


def sent(value):
    if isinstance(value, tuple):
        return tuple(map(sent, value))
    if isinstance(value, datetime.datetime):
        return datetime.datetime.fromisoformat(value.isoformat())
    return util.unwrap(value) if type(value).__name__ == "PyIDispatch" else value


class Remote(policy.BasicWrapPolicy):
    """An object with a ``number``, and ``members`` that say of each whether it is a method."""

    def _wrap_(self, target):
        self._obj_, self._com_interfaces_ = target, []
        self._name_to_dispid_ = {name.lower(): n for n, name in enumerate(target["members"], 1)}
        self.names = dict(enumerate(target["members"], 1)) | {pythoncom.DISPID_VALUE: "Item"}

    def _invokeex_(self, dispid, locale, flags, arguments, named, provider):
        number, members = self._obj_["number"], self._obj_["members"]
        if dispid == pythoncom.DISPID_NEWENUM:
            return ask("items", number)
        name, put = self.names[dispid], bool(flags & pythoncom.DISPATCH_PROPERTYPUT)
        if name not in members:
            raise COMException(scode=winerror.DISP_E_MEMBERNOTFOUND)
        if members[name] and not (put or arguments or flags & pythoncom.DISPATCH_METHOD):
            raise COMException(scode=winerror.DISP_E_BADPARAMCOUNT)
        return window if name == "Hwnd" else ask("invoke", number, name, sent(arguments), put)


def give_object(handle, message, flags, wanted):
    address = ctypes.c_void_p()
    unwrap = ctypes.PyDLL(pythoncom.__file__).PyCom_InterfaceFromPyObject
    unwrap(ctypes.py_object(application), interface, ctypes.byref(address), 0)
    return ctypes.windll.oleacc.LresultFromObject(interface, ctypes.c_size_t(flags), address)


def make_window(name, parent=0):
    kind = win32gui.WNDCLASS()
    kind.lpszClassName, kind.lpfnWndProc = name, {WM_GETOBJECT: give_object}
    win32gui.RegisterClass(kind)
    style = win32con.WS_CHILD if parent else 0
    return win32gui.CreateWindow(name, name, style, 0, 0, 9, 9, parent, 0, 0, None)


if __name__ == "__main__":
    sys.stdout = sys.stderr
    interface = bytes(memoryview(pythoncom.IID_IDispatch))
    application, window = ask("application"), make_window("XLMAIN")
    make_window("EXCEL7", make_window("XLDESK", window))
    win32api.MessageBox = lambda _, *shown: ask("alert", *shown)  # Nobody is there to click OK.
    statement, sys.argv = sys.argv[1], ["-c", *sys.argv[2:], "--from_xl=1", f"--hwnd={window}"]
    exec(statement, {})
