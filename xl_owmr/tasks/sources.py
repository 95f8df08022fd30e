"""The exports that a workbook's settings name, and whether they are fresh enough to order from."""

import glob
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from xl_owmr.layout.settings import ROWS
from xl_owmr.model.errors import InputError
from xl_owmr.model.wording import spelt
from xl_owmr.planning.ledger import Ledger
from xl_owmr.reading.parameters.settings import SettingsSheet

#: The days by which a count may be older than the orders: Friday's will do on Monday.
OLDEST_COUNT = 3
#: The most whole periods that may have passed since the last one with sales
MISSING_PERIODS = {"day": 7, "week": 1, "month": 1}


@dataclass(frozen=True)
class SourceFiles:
    """``folder`` is the workbook's, or None if it has none on this computer."""

    settings: SettingsSheet
    folder: Path | None

    def path(self, key: str, otherwise: str = "") -> Path | None:
        """The path in a setting, which may have been typed on Windows."""
        if not (text := str(self.settings.get(key) or otherwise).strip().strip('"')):
            return None
        if (path := Path(text.replace("\\", "/"))).is_absolute():
            return path
        if self.folder is None:
            mend = "Save the workbook in a folder on this computer, or type a full path."
            raise self._refusal(key, f"{text} is a path from the workbook's folder. {mend}")
        return self.folder / path

    def all(self, key: str) -> list[Path]:
        """The files that a setting names, by name. There are none only if it is empty."""
        if not (path := self.path(key)):
            return []
        names = glob.glob("*".join(map(glob.escape, str(path).split("*"))))  # noqa: PTH207
        files = [f for f in map(Path, sorted(names)) if f.is_file() and f.name[:2] != "~$"]
        if not files:
            mend = f"Export it, or mend {ROWS[key].label}."
            raise self._refusal(key, f"There is no file {path}. {mend}")
        return files

    def newest(self, key: str, day: date) -> Path | None:
        """The one that was saved last. It is refused if that was too long before ``day``."""
        if not (files := self.all(key)):
            return None
        file = max(files, key=lambda file: (int(file.stat().st_mtime), file))
        saved = date.fromtimestamp(file.stat().st_mtime)
        self.check_count(key, f"{file} was saved", saved, min(day, date.today()))
        return file

    def check_count(self, key: str, what: str, counted: date, day: date) -> None:
        """Refuse a count that is too old."""
        if (age := (day - counted).days) > OLDEST_COUNT:
            text = f"{what} on {spelt(counted)}, and at {age:,} days is too old to order from."
            raise self._refusal(key, f"{text} Export it again.")

    def check_sales(self, sales: Ledger, day: date) -> None:
        """Refuse sales that end too long before a day. Those with no dates cannot be judged."""
        calendar = sales.calendar
        if (
            calendar.unit
            and calendar.holding(day) - calendar.whole.stop > MISSING_PERIODS[calendar.unit]
        ):
            raise self._refusal(
                "sales_files",
                f"The last whole {calendar.unit} of sales ends on "
                f"{spelt(calendar.last_day(calendar.whole[-1]))}, which is too old to order from "
                f"on {spelt(day)}. Export the sales since.",
            )

    def _refusal(self, key: str, text: str) -> InputError:
        return InputError(self.settings.fault(key, text))
