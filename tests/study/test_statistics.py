"""Against the thesis's SPSS output, and against the textbook formulas."""

import itertools

import numpy as np
import pytest
from scipy import stats

from xl_owmr.study.statistics import analyse, runs_test, tamhane


def test_tamhane_gives_the_thesis_table_16():
    """Three groups of 36 with the means and variances that the table's errors imply."""
    squares = np.array([0.14618, 0.19105, 0.20004]) ** 2
    variances = 36 * (squares.sum() / 2 - squares[::-1])
    shape = stats.zscore(np.arange(36.0), ddof=1)
    groups = zip((0.1, 0.2, 0.3), (0, 2.55906, 4.45671), variances, strict=True)
    rows = tamhane({cv: mean + shape * variance**0.5 for cv, mean, variance in groups})
    assert [(row["low"], row["high"]) for row in rows] == [
        pytest.approx(ends, abs=1.5e-4)
        for ends in ((-2.9169, -2.2012), (-4.9271, -3.9864), (-2.3887, -1.4066))
    ]


def test_the_runs_test_gives_the_thesis_table_14():
    signs = [1] * 23 + [-1] * 24 + [1, -1] * 30 + [1]
    found = runs_test(np.array(signs, float))
    assert found == pytest.approx({"runs": 63, "statistic": 1.547, "p": 0.122}, abs=5e-4)


def test_the_anova_and_its_assumptions_by_hand():
    gain = np.random.default_rng(4).normal(size=(4, 3, 3, 3)) + np.arange(3)[:, None]
    names = "retailers", "products", "cv"
    found = analyse(
        [dict(zip(names, at, strict=False), improvement=g / 100) for at, g in np.ndenumerate(gain)]
    )
    residuals = gain - gain.mean(axis=3, keepdims=True)
    terms = {row["term"]: row for row in found["anova"]}
    for size in (1, 2, 3):
        for axes in itertools.combinations(range(3), size):
            effect = gain.mean(axis=tuple({0, 1, 2, 3} - set(axes)), keepdims=True)
            for axis in axes:
                effect = effect - effect.mean(axis=axis, keepdims=True)
            df = np.prod([gain.shape[axis] - 1 for axis in axes])
            f = (effect**2).sum() * 108 / effect.size / df / ((residuals**2).sum() / 72)
            row = terms[" × ".join(names[axis] for axis in axes)]
            assert (row["df"], row["f"], row["p"]) == pytest.approx((df, f, stats.f.sf(f, df, 72)))

    levene = stats.f_oneway(*np.abs(residuals).reshape(36, 3))
    assert found["levene"] == pytest.approx({"statistic": levene.statistic, "p": levene.pvalue})
    simulated = stats.goodness_of_fit(
        stats.norm, residuals.ravel(), statistic="ks", n_mc_samples=4000, random_state=0
    )
    assert found["lilliefors"]["statistic"] == pytest.approx(simulated.statistic)
    assert found["lilliefors"]["p"] == pytest.approx(simulated.pvalue, abs=0.03)
