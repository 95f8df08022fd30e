"""Running many jobs at once, in local processes or on a Dask cluster."""

import queue
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from xl_owmr.tasks.cluster import on_cluster
from xl_owmr.tasks.processes import in_processes

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")
#: Runs a function on its arguments somewhere else, and waits for what it returns or raises.
Remote = Callable[..., Any]
INTERRUPTED = "The run was interrupted."


class StoppedError(Exception):
    """The whole run ended before this job did."""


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
        failure never stops another. After Ctrl-C, or if the cluster is lost, every job that is
        left gives a `StoppedError`.
        """
        brake = _Brake()
        place = on_cluster(self.scheduler, brake.pull) if self.scheduler else in_processes()
        finished: queue.SimpleQueue[tuple[int, Outcome | Exception]] = queue.SimpleQueue()
        with place as (remote, room), _on_interrupt(lambda: brake.pull(INTERRUPTED)):

            def work(number: int, job: Job) -> None:
                try:
                    brake.check()
                    finished.put((number, handle(job, lambda *call: brake.race(remote, *call))))
                except Exception as error:
                    finished.put((number, error))

            threads = futures.ThreadPoolExecutor(self.count or room)
            try:
                for number, job in enumerate(jobs):
                    threads.submit(work, number, job)
                for _ in jobs:
                    yield _next(finished)
            finally:
                brake.pull("The run has ended.")
                threads.shutdown(cancel_futures=True)


class _Brake:
    """Ends every wait for a remote call, since one on a lost machine would never return."""

    def __init__(self) -> None:
        self._reason: futures.Future[str] = futures.Future()

    def pull(self, reason: str) -> None:
        with suppress(futures.InvalidStateError):  # The first reason stands.
            self._reason.set_result(reason)

    def check(self) -> None:
        if self._reason.done():
            raise StoppedError(self._reason.result())

    def race(self, remote: Remote, *call: Any) -> Any:
        """Return what the call returns, unless the brake is pulled first."""
        answer: futures.Future[Any] = futures.Future()

        def ask() -> None:
            try:
                answer.set_result(remote(*call))
            except Exception as error:
                answer.set_exception(error)

        threading.Thread(target=ask, daemon=True).start()
        futures.wait([answer, self._reason], return_when=futures.FIRST_COMPLETED)
        if not answer.done() or answer.exception():
            self.check()
        return answer.result()


def _next(finished: queue.SimpleQueue[Outcome]) -> Outcome:
    while True:  # On Windows a wait with no end does not hear Ctrl-C.
        with suppress(queue.Empty):
            return finished.get(timeout=0.2)


@contextmanager
def _on_interrupt(act: Callable[[], None]) -> Iterator[None]:
    """Have the first Ctrl-C call ``act``. A second one raises, as usual."""
    usual = signal.default_int_handler
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not usual:
        yield
        return

    def once(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)
        act()

    signal.signal(signal.SIGINT, once)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
