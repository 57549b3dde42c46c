"""The multipliers y of a conic program: in the dual cones, with Px + c + A'y = 0 for each continuous variable within its bounds."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ._cones import Cone, ConicProgram
from ._matrices import Vector
from ._results import Result

Solve = Callable[[ConicProgram], Result]

# Multipliers fit when what they leave of each slope is below this share of the largest slope.
_FIT = 1e-6

# A value is at a bound, and a point on the edge of a cone, within this share of their sizes.
_ACTIVE = 1e-7


def of_linear_rows(program: ConicProgram, result: Result) -> Vector:
    """NaN for the cones, and for a row that has no dual."""
    y = np.full(len(program.b), np.nan)
    y[: program.linear_rows] = 0
    y[program.written_rows] = _negated_duals(result, 0, len(program.written_rows))
    return y


def of_all_rows(program: ConicProgram, result: Result, x: Vector, solve: Solve) -> Vector:
    """A cone's multiplier is its row's dual along its normal. A corner has many normals, so a second job finds those that fit."""
    y, s = of_linear_rows(program, result), program.b - program.A @ x
    duals = _negated_duals(result, len(program.written_rows), len(program.cones))
    with np.errstate(all="ignore"):
        for (cone, place), dual in zip(program.placed_cones(), duals, strict=True):
            y[place] = dual * _inward_normal(cone, s[place]) if dual else 0
    slopes = program.c if program.P is None else program.P @ x + program.c
    is_known = np.isfinite(y)
    is_continuous = np.array([kind is None for kind in program.types])
    near = _ACTIVE * np.maximum(np.abs(x), 1)
    at_lower, at_upper = x - program.lower <= near, program.upper - x <= near

    def fits(y: Vector) -> bool:
        known = np.where(np.isfinite(y), y, 0)
        left = slopes + program.A.T @ known
        errors = np.where(left > 0, left * ~at_lower, -left * ~at_upper)[is_continuous]
        return bool(errors.max(initial=0) <= _FIT * (np.abs(slopes) + abs(program.A.T) @ np.abs(known)).max(initial=0))

    if is_known[program.linear_rows :].all() and fits(y):
        return y
    rows = slice(program.linear_rows, None)
    given = slopes + program.A[: program.linear_rows].T @ np.where(is_known, y, 0)[: program.linear_rows]
    bounds = _bound_rows(at_lower & is_continuous, at_upper & is_continuous)
    matrix = sparse.csc_array(sparse.vstack([bounds, program.A[rows]]))[:, is_continuous]
    slacks = np.concatenate([np.zeros(bounds.shape[0]), s[rows]])
    found = _search(matrix, slacks, given[is_continuous], 0, program.cones, solve)
    y[rows] = np.nan if found is None else found[bounds.shape[0] :]
    if not fits(y):
        y[rows] = np.nan
    return y


def of_infeasibility(program: ConicProgram, solve: Solve) -> Vector | None:
    """Farkas's certificate, A'y = 0 and b'y < 0, with the bounds as further rows. None when a second job finds none."""
    has_lower, has_upper = np.isfinite(program.lower), np.isfinite(program.upper)
    linear, cones, bounds = program.written_rows, slice(program.linear_rows, None), _bound_rows(has_lower, has_upper)
    matrix = sparse.vstack([program.A[linear], bounds, program.A[cones]])
    sides = np.concatenate([program.b[linear], -program.lower[has_lower], program.upper[has_upper], program.b[cones]])
    found = _search(matrix, sides, None, program.equations, program.cones, solve)
    if found is None or not sides @ found < -_ACTIVE * (np.abs(sides) @ np.abs(found)):
        return None
    y = np.zeros(len(program.b))
    y[linear] = found[: len(linear)]
    y[cones] = found[len(linear) + bounds.shape[0] :]
    return y


def _negated_duals(result: Result, first: int, count: int) -> list[float]:
    duals = result.relaxation_duals if result.document.get("relaxed") else result.fixed_duals
    return [0 - duals.get(f"#{row}", math.nan) for row in range(first, first + count)]


def _inward_normal(cone: Cone, s: Vector) -> Vector:
    """The gradient of the right side of the cone's row, less that of its left."""
    if cone.kind == "second-order":
        return np.concatenate([[1], -s[1:] / np.linalg.norm(s[1:])])
    if cone.kind == "exponential":
        ratio = s[0] / s[1]
        return np.array([-np.exp(ratio), np.exp(ratio) * (ratio - 1), 1])
    mean = s[0] ** cone.exponent * s[1] ** (1 - cone.exponent)
    return np.array([cone.exponent * mean / s[0], (1 - cone.exponent) * mean / s[1], -np.sign(s[2])])


def _bound_rows(lower: Any, upper: Any) -> Any:
    """The left sides of −x ≤ −lower and x ≤ upper, for the marked variables."""
    identity = sparse.eye_array(len(lower), format="csr")
    return sparse.vstack([-identity[np.flatnonzero(lower)], identity[np.flatnonzero(upper)]])


def _onto_cone(cone: Cone) -> Any:
    """The map that takes the dual of a cone onto that cone."""
    if cone.kind == "exponential":
        return sparse.csr_array([[1.0, -1, 0], [-1, 0, 0], [0, 0, 1]])
    return sparse.diags_array([1 / cone.exponent, 1 / (1 - cone.exponent), 1.0] if cone.kind == "power" else np.ones(cone.size))


def _search(matrix: Any, costs: Vector, slopes: Vector | None, free: int, cones: Sequence[Cone], solve: Solve) -> Vector | None:
    """Minimises costs'y + |errors|₁ subject to matrix'y + slopes = errors. With no slopes, matrix'y = 0 and |y| ≤ 1.

    The first entries of y are free, the last lie in the duals of the cones, and those between are at least 0.
    """
    (count, equations), in_cones = matrix.shape, sum(cone.size for cone in cones)
    identity = sparse.eye_array(equations, format="csc")
    errors = sparse.csc_array((equations, 0)) if slopes is None else sparse.hstack([identity, -identity])
    size, reach = count + errors.shape[1], 1 if slopes is None else np.inf
    onto = sparse.block_diag([sparse.csr_array((0, count - in_cones)), *map(_onto_cone, cones), sparse.csr_array((0, size - count))])
    lower = np.zeros(size)
    lower[:free] = lower[count - in_cones : count] = -reach
    search = ConicProgram(
        P=None,
        c=np.concatenate([costs, np.ones(size - count)]),
        constant=0,
        A=sparse.csr_array(sparse.vstack([sparse.hstack([matrix.T, errors]), -onto])),
        b=np.concatenate([np.zeros(equations) if slopes is None else -slopes, np.zeros(in_cones)]),
        equations=equations,
        inequalities=0,
        cones=cones,
        lower=lower,
        upper=np.full(size, reach, dtype=float),
        types=[None] * size,
    )
    result = solve(search)
    return search.point(result)[:count] if result.values else None
