"""The tests that CVXPY has for every solver, other than the semidefinite ones."""

import pytest
from cvxpy.tests import solver_test_helpers as standard
from perspectiveapi.cvxpy import Perspective

# It imports the solver SDPA, to ask whether that has long arithmetic.
FOR_SDPA = "test_lp_7"

TESTS = {
    name: getattr(group, name)
    for title, group in vars(standard).items()
    if title.startswith("StandardTest")
    for name in vars(group)
    if name.startswith("test_") and "sdp" not in name and "psd" not in name and name != FOR_SDPA
}


@pytest.mark.parametrize("name", TESTS)
def test_cvxpys_own(client, name):
    TESTS[name](solver=Perspective(client))


def test_the_problem_that_is_meant_for_sdpa(client):
    helper = standard.lp_7()
    helper.solve(Perspective(client))
    helper.verify_objective(places=4)
