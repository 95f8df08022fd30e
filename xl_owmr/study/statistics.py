"""The tests of the thesis's Tables 13 to 16, with the conventions of SPSS, which it used."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.sandbox.stats.runs import runstest_1samp
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.diagnostic import lilliefors

from xl_owmr.model.arrays import Floats
from xl_owmr.study.experiment import FACTORS


def analyse(rows: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Test the improvement, in percent, against the three factors."""
    frame = pd.DataFrame(rows).assign(gain=lambda f: 100 * f["improvement"])
    fit = ols("gain ~ " + " * ".join(f"C({factor})" for factor in FACTORS), frame).fit()
    anova = [
        {
            "term": term.replace("C(", "").replace(")", "").replace(":", " × ").lower(),
            "sum_of_squares": float(squares),
            "df": int(df),
            "f": None if np.isnan(f) else float(f),
            "p": None if np.isnan(p) else float(p),
        }
        for term, (squares, df, f, p) in anova_lm(fit, typ=2).iterrows()
    ]
    cells = [cell.to_numpy() for _, cell in frame.groupby(list(FACTORS))["gain"]]
    distance, normal = lilliefors(fit.resid)
    spread = stats.levene(*cells, center="mean")
    return {
        "anova": anova,
        "lilliefors": {"statistic": float(distance), "p": float(normal)},
        "runs": runs_test(fit.resid.to_numpy()),
        "levene": {"statistic": float(spread.statistic), "p": float(spread.pvalue)},
        "tamhane": tamhane({cv: gain.to_numpy() for cv, gain in frame.groupby("cv")["gain"]}),
    }


def runs_test(values: Floats) -> dict[str, float]:
    """Wald and Wolfowitz's test of the runs above and below the median."""
    z, p = runstest_1samp(values, "median")
    runs = 1 + np.count_nonzero(np.diff(values >= np.median(values)))
    return {"runs": int(runs), "statistic": float(z), "p": float(p)}


def tamhane(groups: Mapping[float, Floats]) -> list[dict[str, float]]:
    """Tamhane's T2: Welch's t for each pair, with Šidák's correction and 95% intervals."""
    pairs, rows = list(itertools.combinations(groups, 2)), []
    for first, second in pairs:
        welch = stats.ttest_ind(groups[first], groups[second], equal_var=False)
        low, high = welch.confidence_interval(0.95 ** (1 / len(pairs)))
        difference = groups[first].mean() - groups[second].mean()
        row = {
            "first": first,
            "second": second,
            "difference": difference,
            "standard_error": np.hypot(stats.sem(groups[first]), stats.sem(groups[second])),
            "p": -np.expm1(len(pairs) * np.log1p(-min(welch.pvalue, 1 - 1e-16))),
            "low": low,
            "high": high,
        }
        rows.append({key: float(value) for key, value in row.items()})
    return rows
