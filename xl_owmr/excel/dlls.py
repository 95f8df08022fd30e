"""The DLLs through which Excel for Windows reaches the worksheet functions.

The xlwings add-in looks for them beside the interpreter and one folder up. The Store's Python,
``pip --user`` and conda may put them elsewhere (xlwings issues 1538 and 1803), and the
interpreter's folder is often not the user's to write in. So Excel is then given a virtual
environment of our own, which holds the DLLs and sees this Python's packages.
"""

import os
import site
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

from xl_owmr.excel.link import xlwings
from xl_owmr.model.errors import InputError

NAMES = [f"xlwings{bits}-{xlwings.__version__}.dll" for bits in (32, 64)]


def beside(python: str) -> bool:
    """Whether the add-in finds them for this interpreter."""
    folders = list(Path(python).parents)[:2]
    return all(any((folder / name).exists() for folder in folders) for name in NAMES)


def installed() -> list[Path]:
    """Where the installer put them, if anywhere."""
    recorded = [Path(str(f.locate())) for f in metadata.files("xlwings") or () if f.name in NAMES]
    above = Path(xlwings.__file__).parents[:5]
    folders = [*(path.parent for path in recorded), *above, Path(sys.prefix, "Library", "bin")]
    for folder in folders:
        if all((folder / name).exists() for name in NAMES):
            return [folder.resolve() / name for name in NAMES]
    return []


def launcher_in(folder: Path) -> Path:
    """The interpreter of a virtual environment."""
    return _part(folder, "scripts") / ("python.exe" if os.name == "nt" else "python")


def make_launcher(launcher: Path) -> None:
    """Make its environment."""
    folder = launcher.parent.parent
    try:
        import venv

        venv.create(folder, clear=True)
    except ImportError:
        text = f"Copy {' and '.join(map(str, installed()))} beside {sys.executable}"
        raise InputError(f"This Python has no venv module. {text}, and run this again.") from None
    except PermissionError:
        raise InputError(f"{folder} is in use. Close Excel, and run this again.") from None
    users = [site.getusersitepackages()] if site.ENABLE_USER_SITE else []
    found = [*users, *site.getsitepackages(), str(Path(xlwings.__file__).parent.parent)]
    # addsitedir also reads their .pth files, without which pywin32 does not load.
    lines = (f"import site; site.addsitedir({path!a})\n" for path in dict.fromkeys(found))
    (_part(folder, "purelib") / "xl_owmr.pth").write_text("".join(lines), "ascii")


def _part(folder: Path, name: str) -> Path:
    return Path(sysconfig.get_path(name, "venv", {"base": str(folder)}))
