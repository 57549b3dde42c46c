"""A solver for Pyomo. Importing this module registers `SolverFactory("perspective")`."""

import math
import re
from pathlib import Path
from typing import Any

from pyomo.common.errors import ApplicationError
from pyomo.environ import maximize, minimize
from pyomo.opt import SolutionStatus, SolverFactory, SolverStatus, TerminationCondition
from pyomo.solvers.plugins.solvers.ASL import ASL

from ._private import find_executable

__all__ = ["Perspective"]

# The codes of a .sol file.
_OPTIMAL = 0
_UNSUPPORTED = 510
_INFEASIBLE_OR_UNBOUNDED = 450
_NO_SOLUTION = range(470, 480)
_STOPPED_WITH_SOLUTION = {
    400: TerminationCondition.feasible,
    401: TerminationCondition.maxTimeLimit,
    402: TerminationCondition.maxEvaluations,
    403: TerminationCondition.resourceInterrupt,
    404: TerminationCondition.userInterrupt,
}


class Perspective(ASL):  # type: ignore[misc]
    """Runs the `perspective` executable, which solves in its own process unless the option `server` names a service."""

    def __init__(self, **arguments: Any) -> None:
        super().__init__(**{"type": "perspective"} | arguments)
        self._metasolver = False
        self.options.solver = "perspective"

    def warm_start_capable(self) -> bool:
        return True

    def _default_executable(self) -> str | None:
        return find_executable()

    def _presolve(self, *models: Any, **arguments: Any) -> None:
        """Pyomo's own `timelimit` would kill the process, and lose the solution."""
        self.options.setdefault("warm_start", int(bool(arguments.pop("warmstart", False))))
        if (seconds := arguments.pop("timelimit", None)) is not None:
            self.options["time_limit"] = seconds
        if arguments.get("tee"):
            self.options.setdefault("outlev", 1)
        super()._presolve(*models, **arguments)

    def process_output(self, rc: int) -> Any:
        results = super().process_output(rc)
        solver, code = results.solver, results.solver.id
        solver.name = "perspective"
        solver.message = solver.message.replace("\\x3a", ":")
        self._add_bounds(results.problem, solver.message.split(";")[0])
        if code in _STOPPED_WITH_SOLUTION:
            solver.status = SolverStatus.aborted
            solver.termination_condition = _STOPPED_WITH_SOLUTION[code]
            results.solution(0).status = SolutionStatus.feasible
        elif code != _OPTIMAL:
            results.solution.clear()
        if code in _NO_SOLUTION:
            solver.termination_condition = TerminationCondition.noSolution
        elif code == _INFEASIBLE_OR_UNBOUNDED:
            solver.termination_condition = TerminationCondition.infeasibleOrUnbounded
        elif code == _UNSUPPORTED:
            solver.termination_condition = TerminationCondition.invalidProblem
        return results

    def _postsolve(self) -> Any:
        """Pyomo would refuse to load a failed solve, and not say why it failed."""
        results = super()._postsolve()
        if self._load_solutions and results.solver.status == SolverStatus.error:
            raise ApplicationError(results.solver.message)
        return results

    def _add_bounds(self, problem: Any, summary: str) -> None:
        figures = {name: float(number) for name, number in re.findall(r", (objective|bound) ([^,]+)", summary)}
        if re.search(rb"^O0 1", Path(self._problem_files[0]).read_bytes(), re.MULTILINE):
            problem.sense = maximize
            problem.lower_bound = figures.get("objective", -math.inf)
            problem.upper_bound = figures.get("bound", math.inf)
        else:
            problem.sense = minimize
            problem.lower_bound = figures.get("bound", -math.inf)
            problem.upper_bound = figures.get("objective", math.inf)


SolverFactory.register("perspective", doc="PerspectiveApi, for optimisation with on/off decisions")(Perspective)
