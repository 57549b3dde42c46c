"""Matches the pandas objects in a template by their labels. pandas is not imported unless the caller has done so."""

import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from ._http import Json
from ._tables import to_csv

TIMES = ("DatetimeIndex", "PeriodIndex", "TimedeltaIndex")

_FOR_EACH_ASSET = (
    *("expectedReturns", "benchmark", "holdings", "buyIn", "maxWeight", "shortBuyIn", "maxShort", "minTrade", "lotSize"),
    *("fixedTradeCost", "proportionalTradeCost", "marketImpact", "perAsset", "factorModel.specificVariance", "rules.*.weights", "rules.*.held"),
)


def label(problem: Mapping[str, Any], *, is_patch: bool = False) -> Json:
    """Gives a template the names of its matrices' rows and columns, and puts the matrices and series in the order of those names."""
    fields = dict(problem)
    axis: Any = None
    if is_pandas(fields.get("covariance"), "DataFrame"):
        covariance = fields["covariance"]
        axis = covariance.columns
        assets = _adopt(fields, "assets", axis, is_patch) or _shared(axis, covariance.index)
        fields["covariance"] = _matrix(covariance, assets, assets, "covariance")
    if isinstance(fields.get("factorModel"), Mapping):
        model = fields["factorModel"] = dict(fields["factorModel"])
        columns = None
        if is_pandas(model.get("exposures"), "DataFrame"):
            exposures = model["exposures"]
            axis, columns = exposures.index, exposures.columns
            model["exposures"] = _matrix(exposures, _adopt(fields, "assets", axis, is_patch), None, "factorModel.exposures")
        if is_pandas(model.get("covariance"), "DataFrame"):
            covariance = model["covariance"]
            factors = None if columns is None else names_of(columns) or _shared(columns, covariance.columns)
            factors = factors or names_of(covariance.columns) or _shared(covariance.columns, covariance.index)
            model["covariance"] = _matrix(covariance, factors, factors, "factorModel.covariance")
    if is_pandas(fields.get("scenarios"), "DataFrame"):
        scenarios = fields["scenarios"]
        axis = scenarios.columns if axis is None else axis
        fields["scenarios"] = _matrix(scenarios, None, _adopt(fields, "assets", scenarios.columns, is_patch), "scenarios")
    if is_pandas(fields.get("x"), "DataFrame"):
        x = fields["x"]
        fields["x"] = _matrix(x, None, _adopt(fields, "features", x.columns, is_patch), "x")
        if is_pandas(fields.get("y"), "Series") and not fields["y"].index.equals(x.index):
            fields["y"] = fields["y"].to_numpy()[_positions(fields["y"].index, [str(row) for row in x.index], "y")]
    if is_pandas(fields.get("y"), "Series"):
        fields["y"] = fields["y"].to_numpy()
    if is_pandas(fields.get("data"), "DataFrame"):
        fields["data"] = {"csv": fields["data"]}
    known = _asset_names(fields.get("assets"), axis)
    if isinstance(fields.get("data"), Mapping) and is_pandas(table := fields["data"].get("csv"), "DataFrame"):
        known = known or {str(name): str(name) for name in table.columns}
        fields["data"] = {**fields["data"], "csv": to_csv(table, is_regression=fields.get("type") == "sparse-regression")}
    for path in _FOR_EACH_ASSET:
        fields = _by_asset(fields, path.split("."), known, "")
    return fields


def is_pandas(value: object, *kinds: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, tuple(getattr(pandas, kind) for kind in kinds))


def names_of(index: Any) -> list[str] | None:
    """None where the labels are only times, or the default 0, 1, 2 and so on. A range that was reversed or sliced has labels."""
    if is_pandas(index, *TIMES) or (is_pandas(index, "RangeIndex") and range(index.start, index.stop, index.step) == range(len(index))):
        return None
    names = [str(name) for name in index]
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"The label {name!r} stands {count} times in one table.")
    return names


def _shared(index: Any, other: Any) -> list[str] | None:
    """The labels of an index, if the other has the same ones in any order."""
    labels = [str(name) for name in index]
    return labels if set(labels) == set(map(str, other)) else None


def _adopt(fields: Json, key: str, index: Any, is_patch: bool) -> list[str] | None:
    """The names in `fields[key]`, which are those of the index unless they are given."""
    if (labels := names_of(index)) is None:
        return None
    if fields.get(key) is None and is_patch:
        raise ValueError(f"A labelled matrix in changes needs {key!r} beside it, in the order that the base problem's lists have.")
    names = fields[key] = labels if fields.get(key) is None else [str(name) for name in fields[key]]
    return names


def _asset_names(assets: Any, axis: Any) -> dict[str, str]:
    """The asset that each label stands for. Under a matrix with the default index, 0 is the first asset, unless an asset has that name."""
    names = [] if assets is None else [str(name) for name in assets]
    if axis is None or names_of(axis) is not None or any(name.isdecimal() for name in names):
        return {name: name for name in names}
    return {str(position): name for position, name in enumerate(names or [str(number + 1) for number in range(len(axis))])}


def _by_asset(value: Any, path: Sequence[str], known: Mapping[str, str], place: str) -> Any:
    """Keys a table or series at this path by asset, if its labels are whole numbers, which may be names or positions."""
    if path and isinstance(value, Mapping):
        return {key: _by_asset(member, path[1:], known, f"{place}.{key}") if path[0] in ("*", key) else member for key, member in value.items()}
    if path or not is_pandas(value, "Series", "DataFrame") or value.index.inferred_type != "integer":
        return value
    labels = [str(name) for name in value.index]
    is_default = names_of(value.index) is None
    if is_default and (labels == list(known)[: len(labels)] or not all(name in known for name in labels)):
        return value
    for name in labels:
        if name not in known:
            raise ValueError(
                f"{place[1:]}: The label {name} matches no asset of this document. "
                "Use `.rename(str)` if the labels are the assets' names, or `.to_numpy()` if the values are in the assets' order."
            )
    return value.set_axis([known[name] for name in labels])


def _positions(index: Any, names: Sequence[str], place: str) -> list[int]:
    known = {name: position for position, name in enumerate(names_of(index) or map(str, index))}
    for name in names:
        if name not in known:
            raise ValueError(f"{place}: There is no label {name!r}.")
    return [known[name] for name in names]


def _matrix(table: Any, rows: Sequence[str] | None, columns: Sequence[str] | None, place: str) -> Any:
    matrix = table.to_numpy(dtype=float)
    if rows is not None and (names_of(table.index) is not None or _shared(table.index, rows)):
        matrix = matrix[_positions(table.index, rows, place)]
    elif rows is not None and columns is not None and len(matrix) == len(table.columns):
        # Unlabelled rows of a square matrix are in the order of its columns.
        matrix = matrix[_positions(table.columns, rows, place)]
    return matrix if columns is None else matrix[:, _positions(table.columns, columns, place)]
