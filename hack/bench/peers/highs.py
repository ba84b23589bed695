"""Solves a problem with one load by HiGHS: highs.py FILE SECONDS.

../loads_table.go describes the file, and ../loads_highs.go the line printed.
"""

import json
import sys
import time

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_matrix

with open(sys.argv[1]) as file:
    problem = json.load(file)
costs = np.array(problem["costs"], dtype=float)
amounts = np.array(problem.get("amounts", costs), dtype=float)
ends = np.nonzero(amounts >= 0)
pairs = len(ends[0])


def sums(side, weights, low, high):
    """Limits the weights of the chosen pairs of each point of a side."""
    rows = csc_matrix((weights, (ends[side], np.arange(pairs))), shape=(costs.shape[side], pairs))
    return LinearConstraint(rows, low, high)


constraints = [sums(side, np.ones(pairs), *problem["partners"][side]) for side in (0, 1)]
constraints.append(sums(1, amounts[ends], problem["min"] or -np.inf, problem.get("max", np.inf)))
objective = -costs[ends] if problem["maximize"] else costs[ends]
# By default HiGHS calls a gap of 0.01% optimal.
options = {"time_limit": float(sys.argv[2]), "mip_rel_gap": 0}

start = time.perf_counter()
result = milp(objective, constraints=constraints, integrality=np.ones(pairs), bounds=Bounds(0, 1), options=options)
seconds = time.perf_counter() - start

total = None if result.x is None else float(costs[ends] @ np.round(result.x))
print(json.dumps({"total": total, "optimal": result.status == 0, "seconds": seconds}))
