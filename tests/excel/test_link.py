"""What a click must not do to another, or to an Excel. These run on Windows too."""

import subprocess
import sys
from types import SimpleNamespace

import pytest

from xl_owmr.excel import link


def test_the_lock_holds_against_another_process_and_ends_with_it(tmp_path):
    program = f"""
import pathlib, types
from xl_owmr.excel import link
pathlib.Path.home = lambda: pathlib.Path({str(tmp_path)!a})
with link.one_at_a_time(types.SimpleNamespace(pid=4242)):
    input("at work\\n")
"""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    excel = SimpleNamespace(pid=4242)
    with subprocess.Popen([sys.executable, "-c", program], text=True, **pipes) as first:
        assert first.stdout.readline() == "at work\n"
        with pytest.raises(link.Busy), link.one_at_a_time(excel):
            pass
        first.kill()
    with link.one_at_a_time(excel):
        pass


@pytest.mark.skipif(sys.platform == "darwin", reason="xlwings does this only on Windows")
@pytest.mark.parametrize("module", ["xlwings", "macros", "functions", "install"])
def test_no_excel_is_killed_at_exit(module, root):
    """xlwings alone shows that this would notice."""
    program = f"""
import subprocess, sys
sys.path.append({str(root / "tests")!r})
from support.windows.pywin32 import load_windows_engine
load_windows_engine()
import {module if module == "xlwings" else f"xl_owmr.excel.{module}"}
subprocess.CREATE_NO_WINDOW = 0
subprocess.run = lambda command, **_: print(*command)
"""
    command = [sys.executable, "-c", program]
    done = subprocess.run(
        command, capture_output=True, text=True, check=True, stdin=subprocess.DEVNULL
    )
    assert ("tasklist" in done.stdout) == (module == "xlwings")
