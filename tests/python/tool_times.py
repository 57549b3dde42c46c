"""Times a small and a large model through each modelling tool, on one thread and a private service that has already solved each once."""

import logging
import time
import warnings

import cvxpy as cp
import numpy as np
import perspectiveapi.pyomo  # noqa: F401
import pyomo.environ as pyo
from grids import Grid
from oracle import draw
from perspectiveapi.cvxpy import Perspective
from perspectiveapi.pypsa import optimize
from perspectiveapi.sklearn import BestSubsetRegressor
from sklearn.datasets import make_regression


def in_cvxpy(assets, most):
    (loadings, specific), w, held = draw(assets), cp.Variable(assets), cp.Variable(assets, boolean=True)
    rules = [cp.sum(w) == 1, w <= held, w >= 0.01 * held, cp.sum(held) <= most]
    problem = cp.Problem(cp.Minimize(cp.sum_squares(loadings.T @ w) + specific @ cp.square(w)), rules)

    def solve():
        problem.solve(solver=Perspective(), gap=1e-3, warm_start=False)
        return problem.status, problem.solver_stats.solve_time

    return solve


def in_pyomo(assets, most):
    (loadings, specific), m = draw(assets), pyo.ConcreteModel()
    m.w, m.held = pyo.Var(range(assets)), pyo.Var(range(assets), domain=pyo.Binary)
    factors = sum(sum(loading * m.w[i] for i, loading in enumerate(column)) ** 2 for column in loadings.T.tolist())
    m.risk = pyo.Objective(expr=factors + sum(variance * m.w[i] ** 2 for i, variance in enumerate(specific.tolist())))
    m.budget, m.count = pyo.Constraint(expr=sum(m.w.values()) == 1), pyo.Constraint(expr=sum(m.held.values()) <= most)
    m.most = pyo.Constraint(range(assets), rule=lambda m, i: m.w[i] <= m.held[i])
    m.least = pyo.Constraint(range(assets), rule=lambda m, i: m.w[i] >= 0.01 * m.held[i])

    def solve():
        results = pyo.SolverFactory("perspective").solve(m, options={"gap": 1e-3, "threads": 1})
        return results.solver.termination_condition, results.solver.time

    return solve


def in_pypsa(generators, buses, hours):
    def solve():
        result = optimize(network, gap=1e-3)
        return result.status, result.statistics["seconds"]

    network = Grid(generators, buses, hours).network()
    return solve


def in_sklearn(rows, features, most):
    def solve():
        result = BestSubsetRegressor(most, ridge=1, gap=1e-3).fit(x, y).result_
        return result.status, result.statistics["seconds"]

    x, y = make_regression(rows, features, n_informative=most, noise=10, random_state=np.random.RandomState(1))
    return solve


MODELS = [
    (in_cvxpy, 30, 5), (in_cvxpy, 3000, 50), (in_pyomo, 30, 5), (in_pyomo, 3000, 50),
    (in_pypsa, 5, 4, 6), (in_pypsa, 20, 12, 24), (in_sklearn, 100, 20, 3), (in_sklearn, 2000, 500, 10),
]

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    for build, *sizes in MODELS:
        run = build(*sizes)
        run()
        began = time.perf_counter()
        status, seconds = run()
        print(f"{build.__name__} {sizes}: {status} in {time.perf_counter() - began:.2f} s, of which the solver has {seconds:.2f} s", flush=True)
