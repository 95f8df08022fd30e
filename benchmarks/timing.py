"""What the benchmarks share: running a process against the clock, and printing tables.

A child's peak memory counts its parent's size at the start, so this imports nothing heavy.
"""

import os
import subprocess
import sys
import time


def run(*arguments: object) -> tuple[str, float, float]:
    """Run Python, and return its output, its seconds and its peak memory in MB."""
    command, began = [sys.executable, *map(str, arguments)], time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        output = child.stdout.read().decode()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"This failed: {command}")
    return (
        output,
        time.perf_counter() - began,
        usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1024),
    )


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))
