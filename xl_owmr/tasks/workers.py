"""Running many jobs at once, in local processes or on a Dask cluster."""

import multiprocessing
import os
import queue
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from xl_owmr.model.errors import InputError

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")
#: Runs a function on its arguments somewhere else, and waits for what it returns or raises.
Remote = Callable[..., Any]
#: Seconds to wait for a scheduler, and then for its first worker
PATIENCE = 30
DIED = "Its worker process died. It may have run out of memory."


@dataclass(frozen=True)
class Workers:
    """Where jobs run: on a scheduler's workers, or else in ``count`` processes here."""

    count: int | None = None
    scheduler: str | None = None

    def run(
        self, handle: Callable[[Job, Remote], Outcome], jobs: Sequence[Job]
    ) -> Iterator[tuple[int, Outcome | Exception]]:
        """Yield each job's number with its outcome or its error, as they finish.

        ``handle`` runs in this process, so it is the place to read and write files. One job's
        failure never stops another.
        """
        with self._remote() as (remote, count):
            threads = ThreadPoolExecutor(count)
            try:
                futures = {threads.submit(handle, job, remote): n for n, job in enumerate(jobs)}
                for future in as_completed(futures):
                    error = future.exception()
                    yield (
                        futures[future],
                        error if isinstance(error, Exception) else future.result(),
                    )
            finally:
                threads.shutdown(wait=False, cancel_futures=True)

    @contextmanager
    def _remote(self) -> Iterator[tuple[Remote, int]]:
        if self.scheduler:
            with _connect(self.scheduler) as client:
                count = self.count or sum(client.nthreads().values())
                yield lambda *call: client.submit(*call, pure=False).result(), count
            return
        # A pool fails all its jobs when one process dies, so each process has a pool to itself.
        idle: queue.SimpleQueue[ProcessPoolExecutor] = queue.SimpleQueue()

        def remote(*call: Any) -> Any:
            try:
                pool = idle.get_nowait()
            except queue.Empty:
                pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
            try:
                future = pool.submit(*call)
                if isinstance(future.exception(), BrokenExecutor):
                    raise BrokenExecutor
            except BrokenExecutor:
                raise RuntimeError(DIED) from None
            idle.put(pool)
            return future.result()

        try:
            yield remote, self.count or _cores()
        finally:
            while not idle.empty():
                idle.get().shutdown()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install xl_owmr with the extra [dask].") from None
    try:
        client = Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No scheduler answers at {address} ({error}). Check it.") from None
    try:
        client.wait_for_workers(1, timeout=PATIENCE)
    except TimeoutError:
        client.close()
        raise InputError(f"The scheduler at {address} has no workers. Start one.") from None
    return client
