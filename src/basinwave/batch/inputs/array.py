"""The array commands' own input tables, and the settings that name them."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from ..._core.errors import InputError
from ..._core.limits import MAX_GRID
from ..._core.names import inert
from ..._core.settings import Settings
from ..._files.table import DEGREES, HERTZ, SECONDS, SPEED, read_table
from ...array.settings import DispersionSettings, ScanSettings, ScattererSettings

_STATION = ("station", "estacion", "code", "sta")


class ScanOptions(ScanSettings):
    clocks: Path | None = None
    exclude: tuple[str, ...] | None = None


class DispersionOptions(DispersionSettings):
    clocks: Path | None = None
    exclude: tuple[str, ...] | None = None


class ScattererOptions(ScattererSettings):
    windows: Path
    stations: Path | None = None


class ResponseOptions(Settings):
    stations: Path
    grid: Annotated[int, Field(ge=3, le=MAX_GRID)] = 201


def read_clocks(path: Path) -> dict[str, float]:
    """Stamped minus true time by station. An empty cell is a clock that is not known."""
    table = read_table(path, expect=[*_STATION, "clock_error"])
    header = table.require(*_STATION)
    errors = table.measure(("clock_error", "error de reloj", "error reloj"), SECONDS)
    if errors is None:
        raise table.lacks("clock_error_s")
    clocks: dict[str, float] = {}
    for row, (text, error) in enumerate(zip(table.text(header), errors.tolist(), strict=True)):
        code = text[1:] if inert(text[1:]) == text else text
        if code in clocks:
            raise table.error(row, header, "this station is listed twice. Keep one row.")
        clocks[code] = error
    return clocks


def read_arrivals(path: Path) -> pd.DataFrame:
    """A scan's windows.csv, or the one in its result folder, or a like table of picks."""
    path = arrivals_file(path)
    table = read_table(path, expect=["time", "back_azimuth", "velocity"])
    header = table.require("time", "tiempo", "hora")
    times = table.times(header)
    if None in times:
        raise table.error(times.index(None), header, "a time is needed here. Fill it in.")
    columns = {
        "back_azimuth_deg": table.measure(("back_azimuth", "backazimuth", "baz"), DEGREES),
        "back_azimuth_error_deg": table.measure(("back_azimuth_error",), DEGREES),
        "velocity_m_s": table.measure(("velocity", "velocidad"), SPEED),
        "band_low_hz": table.measure(("band_low",), HERTZ),
        "band_high_hz": table.measure(("band_high",), HERTZ),
        **{name: table.measure((name,), {"": 1.0}) for name in ("power", "coherency")},
    }
    if columns["back_azimuth_deg"] is None:
        raise table.lacks("back_azimuth_deg")
    frame = pd.DataFrame({name: np.array(v) for name, v in columns.items() if v is not None})
    if flags := table.find("flag"):
        frame["flag"] = table.text(flags)
    return frame.assign(time=times)


def arrivals_file(path: Path) -> Path:
    if not path.is_dir():
        return path
    if not (path / "windows.csv").is_file():
        raise InputError(f"{path}: there is no windows.csv here. Run 'basinwave array scan' first.")
    return path / "windows.csv"


def excerpt_options(options: ScanOptions | DispersionOptions) -> dict[str, Any]:
    """The arguments that scan, coherency and dispersion share, with the clock table read."""
    return {
        "start": options.start,
        "end": options.end,
        "component": options.component,
        "back_azimuth": options.back_azimuth_deg,
        "clocks": read_clocks(options.clocks) if options.clocks else None,
    }
