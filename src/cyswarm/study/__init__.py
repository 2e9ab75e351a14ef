"""Many runs of several methods on several problems, and their statistics."""

from ._compare import compare
from ._statistics import Friedman, RankSum
from ._study import Study

__all__ = ["Friedman", "RankSum", "Study", "compare"]
