from collections.abc import Callable
from typing import Any

from ._errors import JobError
from ._http import Connection, Json, segment
from ._input import camel_case, encode
from ._results import Progress, Result, Solution, read_progress, read_result, read_solution
from ._waiting import wait_for


class Job:
    """A solve on the service. It lives there, so `client.job(id)` finds it again from any process."""

    def __init__(self, connection: Connection, job_id: str) -> None:
        self.id = job_id
        self._connection = connection
        self._route = f"jobs/{segment(job_id)}"

    def __repr__(self) -> str:
        return f"Job({self.id!r})"

    def progress(self) -> Progress:
        """Where it stands now."""
        return read_progress(self._connection.json("GET", self._route, {"view": "summary"}))

    def wait(self, timeout: float | None = None, on_progress: Callable[[Progress], object] | None = None) -> Result:
        """The result, once the job has ended. Neither a `TimeoutError` nor Ctrl+C stops the job.

        `on_progress` is called twice a second, and once more at the end. A job that ends with no result raises `JobError`.
        """

        def read(seconds: float) -> Json:
            return self._connection.json("GET", self._route, {"wait": seconds, "view": "summary"})

        def watch(job: Json) -> None:
            if on_progress:
                on_progress(read_progress(job))

        job = wait_for(f"The job {self.id}", read, timeout, watch if on_progress else None)
        if job.get("result") is None:
            error = job.get("error") or {"code": "cancelled", "message": "The job was cancelled before a worker began it."}
            raise JobError(self.id, error["code"], error["message"])
        return self.result()

    def result(self) -> Result:
        """The result of a job that has ended. Before that it raises `ApiError` with the code `no-result`."""
        return read_result(self.id, self._connection.json("GET", f"{self._route}/result"))

    def incumbent(self) -> Solution:
        """The best solution so far, in any state. While there is none it raises `ApiError` with the code `no-result`."""
        return read_solution(self._connection.json("GET", f"{self._route}/incumbent"))

    def resume(self, **options: Any) -> "Job":
        """A new job that goes on where this one has ended, with further limits such as `time_limit=600`."""
        job = self._connection.json("POST", f"{self._route}/continue", {"view": "summary"}, encode({"options": camel_case(options)}))
        return Job(self._connection, job["id"])

    def cancel(self) -> None:
        """Stops the solve. `wait` then gives its best solution and bound."""
        self._connection.send("POST", f"{self._route}/cancel")

    def state_after(self, periods: int | None = None) -> Json:
        """For unit commitment: the changes that make the next problem begin where this schedule stands after so many periods, or all."""
        return self._connection.json("GET", f"{self._route}/state", {"after": periods})

    def proof(self) -> bytes:
        """For a job with `proof=True`: the proof of its bound, which `perspective verify` checks."""
        return self._connection.send("GET", f"{self._route}/proof")

    def log(self) -> list[str]:
        """The solver's log so far."""
        lines: list[str] = []
        while True:
            page = self._connection.json("GET", f"{self._route}/log", {"offset": len(lines)})
            lines += [line["message"] for line in page["items"]]
            if not page.get("next"):
                return lines

    def delete(self) -> None:
        """Deletes a job that has ended, with its result."""
        self._connection.send("DELETE", self._route)
