"""pandas objects whose labels are whole numbers or times."""

import numpy as np
import pandas as pd
import pytest

RISK = pd.DataFrame(np.diag([1.0, 2, 3]))
RETURNS = pd.Series([0.1, 0.2, 0.3])
FACTORS = {"exposures": pd.DataFrame(np.eye(3)), "covariance": (RISK / 2).iloc[::-1, ::-1], "specificVariance": 5 * RETURNS[::-1]}
BEST = {"type": "portfolio", "objective": "max-return"}


@pytest.mark.parametrize(
    ("fields", "asset"),
    [
        ({"covariance": RISK, "expectedReturns": RETURNS[::-1]}, "3"),
        ({"covariance": RISK, "expectedReturns": RETURNS.iloc[[2, 0, 1]], "assets": list("abc")}, "c"),
        ({"covariance": RISK.iloc[::-1], "expectedReturns": RETURNS}, "3"),
        ({"covariance": RISK.iloc[:, ::-1], "expectedReturns": RETURNS}, "2"),
        ({"covariance": RISK.iloc[::-1, ::-1], "expectedReturns": RETURNS}, "2"),
        ({"covariance": RISK.iloc[1:, 1:], "expectedReturns": RETURNS[:0:-1]}, "2"),
        ({"covariance": RISK, "expectedReturns": RETURNS, "rules": {"all": {"weights": RETURNS[2:], "lower": 0.3}}}, "3"),
        ({"factorModel": FACTORS, "expectedReturns": RETURNS[::-1]}, "3"),
    ],
)
def test_positions_are_labels_too(client, fields, asset):
    result = client.solve({**BEST, **fields})

    assert (result.objective, result.series("weight")[asset], result.report["variance"]) == pytest.approx((0.3, 1, 3))


def test_numbers_that_match_nothing_are_refused(client):
    with pytest.raises(ValueError, match="expectedReturns: The label 2 matches no asset"):
        client.submit({**BEST, "covariance": RISK.to_numpy(), "expectedReturns": RETURNS[::-1]})
    with pytest.raises(ValueError, match="holdings: The label 1 matches no asset"):
        client.submit({**BEST, "covariance": RISK, "expectedReturns": RETURNS}, changes={"holdings": RETURNS[RETURNS > 0.1]})


def test_a_series_of_periods_is_sent_in_the_order_of_time():
    from perspectiveapi._input import encode

    hours = pd.Series([1, 2, 3], pd.date_range("2024-01-01", periods=3))

    assert encode({"demand": hours[::-1], "reserve": pd.Series([1, 2, 3])[1:]}) == b'{"demand":[1,2,3],"reserve":[2,3]}'


@pytest.mark.parametrize("columns", [None, [7203, 6758, 9984]])
def test_a_table_needs_no_words_in_its_header(client, columns):
    returns = np.random.default_rng(0).normal(0, 0.01, (40, 3))
    table = pd.DataFrame(returns, columns=columns, copy=True)
    portfolio = client.solve({"type": "portfolio", "data": {"csv": table, "shrinkage": "none"}, "maxAssets": 1}, gap=1e-9)
    table[table.columns[2]] = 3 * table[table.columns[1]]
    regression = client.solve({"type": "sparse-regression", "data": table, "maxFeatures": 1})

    assert portfolio.objective == pytest.approx(returns.var(axis=0, ddof=1).min())
    assert regression.report["coefficients"] == [{"feature": str(table.columns[1]), "coefficient": pytest.approx(3)}]
