"""Result tables as CSV."""

from pathlib import Path
from typing import Any

import pandas as pd

from .._core.names import inert


def write_csv(frame: pd.DataFrame, file: Path) -> None:
    """Write UTF-8 with ten significant digits, ISO times in UTC, and no cell a formula."""
    cells = frame.copy(deep=False)
    for name in frame.columns:
        if frame[name].dtype.kind == "O":
            cells[name] = frame[name].map(_cell)
    cells.to_csv(
        file,
        index=False,
        header=[inert(str(name)) for name in frame.columns],
        float_format="%.10g",
        date_format="%Y-%m-%dT%H:%M:%S.%fZ",
        lineterminator="\n",
        encoding="utf-8",
        errors="backslashreplace",
    )


def _cell(value: Any) -> Any:
    return inert(value) if isinstance(value, str) else value
