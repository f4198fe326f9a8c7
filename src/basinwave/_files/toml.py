"""Settings and model files."""

import os
import re
import tomllib
from typing import Any

from .._core import limits
from .._core.errors import InputError
from .text import read_text

_TYPOGRAPHY = str.maketrans({"“": '"', "”": '"', "‘": "'", "’": "'", "−": "-", "\xa0": " "})


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Parse a TOML file in any usual encoding, also with curly quotes or a code fence."""
    text = read_text(path, limit=limits.MAX_SETTINGS_BYTES)
    try:
        try:
            tables = tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            tables = tomllib.loads(re.sub(r"(?m)^```\w*$", "", text).translate(_TYPOGRAPHY))
        fault = _fault(tables)
    except ValueError as error:
        raise InputError(
            f"{path}: this is not valid TOML: {error}. Write each setting as name = value, with "
            "a decimal point in numbers, quotes around text and / in paths."
        ) from None
    except RecursionError:
        raise InputError(f"{path}: its brackets are nested too deeply to be settings.") from None
    if fault:
        raise InputError(f"{path}: it holds {fault}. Correct it.")
    return tables


def _fault(value: Any) -> str:
    """What in a parsed value no file name or float could take; empty if nothing."""
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return next(filter(None, map(_fault, items)), "")
    if isinstance(value, int) and abs(value) >= 2**128:
        return "a whole number that is too large"
    return "a null character" if isinstance(value, str) and "\0" in value else ""
