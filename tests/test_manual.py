"""The manual's commands and code run as written, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

from xl_owmr.cli import application

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
#: These take minutes, change the machine, or need a cluster or outside data. They are only parsed.
NOT_RUN = re.compile(r"^(study|setup)|--scheduler|juice")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    text = "".join(blocks(page, "sh")).replace("\\\n", " ")
    return re.findall(r"(?:^owmr|-m xl_owmr) (.*)", text, re.M)


@pytest.mark.parametrize("page", [p for p in PAGES if commands(p)], ids=lambda page: page.name)
def test_commands_and_code(page, owmr, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for line in commands(page):
        words, _, redirected = line.partition(" > ")
        name, *arguments = shlex.split(words)
        if NOT_RUN.search(line):
            typer.main.get_command(application()).commands[name].make_context(name, arguments)
        else:
            output = owmr(name, *arguments).out
            assert output
            if redirected:
                Path(redirected).write_text(output)
    for code in blocks(page, "python"):
        exec(code, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.is_file(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_ci_runs_the_test_command_of_the_readme():
    assert blocks(ROOT / "README.md", "sh")[1] in (ROOT / ".ci/run").read_text()
