"""The ``owmr`` command: arguments in, one call, text out."""

import gc
import io
import sys
from collections.abc import Iterable
from importlib import import_module
from typing import Annotated

import typer

from xl_owmr import __version__
from xl_owmr.cli import wildcards
from xl_owmr.model.errors import InputError, in_plain_words

#: Each command's module. Only the one that is run gets imported.
COMMANDS = {
    "examples": "examples",
    "new": "starting",
    "history": "history",
    "products": "products",
    "solve": "solving",
    "cost": "solving",
    "stock": "orders",
    "morning": "orders",
    "orders": "orders",
    "send": "orders",
    "mapping": "mapping",
    "backtest": "backtest",
    "simulate": "simulating",
    "generate": "simulating",
    "study": "simulating",
    "batch": "batch",
    "setup": "excel",
    "doctor": "excel",
}


def application(names: Iterable[str] = COMMANDS) -> typer.Typer:
    """``owmr`` with these commands."""
    app = typer.Typer(
        callback=_about,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for name in names:
        module = import_module(f"{__name__}.{COMMANDS[name]}")
        app.command(cls=wildcards.Command)(getattr(module, name))
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"xl_owmr {__version__}")
        raise typer.Exit


def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the release.")
    ] = False,
) -> None:
    """Order cycles and safety stock for one warehouse and N retailers."""


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 on success, 2 for bad input, and 1 for anything else."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A console may lack the letters of a name.
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(100_000)  # Reading makes millions of objects, and hardly any cycles.
    words = wildcards.as_typed() if arguments is None else arguments
    app = application(COMMANDS.keys() & words[:1] or COMMANDS)
    try:
        app(words, prog_name="owmr")
    except InputError as error:
        print(error.describe(len(error.faults)), file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(in_plain_words(error), file=sys.stderr)
        sys.exit(1)
