"""The study's workbook: its findings, its rows, the tests, and the thesis's Graphs 7 to 15."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from xl_owmr.cells.grid import Area
from xl_owmr.cells.page import Chart, Content, Page
from xl_owmr.model.settings import Settings, resolved
from xl_owmr.report import look

Rows = Sequence[Mapping[str, Any]]
SHARE, P_VALUE = "0.00%", "0.0000"
#: Each key of a row, with its header and any number format
COLUMNS = {
    "retailers": ("Retailers", "0"),
    "products": ("Products", "0"),
    "cv": ("CV", "0.00"),
    "replicate": ("Replicate", "0"),
    "seed": ("Seed", "0"),
    "projected": ("Deterministic, projected", look.WHOLE),
    "deterministic": ("Deterministic, simulated", look.WHOLE),
    "stochastic": ("Stochastic, simulated", look.WHOLE),
    "improvement": ("Gain", SHARE),
    "fair_improvement": ("Gain, compared fairly", SHARE),
    "underestimate": ("Simulated above projected", SHARE),
    "gap": ("Proven gap", look.FINE_PERCENT),
    "term": ("Term", None),
    "sum_of_squares": ("Sum of squares", None),
    "df": ("df", "0"),
    "f": ("F", "0.000"),
    "p": ("p", P_VALUE),
    "test": ("Test", None),
    "statistic": ("Statistic", "0.000"),
    "first": ("CV", "0.00"),
    "second": ("Against CV", "0.00"),
    "difference": ("Difference", "0.000"),
    "standard_error": ("Standard error", "0.000"),
    "low": ("95% from", "0.000"),
    "high": ("95% to", "0.000"),
}
_MEANS = ("improvement", "fair_improvement", "underestimate")
CHART_ROWS = 17


def findings(rows: Rows, tests: Mapping[str, Any], settings: Settings) -> str:
    """The outcome in a few sentences."""
    gains, rules = [row["improvement"] for row in rows], resolved(settings)
    terms = [t["term"] for t in tests["anova"] if t["p"] is not None and t["p"] < 0.05]
    return (
        f"On {len(rows)} instances (model {settings.model}, method {rules.method}, cycle "
        f"{rules.cycle}, seed {settings.seed}) the stochastic policy saves {min(gains):.1%} to "
        f"{max(gains):.1%}, and {_mean(rows, 'fair_improvement'):.2%} on average once the "
        "deterministic one is given safety stock. The deterministic policy costs "
        f"{_mean(rows, 'underestimate'):.1%} more than projected. Significant at 5%: "
        f"{', '.join(terms) or 'nothing'}."
    )


def study_pages(rows: Rows, tests: Mapping[str, Any], settings: Settings) -> list[Page]:
    """Study, Instances and Charts."""
    page = look.result_page("Study", "The study: what planning for variability gains")
    page.widths = {0: 30} | dict.fromkeys(range(1, 7), 15)
    page.paragraph(Area(3, 0, 1, 7), findings(rows, tests, settings), look.TOTAL)
    means = [
        {"cv": cv, **{key: _mean(rows, key, cv=cv) for key in _MEANS}} for cv in _levels(rows, "cv")
    ]
    names = {
        "lilliefors": "Normal (Lilliefors, D)",
        "runs": "Independent (runs, Z)",
        "levene": "Equal variances (Levene, F)",
    }
    assumptions = [
        {"test": name, "statistic": tests[key]["statistic"], "p": tests[key]["p"]}
        for key, name in names.items()
    ]
    row = 5
    for title, table in {
        "Means by variability": means,
        "Three-way ANOVA of the gain, in percent": tests["anova"],
        "Its assumptions, tested on the residuals: p below 0.05 speaks against one": assumptions,
        "Tamhane's T2, which does not need equal variances": tests["tamhane"],
    }.items():
        page.put(row, 0, title, look.SECTION)
        row += _table(page, row + 1, table).height + 2
    instances = look.result_page("Instances", "One row for each instance")
    instances.widths = dict.fromkeys(range(5, len(rows[0])), 15)
    instances.filtered, instances.frozen = _table(instances, 3, rows), (4, 0)
    return [page, instances, _charts(rows)]


def _table(page: Page, row: int, rows: Rows) -> Area:
    columns = {COLUMNS[key][0]: [entry[key] for entry in rows] for key in rows[0]}
    return look.table(page, row, dict(columns), {h: f for h, f in COLUMNS.values() if f})


def _levels(rows: Rows, factor: str) -> list[Any]:
    return sorted({row[factor] for row in rows})


def _values(rows: Rows, key: str, **levels: float) -> list[float]:
    return [row[key] for row in rows if all(row[name] == at for name, at in levels.items())]


def _mean(rows: Rows, key: str, **levels: float) -> float:
    return float(np.mean(_values(rows, key, **levels)))


def _charts(rows: Rows) -> Page:
    page = look.result_page("Charts", "Charts, each beside its numbers")
    page.widths[0] = 24
    retailers, products, cvs = (_levels(rows, key) for key in ("retailers", "products", "cv"))
    sizes: list[Content] = [f"{count} retailers" for count in retailers]
    row, left = 3, max(len(products), len(cvs), 5) + 2

    def add(kind: Any, title: str, y_title: str, columns: dict[str, Sequence[Content]]) -> None:
        nonlocal row
        data = look.table(page, row, columns)
        page.charts.append(
            Chart(kind, title, data, Area(row, left, CHART_ROWS - 1, 7), "", y_title)
        )
        row += max(CHART_ROWS, data.height + 1)

    costs = {
        f"{p} products": [_mean(rows, "projected", retailers=r, products=p) for r in retailers]
        for p in products
    }
    add("column", "Deterministic cost", "Cost", {"Size": sizes, **costs})
    cases = [{"products": p, "cv": cv} for p in products for cv in cvs]
    labels = [f"{case['products']} products, CV {case['cv']:g}" for case in cases]
    for r in retailers:
        costs = {
            name: [_mean(rows, key, retailers=r, **case) for case in cases]
            for name, key in (("Projected", "projected"), ("Simulated", "deterministic"))
        }
        add(
            "column",
            f"Projected and simulated cost, {r} retailers",
            "Cost",
            {"Case": labels, **costs},
        )
    for p in products:
        gains = {
            f"CV {cv:g}": [
                100 * _mean(rows, "improvement", retailers=r, products=p, cv=cv) for r in retailers
            ]
            for cv in cvs
        }
        add("line", f"Profile of the gain, {p} products", "Gain, %", {"Size": sizes, **gains})
    marks = [np.percentile(_values(rows, "improvement", cv=cv), range(0, 101, 25)) for cv in cvs]
    least, first, median, third, most = 100 * np.transpose(marks)
    box = {
        "First quartile": first,
        "Up to the median": median - first,
        "Up to the third quartile": third - median,
        "Down to the least": first - least,
        "Up to the most": most - third,
    }
    parts = {name: values.tolist() for name, values in box.items()}
    add(
        "box",
        "The gain by variability",
        "Gain, %",
        {"Level": [f"CV {cv:g}" for cv in cvs], **parts},
    )
    return page
