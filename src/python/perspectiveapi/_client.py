import contextlib
import functools
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._batches import Batch
from ._errors import PerspectiveError
from ._http import Connection, Json, segment
from ._input import camel_case, encode
from ._jobs import Job
from ._labels import label
from ._private import private_connection
from ._results import Progress, Result, ResultWarning
from ._tables import with_file

_FORMATS = {".dmx": "dimacs", ".min": "dimacs", ".cap": "orlib-facility", ".ufl": "orlib-facility", ".tsv": "csv", ".txt": "csv",
            ".xlsm": "xlsx"}


@dataclass(frozen=True)
class Problem:
    """A problem that the service has stored. It never changes."""

    id: str
    type: str
    variables: int
    constraints: int
    warnings: tuple[ResultWarning, ...]


Document = Mapping[str, Any]
Source = Document | Problem | str | os.PathLike[str]
"""A problem as its JSON would be, a stored one, or the path of a file."""


class Client:
    """A connection to the service. It may be shared among threads.

    `key` defaults to the environment variable PERSPECTIVE_API_KEY. Once the service has answered, a request is repeated for up to
    `patience` seconds while it is away or busy.
    """

    _given: Connection | None

    def __init__(self, url: str = "http://localhost:5080", key: str | None = None, *, patience: float = 120) -> None:
        self._given = Connection(url, os.environ.get("PERSPECTIVE_API_KEY") if key is None else key, patience)

    @classmethod
    def private(cls) -> "Client":
        """A client of this process's own service. The `perspective` executable starts that on first use, and it ends with the process."""
        client = cls.__new__(cls)
        client._given = None
        return client

    def __deepcopy__(self, memo: object) -> "Client":
        return self

    def __reduce__(self) -> tuple[Callable[[], "Client"], tuple[()]]:
        """A pickle holds no key, since it may be saved with a fitted model. The copy takes the one in PERSPECTIVE_API_KEY."""
        return (Client.private if self._given is None else functools.partial(Client, self._given.url, patience=self._given.patience)), ()

    @property
    def _connection(self) -> Connection:
        return self._given or private_connection()

    def info(self) -> Mapping[str, Any]:
        """The service's version, limits, methods, templates and formats."""
        return self._connection.json("GET", "info")

    def store(self, problem: Source, *, changes: Document | None = None, format: str | None = None) -> Problem:
        """Stores a problem for any number of jobs. `changes` is a JSON merge patch. A file's extension gives its `format` by default."""
        if format is not None and isinstance(problem, Problem | Mapping):
            raise ValueError("Only a file has a format.")
        if changes is not None and (whole := _table_under(problem, changes, format)):
            return self.store(whole)
        if changes is not None:
            body = encode({"baseId": self.store(problem, format=format).id, "changes": label(changes, is_patch=True)})
            return _read_problem(self._connection.json("POST", "problems", body=body))
        if isinstance(problem, Problem):
            return problem
        if isinstance(problem, Mapping):
            return _read_problem(self._connection.json("POST", "problems", body=encode(label(problem))))
        path = Path(problem)
        return _read_problem(self._connection.json("POST", "problems", {"format": format or _format_of(path)}, path.read_bytes()))

    def submit(
        self,
        problem: Source,
        *,
        changes: Document | None = None,
        name: str | None = None,
        tags: Mapping[str, str] | None = None,
        priority: str | None = None,
        **options: Any,
    ) -> Job:
        """Queues a solve. The options are the service's, in snake_case: `time_limit=60`, `gap=1e-3`, `start=an_earlier_result`."""
        request: Json = {"name": name, "tags": tags, "priority": priority, "options": _options(options)}
        if changes is not None and (whole := _table_under(problem, changes, None)):
            problem, changes = whole, None
        if isinstance(problem, Mapping) and changes is None:
            request["problem"] = label(problem)
        else:
            request |= {"problemId": self.store(problem).id, "changes": None if changes is None else label(changes, is_patch=True)}
        return self.job(self._connection.json("POST", "jobs", {"view": "summary"}, encode(request))["id"])

    def solve(self, problem: Source, *, on_progress: Callable[[Progress], object] | None = None, **arguments: Any) -> Result:
        """Submits and waits, with the arguments of `submit`. Ctrl+C, or an error in `on_progress`, cancels the job."""
        job = self.submit(problem, **arguments)
        try:
            return job.wait(on_progress=on_progress)
        except BaseException as interruption:
            if not isinstance(interruption, PerspectiveError):
                with contextlib.suppress(PerspectiveError):
                    job.cancel()
            raise

    def submit_batch(
        self,
        problem: Source,
        changes: Mapping[str, Document],
        *,
        item_options: Mapping[str, Mapping[str, Any]] | None = None,
        name: str | None = None,
        tags: Mapping[str, str] | None = None,
        priority: str | None = None,
        **options: Any,
    ) -> Batch:
        """Queues one job for each named set of changes. The problem is sent only once. `item_options` overrule the options, by item."""
        own = {item: _options(given) for item, given in (item_options or {}).items()}
        for item in own:
            if item not in changes:
                raise ValueError(f"item_options: The batch has no item {item!r}.")
        items = [{"name": item, "changes": label(patch, is_patch=True), "options": own.get(item)} for item, patch in changes.items()]
        request = {"name": name, "tags": tags, "priority": priority, "options": _options(options), "items": items}
        body = encode({"problemId": self.store(problem).id, **request})
        return self.batch(self._connection.json("POST", "batches", body=body)["id"])

    def problem(self, problem_id: str) -> Problem:
        """A problem that was stored earlier."""
        return _read_problem(self._connection.json("GET", f"problems/{segment(problem_id)}"))

    def job(self, job_id: str) -> Job:
        """A job that was submitted earlier."""
        return Job(self._connection, job_id)

    def batch(self, batch_id: str) -> Batch:
        """A batch that was submitted earlier."""
        return Batch(self._connection, batch_id)

    def delete(self, problem: Problem, *, cascade: bool = False) -> None:
        """Deletes a stored problem. While jobs use it that is refused, unless `cascade` deletes those too."""
        self._connection.send("DELETE", f"problems/{segment(problem.id)}", {"cascade": cascade})


def solve(problem: Source, **arguments: Any) -> Result:
    """`Client.solve` on a private service, for which the `perspective` executable must be on the PATH."""
    return Client.private().solve(problem, **arguments)


def _options(given: Mapping[str, Any]) -> Json:
    return camel_case({name: _with_job_id(value) for name, value in given.items()})


def _with_job_id(option: Any) -> Any:
    """A job or its result stands for its id in `start`, `fix` and `multipliers`: as the whole option, or as its `jobId`."""
    if isinstance(option, Job | Result):
        option = {"jobId": option}
    if not isinstance(option, Mapping):
        return option
    return {key: value.id if isinstance(value, Job) else value.job_id if isinstance(value, Result) else value for key, value in option.items()}


def _table_under(problem: Source, changes: Document, format: str | None) -> Json | None:
    """The whole changed problem, if the source is a CSV file or a workbook."""
    if isinstance(problem, Problem | Mapping) or (format := (format or _format_of(Path(problem))).lower()) not in ("csv", "xlsx"):
        return None
    return with_file(Path(problem), label(changes, is_patch=True), is_workbook=format == "xlsx")


def _format_of(path: Path) -> str:
    name = path.name.lower().removesuffix(".gz")
    extension = Path(name).suffix
    if not extension:
        raise ValueError(f"{path} has no extension, such as .json or .lp, to tell the format. Give it to `store` with a `format`.")
    if name.startswith("cap") and extension == ".txt":
        return "orlib-facility"
    return "mof" if name.endswith(".mof.json") else _FORMATS.get(extension, extension[1:])


def _read_problem(summary: Json) -> Problem:
    warnings = tuple(ResultWarning(warning["code"], warning["message"], warning.get("path")) for warning in summary["warnings"])
    return Problem(summary["id"], summary["type"], summary["variables"], summary["constraints"], warnings)
