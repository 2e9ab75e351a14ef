"""Every combination of options."""

from itertools import product
from typing import Any

from .base_search import SearchBase


class GridSearch(SearchBase):
    """Each option is one value or a list of values to try."""

    def generate_grid(self) -> list[dict[str, Any]]:
        lists = [given if isinstance(given, list) else [given] for given in self.options.values()]
        return [dict(zip(self.options, values, strict=True)) for values in product(*lists)]
