"""Workbooks for a batch, and a Dask cluster of the test's own on loopback."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from support import books
from xl_owmr.tasks.cluster import connect


def book_with(path, order_cost=459, *settings):
    sheets = books.example_rows()
    sheets["Settings"][1:] = [["Warehouse order cost", order_cost], *settings]
    path.parent.mkdir(parents=True, exist_ok=True)
    return books.save(path, sheets)


def wait_until(condition, seconds=120):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.05)


@contextmanager
def dask_cluster(folder, workers):
    pytest.importorskip("distributed")

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command += ["--scheduler-file", "scheduler.json"]
        return subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)

    running = [start("scheduler", "--port", "0")]
    running += [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(workers)]
    try:
        file = folder / "scheduler.json"
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with connect(address) as client:
            client.wait_for_workers(workers, timeout=60)
        yield SimpleNamespace(address=address, scheduler=running[0], workers=running[1:])
    finally:
        for process in running:
            process.kill()
            process.wait()
