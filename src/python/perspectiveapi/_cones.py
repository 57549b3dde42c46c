"""Conic programs, and how each is written as a general problem."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from . import _matrices
from ._http import Json
from ._matrices import Names, Vector
from ._results import Result


@dataclass(frozen=True)
class Cone:
    """Second-order: s₀ ≥ ‖s₁, s₂, ...‖. Exponential: s₂ ≥ s₁·exp(s₀/s₁), s₁ ≥ 0. Power: s₀^exponent·s₁^(1 − exponent) ≥ |s₂|, s₀, s₁ ≥ 0."""

    kind: Literal["second-order", "exponential", "power"]
    size: int = 3
    exponent: float = math.nan


@dataclass(frozen=True)
class ConicProgram:
    """Minimise x'Px/2 + c'x + constant within the bounds. Of s = b − Ax, the first entries are 0, the next at least 0, and the rest in the cones."""

    P: Any
    c: Vector
    constant: float
    A: Any
    b: Vector
    equations: int
    inequalities: int
    cones: Sequence[Cone]
    lower: Vector
    upper: Vector
    types: list[str | None]

    @property
    def linear_rows(self) -> int:
        return self.equations + self.inequalities

    @cached_property
    def names(self) -> Names:
        return np.array([f"x[{variable}]" for variable in range(len(self.c))], dtype=object)

    @cached_property
    def written_rows(self) -> list[int]:
        """The linear rows that have a finite side. They come first in the general problem, and then one row for each cone."""
        return [row for row, side in enumerate(self.b[: self.linear_rows].tolist()) if row < self.equations or side != math.inf]

    def placed_cones(self) -> Iterator[tuple[Cone, slice]]:
        start = self.linear_rows
        for cone in self.cones:
            yield cone, slice(start, start + cone.size)
            start += cone.size

    def general_problem(self) -> Json:
        sides, terms = self.b.tolist(), _matrices.linear_terms(self.A, self.names)
        rows: list[Json] = [{"linear": terms[row], "upper": sides[row]} for row in self.written_rows]
        for equation in rows[: self.equations]:
            equation["lower"] = equation["upper"]
        variables, crossed = _matrices.variables(self.names, self.types, self.lower, self.upper)
        writer = _ConeWriter(variables)
        for cone, place in self.placed_cones():
            rows.append({"expression": writer.row(cone, [_Entry(*entry) for entry in zip(sides[place], terms[place], strict=True)])})
        objective = _matrices.objective(self.P, self.c, self.names) | {"constant": self.constant}
        return {"variables": variables, "objective": objective, "constraints": rows + writer.definitions + crossed}

    def point(self, result: Result) -> Vector:
        return np.array([result.values[name] for name in self.names.tolist()], dtype=float)


@dataclass(frozen=True)
class _Entry:
    """constant − terms."""

    constant: float
    terms: dict[str, float]

    def __str__(self) -> str:
        return f"({self.constant!r}{''.join(f'{-coefficient:+}*{name}' for name, coefficient in self.terms.items())})"


class _ConeWriter:
    """Writes a cone as one row, left − right <= 0, and requires the signs that this row does not imply."""

    def __init__(self, variables: list[Json]) -> None:
        self.definitions: list[Json] = []
        self._variables = variables
        self._by_name = {variable["name"]: variable for variable in variables}

    def row(self, cone: Cone, entries: list[_Entry]) -> str:
        if cone.kind == "second-order":
            return f"sqrt({'+'.join(f'{entry}^2' for entry in entries[1:]) or 0}) <= {entries[0]}"
        first, second, third = entries
        if cone.kind == "power":
            return f"abs{third} <= {self._nonnegative(first)}^{cone.exponent!r}*{self._nonnegative(second)}^{1 - cone.exponent!r}"
        if second == _Entry(0, {}):
            self._nonnegative(third)
            return f"{first} <= 0"
        if second == _Entry(1, {}):
            return f"exp{first} <= {third}"
        scale = self._nonnegative(second)
        return f"{scale}*exp({first}/{scale}) <= {third}"

    def _nonnegative(self, entry: _Entry) -> _Entry:
        """A number, a variable that gets that bound, or else a new variable that equals the entry."""
        if not entry.terms and entry.constant >= 0:
            return entry
        if entry.constant == 0 and len(entry.terms) == 1:
            ((name, coefficient),) = entry.terms.items()
            variable = self._by_name[name]
            if coefficient < 0 and variable.get("upper", 0) >= 0:
                variable["lower"] = max(variable.get("lower", 0), 0)
                return entry
        name = f"entry[{len(self.definitions)}]"
        self._variables.append({"name": name, "lower": 0})
        self.definitions.append({"linear": entry.terms | {name: 1}, "lower": entry.constant, "upper": entry.constant})
        return _Entry(0, {name: -1})
