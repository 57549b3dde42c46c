"""A client for PerspectiveApi, the solver service for optimisation with on/off decisions."""

from ._batches import Batch, BatchItem
from ._client import Client, Problem, solve
from ._errors import ApiError, JobError, PerspectiveError, Unreachable
from ._jobs import Job
from ._results import Progress, Result, ResultWarning, Solution

__all__ = [
    "ApiError",
    "Batch",
    "BatchItem",
    "Client",
    "Job",
    "JobError",
    "PerspectiveError",
    "Problem",
    "Progress",
    "Result",
    "ResultWarning",
    "Solution",
    "Unreachable",
    "solve",
]
