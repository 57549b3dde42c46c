"""Solves a linopy model: `solve(model)`."""

from collections.abc import Iterator, Mapping
from typing import Any

import linopy
import numpy as np
from linopy import constants

from . import _matrices, _tools
from ._client import Client
from ._http import Json
from ._matrices import Names, Vector
from ._results import Result

__all__ = ["general_problem", "solve"]

_TYPES = {"B": "binary", "I": "integer", "S": "semicontinuous"}
_SIDES = {"<": ("upper",), ">": ("lower",), "=": ("lower", "upper")}

# linopy takes every limit to have left a solution, so one that left none is "other".
_CONDITIONS = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "infeasible-or-unbounded": "infeasible_or_unbounded",
    "no-solution": "other",
    "numerical-error": "internal_solver_error",
}
_LIMITS = {None: "suboptimal", "time": "time_limit"}


def solve(model: linopy.Model, client: Client | None = None, *, verbose: bool = False, **arguments: Any) -> Result:
    """Solves the model, and gives it its status, solution and duals as `model.solve()` does. With integers the duals are the fixed ones.

    Further arguments are those of `Client.solve`. Without a client, it solves on a private service.
    """
    model.reset_solution()
    result = (client or Client.private()).solve(general_problem(model), **{"on_progress": _tools.show if verbose else None} | arguments)
    _tools.pass_on_warnings(result)
    condition = _LIMITS.get(result.limit, "terminated_by_limit") if result.status == "feasible" else _CONDITIONS[result.status]
    status = constants.Status.from_termination_condition(condition)
    solution = constants.Solution()
    if status.is_ok:
        duals = result.relaxation_duals if result.document.get("relaxed") else result.fixed_duals
        values = _by_label(result.values, _names(model.variables))
        solution = constants.Solution(values, _by_label(duals, _names(model.constraints)) if duals else np.array([]), result.objective)
    report = constants.SolverReport(runtime=result.statistics["seconds"], mip_gap=result.gap, dual_bound=result.bound)
    model.assign_result(constants.Result(status, solution, solver_name="perspective", report=report))
    return result


def general_problem(model: linopy.Model) -> Json:
    """The model as it is sent. `Generator-p[7]` is entry 7 of the flattened variable `Generator-p`, and rows are named likewise."""
    model.constraints.sanitize_zeros()
    model.constraints.sanitize_infinities()
    matrices, by_label = model.matrices, _names(model.variables)
    names = by_label[matrices.vlabels]
    variables, crossed = _matrices.variables(names, [_TYPES.get(kind) for kind in matrices.vtypes], matrices.lb, matrices.ub)
    rows = _rows(matrices.A, matrices.sense, matrices.b, names)
    for row, name in zip(rows, _names(model.constraints)[matrices.clabels], strict=True):
        row["name"] = name
    conditional = _rows(matrices.indicator_A, matrices.indicator_sense, matrices.indicator_b, names)
    for row, switch, value in zip(conditional, names[matrices.indicator_binvar], matrices.indicator_binval, strict=True):
        row["when"] = switch if value else f"!{switch}"
    return {
        "variables": variables,
        "objective": _matrices.objective(matrices.Q, matrices.c, names) | {"sense": "maximize" if model.sense == "max" else "minimize"},
        "constraints": rows + conditional + crossed,
        "sos": list(_ordered_sets(model, by_label)),
    }


def _names(groups: Any) -> Names:
    """By label, for linopy's variables or its constraints."""
    names = np.full(max((group.range[1] for _, group in groups.items()), default=0), None, dtype=object)
    for name, group in groups.items():
        start, end = group.range
        names[start:end] = [f"{name}[{position}]" for position in range(end - start)]
    return names


def _by_label(numbers: Mapping[str, float], names: Names) -> Vector:
    return np.array([numbers.get(name, np.nan) for name in names.tolist()], dtype=float)


def _rows(matrix: Any, senses: Any, sides: Vector, names: Names) -> list[Json]:
    terms = [] if matrix is None else _matrices.linear_terms(matrix, names)
    return [{"linear": linear} | dict.fromkeys(_SIDES[sense], side) for linear, sense, side in zip(terms, senses, sides.tolist(), strict=True)]


def _ordered_sets(model: linopy.Model, names: Names) -> Iterator[Json]:
    for name in model.variables.sos:
        variable = model.variables[name]
        labels = variable.labels.transpose(..., variable.attrs[constants.SOS_DIM_ATTR]).to_numpy()
        for members in labels.reshape(-1, labels.shape[-1]):
            if (members >= 0).any():
                yield {"type": int(variable.attrs[constants.SOS_TYPE_ATTR]), "variables": names[members[members >= 0]].tolist()}
