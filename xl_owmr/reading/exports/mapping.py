"""What the planner has answered about one kind of export, and the refusal that asks for more."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from xl_owmr.model.errors import Fault, InputError
from xl_owmr.model.names import key_of
from xl_owmr.model.wording import listed
from xl_owmr.planning.account import Choice
from xl_owmr.reading.values.text import fold, suggestion

KINDS = ("column", "site", "status", "unit", "product", "rule")
COLUMN, SITE, STATUS, UNIT, PRODUCT, RULE = KINDS
#: Not a thing to answer, but an item's sum worked out
EXAMPLE = "example"
IGNORE, LEAVE_OUT = "ignore", "leave out"
ANSWERED = "Your answer"


@dataclass(frozen=True)
class Answers:
    """By kind and by the key of a name in the export: the answer, and its cell."""

    given: Mapping[tuple[str, str], tuple[str, str]] = field(default_factory=dict)
    sheet: str | None = None

    def get(self, kind: str, name: object, options: Sequence[str] = ()) -> str | None:
        """An answer, if there is one. It must be among the ``options``, if there are any."""
        if not self.given or (found := self.given.get((kind, key_of(name)))) is None:
            return None
        if not options:
            return found[0]
        if known := next((o for o in options if fold(o) == fold(found[0])), None):
            return known
        mend = suggestion(found[0], options) or f" Use one of: {listed(options)}."
        raise self.refusal(kind, name, f"{found[0]!r} is no answer here.{mend}")

    def refusal(self, kind: str, name: object, message: str) -> InputError:
        """The refusal of an answer, at its cell."""
        return InputError(Fault(message, self.sheet, self.given[kind, key_of(name)][1]))


class Unanswered(InputError):
    """An export that cannot be read until the planner answers some of these ``choices``."""

    def __init__(self, *faults: Fault | str, choices: Iterable[Choice] = ()) -> None:
        super().__init__(*faults)
        self.choices = tuple(choices)
