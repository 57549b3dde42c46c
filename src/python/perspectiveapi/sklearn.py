"""Best-subset regression as a scikit-learn estimator."""

import warnings
from numbers import Integral, Real
from typing import Any, ClassVar

import numpy as np
import numpy.typing as npt
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils._param_validation import Interval
from sklearn.utils.validation import check_is_fitted, validate_data

from . import _tools
from ._client import Client
from ._errors import PerspectiveError
from ._results import Result

__all__ = ["BestSubsetRegressor"]

Array = npt.NDArray[np.float64]

# With no `max_features`, one feature in so many may be chosen.
_DEFAULT_SHARE = 10


class BestSubsetRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Minimises |y − intercept − Xβ|² + ridge·|β|² over the β with at most `max_features` entries that are not 0, and proves it.

    `ridge` is `Ridge`'s `alpha`. With `standardize`, it treats each column as if it had length 1. With `path`, the same job also
    fits every smaller number of features. Without a `client`, it solves on a private service.

    A fit sets `coef_`, `intercept_`, the mask `support_`, and `result_`, which has the bound and the gap. With `path` it also sets
    `coef_path_` and `intercept_path_`, whose row k − 1 is the fit of at most k features, or NaN if the time ran out before it.
    """

    _parameter_constraints: ClassVar[dict[str, list[Any]]] = {
        "max_features": [Interval(Integral, 0, None, closed="left"), None],
        "ridge": [Interval(Real, 0, None, closed="left")],
        "fit_intercept": ["boolean"],
        "standardize": ["boolean"],
        "path": ["boolean"],
        "gap": [Interval(Real, 0, None, closed="left")],
        "time_limit": [Interval(Real, 0, None, closed="neither"), None],
        "client": [Client, None],
    }

    def __init__(
        self,
        max_features: int | None = None,
        *,
        ridge: float = 0.0,
        fit_intercept: bool = True,
        standardize: bool = False,
        path: bool = False,
        gap: float = 1e-4,
        time_limit: float | None = None,
        client: Client | None = None,
    ) -> None:
        self.max_features = max_features
        self.ridge = ridge
        self.fit_intercept = fit_intercept
        self.standardize = standardize
        self.path = path
        self.gap = gap
        self.time_limit = time_limit
        self.client = client

    def fit(self, X: npt.ArrayLike, y: npt.ArrayLike) -> "BestSubsetRegressor":
        self._validate_params()
        observations, targets = validate_data(self, X, y, dtype=np.float64, y_numeric=True)
        result = self._solve(observations, targets.astype(np.float64))
        if not result.report:
            raise PerspectiveError(_tools.describe_end(result))
        if result.status != "optimal" or any(point["status"] != "optimal" for point in result.report.get("path", [])):
            advice = "A subset is not proved to be the best. Raise time_limit or ridge, or see result_."
            warnings.warn(f"{_tools.describe_end(result)} {advice}", ConvergenceWarning, stacklevel=2)
        self.result_ = result
        self.coef_ = np.zeros(self.n_features_in_)
        for chosen in result.report["coefficients"]:
            self.coef_[int(chosen["feature"]) - 1] = chosen["coefficient"]
        self.intercept_ = float(result.report.get("intercept", 0))
        self.support_ = self.coef_ != 0
        if self.path:
            self._read_path(result)
        return self

    def predict(self, X: npt.ArrayLike) -> Array:
        check_is_fitted(self)
        observations: Array = validate_data(self, X, dtype=np.float64, reset=False)
        return observations @ self.coef_ + self.intercept_

    def _solve(self, observations: Array, targets: Array) -> Result:
        """The job is deleted afterwards, since a search over parameters would leave a copy of the data for each fit."""
        client = self.client or Client.private()
        problem = {
            "type": "sparse-regression",
            "x": observations,
            "y": targets,
            "maxFeatures": max(self.n_features_in_ // _DEFAULT_SHARE, 1) if self.max_features is None else self.max_features,
            "ridge": self.ridge,
            "intercept": self.fit_intercept,
            "standardize": self.standardize,
            "path": self.path,
        }
        result = client.solve(problem, gap=self.gap, time_limit=self.time_limit)
        client.job(result.job_id).delete()
        return result

    def _read_path(self, result: Result) -> None:
        points = result.report.get("path", [])
        self.intercept_path_ = np.array([point.get("intercept", 0) if "objective" in point else np.nan for point in points], dtype=float)
        self.coef_path_ = np.zeros((len(points), self.n_features_in_))
        self.coef_path_[np.isnan(self.intercept_path_)] = np.nan
        for chosen in result.report.get("pathCoefficients", []):
            self.coef_path_[chosen["maxFeatures"] - 1, int(chosen["feature"]) - 1] = chosen["coefficient"]
