"""Solves a one-to-one benchmark problem, or moves one image to another: assign.py scipy|pot|images FILE.

../peerinput.go describes the file, and ../peers.go the line printed.
"""

import json
import sys
import time

import numpy as np

ARC = np.dtype([("fields", "=i4", 4), ("cost", "=i8")])


def read_matrix(path):
    """Reads a row at a time, so that peak memory is the solver's and not the file's."""
    with open(path, "rb") as file:
        nodes = int(np.fromfile(file, "=i8", 2)[0])
        n = len(np.fromfile(file, "=i8", nodes)) // 2
        costs = np.empty((n, n))
        for row in costs:
            row[:] = np.fromfile(file, ARC, n)["cost"]
    return costs


def timed(call):
    wall, cpu = time.perf_counter(), time.process_time()
    result = call()
    return result, {"wall": time.perf_counter() - wall, "cpu": time.process_time() - cpu}


def with_scipy(costs):
    from scipy.optimize import linear_sum_assignment

    (_, partners), times = timed(lambda: linear_sum_assignment(costs))
    return partners, times


def with_pot(costs):
    from ot import emd

    ones = np.ones(len(costs))
    # With its default limit on iterations, emd stops short of the optimum.
    plan, times = timed(lambda: emd(ones, ones, costs, numItermax=2**31 - 1))
    return plan.argmax(axis=1), times


def move_image(path):
    from ot import dist, emd

    with open(path) as file:
        source, target = np.array(json.load(file), dtype=float)
    width = round(len(source) ** 0.5)
    cells = np.indices((width, width)).reshape(2, -1).T.astype(float)
    costs = dist(cells, cells).round()
    plan, times = timed(lambda: emd(source, target, costs, numItermax=2**31 - 1))
    used = plan.nonzero()
    return sum(round(amount) * int(cost) for amount, cost in zip(plan[used], costs[used])), times


def main(method, path):
    if method == "images":
        total, times = move_image(path)
        print(json.dumps({**times, "cost": total}))
        return
    costs = read_matrix(path)
    partners, times = {"scipy": with_scipy, "pot": with_pot}[method](costs)
    total = sum(int(row[partner]) for row, partner in zip(costs, partners))
    print(json.dumps({**times, "cost": total}))


if __name__ == "__main__":
    main(*sys.argv[1:])
