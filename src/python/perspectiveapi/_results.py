from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from ._http import Json

if TYPE_CHECKING:
    import pandas

State = Literal["queued", "running", "completed", "cancelled", "failed"]
Status = Literal["optimal", "feasible", "no-solution", "infeasible", "unbounded", "infeasible-or-unbounded", "numerical-error"]


@dataclass(frozen=True)
class Progress:
    """Where a job stands. What is not known yet is None."""

    state: State
    objective: float | None
    bound: float | None
    gap: float | None
    nodes: int
    seconds: float


@dataclass(frozen=True)
class ResultWarning:
    code: str
    message: str
    path: str | None = None


@dataclass(frozen=True)
class Solution:
    """An alternative to the best solution, or the best one so far. A general problem's `report` is empty."""

    objective: float
    values: Mapping[str, float] = field(repr=False)
    report: Mapping[str, Any] = field(repr=False)


@dataclass(frozen=True)
class Result:
    """The outcome of a solve, whatever its status. What is not known is None or empty. `document` is the whole JSON."""

    job_id: str
    status: Status
    limit: str | None
    objective: float | None
    bound: float | None
    gap: float | None
    warnings: tuple[ResultWarning, ...]
    values: Mapping[str, float] = field(repr=False)
    fixed_duals: Mapping[str, float] = field(repr=False)
    relaxation_duals: Mapping[str, float] = field(repr=False)
    reduced_costs: Mapping[str, float] = field(repr=False)
    alternatives: tuple[Solution, ...] = field(repr=False)
    activities: Mapping[str, float] = field(repr=False)
    report: Mapping[str, Any] = field(repr=False)
    conflict: Mapping[str, Any] = field(repr=False)
    violations: Sequence[Mapping[str, Any]] = field(repr=False)
    statistics: Mapping[str, Any] = field(repr=False)
    document: Mapping[str, Any] = field(repr=False)

    def table(self, name: str) -> "pandas.DataFrame":
        """A list of the template's report, such as `holdings`."""
        import pandas

        if not isinstance(self.report.get(name), list):
            tables = [key for key, value in self.report.items() if isinstance(value, list)]
            raise KeyError(f"This {self.status} result has no table {name!r}. It has: {', '.join(tables) or 'none'}.")
        return pandas.DataFrame(self.report[name])

    def series(self, name: str) -> "pandas.Series[float]":
        """The values of the variables `name[...]`, by what stands in their brackets."""
        import pandas

        values = {key[len(name) + 1 : -1]: value for key, value in self.values.items() if key.startswith(f"{name}[") and key.endswith("]")}
        if not values:
            raise KeyError(f"This {self.status} result has no values of the form {name}[...].")
        return pandas.Series(values, name=name, dtype=float)


def read_progress(job: Json) -> Progress:
    result = job.get("result") or {}
    figures = {**result, **result.get("statistics", {})} or job.get("progress") or {}
    return Progress(
        job["state"], figures.get("objective"), figures.get("bound"), figures.get("gap"), figures.get("nodes", 0), figures.get("seconds", 0.0)
    )


def read_solution(document: Json) -> Solution:
    return Solution(document["objective"], document["values"], document.get("report", {}))


def read_result(job_id: str, document: Json) -> Result:
    duals = document.get("duals", {})
    return Result(
        job_id=job_id,
        status=document["status"],
        limit=document.get("limit"),
        objective=document.get("objective"),
        bound=document.get("bound"),
        gap=document.get("gap"),
        warnings=tuple(ResultWarning(warning["code"], warning["message"], warning.get("path")) for warning in document["warnings"]),
        values=document.get("values", {}),
        fixed_duals=duals.get("fixed", {}),
        relaxation_duals=duals.get("relaxation", {}),
        reduced_costs=document.get("reducedCosts", {}),
        alternatives=tuple(read_solution(other) for other in document.get("alternatives", [])),
        activities=document.get("activities", {}),
        report=document.get("report", {}),
        conflict=document.get("conflict", {}),
        violations=document.get("violations", []),
        statistics=document["statistics"],
        document=document,
    )
