"""desk_jobs.py SCRIPT [NAME...]: times the jobs of the script everyday.py as JSON, and as a quant writes them in CVXPY.

Both go to a private service, on one thread, to a gap of 0.1% within the time limit. The CVXPY time leaves out CVXPY's own compiling.
"""

import argparse
import runpy
import time
import warnings

import cvxpy as cp
import numpy as np
from perspectiveapi import Client
from perspectiveapi.cvxpy import Perspective


class Jobs:
    """Each draws its data in the order of the script, so that the two are the same problem."""

    def __init__(self, script, seed):
        self.market, self.design = lambda size: script["Market"](size, seed), lambda *shape: script["_design"](*shape, seed)

    def industries(self):
        return grouped(self.market(3000), 68, 0.15)

    def issuers(self):
        return grouped(self.market(1500), 500, 0.04)

    def tracking_cap(self):
        market = self.market(3000)
        w, cost, _, rules = rebalance(market, 100, 0.02, 0.1)
        return utility(market, w, cost), [*rules, risk(market, w) <= 0.05**2]

    def tight_rebalance(self, count=75):
        market = self.market(1000)
        w, cost, _, rules = rebalance(market, count)
        return utility(market, w, cost), rules

    def few_trades(self):
        market = self.market(1000)
        w, cost, trades, rules = rebalance(market, 75)
        return utility(market, w, cost + 1e-5 * trades), [*rules, trades <= 15]

    def lots(self):
        market = self.market(1000)
        w, cost, _, rules = rebalance(market, 75, lot=100 * market.price / 1e8)
        return utility(market, w, cost), rules

    def small_account(self):
        market = self.market(1000)
        w, rules = weights(market.n, 75, cash=0.01)
        return utility(market, w), [*rules, w == cp.multiply(100 * market.price / 1e6, cp.Variable(market.n, integer=True))]

    def many_holdings(self):
        return self.tight_rebalance(300)

    def singular_tracking(self):
        market = self.market(500)
        weeks = shocks(market, 104)
        w, rules = weights(market.n, 40, 0.005, 0.1)
        return cp.Minimize(cp.quad_form(w - market.benchmark, cp.psd_wrap(np.cov(weeks.T)))), rules

    def paired_bands(self):
        market = self.market(3000)
        w, rules = weights(market.n, 100)
        return utility(market, w), [*rules, bands(market, w, market.benchmark, 0.02, 0.1)]

    def norm_turnover(self):
        market = self.market(1000)
        (w, rules), (target, held) = weights(market.n, 75), market.last_month(75)
        turnover = cp.norm1(w - held)
        return utility(market, w, 0.001 * turnover), [*rules, bands(market, w, target, 0.02, 0.1), turnover <= 0.2]

    def norm_long_short(self):
        market = self.market(1000)
        w, rules = weights(market.n, 100, -0.03)
        return utility(market, w), [*rules, bands(market, w, market.benchmark, 0.005, 0.025), cp.norm1(w) <= 1.6]

    def impact(self):
        market = self.market(1000)
        (w, rules), (_, held) = weights(market.n, 75), market.last_month(75)
        depth = 0.02 * (market.benchmark.mean() / market.benchmark) ** 0.25
        return utility(market, w, depth @ cp.power(cp.abs(w - held), 1.5)), rules

    def three_periods(self):
        market = self.market(500)
        (_, before), gain, rules = market.last_month(50), 0, []
        for period in range(3):
            w, own = weights(market.n, 50)
            turnover = cp.norm1(w - before)
            gain += 0.7**period * market.alpha @ w - 10 * risk(market, w) - 0.002 * turnover
            rules, before = [*rules, *own, turnover <= 0.15], w
        return cp.Maximize(gain), rules

    def tail_loss(self):
        market = self.market(500)
        (w, rules), level = weights(market.n, 20, most=0.2), cp.Variable()
        returns = (shocks(market, 2000) / 7).round(5)
        return cp.Minimize(level + 0.01 * cp.sum(cp.pos(-returns @ w - level))), rules

    def abs_subset(self):
        (x, y), beta, chosen = self.design(300, 100, 10), cp.Variable(100), cp.Variable(100, boolean=True)
        return cp.Minimize(cp.sum_squares(x @ beta - y) + 15 * cp.sum_squares(beta)), [cp.abs(beta) <= 10 * chosen, cp.sum(chosen) <= 10]

    def logistic(self):
        (x, y), beta, chosen = self.design(500, 100, 5), cp.Variable(100), cp.Variable(100, boolean=True)
        loss = cp.sum(cp.logistic(-cp.multiply(np.sign(y), x @ beta)))
        return cp.Minimize(loss + 5 * cp.sum_squares(beta)), [beta <= 10 * chosen, beta >= -10 * chosen, cp.sum(chosen) <= 5]


def weights(size, count, least=0.002, most=0.05, cash=0):
    w, held = cp.Variable(size), cp.Variable(size, boolean=True)
    budget = [cp.sum(w) <= 1, cp.sum(w) >= 1 - cash] if cash else [cp.sum(w) == 1]
    return w, [*budget, w <= most * held, w >= least * held, cp.sum(held) <= count]


def risk(market, w):
    active = w - market.benchmark
    return cp.quad_form(market.exposures.T @ active, np.diag(market.factor_risk**2)) + cp.sum_squares(cp.multiply(market.own_risk, active))


def utility(market, w, cost=0):
    return cp.Maximize(market.alpha @ w - 10 * risk(market, w) - cost)


def bands(market, w, centre, sector, style):
    return cp.abs(market.exposures.T @ (w - centre)) <= np.array([style] + [sector] * 11 + [style] * 8)


def shocks(market, count):
    factors = market.draw.standard_t(5, (count, 20)) * market.factor_risk
    return factors @ market.exposures.T + market.draw.standard_t(5, (count, market.n)) * market.own_risk


def grouped(market, groups, most):
    w, rules = weights(market.n, 100, 0.0015)
    return utility(market, w), [*rules, (np.arange(market.n) % groups == np.arange(groups)[:, None]).astype(float) @ w <= most]


def rebalance(market, count, sector=0.005, style=0.02, lot=None):
    """The weights, the cost of trading, the number of trades and the rules."""
    (target, held), least = market.last_month(count), 0.15 / count
    w, rules = weights(market.n, count, least, cash=0 if lot is None else lot.max())
    buy, sell = (cp.Variable(market.n, nonneg=True) if lot is None else cp.multiply(lot, cp.Variable(market.n, integer=True)) for _ in range(2))
    buying, selling = cp.Variable(market.n, boolean=True), cp.Variable(market.n, boolean=True)
    rules += [buy <= 0.05 * buying, buy >= least * buying, sell <= cp.multiply(held, selling), sell >= least * selling]
    if lot is not None:  # A holding is seldom a whole number of lots, so selling all of it is a trade of its own.
        closing = cp.Variable(market.n, boolean=True)
        sell, selling = sell + cp.multiply(held, closing), selling + closing
    rules += [w == held + buy - sell, buying + selling <= 1, bands(market, w, target, sector, style), cp.sum(buy + sell) <= 0.2]
    return w, 0.001 * cp.sum(buy + sell), cp.sum(buying + selling), rules


def timed(solve, repeats):
    """The least seconds of some runs, and that run's result. A slow job runs once."""
    runs = []
    while len(runs) < repeats and not (runs and runs[0][0] > 2):
        began = time.perf_counter()
        result = solve()
        runs.append((time.perf_counter() - began, result))
    return min(runs, key=lambda run: run[0])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("script")
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    script, client, options = runpy.run_path(given.script), Client.private(), {"gap": 1e-3, "time_limit": given.time_limit}
    for name in given.names or script["JOBS"]:
        document, solver = script["JOBS"][name](given.seed), Perspective(client)
        data, _, _ = cp.Problem(*getattr(Jobs(script, given.seed), name.replace("-", "_"))()).get_problem_data(solver)
        for form, solve in {
            "JSON": lambda document=document: client.solve(document, **options),
            "CVXPY": lambda data=data, solver=solver: solver.solve_via_data(data, False, False, options).result,
        }.items():
            seconds, result = timed(solve, given.repeats)
            figures = result.statistics
            print(f"{name:18} {form:6} {seconds:6.3f} s, solver {figures['seconds']:6.3f} s, {figures['engine']}, {figures['nodes']} nodes,",
                  f"objective {result.objective}, gap {result.gap}", flush=True)


if __name__ == "__main__":
    main()
