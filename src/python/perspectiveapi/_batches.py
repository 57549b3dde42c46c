from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ._http import Connection, Json, segment
from ._jobs import Job
from ._results import State, Status
from ._waiting import wait_for


@dataclass(frozen=True)
class BatchItem:
    """One set of changes. `job.result()` has its values. An item that was refused has no job, and `error` says why."""

    name: str
    state: State | None
    status: Status | None
    objective: float | None
    job: Job | None
    error: str | None


class Batch:
    """One problem under many changes, each solved as an ordinary job."""

    def __init__(self, connection: Connection, batch_id: str) -> None:
        self.id = batch_id
        self._connection = connection
        self._route = f"batches/{segment(batch_id)}"

    def __repr__(self) -> str:
        return f"Batch({self.id!r})"

    def items(self) -> dict[str, BatchItem]:
        """Where each item stands now, by name."""
        return self._read_items(self._connection.json("GET", self._route))

    def wait(self, timeout: float | None = None, on_progress: Callable[[Mapping[str, int]], object] | None = None) -> dict[str, BatchItem]:
        """The items by name, once all have ended. `on_progress` gets their counts by state. A `TimeoutError` does not stop the batch."""

        def read(seconds: float) -> Json:
            return self._connection.json("GET", self._route, {"wait": seconds})

        def watch(batch: Json) -> None:
            if on_progress:
                on_progress(batch["counts"])

        return self._read_items(wait_for(f"The batch {self.id}", read, timeout, watch if on_progress else None))

    def cancel(self) -> None:
        """Stops every job that has not ended."""
        self._connection.send("POST", f"{self._route}/cancel")

    def delete(self) -> None:
        """Deletes a batch that has ended, with its jobs and their results."""
        self._connection.send("DELETE", self._route)

    def csv(self, table: str | None = None) -> str:
        """The text of one CSV file: a row for each item or, with a `table` such as `holdings`, that list of all the reports."""
        return self._connection.send("GET", f"{self._route}/results.csv", {"table": table}).decode("utf-8-sig")

    def _read_items(self, batch: Json) -> dict[str, BatchItem]:
        return {
            item["name"]: BatchItem(
                name=item["name"],
                state=item.get("state"),
                status=item.get("status"),
                objective=item.get("objective"),
                job=Job(self._connection, item["jobId"]) if item.get("jobId") else None,
                error=": ".join(filter(None, map((item.get("error") or {}).get, ("path", "message")))) or None,
            )
            for item in batch["items"]
        }
