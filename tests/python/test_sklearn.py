import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from perspectiveapi import ApiError, Client
from perspectiveapi.sklearn import BestSubsetRegressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.utils.estimator_checks import check_estimator


@pytest.fixture(scope="module")
def data():
    """Correlated columns in units of their own, of which three matter."""
    draw = np.random.default_rng(5)
    x = (draw.normal(size=(60, 8)) + draw.normal(size=(60, 1))) * np.logspace(-1, 1, 8) + 3
    return x, 20 * x[:, 0] - 2 * x[:, 3] + 0.3 * x[:, 6] + draw.normal(7, 0.5, 60)


def best_ridge(x, y, size, alpha):
    """By scikit-learn's own ridge on every subset."""

    def fit(subset):
        ridge, coefficients = Ridge(alpha).fit(x[:, subset], y), np.zeros(x.shape[1])
        coefficients[subset] = ridge.coef_
        return np.sum((ridge.predict(x[:, subset]) - y) ** 2) + alpha * coefficients @ coefficients, coefficients, ridge.intercept_

    return min(map(fit, map(list, itertools.combinations(range(x.shape[1]), size))), key=lambda found: found[0])[1:]


def test_scikit_learns_own_checks(client):
    outcomes = check_estimator(BestSubsetRegressor(max_features=2, ridge=0.01, client=client), on_skip=None)

    # That one runs only where the variable SCIPY_ARRAY_API is set.
    assert {outcome["check_name"] for outcome in outcomes if outcome["status"] != "passed"} <= {"check_array_api_input"}
    assert len(outcomes) > 40


def test_each_size_of_a_path_is_the_best_ridge_of_every_subset(client, data):
    fitted = BestSubsetRegressor(4, ridge=0.5, path=True, gap=1e-9, client=client).fit(*data)

    for size in range(1, 5):
        coefficients, intercept = best_ridge(*data, size, 0.5)
        assert (*fitted.coef_path_[size - 1], fitted.intercept_path_[size - 1]) == pytest.approx((*coefficients, intercept), rel=1e-6)
    assert (*fitted.coef_, fitted.intercept_) == (*fitted.coef_path_[-1], fitted.intercept_path_[-1])
    with pytest.raises(ApiError, match="404"):
        client.job(fitted.result_.job_id).result()


def test_a_search_over_sizes_finds_the_features_that_matter(client, data):
    x = pd.DataFrame(data[0], columns=list("abcdefgh"))
    best = GridSearchCV(BestSubsetRegressor(client=client), {"max_features": [1, 2, 3]}, cv=2).fit(x, data[1]).best_estimator_

    assert list(best.feature_names_in_[best.support_]) == ["a", "d", "g"]


def test_a_fit_that_is_not_proved_warns(client):
    draw = np.random.default_rng(1)
    with pytest.warns(ConvergenceWarning, match="not proved"):
        fitted = BestSubsetRegressor(25, time_limit=1, client=client).fit(draw.normal(size=(60, 150)), draw.normal(size=60))

    assert fitted.support_.sum() <= 25


def test_a_saved_estimator_holds_no_key(url):
    assert b"sesame" not in pickle.dumps(BestSubsetRegressor(client=Client(url, "sesame")))
