"""Learning what events do, from the sales during each against the forecast without it.

Each lift is a weighted mean that is shrunk towards that of all products, by as much as the
products turn out to be alike (empirical Bayes, as in Bühlmann and Straub, 1970).
"""

from dataclasses import replace

import numpy as np

from xl_owmr.forecasting.effects import FIRST_ELASTICITY, Effects, Impact, price_cut, riskiness
from xl_owmr.forecasting.event_calendar import EventCalendar, Spells
from xl_owmr.forecasting.keyed import Keyed
from xl_owmr.forecasting.pooling import ratio
from xl_owmr.model.arrays import Bools, Floats, Ints, sums

#: What is left of the evidence after a period with events
KEPT = 0.99
#: No lift is 0 while it is learnt, since nothing could then be told of the events beside it.
LEAST_LIFT, MOST_LIFT = 0.01, 50.0
#: Until events show otherwise, the relative variance of a lift among products and among retailers
FIRST_VARIANCE = 0.1
#: The same from one time to the next, and for how many observations that counts
FIRST_LUCK, PRIOR_COUNT = 0.05, 10.0
LEAST_VARIANCE = 0.005
#: The precision with which a new name is expected to do nothing
NAME_PRECISION = 0.1
#: That of `FIRST_ELASTICITY`, and that with which a product has the elasticity of all
ELASTICITY_PRECISION, PRODUCT_PRECISION = 0.5, 2.0
MOST_ELASTICITY, NEWTON_STEPS = 8.0, 2
#: To the others, one product's lift counts as at most this many times the typical one. So does one
#: period's beside what was expected, once its event has been seen in so many.
MOST_TIMES, SEEN = 3.0, 6
#: Misses are skewed, and a few huge ones would widen every margin. One counts as at most this
#: many times the expected sales.
MOST_MISS = 1.5
_PERCENTS = 101


class EffectLearner:
    """Takes one period after another. ``effects`` is what is known so far."""

    def __init__(self, calendar: EventCalendar) -> None:
        self.calendar, self.effects = calendar, Effects.listed(calendar, ())
        #: Precisions, and lifts times those: by name, product and discount; by name and retailer
        self._lifts, self._ratios = Keyed.empty(2), Keyed.empty(2)
        #: By name: weights, and squared errors times those
        self._errors = np.zeros((2, len(calendar.names)))

    def learn(self, spells: Spells, sold: Floats, usual: Floats, deviation: Floats) -> None:
        """Take each item's sales, what it would have sold with no event, and that one's error."""
        impact, item = self.effects.impact(spells, LEAST_LIFT), spells.item
        known = (~np.isnan(sold) & (usual > 0))[item]
        if not known.any():
            return
        # Events that coincide share the surprise, and the less that is known of one, the more.
        periods = self.effects.periods[spells.name]
        doubt = np.where(np.isnan(spells.change), 1 / (periods + 0.1), 0.05) * impact.during
        blame = doubt / np.bincount(item, doubt)[item]
        surprise = np.nan_to_num(sold - usual * impact.factor)[item]
        base = known * usual[item] * impact.during / impact.lift
        gained = (known * (base * impact.lift + blame * surprise)).clip(0, MOST_LIFT * base)
        noise = known * blame * deviation[item] ** 2
        self._learn_errors(spells, impact, known & (periods > 0), surprise, usual, deviation)
        product = self.calendar.product[item]
        most = ratio(MOST_TIMES * sums(product, base * impact.lift), sums(product, gained), 1.0)
        tame = gained * np.where(periods >= SEEN, most[product].clip(max=1), 1)
        self._learn_lifts(spells, base * self.effects.local(spells), tame, noise)
        self._fit_products()
        expected = base * self.effects.learnt_lift(spells) / self.effects.local(spells)
        self._learn_retailers(spells, expected, gained, noise * impact.lift.clip(1))
        shown = np.bincount(spells.name, known, len(self.calendar.names)) > 0
        self.effects = replace(self.effects, periods=self.effects.periods + shown)

    def _learn_errors(
        self,
        spells: Spells,
        impact: Impact,
        judged: Bools,
        surprise: Floats,
        usual: Floats,
        deviation: Floats,
    ) -> None:
        item, names = spells.item, len(self.calendar.names)
        units = (usual * np.bincount(item, impact.during * riskiness(impact.lift), len(usual)))[
            item
        ]
        noise = ratio((deviation**2 * impact.factor)[item], units**2)
        squares = np.minimum(ratio(surprise, units) ** 2, MOST_MISS**2 * (1 + noise)) - noise
        weight = judged * spells.share * (FIRST_VARIANCE / (FIRST_VARIANCE + noise)) ** 2
        self._errors *= KEPT
        self._errors += [
            np.bincount(spells.name, each, names) for each in (weight, weight * squares)
        ]
        count, total = self._errors
        overall = (total.sum() + PRIOR_COUNT * FIRST_LUCK) / (count.sum() + PRIOR_COUNT)
        variance = (total + PRIOR_COUNT * overall) / (count + PRIOR_COUNT)
        self.effects = replace(self.effects, error=np.sqrt(variance.clip(LEAST_VARIANCE)))

    def _learn_lifts(self, spells: Spells, base: Floats, gained: Floats, noise: Floats) -> None:
        """A product's retailers make one observation, since an event's luck is the same for all."""
        pair = spells.name * len(self.calendar.products) + self.calendar.product[spells.item]
        keys = pair * _PERCENTS + np.rint(100 * spells.discount).astype(np.intp)
        size = _PERCENTS * len(self.calendar.products)
        self._lifts = self._lifts.plus(self._observed(keys, size, base, gained, noise), KEPT)

    def _learn_retailers(self, spells: Spells, base: Floats, gained: Floats, noise: Floats) -> None:
        size = len(self.calendar.retailers)
        keys = spells.name * size + self.calendar.retailer[spells.item]
        self._ratios = self._ratios.plus(self._observed(keys, size, base, gained, noise), KEPT)
        weight, total = self._ratios.values
        own, name = total / weight, self._ratios.keys // size
        own = ratio(own, _mean(name, own, weight, 0)[name], 1.0)
        among = _precision_among(name, own, weight)
        ratios = ((weight * own + among) / (weight + among)).clip(LEAST_LIFT)
        self.effects = replace(self.effects, by_retailer=Keyed(self._ratios.keys, ratios))

    def _observed(
        self, keys: Ints, size: int, base: Floats, gained: Floats, noise: Floats
    ) -> Keyed:
        """For each key, the precision of ``gained`` over ``base``, and that ratio times it."""
        keys, totals = Keyed.summed(keys, base, gained, noise)
        keys, (base, gained, noise) = keys[totals[0] > 0], totals[:, totals[0] > 0]
        weight = 1 / (self.effects.error[keys // size] ** 2 + noise / base**2)
        return Keyed(keys, np.array([weight, weight * gained / base]))

    def _fit_products(self) -> None:
        """Lifts and elasticities in turn, the second by Newton's method from where they were."""
        effects, products = self.effects, len(self.calendar.products)
        keys, percent = np.divmod(self._lifts.keys, _PERCENTS)
        pairs, pair = np.unique(keys, return_inverse=True)
        name, product = np.divmod(pairs, products)
        (weight, total), cut = self._lifts.values, price_cut(percent / 100)
        usual, own = effects.usual_elasticity, effects.elasticity
        precision = sums(pair, weight)

        def lifts() -> tuple[Floats, Floats, Floats, Floats]:
            """By name and by pair; by pair, how firmly it is pooled; and each cell's score."""
            undiscounted = total * np.exp(-own[product[pair]] * cut)
            found = np.bincount(pair, undiscounted) / precision
            typical = np.exp(_mean(name, np.log(found.clip(0.1)), precision.clip(max=10), 0))[name]
            tame = np.minimum(found, MOST_TIMES * typical)
            among = _precision_among(name, tame / typical, precision)
            trust = 1 / (1 / precision + 1 / among)
            by_name = np.ones(len(effects.lift))
            by_name[: name.max() + 1] += _mean(name, tame - 1, trust, NAME_PRECISION)
            by_pair = (precision * found + among * by_name[name]) / (precision + among)
            by_name, by_pair = by_name.clip(LEAST_LIFT), by_pair.clip(LEAST_LIFT)
            return by_name, by_pair, among, cut * (undiscounted / by_pair[pair] - weight)

        first, second = (np.bincount(pair, weight * cut**power) for power in (1, 2))
        for _ in range(NEWTON_STEPS if cut.any() else 0):
            *_, among, score = lifts()
            slope = np.bincount(product, second - first**2 / (precision + among), products)
            pull = np.bincount(product[pair], score, products) - PRODUCT_PRECISION * (own - usual)
            own = own + (pull / (slope + PRODUCT_PRECISION)).clip(-1, 1)
            # What the products agree on moves all of them, whether or not they have been cut.
            share = slope / (slope + PRODUCT_PRECISION)
            pull = PRODUCT_PRECISION * (own - usual).sum()
            pull += ELASTICITY_PRECISION * (FIRST_ELASTICITY - usual)
            step = pull / (PRODUCT_PRECISION * share.sum() + ELASTICITY_PRECISION)
            step = min(max(step, -min(usual, 1)), 1, MOST_ELASTICITY - usual)
            usual, own = usual + step, (own + (1 - share) * step).clip(0, MOST_ELASTICITY)
        by_name, by_pair, *_ = lifts()
        self.effects = replace(
            effects,
            lift=by_name,
            by_product=Keyed(pairs, by_pair),
            elasticity=own,
            usual_elasticity=usual,
        )


def _mean(group: Ints, values: Floats, weight: Floats, prior: float) -> Floats:
    """Each group's weighted mean, with the weight ``prior`` on 0."""
    return ratio(sums(group, weight * values), sums(group, weight) + prior)


def _precision_among(group: Ints, values: Floats, precision: Floats) -> Floats:
    """For each of some ratios, 1 over the variance in its group that noise does not explain."""
    weight = (precision / (precision + 1 / FIRST_VARIANCE)) ** 2
    size = np.bincount(group)[group]
    apart = ratio(values, _mean(group, values, weight, 0)[group], 1.0) - 1
    excess = np.minimum(apart**2, MOST_TIMES**2) * size / (size - 1).clip(1) - 1 / precision
    variance = FIRST_VARIANCE + _mean(group, excess - FIRST_VARIANCE, weight * (size > 1), 0.5)
    return 1 / variance.clip(LEAST_VARIANCE / 5)[group]
