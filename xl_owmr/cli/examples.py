"""``owmr examples``."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from xl_owmr.cli import common
from xl_owmr.tasks.files import OUTPUT_TAGS
from xl_owmr.xlsx.disk import check_writable, make_folder, write_file


def examples(
    folder: Annotated[Path, typer.Argument(help="Where to put them.")] = Path("examples"),
    force: common.Force = False,
) -> None:
    """Put the manual's examples in a folder, among them a chain whose sales end yesterday."""
    from xl_owmr.tasks.grocer.files import WORKBOOK, write_grocer

    shipped = {folder / file.name: file.read_bytes() for file in _shipped()}
    wanted = {
        target: content
        for target, content in shipped.items()
        if not (target.is_file() and target.read_bytes() == content)
    }
    if not force:
        for target in wanted:
            common.refuse_to_replace(target)
    make_folder(folder)
    for target in wanted:
        check_writable(target)
    for target, content in wanted.items():
        write_file(target, content)
    print(*shipped, sep="\n")
    grocer = folder / "grocer"
    # Its files differ from day to day, and hold what the user has typed and sent since.
    if not force and grocer.is_dir() and any(grocer.iterdir()):
        print(f"{grocer} is kept as it is. --force makes it anew, for today.")
    else:
        write_grocer(grocer, date.today())
        print(grocer / WORKBOOK)


def _shipped() -> list[Path]:
    """They are inside the installed package, or beside it in a checkout."""
    package = Path(__file__).parent.parent
    home = package / "examples" if (package / "examples").is_dir() else package.parent / "examples"
    return [
        file
        for file in sorted(home.iterdir())
        if file.suffix in (".csv", ".xlsx") and Path(file.stem).suffix[1:] not in OUTPUT_TAGS
    ]
