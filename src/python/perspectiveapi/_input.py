"""Turns documents that hold NumPy arrays and pandas tables into JSON. Neither library is imported unless the caller has done so."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

from ._http import Json
from ._labels import TIMES, is_pandas, names_of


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


def _plain(value: Any) -> Any:
    """What JSON has in place of a value that it does not know."""
    if isinstance(value, Mapping):
        return dict(value)
    if is_pandas(value, "Series", "DataFrame") and is_pandas(value.index, *TIMES):
        value = value.sort_index(kind="stable")
    if is_pandas(value, "Series") and (names := _keys(value.index)) is not None:
        return dict(zip(names, value.tolist(), strict=True))
    if is_pandas(value, "DataFrame"):
        if _keys(value.columns) is None:
            rows = value.to_numpy().tolist()
        else:
            cells, missing = value.to_dict("records"), value.isna().to_dict("records")
            rows = [{str(key): row[key] for key in row if not gaps[key]} for row, gaps in zip(cells, missing, strict=True)]
        return rows if (names := _keys(value.index)) is None else dict(zip(names, rows, strict=True))
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "toarray"):
        return value.toarray()
    raise TypeError(f"A problem cannot hold a value of the type {type(value).__name__}.")


def _keys(index: Any) -> list[str] | None:
    """None for a list. A slice of one, such as a day of a week's hours, is a list too."""
    return None if is_pandas(index, "RangeIndex") and index.is_monotonic_increasing else names_of(index)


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
