import cvxpy as cp
import numpy as np
import pytest
from oracle import draw, least_risk
from perspectiveapi import Client
from perspectiveapi.cvxpy import Perspective

RISKS = {
    "covariance": lambda w, loadings, specific: cp.quad_form(w, loadings @ loadings.T + np.diag(specific)),
    "factors": lambda w, loadings, specific: cp.sum_squares(loadings.T @ w) + cp.sum_squares(cp.multiply(np.sqrt(specific), w)),
    "factor covariance": lambda w, loadings, specific: cp.quad_form(loadings.T @ w / 2, 4 * np.eye(3)) + specific @ cp.square(w),
}


def big_m_portfolio(size, risk, most, benchmark=None):
    w, held = cp.Variable(size), cp.Variable(size, boolean=True)
    rules = [cp.sum(w) == 1, w <= held, w >= 0.1 * held, cp.sum(held) <= most]
    return cp.Problem(cp.Minimize(RISKS[risk](w if benchmark is None else w - benchmark, *draw(size))), rules), w


@pytest.mark.parametrize("risk", RISKS)
@pytest.mark.parametrize("benchmark", [None, np.arange(9) / 36])
def test_a_big_m_portfolio_has_the_enumerated_optimum(client, risk, benchmark):
    loadings, specific = draw(9)
    covariance = loadings @ loadings.T + np.diag(specific)
    expected, weights = least_risk(covariance, 3, 0.1, benchmark)
    problem, w = big_m_portfolio(9, risk, 3, benchmark)
    problem.solve(solver=Perspective(client), gap=1e-9)

    assert problem.status == cp.OPTIMAL
    assert problem.value == pytest.approx(expected, rel=1e-7)
    assert problem.solver_stats.extra_stats.objective == pytest.approx(expected, rel=1e-7)
    assert w.value == pytest.approx(weights, abs=1e-6)
    slopes = 2 * covariance @ (weights - (0 if benchmark is None else benchmark))
    assert problem.constraints[0].dual_value == pytest.approx(-slopes[weights.argmax()], rel=1e-6)


@pytest.mark.parametrize("risk", RISKS)
@pytest.mark.parametrize("benchmark", [None, np.full(300, 1 / 300)])
def test_a_big_m_portfolio_gets_the_dense_engine(client, risk, benchmark):
    problem, _ = big_m_portfolio(300, risk, 5, benchmark)
    problem.solve(solver=Perspective(client), gap=0.5)

    statistics = problem.solver_stats.extra_stats.statistics
    assert (statistics["engine"], statistics["blocks"]) == ("dense", 300)


def test_duals_have_cvxpys_signs_also_for_a_row_that_is_replaced(client):
    x, t = cp.Variable(2), cp.Variable()
    rules = [t == x[0] - 1, x[0] + x[1] >= 4, x[1] <= 1, x[0] <= np.inf]
    problem = cp.Problem(cp.Maximize(7 - cp.square(t) - x[1]), rules)
    problem.solve(solver=Perspective(client))

    # Stationarity of t² + x1 at x = (3, 1), t = 2.
    assert (problem.value, *x.value, t.value) == pytest.approx((2, 3, 1, 2), abs=1e-7)
    assert [rule.dual_value for rule in rules] == pytest.approx([-4, 4, 3, 0], abs=1e-6)


def test_a_parameter_is_solved_again_from_the_last_solution(client):
    n, target, solver = cp.Variable(integer=True, bounds=[0, 5]), cp.Parameter(), Perspective(client)
    problem = cp.Problem(cp.Minimize(cp.square(n - target)))
    for target.value, nearest in [(2.4, 2), (3.7, 4), (9, 5)]:
        problem.solve(solver=solver)
        assert n.value == nearest


def test_a_linear_program_with_integers(client):
    take = cp.Variable((2, 2), boolean=True)
    worth, size = np.array([[5, 4], [6, 1]]), np.array([[4, 3], [5, 1]])
    problem = cp.Problem(cp.Maximize(cp.sum(cp.multiply(worth, take))), [cp.sum(cp.multiply(size, take)) <= 8])

    assert problem.solve(solver=Perspective(client)) == pytest.approx(10)


def test_infeasible_and_unbounded_are_statuses(client):
    x = cp.Variable(integer=True)
    for rules, status in [([x >= 0.2, x <= 0.8], cp.INFEASIBLE), ([x <= 3], cp.UNBOUNDED)]:
        problem = cp.Problem(cp.Minimize(x), rules)
        problem.solve(solver=Perspective(client))
        assert problem.status == status


@pytest.mark.filterwarnings("ignore")
def test_an_open_gap_is_a_user_limit(client, endless):
    w, held = cp.Variable(200, nonneg=True), cp.Variable(200, boolean=True)
    risk = cp.quad_form(w, cp.psd_wrap(np.array(endless["covariance"], dtype=float)))
    problem = cp.Problem(cp.Minimize(risk), [cp.sum(w) == 1, w <= held, cp.sum(held) <= 20])
    problem.solve(solver=Perspective(client), node_limit=300)

    assert problem.status == cp.USER_LIMIT
    assert w.value.sum() == pytest.approx(1)


def test_a_refusal_keeps_its_cause(url):
    problem = cp.Problem(cp.Minimize(cp.square(cp.Variable())))
    with pytest.raises(cp.SolverError, match="timeLimit"):
        problem.solve(solver=Perspective(Client(url)), time_limt=1)
