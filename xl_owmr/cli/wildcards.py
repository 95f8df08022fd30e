"""Wildcards on Windows, whose shells leave them to the program.

Typer would expand every argument, so that ``-o plan[1].xlsx`` wrote over ``plan1.xlsx``. Here only
an argument that is a list of inputs may be a pattern.
"""

import glob
import re
import sys
from pathlib import Path
from typing import Any

from typer.core import TyperCommand

ON_WINDOWS = sys.platform == "win32"


def as_typed() -> list[str]:
    """The command line, with nothing expanded but the ``~`` that stands for the home folder."""
    if not ON_WINDOWS:
        return sys.argv[1:]
    return [re.sub(r"^~(?=$|[\\/])", lambda _: str(Path.home()), word) for word in sys.argv[1:]]


def matches(word: str) -> list[str]:
    """The files that a word names. Brackets are common in names, so they count as such first."""
    if "*" not in word and "?" not in word:
        return [word]
    for pattern in (word.replace("[", "[[]"), word):
        if found := glob.glob(pattern, recursive=True):  # noqa: PTH207  It may be absolute.
            return sorted(found)
    return [word]


class Command(TyperCommand):
    """A command whose lists of inputs may hold patterns."""

    def invoke(self, ctx: Any) -> Any:
        for parameter in self.params:
            if ON_WINDOWS and parameter.nargs == -1 and (words := ctx.params[parameter.name]):
                kind = type(words[0])
                ctx.params[parameter.name] = [kind(f) for w in words for f in matches(str(w))]
        return super().invoke(ctx)
