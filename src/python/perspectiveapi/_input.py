"""Turns documents that hold NumPy arrays and pandas tables into JSON. Neither library is imported unless the caller has done so."""

import json
import math
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ._http import Json


def encode(document: Mapping[str, Any]) -> bytes:
    try:
        return json.dumps(document, default=_plain, allow_nan=False, separators=(",", ":")).encode()
    except ValueError:
        for path, number in _not_finite(document, "$"):
            raise ValueError(f"{path}: {number} is not a finite number. For no bound, give None or leave the field out.") from None
        raise


def camel_case(options: Mapping[str, Any]) -> Json:
    """`time_limit` becomes `timeLimit`."""
    return {first + "".join(word.title() for word in rest): value for (first, *rest), value in ((n.split("_"), v) for n, v in options.items())}


def label(problem: Mapping[str, Any], *, is_patch: bool = False) -> Json:
    """Gives a template the names of its matrices' rows and columns, and puts the matrices in the order of those names."""
    fields = dict(problem)
    if _is_pandas(fields.get("covariance"), "DataFrame"):
        assets = _adopt(fields, "assets", fields["covariance"].columns, is_patch)
        fields["covariance"] = _matrix(fields["covariance"], assets, assets, "covariance")
    if isinstance(fields.get("factorModel"), Mapping):
        model = fields["factorModel"] = dict(fields["factorModel"])
        factors = None
        if _is_pandas(model.get("exposures"), "DataFrame"):
            assets, factors = _adopt(fields, "assets", model["exposures"].index, is_patch), _names(model["exposures"].columns)
            model["exposures"] = _matrix(model["exposures"], assets, None, "factorModel.exposures")
        if _is_pandas(model.get("covariance"), "DataFrame"):
            factors = factors or _names(model["covariance"].columns)
            model["covariance"] = _matrix(model["covariance"], factors, factors, "factorModel.covariance")
    if _is_pandas(fields.get("x"), "DataFrame"):
        x = fields["x"]
        fields["x"] = _matrix(x, None, _adopt(fields, "features", x.columns, is_patch), "x")
        if _is_pandas(fields.get("y"), "Series") and not fields["y"].index.equals(x.index):
            fields["y"] = fields["y"].to_numpy()[_positions(fields["y"].index, [str(row) for row in x.index], "y")]
    if _is_pandas(fields.get("y"), "Series"):
        fields["y"] = fields["y"].to_numpy()
    if _is_pandas(fields.get("data"), "DataFrame"):
        fields["data"] = {"csv": fields["data"]}
    if isinstance(fields.get("data"), Mapping) and _is_pandas(table := fields["data"].get("csv"), "DataFrame"):
        keeps_index = not _is_pandas(table.index, "RangeIndex") and fields.get("type") != "sparse-regression"
        fields["data"] = {**fields["data"], "csv": table.to_csv(index=keeps_index)}
    return fields


def _is_pandas(value: object, *kinds: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, tuple(getattr(pandas, kind) for kind in kinds))


def _names(index: Any) -> list[str] | None:
    """None where the labels are only positions or times."""
    if _is_pandas(index, "RangeIndex", "DatetimeIndex", "PeriodIndex", "TimedeltaIndex"):
        return None
    names = [str(name) for name in index]
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"The label {name!r} stands {count} times in one table.")
    return names


def _adopt(fields: Json, key: str, index: Any, is_patch: bool) -> list[str] | None:
    """The names in `fields[key]`, which are those of the index unless they are given."""
    if (labels := _names(index)) is None:
        return None
    if fields.get(key) is None and is_patch:
        raise ValueError(f"A labelled matrix in changes needs {key!r} beside it, in the order that the base problem's lists have.")
    names = fields[key] = labels if fields.get(key) is None else [str(name) for name in fields[key]]
    return names


def _positions(index: Any, names: Sequence[str], place: str) -> list[int]:
    known = {name: position for position, name in enumerate(_names(index) or map(str, index))}
    for name in names:
        if name not in known:
            raise ValueError(f"{place}: There is no label {name!r}.")
    return [known[name] for name in names]


def _matrix(table: Any, rows: Sequence[str] | None, columns: Sequence[str] | None, place: str) -> Any:
    matrix = table.to_numpy(dtype=float)
    if rows is not None and _names(table.index) is not None:
        matrix = matrix[_positions(table.index, rows, place)]
    elif rows is not None and columns is not None and len(matrix) == len(table.columns):
        # Unlabelled rows of a square matrix are in the order of its columns.
        matrix = matrix[_positions(table.columns, rows, place)]
    return matrix if columns is None else matrix[:, _positions(table.columns, columns, place)]


def _plain(value: Any) -> Any:
    """What JSON has in place of a value that it does not know."""
    if isinstance(value, Mapping):
        return dict(value)
    if _is_pandas(value, "Series") and (names := _names(value.index)) is not None:
        return dict(zip(names, value.tolist(), strict=True))
    if _is_pandas(value, "DataFrame"):
        if _names(value.columns) is None:
            rows = value.to_numpy().tolist()
        else:
            cells, missing = value.to_dict("records"), value.isna().to_dict("records")
            rows = [{str(key): row[key] for key in row if not gaps[key]} for row, gaps in zip(cells, missing, strict=True)]
        return rows if (names := _names(value.index)) is None else dict(zip(names, rows, strict=True))
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "toarray"):
        return value.toarray()
    raise TypeError(f"A problem cannot hold a value of the type {type(value).__name__}.")


def _not_finite(value: Any, path: str) -> Iterator[tuple[str, float]]:
    if isinstance(value, float):
        if not math.isfinite(value):
            yield path, value
    elif isinstance(value, dict):
        for key, member in value.items():
            yield from _not_finite(member, f"{path}.{key}")
    elif isinstance(value, list | tuple):
        for position, member in enumerate(value):
            yield from _not_finite(member, f"{path}[{position}]")
    elif not (value is None or isinstance(value, str | int)):
        yield from _not_finite(_plain(value), path)
