"""Writes a quadratic program in matrix form as a general problem."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt
from scipy import sparse

from ._http import Json
from ._results import Result

Vector = npt.NDArray[np.float64]


@dataclass(frozen=True)
class Program:
    """Minimise x'Px/2 + q'x + constant, subject to Ax = b and Fx <= g. The matrices are SciPy's, by rows, with no stored zeros."""

    P: Any
    q: Vector
    constant: float
    A: Any
    b: Vector
    F: Any
    g: Vector
    types: Mapping[int, str]
    """By variable, for those that are not continuous."""


class Substitution:
    """The program without its defined variables.

    CVXPY writes (a'x + c)² as t² and a row t = a'x + c. That row would hide the curvature of x from the perspective, and a few
    hundred of them rule out the dense engine. So each continuous t that is in the quadratic, in one equation and in no other row
    is replaced: x = Tz + shift, where z is the remaining variables.
    """

    def __init__(self, program: Program) -> None:
        self._program = program
        size, columns = len(program.q), sparse.csc_array(program.A)
        is_defined = (np.diff(columns.indptr) == 1) & (np.diff(sparse.csc_array(program.F).indptr) == 0) & (program.P.diagonal() > 0)
        is_defined[list(program.types)] = False
        candidates = np.flatnonzero(is_defined)
        rows = columns.indices[columns.indptr[candidates]]

        # A row with several candidates ties them together, and defines none.
        alone = np.bincount(rows, minlength=len(program.b))[rows] == 1
        if alone.sum() == size:
            alone[:] = False
        self._defined, self._rows = candidates[alone], rows[alone]
        self._pivots = columns.data[columns.indptr[self._defined]]
        self._kept = np.setdiff1d(np.arange(size), self._defined)
        self._names = np.array([f"x[{variable}]" for variable in range(size)], dtype=object)
        self._slopes = sparse.csr_array(sparse.diags_array(-1 / self._pivots, shape=(len(self._rows),) * 2) @ program.A[self._rows][:, self._kept])
        self._shift = program.b[self._rows] / self._pivots

    def general_problem(self) -> Json:
        program = self._program
        equations = np.setdiff1d(np.arange(len(program.b)), self._rows)
        return {
            "variables": [{"name": self._names[variable], "type": program.types.get(variable)} for variable in self._kept.tolist()],
            "objective": self._objective(),
            "constraints": [
                *({"name": f"eq[{row}]", "linear": _terms(program.A, row, self._names), "lower": program.b[row], "upper": program.b[row]}
                  for row in equations),
                *({"name": f"le[{row}]", "linear": _terms(program.F, row, self._names), "upper": program.g[row]}
                  for row in np.flatnonzero(program.g != np.inf)),
            ],
        }

    def point(self, result: Result) -> Vector:
        x = np.empty(len(self._names))
        x[self._kept] = [result.values[name] for name in self._names[self._kept]]
        x[self._defined] = self._slopes @ x[self._kept] + self._shift
        return x

    def multipliers(self, result: Result, x: Vector) -> tuple[Vector, Vector]:
        """y and z, for which Px + q + A'y + F'z = 0 in the continuous variables. They are NaN for a row that has no dual."""
        program, duals = self._program, result.relaxation_duals if result.document.get("relaxed") else result.fixed_duals
        y = np.array([0 - duals.get(f"eq[{row}]", np.nan) for row in range(len(program.b))])
        y[self._rows] = -(program.P @ x + program.q)[self._defined] / self._pivots
        z = np.array([0 if bound == np.inf else 0 - duals.get(f"le[{row}]", np.nan) for row, bound in enumerate(program.g)], dtype=float)
        return y, z

    def _objective(self) -> Json:
        """A defined variable with no cross terms stays a square, so that a factor model is never multiplied out."""
        program, names = self._program, self._names[self._kept]
        size, count = len(self._names), len(self._kept)
        is_square = np.diff(program.P.indptr)[self._defined] == 1
        weights = np.zeros(size)
        weights[self._defined[is_square]] = program.P.diagonal()[self._defined[is_square]]
        others = program.P - sparse.diags_array(weights)

        order = np.argsort(np.concatenate([self._kept, self._defined]))
        spread = sparse.csr_array(sparse.vstack([sparse.eye_array(count), self._slopes]))[order]
        shift = np.concatenate([np.zeros(count), self._shift])[order]
        linear = spread.T @ (others @ shift + program.q)
        quadratic = spread.T @ others @ spread
        upper = sparse.coo_array(sparse.triu(quadratic + quadratic.T))
        coefficients = upper.data / np.where(upper.row == upper.col, 4, 2)
        return {
            "constant": program.constant + program.q @ shift + shift @ (others @ shift) / 2,
            "linear": dict(zip(names[linear != 0], linear[linear != 0].tolist(), strict=True)),
            "quadratic": list(zip(names[upper.row], names[upper.col], coefficients.tolist(), strict=True)),
            "squares": [
                {"linear": _terms(self._slopes, row, names), "constant": self._shift[row], "weight": weights[self._defined[row]] / 2}
                for row in np.flatnonzero(is_square)
            ],
        }


def by_rows(matrix: Any) -> Any:
    rows = sparse.csr_array(matrix, dtype=float, copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    return rows


def _terms(matrix: Any, row: int | np.integer[Any], names: npt.NDArray[np.object_]) -> dict[str, float]:
    entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
    return dict(zip(names[matrix.indices[entries]], matrix.data[entries].tolist(), strict=True))
