"""``basinwave array``: the waves that cross an array of sensors."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .analysis import analysis, group
from .options import (
    Band,
    End,
    Frequencies,
    Paths,
    Reference,
    Start,
    Stations,
    Window,
    argument,
    numbers,
    option,
    utc,
)

if TYPE_CHECKING:
    from .run import Run

_METHODS = "delays|fk|capon|music|auto"
BackAzimuth = Annotated[
    float | None, option("--back-azimuth", "Towards the source, clockwise from north.", "DEG")
]
Clocks = Annotated[
    Path | None, option("--clocks", "Clock errors, as 'array clocks' writes them.", "CSV")
]
Component = Annotated[
    str | None,
    option(
        "--component", "vertical (default), radial, transverse, principal, east or north.", "NAME"
    ),
]
Grid = Annotated[int | None, option("--grid", "Nodes along one side of the grid.", "N")]
MinVelocity = Annotated[
    float | None,
    option("--min-velocity", "The slowest wave to look for. Default: from the layout.", "M_S"),
]


def register(app: typer.Typer) -> None:
    array = group(
        "Find the direction and speed of the waves that cross an array.\n\n"
        "Example: basinwave array scan records --stations stations.csv"
    )
    for command in (scan, clocks, response, scatterers, dispersion):
        array.command(command.__name__)(command)
    app.add_typer(array, name="array")


@analysis(
    "array scan",
    example="basinwave array scan records --stations stations.csv --method fk --band 0.2,0.4",
    reads=True,
    heavy=True,
)
def scan(
    run: "Run",
    paths: Paths = None,
    method: Annotated[str | None, option("--method", "Default: auto.", _METHODS)] = None,
    band: Band = None,
    window: Window = None,
    step: Annotated[
        float | None, option("--step", "Seconds between windows. Default: a quarter of one.", "S")
    ] = None,
    start: Start = None,
    end: End = None,
    component: Component = None,
    back_azimuth: BackAzimuth = None,
    min_velocity: MinVelocity = None,
    grid: Grid = None,
    max_waves: Annotated[
        int | None, option("--max-waves", "The most waves in one window. Default: 3.", "N")
    ] = None,
    clocks: Clocks = None,
) -> None:
    """Direction, speed and polarization of the waves, in sliding windows.

    Without --band, five octaves from 0.1 to 3.2 Hz are scanned. Without --window, a window is
    twice a band's longest period.
    """
    from .. import array
    from .._core.errors import InputError
    from ..batch.inputs.array import ScanOptions, read_clocks
    from .array_summary import scan_answer

    s = run.configure(
        ScanOptions,
        method=method,
        band_hz=numbers(band, "--band", 2),
        window_s=window,
        step_s=step,
        start=utc(start, "--start"),
        end=utc(end, "--end"),
        component=component,
        back_azimuth_deg=back_azimuth,
        min_velocity_m_s=min_velocity,
        grid=grid,
        max_waves=max_waves,
        clocks=clocks,
    )
    common: dict[str, Any] = {
        "start": s.start,
        "end": s.end,
        "component": s.component,
        "back_azimuth": s.back_azimuth_deg,
        "clocks": read_clocks(s.clocks) if s.clocks else None,
    }
    stations, records = _stations(run), run.read(paths)
    result = array.scan(
        records,
        stations,
        method=s.method,
        band=s.band_hz,
        window=s.window_s,
        step=s.step_s,
        min_velocity=s.min_velocity_m_s,
        grid=s.grid,
        max_waves=s.max_waves,
        mapper=run.mapper("Windows"),
        **common,
    )
    run.table("windows.csv", result.to_frame())
    run.table("sensors.csv", result.sensors)
    _tell(run, scan_answer(result), result.warnings)
    try:
        coherency = array.coherency(records, stations, band=s.band_hz, **common)
        run.table("coherency.csv", coherency.to_frame())
    except InputError as error:
        coherency = None
        run.warn(f"There is no coherency image: {error}")
    if run.wants_report:
        from ..report.array.pages import scan_page

        run.report(scan_page(result, coherency, scan_answer(result)))


@analysis(
    "array clocks",
    example="basinwave array clocks records --stations stations.csv --start 1994-05-14T06:54:04 "
    "--end 1994-05-14T06:54:09 --back-azimuth 180 --velocity 10000 --reference 2",
    reads=True,
)
def clocks(
    run: "Run",
    paths: Paths = None,
    start: Start = None,
    end: End = None,
    back_azimuth: BackAzimuth = None,
    velocity: Annotated[
        float | None, option("--velocity", "The wave's apparent velocity across the array.", "M_S")
    ] = None,
    reference: Reference = None,
    band: Band = None,
    component: Component = None,
    max_shift: Annotated[
        float | None, option("--max-shift", "The largest error to look for. Default: 5.", "S")
    ] = None,
) -> None:
    """Clock errors, from one wave of known direction and speed, such as the first P."""
    from .. import array
    from ..array.settings import ClockSettings
    from .array_summary import clocks_answer

    s = run.configure(
        ClockSettings,
        start=utc(start, "--start"),
        end=utc(end, "--end"),
        back_azimuth_deg=back_azimuth,
        velocity_m_s=velocity,
        reference=reference,
        band_hz=numbers(band, "--band", 2),
        component=component,
        max_shift_s=max_shift,
    )
    result = array.clocks(
        run.read(paths),
        _stations(run),
        start=s.start,
        end=s.end,
        back_azimuth=s.back_azimuth_deg,
        velocity=s.velocity_m_s,
        reference=s.reference,
        band=s.band_hz,
        component=s.component,
        max_shift=s.max_shift_s,
    )
    run.table("clocks.csv", result.to_frame())
    _tell(run, clocks_answer(result), result.warnings)
    if run.wants_report:
        from ..report.array.pages import clocks_page

        run.report(clocks_page(result, clocks_answer(result)))


@analysis("array response", example="basinwave array response --stations stations.csv")
def response(
    run: "Run",
    table: Annotated[Path | None, argument("[FILE]", "The same as --stations.")] = None,
    stations: Stations = None,
    grid: Grid = None,
) -> None:
    """A layout's response, and the wavelengths that it can measure."""
    from .. import array
    from ..batch.inputs.array import ResponseOptions
    from ..records import read_stations
    from .array_summary import response_answer

    s = run.configure(ResponseOptions, stations=stations or table, grid=grid)
    result = array.response(read_stations(s.stations), grid=s.grid)
    run.table("limits.csv", result.limits())
    run.table("response.csv", result.to_frame())
    run.say(response_answer(result))
    if run.wants_report:
        from ..report.array.pages import response_page

        run.report(response_page(result, response_answer(result)))


@analysis(
    "array scatterers",
    example="basinwave array scatterers scan/windows.csv --origin-time 1994-05-11T05:08:41.2 "
    "--distance-km 235 --back-azimuth 10 --source-velocity 3000 --array-velocity 1500",
)
def scatterers(
    run: "Run",
    windows: Annotated[
        Path | None, argument("WINDOWS.csv", "A scan's table, or its result folder.")
    ] = None,
    origin_time: Annotated[
        str | None, option("--origin-time", "The earthquake's origin time: ISO, in UTC.", "T")
    ] = None,
    distance: Annotated[
        float | None, option("--distance-km", "From the array to the epicentre.", "R")
    ] = None,
    back_azimuth: BackAzimuth = None,
    source_velocity: Annotated[
        float | None, option("--source-velocity", "From the source to a scatterer.", "M_S")
    ] = None,
    array_velocity: Annotated[
        float | None,
        option("--array-velocity", "From a scatterer to the array. Default: as measured.", "M_S"),
    ] = None,
    min_off_azimuth: Annotated[
        float | None,
        option("--min-off-azimuth", "The least angle off the source. Default: 15.", "DEG"),
    ] = None,
    min_coherency: Annotated[
        float | None, option("--min-coherency", "The least coherency. Default: 0.7.", "C")
    ] = None,
    stations: Stations = None,
) -> None:
    """Map where a scan's late arrivals from off the source's direction were scattered."""
    from .. import array
    from ..batch.inputs.array import ScattererOptions, arrivals_file, read_arrivals
    from ..records import read_stations
    from .array_summary import scatterers_answer

    s = run.configure(
        ScattererOptions,
        windows=windows and arrivals_file(windows),
        origin_time=utc(origin_time, "--origin-time"),
        distance_m=None if distance is None else 1000 * distance,
        back_azimuth_deg=back_azimuth,
        source_velocity_m_s=source_velocity,
        array_velocity_m_s=array_velocity,
        min_off_azimuth_deg=min_off_azimuth,
        min_coherency=min_coherency,
        stations=stations,
    )
    result = array.scatterers(
        read_arrivals(s.windows),
        origin_time=s.origin_time,
        distance=s.distance_m,
        back_azimuth=s.back_azimuth_deg,
        source_velocity=s.source_velocity_m_s,
        array_velocity=s.array_velocity_m_s,
        min_off_azimuth=s.min_off_azimuth_deg,
        min_coherency=s.min_coherency,
        stations=read_stations(s.stations) if s.stations else None,
    )
    run.table("scatterers.csv", result.to_frame())
    run.say(scatterers_answer(result))
    if run.wants_report:
        from ..report.array.pages import scatterers_page

        run.report(scatterers_page(result, scatterers_answer(result)))


@analysis(
    "array dispersion",
    example="basinwave array dispersion noise --stations stations.csv --frequencies 4,5,7,10",
    reads=True,
    heavy=True,
)
def dispersion(
    run: "Run",
    paths: Paths = None,
    frequencies: Frequencies = None,
    method: Annotated[str | None, option("--method", "Default: capon.", _METHODS)] = None,
    cycles: Annotated[
        float | None, option("--cycles", "A window's length in periods. Default: 40.", "N")
    ] = None,
    start: Start = None,
    end: End = None,
    component: Component = None,
    back_azimuth: BackAzimuth = None,
    min_velocity: MinVelocity = None,
    grid: Grid = None,
    clocks: Clocks = None,
) -> None:
    """Phase velocity against frequency, from noise or an earthquake."""
    from .. import array
    from ..batch.inputs.array import DispersionOptions, read_clocks
    from .array_summary import dispersion_answer

    s = run.configure(
        DispersionOptions,
        frequencies_hz=numbers(frequencies, "--frequencies"),
        method=method,
        cycles=cycles,
        start=utc(start, "--start"),
        end=utc(end, "--end"),
        component=component,
        back_azimuth_deg=back_azimuth,
        min_velocity_m_s=min_velocity,
        grid=grid,
        clocks=clocks,
    )
    result = array.dispersion(
        run.read(paths),
        _stations(run),
        frequencies=s.frequencies_hz,
        method=s.method,
        cycles=s.cycles,
        start=s.start,
        end=s.end,
        component=s.component,
        back_azimuth=s.back_azimuth_deg,
        min_velocity=s.min_velocity_m_s,
        grid=s.grid,
        clocks=read_clocks(s.clocks) if s.clocks else None,
        mapper=run.mapper("Windows"),
    )
    run.table("dispersion.csv", result.to_frame())
    run.table("picks.csv", result.picks)
    _tell(run, dispersion_answer(result), result.warnings)
    if run.wants_report:
        from ..report.array.pages import dispersion_page

        run.report(dispersion_page(result, dispersion_answer(result)))


def _stations(run: "Run") -> Any:
    from ..records import read_stations

    file = run.read_options.stations
    return read_stations(file) if file else None


def _tell(run: "Run", answer: str, warnings: tuple[str, ...]) -> None:
    run.say(answer)
    for warning in warnings:
        run.warn(warning)
