"""A data frame's columns, each as an array of numbers and a few words on its type."""

import datetime
import numbers
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray

from .errors import ColumnError

Cells = NDArray[np.float64]
Series = tuple[dict[str, object], Cells]


def _as_word(value: object) -> str:
    """As a file would have it, so that 7.0 is the level 7."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def _coded(kind: str, values: list[Any]) -> Series:
    positions = {value: position for position, value in enumerate(dict.fromkeys(values))}
    cells = np.fromiter(map(positions.__getitem__, values), np.float64, len(values))
    # A blank word is missing.
    words = ["" if value is None else _as_word(value) for value in positions]
    # It fails on half of a surrogate pair, which Python's text can hold and Rust's cannot.
    "".join(words).encode()
    return {"type": kind, "words": words}, cells


def _values(column: nw.Series[Any]) -> list[Any]:
    """With None for each of the ways to write a missing value."""
    values = column.to_list()
    for row in np.flatnonzero(column.is_null().to_numpy()):
        values[row] = None
    return values


def _of_objects(values: list[Any]) -> Series:
    types = set(map(type, values)) - {type(None)}

    def are(*bases: type) -> bool:
        return all(issubclass(own, bases) for own in types)

    if are(numbers.Real, Decimal, np.bool_):
        return {"type": "truth" if are(bool, np.bool_) else "number"}, np.array(values, np.float64)
    if are(datetime.timedelta):
        hours = [None if value is None else value.total_seconds() / 3600 for value in values]
        return {"type": "hours"}, np.array(hours, np.float64)
    if are(str):
        return _coded("text", values)
    if are(datetime.date):
        # Without any fraction of a second, or zone.
        return _coded("text", [value and str(value)[:19] for value in values])
    if are(str, numbers.Real, Decimal):
        return _coded("mixed", values)
    if any(issubclass(own, bytes | complex) or hasattr(own, "__iter__") for own in types - {str}):
        return {"type": "other"}, np.zeros(len(values))
    return _coded("text", [None if value is None else str(value) for value in values])


def _numbers(cells: object, is_single: bool) -> Series:
    return {"type": "single" if is_single else "number"}, np.asarray(cells, np.float64)


def _series(column: nw.Series[Any]) -> Series:
    kind = column.dtype
    # Arrow refuses to round a whole number that is past a double's precision.
    if kind in (nw.Int64, nw.UInt64):
        return _numbers(_values(column), False)
    if kind.is_numeric():
        return _numbers(column.cast(nw.Float64).to_numpy(), kind == nw.Float32)
    if kind in (nw.Categorical, nw.Enum):
        return _coded("category", _values(column))
    return _of_objects(_values(column))


def _columns(data: Any) -> Iterator[tuple[str, Series]]:
    if nw.dependencies.is_pandas_dataframe(data):
        for name, column in data.items():
            # A plain array needs no translation, which would take longer than its reading.
            if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu":
                yield str(name), _numbers(column.to_numpy(), column.dtype == np.float32)
            else:
                yield str(name), _series(nw.from_native(column, series_only=True))
        return
    frame = nw.from_native(data, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    elif not isinstance(frame, nw.DataFrame):
        if not hasattr(data, "__arrow_c_stream__"):
            raise TypeError(
                f"a site's data is a pandas, Polars or Arrow table or a path, not {type(data).__name__}"
            )
        frame = nw.from_arrow(data, backend="pyarrow")
    native = frame.to_native()
    for name, kind in frame.schema.items():
        if kind.is_float() or kind in (nw.Int32, nw.Int64, nw.UInt64):
            yield name, _numbers(native[name], kind == nw.Float32)
        else:
            yield name, _series(nw.from_native(native[name], series_only=True))


def columns(data: object) -> list[Series]:
    try:
        return [({"name": name, **about}, cells) for name, (about, cells) in _columns(data)]
    except nw.exceptions.DuplicateError as why:
        raise ColumnError(f"two columns have the same name; rename one. {why}") from None
    except UnicodeEncodeError:
        raise ColumnError("some text is not valid Unicode; read the file again in its own encoding") from None
