"""Settings and model files."""

import os
import tomllib
from typing import Any

from .._core import limits
from .._core.errors import InputError
from .text import read_text

_TYPOGRAPHY = str.maketrans({"“": '"', "”": '"', "‘": "'", "’": "'", "−": "-", "\xa0": " "})


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Parse a TOML file in any usual encoding, also with a word processor's quotes."""
    text = read_text(path, limit=limits.MAX_SETTINGS_BYTES)
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(text.translate(_TYPOGRAPHY))
    except ValueError as error:
        raise InputError(
            f"{path}: this is not valid TOML: {error}. Write each setting as name = value, with "
            "a decimal point in numbers and quotes around text."
        ) from None
    except RecursionError:
        raise InputError(f"{path}: its brackets are nested too deeply to be settings.") from None
