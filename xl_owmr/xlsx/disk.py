"""Reading a file, and writing one so that no failure can leave half of it."""

import errno
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from xl_owmr.model.errors import InputError
from xl_owmr.xlsx.package import MOST_UNPACKED

_on_reading: ContextVar[Callable[[Path], None] | None] = ContextVar("on_reading", default=None)


def read_file(path: Path) -> bytes:
    """Return a file's content, or say why it cannot be had."""
    if tell := _on_reading.get():
        tell(path)
    try:
        if path.stat().st_size > MOST_UNPACKED:
            raise InputError(f"{path} is larger than 1 GiB, the limit. Split it.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Check the name, and that you may open it."
        ) from error


@contextmanager
def on_reading(tell: Callable[[Path], None]) -> Iterator[None]:
    """Within the block, call ``tell`` with each file that `read_file` is about to read."""
    token = _on_reading.set(tell)
    try:
        yield
    finally:
        _on_reading.reset(token)


def is_same_file(one: Path, other: Path) -> bool:
    """Whether two paths are one file, or would be once it is written."""
    try:
        return one.samefile(other)
    except OSError:
        first, second = (os.path.normcase(os.path.realpath(path)) for path in (one, other))
        # A Mac's disk does not tell capitals apart either.
        return first.lower() == second.lower() if sys.platform == "darwin" else first == second


def check_writable(path: Path) -> None:
    """Refuse an output that is open in a spreadsheet, read-only, or has nowhere to go.

    Only a trial tells whether a folder may be written to, so it makes and removes a file there.
    """
    with _explained(path, InputError):
        _check_free(path)
        with _draft(Path(os.path.realpath(path)), b""):
            pass


def make_folder(folder: Path) -> None:
    """Make a folder for outputs if there is none, or say why that cannot be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        reason = "a file has that name" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"Cannot make the folder {folder}: {reason}. Name another.") from error


def write_file(path: Path, content: bytes, check: Callable[[], None] = lambda: None) -> None:
    """Write beside the target and then rename, so the target is either as it was or whole.

    ``check`` may refuse at the last moment. On return the file has been flushed to the disk.
    """
    with _explained(path):
        _check_free(path)
        with _draft(target := Path(os.path.realpath(path)), content) as draft:
            if target.exists():
                shutil.copymode(target, draft)
            _check_free(path)
            check()
            draft.replace(target)
    _flush_folder(target.parent)


def move_file(path: Path, new: Path) -> bool:
    """Rename a file in one step, unless the new name is taken. Returns whether it was renamed."""
    with _explained(new):
        if os.path.lexists(new):
            return False
        path.rename(new)
    _flush_folder(new.parent)
    return True


@dataclass
class Target:
    """A file that is to be replaced, and what it held when the work began. None is no file."""

    path: Path
    content: bytes | None

    @classmethod
    def as_it_is(cls, path: Path) -> "Target":
        """Note what the file holds now."""
        return cls(path, _content_of(path))

    def check(self) -> None:
        """Refuse if it cannot be written, or if someone else has saved it since."""
        check_writable(self.path)
        self._check_unchanged()

    def write(self, content: bytes) -> None:
        """Replace it, unless someone else has saved it since."""
        write_file(self.path, content, self._check_unchanged)
        self.content = content

    def _check_unchanged(self) -> None:
        if _content_of(self.path) not in (None, self.content):
            raise InputError(
                f"{self.path} was saved by someone else during this run, and is left as they "
                "saved it. Run the command again."
            )


def _content_of(path: Path) -> bytes | None:
    with suppress(OSError):  # What is wrong with it is for `check_writable` to say.
        if path.is_file() and path.stat().st_size <= MOST_UNPACKED:
            return path.read_bytes()
    return None


def _check_free(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file for the output.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Create it, or name another.")
    if not path.exists():
        return
    if not path.is_file():
        raise InputError(f"{path} is a device or a pipe. Name a file for the output.")
    for lock in (f"~${path.name}", f".~lock.{path.name}#"):
        if os.path.exists(path.with_name(lock)):  # noqa: PTH110 (the name may be too long)
            raise InputError(
                f"{path} is locked: it is open in a spreadsheet. Close it, or name another "
                f"output. If it is not open, delete {lock} beside it."
            )
    if not path.stat().st_mode & 0o222:
        raise InputError(f"{path} is locked: it is read-only. Unlock it, or name another.")
    if sys.platform == "win32":  # Excel holds a CSV file open, and leaves no lock beside it.
        path.open("r+b").close()


@contextmanager
def _draft(target: Path, content: bytes) -> Iterator[Path]:
    """A hidden file beside the target, which is gone afterwards."""
    draft = target.with_name(f".owmr-{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as stream:
            if content:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


def _flush_folder(folder: Path) -> None:
    """Make a new name outlive a power cut. Windows cannot open a folder, and needs no help."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextmanager
def _explained(path: Path, refusal: type[InputError] | None = None) -> Iterator[None]:
    """Put the system's errors into words. Before any work, each is a ``refusal`` of the output."""
    try:
        yield
    except OSError as error:
        if isinstance(error, PermissionError) or error.errno == errno.EROFS:
            raise InputError(
                f"{path} is locked, or its folder is read-only. Close it, or name another output."
            ) from error
        reason = f"Cannot write {path}: {error.strerror}. Nothing was changed."
        raise (refusal(reason) if refusal else OSError(error.errno, reason)) from error
