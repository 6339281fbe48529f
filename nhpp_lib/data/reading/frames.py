"""Tables that come through pandas: a DataFrame, a Series, an array or list, or a workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from nhpp_lib.data.reading.table import Column, Table, as_texts


def frame_table(data: Any, format: str | None) -> Table:
    """An index of dates, or one with a name, comes after the columns."""
    import pandas as pd

    if not isinstance(data, list | tuple) and np.ndim(data) not in (1, 2):
        raise TypeError(
            "path must be the name of a file, a DataFrame, a Series, or an array or list of "
            f"dates, not {data!r:.80}"
        )
    frame = pd.DataFrame(data).infer_objects()
    header = [] if isinstance(frame.columns, pd.RangeIndex) else list(map(str, frame.columns))
    arrays = [_typed(column) for _, column in frame.items()]
    only_dates = len(arrays) == 1 and arrays[0].dtype.kind == "M"
    for level in [] if only_dates else range(frame.index.nlevels):
        index = _typed(frame.index.get_level_values(level))
        if index.dtype.kind in "Mm" or index.name not in (None, *header):
            header = [*(header or [""] * len(arrays)), str(index.name or "index")]
            arrays.append(index)
    if not len(frame) or not arrays:
        raise ValueError("the table holds no events: it is empty")
    table = Table("the table", arrays=arrays, format=format, header=header, width=len(arrays))
    if not any(column.sample for column in table.columns()):
        table.columns()[0].refuse(np.ones(len(frame), dtype=bool), "is empty")
    return table


def date_column(dates: Any, name: str) -> Column:
    """One column of `dates`, which came as the argument `name`."""
    import pandas as pd

    array = _typed(pd.Series(dates).infer_objects())
    if array.dtype.kind in "biufcm" and len(array):
        raise TypeError(f"{name} must be dates, such as '2024-01-31', not {dates!r:.80}")
    return Table(name, arrays=[array]).columns()[0]


def _typed(column: Any) -> Any:
    import pandas as pd

    if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype.kind == "S":
        column = column.astype(object).infer_objects()
    index = pd.Index(column)
    return index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index


def worksheets(data: bytes, source: str, format: str | None) -> dict[str | int, Table]:
    import pandas as pd

    try:
        with warnings.catch_warnings():
            # These concern styles and validation rules, which are not read.
            warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
            frames = pd.read_excel(
                io.BytesIO(data),
                sheet_name=None,
                header=None,
                dtype=object,
                na_filter=False,
                engine="openpyxl",
            )
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError, ValueError) as error:
        raise ValueError(
            f"{source} is not a readable .xlsx workbook ({error}); if it is an archive, unpack "
            "it, and otherwise save the table as CSV or .xlsx"
        ) from None
    return {
        name: Table(f"{source}, sheet {name!r}", partial(_rows, x), worksheet=name, format=format)
        for name, x in frames.items()
    }


def _rows(frame: Any) -> Iterator[tuple[int, list[str]]]:
    # pandas gives NaN for a cell that holds an error.
    rows = frame.mask(frame.isna(), "#N/A").itertuples(index=False, name=None)
    return enumerate(map(as_texts, rows), 1)
