"""Calls that run in other processes of this machine."""

import multiprocessing
import os
import queue
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

DIED = "Its worker process died. It may have run out of memory."


class _Process:
    """A process that runs one call at a time. A pool would fail all its jobs when one dies."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        with theirs:
            self._process.start()

    def ask(self, *call: Any) -> tuple[Any, Exception | None]:
        try:
            self._pipe.send(call)
            return self._pipe.recv()
        except (EOFError, OSError):
            raise RuntimeError(DIED) from None

    def end(self) -> None:
        self._process.kill()
        self._process.join()


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent reports Ctrl-C, and ends this.
    with suppress(EOFError, OSError):  # The parent has gone.
        while True:
            function, *arguments = pipe.recv()
            try:
                answer: tuple[Any, Exception | None] = function(*arguments), None
            except Exception as error:
                answer = None, error
            pipe.send(answer)


@contextmanager
def in_processes() -> Iterator[tuple[Callable[..., Any], int]]:
    """Yield a way to call a function in another process, and the number of cores."""
    started: list[_Process] = []
    idle: queue.SimpleQueue[_Process] = queue.SimpleQueue()

    def remote(*call: Any) -> Any:
        try:
            process = idle.get_nowait()
        except queue.Empty:
            started.append(process := _Process())
        value, error = process.ask(*call)
        idle.put(process)
        if error:
            raise error
        return value

    try:
        yield remote, _cores()
    finally:
        for process in started:
            process.end()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
