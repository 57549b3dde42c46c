"""Runs the Python that the manual shows, with the data that its text leaves to the reader."""

import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from test_pyomo import two_units


@pytest.fixture
def run_page(url, executable, examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(executable).parent}{os.pathsep}{os.environ['PATH']}")
    shutil.copy(examples / "network-design.json", "network.json")

    def run(page, **names):
        text = (examples.parent / "docs" / page).read_text()
        for block in re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
            exec(compile(block.replace("http://localhost:5080", url), page, "exec"), names)  # noqa: S102
        return names

    return run


@pytest.fixture
def returns():
    return pd.DataFrame(np.random.default_rng(3).normal(0, 0.1, (200, 12)), columns=list("ABCDEFGHIJKL"))


def test_the_page_of_the_client(run_page, returns, examples, capsys):
    day = json.loads((examples / "unit-commitment.json").read_text())
    names = run_page("python.md", returns=returns, covariance=returns.cov(), day=day, forecast=[0.99 * demand for demand in day["demand"]])

    assert capsys.readouterr().out.startswith("optimal")
    assert {names[name].status for name in ("morning", "priced", "result", "fewer")} == {"optimal"}
    assert names["priced"].objective < names["morning"].objective
    assert [item.error for item in names["batch"].items().values()] == [None] * 45


def test_the_page_of_the_modelling_tools(run_page, returns):
    model = two_units()
    model.del_component("dual")
    names = run_page("modelling-tools.md", n=12, covariance=returns.cov().to_numpy(), pyo=pyo, model=model)

    assert (names["problem"].status, names["held"].value.sum()) == ("optimal", 10)
    assert model.dual[model.demand] == pytest.approx(16)
