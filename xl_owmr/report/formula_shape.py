"""`model.shape` in worksheet formulas: from a service level to z and G(z), with skew and packs."""

import numpy as np

from xl_owmr.model.arrays import Floats
from xl_owmr.model.shape import LEAST_PACK, LEAST_SKEW, Shape
from xl_owmr.model.stocking import Stocking
from xl_owmr.model.tolerances import ROUNDING
from xl_owmr.report.formula_table import FormulaTable

#: With packs z has no formula. Newton's method takes this many steps from the solved z.
STEPS = 4
_U = "LN(MAX(1+{cv}*@,1E-200))/{width}"
_TAIL, _MEAN = f"NORMSDIST(-{_U}-{{width}}/2)", f"NORMSDIST({{width}}/2-{_U})"
_SQUARE = f"NORMSDIST(1.5*{{width}}-{_U})"
#: The chance that demand exceeds @, the mean excess, and the integral of that
_NORMAL = (
    "NORMSDIST(-@)",
    "(NORMDIST(@,0,1,FALSE)-@*NORMSDIST(-@))",
    "((1+@*@)*NORMSDIST(-@)-@*NORMDIST(@,0,1,FALSE))/2",
)
_LOGNORMAL = (
    _TAIL,
    f"({_MEAN}-(1+{{cv}}*@)*{_TAIL})/{{cv}}",
    f"((1+{{cv}}^2)*{_SQUARE}-2*(1+{{cv}}*@)*{_MEAN}+(1+{{cv}}*@)^2*{_TAIL})/2/{{cv}}^2",
)


def add_lognormal(table: FormulaTable, skew: Floats) -> None:
    """The CV of the lognormal that has each row's skew, or 0, and the σ of its logarithm."""
    cv = np.where(skew > LEAST_SKEW, 2 * np.sinh(np.arcsinh(skew / 2) / 3), 0)
    table.add("cv", "Lognormal CV", cv, f"({{skew}}>{LEAST_SKEW})*2*SINH(ASINH({{skew}}/2)/3)")
    table.add("width", "Lognormal σ", np.sqrt(np.log1p(cv**2)), "SQRT(LN(1+{cv}^2))")


def moment(table: FormulaTable, order: int, x: str) -> str:
    """0: the chance that demand exceeds x deviations. 1: G(x). 2: the integral of G from x up."""
    normal, skewed = (forms[order] for forms in (_NORMAL, _LOGNORMAL))
    formula = f"IF({{cv}}>0,{skewed},{normal})" if "cv" in table else normal
    return formula.replace("@", f"({x})")


def add_factors(table: FormulaTable, points: Stocking, service: Floats) -> None:
    """Add z and G(z) to a table that has each row's service and spread."""
    near = "NORMSINV({service})"
    if "cv" in table:
        near = f"IF({{cv}}>0,(EXP({{width}}*{near}-{{width}}^2/2)-1)/{{cv}},{near})"
    q = np.divide(points.pack, points.spread, out=0 * points.pack, where=points.spread > 0)
    shape = Shape(points.skew, q)
    z, loss = shape.factors(service)
    if "pack_size" in table:
        table.add("q", "Pack, in spreads", q, "IF({spread}>0,{pack_size}/{spread},0)")
        table.add("near", "z with no pack", shape.quantile(service), near)
        _newton(table, shape, service, z)
        lost = f"IF({{q}}>{LEAST_PACK},{_over_a_pack(table, 2)},{moment(table, 1, '{z}')})"
        table.add("loss", "G(z)", loss, lost)
    elif "cv" in table:
        table.add("z", "z", z, _not_below_0(near))
        table.add("loss", "G(z)", loss, moment(table, 1, "{z}"))
    else:
        table.derive("z", "z", z, near)
        table.derive("loss", "G(z)", loss, "EXP(-{z}*{z}/2)/SQRT(2*PI())-{z}*(1-{service})")


def _newton(table: FormulaTable, shape: Shape, service: Floats, z: Floats) -> None:
    """Every step is at the solved z until something is changed. #N/A if they do not settle."""

    def within(guess: str) -> str:
        inside = f"MEDIAN({{near}}-{{q}}/2,{guess},{{near}}+{{q}}/2)"
        return _not_below_0(f"IF({{q}}>{LEAST_PACK},{inside},{{near}})")

    near, q = shape.quantile(service), shape.pack
    rough = np.minimum(near * np.sqrt(1 + q**2 / 12), near + (service - 0.5) * q)
    table.add("offset", "Error of the rough z, as solved", z - rough)
    guess = "MIN({near}*SQRT(1+{q}^2/12),{near}+({service}-0.5)*{q})+{offset}"
    table.add("z", "z, first guess", z, within(guess))
    chances = np.where(q > LEAST_PACK, shape.tail(z).chance, 0)
    for n in range(1, STEPS + 1):
        chance = f"IF({{q}}>{LEAST_PACK},{_over_a_pack(table, 1)},0)"
        table.add("chance", "Its chance of a shortage", chances, chance)
        step = f"LN({{chance}}/(1-{{service}}))*{{chance}}/({_over_a_pack(table, 0)})"
        before = table.resolve("{z}")
        table.add("z", f"z, step {n}", z, within(f"{{z}}+{step}"))
    table.add("z", "z", z, f"IF(ABS({{z}}-{before})<1E-4*(1+{{q}}),{{z}},NA())")


def _over_a_pack(table: FormulaTable, order: int) -> str:
    """The mean, over a pack around z, of the moment before this one."""
    low, high = (moment(table, order, f"{{z}}{sign}{{q}}/2") for sign in "-+")
    return f"({low}-{high})/{{q}}"


def _not_below_0(z: str) -> str:
    return f"MAX({z},IF({{service}}<{0.5 - ROUNDING},-1E+99,0))"
