from collections.abc import Mapping, Sequence


class PerspectiveError(Exception):
    """The base of every error that comes from talking to the service."""


class Unreachable(PerspectiveError):
    """No service answered at the address."""


class ApiError(PerspectiveError):
    """The service refused a request. `errors` has the causes by place, such as `$.problem.covariance[1][2]`."""

    def __init__(self, status: int, code: str, detail: str, errors: Mapping[str, Sequence[str]]) -> None:
        super().__init__(status, code, detail, errors)
        self.status = status
        self.code = code
        self.detail = detail
        self.errors = errors

    def __str__(self) -> str:
        return f"{self.detail} [{self.status} {self.code}]"


class JobError(PerspectiveError):
    """A job ended with no result: it failed, or it was cancelled before a worker began it."""

    def __init__(self, job_id: str, code: str, message: str) -> None:
        super().__init__(job_id, code, message)
        self.job_id = job_id
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{self.message} [{self.code}]"
