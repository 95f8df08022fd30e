"""Random instances as workbooks, and the whole study on them."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

from xl_owmr.model.errors import InputError, in_plain_words
from xl_owmr.model.settings import Settings
from xl_owmr.report.parameters import problem_pages
from xl_owmr.report.study import study_pages
from xl_owmr.search.solver import Progress, quiet
from xl_owmr.study.experiment import Design, measure
from xl_owmr.study.instances import draw_instance
from xl_owmr.tasks.workers import Workers
from xl_owmr.xlsx.book import FileBook


def instance_book(
    retailers: int, products: int, cv: float, settings: Settings
) -> tuple[str, FileBook]:
    """Return a name for a random instance, and its workbook."""
    problem = draw_instance(retailers, products, cv, settings.seed)
    name = f"instance_{retailers}x{products}_cv{cv:g}_seed{settings.seed}.xlsx"
    return name, FileBook.new(problem_pages(problem, settings))


def run_study(
    design: Design, settings: Settings, output: Path, workers: Workers, progress: Progress = quiet
) -> dict[str, Any]:
    """Solve and simulate every instance, write the workbook, and return the rows and tests."""
    if not find_spec("statsmodels"):
        raise InputError("The study needs statsmodels. Install xl_owmr with the extra [study].")
    book = FileBook.empty()
    book.check_target(output)
    trials, found = design.trials(settings.seed), dict[int, Any]()
    for n, outcome in workers.run(lambda trial, remote: remote(measure, trial, settings), trials):
        if isinstance(outcome, InputError):
            raise outcome
        if isinstance(outcome, Exception):
            raise OSError(
                f"The study stopped at {trials[n]}. {in_plain_words(outcome)}"
            ) from outcome
        found[n] = outcome
        progress(f"Instance {len(found)} of {len(trials)}", len(found) / len(trials))
    from xl_owmr.study.statistics import analyse

    rows = [found[n] for n in range(len(trials))]
    tests = analyse(rows)
    book.draw(study_pages(rows, tests, settings))
    book.save(output)
    return {"instances": rows, **tests}
