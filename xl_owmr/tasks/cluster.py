"""Calls that run on a Dask cluster, and a watch on its scheduler and workers.

Dask itself waits for good: for a worker to join a cluster that has none left, and for a scheduler
whose machine has gone without closing its connections.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from xl_owmr.model.errors import InputError
from xl_owmr.tasks.processes import DIED

#: Seconds to wait for a scheduler, and then for its first worker
PATIENCE = 30
#: Seconds that a running cluster may be silent or without workers. One restarts in a few.
GRACE = 20
NO_SCHEDULER = "The scheduler at {} stopped answering. Start it, and run this again."
NO_WORKERS = "The scheduler at {} has no workers left. Start one, and run this again."


@contextmanager
def on_cluster(
    address: str, lost: Callable[[str], None]
) -> Iterator[tuple[Callable[..., Any], int]]:
    """Yield a way to call a function on a worker, and how many threads the workers have.

    ``lost`` is told the reason if the cluster can do no more.
    """
    client, over = connect(address), threading.Event()
    from distributed import KilledWorker

    def remote(*call: Any) -> Any:
        try:
            return client.submit(*call, pure=False).result()
        except KilledWorker:
            raise RuntimeError(DIED) from None
        except Exception as error:
            if isinstance(error, CancelledError) or client.status != "running":
                lost(NO_SCHEDULER.format(address))
            raise

    def watch() -> None:
        seen = time.monotonic()
        while not over.wait(1):
            if (threads := _threads(client)) is None:
                return lost(NO_SCHEDULER.format(address))
            if threads:
                seen = time.monotonic()
            elif time.monotonic() - seen > GRACE:
                return lost(NO_WORKERS.format(address))
        return None

    # Dask logs a traceback for each connection that breaks, where one sentence says it all.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield remote, _threads(client) or 1
    finally:
        over.set()
        with suppress(OSError):  # It times out if the scheduler is silent.
            client.close(timeout=2)


def _threads(client: Any) -> int | None:
    """How many threads the workers have, or None if the scheduler does not say."""
    try:
        return sum(client.nthreads(callback_timeout=GRACE).values())
    except Exception:
        return None


def connect(address: str) -> Any:
    """Return a Dask client, once the scheduler has a worker."""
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
