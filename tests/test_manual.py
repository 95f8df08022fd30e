"""The manual's commands and code run as written, and what it names exists."""

import re
import shlex
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import typer
from support.batches import dask_cluster

from xl_owmr.cli import application

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
#: The study takes minutes at its own levels.
SMALL_STUDY = ["--retailers", "1,2", "--products", "1,2", "--cv", "0.1,0.2", "--simulations", "20"]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    text = "".join(blocks(page, "sh")).replace("\\\n", " ")
    return re.findall(r"(?:^owmr|-m xl_owmr) (.*?)(?: &&|$)", text, re.M)


def flags():
    """Each command's options, by their long names."""
    return {
        name: {f for o in command.params for f in (*o.opts, *o.secondary_opts) if f[:2] == "--"}
        for name, command in typer.main.get_command(application()).commands.items()
    }


@pytest.mark.parametrize(
    "page", [p for p in PAGES if commands(p) or blocks(p, "python")], ids=lambda page: page.name
)
def test_commands_and_code(page, owmr, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    owmr("examples")
    for line in commands(page):
        words, _, redirected = line.partition(" > ")
        name, *arguments = shlex.split(words)
        if name == "setup" and sys.platform != "linux":
            continue  # It would change this machine's Excel.
        if name == "study":
            pytest.importorskip("statsmodels")
            arguments += [*SMALL_STUDY, "--workers", "1"]
        with ExitStack() as stack:
            if "--scheduler" in arguments:
                cluster = stack.enter_context(dask_cluster(tmp_path, workers=1))
                arguments[arguments.index("--scheduler") + 1] = cluster.address
            output = owmr(name, *arguments).out
        assert output
        if redirected:
            Path(redirected).write_text(output)
    for code in blocks(page, "python"):
        exec(code, {})


def test_the_page_of_commands_has_each_with_all_its_options():
    page = (ROOT / "docs/commands.md").read_text("utf-8")
    rows = dict(re.findall(r"^\| `owmr (\w+)(.*)", page, re.M))
    assert {name: set(re.findall(r"--[\w-]+", row)) for name, row in rows.items()} == {
        name: options - {"--output"} for name, options in flags().items()
    }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_options_in_running_text_exist(page):
    known = set().union(*flags().values(), {"--help", "--version", "--write"})
    spans = re.findall(r"`((?:owmr |--)[^`]*)`", page.read_text("utf-8"))
    assert set(re.findall(r"--[\w-]+", " ".join(spans))) <= known


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.is_file(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_ci_runs_the_test_command_of_the_readme():
    (command,) = (block for block in blocks(ROOT / "README.md", "sh") if "pytest" in block)
    assert command.strip() in (ROOT / ".ci/run").read_text()
