"""Tables of prices, returns or observations, as a problem's `data`."""

import base64
import gzip
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ._http import Json


def to_csv(table: Any, *, is_regression: bool) -> str:
    """The text of a DataFrame."""
    import pandas

    numbers = pandas.to_numeric(pandas.Series([str(name) for name in table.columns]), errors="coerce").notna()
    is_undated = table.index.inferred_type == "integer" and all(map(pandas.api.types.is_numeric_dtype, table.dtypes))
    keeps_index = not isinstance(table.index, pandas.RangeIndex) and not is_regression
    if numbers.any() if is_regression else numbers.all() and is_undated:
        # Only above dates is a row of numbers read as a header. These keep the order that the periods would have had.
        table = table.sort_index(kind="stable") if keeps_index else table
        table, keeps_index = table.set_axis(pandas.date_range("2000-01-01", periods=len(table), freq="s")), True
    return str(table.to_csv(index=keeps_index))


def with_file(path: Path, changes: Mapping[str, Any], *, is_workbook: bool) -> Json:
    """The problem that a table's file is under these changes. They may be what makes it readable, so it cannot be stored without them."""
    content = path.read_bytes()
    if content.startswith(b"\x1f\x8b"):
        content = gzip.decompress(content)
    table = {"workbook": base64.b64encode(content).decode()} if is_workbook else {"csv": _decode(content, path)}
    data = {} if changes.get("data") is None else changes["data"]
    fields = {**changes, "type": changes.get("type") or "portfolio"}
    return {**fields, "data": {**table, **data} if isinstance(data, Mapping) else data}


def _decode(content: bytes, path: Path) -> str:
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as fault:
        line = fault.object[:fault.start].decode(fault.encoding, "replace").count("\n") + 1
        raise ValueError(f"{path}, line {line}: The text is not UTF-8. Save the file as UTF-8; a spreadsheet calls that 'CSV UTF-8'.") from None
