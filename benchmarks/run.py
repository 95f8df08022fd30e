"""Print the measured tables of the manual, or with --write put them in their pages.

It needs the ``benchmark`` extra, and Linux or a Mac. One process runs at a time. The pages name
the sections: the tables of each stand between ``<!-- SCRIPT [ARGUMENT] -->`` and ``<!-- end -->``.
"""

import argparse
import re
import subprocess
import sys
import time
from pathlib import Path

HERE = Path(__file__).parent
PAGES = sorted(HERE.parent.glob("docs/*.md"))
SECTION = re.compile(r"^<!-- (?!end )([\w ]+) -->\n(.*?)^<!-- end -->", re.M | re.S)


def sections() -> dict[str, list[str]]:
    """Each section's script and arguments, by the last of those words."""
    text = "".join(page.read_text("utf-8") for page in PAGES)
    found = (words.split() for words, _ in SECTION.findall(text))
    return {words[-1]: words for words in found}


def paste(words: list[str], tables: str) -> None:
    def filled(match: re.Match[str]) -> str:
        if match[1].split() != words:
            return match[0]
        return f"<!-- {match[1]} -->\n\n{tables}\n\n<!-- end -->"

    for page in PAGES:
        page.write_text(SECTION.sub(filled, page.read_text("utf-8")), "utf-8")


def main() -> None:
    known, failed = sections(), []
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"by default all: {', '.join(known)}")
    parser.add_argument("--write", action="store_true", help="replace the tables in the pages")
    asked = parser.parse_args()
    if unknown := set(asked.names) - set(known):
        parser.error(f"There is no section {min(unknown)}. Choose among {', '.join(known)}.")
    for name in asked.names or known:
        (script, *arguments), began = known[name], time.monotonic()
        command = [sys.executable, HERE / f"{script}.py", *arguments]
        done = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", check=False)
        tables = done.stdout.strip()
        print(f"## {name} ({time.monotonic() - began:.0f} s)\n\n{tables}\n", flush=True)
        if done.returncode:
            failed.append(name)
        elif tables and asked.write:  # One that lacks its data prints nothing, and its table stays.
            paste(known[name], tables)
    if failed:
        sys.exit(f"These failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
