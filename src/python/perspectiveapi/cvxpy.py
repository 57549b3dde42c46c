"""A solver for CVXPY: `problem.solve(solver=Perspective())`."""

import warnings
from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.qp_solvers.qp_solver import QpSolver

from ._client import Client
from ._errors import PerspectiveError
from ._program import Program, Substitution, by_rows
from ._results import Progress, Result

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


class Perspective(QpSolver):  # type: ignore[misc]
    """Solves linear and quadratic programs, with or without integers, on a service.

    Further arguments of `problem.solve` are those of `Client.solve`. `problem.solver_stats.extra_stats` is the `Result`.
    """

    MIP_CAPABLE = True

    def __init__(self, client: Client | None = None) -> None:
        super().__init__()
        self._client = client or Client()

    def name(self) -> str:
        return "PERSPECTIVE"

    def import_solver(self) -> None:
        """The solver is a service, so there is nothing to import."""

    def cite(self, data: dict[str, Any]) -> str:
        return "@misc{perspectiveapi, title = {PerspectiveApi: a solver service for optimisation with on/off decisions}}"

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The objective's constant goes to the solver too, since the relative gap depends on it."""
        data, inverse_data = super().apply(problem)
        return {**data, settings.OFFSET: inverse_data[settings.OFFSET]}, inverse_data

    def solve_via_data(
        self, data: dict[str, Any], warm_start: bool, verbose: bool, solver_opts: dict[str, Any], solver_cache: dict[str, Any] | None = None
    ) -> tuple[Result, Substitution]:
        substitution = Substitution(
            Program(
                P=by_rows((data[settings.P] + data[settings.P].T) / 2),
                q=np.asarray(data[settings.Q], dtype=float),
                constant=float(data[settings.OFFSET]),
                A=by_rows(data[settings.A]),
                b=data[settings.B],
                F=by_rows(data[settings.F]),
                g=data[settings.G],
                types={**dict.fromkeys(data[settings.INT_IDX], "integer"), **dict.fromkeys(data[settings.BOOL_IDX], "binary")},
            )
        )
        problem = substitution.general_problem()
        arguments = {"on_progress": _show if verbose else None} | {key: value for key, value in solver_opts.items() if key not in _CVXPY_OPTIONS}
        cache = {} if solver_cache is None else solver_cache
        earlier = cache.get(self.name(), {}) if warm_start and not arguments.get("relax") else {}
        if hint := {item["name"]: earlier[item["name"]] for item in problem["variables"] if item["type"] and item["name"] in earlier}:
            arguments.setdefault("start", {"values": hint})
        try:
            result = self._client.solve(problem, **arguments)
        except PerspectiveError as error:
            raise SolverError(f"{self.name()}: {error}") from error
        for warning in result.warnings:
            warnings.warn(f"{self.name()}: {warning.message}", stacklevel=2)
        if result.status not in _STATUSES:
            stop = f" at the limit '{result.limit}'" if result.limit else ""
            raise SolverError(f"{self.name()}: The job {result.job_id} ended as '{result.status}'{stop}.")
        if result.values and not result.document.get("relaxed"):
            cache[self.name()] = result.values
        return result, substitution

    def invert(self, solution: tuple[Result, Substitution], inverse_data: Any) -> Any:
        result, substitution = solution
        status = _STATUSES[result.status]
        figures = {settings.SOLVE_TIME: result.statistics["seconds"], settings.NUM_ITERS: result.statistics["nodes"], settings.EXTRA_STATS: result}
        if status not in settings.SOLUTION_PRESENT:
            return failure_solution(status, figures)
        x = substitution.point(result)
        duals: dict[int, Any] = {}
        for multipliers, kind in zip(substitution.multipliers(result, x), (self.EQ_CONSTR, self.NEQ_CONSTR), strict=True):
            duals |= utilities.get_dual_values(multipliers, utilities.extract_dual_value, inverse_data[kind])
        return Solution(status, result.objective, {inverse_data[self.VAR_ID]: x}, duals, figures)


def _show(progress: Progress) -> None:
    figures = {"objective": progress.objective, "bound": progress.bound, "gap": progress.gap, "nodes": progress.nodes}
    print(f"{progress.seconds:7.1f} s  {progress.state}", *(f"{name} {value:.8g}" for name, value in figures.items() if value is not None), sep="  ")
