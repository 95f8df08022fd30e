"""Reading a file, and writing one so that no failure can leave half of it."""

import errno
import os
import shutil
from pathlib import Path

from xl_owmr.model.errors import InputError
from xl_owmr.xlsx.package import MOST_UNPACKED


def read_file(path: Path) -> bytes:
    """Return a file's content, or say why it cannot be had."""
    try:
        if path.stat().st_size > MOST_UNPACKED:
            raise InputError(f"{path} is larger than 1 GiB, the limit. Split it.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Check the name, and that you may open it."
        ) from error


def check_writable(path: Path) -> None:
    """Refuse an output that is open in a spreadsheet, read-only, or has nowhere to go."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file for the output.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Create it, or name another.")
    if path.exists():
        for lock in (f"~${path.name}", f".~lock.{path.name}#"):
            if path.with_name(lock).exists():
                raise InputError(
                    f"{path} is locked: it is open in a spreadsheet. Close it, or name another "
                    f"output. If it is not open, delete {lock} beside it."
                )
        if not path.stat().st_mode & 0o222:
            raise InputError(f"{path} is locked: it is read-only. Unlock it, or name another.")


def write_file(path: Path, content: bytes) -> None:
    """Write beside the target and then rename, so the target is either as it was or whole."""
    check_writable(path)
    target = path.resolve()
    draft = target.with_name(f".owmr-{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        if isinstance(error, PermissionError) or error.errno == errno.EROFS:
            raise InputError(
                f"{path} is locked, or its folder is read-only. Close it, or name another output."
            ) from error
        reason = f"Cannot write {path}: {error.strerror}. Nothing was changed."
        raise OSError(error.errno, reason) from error
    finally:
        if draft.exists():
            draft.unlink()
