"""One analysis applied to every record of a source, where no bad record stops the others."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._core.errors import InputError, RunError
from ..records import Record
from ..records.formats.seismic import DAMAGED
from ..records.survey import ReadOptions, Source, fingerprint, load


@dataclass(frozen=True)
class Outcome:
    """What became of one record: a ``value``, or the ``reason`` that there is none.

    ``identity`` is equal for two copies of one recording, and empty when the source could not be
    read. Nothing here names a folder, so outcomes stay valid when the files move.
    """

    value: Any = None
    reason: str = ""
    identity: str = ""
    warnings: tuple[str, ...] = ()


def analyse_source(
    source: Source, *, work: Callable[[Record], Any], options: ReadOptions
) -> list[Outcome]:
    """Read one source and apply ``work`` to each of its records."""
    for file in source.files:
        if not file.exists():
            raise RunError(
                f"{file}: a worker cannot see this file. Every worker must be able to read the "
                "inputs at the same paths, and they must not move during a run."
            )
    try:
        records = load(source, options)
    except Exception as error:
        return [Outcome(reason=_reason(error, source.path))]
    return [_analyse(record, work) for record in records]


def _analyse(record: Record, work: Callable[[Record], Any]) -> Outcome:
    sensor = (record.network, record.station, record.location, record.borehole)
    identity = f"{sensor} {fingerprint(record)}"
    try:
        return Outcome(work(record), "", identity, record.warnings)
    except Exception as error:
        reason = _reason(error, record.label)
        if DAMAGED in record.warnings:  # It may be why a channel is missing.
            reason = f"{DAMAGED}. In what is left, {reason}"
        return Outcome(None, reason, identity, record.warnings)


def _reason(error: Exception, label: str) -> str:
    if isinstance(error, InputError):
        return str(error).removeprefix(f"{label}: ")
    if isinstance(error, MemoryError):
        return "it does not fit in memory. Cut it into shorter records, or lower --jobs."
    if isinstance(error, OSError):
        return f"it cannot be read ({error.strerror or error})."
    return f"basinwave failed on it ({type(error).__name__}: {error}). Please report this."
