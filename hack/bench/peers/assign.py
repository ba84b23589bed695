"""Solves a one-to-one benchmark problem: assign.py scipy|pot FILE.

../peerinput.go describes the file, and ../peers.go the line printed.
"""

import json
import sys
import time

import numpy as np

PAIR = np.dtype([("left", "=i4"), ("right", "=i4"), ("cost", "=i8")])


def read_matrix(path):
    """Reads a row at a time, so that peak memory is the solver's and not the file's."""
    with open(path, "rb") as file:
        n = int(np.fromfile(file, "=i4", 8)[0])
        costs = np.empty((n, n))
        for row in costs:
            row[:] = np.fromfile(file, PAIR, n)["cost"]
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


def main(method, path):
    costs = read_matrix(path)
    partners, times = {"scipy": with_scipy, "pot": with_pot}[method](costs)
    total = sum(int(row[partner]) for row, partner in zip(costs, partners))
    print(json.dumps({**times, "cost": total}))


if __name__ == "__main__":
    main(*sys.argv[1:])
