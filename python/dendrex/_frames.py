"""The one place that imports pandas, which is optional."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame


def frame(columns: Mapping[str, tuple[Any, str]]) -> "DataFrame":
    """A table from each heading's values and dtype. The dtype never depends on the values."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_pandas needs pandas: pip install pandas") from error
    series = {
        name: pandas.Series(values, dtype=dtype, copy=False) for name, (values, dtype) in columns.items()
    }
    return pandas.DataFrame(series, copy=False)
