"""The unit that a heading or a cell states: ``Lead time (days)``, ``Annual demand``, ``12/yr``."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from xl_owmr.model.names import key_of

_YEAR = 365.25
#: Each unit's length in days, its nouns, and the adjectives that mean "per" it
_UNITS = {
    "minute": (1 / 1440, "minut(es?|os?|en) mins", ""),
    "hour": (1 / 24, "hours? hrs? horas? heures? stunden?", "hourly"),
    "day": (1.0, "days? dias? jours? tag(e|en)? dagen giorn[io]", "daily diari[oa]s?"),
    "week": (
        7.0, "weeks? wks? semanas? sem semaines? wochen? weken settiman[ae]",
        "weekly semanal(es)? pw",
    ),
    "fortnight": (14.0, "fortnights?", "fortnightly"),
    "month": (
        _YEAR / 12, "months? mos? mths? mes(es|[ei])? mois monat(e|en)? maand(en)?",
        "monthly mensual(es)? pcm",
    ),
    "quarter": (_YEAR / 4, "quarters? qtrs? trimestres?", "quarterly trimestral(es)?"),
    "year": (
        _YEAR, "years? yrs? annum ann?os? annees? jahr(e|en)? jaar",
        "yearly ann?ual(es|ly|i[sz]ed)? pa",
    ),
}  # fmt: skip
_LETTERS = {"d": "day", "w": "week", "y": "year", "a": "year", "h": "hour"}
#: Spellings with two readings: the unit that each is taken for until it is refused, and why it is
_AMBIGUOUS = {
    "m": ("month", "may be by the month, or by the minute"),
    "biweekly": ("fortnight", "may be twice a week, or every two weeks"),
    "bimonthly": ("month", "may be twice a month, or every two months"),
}
#: Shorthand, spelt out. In σ/d and CF/h the letter is a symbol, and no unit.
_SHORTHAND = {
    r"\bp\.a\b": "pa",
    r"\b([wb]d|workdays?|arbeitstage|werktage)\b": "working days",
    r"\bbi-(?=weekly|monthly)": "bi",
    r"(σ|\bsd|\bsigma|\bcf)0? ?/ ?[dh]0?\b": r"\1",
}
PER = {"per", "/", "por", "par", "pro", "al", "a", "each", "every", "cada"}
_PERCENT = {"%", "percent", "pct", "percentage", "porcentaje"}
_WORKING = re.compile(r"work(ing)?|business|trading|habil(es)?|laborables?|laborales|ouvr\w+")
_VAGUE = re.compile(r"last|past|prior|previous|next|this|ytd|ultim[oa]s?|pasad[oa]|proxim[oa]s?")
#: Words that go with a unit, and say nothing by themselves
_FILLERS = {"in", "en", "unit", "units", "unidad", "unidades", "u", "pcs", "calendar", "s"}
CURRENCIES = {"usd", "eur", "gbp", "cop", "mxn", "chf", "cad", "aud", "inr", "brl"}


@dataclass(frozen=True)
class Span:
    """A length of time."""

    name: str
    days: float


@dataclass(frozen=True)
class Stated:
    """What a text says of its figure's unit."""

    span: Span | None = None
    #: Whether it is "per week" or "weekly", and not "weeks"
    per: bool = False
    #: Why the span cannot be converted, if so
    doubt: str = ""
    percent: bool = False
    #: The words that are no part of the unit
    rest: str = ""


@lru_cache(maxsize=1 << 12)
def words_of(text: str) -> tuple[str, ...]:
    """A heading's words, numbers, slashes and percent signs, in small letters without accents."""
    plain = unicodedata.normalize("NFKD", key_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))
    plain = "".join(c for c in plain if not unicodedata.combining(c))
    for short, long in _SHORTHAND.items():
        plain = re.sub(short, long, plain)
    return tuple(re.findall(r"[^\W\d_]+|\d+s?|[/%]", plain))


@lru_cache(maxsize=1 << 12)
def stated(text: str, letters: bool = False) -> Stated:
    """Find the unit in a text. ``letters`` lets a lone d or h be one, which may be a symbol too."""
    words = words_of(text)
    spans, rest, per, doubt = set(), list[str](), False, ""
    for n, word in enumerate(words):
        before = words[n - 1] if n else ""
        name, adjective = _unit(word)
        may_be_letter = n and (before in ("/", "per") or (letters and word != "a"))
        if word in _AMBIGUOUS and (len(word) > 1 or may_be_letter):
            (name, doubt), adjective = _AMBIGUOUS[word], len(word) > 1
        elif not name and may_be_letter:
            name = _LETTERS.get(word, "")
        if not name:
            rest.append(word)
            continue
        count = int(rest.pop()) if before.isdigit() and 0 < int(before) < 1000 else 1
        per = per or adjective or not PER.isdisjoint(words[:n])
        spans.add(Span(f"{count} {name}s" if count > 1 else name, count * _UNITS[name][0]))
        if (count > 1 and not per) or any(map(_VAGUE.fullmatch, words)):
            doubt = "may be a total over that time, or a mean"
        if any(map(_WORKING.fullmatch, words)):
            doubt = "counts working time, and a week may have five such days or six"
    if len(spans) > 1:
        doubt = "names two units of time"
    percent = not _PERCENT.isdisjoint(words)
    if spans or percent:
        rest = [word for word in rest if word not in PER | _PERCENT | _FILLERS | CURRENCIES]
        rest = [word for word in rest if not _WORKING.fullmatch(word)]
    span = min(spans, key=lambda span: span.days, default=None)
    return Stated(span, per, doubt, percent, " ".join(rest))


def is_unit(text: object) -> bool:
    """Whether a cell holds a unit of time and nothing else, such as ``days`` or ``€/unit/year``."""
    unit = stated(text) if isinstance(text, str) and len(text) < 40 else Stated()
    return unit.span is not None and not unit.rest


def split_cell(text: str) -> tuple[str, Stated] | None:
    """Part a cell such as ``7 days`` into its number and its unit, if it ends in one of time."""
    if match := re.fullmatch(r"(.*?\d\s*[%$€£]?)\s*([/a-zA-Z].*)", text.strip()):
        unit = stated(f"_ x {match[2]}", letters=True)
        if unit.span and unit.rest == "x":
            return match[1], unit
    return None


def span_named(time_unit: str) -> Span | None:
    """The length of a workbook's time unit, if its name tells."""
    unit = stated(f"per {time_unit}")
    return None if unit.rest or unit.doubt else unit.span


@lru_cache(maxsize=1 << 12)
def _unit(word: str) -> tuple[str, bool]:
    """The unit that a word names, and whether it is an adjective."""
    for name, (_, nouns, adjectives) in _UNITS.items():
        for spellings in (nouns, adjectives):
            if re.fullmatch(spellings.replace(" ", "|"), word):
                return name, spellings is adjectives
    return "", False
