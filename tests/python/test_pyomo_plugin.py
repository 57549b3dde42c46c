import math

import numpy as np
import perspectiveapi.pyomo  # noqa: F401
import pyomo.environ as pyo
import pytest
from pyomo.common.errors import ApplicationError
from test_pyomo import two_units

Condition = pyo.TerminationCondition


@pytest.fixture
def solver(executable):
    return pyo.SolverFactory("perspective")


def market_split(slack):
    """Equations in binaries that no search meets soon. With slack, any choice is a solution, and the bound stays at 0."""
    weights, m = np.random.default_rng(2).integers(0, 100, (6, 50)), pyo.ConcreteModel()
    m.take, m.miss = pyo.Var(range(50), domain=pyo.Binary), pyo.Var(range(6), bounds=(0, None if slack else 0))
    m.cost = pyo.Objective(expr=7 + sum(m.miss.values()))
    m.split = pyo.Constraint(range(6), rule=lambda m, i: sum(weights[i, j] * m.take[j] for j in m.take) + m.miss[i] == weights[i].sum() // 2)
    return m


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_an_optimum_has_its_bounds_and_duals(solver, sense, capsys):
    m = two_units(sense=sense)
    results = solver.solve(m, tee=True)

    assert pyo.check_optimal_termination(results)
    assert (results.problem.lower_bound, results.problem.upper_bound) == pytest.approx((sense * 2280, sense * 2280), rel=1e-4)
    assert (results.problem.sense, m.dual[m.demand]) == (sense, pytest.approx(sense * 16))
    assert "Engine: " in capsys.readouterr().out


def test_a_limit_with_a_solution_loads_it(solver, capsys):
    m = market_split(slack=True)
    results = solver.solve(m, timelimit=1, tee=True)

    assert (results.solver.status, results.solver.termination_condition) == (pyo.SolverStatus.aborted, Condition.maxTimeLimit)
    assert results.problem.lower_bound < results.problem.upper_bound == pytest.approx(m.cost())
    assert "  bound " in capsys.readouterr().out


def test_a_limit_without_a_solution_loads_nothing(solver):
    m = market_split(slack=False)
    results = solver.solve(m, options={"node_limit": 1})

    assert (results.solver.termination_condition, results.problem.upper_bound) == (Condition.noSolution, math.inf)
    assert m.take[0].value is None


@pytest.mark.parametrize(("is_remote", "warmstart"), [(False, False), (False, True), (True, False), (True, True)])
def test_the_values_on_the_model_are_a_start_only_when_that_is_asked_for(solver, url, client, is_remote, warmstart, capsys):
    m = two_units()
    m.on.value = 1
    solver.solve(m, warmstart=warmstart, tee=True, options={"server": url} if is_remote else {})

    log = capsys.readouterr().out
    assert "Engine: " in log
    assert ("The start " in log) == warmstart


def test_infeasible_loads_nothing(solver):
    assert solver.solve(two_units(demand=500)).solver.termination_condition == Condition.infeasible


def test_an_unsupported_model_gives_its_reason(solver):
    m = two_units()
    m.odd = pyo.Constraint(expr=pyo.floor(m.a) <= 70)

    with pytest.raises(ApplicationError, match="unsupported: .*floor"):
        solver.solve(m)
    assert solver.solve(m, load_solutions=False).solver.termination_condition == Condition.invalidProblem
