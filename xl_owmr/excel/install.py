"""``owmr setup`` and its undoing: the files that Excel needs, and where each belongs."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from xl_owmr.excel import dlls
from xl_owmr.excel.link import in_words, xlwings
from xl_owmr.excel.names import ADDIN_FILE, INTERPRETER_FILE, shipped
from xl_owmr.model.errors import InputError

STARTUP_NOTE = "startup.txt"
NO_EXCEL = (
    "Excel runs only on Windows and Mac, so there is nothing to set up here. Every other command "
    "works, and the what-if formulas in a solved workbook work in LibreOffice."
)


@dataclass(frozen=True)
class Piece:
    """A file that must be in place. ``shared`` is one that other xlwings projects may use too."""

    name: str
    target: Path
    content: bytes
    shared: bool = False

    @property
    def in_place(self) -> bool:
        return self.target.is_file() and self.target.read_bytes() == self.content


@dataclass(frozen=True)
class Machine:
    """What depends on the computer."""

    platform: str
    home: Path
    python: str

    @classmethod
    def this(cls) -> "Machine":
        return cls(sys.platform, Path.home(), sys.executable)

    @property
    def has_excel(self) -> bool:
        return self.platform in ("win32", "darwin")

    @property
    def record(self) -> Path:
        """The file that tells the VBA which Python to use. On a Mac it may read no other place."""
        sandbox = "Library/Containers/com.microsoft.Excel/Data" if self.platform == "darwin" else ""
        return self.home / sandbox / INTERPRETER_FILE

    @property
    def launcher(self) -> Path | None:
        """An interpreter of our own for Excel to start, if the DLLs are not beside this one."""
        astray = self.platform == "win32" and not dlls.beside(self.python) and dlls.installed()
        return dlls.launcher_in(self.record.with_name("python")) if astray else None

    @contextmanager
    def access(self) -> Iterator[None]:
        """Put the system's refusal of a file into words."""
        try:
            yield
        except PermissionError as error:
            if self.platform != "darwin":
                text = f"{error.filename} is locked. Close Excel, and run this again."
            else:
                text = (
                    f"macOS refused access to {error.filename}, which is among Excel's data. Run "
                    "this again in a new terminal window, and allow access to data from other "
                    "apps. If it does not ask, give the terminal Full Disk Access under System "
                    "Settings, Privacy & Security."
                )
            raise InputError(text) from error

    def backup_of(self, piece: Piece) -> Path:
        """The file that keeps what a shared piece replaced."""
        return self.record.with_name(f"{piece.target.name}.before")

    def startup_folder(self) -> Path:
        """Where Excel loads add-ins from. It differs with Excel's language, so Excel is asked."""
        note = self.record.with_name(STARTUP_NOTE)
        if note.is_file():
            return Path(note.read_text("utf-8"))
        try:
            folder = _ask_excel()
        except Exception as error:
            mend = "Check that desktop Excel is installed, and opens without asking anything"
            if self.platform == "darwin":
                mend += ". Let this terminal control it under System Settings, Privacy, Automation"
            raise InputError(
                f"Excel did not answer ({in_words(error).rstrip('.')}). {mend}. Every command but "
                "setup works without Excel."
            ) from error
        note.parent.mkdir(parents=True, exist_ok=True)
        note.write_text(folder, "utf-8")
        return Path(folder)

    def pieces(self) -> list[Piece]:
        """Everything that setup puts in place."""
        startup, theirs = self.startup_folder(), Path(xlwings.__file__).parent
        units = memoryview(str(self.launcher or self.python).encode("utf-16")[2:]).cast("H")
        spelt = "".join(chr(u) if 32 <= u < 127 and u != ord("%") else f"%{u:04X}" for u in units)
        stock = (theirs / "addin" / "xlwings.xlam").read_bytes()
        pieces = [
            Piece("The record of this Python", self.record, spelt.encode()),
            Piece("The OWMR add-in", startup / ADDIN_FILE, shipped(ADDIN_FILE).read_bytes()),
            Piece("The xlwings add-in", startup / "xlwings.xlam", stock, shared=True),
        ]
        if self.platform == "darwin":
            script = theirs / f"xlwings-{xlwings.__version__}.applescript"
            target = self.home / "Library/Application Scripts/com.microsoft.Excel" / script.name
            pieces.append(
                Piece("The xlwings AppleScript", target, script.read_bytes(), shared=True)
            )
        if launcher := self.launcher:
            pieces += (
                Piece(f"The xlwings DLL {dll.name}", launcher.with_name(dll.name), dll.read_bytes())
                for dll in dlls.installed()
            )
        return pieces


def _ask_excel() -> str:
    if xlwings.apps:
        return xlwings.apps.active.startup_path
    with xlwings.App(visible=False) as app:
        return app.startup_path


def set_up(machine: Machine) -> list[str]:
    """Put every piece in place, and return what was done."""
    if not machine.has_excel:
        return [NO_EXCEL]
    with machine.access():
        pieces, lines = machine.pieces(), []
        if launcher := machine.launcher:
            dlls.make_launcher(launcher)
            lines.append(f"xlwings's DLLs are not beside this Python, so Excel starts {launcher}")
        for piece in pieces:
            earlier = machine.backup_of(piece)
            piece.target.parent.mkdir(parents=True, exist_ok=True)
            if piece.shared and not earlier.exists():  # An empty file notes that there was none.
                earlier.write_bytes(piece.target.read_bytes() if piece.target.exists() else b"")
            if not piece.in_place:
                piece.target.write_bytes(piece.content)
            lines.append(f"{piece.name}: {piece.target}")
    return [*lines, "Start Excel again, and click Self-test on the OWMR tab."]


def undo(machine: Machine) -> list[str]:
    """Remove what setup added, and put back what it replaced."""
    if not machine.has_excel:
        return [NO_EXCEL]
    with machine.access():
        if not machine.record.with_name(STARTUP_NOTE).exists():
            return ["Nothing was set up."]
        lines = []
        for piece in machine.pieces():
            earlier = machine.backup_of(piece)
            if piece.shared and not (earlier.exists() and piece.in_place):
                lines.append(f"Left {piece.target}, which is not as setup made it.")
            elif piece.shared and (content := earlier.read_bytes()):
                piece.target.write_bytes(content)
                lines.append(f"Put back the earlier {piece.target}")
            else:
                piece.target.unlink(missing_ok=True)
                lines.append(f"Removed {piece.target}")
    shutil.rmtree(machine.record.parent, ignore_errors=True)
    return lines
