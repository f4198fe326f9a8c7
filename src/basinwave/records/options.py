"""What the user tells the readers, where a file is silent."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, field_validator

from .._core.settings import Settings
from .._files.text import plain, quote
from .orientation import named
from .units import Unit, parse_unit

TIME_NAMES = ("time", "t", "tiempo")
SKIP_NAMES = ("skip", "-", "_")
_LONGEST_DT_S = 10


class ReadOptions(Settings):
    """Facts for files that lack them. Only ``stations`` and ``inventory`` correct a header.

    ``columns`` names a plain file's columns in order, as in "time,n,e,z". ``inventory`` is a file
    or a folder of StationXML, RESP or dataless SEED, and ``stations`` a station table.
    """

    dt_s: Annotated[float, Field(ge=1e-7)] | None = None
    units: str | None = None
    columns: tuple[str, ...] | None = None
    inventory: Path | None = None
    stations: Path | None = None

    @field_validator("dt_s")
    @classmethod
    def _not_a_rate(cls, dt: float | None) -> float | None:
        if dt is not None and dt > _LONGEST_DT_S:
            raise ValueError(
                f"this is the seconds between samples, at most {_LONGEST_DT_S}. For {dt:g} "
                f"samples a second, give {1 / dt:g}."
            )
        return dt

    @field_validator("units")
    @classmethod
    def _known_unit(cls, units: str | None) -> str | None:
        if units is not None:
            parse_unit(units)
        return units

    @field_validator("columns", mode="before")
    @classmethod
    def _known_columns(cls, columns: Any) -> Any:
        if isinstance(columns, str):
            columns = columns.split(",")
        if not isinstance(columns, list | tuple):
            return columns
        names = [plain(str(name)).strip() for name in columns]
        for name in names:
            if name not in (*TIME_NAMES, *SKIP_NAMES) and named(name) is None:
                raise ValueError(
                    f"{quote(name)} is not a column's name. Use time, n, e, z, an azimuth such as "
                    "140 or N90W, h1 and h2 for unknown azimuths, or skip."
                )
            if name not in SKIP_NAMES and names.count(name) > 1:
                raise ValueError(f"{quote(name)} is named twice. Name each column once.")
        return tuple(names)

    @property
    def unit(self) -> Unit | None:
        return None if self.units is None else parse_unit(self.units)
