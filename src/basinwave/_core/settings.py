"""The base of every settings object."""

from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from .errors import InputError


class Settings(BaseModel):
    """Validated, immutable options. Field names are TOML keys, so they carry their unit.

    A value of ``None`` is left out of settings.toml, so only a field whose default is ``None``
    may hold it. Fields of type ``Path`` are input files: a run records their checksums.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError(_explain(error, list(type(self).model_fields))) from None


def _explain(error: ValidationError, known: list[str]) -> str:
    first = error.errors()[0]
    field = ".".join(str(part) for part in first["loc"])
    if first["type"] == "extra_forbidden":
        return f"there is no setting '{field}'. Use one of: {', '.join(known)}."
    if first["type"] == "missing":
        return f"'{field}' is needed and was not given."
    if first["type"] == "value_error":
        message = first["msg"].removeprefix("Value error, ")
        return f"{field}: {message}" if field else message
    rule = first["msg"].replace("Input should", "it should", 1)
    return f"{field} is {str(first['input'])[:80]}, but {rule[0].lower()}{rule[1:]}."
