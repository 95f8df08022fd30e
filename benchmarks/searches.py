"""The searches beside their peers: ``python benchmarks/searches.py peers|silver|tabu``."""

import json
import statistics
import sys
from pathlib import Path

from timing import header, row, run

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
INSTANCES = ("20x10/1", "50x30/1", "coffee chain")


def measure(name: str, method: str, version: str, model: str = "corrected", t0=None) -> dict:
    output, _, memory = run(HERE / "measure.py", json.dumps([name, method, version, model, t0]))
    return json.loads(output) | {"memory": memory}


def figures(found: dict, exact: dict) -> str:
    if found["cost"] < exact["cost"] * (1 - 1e-6):
        print("A peer found a cheaper policy than exact:", found, exact, file=sys.stderr)
    excess = found["cost"] / exact["bound"] - 1
    return f"{excess:.4%}, {found['seconds']:.3g} s, {found['memory']:.0f} MB"


def peers() -> None:
    """Cost above the proven bound, time and peak memory of every method, with varying demand."""
    exact = {name: measure(name, "exact", VERSIONS[1]) for name in INSTANCES}
    header("Method", *INSTANCES)
    for method, label in METHODS.items():
        found = (
            best if method == "exact" else measure(name, method, VERSIONS[1], t0=best["t0"])
            for name, best in exact.items()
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


if __name__ == "__main__":
    sections = {section.__name__: section for section in (peers, silver, tabu)}
    for chosen in sys.argv[1:] or sections:
        sections[chosen]()
