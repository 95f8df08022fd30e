"""The whole of ``owmr solve``, against openpyxl's load and save of the same file."""

import compileall
import json
import tempfile
from pathlib import Path

from timing import header, row, run

HERE = Path(__file__).parent
LOAD_AND_SAVE = "import sys, openpyxl; openpyxl.load_workbook(sys.argv[1]).save(sys.argv[2])"
#: Retailers by products, and how many runs the median is taken of
SHAPES = {
    "50x30": 9,
    "10x5 stocked": 9,
    "50x30 stocked": 5,
    "100x100 stocked": 1,
    "8x12 mixed": 9,
    "50x30 mixed": 5,
    "100x100 mixed": 1,
    "5000x3 mixed": 1,
    "3x5000 mixed": 1,
    "500x3": 3,
    "2000x3": 3,
    "5000x3": 3,
    "20000x3": 1,
    "3x5000": 3,
    "100x300": 1,
    "200x500": 1,
}
TENFOLD = ("500x3", "5000x3"), ("2000x3", "20000x3")


def medians(shape: str, folder: str) -> tuple[list[tuple[float, float]], float]:
    """The seconds and megabytes of ours and of theirs, run by turns, and our proven gap."""
    book, out = Path(folder, "in.xlsx"), Path(folder, "out.xlsx")
    size, space, kind = shape.partition(" ")
    run(HERE / "plain_workbook.py", f"{size}/1{space}{kind}", book)
    commands = ("-m", "xl_owmr", "solve", book, "-o", out), ("-c", LOAD_AND_SAVE, book, out)
    rounds = [[run(*command)[1:] for command in commands] for _ in range(SHAPES[shape])]
    plan = json.loads(run(*commands[0], "--json")[0])["stochastic"]
    gap = plan["cost"]["total"] / plan["lower_bound"] - 1
    return [sorted(runs)[len(runs) // 2] for runs in zip(*rounds, strict=True)], gap


def main() -> None:
    compileall.compile_dir(HERE.parent / "xl_owmr", quiet=1)  # As pip does on installing
    header("Retailers x products", "`owmr solve`", "openpyxl load and save", "Ratio", "Proven gap")
    seconds = {}
    with tempfile.TemporaryDirectory() as folder:
        for shape in SHAPES:
            (ours, theirs), gap = medians(shape, folder)
            seconds[shape] = ours[0]
            cells = ("{:.2f} s, {:.0f} MB".format(*figures) for figures in (ours, theirs))
            row(shape, *cells, f"{ours[0] / theirs[0]:.2f}", f"{gap:.4%}")
    header("Ten times the retailers", "Times as long")
    for few, many in TENFOLD:
        row(f"{few} to {many}", f"{seconds[many] / seconds[few]:.1f}")


if __name__ == "__main__":
    main()
