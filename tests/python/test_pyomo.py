import os
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from oracle import draw, least_risk
from pyomo.common.errors import ApplicationError


@pytest.fixture(scope="module")
def solver(executable):
    """Found on the PATH by its name, as a user has it."""
    with pytest.MonkeyPatch.context() as environment:
        environment.setenv("PATH", f"{Path(executable).parent}{os.pathsep}{os.environ['PATH']}")
        yield pyo.SolverFactory("asl:perspective")


def two_units(demand=160, sense=pyo.minimize):
    """At a = 60 and b = 100 both marginal costs are 16, and the cost is 2280."""
    m = pyo.ConcreteModel()
    m.on, m.a, m.b = pyo.Var(domain=pyo.Binary), pyo.Var(bounds=(0, None)), pyo.Var(bounds=(30, 120))
    m.cost = pyo.Objective(expr=sense * (100 * m.on + 10 * m.a + 0.05 * m.a**2 + 12 * m.b + 0.02 * m.b**2), sense=sense)
    m.most, m.least = pyo.Constraint(expr=m.a <= 100 * m.on), pyo.Constraint(expr=m.a >= 20 * m.on)
    m.demand = pyo.Constraint(expr=m.a + m.b == demand)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize("is_remote", [False, True])
def test_values_and_duals_come_back(solver, url, sense, is_remote):
    m = two_units(sense=sense)
    results = solver.solve(m, symbolic_solver_labels=sense == pyo.maximize, options={"server": url} if is_remote else {})

    assert pyo.check_optimal_termination(results)
    assert (m.a.value, m.b.value, m.on.value, m.cost()) == pytest.approx((60, 100, 1, sense * 2280))
    assert (m.dual[m.demand], m.dual[m.most]) == pytest.approx((sense * 16, 0), abs=1e-6)


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_a_bounds_dual_is_its_reduced_cost(solver, sense):
    m = two_units(demand=210, sense=sense)
    m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solver.solve(m)

    # At a = 90 and b = 120 the marginal costs are 19 and 16.8.
    assert m.rc[m.b] == pytest.approx(sense * -2.2)


def test_crossed_bounds_are_infeasible(solver):
    m = two_units()
    m.b.setlb(130)

    assert solver.solve(m, load_solutions=False).solver.termination_condition == pyo.TerminationCondition.infeasible


def test_a_big_m_portfolio_gets_the_dense_engine_and_the_enumerated_optimum(solver):
    loadings, specific = draw(9)
    covariance, assets = loadings @ loadings.T + np.diag(specific), range(9)
    m = pyo.ConcreteModel()
    m.w, m.held = pyo.Var(assets, domain=pyo.NonNegativeReals), pyo.Var(assets, domain=pyo.Binary)
    m.risk = pyo.Objective(expr=sum(covariance[i, j] * m.w[i] * m.w[j] for i in assets for j in assets))
    m.budget, m.count = pyo.Constraint(expr=sum(m.w.values()) == 1), pyo.Constraint(expr=sum(m.held.values()) <= 3)
    m.most = pyo.Constraint(assets, rule=lambda m, i: m.w[i] <= m.held[i])
    m.least = pyo.Constraint(assets, rule=lambda m, i: m.w[i] >= 0.1 * m.held[i])
    results = solver.solve(m, options={"gap": 1e-9, "time_limit": 60, "threads": 1})

    assert "engine dense" in results.solver.message
    assert m.risk() == pytest.approx(least_risk(covariance, 3, 0.1)[0], rel=1e-7)


def test_a_nonlinear_model_with_a_general_integer(solver):
    m = pyo.ConcreteModel()
    m.n, m.x = pyo.Var(domain=pyo.Integers, bounds=(1, 9)), pyo.Var(bounds=(0, None))
    m.gain = pyo.Objective(expr=3.3 * pyo.log(m.n) - m.x, sense=pyo.maximize)
    m.effort = pyo.Constraint(expr=pyo.exp(m.n / 2) <= m.x)
    solver.solve(m)

    assert m.gain() == pytest.approx(max(3.3 * np.log(n) - np.exp(n / 2) for n in range(1, 10)), rel=1e-4)


def test_infeasible_is_a_termination_condition(solver):
    results = solver.solve(two_units(demand=500), load_solutions=False)

    assert results.solver.termination_condition == pyo.TerminationCondition.infeasible


def test_an_unsupported_model_is_an_error_with_its_cause(solver):
    m = two_units()
    m.odd = pyo.Constraint(expr=pyo.floor(m.a) <= 70)
    results = solver.solve(m, load_solutions=False)

    assert results.solver.status == pyo.SolverStatus.error
    assert "floor" in results.solver.message


def test_a_misspelt_option_is_not_ignored(solver, caplog):
    with pytest.raises(ApplicationError):
        solver.solve(two_units(), options={"time_limt": 1})

    assert "time_limit" in caplog.text
