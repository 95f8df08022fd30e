"""Batches and the study, in local processes and on a Dask cluster on loopback."""

import os
import threading
from pathlib import Path

import openpyxl
import psutil
import pytest
from support.batches import book_with, dask_cluster

from xl_owmr import read_workbook
from xl_owmr.tasks import batch, workers

SMALL_STUDY = "--retailers", "2,3", "--products", "2,3", "--cv", "0.1,0.3", "--simulations", 50


def tree(folder):
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler and two workers, in a folder from which no test's relative path resolves."""
    with dask_cluster(tmp_path_factory.mktemp("cluster"), workers=2) as running:
        yield running.address


def test_a_corrupt_workbook_is_named_and_the_others_finish(owmr, tmp_path):
    for name, order_cost in (("a/plan.xlsx", 100), ("b/plan.xlsx", 200), ("b/Plan.xlsx", 300)):
        book_with(tmp_path / "in" / name, order_cost)
    good = len(tree(tmp_path / "in"))  # On Windows and a Mac, plan and Plan are one file.
    for name in ("a/bad.xlsx", "a/~$plan.xlsx", "a/old.solved.xlsx", "a/notes.txt", ".git/x.xlsx"):
        (path := tmp_path / "in" / name).parent.mkdir(exist_ok=True)
        path.write_bytes(b"PK broken")
    twice = tmp_path / "in", tmp_path / "in/a/plan.xlsx", tmp_path / "in/gone.xlsx"
    run = owmr("batch", *twice, "-o", tmp_path / "out", "--json", code=2)
    rows = run.json["workbooks"]
    assert sorted(row["status"] for row in rows) == ["refused"] * 2 + ["solved"] * good
    assert "bad.xlsx is not an Excel workbook" in run.err and "gone.xlsx" in run.err
    assert len({name.lower() for name in tree(tmp_path / "out")}) == good
    for row in rows:
        if row["output"]:
            assert read_workbook(row["output"]).problem == read_workbook(row["workbook"]).problem


def test_a_second_run_skips_the_outputs_of_the_first(owmr, tmp_path):
    book_with(tmp_path / "plan.xlsx")
    for _ in range(2):
        assert "12,700.72" in owmr("batch", tmp_path).out
    assert tree(tmp_path) == ["plan.solved.xlsx", "plan.xlsx"]
    assert "cannot be 'best'" in owmr("batch", tmp_path, "--model", "best", code=2).err


def test_a_worker_killed_midway_fails_its_own_workbook_alone(owmr, tmp_path, monkeypatch):
    """The worker that solved a.xlsx is killed while it searches b.xlsx; a new one does c.xlsx."""
    for name in "ac":
        book_with(tmp_path / f"{name}.xlsx")
    book_with(tmp_path / "b.xlsx", 459, ["Method", "tabu"], ["Time limit", 60])
    earlier = tmp_path / "b.solved.xlsx"
    earlier.write_bytes(b"earlier")
    read = batch.read_file

    def read_and_arm(path):
        if path.name == "b.xlsx":
            (worker,) = [p for p in psutil.Process().children() if "spawn_main" in str(p.cmdline())]
            threading.Timer(0.5, worker.kill).start()
        return read(path)

    monkeypatch.setattr(batch, "read_file", read_and_arm)
    run = owmr("batch", tmp_path, "--workers", 1, "--json", code=1)
    assert [row["status"] for row in run.json["workbooks"]] == ["solved", "failed", "solved"]
    assert "b.xlsx:\n  Its worker process died" in run.err
    assert (earlier.read_bytes(), len(tree(tmp_path))) == (b"earlier", 6)


def test_a_batch_on_dask_needs_no_shared_disk(owmr, tmp_path, cluster, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for n in range(4):
        book_with(Path(f"in/{n}.xlsx"), 100 * n)
    book_with(Path("in/bad.xlsx"), -1)
    remote = owmr("batch", "in", "-o", "dask", "--scheduler", cluster, code=2)
    local = owmr("batch", "in", "-o", "local", code=2)
    assert remote.out == local.out and "Settings!B2" in remote.err
    for name in tree(tmp_path / "local"):
        assert Path("dask", name).read_bytes() == Path("local", name).read_bytes()
    where = workers.Workers(scheduler=cluster).run(lambda _, remote: remote(os.getcwd), [0])
    assert next(where)[1] != str(tmp_path)


def test_the_study_does_not_depend_on_where_it_runs(owmr, tmp_path, cluster):
    pytest.importorskip("statsmodels")
    places = {"one": ("--workers", 1), "two": ("--workers", 2), "dask": ("--scheduler", cluster)}
    found = [
        owmr("study", "-o", tmp_path / f"{name}.xlsx", "--json", *SMALL_STUDY, *flags).json
        for name, flags in places.items()
    ]
    assert found[0] == found[1] == found[2]
    assert len({(tmp_path / f"{name}.xlsx").read_bytes() for name in places}) == 1
    book = openpyxl.load_workbook(tmp_path / "one.xlsx")
    assert (book["Instances"].max_row, len(book["Charts"]._charts)) == (4 + 24, 1 + 2 + 2 + 1)

    # The axis follows the stacked columns, so they must reach the top of the highest whisker.
    stacks = [[p.v for p in s.val.numRef.numCache.pt] for s in book["Charts"]._charts[-1].series]
    highest = 100 * max(row["improvement"] for row in found[0]["instances"])
    assert max(sum(map(float, s)) for s in zip(*stacks, strict=True)) == pytest.approx(highest)
    row = found[0]["instances"][-1]
    flags = [
        part for key in ("retailers", "products", "cv", "seed") for part in (f"--{key}", row[key])
    ]
    owmr("generate", "-o", tmp_path / "last.xlsx", *flags)
    again = owmr("solve", tmp_path / "last.xlsx", "--json").json
    assert again["deterministic"]["cost"]["total"] == row["projected"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--replicates", 1), "3 replicates"),
        (("--cv", "low"), "0.1,0.2"),
        (("-o", "a.csv"), ".xlsx"),
    ],
)
def test_a_study_that_cannot_be_is_refused_at_once(owmr, flags, words):
    pytest.importorskip("statsmodels")
    assert words in owmr("study", *flags, code=2).err
