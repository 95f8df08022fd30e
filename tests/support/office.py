"""A private, headless LibreOffice, driven over a pipe."""

import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from datetime import datetime

import pytest
from openpyxl.utils.datetime import to_excel

SYSTEM_PACKAGES = "/usr/lib/python3/dist-packages"
#: Seconds for which one document may stay open. A dialog would otherwise wait for ever.
TIME_LIMIT = 180


def missing():
    """Why LibreOffice cannot be driven here, or None."""
    if not shutil.which("soffice"):
        return "LibreOffice is not installed (Debian: libreoffice-calc)"
    sys.path.append(SYSTEM_PACKAGES)
    try:
        import uno
        import unohelper  # noqa: F401

        uno.getComponentContext()
    except (ImportError, AttributeError) as error:
        return f"this Python cannot load LibreOffice's bridge (Debian: python3-uno): {error}"
    finally:
        sys.path.remove(SYSTEM_PACKAGES)
    return None


def options(**values):
    from com.sun.star.beans import PropertyValue

    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


class Office:
    def __init__(self, home):
        self.home = home

    def __enter__(self):
        import uno
        from com.sun.star.connection import NoConnectException

        pipe = f"pipe,name=owmr{os.getpid()};urp;"
        profile = f"-env:UserInstallation={(self.home / 'profile').as_uri()}"
        environment = {k: v for k, v in os.environ.items() if k != "APPDATA"}
        self.process = subprocess.Popen(
            ["soffice", "--headless", "--norestore", "--nologo", profile, f"--accept={pipe}"],
            env=environment | {"HOME": str(self.home), "LC_ALL": "C.UTF-8"},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
        for _ in range(600):
            with suppress(NoConnectException):
                self.context = resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext")
                self.desktop = self.context.ServiceManager.createInstance(
                    "com.sun.star.frame.Desktop"
                )
                return self
            time.sleep(0.1)
        self.__exit__()
        raise TimeoutError("LibreOffice did not start")

    def __exit__(self, *_):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    @contextmanager
    def open(self, path, macros=False):
        watchdog = threading.Timer(TIME_LIMIT, self.__exit__)
        watchdog.start()
        try:
            settings = options(Hidden=not macros, MacroExecutionMode=4 if macros else 0)
            document = self.desktop.loadComponentFromURL(path.as_uri(), "_blank", 0, settings)
            assert document is not None, f"LibreOffice cannot open {path.name}"
            try:
                yield document
            finally:
                document.close(True)
        finally:
            watchdog.cancel()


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


def cell(document, sheet, row, column):
    return document.Sheets.getByName(sheet).getCellByPosition(column, row)


def rows_in(document, sheet):
    """A sheet's values from A1 on: None for an empty cell, and "#" for an error."""
    page = document.Sheets.getByName(sheet)
    cursor = page.createCursor()
    cursor.gotoEndOfUsedArea(True)
    end = cursor.RangeAddress
    rows = page.getCellRangeByPosition(0, 0, end.EndColumn, end.EndRow).DataArray
    return [["#" if v is None else None if v == "" else v for v in row] for row in rows]


def save_as(document, path):
    document.storeToURL(path.as_uri(), options(FilterName="Calc MS Excel 2007 XML"))
    return path


def assert_same_cells(ours, theirs):
    """Two sheets have the same text and, to 9 digits, the same numbers."""

    def plain(value):
        return to_excel(value) if isinstance(value, datetime) else "#" if value == "#N/A" else value

    def filled(rows, kinds):
        cells = (((r, c), plain(v)) for r, row in enumerate(rows) for c, v in enumerate(row))
        return {place: v for place, v in cells if isinstance(v, kinds) and v != ""}

    assert filled(ours, str) == filled(theirs, str)
    numbers = filled(theirs, float | int)
    assert filled(theirs, str)
    assert filled(ours, float | int).keys() == numbers.keys()
    assert filled(ours, float | int) == pytest.approx(numbers, rel=1e-9, abs=1e-9)
