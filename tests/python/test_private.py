"""The service that the client starts for itself, seen from scripts of their own."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import perspectiveapi
import pytest

SCRIPT = """
import signal, sys, perspectiveapi
signal.signal(signal.SIGINT, signal.SIG_IGN)
for _ in sys.stdin:
    print(perspectiveapi.solve({"type": "portfolio", "covariance": [[1, 0], [0, 3]]}).objective, flush=True)
"""


@pytest.fixture
def start(executable, tmp_path):
    """Starts the script, which solves once for each line that it is given. Its temporary files go to this test's folder."""

    def start(path):
        settings = {
            "PATH": path,
            "PYTHONPATH": str(Path(perspectiveapi.__file__).parents[1]),
            "TMPDIR": str(tmp_path),
            "DOTNET_EnableDiagnostics": "0",
            "Perspective__DataDirectory": str(tmp_path / "another service"),
            "PERSPECTIVE_EXECUTABLE": "",
        }
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        return subprocess.Popen([sys.executable, "-c", SCRIPT], env=os.environ | settings, text=True, start_new_session=True, **pipes)

    return start


def solve(script):
    print(file=script.stdin, flush=True)
    return float(script.stdout.readline())


@pytest.mark.parametrize("is_killed", [False, True])
def test_it_outlives_an_interrupt_and_ends_with_the_script(start, executable, tmp_path, is_killed):
    with start(f"{Path(executable).parent}{os.pathsep}{os.environ['PATH']}") as script:
        assert solve(script) == pytest.approx(0.75)
        (store,) = tmp_path.iterdir()
        assert store.name.startswith("perspective-")
        os.killpg(script.pid, signal.SIGINT)
        assert solve(script) == pytest.approx(0.75)
        assert list(tmp_path.iterdir()) == [store]
        if is_killed:
            script.kill()

    # The service removes its store as the last thing that it does.
    deadline = time.monotonic() + (60 if is_killed else 0)
    while store.exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not store.exists()


def test_a_missing_executable_is_explained(start, tmp_path):
    with start(str(tmp_path)) as script:
        assert "Unreachable: The executable 'perspective' was not found. Put it on the PATH" in script.communicate("\n")[1]
