"""What the solvers for the modelling tools have in common."""

import warnings

from ._results import Progress, Result

# No tool has a place for those duals.
_UNHEARD = ("no-relaxation-duals",)


def show(progress: Progress) -> None:
    figures = {"objective": progress.objective, "bound": progress.bound, "gap": progress.gap, "nodes": progress.nodes}
    print(f"{progress.seconds:7.1f} s  {progress.state}", *(f"{name} {value:.8g}" for name, value in figures.items() if value is not None), sep="  ")


def pass_on_warnings(result: Result) -> None:
    for warning in result.warnings:
        if warning.code not in _UNHEARD:
            warnings.warn(f"PERSPECTIVE: {warning.message}", stacklevel=3)


def describe_end(result: Result) -> str:
    stop = f" at the limit '{result.limit}'" if result.limit else ""
    return f"The job {result.job_id} ended as '{result.status}'{stop}."
