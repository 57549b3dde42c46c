"""Writes a model that a tool holds as matrices in the fields of a general problem."""

import itertools
import math
from typing import Any

import numpy as np
import numpy.typing as npt
from scipy import sparse

from ._http import Json

Vector = npt.NDArray[np.float64]
Names = npt.NDArray[np.object_]


def by_rows(matrix: Any) -> Any:
    """A copy in compressed rows, with no repeats and no stored zeros."""
    rows = sparse.csr_array(matrix, dtype=float, copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    return rows


def linear_terms(matrix: Any, names: Names) -> list[dict[str, float]]:
    """The field `linear` of each row."""
    rows = by_rows(matrix)
    variables, coefficients, starts = names[rows.indices].tolist(), rows.data.tolist(), rows.indptr.tolist()
    return [dict(zip(variables[start:end], coefficients[start:end], strict=True)) for start, end in itertools.pairwise(starts)]


def variables(names: Names, types: list[str | None], lower: Vector, upper: Vector) -> tuple[list[Json], list[Json]]:
    """The variables, and a row for each whose bounds cross. A tool calls that infeasible, where the service would refuse it."""
    declared: list[Json] = []
    rows: list[Json] = []
    for name, kind, least, most in zip(names.tolist(), types, lower.tolist(), upper.tolist(), strict=True):
        if kind == "binary":
            least, most = max(least, 0), min(most, 1)
        if least > most and kind != "semicontinuous":
            rows.append({"linear": {name: 1}, "upper": most})
            kind, most = "integer" if kind else None, math.inf
        variable: Json = {"name": name}
        if kind:
            variable["type"] = kind
        if least != -math.inf:
            variable["lower"] = least
        if most != math.inf:
            variable["upper"] = most
        declared.append(variable)
    return declared, rows


def objective(hessian: Any, costs: Vector, names: Names) -> Json:
    """x'Hx/2 + costs'x. The Hessian may be None."""
    terms: Json = {"linear": dict(zip(names[costs != 0].tolist(), costs[costs != 0].tolist(), strict=True))}
    if hessian is not None:
        upper = sparse.coo_array(by_rows(sparse.triu(hessian + hessian.T)))
        coefficients = upper.data / np.where(upper.row == upper.col, 4, 2)
        terms["quadratic"] = list(zip(names[upper.row].tolist(), names[upper.col].tolist(), coefficients.tolist(), strict=True))
    return terms
