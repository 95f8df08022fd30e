"""``python benchmarks/run.py [SECTION ...]`` prints the tables of docs/benchmarks.md.

It needs the ``benchmark`` extra, and Linux or a Mac. One process runs at a time.
"""

import compileall
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).parent
METHODS = {
    "exact": "`exact`",
    "tabu": "`tabu`",
    "original": "`original`",
    "highs": "HiGHS, t0 given",
    "evolution": "Differential evolution",
    "powers_of_two": "Powers of two",
    "each_product_alone": "Each product alone",
}
VERSIONS = ("deterministic", "stochastic")
LOAD_AND_SAVE = "import sys, openpyxl; openpyxl.load_workbook(sys.argv[1]).save(sys.argv[2])"


def run(*arguments: object) -> tuple[str, float, float]:
    """Run Python, and return its output, its seconds and its peak memory in MB.

    A child's peak counts its parent's size at the start, so this process imports nothing heavy.
    """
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


def measure(name: str, method: str, version: str, model: str = "corrected", t0=None) -> dict:
    output, _, memory = run(HERE / "measure.py", json.dumps([name, method, version, model, t0]))
    return json.loads(output) | {"memory": memory}


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def figures(found: dict, exact: dict) -> str:
    if found["cost"] < exact["cost"] * (1 - 1e-6):
        print("A peer found a cheaper policy than exact:", found, exact, file=sys.stderr)
    excess = found["cost"] / exact["bound"] - 1
    return f"{excess:.4%}, {found['seconds']:.3g} s, {found['memory']:.0f} MB"


def peers() -> None:
    """Cost above the proven bound, time and peak memory of every method."""
    for name in ("20x10/1", "50x30/1", "coffee chain"):
        exact = {version: measure(name, "exact", version) for version in VERSIONS}
        header(name, *VERSIONS)
        for method, label in METHODS.items():
            found = (
                best if method == "exact" else measure(name, method, version, t0=best["t0"])
                for version, best in exact.items()
            )
            row(label, *map(figures, found, exact.values()))


def silver() -> None:
    """One retailer and a free warehouse: the joint replenishment problem."""
    header("One retailer", "`exact`", "Silver's heuristic (stockpyl)")
    for name in ("Silver 1976", "1x10/1", "1x30/2", "1x100/3"):
        exact = measure(name, "exact", VERSIONS[0])
        row(name, figures(exact, exact), figures(measure(name, "silver", VERSIONS[0]), exact))


def tabu() -> None:
    """How near the optimum it gets, on two instances of each of four sizes."""
    names = [f"{size}/{seed}" for size in ("20x10", "30x20", "40x20", "50x30") for seed in (2, 3)]
    header("`tabu`", "Mean above the optimum", "Worst", "Longest run")
    for model in ("corrected", "thesis"):
        for version in VERSIONS:
            pairs = [
                [measure(n, method, version, model) for method in ("tabu", "exact")] for n in names
            ]
            excess = [found["cost"] / exact["bound"] - 1 for found, exact in pairs]
            longest = max(found["seconds"] for found, _ in pairs)
            row(
                f"{model}, {version}",
                f"{statistics.mean(excess):.4%}",
                f"{max(excess):.4%}",
                f"{longest:.1f} s",
            )


def process() -> None:
    """The whole of ``owmr solve``, against openpyxl's load and save of the same file."""
    header("Retailers x products", "`owmr solve`", "openpyxl load and save", "Ratio of times")
    compileall.compile_dir(HERE.parent / "xl_owmr", quiet=1)  # As pip does on installing
    with tempfile.TemporaryDirectory() as folder:
        book, out = Path(folder, "in.xlsx"), Path(folder, "out.xlsx")
        for size, repeats in (("50x30", 9), ("100x100", 3), ("100x300", 3), ("200x500", 3)):
            run(HERE / "plain_workbook.py", f"{size}/1", book)
            commands = ("-m", "xl_owmr", "solve", book, "-o", out), ("-c", LOAD_AND_SAVE, book, out)
            rounds = [[run(*command)[1:] for command in commands] for _ in range(repeats)]
            ours, theirs = (sorted(runs)[repeats // 2] for runs in zip(*rounds, strict=True))
            row(
                size,
                *("{:.2f} s, {:.0f} MB".format(*r) for r in (ours, theirs)),
                f"{ours[0] / theirs[0]:.2f}",
            )


if __name__ == "__main__":
    sections = {section.__name__: section for section in (process, peers, silver, tabu)}
    for chosen in sys.argv[1:] or sections:
        sections[chosen]()
