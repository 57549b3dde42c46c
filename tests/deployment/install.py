"""Installs the product outside the checkout, as docs/guides/installing.md says, and uses what was installed.

    install.py SOURCE PUBLISHED     Packs the sources in SOURCE. The tool from that package, and the executable in the folder
                                    PUBLISHED, each solve an example and serve the API. A new project solves with the library.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
PATIENCE_SECONDS = 240

# Its row is not linear, so the solve needs the native LP engine too. n = 2 is best of 1 to 9.
NEEDS_NATIVE_CODE = {
    "variables": [{"name": "n", "type": "integer", "lower": 1, "upper": 9}, {"name": "x"}],
    "objective": {"expression": "x - 3.3*log(n)"},
    "constraints": [{"expression": "exp(n/2) - x <= 0"}],
}


def require(holds: object, fault: str) -> None:
    if not holds:
        sys.exit(f"error: {fault}")


def run(folder: Path, *command: str | Path) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    require(done.returncode == 0, f"{' '.join(map(str, command))} ended with code {done.returncode}.\n{done.stdout}{done.stderr}")
    return done.stdout


def require_solved(result: dict[str, Any]) -> None:
    outcome = (result["status"], result["values"]["n"], result["statistics"]["engine"])
    require(outcome == ("optimal", 2, "branch-and-cut"), f"The result is {result}.")


def use_executable(executable: Path, home: Path) -> None:
    example = json.loads(run(home, executable, "solve", "two-units.json", "--json"))
    require(abs(example["objective"] - 2280) < 1e-6, f"The result is {example}.")

    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("Perspective__", "ConnectionStrings__"))}
    settings = {"Perspective__DataDirectory": tempfile.mkdtemp(dir=home), "Perspective__Workers": "1"}
    command, log = [str(executable), "serve", "--urls", "http://127.0.0.1:0"], home / "log"
    with log.open("w") as output, subprocess.Popen(command, cwd=home, env={**inherited, **settings}, stdout=output, stderr=output) as service:
        try:
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not (listening := re.search(r"listening on: (http://[\d.:]+)\s", log.read_text())):
                require(service.poll() is None and time.monotonic() < deadline, log.read_text())
                time.sleep(0.1)
            web = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            require_solved(json.load(web.open(f"{listening[1]}/v1/jobs?wait=120", json.dumps({"problem": NEEDS_NATIVE_CODE}).encode()))["result"])
            require(b"<html" in web.open(f"{listening[1]}/swagger").read(), "There is no Swagger page.")
            require(b"import" in web.open(f"{listening[1]}/pages/app.js").read(), "There are no web pages.")
        finally:
            service.terminate()
    print(f"{executable} solved an example and served the API.")


def use_library(packages: Path, home: Path) -> None:
    project = Path(shutil.copytree(HERE / "consumer", home / "consumer"))
    (home / "native.json").write_text(json.dumps(NEEDS_NATIVE_CODE))
    (version,) = (match[1] for file in packages.iterdir() if (match := re.fullmatch(r"PerspectiveApi\.(\d.*)\.nupkg", file.name)))

    # The package is unpacked into a folder of its own: in the machine's cache it would stand in for every later one of its version.
    cache = run(home, "dotnet", "nuget", "locals", "global-packages", "--list").split(": ", 1)[1].strip()
    restore = {"RestoreAdditionalProjectSources": packages, "RestorePackagesPath": home / "restored", "RestoreFallbackFolders": cache}
    run(project, "dotnet", "build", "--output", "out", f"-p:PackageUnderTest={version}", *(f"-p:{key}={value}" for key, value in restore.items()))
    from_file, from_code = run(home, "dotnet", project / "out/Consumer.dll", "native.json").splitlines()
    require_solved(json.loads(from_file))
    require(from_code == "Optimal 280 6", f"The model built in code gave {from_code}.")

    assets = json.loads((project / "obj/project.assets.json").read_text())["targets"]["net10.0"]
    visible = {Path(file).name for package in assets.values() for file in package.get("compile", {}) if file.endswith(".dll")}
    require(visible == {f"PerspectiveApi.{name}.dll" for name in ("Library", "Modeling", "Solver")}, f"A user's code sees {visible}.")
    print("A new project solved two models with the library package.")


def main(source: Path, published: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        packages = home / "packages"
        shutil.copy(HERE.parents[1] / "examples/two-units.json", home)
        for project in ("PerspectiveApi", "PerspectiveApi.Library"):
            run(source, "dotnet", "pack", f"src/{project}", "--output", packages)
        run(home, "dotnet", "tool", "install", "PerspectiveApi.Tool", "--tool-path", "tool", "--source", packages)
        use_executable(home / "tool/perspective", home)
        use_executable(published / "perspective", home)
        use_library(packages, home)


if len(sys.argv) != 3:
    sys.exit(__doc__)
main(*(Path(argument).resolve() for argument in sys.argv[1:]))
