"""``python -m xl_owmr`` is ``owmr``."""

import gc
import os


def run() -> None:
    """Set this process up for one short job, before anything heavy is imported, and do it."""
    gc.set_threshold(100_000)  # Imports and reading make many objects, and hardly any cycles.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its threads would start, and never work.
    # Once glibc has freed a block this large it keeps smaller ones, and does not hand the pages of
    # every temporary array back to the system. That saves a sixth of a Solve.
    bytes(16 << 20)
    from xl_owmr.cli import main

    try:
        main()
    finally:
        gc.freeze()  # Spares Python a search for cycles among all that it is about to drop.


if __name__ == "__main__":
    run()
