"""Runs the Python that the manual shows, with the data that its text leaves to the reader."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import perspectiveapi
import pytest


def blocks_of(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.fixture
def run_page(url, executable, examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(executable).parent}{os.pathsep}{os.environ['PATH']}")
    shutil.copy(examples / "network-design.json", "network.json")
    shutil.copytree(examples, "examples")

    def run(page, **names):
        for block in blocks_of(examples.parent / "docs" / page):
            exec(compile(block.replace("http://localhost:5080", url), page, "exec"), names)  # noqa: S102
        return names

    return run


@pytest.fixture
def returns():
    return pd.DataFrame(np.random.default_rng(3).normal(0, 0.1, (200, 12)), columns=list("ABCDEFGHIJKL"))


def test_the_guide_goes_from_a_price_file_to_the_weights_that_it_shows(run_page):
    result = run_page("guides/portfolio-manager.md")["result"]

    assert (result.status, round(result.report["volatility"], 4)) == ("optimal", 0.0938)
    assert result.table("holdings").round(4).values.tolist() == [["Water", 0.7898], ["Chips", 0.2102]]


def test_the_page_of_the_client(run_page, returns, examples, capsys):
    day = json.loads((examples / "unit-commitment.json").read_text())
    forecast = [0.99 * demand for demand in day["demand"]]
    names = run_page("reference/python.md", returns=returns, covariance=returns.cov(), day=day, forecast=forecast)

    assert capsys.readouterr().out.startswith("optimal")
    assert {names[name].status for name in ("morning", "priced", "result", "fewer", "alone")} == {"optimal"}
    assert names["priced"].objective < names["morning"].objective
    assert [item.error for item in names["batch"].items().values()] == [None] * 45


# What each example of that page must have found.
TOOL_CHECKS = """
assert (problem.status, held.value.sum(), problem.solver_stats.extra_stats.statistics["engine"]) == ("optimal", 10, "dense")
assert cap.dual_value > 0 and np.isclose(risk.value, 0.06**2)
assert np.allclose([results.problem.lower_bound, results.problem.upper_bound, model.dual[model.demand]], [2280, 2280, 16])
assert np.allclose(network.generators_t.p[["coal", "gas"]], [[80, 0], [120, 30], [120, 80]])
assert np.allclose(network.buses_t.marginal_price[["north", "south"]], [[23.2, 23.2], [24.8, 53], [24.8, 58]])
assert np.allclose([plant.objective.value, output.solution], [-4, 4])
assert (regressor.support_ == (truth != 0)).all() and regressor.coef_path_.shape == (4, 50)
"""


def test_the_page_of_the_modelling_tools_as_a_script_outside_the_checkout(executable, examples, tmp_path):
    (tmp_path / "script.py").write_text("".join(blocks_of(examples.parent / "docs" / "reference" / "modelling-tools.md")) + TOOL_CHECKS)
    settings = {
        "PATH": f"{Path(executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(Path(perspectiveapi.__file__).parents[1]),
        "PERSPECTIVE_EXECUTABLE": "",
    }
    script = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, env=os.environ | settings, capture_output=True, text=True, check=False)

    assert script.returncode == 0, script.stderr


def test_the_package_says_that_it_has_type_hints():
    assert (Path(perspectiveapi.__file__).parent / "py.typed").exists()
