"""Records a release for ReleaseTests: its OpenAPI document, a database on each store, and what the API answers from them.

    record.py PROGRAM    PROGRAM is the release's published `perspective`. PERSPECTIVE_POSTGRES names a role that may create databases.
"""

import contextlib
import gzip
import json
import os
import re
import secrets
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parents[1] / "examples"
OWNER = "desk"
KEY = secrets.token_hex(16)

# Fills the store that the settings name, through the program, and gives what a test needs to know of it.
Recorder = Callable[[str, dict[str, str]], dict[str, Any]]

# One of each template and of each format.
FILES = {
    **dict.fromkeys(["two-units.json", "portfolio.json", "rebalance.json", "regression.json", "unit-commitment.json", "three-buses.json",
                     "sensor-placement.json", "network-design.json", "facility-location.json", "ofdma.json", "economies-of-scale.json",
                     "pglib-layout.json", "julia-layout.json"], "json"),
    "three-units.lp": "lp", "two-plants.mps": "mps", "two-plants.osil": "osil", "two-plants.qplib": "qplib", "two-plants.mof.json": "mof",
    "prices.csv": "csv", "shipping.dmx": "dimacs", "warehouses.cap": "orlib-facility", "four-hours.mod": "mod",
}


class Service:
    def __init__(self, address: str) -> None:
        self.address = address

    def send(self, route: str, body: bytes | None = None, idempotency_key: str | None = None) -> tuple[bytes, str]:
        headers = {"Authorization": f"Bearer {KEY}"}
        if idempotency_key:
            headers["Idempotency-Key"] = idempotency_key
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(urllib.request.Request(self.address + route, body, headers)) as reply:
            return reply.read(), reply.headers.get_content_type()

    def get(self, route: str) -> Any:
        """JSON, or else text. A problem's source is always text."""
        content, kind = self.send(route)
        return json.loads(content) if kind == "application/json" and not route.endswith("/source") else content.decode()

    def post(self, route: str, body: Any) -> Any:
        return json.loads(self.send(route, body if isinstance(body, bytes) else json.dumps(body).encode())[0])

    def solve(self, **request: Any) -> str:
        return str(self.post("/v1/jobs?wait=120", request)["id"])

    def list_ids(self, route: str) -> list[str]:
        return [item["id"] for item in self.get(f"{route}?limit=1000")["items"]]


@contextlib.contextmanager
def serve(program: str, store: dict[str, str], workers: int) -> Iterator[Service]:
    inherited = {name: value for name, value in os.environ.items() if "__" not in name}
    environment = inherited | store | {"Perspective__Workers": str(workers), f"Perspective__ApiKeys__{OWNER}": KEY}
    with tempfile.TemporaryDirectory() as folder, (log := Path(folder, "log")).open("w") as output, \
            subprocess.Popen([program, "serve", "--urls", "http://127.0.0.1:0"], env=environment, stdout=output) as process:
        try:
            while not (listening := re.search(r"listening on: (http://[\d.:]+)\s", log.read_text())):
                if process.poll() is not None:
                    sys.exit(log.read_text())
                time.sleep(0.1)
            yield Service(listening[1])
        finally:
            process.terminate()


def derived_routes(problem: str) -> list[str]:
    """A later solver may answer them differently."""
    return [f"/v1/problems/{problem}/{part}wait=120" for part in ("analysis?", "export?method=cuts&format=lp&")]


def fill(service: Service) -> tuple[dict[str, str], dict[str, str]]:
    """Leaves every kind of row. Gives the examples' problems and jobs, by file."""
    problems = {name: service.post(f"/v1/problems?format={form}", (EXAMPLES / name).read_bytes())["id"] for name, form in FILES.items()}
    jobs = {name: service.solve(problemId=problem, name=name, tags={"kind": "example"}) for name, problem in problems.items()}
    units, funds = problems["two-units.json"], problems["portfolio.json"]
    for demand in (150, 170, 999):
        changes = {"constraints": {"demand": {"expression": f"pA + pB == {demand}"}}}
        service.solve(problemId=units, changes=changes, tags={"desk": "power", "day": f"Tag {demand} – <b>"}, priority="high")
    service.solve(problemId=service.post("/v1/problems", {"baseId": funds, "changes": {"maxAssets": 2}})["id"], options={"relax": True})
    service.solve(problemId=funds, options={"method": "ap2r-plus", "multipliers": {"jobId": jobs["portfolio.json"]}})
    service.post("/v1/batches?wait=120", {"problemId": funds, "items": [
        *json.loads((EXAMPLES / "accounts.json").read_text()), {"name": "misspelt", "changes": {"maxAsets": 1}}]})
    service.post("/v1/comparisons?wait=120", {
        "problemIds": [units, funds], "seeds": 2, "variants": {method: {"method": method} for method in ("plain", "auto", "p2r")}})
    service.post("/v1/comparisons", {"jobIds": [jobs["two-units.json"], jobs["portfolio.json"]]})
    for route in derived_routes(funds):
        service.get(route)
    return problems, jobs


def read_all(service: Service, queued: str) -> dict[str, Any]:
    routes = ["/v1/jobs?tag=kind:example", "/v1/problems?limit=1000", "/v1/batches", "/v1/comparisons",
              "/v1/history?tag=desk:power&dual=demand&label=day", "/v1/history.csv?tag=desk:power&value=pA"]
    routes += [f"/v1/problems/{problem}/source" for problem in service.list_ids("/v1/problems")]
    for kind, table in (("/v1/batches", "results.csv"), ("/v1/comparisons", "report.csv")):
        routes += [f"{kind}/{group}{part}" for group in service.list_ids(kind) for part in ("", f"/{table}")]
    for job in (f"/v1/jobs/{job}" for job in service.list_ids("/v1/jobs") if job != queued):
        routes += [job, f"{job}/log", f"{job}/attempts"]
        if result := service.get(job).get("result"):
            routes += [f"{job}/values", f"{job}/duals", f"{job}/result.csv?table=summary"]
            routes += [f"{job}/report", f"{job}/report.csv"] if "report" in result else []
    return {route: service.get(route) for route in routes}


def record(program: str, store: dict[str, str]) -> dict[str, Any]:
    with serve(program, store, workers=1) as service:
        problems, jobs = fill(service)
    with serve(program, store, workers=0) as service:
        service.post(f"/v1/jobs/{service.post('/v1/jobs', {'problemId': problems['ofdma.json']})['id']}/cancel", b"")
        earlier = {"jobId": jobs["unit-commitment.json"]}
        request = json.dumps({"problemId": problems["unit-commitment.json"], "options": {"start": earlier, "fix": earlier | {"prefix": "on["}}})
        queued = json.loads(service.send("/v1/jobs", request.encode(), idempotency_key="queued")[0])["id"]
        objective = service.get(f"/v1/jobs/{earlier['jobId']}")["result"]["objective"]
        state = f"/v1/jobs/{earlier['jobId']}/state"
        return {
            "owner": OWNER, "queued": {"id": queued, "request": request, "objective": objective},
            "answers": read_all(service, queued) | {state: service.get(state)}, "derived": derived_routes(problems["portfolio.json"]),
        }


def save(path: Path, content: bytes) -> None:
    path.write_bytes(gzip.compress(content, mtime=0))


def record_sqlite(program: str, folder: Path, recorder: Recorder) -> None:
    with tempfile.TemporaryDirectory() as data:
        save(folder / "sqlite.json.gz", json.dumps(recorder(program, {"Perspective__DataDirectory": data})).encode())
        save(folder / "sqlite.backup.gz", Path(data, "perspective.db").read_bytes())


def record_postgres(program: str, folder: Path, recorder: Recorder) -> None:
    server = dict(part.split("=", 1) for part in os.environ["PERSPECTIVE_POSTGRES"].split(";") if part)
    server["Database"] = f"perspective_release_{secrets.token_hex(8)}"
    names = {"Host": "PGHOST", "Port": "PGPORT", "Username": "PGUSER", "Password": "PGPASSWORD"}
    environment = os.environ | {names[name]: value for name, value in server.items() if name in names}
    try:
        answers = recorder(program, {"ConnectionStrings__Postgres": ";".join(f"{name}={value}" for name, value in server.items())})
        script = subprocess.check_output(["pg_dump", "--inserts", "--no-owner", "--no-privileges", server["Database"]], env=environment)
    finally:
        subprocess.run(["dropdb", "--if-exists", "--force", server["Database"]], env=environment, check=True)
    save(folder / "postgres.json.gz", json.dumps(answers).encode())
    save(folder / "postgres.backup.gz", re.sub(rb"(?m)^\\(un)?restrict .*\n", b"", script))  # Only psql knows those commands.


def main(program: str) -> None:
    with tempfile.TemporaryDirectory() as data, serve(program, {"Perspective__DataDirectory": data}, workers=0) as service:
        version, document = service.get("/v1/info")["version"], service.get("/openapi/v1.json")
    folder = HERE / version
    if folder.exists():
        sys.exit(f"error: Release {version} is recorded already. Raise the version.")
    folder.mkdir()
    document.pop("servers", None)
    (folder / "openapi.json").write_text(json.dumps(document, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
    record_sqlite(program, folder, record)
    record_postgres(program, folder, record)


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
