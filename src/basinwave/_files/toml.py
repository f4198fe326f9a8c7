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
    if re.search(r"(?<!\\)\\(u0000|U00000000)", text):
        raise InputError(f"{path}: it holds a null character, which no name can. Remove it.")
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(re.sub(r"(?m)^```\w*$", "", text).translate(_TYPOGRAPHY))
    except ValueError as error:
        raise InputError(
            f"{path}: this is not valid TOML: {error}. Write each setting as name = value, with "
            "a decimal point in numbers, quotes around text and / in paths."
        ) from None
    except RecursionError:
        raise InputError(f"{path}: its brackets are nested too deeply to be settings.") from None
