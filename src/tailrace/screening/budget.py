"""The best set of projects that a budget can buy."""

from collections.abc import Sequence

import numpy as np

_ROUNDING = 1e-12  # relative: sums of the same numbers in another order differ by less


def best_set(costs: Sequence[float], values: Sequence[float], budget: float) -> list[int]:
    """The indices of the items worth most together whose costs fit the budget.

    This is the 0-1 knapsack problem, solved exactly. Items are added one at a time to a list of
    the sets that no cheaper set matches (Nemhauser and Ullmann). A set is dropped once even
    fractions of the remaining items could not lift it to the best known. Among sets of equal
    worth, the cheapest wins.

    >>> best_set([6, 5, 5], [9, 6, 6], 10)  # not the item with the best ratio
    [1, 2]
    """
    cost, value = np.asarray(costs, dtype=float), np.asarray(values, dtype=float)
    limit = budget * (1 + _ROUNDING)
    useful = np.flatnonzero((value > 0) & (cost <= limit))
    order = useful[np.argsort(cost[useful] / value[useful], kind="stable")]
    all_cost, all_value = (np.r_[0.0, np.cumsum(x[order])] for x in (cost, value))
    spent, worth = np.zeros(1), np.zeros(1)
    trail = []  # for each item: how many sets there were before it, and which survived
    for done, item in enumerate(order, 1):
        before = spent.size
        spent, worth = np.r_[spent, spent + cost[item]], np.r_[worth, worth + value[item]]
        kept = np.lexsort((-worth, spent))
        kept = kept[spent[kept] <= limit]
        kept = kept[worth[kept] > np.r_[-1.0, np.maximum.accumulate(worth[kept])[:-1]]]
        reach = all_cost[done] + (limit - spent[kept])
        base = worth[kept] - all_value[done]
        sure = base + all_value[np.searchsorted(all_cost, reach, side="right") - 1]
        at_most = base + np.interp(reach, all_cost, all_value)
        kept = kept[at_most >= sure.max() * (1 - 1e3 * _ROUNDING)]
        spent, worth = spent[kept], worth[kept]
        trail.append((before, kept.astype(np.int32)))
    chosen, position = [], int(worth.argmax())
    for item, (before, survivors) in zip(order[::-1], trail[::-1], strict=True):
        taken, position = divmod(int(survivors[position]), before)
        if taken:
            chosen.append(int(item))
    return sorted(chosen)
