"""Models that CVXPY writes with cones. Clarabel is the second opinion: on each choice of the binaries, and on the duals at the best one."""

import itertools

import cvxpy as cp
import numpy as np
import pytest
from oracle import draw
from perspectiveapi.cvxpy import Perspective

SIZE, MOST = 6, 2
LOADINGS, SPECIFIC = draw(SIZE)
FACTORS = np.array([[1, 0.3, -0.2], [0.3, 0.8, 0.1], [-0.2, 0.1, 0.6]])
COVARIANCE = LOADINGS @ FACTORS @ LOADINGS.T + np.diag(SPECIFIC)
ROOT = np.linalg.cholesky(COVARIANCE).T
ALPHA, BENCHMARK, HELD = np.array([0.02, 0.09, 0.01, 0.06, 0.03, 0.04]), np.arange(1, 7) / 21, np.array([0.5, 0, 0.2, 0.3, 0, 0])
FEATURES = np.random.default_rng(4).normal(size=(30, SIZE))


def factor_risk(active):
    return cp.quad_form(LOADINGS.T @ active, FACTORS) + SPECIFIC @ cp.square(active)


def utility(w):
    return cp.quad_form(w - BENCHMARK, COVARIANCE) - 3 * ALPHA @ w


# Each gives a cost and further rules. The last rule of each cap binds.
DENSE = {
    "quadratic cap": lambda w: (utility(w), [cp.quad_form(w - BENCHMARK, COVARIANCE) <= 0.025]),
    "factor cap": lambda w: (factor_risk(w - BENCHMARK) - 3 * ALPHA @ w, [factor_risk(w - BENCHMARK) <= 0.025]),
    "norm cap": lambda w: (-ALPHA @ w, [cp.norm(ROOT @ (w - BENCHMARK)) <= 0.16]),
    "least norm": lambda w: (2 * cp.norm(ROOT @ (w - BENCHMARK)), []),
    "squared norm": lambda w: (cp.square(cp.norm(ROOT @ w)) - ALPHA @ w, []),
    "impact": lambda w: (utility(w) + 0.05 * cp.sum(cp.power(cp.abs(w - HELD), 1.5)), []),
    "impact and turnover": lambda w: (utility(w) + 0.05 * cp.sum(cp.abs(w - HELD) ** (5 / 3)), [cp.sum(cp.abs(w - HELD)) <= 1.2]),
    "power cone": lambda w: (utility(w) + 0.05 * cp.sum(cp.power(cp.abs(w - HELD), 1.5, approx=False)), []),
    "logistic": lambda w: (cp.sum(cp.logistic(FEATURES @ w)) + cp.sum_squares(w), []),
}
OTHERS = {
    "mean and deviation": lambda w: (0.3 * cp.norm(ROOT @ w) - ALPHA @ w, []),
    "entropy": lambda w: (utility(w) - 0.02 * cp.sum(cp.entr(w + 0.1)), []),
    "growth": lambda w: (-cp.sum(cp.log(1 + FEATURES @ w / 10)), []),
    "cubic norm": lambda w: (utility(w), [cp.pnorm(w, 3) <= 0.7]),
}


def portfolio(model, held):
    w = cp.Variable(SIZE)
    cost, rules = model(w)
    return cp.Problem(cp.Minimize(cost), [w <= 0.8 * held, w >= 0.1 * held, cp.sum(w) == 1, *rules]), w


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("name", DENSE | OTHERS)
def test_the_optimum_and_the_duals_are_clarabels_on_the_best_support(client, name):
    model, held, support = (DENSE | OTHERS)[name], cp.Variable(SIZE, boolean=True), cp.Parameter(SIZE)
    free, w = portfolio(model, held)
    problem = cp.Problem(free.objective, [*free.constraints, cp.sum(held) <= MOST])
    problem.solve(solver=Perspective(client), gap=1e-7)

    fixed, weights = portfolio(model, support)

    def cost_of(assets):
        support.value = np.isin(range(SIZE), assets).astype(float)
        return fixed.solve(solver=cp.CLARABEL)

    expected = cost_of(min(itertools.combinations(range(SIZE), MOST), key=cost_of))
    assert (problem.status, problem.value) == ("optimal", pytest.approx(expected, rel=1e-5))
    assert w.value == pytest.approx(weights.value, abs=1e-3)
    for ours, theirs in zip(free.constraints[2:], fixed.constraints[2:], strict=True):
        assert ours.dual_value == pytest.approx(theirs.dual_value, rel=5e-3, abs=1e-4)
    assert name in OTHERS or problem.solver_stats.extra_stats.statistics["engine"] == "dense"


@pytest.mark.parametrize("risk", ["covariance", "factors", "norm"])
def test_a_large_cap_reaches_the_engine_and_the_optimum_of_the_template(client, risk):
    (loadings, specific), benchmark, alpha = draw(120), np.full(120, 1 / 120), np.random.default_rng(2).normal(0, 0.03, 120)
    covariance = loadings @ FACTORS @ loadings.T + np.diag(specific)
    template = client.solve({
        "type": "portfolio", "objective": "utility", "expectedReturns": alpha, "benchmark": benchmark, "maxTrackingError": 0.07,
        "factorModel": {"exposures": loadings, "covariance": FACTORS, "specificVariance": specific}, "maxAssets": 15, "buyIn": 0.02,
    })
    w, held = cp.Variable(120, bounds=[0, 1]), cp.Variable(120, boolean=True)
    variance = cp.quad_form(w - benchmark, covariance) if risk == "covariance" else (
        cp.quad_form(loadings.T @ (w - benchmark), FACTORS) + specific @ cp.square(w - benchmark))
    cap = cp.norm(np.linalg.cholesky(covariance).T @ (w - benchmark)) <= 0.07 if risk == "norm" else variance <= 0.07**2
    problem = cp.Problem(cp.Maximize(alpha @ w - variance), [cp.sum(w) == 1, w <= held, w >= 0.02 * held, cp.sum(held) <= 15, cap])
    problem.solve(solver=Perspective(client))

    assert (problem.solver_stats.extra_stats.statistics["engine"], template.statistics["engine"]) == ("dense", "dense")
    assert problem.value == pytest.approx(template.objective, rel=2e-4)
    assert cap.dual_value == pytest.approx(template.fixed_duals["maxTrackingVariance"] * (0.14 if risk == "norm" else 1), rel=0.05)


def test_a_cone_at_its_apex_has_the_multiplier_that_balances_the_cost(client):
    x, t = cp.Variable(2), cp.Variable()
    cone = cp.SOC(t, x - [1, 2])
    cp.Problem(cp.Minimize(t + np.array([0.3, -0.4]) @ x), [cone]).solve(solver=Perspective(client))

    assert (*x.value, *np.ravel(cone.dual_value[0]), *np.ravel(cone.dual_value[1])) == pytest.approx((1, 2, 1, 0.3, -0.4), abs=1e-5)


def test_bounds_are_sent_as_bounds_and_count_in_a_certificate(client):
    x = cp.Variable(2, bounds=[1, 3])
    rule = cp.sum(x) <= 1
    problem = cp.Problem(cp.Minimize(x[0]), [rule])
    problem.solve(solver=Perspective(client))

    assert (problem.status, rule.dual_value > 0) == ("infeasible", True)
    assert {bound["variable"] for bound in problem.solver_stats.extra_stats.conflict["bounds"]} == {"x[0]", "x[1]"}


def test_an_atom_of_a_free_variable_is_not_held_by_cvxpys_guess_at_its_range(client):
    x = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.sum(cp.abs(np.array([[1, 0], [1, -1]]) @ x / 2))), [x[1] == 4])

    assert problem.solve(solver=Perspective(client)) == pytest.approx(2)


def test_a_semidefinite_model_is_refused(client):
    with pytest.raises(cp.SolverError, match="cannot solve"):
        cp.Problem(cp.Minimize(cp.lambda_max(cp.Variable((2, 2), symmetric=True)))).solve(solver=Perspective(client))
