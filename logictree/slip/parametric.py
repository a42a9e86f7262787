"""The parametric study of the WAACY model in Appendix G of the Diablo Canyon SSC report (PG&E 2015).

Its Table G-1 gives btail as "0.6 to 3"; the steps of 0.2 are our own.
"""

from itertools import product
from typing import NamedTuple

from logictree.slip.trench import Trench
from logictree_models.mfd.waacy import Waacy
from logictree_models.slip_cv import RELATIONS

GROUPS = {
    "A": ((6.5, 7.5), (7.0, 7.5), (7.5, 8.0)),
    "B": ((7.0, 8.0), (7.5, 8.5)),
    "C": ((6.5, 8.0), (6.5, 8.5), (7.0, 8.5)),
}
B_VALUES, SIGMAS, F1S = (0.8, 0.9), (0.15, 0.2, 0.25), (0.03, 0.06, 0.12)
BTAILS = tuple(tenths / 10 for tenths in range(6, 31, 2))
FIXED = {"mmin": 5.0, "delta_m": 0.25, "nsig": 1.5}


class Case(NamedTuple):
    group: str
    mchar: float
    mmax: float
    b: float
    sigma: float
    btail: float
    f1: float
    relation: str
    cv: float

    @property
    def simplified(self) -> bool:
        """Whether it is one of Table G-2's."""
        return (self.b, self.sigma, self.relation) == (0.9, 0.2, "HEA13") and self.btail in (1, 2, 3)


def parametric_study(trench: Trench) -> list[Case]:
    """Every combination of Table G-1."""
    cases = []
    for group, pairs in GROUPS.items():
        for pair, *rest in product(pairs, B_VALUES, SIGMAS, BTAILS, F1S):
            fields = dict(zip(Case._fields[1:7], (*pair, *rest), strict=True))
            cvs = zip(RELATIONS, trench.cvs(Waacy.model_validate(fields | FIXED)), strict=True)
            cases += [Case(group, **fields, relation=relation, cv=cv) for relation, cv in cvs]
    return cases
