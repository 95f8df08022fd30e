"""The range in which a period's sales are likely to fall, from the errors of past forecasts."""

import numpy as np

from xl_owmr.model.arrays import Floats

#: The band is measured this many periods ahead, and drawn through the two.
LEADS = (1, 8)
#: The share of periods that it is to hold, and how many of the latest errors it is made from
COVERAGE, FEWEST, MOST = 0.8, 6, 104
#: The deviations to either side that hold that share of a normal distribution
NORMAL_REACH = 1.2816


def band(sold: Floats, past: Floats, coming: Floats) -> Floats:
    """The low and the high end for each coming period of one series. NaN if too little is known.

    ``past`` has what was forecast for each period, at each of the `LEADS`. An error is taken to
    grow with the root of the forecast, and with the root of the time ahead.
    """
    usual = np.nansum(sold) / (np.count_nonzero(~np.isnan(sold)) or 1)
    ends = []
    for forecast in past:
        judged = (forecast > 0) & ~np.isnan(sold)
        errors = ((sold - forecast)[judged] / np.sqrt(forecast[judged] + usual))[-MOST:]
        if len(errors) >= FEWEST:
            shares = (1 - COVERAGE) / 2, (1 + COVERAGE) / 2
            ends.append(np.quantile(errors, shares, method="weibull") * [-1, 1])
    if not ends:
        return np.full((2, len(coming)), np.nan)
    near = ends[0].clip(0)
    far = np.maximum(ends[-1], near)
    ahead = (np.sqrt(np.arange(len(coming)) + 1) - 1) / (np.sqrt(LEADS[1]) - 1)
    below, above = (near + np.outer(ahead, far - near)).T * np.sqrt(coming + usual) * (coming > 0)
    return np.array([(coming - below).clip(0), coming + above])
