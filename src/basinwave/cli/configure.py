"""Merging a settings file with the command line."""

import re
from pathlib import Path
from typing import Any, TypeVar

from .._core.errors import InputError
from .._core.settings import Settings
from ..batch.settings_file import path_fields

S = TypeVar("S", bound=Settings)


def merge(
    kind: type[S],
    stored: dict[str, Any],
    file: Path | None,
    given: dict[str, Any],
    flags: dict[str, str],
) -> S:
    """Build settings from a file's values and the options given, which win unless ``None``."""
    given = {key: value for key, value in given.items() if value is not None}
    try:
        settings = kind(**(stored | given))
    except InputError as error:
        raise InputError(_locate(str(error), stored, file, given, flags)) from None
    if file is None:
        return settings
    moved = {key: file.parent / path for key, path in path_fields(settings) if key not in given}
    return settings.model_copy(update=moved)


def _locate(
    message: str,
    stored: dict[str, Any],
    file: Path | None,
    given: dict[str, Any],
    flags: dict[str, str],
) -> str:
    """Name the flag or the file that a bad value came from, rather than the field alone."""
    match = re.match(r"'?([a-z_0-9]+)(\.\d+)?'?", message)
    key = match[1] if match else ""
    if match and (key in given or key not in stored):
        # A field is its option's name, often with a unit after it: --band is band_hz.
        names = [name for name in flags if key == name or key.startswith(f"{name}_")]
        if names:
            return flags[max(names, key=len)] + message[match.end() :]
    return f"{file}: {message}" if file and key not in given else message
