"""Small portfolios, solved by enumeration."""

import itertools

import numpy as np


def draw(size, seed=0):
    """Factor loadings and specific variances."""
    random = np.random.default_rng(seed)
    return random.normal(0.1, 0.1, (size, 3)), random.uniform(0.02, 0.08, size)


def least_risk(covariance, most, buy_in, benchmark=None):
    """Minimises (w - benchmark)'Q(w - benchmark) over weights that sum to 1, of which at most `most` are held, each at buy_in or more.

    At the optimum some held weights are at the buy-in and the rest are stationary, so it is the best feasible point of that kind.
    """
    size = len(covariance)
    benchmark = np.zeros(size) if benchmark is None else benchmark
    best = (np.inf, None)
    for held in itertools.chain.from_iterable(itertools.combinations(range(size), count) for count in range(1, most + 1)):
        for free in itertools.chain.from_iterable(itertools.combinations(held, count) for count in range(1, len(held) + 1)):
            free, weights = list(free), np.zeros(size)
            weights[[asset for asset in held if asset not in free]] = buy_in
            system = np.block([[covariance[np.ix_(free, free)], np.ones((len(free), 1))], [np.ones(len(free)), np.zeros(1)]])
            weights[free] = np.linalg.solve(system, np.append(-(covariance @ (weights - benchmark))[free], 1 - weights.sum()))[:-1]
            risk = (weights - benchmark) @ covariance @ (weights - benchmark)
            if weights[free].min() >= buy_in - 1e-12 and risk < best[0]:
                best = (risk, weights)
    return best
