"""The formats that ObsPy reads, and its traces as one-channel records."""

import io
import re
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from ..._core.errors import InputError
from ..._files.blob import Blob
from ..._files.text import decode
from ..orientation import from_dip, is_nied_borehole, split_code
from ..record import Event, Record
from ..units import COUNTS, Unit, find_unit
from . import common

DAMAGED = "the file is cut off or damaged: part of it could not be read"
_HEALTH = re.compile(r"ACE|LOG|OCF|LC[CEQ]|V[CEKMP].")
_OUTPUTS = {"ACC": "m/s2", "VEL": "m/s", "DISP": "m"}
_DAMAGE = re.compile(r"last record|end of file|not a seed|integrity|skip|corrupt", re.I)
_LOCK = threading.Lock()
"""ObsPy's miniSEED library and Python's warning filters both keep global state."""


def identify(blob: Blob) -> str | None:
    """ObsPy's name for the file's format. Pickles are never tried: loading one runs its code."""
    from obspy.core.util.base import ENTRY_POINTS

    with _on_disk(blob) as file, _LOCK, warnings.catch_warnings(action="ignore"):
        for name in ENTRY_POINTS["waveform"]:
            try:
                if name != "PICKLE" and _plugin(name, "isFormat")(file):
                    return str(name)
            except Exception:  # a test for one format may fail in any way on another
                continue
    return None


def traces(blob: Blob, name: str, **options: Any) -> tuple[list[Any], list[str]]:
    """A file's traces of ground motion, and a warning if ObsPy met damage."""
    with _source(blob, name) as source, _LOCK, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            stream = _plugin(name, "readFormat")(source, **options)
        except Exception as error:  # ObsPy has no one error for a damaged file
            detail = " ".join(str(error).split())[:120]
            raise InputError(
                f"this {name} file is damaged or cut off ({detail}). Get a whole copy."
            ) from None
    damaged = any(_DAMAGE.search(str(warning.message)) for warning in caught)
    if name == "MSEED" and stream and not damaged:
        damaged = stream[0].stats.mseed.filesize % 128 != 0
    kept = [
        trace
        for trace in stream
        if trace.stats.npts
        and 1e-5 < trace.stats.sampling_rate < 1e7
        and trace.data.dtype.kind in "iuf"
        and not _HEALTH.fullmatch(trace.stats.channel)
    ]
    if name == "SEG2" or name in ("SEGY", "SU", "WAV"):
        for index, trace in enumerate(kept, 1):
            trace.stats.station = trace.stats.station or str(index)
    doubts = [DAMAGED] * damaged
    return kept, doubts + ["this is a sound file, which may not be of the ground"] * (name == "WAV")


def from_trace(trace: Any, path: str = "", name: str = "") -> Record:
    """One trace as a record, with all that its header says. ``name`` stands in for a station."""
    stats = trace.stats
    common.check_size(stats.npts)
    unit = _unit(stats)
    with np.errstate(invalid="ignore"):
        data = np.ma.filled(np.ma.asarray(trace.data, dtype=np.float64), np.nan) * unit.factor
    data[np.isinf(data)] = np.nan
    place = stats.get("coordinates", {})
    record = Record(
        station=stats.station or name.split(".")[0],
        channels=(split_code(stats.channel)[1].channel(data, stats.channel),),
        dt=float(stats.delta),
        start_time=utc(stats.starttime),
        quantity=unit.quantity,
        network=stats.network,
        location=stats.location,
        latitude=place.get("latitude"),
        longitude=place.get("longitude"),
        borehole=is_nied_borehole(stats.channel),
        path=path,
        history=tuple(stats.get("processing", ())),
    )
    if "knet" in stats:
        return _with_knet(record, stats.knet)
    if "sac" in stats:
        record = _with_sac(record, stats.sac)
    return _rotated(record, stats.get("back_azimuth", record.back_azimuth))


def _rotated(record: Record, back_azimuth: float | None) -> Record:
    """A radial or transverse channel's azimuth. ObsPy's rotation leaves SAC's cmpaz as it was."""
    (channel,) = record.channels
    if back_azimuth is None or channel.vertical or not re.fullmatch("(..)?[RT]", channel.code):
        return record
    azimuth = (back_azimuth + (180 if channel.code.endswith("R") else 270)) % 360
    if channel.azimuth not in (None, 0, 90):
        return record
    return replace(record, channels=(replace(channel, azimuth=float(azimuth)),))


def utc(time: Any) -> datetime:
    try:
        moment: datetime = time.datetime.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        moment = datetime.min
    if not 1000 <= moment.year <= 9000:
        raise InputError("its header holds an impossible time. Get a clean copy of the file.")
    return moment


def _unit(stats: Any) -> Unit:
    """A unit only where something dependable states it: SAC's ``idep`` and ``scale`` are not."""
    for step in reversed(stats.get("processing", ())):
        if output := re.search(r"remove_response\(.*output='(ACC|VEL|DISP)'", step):
            integrated = any("integrate(" in s or "differentiate(" in s for s in stats.processing)
            return COUNTS if integrated else find_unit(_OUTPUTS[output[1]]) or COUNTS
    if "knet" in stats:
        return Unit("acceleration", float(stats.calib))
    stated = str(stats.get("units", "") or stats.get("sac", {}).get("kuser0", ""))
    return (
        find_unit(stated) if "units" in stats or stated in _OUTPUTS.values() else None
    ) or COUNTS


def _with_sac(record: Record, sac: Any) -> Record:
    def field(name: str, low: float, high: float) -> float | None:
        # Through str, so that the 32-bit 19.4995 does not become 19.49950027.
        value = float(str(sac[name])) if name in sac else None
        return None if value == -12345 else common.within(value, low, high)

    origin, depth = field("o", -1e9, 1e9), field("evdp", -10, 8e5)
    event = Event(
        time=None if origin is None else _reference(record, sac) + timedelta(seconds=origin),
        latitude=field("evla", -90, 90),
        longitude=_east(field("evlo", -360, 360)),
        depth=depth if depth and depth > 800 else common.kilometres(depth),
        magnitude=field("mag", -5, 10),
    )
    dt, stated = record.dt, field("delta", 1e-7, 1e5)
    if stated and abs(stated - dt) < 1e-6:
        rate = round(1 / stated, 2)
        dt = 1 / rate if abs(rate * stated - 1) < 2e-7 else stated
    sensor_depth = field("stdp", 0, 15e3)
    dated = "nzyear" in sac or origin is not None or record.start_time != _EPOCH
    record = replace(
        record,
        dt=dt,
        start_time=record.start_time if dated else None,
        latitude=field("stla", -90, 90),
        longitude=_east(field("stlo", -360, 360)),
        elevation=field("stel", -12e3, 9e3),
        sensor_depth=sensor_depth,
        borehole=record.borehole or is_downhole(sensor_depth),
        event=event if event != Event() else None,
        distance=common.kilometres(field("dist", 0, 4.1e4)),
        back_azimuth=field("baz", 0, 360),
    )
    return _sac_oriented(record, field("cmpaz", -360, 720), field("cmpinc", -180, 180))


_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def is_downhole(depth: float | None) -> bool:
    """A sensor in a pit or a vault counts as being at the surface."""
    return depth is not None and depth >= 5


def _east(longitude: float | None) -> float | None:
    return longitude - 360 if longitude is not None and longitude > 180 else longitude


def _reference(record: Record, sac: Any) -> datetime:
    """SAC's reference time, which stays put when a trace is trimmed."""
    try:
        day = datetime(int(sac["nzyear"]), 1, 1, tzinfo=UTC) + timedelta(int(sac["nzjday"]) - 1)
        hour, minute, second, ms = (int(sac[f"nz{k}"]) for k in ("hour", "min", "sec", "msec"))
        if 1000 <= day.year <= 9000:
            return day + timedelta(hours=hour, minutes=minute, seconds=second, milliseconds=ms)
    except (KeyError, ValueError, OverflowError):
        pass
    begin = common.within(float(sac.get("b", 0)), -1e9, 1e9) or 0
    return (record.start_time or _EPOCH) - timedelta(seconds=begin)


def _sac_oriented(record: Record, azimuth: float | None, incidence: float | None) -> Record:
    (channel,) = record.channels
    if incidence is None:
        if azimuth is None or channel.vertical:
            return record
        incidence = 90.0
    direction = from_dip(azimuth, incidence - 90)
    coded = channel.vertical or channel.azimuth is not None
    if direction is None or (coded and direction.vertical != channel.vertical):
        return record.with_warnings(
            f"cmpinc is {incidence:g}°, which does not suit channel {channel.code}; the "
            "orientation is taken from the channel's code"
        )
    if direction.azimuth is None and not direction.vertical:
        return record
    code = channel.code or ("Z" if direction.vertical else f"{direction.azimuth:03.0f}")
    return replace(record, channels=(direction.channel(channel.data, code),))


def _with_knet(record: Record, knet: Any) -> Record:
    event = Event(
        time=utc(knet.evot),
        latitude=knet.evla,
        longitude=knet.evlo,
        depth=1000 * knet.evdp,
        magnitude=knet.mag,
    )
    record = replace(
        record, latitude=knet.stla, longitude=knet.stlo, elevation=knet.stel, event=event
    )
    # The duration is given in whole seconds.
    declared = knet.duration / record.dt
    short = declared - record.samples > 1 / record.dt
    record = common.counted(record, declared if short else None)
    return common.peak_checked(record, knet.accmax / 100, 1e-5)


def _plugin(name: str, function: str) -> Any:
    from obspy.core.util.base import ENTRY_POINTS, buffered_load_entry_point

    package = ENTRY_POINTS["waveform"][name].dist.name
    return buffered_load_entry_point(package, f"obspy.plugin.waveform.{name}", function)


@contextmanager
def _source(blob: Blob, name: str) -> Iterator[Any]:
    if name == "KNET":
        lines = decode(blob.read()).strip("\n").split("\n")
        yield io.BytesIO("\n".join(line for line in lines if line.strip()).encode())
    elif name in ("MSEED", "SAC"):
        yield io.BytesIO(blob.read())
    else:
        with _on_disk(blob) as file:
            yield file


@contextmanager
def _on_disk(blob: Blob) -> Iterator[str]:
    """Most of ObsPy's readers want a file's name, and some look for other files beside it."""
    if not blob.packed:
        yield str(blob.file)
        return
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "record"
        file.write_bytes(blob.read())
        yield str(file)
