"""A result as a data frame. Neither library is a dependency."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from costnet.backends.contract.result import Result
from costnet.base.errors import InputError, Refusal, did_you_mean
from costnet.base.numerals import plain
from costnet.compiler.formats.tabular.cells import exact_text
from costnet.compiler.formats.tabular.layouts import Cell
from costnet.reports.tables import layouts_of, table

_LIBRARIES = ("pandas", "polars")


def frame(result: Result, names: Sequence[str], library: str) -> Any:
    if library not in _LIBRARIES:
        raise InputError(f'`library` is "pandas" or "polars", not {library!r}')
    if result._network is None or result._assignment is None:
        raise InputError(f"there is no solution to make a frame of: the status is {result.status}")
    layouts = layouts_of(result._network)
    arrays = {array.name: array for array in layouts.network.arrays}
    for name in names:
        if not isinstance(name, str):
            raise InputError('`to_frame` takes names of variables, as in `to_frame("x", "y")`')
        if name not in arrays:
            raise InputError(f"there is no variable `{name}`", notes=did_you_mean(name, arrays))
    try:
        module = import_module(library)
    except ImportError:
        notes = [f"help: install it with `pip install {library}`"]
        raise Refusal(f"this frame needs {library}", notes=notes) from None
    chosen = [arrays[name] for name in dict.fromkeys(names or arrays)]
    header, rows = table(result, layouts, layouts.one(chosen, matrices=False))
    columns = list(zip(*rows, strict=True)) or [()] * len(header)
    series = _pandas_series if library == "pandas" else _polars_series
    return module.DataFrame(
        {name: series(module, cells) for name, cells in zip(header, columns, strict=True)}
    )


def _kind(cells: Sequence[Cell]) -> type | None:
    """The one machine type that holds every cell exactly, if there is one."""
    values = {cell for cell in cells if cell is not None}
    numbers = [plain(value) for value in values if not isinstance(value, str)]
    if len(numbers) < len(values):
        return None if numbers else str
    if all(type(number) is int and -(2**63) <= number < 2**63 for number in numbers):
        return int
    if all(type(n) is float or (type(n) is int and abs(n) <= 2**53) for n in numbers):
        return float
    return None


def _converted(cells: Sequence[Cell], convert: Any) -> list[Any]:
    return [None if cell is None else convert(cell) for cell in cells]


def _pandas_series(pandas: Any, cells: Sequence[Cell]) -> Any:
    if (kind := _kind(cells)) is None:
        return pandas.Series(cells, dtype=object)
    whole = "Int64" if None in cells else "int64"  # else a gap would make floats of them all
    return pandas.Series(_converted(cells, kind), dtype={int: whole, float: float}.get(kind))


def _polars_series(polars: Any, cells: Sequence[Cell]) -> Any:
    """A column has one type, so where no number type will do it is text."""
    kind = _kind(cells)
    dtype = polars.Int64 if kind is int else polars.Float64 if kind is float else polars.String
    return polars.Series(_converted(cells, kind or exact_text), dtype=dtype)
