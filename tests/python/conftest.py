"""The Python client, the modelling tools and the command line, all against the executable that PERSPECTIVE_EXECUTABLE names."""

import os
import re
import secrets
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
KEY = secrets.token_hex(16)
sys.path.append(str(ROOT / "src/python"))  # Last, so that an installed client is the one that is tested.


@pytest.fixture(scope="session")
def executable():
    return os.environ["PERSPECTIVE_EXECUTABLE"]


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(scope="session")
def tables():
    return ROOT / "tests" / "files" / "tables"


@pytest.fixture(scope="session")
def url(executable, tmp_path_factory):
    """A service with one worker, which needs the key that this process then has in its environment."""
    folder = tmp_path_factory.mktemp("service")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("Perspective__", "ConnectionStrings__"))}
    settings = {"Perspective__DataDirectory": str(folder), "Perspective__Workers": "1", "Perspective__ApiKeys__tests": KEY}
    command, log = [executable, "serve", "--urls", "http://127.0.0.1:0"], folder / "log"
    with log.open("w") as output, subprocess.Popen(command, env=inherited | settings, stdout=output, stderr=output) as service:
        try:
            deadline = time.monotonic() + 120
            while not (listening := re.search(r"listening on: (http://[\d.:]+)\s", log.read_text())):
                assert service.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.1)
            with pytest.MonkeyPatch.context() as environment:
                environment.setenv("PERSPECTIVE_API_KEY", KEY)
                yield listening[1]
        finally:
            service.terminate()


@pytest.fixture(scope="session")
def client(url):
    from perspectiveapi import Client

    return Client(url)


@pytest.fixture
def ambiguous(tmp_path):
    """Prices whose dates may have the day or the month first."""
    path = tmp_path / "ambiguous.csv"
    path.write_text("Date,A,B\n01/02/2024,1,2\n01/03/2024,3,3\n01/04/2024,3,3\n")
    return path


@pytest.fixture(scope="session")
def endless():
    """A singular covariance has no diagonal to split off, so its tree is far too large to finish."""
    import numpy as np

    loadings = np.random.default_rng(1).integers(-9, 10, (200, 60))
    return {"type": "portfolio", "covariance": (loadings @ loadings.T).tolist(), "maxAssets": 20}
