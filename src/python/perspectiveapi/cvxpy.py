"""A solver for CVXPY: `problem.solve(solver=Perspective())`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.atoms import QuadForm, quad_over_lin
from cvxpy.atoms.affine.affine_atom import AffAtom
from cvxpy.constraints import SOC, ExpCone, NonNeg, PowCone3D, PowConeND, Zero
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from . import _multipliers, _tools
from ._client import Client
from ._cones import Cone, ConicProgram
from ._errors import PerspectiveError
from ._matrices import Vector, by_rows
from ._results import Result

__all__ = ["Perspective"]

_STATUSES = {
    "optimal": settings.OPTIMAL,
    "feasible": settings.USER_LIMIT,
    "infeasible": settings.INFEASIBLE,
    "unbounded": settings.UNBOUNDED,
    "infeasible-or-unbounded": settings.INFEASIBLE_OR_UNBOUNDED,
}

# CVXPY reads these itself, and hands them on all the same.
_CVXPY_OPTIONS = ("use_quad_obj",)

# A second job, which only looks for multipliers, keeps these of the first one's arguments.
_SHARED_ARGUMENTS = ("time_limit", "threads", "tags", "priority")


@dataclass(frozen=True)
class _Answer:
    result: Result
    point: Vector | None
    multipliers: Vector | None


class Perspective(ConicSolver):  # type: ignore[misc]
    """Solves any model that needs no semidefinite cone, with or without integers. Without a client, it solves on a private service.

    Further arguments of `problem.solve` are those of `Client.solve`. `problem.solver_stats.extra_stats` is the `Result`.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = False
    SUPPORTED_CONSTRAINTS = MI_SUPPORTED_CONSTRAINTS = (Zero, NonNeg, SOC, ExpCone, PowCone3D)
    EXP_CONE_ORDER = (0, 1, 2)

    def __init__(self, client: Client | None = None) -> None:
        super().__init__()
        self._client = client or Client.private()
        self._has_stated_cones = False

    def name(self) -> str:
        return "PERSPECTIVE"

    def import_solver(self) -> None:
        """The solver is a service, so there is nothing to import."""

    def cite(self, data: dict[str, Any]) -> str:
        return "@misc{perspectiveapi, title = {PerspectiveApi: a solver service for optimisation with on/off decisions}}"

    def supports_quad_obj(self) -> bool:
        return True

    def can_solve(self, problem_form: Any) -> bool:
        """CVXPY asks this before it compiles a problem, and gives no other look at the problem as it was written."""
        problem = problem_form._problem

        # CVXPY discards the multipliers of the cones that it makes itself.
        self._has_stated_cones |= any(isinstance(rule, SOC | ExpCone | PowCone3D | PowConeND) for rule in problem.constraints)

        # For a solver that takes bounds, CVXPY 1.9 also bounds the variable that it makes for an atom, and may do so wrongly: it holds that of
        # abs(A @ x / 2) at 0 when x is free. So with such atoms the bounds travel as rows, which the solver reads as bounds again.
        self.BOUNDED_VARIABLES = all(issubclass(atom, AffAtom | QuadForm | quad_over_lin) for atom in problem.atoms())
        return bool(super().can_solve(problem_form))

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The objective's constant goes to the solver too, since the relative gap depends on it."""
        data, inverse_data = super().apply(problem)
        data[settings.OFFSET] = inverse_data[settings.OFFSET]
        data[settings.BOOL_IDX] = [int(index[0]) for index in problem.x.boolean_idx]
        data[settings.INT_IDX] = [int(index[0]) for index in problem.x.integer_idx]
        data["n_eq"], data["n_ineq"] = data[self.DIMS].zero, data[self.DIMS].nonneg  # As CVXPY's QP solvers have them.
        return data, inverse_data

    def solve_via_data(
        self, data: dict[str, Any], warm_start: bool, verbose: bool, solver_opts: dict[str, Any], solver_cache: dict[str, Any] | None = None
    ) -> _Answer:
        program = _read_program(data)
        arguments = {"on_progress": _tools.show if verbose else None} | {key: solver_opts[key] for key in solver_opts if key not in _CVXPY_OPTIONS}
        cache = {} if solver_cache is None else solver_cache
        earlier = cache.get(self.name(), {}) if warm_start and not arguments.get("relax") else {}
        if hint := {name: earlier[name] for name, kind in zip(program.names, program.types, strict=True) if kind and name in earlier}:
            arguments.setdefault("start", {"values": hint})
        try:
            answer = self._answer(program, arguments)
        except PerspectiveError as error:
            raise SolverError(f"{self.name()}: {error}") from error
        if answer.result.values and not answer.result.document.get("relaxed"):
            cache[self.name()] = answer.result.values
        return answer

    def invert(self, solution: _Answer, inverse_data: Any) -> Any:
        result, status = solution.result, _STATUSES[solution.result.status]
        figures = {settings.SOLVE_TIME: result.statistics["seconds"], settings.NUM_ITERS: result.statistics["nodes"], settings.EXTRA_STATS: result}
        rules = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        duals = {} if solution.multipliers is None else utilities.get_dual_values(solution.multipliers, utilities.extract_dual_value, rules)
        if solution.point is None:
            return failure_solution(status, figures, duals)
        return Solution(status, result.objective, {inverse_data[self.VAR_ID]: solution.point}, duals, figures)

    def _answer(self, program: ConicProgram, arguments: dict[str, Any]) -> _Answer:
        def solve_other(other: ConicProgram) -> Result:
            return self._client.solve(other.general_problem(), **{key: arguments[key] for key in _SHARED_ARGUMENTS if key in arguments})

        result = self._client.solve(program.general_problem(), **arguments)
        _tools.pass_on_warnings(result)
        if result.status not in _STATUSES:
            raise SolverError(f"{self.name()}: {_tools.describe_end(result)}")
        if result.status == "infeasible" and not any(program.types):
            return _Answer(result, None, _multipliers.of_infeasibility(program, solve_other))
        if _STATUSES[result.status] not in settings.SOLUTION_PRESENT:
            return _Answer(result, None, None)
        x = program.point(result)
        if self._has_stated_cones and program.cones:
            return _Answer(result, x, _multipliers.of_all_rows(program, result, x, solve_other))
        return _Answer(result, x, _multipliers.of_linear_rows(program, result))


def _read_program(data: dict[str, Any]) -> ConicProgram:
    size, dimensions = len(data[settings.C]), data[ConicSolver.DIMS]
    types = dict.fromkeys(data[settings.INT_IDX], "integer") | dict.fromkeys(data[settings.BOOL_IDX], "binary")
    return ConicProgram(
        P=data.get(settings.P),
        c=np.asarray(data[settings.C], dtype=float),
        constant=float(data[settings.OFFSET]),
        A=by_rows(data[settings.A]),
        b=np.asarray(data[settings.B], dtype=float),
        equations=dimensions.zero,
        inequalities=dimensions.nonneg,
        cones=[
            *(Cone("second-order", entries) for entries in dimensions.soc),
            *[Cone("exponential")] * dimensions.exp,
            *(Cone("power", exponent=float(exponent)) for exponent in dimensions.p3d),
        ],
        lower=np.full(size, -np.inf) if data[settings.LOWER_BOUNDS] is None else data[settings.LOWER_BOUNDS],
        upper=np.full(size, np.inf) if data[settings.UPPER_BOUNDS] is None else data[settings.UPPER_BOUNDS],
        types=[types.get(variable) for variable in range(size)],
    )
