"""No failure while writing harms the input or an earlier output."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support import books


@pytest.fixture
def files(tmp_path, owmr):
    book, output = books.save(tmp_path / "a.xlsx"), tmp_path / "a.solved.xlsx"
    owmr("solve", book)
    before = book.read_bytes(), output.read_bytes()
    yield book, output
    assert (book.read_bytes(), output.read_bytes()) == before


def solve_after(preparation, *arguments):
    script = f"import os, signal\nfrom xl_owmr.cli import main\n{preparation}\nmain()"
    command = [sys.executable, "-B", "-c", script, "solve", *map(str, arguments), "--cycle", "1"]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits on the size of a file")
@pytest.mark.parametrize("target", [0, 1], ids=["onto the input", "onto an earlier output"])
@pytest.mark.parametrize("killed", [True, False])
def test_a_write_that_stops_halfway(files, target, killed):
    """Past the limit the kernel kills the process or, with that signal ignored, fails the write."""
    limit = "from resource import *; setrlimit(RLIMIT_FSIZE, (4000, 4000))"
    limit += "; setrlimit(RLIMIT_CORE, (0, 0))"
    run = solve_after(
        limit + "; signal.signal(signal.SIGXFSZ, signal.SIG_DFL)" * killed,
        files[0],
        "-o",
        files[target],
    )
    if killed:
        assert run.returncode < 0
        assert [draft.stat().st_size for draft in files[0].parent.glob(".*.part")] == [4000]
    else:
        assert (run.returncode, run.stderr.strip().endswith("Nothing was changed.")) == (1, True)
        assert set(files[0].parent.iterdir()) == set(files)


def test_a_full_disk(files, owmr, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in owmr("solve", files[0], "--cycle", 1, code=1).err
    assert set(files[0].parent.iterdir()) == set(files)


@pytest.mark.parametrize("lock", ["excel", "libreoffice", "read-only", "windows"])
def test_a_locked_output(files, owmr, monkeypatch, lock):
    def in_use(*_):
        raise PermissionError(errno.EACCES, "in use")

    book, output = files
    if lock == "read-only":
        output.chmod(0o444)
    elif lock == "windows":
        monkeypatch.setattr(Path, "replace", in_use)
    else:
        output.with_name(
            f"~${output.name}" if lock == "excel" else f".~lock.{output.name}#"
        ).touch()
    assert "is locked" in owmr("solve", book, "--cycle", 1, code=2).err
    assert not list(book.parent.glob("*.part"))


@pytest.mark.parametrize(
    ("name", "words"), [("out.csv", "ends in .xlsx"), ("no/out.xlsx", "does not exist")]
)
def test_an_output_that_cannot_be(files, owmr, name, words):
    assert words in owmr("solve", files[0], "-o", files[0].parent / name, code=2).err
