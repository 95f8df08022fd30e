"""A batch that loses its cluster, or is interrupted, still ends and accounts for every workbook."""

import json
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest
from support.batches import book_with, dask_cluster, wait_until

from xl_owmr import read_workbook

#: `owmr`, which presses Ctrl-C once a file of that name appears. Windows can send it no signal.
OWMR = """
import os, signal, sys, threading, time
from xl_owmr.cli import main
from xl_owmr.tasks import cluster

def press():
    while not os.path.exists("ctrl-c"):
        time.sleep(0.05)
    signal.raise_signal(signal.SIGINT)

cluster.GRACE = float(sys.argv[1]) or cluster.GRACE
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=press, daemon=True).start()
main(sys.argv[2:])
"""


@pytest.fixture
def cluster(tmp_path):
    with dask_cluster(tmp_path, workers=1) as running:
        yield running


@contextmanager
def batch_midway(folder, *flags, grace=0):
    """A batch that has solved a.xlsx. b.xlsx would take minutes, and c.xlsx waits for it."""
    for name in "ac":
        book_with(folder / f"{name}.xlsx")
    book_with(folder / "b.xlsx", 459, ["Method", "tabu"], ["Time limit", 300])
    command = [sys.executable, "-c", OWMR, str(grace), "batch", ".", "--workers", "1", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, *flags], cwd=folder, **pipes) as process:
        try:
            wait_until((folder / "a.solved.xlsx").exists)
            yield process
        finally:
            process.kill()


def check_report(process, folder, code, reason):
    out, err = process.communicate(timeout=60)
    rows = json.loads(out)["workbooks"]
    assert [(row["workbook"], row["status"]) for row in rows] == [
        ("a.xlsx", "solved"),
        ("b.xlsx", "failed"),
        ("c.xlsx", "failed"),
    ]
    assert all(reason in row["error"] for row in rows[1:])
    assert "Solved 1 of 3." in err and err.count(reason) == 1 and "Traceback" not in err
    assert process.returncode == code
    (output,) = folder.glob("*.solved.xlsx")
    assert read_workbook(output).problem == read_workbook(folder / "a.xlsx").problem


def test_the_scheduler_is_killed(tmp_path, cluster):
    with batch_midway(tmp_path, "--scheduler", cluster.address) as process:
        cluster.scheduler.kill()
        check_report(process, tmp_path, 1, "stopped answering")


def test_the_last_worker_is_killed(tmp_path, cluster):
    with batch_midway(tmp_path, "--scheduler", cluster.address) as process:
        cluster.workers[0].kill()
        check_report(process, tmp_path, 1, "has no workers left")


def test_the_scheduler_falls_silent_with_its_connections_open(tmp_path, cluster):
    with batch_midway(tmp_path, "--scheduler", cluster.address, grace=3) as process:
        psutil.Process(cluster.scheduler.pid).suspend()
        check_report(process, tmp_path, 1, "stopped answering")


def test_ctrl_c_on_a_cluster(tmp_path, cluster):
    with batch_midway(tmp_path, "--scheduler", cluster.address) as process:
        (tmp_path / "ctrl-c").touch()
        check_report(process, tmp_path, 130, "interrupted")


def test_ctrl_c_leaves_no_process_at_work(tmp_path):
    with batch_midway(tmp_path) as process:
        children = psutil.Process(process.pid).children(recursive=True)
        workers = [child for child in children if "spawn_main" in str(child.cmdline())]
        (tmp_path / "ctrl-c").touch()
        check_report(process, tmp_path, 130, "interrupted")
    assert workers and not any(worker.is_running() for worker in workers)
