"""The stand-in for Excel, with each click served by a Windows Python under Wine."""

import os
import pickle
import subprocess
from contextlib import suppress
from pathlib import Path

from support.excel import Excel
from support.windows import com, pywin32

#: A python.exe that has our package. .ci/windows sets it.
PYTHON = os.environ.get("OWMR_WINDOWS_PYTHON")


class ExcelUnderWine(Excel):
    """Answers what relay.py asks."""

    def __init__(self, document):
        super().__init__(document)
        book, self.objects = self.app.ActiveWorkbook, []
        book.address = "Z:" + book.address.replace("/", "\\")

    def run_python(self, statement, name):
        command = ["wine", PYTHON, Path(__file__).with_name("relay.py"), statement, f"--wb={name}"]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        with subprocess.Popen(command, **pipes) as python:
            with suppress(EOFError):
                while True:
                    pickle.dump(self._answer(*pickle.load(python.stdout)), python.stdin)
                    python.stdin.flush()
            assert python.wait() == 0, python.stderr.read().decode(errors="replace")

    def _answer(self, question, *details):
        if question == "application":
            return self._sent(self.app)
        if question == "alert":
            return pywin32.message_box(None, *details)
        target, wire = self.objects[details[0]], self.app.wire
        try:
            if question == "items":
                return list(map(self._sent, wire.items(target)))
            _, name, arguments, put = details
            given = [self.objects[a["number"]] if isinstance(a, dict) else a for a in arguments]
            return self._sent(wire.invoke(target, name, given, put=put))
        except com.Refusal as error:
            return RuntimeError(str(error))

    def _sent(self, value):
        if not isinstance(value, com.Object):
            return value
        self.objects.append(value)
        members = {name: com.is_method(value, name) for name in com.members(type(value))}
        return {"number": len(self.objects) - 1, "members": members}
