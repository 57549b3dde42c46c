"""Checks the Dockerfile and the Compose file as far as that is possible without a container engine.

    check.py image DIR SOURCE       Runs the Dockerfile's build stage on the files that it copies. DIR stands for /app, and the new
                                    folder SOURCE for /source.
    check.py compose DIR PROGRAM    Has PROGRAM (docker-compose) read the Compose file, starts its services as processes from DIR,
                                    runs their health checks, and solves a job. PERSPECTIVE_POSTGRES stands in for its PostgreSQL.
"""

import contextlib
import graphlib
import json
import os
import re
import secrets
import shlex
import shutil
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_SECONDS = 120


def require(holds: object, fault: str) -> None:
    if not holds:
        sys.exit(f"error: {fault}")


def read_stages() -> list[list[tuple[str, str]]]:
    """The Dockerfile's instructions, by stage."""
    stages: list[list[tuple[str, str]]] = []
    for line in (ROOT / "Dockerfile").read_text().splitlines():
        if line and not line.startswith("#"):
            instruction, argument = line.split(" ", 1)
            if instruction == "FROM":
                stages.append([])
            stages[-1].append((instruction, argument))
    return stages


def build_image(app: Path, source: Path) -> None:
    build, runtime = read_stages()
    require(dict(runtime).get("USER", "root") not in ("root", "0"), "The image would run as root.")
    source.mkdir()
    for instruction, argument in build:
        if instruction == "COPY":
            copy(shlex.split(argument), source)
        elif instruction == "RUN":
            subprocess.run([str(app) if word == "/app" else word for word in shlex.split(argument)], cwd=source, check=True)
    subprocess.run([*in_image(json.loads(dict(runtime)["ENTRYPOINT"]), app, 0), "--version"], check=True)


def copy(words: list[str], source: Path) -> None:
    *patterns, target = words
    allowed = [line[1:] for line in (ROOT / ".dockerignore").read_text().splitlines() if line.startswith("!")]
    for pattern in patterns:
        paths = list(ROOT.glob(pattern))
        require(paths and all(any(path.match(rule) for rule in allowed) for path in paths), f"The build context lacks {pattern}.")
        for path in paths:
            if path.is_dir():
                shutil.copytree(path, source / target, ignore=shutil.ignore_patterns("bin", "obj"))
            else:
                shutil.copy(path, source / target)


def in_image(command: list[str], app: Path, port: int) -> list[str]:
    """A command of the container as one of this machine, where it keeps to loopback."""
    return [re.sub(r"//[^/]+:8080", f"//127.0.0.1:{port}", re.sub("^/app/", f"{app}/", word)) for word in command]


def read_compose(program: str, variables: dict[str, str], *files: str) -> subprocess.CompletedProcess[str]:
    command = [program, "--env-file", os.devnull, *(f"--file={file}" for file in files), "config", "--format", "json"]
    return subprocess.run(command, cwd=ROOT, env={"PATH": os.environ["PATH"], **variables}, capture_output=True, text=True, check=False)


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextlib.contextmanager
def started(service: dict[str, Any], app: Path, port: int, database: str) -> Iterator[None]:
    """Runs a service until it is healthy or, if it has no health check, until it ends."""
    image = dict(read_stages()[-1])
    environment = {**os.environ, **dict(pair.split("=") for pair in image["ENV"].split()), **service["environment"]}

    # Later parts of a connection string overrule earlier ones.
    environment["ConnectionStrings__Postgres"] += f";{os.environ['PERSPECTIVE_POSTGRES']};Database={database}"
    with subprocess.Popen(in_image(json.loads(image["ENTRYPOINT"]) + service["command"], app, port), env=environment) as process:
        try:
            if service["healthcheck"].get("disable"):
                process.wait(PATIENCE_SECONDS)
            else:
                check, deadline = in_image(service["healthcheck"]["test"][1:], app, port), time.monotonic() + PATIENCE_SECONDS
                while subprocess.run(check, capture_output=True, check=False).returncode != 0:
                    require(process.poll() is None and time.monotonic() < deadline, f"{service['command']} did not become healthy.")
                    time.sleep(0.5)
            yield
        finally:
            process.terminate()
    require(process.returncode == 0, f"{service['command']} ended with code {process.returncode}.")


def submit(port: int, key: str) -> tuple[int, Any]:
    body = json.dumps({"problem": json.loads((ROOT / "examples/two-units.json").read_text())}).encode()
    request = urllib.request.Request(f"http://127.0.0.1:{port}/v1/jobs?wait=120", body, {"Authorization": f"Bearer {key}"})
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            return response.status, json.load(response)
    except urllib.error.HTTPError as refusal:
        return refusal.code, json.load(refusal)


def run_compose(app: Path, program: str) -> None:
    variables = {"POSTGRES_PASSWORD": secrets.token_hex(16), "PERSPECTIVE_API_KEY": secrets.token_hex(16)}
    for name in variables:
        require(name in read_compose(program, {**variables, name: ""}).stderr, f"The Compose file has a default for {name}.")
    configuration = read_compose(program, variables)
    require(configuration.returncode == 0, configuration.stderr)
    services = json.loads(configuration.stdout)["services"]
    require(services["postgres"]["volumes"] and services["postgres"]["healthcheck"], "PostgreSQL lacks a volume or a health check.")

    many = read_compose(program, variables, "docker-compose.yml", "deploy/compose.workers.yml")
    require(many.returncode == 0, many.stderr)
    services["more-workers"] = json.loads(many.stdout)["services"]["worker"]
    require(services["more-workers"]["deploy"]["replicas"] > 1, "The file for many workers starts only one.")

    ports = {name: free_port() for name in services}
    database = f"perspective_compose_{secrets.token_hex(8)}"
    order = graphlib.TopologicalSorter({name: service.get("depends_on", {}) for name, service in services.items()}).static_order()
    with contextlib.ExitStack() as running:
        for name in order:
            if "build" in services[name]:
                running.enter_context(started(services[name], app, ports[name], database))
        require(submit(ports["api"], "wrong")[0] == 401, "The API takes any key.")
        status, job = submit(ports["api"], variables["PERSPECTIVE_API_KEY"])
        require(status == 202 and abs(job["result"]["objective"] - 2280) < 1e-6, f"The job ended as {job}.")
    print("The Compose topology solved a job.")


match sys.argv[1:]:
    case ["image", folder, sources]:
        build_image(Path(folder).resolve(), Path(sources).resolve())
    case ["compose", folder, compose]:
        run_compose(Path(folder).resolve(), compose)
    case _:
        sys.exit(__doc__)
